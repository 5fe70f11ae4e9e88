"""Tests such as SAFFL=Y and ASTDY<=42, which choose patients or rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from merit_db.files.trial_data.cells import (
    clean,
    is_missing,
    is_special_missing,
    quoted,
    quoted_list,
)
from merit_db.files.trial_data.outcomes.codes import parts, yes_or_no
from merit_db.files.trial_data.patients.identity import is_id_column, may_name_patients
from merit_db.files.trial_data.tables.comparisons import COMPARISONS, passing_values
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import header_key, named
from merit_db.model.values.dose_labels import LabelKey, label_key
from merit_db.support.errors import InputError

_EQUALITY, _COMPARISON = re.compile("!=|==?"), re.compile("[<>]=?|[\u2264\u2265]")
_SIGNS = {"==": "=", "\u2264": "<=", "\u2265": ">="}
_ANSWERS = {"y": "1", "yes": "1", "true": "1", "n": "0", "no": "0", "false": "0"}


@dataclass(frozen=True)
class Condition:
    """Keeps or drops the rows whose cell is one of ``values``."""

    text: str
    column: int
    values: frozenset[str]
    keeps: bool

    def holds(self, table: DataTable, rows: Rows) -> bool:
        """For the rows of one patient, whose value is empty only if it is so in all of them."""
        cells = table.columns[self.column]
        texts = {cells[row] for row in rows}
        if len(texts) > 1:
            texts = {text for text in texts if not is_missing(text)} or texts
        return texts.isdisjoint(self.values) != self.keeps

    def rows_kept(self, table: DataTable, rows: Rows) -> list[int]:
        cells, values, keeps = table.columns[self.column], self.values, self.keeps
        return [row for row in rows if (cells[row] in values) == keeps]


class Test(NamedTuple):
    """A condition as it is written. ``sign`` is =, != or one of the comparisons."""

    column: str
    sign: str
    value: str

    def __str__(self) -> str:
        return "".join(self)


def ways_to_read(text: str) -> Iterator[Test]:
    """A header or a value can hold a sign itself, as in "Grade>=3=Y" and "Age=<65"."""
    for found in chain(_EQUALITY.finditer(text), _COMPARISON.finditer(text)):
        sign = _SIGNS.get(found[0], found[0])
        yield Test(text[: found.start()].strip(), sign, clean(text[found.end() :]))


def likeliest_reading(text: str) -> Test | None:
    """Where there is no file whose headers could tell."""
    tests = (x for x in ways_to_read(text) if not x.column.endswith(("<", ">")))
    return next(tests, None)


def columns_named(headers: Sequence[str], texts: Sequence[str]) -> list[int]:
    """Every column that the conditions could mean."""
    return [at for text in texts for x in ways_to_read(text) for at in named(headers, x.column)]


def fitting_test(headers: Sequence[str], text: str) -> tuple[int, Test] | None:
    """With its column; None if it fits no one column."""
    for test in ways_to_read(text):
        if len(columns := named(headers, test.column)) == 1:
            return columns[0], test
    return None


def split_condition(headers: Sequence[str], text: str) -> tuple[int, str, bool] | None:
    """For = and !=: the column, the value and whether that value is kept."""
    found = fitting_test(headers, text)
    if found is None or found[1].sign in COMPARISONS:
        return None
    return found[0], found[1].value, found[1].sign == "="


def column_key(text: str) -> str:
    """Equal for two conditions on one column."""
    test = likeliest_reading(text)
    return header_key(test.column if test else text)


def read_conditions(
    table: DataTable, rows: Rows, texts: Sequence[str], field: str
) -> list[Condition]:
    """All must hold. Several = on one column are joined into one, as alternatives."""
    conditions: dict[int | str, Condition] = {}
    for text in dict.fromkeys(texts):
        new, test = _parsed(table, rows, text, field)
        if new.keeps:
            table.used.add(new.column)
        else:  # Leaving one value out says nothing about the others.
            table.ruled_out.setdefault(new.column, set()).update(new.values)
        _refuse_absent_value(table, rows, new, test, field)
        # A limit on a number or a date names nobody, however many values the column has.
        is_limit = test.sign in COMPARISONS
        if (
            is_id_column(table, new.column)
            if is_limit
            else may_name_patients(table, new.column, rows)
        ):
            table.notes.id_filters[field, text] = table.headers[new.column]
        key = new.column if test.sign == "=" else text
        if old := conditions.get(key):
            new = Condition(f"{old.text} or {text}", new.column, old.values | new.values, True)
        conditions[key] = new
    return list(conditions.values())


def read_condition(table: DataTable, rows: Rows, text: str, field: str) -> tuple[Condition, Test]:
    """One that accounts for its whole column, as the test of an event does."""
    condition, test = _parsed(table, rows, text, field)
    table.used.add(condition.column)
    return condition, test


def _parsed(table: DataTable, rows: Rows, text: str, field: str) -> tuple[Condition, Test]:
    if (likeliest := likeliest_reading(text)) is None:
        raise InputError(
            field,
            f"`{field}` is {quoted(text)}. Write it as COLUMN=VALUE, or with !=, <, <=, > or >=.",
        )
    for test in ways_to_read(text):
        columns = named(table.headers, test.column)
        if len(columns) > 1:
            raise InputError(
                "data",
                f"Several columns are named {table.name(columns[0])}. Give each its own name.",
            )
        if columns:
            found = table.values(columns[0], rows)
            if test.sign in COMPARISONS:
                values = passing_values(table, columns[0], found, test.sign, test.value, field)
            else:
                values = matching(test.value, list(found))
            return Condition(text, columns[0], values, test.sign != "!="), test
    raise InputError(
        field,
        f"`{field}` names the column {quoted(likeliest.column)}, which is not in the file. "
        f"{table.describe_headers()}",
    )


def absent_value(table: DataTable, rows: Rows, condition: Condition, test: Test, field: str) -> str:
    """A sentence, if the value matches no row and may be a slip."""
    if condition.values or test.sign in COMPARISONS or not (condition.keeps or test.value):
        return ""
    found = list(table.values(condition.column, rows))
    if _may_be_absent(test.value, found, field):
        return ""
    return (
        f"No row has {quoted(test.value)} in column {table.name(condition.column)}, whose values "
        f"are {quoted_list(found)}."
    )


def _refuse_absent_value(
    table: DataTable, rows: Rows, condition: Condition, test: Test, field: str
) -> None:
    """A misspelt value after != would keep the very rows that it was meant to leave out."""
    if problem := absent_value(table, rows, condition, test, field):
        raise InputError(field, f"{problem} Correct or remove `{field}` {quoted(condition.text)}.")


def _is_flag(value: str, found: Sequence[str]) -> bool:
    answers = [text for text in found if not is_missing(text)]
    if value.isdecimal() and any(map(parts, answers)):  # The 1 of "1 - No" does not mean yes.
        return False
    return all(yes_or_no(text) is not None for text in (value, *answers))


def _may_be_absent(value: str, found: Sequence[str], field: str) -> bool:
    """A trial may have had no serious event yet, so AESER=Y need match no row."""
    return field != "where" and (not found or _is_flag(value, found))


def matching(value: str, found: Sequence[str]) -> frozenset[str]:
    if _is_flag(value, found):
        return frozenset(text for text in found if yes_or_no(text) == yes_or_no(value))
    if not value:  # "COLUMN!=" asks for a value, and .N is none.
        return frozenset(text for text in found if not text or is_special_missing(text))
    key = _key(value)
    return frozenset(text for text in found if _key(text) == key)


def _key(text: str) -> LabelKey:
    return label_key(_ANSWERS.get(text.casefold(), text))
