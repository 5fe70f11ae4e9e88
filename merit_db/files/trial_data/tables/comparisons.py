"""Tests with <, <=, > and >=, on a column of numbers or of dates."""

import operator
import re
from collections.abc import Callable, Mapping
from decimal import Decimal

from merit_db.files.trial_data.cells import is_missing, quoted
from merit_db.files.trial_data.dates import ANY_DAY, read_dates
from merit_db.files.trial_data.outcomes.codes import meaning_of
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.date_columns import DateColumn
from merit_db.support.errors import InputError

COMPARISONS: dict[str, Callable[[Decimal | int, Decimal | int], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
# Not 1,000, whose comma may mark the thousands.
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+|(?![1-9]\d{0,2},\d{3}$)\d+,\d+)", re.ASCII)


def number_in(text: str) -> Decimal | None:
    """A grade is one too, as in "Grade 3 - Severe"."""
    if len(text) < 40 and _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "."))
    meaning = meaning_of(text)
    return Decimal(meaning.level) if meaning and meaning.kind == "grade" else None


def passing_values(
    table: DataTable, column: int, found: Mapping[str, int], sign: str, value: str, field: str
) -> frozenset[str]:
    """``found`` has the first row of each text. An empty cell fails the test."""
    filled = {text: row for text, row in found.items() if not is_missing(text)}
    if (limit := number_in(value)) is None:
        return _passing_dates(table, column, filled, sign, value, field)
    numbers = {text: number_in(text) for text in filled}
    for text, row in filled.items():
        if numbers[text] is None:
            problem = (
                f"that is not a number, so it cannot be compared with {quoted(value)}. Correct or "
                f"clear the cell, or name the values that count with = in `{field}`."
            )
            raise table.bad_cell(row, column, problem, field)
    return frozenset(x for x, y in numbers.items() if y is not None and COMPARISONS[sign](y, limit))


def _passing_dates(
    table: DataTable, column: int, filled: Mapping[str, int], sign: str, value: str, field: str
) -> frozenset[str]:
    limit = read_dates([value], table.date_order).spans[value]
    if not limit.is_exact:
        raise InputError(
            field,
            f"`{field}` compares column {table.name(column)} with {quoted(value)}. After {sign}, "
            "give a number, or a date as in 2026-03-31.",
        )
    dates, passing = DateColumn(table, column), set()
    dates.refuse_swappable()
    for text, row in filled.items():
        span = dates.span(row)
        verdicts = {COMPARISONS[sign](day, limit.first) for day in span}
        if span == ANY_DAY or len(verdicts) > 1:
            raise dates.doubt(row, f"a test in `{field}`")
        if True in verdicts:
            passing.add(text)
    return frozenset(passing)
