"""When the rows of one endpoint happened: by their dates, study days or visit numbers."""

import re
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from merit_db.files.trial_data.cdisc import STUDY_DAYS, VISITS
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions
from merit_db.files.trial_data.dates import ANY_DAY, Span
from merit_db.files.trial_data.patients.starts import Starts
from merit_db.files.trial_data.tables.comparisons import number_in
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.date_columns import find_dates, standard_columns
from merit_db.support.errors import InputError

_NUMBERED = re.compile(r"(\D*?) ?(\d{1,6}(?:\.\d+)?)")
_VISIT_STEPS = 1000  # An unscheduled visit has a number such as 3.01.


class Order(NamedTuple):
    """A column by which a patient's rows can be sorted. ``span`` takes a row."""

    column: int
    span: Callable[[int], Span]
    is_in_days: bool


@cache
def _offset(text: str) -> Span:
    """From the first dose. CDISC's study days have no day 0."""
    if (day := number_in(text)) is None or abs(day) > 10**5:
        return ANY_DAY
    return Span(*[int(day) - (day > 0)] * 2)


class RowTimes:
    def __init__(
        self,
        table: DataTable,
        endpoint: EndpointOptions,
        options: DataOptions,
        starts: Starts | None,
    ) -> None:
        self.table, self._starts, self._field = table, starts, endpoint.field("date")
        self.dates = find_dates(table, self._field, options)
        self._days = next(iter(standard_columns(table.headers, STUDY_DAYS[self._field])), None)
        self._is_named = bool(getattr(options, self._field))
        self.cutoff = None
        if options.cutoff_date and (self.dates or (starts and self._days is not None)):
            self.cutoff = options.cutoff_date.toordinal()
            table.used.add(self.column)

    @property
    def column(self) -> int:
        column = self.dates.column if self.dates else self._days
        assert column is not None
        return column

    def _study_day(self, row: int) -> Span:
        return ANY_DAY if self._days is None else _offset(self.table.columns[self._days][row])

    def span(self, row: int, patient: int) -> Span:
        """A study day stands in for a date that is missing."""
        span = self.dates.span(row) if self.dates else ANY_DAY
        if span == ANY_DAY and self._starts and (offset := self._study_day(row)).is_exact:
            return Span(*(day + offset.first for day in self._starts.spans[patient]))
        return span

    def cut(self, patients: Sequence[list[int]]) -> Sequence[list[int]]:
        """Without the rows that are surely after the cut-off."""
        if (cutoff := self.cutoff) is None:
            return patients
        spans = self.dates.dates.spans if self.dates else {}
        cells, early = (
            self.table.columns[self.column],
            {x for x in spans if spans[x].last <= cutoff},
        )
        kept = [
            [row for row in own if cells[row] in early or self.span(row, at).first <= cutoff]
            for at, own in enumerate(patients)
        ]
        self.table.notes.add(
            f"By column {self.table.name(self.column)}, left out "
            f"{sum(map(len, patients)) - sum(map(len, kept)):,} rows from after the cut-off."
        )
        return kept

    def is_late(self, row: int, patient: int) -> bool:
        return self.cutoff is not None and self.span(row, patient).first > self.cutoff

    def may_be_late(self, row: int, patient: int) -> bool:
        return self.cutoff is not None and self.span(row, patient).last > self.cutoff

    def doubt(self, row: int, consequence: str) -> InputError:
        if self.dates:
            return self.dates.doubt(row, consequence)
        return self.unnumbered(row, self.column, consequence)

    def unnumbered(self, row: int, column: int, consequence: str) -> InputError:
        problem = (
            f"that does not show when it was, which decides {consequence}. Correct the cell, or "
            f"name a column of dates with `{self._field}`."
        )
        return self.table.bad_cell(row, column, problem)

    @property
    def source_of_starts(self) -> int:
        """The column by which ``before_the_start`` goes."""
        return self.column if self._starts or self._days is None else self._days

    def before_the_start(self, patients: Sequence[Rows]) -> list[int]:
        """The rows that are surely from before their patient's first dose."""
        if self.dates and self._starts:
            return [
                row
                for at, own in enumerate(patients)
                for row in own
                if self.span(row, at).last < self._starts.spans[at].first
            ]
        rows = () if self._days is None else (row for own in patients for row in own)
        return [row for row in rows if self._study_day(row).last < 0]

    def _visit_order(self, column: int) -> list[Order]:
        """Numbers, or one word with a number, as in "Week 6"."""
        cells = self.table.columns[column]
        found = {text: x for text in set(cells) if (x := _NUMBERED.fullmatch(text))}
        if len({x[1].casefold() for x in found.values()}) != 1:
            return []
        spans = {text: Span(*[round(float(x[2]) * _VISIT_STEPS)] * 2) for text, x in found.items()}
        return [Order(column, lambda row: spans.get(cells[row], ANY_DAY), False)]

    @cached_property
    def orders(self) -> list[Order]:
        """The most trusted first."""
        found = [Order(self.dates.column, self.dates.span, True)] if self.dates else []
        if self._is_named:
            return found
        found += [] if self._days is None else [Order(self._days, self._study_day, True)]
        visits = standard_columns(self.table.headers, VISITS)
        return found + [order for column in visits for order in self._visit_order(column)]
