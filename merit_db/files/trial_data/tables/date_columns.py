"""The columns that say when: those that the user names, and CDISC's own."""

from collections.abc import Sequence
from functools import cached_property

from merit_db.files.trial_data.cdisc import DATE_NAMES, STUDY_DAYS, VISITS
from merit_db.files.trial_data.cells import is_missing, quoted
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.dates import Dates, Span, read_dates
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import named
from merit_db.files.trial_data.tables.markup import refuse_hidden_columns
from merit_db.support.errors import InputError


def standard_columns(headers: Sequence[str], names: Sequence[str]) -> list[int]:
    return [column for name in names for column in named(headers, name)]


def date_candidates(headers: Sequence[str], field: str, options: DataOptions) -> list[int]:
    name = getattr(options, field)
    return named(headers, name) if name else standard_columns(headers, DATE_NAMES[field])


def time_columns(headers: Sequence[str], field: str, options: DataOptions) -> list[int]:
    """All that must be loaded, however many values they have."""
    others = (*STUDY_DAYS.get(field, ()), *(VISITS if field == "eff_date" else ()))
    return [*date_candidates(headers, field, options)[:1], *standard_columns(headers, others)]


class DateColumn:
    """Its cells are read only if some count depends on them."""

    def __init__(self, table: DataTable, column: int) -> None:
        self.table, self.column, self._order = table, column, table.date_order
        self.cells = table.columns[column]

    @cached_property
    def dates(self) -> Dates:
        return read_dates(self.cells, self._order)

    def span(self, row: int) -> Span:
        return self.dates.spans[self.cells[row]]

    def refuse_swappable(self) -> None:
        for text in self.dates.swappable:
            raise self.doubt(self.cells.index(text), "")

    def doubt(self, row: int, consequence: str) -> InputError:
        """``consequence`` says what the date of this row would decide."""
        text = self.cells[row]
        if text in self.dates.swappable:
            problem = (
                "no cell shows which number is the day and which the month. Set `date_order` to "
                "dmy if the day is first, to mdy if the month is, or to ymd if the year is."
            )
            return self.table.bad_cell(row, self.column, problem, "date_order")
        if text in self.dates.converted:
            problem = (
                "other dates there were left as typed, so a spreadsheet may have swapped this day "
                f"and month, which decides {consequence}. Check it, and write all of the column's "
                "dates as in 2026-03-31."
            )
            return self.table.bad_cell(row, self.column, problem)
        fault = "that is not a whole date"
        if is_missing(text):
            fault = "the date is missing"
        elif text in self.dates.unreadable:
            fault = "that is not a date" + (f" in the order {self._order}" if self._order else "")
        problem = f"{fault}, and it decides {consequence}. Give it as in 2026-03-31."
        return self.table.bad_cell(row, self.column, problem)


def find_dates(table: DataTable, field: str, options: DataOptions) -> DateColumn | None:
    name, found = getattr(options, field), date_candidates(table.headers, field, options)
    if name and len(found) != 1:
        problem = "There are several columns" if found else "There is no column"
        raise InputError(
            field, f"{problem} {quoted(name)}. {table.describe_headers()} Correct `{field}`."
        )
    if not name and found and found[0] in table.hidden_columns:
        if options.cutoff_date:
            refuse_hidden_columns(table, found, field)
        return None
    if not found:
        return None
    dates = DateColumn(table, found[0])
    if name or options.cutoff_date:
        filled = table.filled_values(found[0], range(len(dates.cells)))
        if filled and len(dates.dates.unreadable) == len(filled):
            problem = f"no cell there is a date. Name the column of dates with `{field}`."
            raise table.bad_cell(dates.cells.index(filled[0]), found[0], problem, field)
        dates.refuse_swappable()
    return dates
