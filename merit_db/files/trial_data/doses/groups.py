"""Group rows by dose, and put the doses in order."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from merit_db.files.trial_data.cells import MISSING, Row, clean, listed, quoted, quoted_list
from merit_db.files.trial_data.doses.labels import (
    LabelKey,
    is_zero_dose,
    label_key,
    names_control,
    parse_label,
    readings,
)
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import DOSE, DOSE_QUALIFIER
from merit_db.support.errors import InputError

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE_OR_TIME = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{2,4}}([ T].*:.*)?|\d\d?-{_MONTH}(-\d+)?"
    rf"|{_MONTH}-\d+|.*\d:\d\d:\d\d",
    re.IGNORECASE,
)


def group_by_dose(table: DataTable, rows: Sequence[Row]) -> dict[str, list[Row]]:
    """The rows of each dose, under the first spelling of its label."""
    _refuse_controls(table, rows)
    qualifiers = _varying_qualifiers(table, rows)
    spellings: dict[LabelKey, dict[str, None]] = {}
    groups: dict[str, list[Row]] = {}
    for row in rows:
        parts = [_dose_text(table, row), *(table.value(row, column) for column in qualifiers)]
        label = " ".join(filter(None, parts))
        seen = spellings.setdefault(label_key(label), {})
        seen[label] = None
        groups.setdefault(next(iter(seen)), []).append(row)
    names = listed([table.name(column) for column in (table.dose, *qualifiers)])
    table.notes.append(f"The dose is from {'columns' if qualifiers else 'column'} {names}.")
    table.notes.extend(
        f"{quoted_list(list(seen))} were read as the same dose."
        for seen in spellings.values()
        if len(seen) > 1
    )
    return groups


def _dose_text(table: DataTable, row: Row) -> str:
    text = table.value(row, table.dose)
    if text.casefold() in MISSING:
        leave_out = quoted(f"{table.headers[table.dose]}!={text}")
        problem = f"every row needs a dose. Fill it in, or leave it out with `where` {leave_out}."
        raise table.bad_cell(row, table.dose, problem)
    if _DATE_OR_TIME.fullmatch(text):
        problem = "that is a date or a time. Format the column as text and type the dose again."
        raise table.bad_cell(row, table.dose, problem)
    return text


def _varying_qualifiers(table: DataTable, rows: Sequence[Row]) -> list[int]:
    """Unit and schedule columns that differ between rows, and so are part of the dose."""
    return [
        column
        for column in table.other_columns(DOSE_QUALIFIER)
        if len({label_key(row.text(column)) for row in rows}) > 1
    ]


def _refuse_controls(table: DataTable, rows: Sequence[Row]) -> None:
    # A matching placebo can have a nominal dose, and show only in the arm column beside it.
    for column in (table.dose, *table.other_columns(DOSE)):
        for text, row in {row.text(column): row for row in reversed(rows)}.items():
            if names_control(text) or (column == table.dose and is_zero_dose(text)):
                leave_out = quoted(f"{table.headers[column]}!={text}", longest=400)
                problem = (
                    f"that looks like a control, not a dose. Leave it out with `where` {leave_out}."
                )
                raise table.bad_cell(row, column, problem, "where")


def order_doses(groups: dict[str, list[Row]], asked: Sequence[str], notes: list[str]) -> list[str]:
    """Lowest dose first: as asked, or else by number where that leaves no doubt."""
    labels = list(groups)
    doubt = _doubt_about_order(labels)
    if asked:
        ordered = _asked_order(labels, asked)
        agrees = doubt or ordered == _by_number(labels)
        basis = "as given" if agrees else "as given, which is not the order of their numbers"
    elif doubt:
        cited = listed([f"{quoted(label)} (row {groups[label][0].number})" for label in labels])
        raise InputError(
            "dose_order",
            f"The order of the doses {cited} is not clear: {doubt}. List them, "
            "lowest first, with `dose_order`. If two of them are one dose, spell them alike.",
        )
    else:
        ordered, basis = _by_number(labels), "by their numbers"
    notes.append(f"The doses are {quoted_list(ordered)}, lowest first, ordered {basis}.")
    return ordered


def _by_number(labels: Sequence[str]) -> list[str]:
    return sorted(labels, key=lambda text: [readings(at) for at in parse_label(text).numbers])


def _doubt_about_order(labels: Sequence[str]) -> str | None:
    if len(labels) == 1:
        return None
    parsed = [parse_label(text) for text in _by_number(labels)]
    if not all(label.numbers for label in parsed):
        return "they do not all have a number"
    if len({label.wording for label in parsed}) > 1:
        return "their units, schedules or wording differ"
    for index in range(len(parsed[0].numbers)):
        numbers = [label.numbers[index] for label in parsed]
        if len({label_key(number) for number in numbers}) == 1:
            continue
        if not all(x.is_bare_number() or x.is_amount(index) or x.is_level(index) for x in parsed):
            return "they differ in a number that need not be the size of the dose"
        if all(number.startswith("-") for number in numbers):
            return "the dashes may or may not be minus signs"
        values = [readings(number) for number in numbers]
        if not all(values) or not _rises([value[0] for value in values]):
            return "their numbers do not give one order"
        if not _rises([value[-1] for value in values]):
            unclear = next(number for number in numbers if len(readings(number)) > 1)
            return f"{quoted(unclear)} may have a thousands separator or a decimal mark"
    return None


def _rises(values: Sequence[Decimal]) -> bool:
    return all(low < high for low, high in pairwise(values))


def _asked_order(labels: Sequence[str], asked: Sequence[str]) -> list[str]:
    known = {label_key(label): label for label in labels}
    if len(asked) == 1 and label_key(clean(asked[0])) not in known:
        asked = asked[0].split(",")
    ordered: list[str] = []
    for name in map(clean, asked):
        label = known.get(label_key(name))
        if label is None or label in ordered:
            fault = "twice" if label else "but no row has that dose"
            raise InputError(
                "dose_order",
                f"`dose_order` names {quoted(name)} {fault}. "
                f"List each of {quoted_list(labels)} once, lowest first.",
            )
        ordered.append(label)
    if missing := [label for label in labels if label not in ordered]:
        raise InputError(
            "dose_order",
            f"`dose_order` lacks {quoted_list(missing)}. "
            "List every dose, or leave one out with `where`.",
        )
    return ordered
