"""Which rows count: not titles, totals or footnotes, and only those that ``where`` keeps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from merit_db.files.trial_data.cells import NO, YES, Row, clean, quoted, quoted_list, row_list
from merit_db.files.trial_data.doses.labels import LabelKey, label_key, parse_label
from merit_db.files.trial_data.patients.outcomes import is_outcome
from merit_db.files.trial_data.tables.data_table import DataTable, describe_headers
from merit_db.files.trial_data.tables.headers import PATIENT_ID, named
from merit_db.support.errors import InputError

_TOTAL = re.compile(
    r"((grand |sub[- ]?)?totals?|overall|all|sum|combined|pooled)"
    r"( (doses|arms|patients|subjects))?:?( ?\(.*\))?",
    re.IGNORECASE,
)
_REMARK = re.compile(r"(notes?|footnotes?|source|abbreviations?) ?:|# ", re.IGNORECASE)
_FOOTNOTE_MARKS = ("*", "\u2020", "\u2021")


@dataclass(frozen=True)
class _Condition:
    text: str
    column: int
    value: str
    keeps: bool


def select_rows(table: DataTable, where: Sequence[str], *, delimited: bool) -> list[Row]:
    _skip_title(table)
    rows = _without_totals(table, _without_footnotes(table, table.body))
    if not rows:
        raise InputError(
            "data", f"There is no data below the header in row {table.header_row.number}."
        )
    _refuse_second_header(table, rows)
    if delimited:
        _refuse_shifted_cells(table, rows)
    rows = _apply_where(table, rows, where)
    if hidden := [row for row in rows if row.hidden]:
        raise InputError(
            "data",
            f"The sheet hides {row_list(hidden)}, which may or may not be meant to count. "
            "Clear the filter or unhide them, or leave them out with `where`.",
        )
    return rows


def _refuse_shifted_cells(table: DataTable, rows: Sequence[Row]) -> None:
    """In delimited text, a row longer than the header has a separator inside one of its cells."""
    width = len(table.headers)
    all_alike = len({len(row.cells) for row in rows}) == 1
    for row in rows:
        if len(row.cells) > width and (not all_alike or max(row.filled()) >= width):
            raise InputError(
                "data",
                f"Row {row.number} has {len(row.cells)} cells, but the header has {width}. Remove "
                "the extra cell, or put quotation marks around a value that holds the separator.",
            )


def _skip_title(table: DataTable) -> None:
    for row in table.above:
        if row.text(table.dose) and all(is_outcome(row.text(at)) for at in table.outcomes):
            raise InputError(
                "data",
                f"Row {row.number} looks like data, but is above the header in row "
                f"{table.header_row.number}. Move it below the header, or delete it.",
            )
    if table.above:
        table.notes.append(f"Left out {row_list(table.above)}, above the header.")


def _without_footnotes(table: DataTable, rows: list[Row]) -> list[Row]:
    doses = {label_key(row.text(table.dose)) for row in rows if not _is_lone_cell(row)}
    end = len(rows)
    while end and _is_footnote(table, rows[end - 1], doses):
        end -= 1
    if footnotes := rows[end:]:
        texts = quoted_list([_first_text(row) for row in footnotes])
        table.notes.append(f"Left out {row_list(footnotes)}, as text below the table: {texts}.")
    return rows[:end]


def _is_lone_cell(row: Row) -> bool:
    return len(row.cells) - row.cells.count("") == 1


def _is_footnote(table: DataTable, row: Row, doses: set[LabelKey]) -> bool:
    (column, text), *others = row.filled().items()
    if _REMARK.match(text):
        return not any(is_outcome(row.text(at)) for at in table.outcomes)
    if others:
        return False
    if text.startswith(_FOOTNOTE_MARKS):
        return True
    # A dose alone on its row is a patient whose outcomes are empty.
    is_dose = column == table.dose and (label_key(text) in doses or parse_label(text).states_dose())
    return len(text.split()) >= 3 and not is_dose


def _first_text(row: Row) -> str:
    return next(iter(row.filled().values()))


def _without_totals(table: DataTable, rows: list[Row]) -> list[Row]:
    identifiers = table.other_columns(PATIENT_ID)
    kept: list[Row] = []
    totals: list[Row] = []
    for row in rows:
        # Other columns do not say: "ALL" is also a diagnosis.
        names = [row.text(table.dose) or _first_text(row), *map(row.text, identifiers)]
        (totals if any(map(_TOTAL.fullmatch, names)) else kept).append(row)
    if totals:
        table.notes.append(f"Left out {row_list(totals)}: a total is not a dose.")
    return kept


def _refuse_second_header(table: DataTable, rows: list[Row]) -> None:
    columns = (table.dose, *table.outcomes)
    for row in rows:
        if all(row.text(at).casefold() == table.headers[at].casefold() for at in columns):
            raise InputError(
                "data",
                f"Row {row.number} repeats the header, so there may be two tables. "
                "Keep one table, under one header.",
            )


def _apply_where(table: DataTable, rows: list[Row], where: Sequence[str]) -> list[Row]:
    conditions = [_parse_condition(table, text) for text in where]
    if not conditions:
        return rows
    wanted: dict[int, set[int]] = {}
    unwanted: set[int] = set()
    for condition in conditions:
        matches = _matching_row_numbers(table, rows, condition)
        if condition.keeps:
            # A cell cannot equal two values, so several for one column are alternatives.
            wanted.setdefault(condition.column, set()).update(matches)
        else:
            unwanted |= matches
    kept = [
        row
        for row in rows
        if row.number not in unwanted and all(row.number in some for some in wanted.values())
    ]
    texts = quoted_list([condition.text for condition in conditions])
    if not kept:
        raise InputError("where", f"No row is left by `where` {texts}. Loosen it.")
    table.notes.append(f"Kept {len(kept):,} of {len(rows):,} rows by {texts}.")
    return kept


def _parse_condition(table: DataTable, text: str) -> _Condition:
    # A header can hold an equals sign itself, so try each one.
    operators = list(re.finditer("!=|==?", text))
    if not operators:
        raise InputError(
            "where", f"`where` is {quoted(text)}. Write it as COLUMN=VALUE or COLUMN!=VALUE."
        )
    for operator in operators:
        columns = named(table.headers, text[: operator.start()])
        if len(columns) > 1:
            raise InputError(
                "data",
                f"Several columns are named {table.name(columns[0])}. Give each its own name.",
            )
        if columns:
            return _Condition(text, columns[0], clean(text[operator.end() :]), operator[0] != "!=")
    raise InputError(
        "where",
        f"`where` names the column {quoted(text[: operators[0].start()])}, which is not in the "
        f"file. {describe_headers(table.header_row)}",
    )


def _matching_row_numbers(table: DataTable, rows: list[Row], condition: _Condition) -> set[int]:
    key = _value_key(condition.value)
    values = {row.number: table.value(row, condition.column) for row in rows}
    matches = {number for number, value in values.items() if _value_key(value) == key}
    # A misspelt value after != would keep the very rows that it was meant to leave out.
    if not matches and (condition.keeps or condition.value):
        raise InputError(
            "where",
            f"No row has {quoted(condition.value)} in column {table.name(condition.column)}, "
            f"whose values are {quoted_list(list(dict.fromkeys(values.values())))}. "
            f"Correct or remove `where` {quoted(condition.text)}.",
        )
    return matches


def _value_key(text: str) -> LabelKey:
    lower = text.casefold()
    return label_key("1" if lower in YES else "0" if lower in NO else text)
