"""Tests such as SAFFL=Y, which choose patients or rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from merit_db.files.trial_data.cells import clean, is_missing, quoted, quoted_list
from merit_db.files.trial_data.outcomes.codes import parts, yes_or_no
from merit_db.files.trial_data.patients.identity import may_name_patients
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import header_key, named
from merit_db.model.values.dose_labels import LabelKey, label_key
from merit_db.support.errors import InputError

_OPERATOR = re.compile("!=|==?")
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
        cells = table.columns[self.column]
        return [row for row in rows if (cells[row] in self.values) == self.keeps]


def columns_named(headers: Sequence[str], texts: Sequence[str]) -> list[int]:
    """Every column that the conditions could mean."""
    names = (text[: found.start()] for text in texts for found in _OPERATOR.finditer(text))
    return [column for name in names for column in named(headers, name)]


def split_condition(headers: Sequence[str], text: str) -> tuple[int, str, bool] | None:
    """Its column, its value and whether it keeps that value; None if it fits no one column."""
    for operator in _OPERATOR.finditer(text):
        if len(columns := named(headers, text[: operator.start()])) == 1:
            return columns[0], clean(text[operator.end() :]), operator[0] != "!="
    return None


def column_key(text: str) -> str:
    """Equal for two conditions on one column."""
    return header_key(_OPERATOR.split(text)[0])


def read_conditions(
    table: DataTable, rows: Rows, texts: Sequence[str], field: str
) -> list[Condition]:
    """All must hold. Several values for one column are joined into one, as alternatives."""
    conditions: dict[int | str, Condition] = {}
    for text in dict.fromkeys(texts):
        new = _read(table, rows, text, field)
        if may_name_patients(table, new.column, rows):
            table.notes.id_filters[field, text] = table.headers[new.column]
        key = new.column if new.keeps else text
        if old := conditions.get(key):
            new = Condition(f"{old.text} or {text}", new.column, old.values | new.values, True)
        conditions[key] = new
    return list(conditions.values())


def _read(table: DataTable, rows: Rows, text: str, field: str) -> Condition:
    # A header can hold an equals sign itself, so try each one.
    operators = list(_OPERATOR.finditer(text))
    if not operators:
        raise InputError(
            field, f"`{field}` is {quoted(text)}. Write it as COLUMN=VALUE or COLUMN!=VALUE."
        )
    for operator in operators:
        columns = named(table.headers, text[: operator.start()])
        if len(columns) > 1:
            raise InputError(
                "data",
                f"Several columns are named {table.name(columns[0])}. Give each its own name.",
            )
        if columns:
            value, keeps = clean(text[operator.end() :]), operator[0] != "!="
            found = list(table.values(columns[0], rows))
            condition = Condition(text, columns[0], matching(value, found), keeps)
            # A misspelt value after != would keep the very rows that it was meant to leave out.
            if condition.values or not (keeps or value) or _may_be_absent(value, found, field):
                return condition
            raise InputError(
                field,
                f"No row has {quoted(value)} in column {table.name(columns[0])}, whose values "
                f"are {quoted_list(found)}. Correct or remove `{field}` {quoted(text)}.",
            )
    raise InputError(
        field,
        f"`{field}` names the column {quoted(text[: operators[0].start()])}, which is not in the "
        f"file. {table.describe_headers()}",
    )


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
    key = _key(value)
    return frozenset(text for text in found if _key(text) == key)


def _key(text: str) -> LabelKey:
    return label_key(_ANSWERS.get(text.casefold(), text))
