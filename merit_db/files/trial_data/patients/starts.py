"""Each patient's start: who is in the data at a cut-off, who is pending, and who came first."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from merit_db.files.trial_data.cells import is_missing, whole_number
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.dates import ANY_DAY, Span, as_date, covering
from merit_db.files.trial_data.patients.selection import Selection
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.date_columns import DateColumn, find_dates
from merit_db.model.question.subjects import MAX_N
from merit_db.model.trial.timing import Course
from merit_db.support.errors import InputError
from merit_db.support.wording import count


def _days(weeks: float) -> int:
    return math.ceil(round(7 * weeks, 6))


@dataclass(frozen=True)
class Starts:
    """For each patient: the days on which they may have started, and the row that says so."""

    dates: DateColumn
    spans: list[Span]
    rows: list[int]

    def _doubt(self, patient: int, consequence: str) -> InputError:
        row = self.rows[patient]
        if self.dates.span(row).is_exact:
            problem = "the patient's other rows have another. Give each patient one start date."
            return self.dates.table.bad_cell(row, self.dates.column, problem)
        return self.dates.doubt(row, consequence)

    def after(self, day: int, consequence: str) -> list[bool]:
        """Whether each patient started after this day, which must be certain."""
        for patient, span in enumerate(self.spans):
            if span.first <= day < span.last:
                raise self._doubt(patient, consequence)
        return [span.first > day for span in self.spans]

    def pending(self, cutoff: datetime.date, weeks: float) -> list[bool]:
        return self.after(cutoff.toordinal() - _days(weeks), "whether the patient is pending")

    def course(
        self, events: dict[int, bool], pending: Sequence[int], names: Sequence[str], weeks: float
    ) -> Course:
        """``events`` are by patient, for those of one arm who are evaluable or ``pending``."""

        def in_order(events_first: bool) -> list[int]:
            """Where a date is in doubt, this puts the events as early or as late as they can be."""

            def key(patient: int) -> tuple[int, float, str]:
                span, number = self.spans[patient], whole_number(names[patient])
                day = span.first if events[patient] == events_first else span.last
                return day, math.inf if number is None else number, names[patient]

            return sorted(events, key=key)[:MAX_N]

        vague = next((x for x in events if not self.spans[x].is_exact), None)
        earliest = in_order(True)
        latest = earliest if vague is None else in_order(False)
        most, fewest = (accumulate(int(events[x]) for x in order) for order in (earliest, latest))
        counts = {k: x for k, (x, y) in enumerate(zip(most, fewest, strict=True), 1) if x == y}
        days = [as_date(x + _days(weeks)) for x in sorted(self.spans[x].last for x in pending)]
        return Course(
            events=counts,
            due={k: x for k, x in enumerate(days, len(events) - len(days) + 1) if k <= MAX_N},
            all_due=max(days, default=None),
            doubt="" if vague is None else str(self._doubt(vague, "who is in a look")),
        )


def _starts_of(dates: DateColumn, patients: Sequence[Rows]) -> Starts:
    """Of a patient's several rows, only one need have the date."""
    stated = [[x for x in own if not is_missing(dates.cells[x])] or own[:1] for own in patients]
    spans = [covering([*map(dates.span, own)]) if own[1:] else dates.span(own[0]) for own in stated]
    return Starts(dates, spans, [own[0] for own in stated])


def read_starts(
    table: DataTable, selection: Selection, options: DataOptions
) -> tuple[Selection, Starts | None]:
    """The selection comes back without those who started after the cut-off."""
    if (dates := find_dates(table, "start_column", options)) is None:
        return selection, None
    starts = _starts_of(dates, selection.kept)
    if all(span == ANY_DAY for span in starts.spans) and not options.start_column:
        return selection, None
    table.used.add(dates.column)
    table.notes.add(f"The patients' start dates are from column {table.name(dates.column)}.")
    if (cutoff := options.cutoff_date) is None:
        if empty := [row for row in starts.rows if is_missing(dates.cells[row])]:
            table.notes.caution(
                "no_first_dose",
                f"Column {table.name(dates.column)} has no first dose for "
                f"{count(len(empty), 'patient')} ({table.cite(empty)}). They were counted: check "
                "that they were treated.",
            )
        return selection, starts
    kept = [at for at, span in enumerate(starts.spans) if span.first <= cutoff.toordinal()]
    if not kept:
        raise InputError(
            "cutoff_date",
            f"`cutoff_date` is {cutoff}, but by column {table.name(dates.column)} nobody had "
            "started then. Check the date.",
        )
    if len(kept) == len(selection.kept):
        return selection, starts
    late = sorted(set(range(len(selection.kept))) - set(kept))
    reason = f"{table.headers[dates.column]}<={cutoff}"
    selection = replace(
        selection,
        kept=[selection.kept[at] for at in kept],
        left_out=[*selection.left_out, *((selection.kept[at], reason) for at in late)],
        unused_rows={k: x for k, at in enumerate(kept) if (x := selection.unused_rows.get(at))},
    )
    return selection, _starts_of(dates, selection.kept)
