"""Events that are defined by tests on a row, as in "AETOXGR>=3 and AEREL=RELATED"."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from merit_db.files.trial_data.cells import is_missing, is_special_missing, quoted, quoted_list
from merit_db.files.trial_data.data_options import AND, EndpointOptions
from merit_db.files.trial_data.outcomes.coding import Coding
from merit_db.files.trial_data.patients.identity import is_id_column
from merit_db.files.trial_data.tables.conditions import (
    Condition,
    absent_value,
    fitting_test,
    likeliest_reading,
    read_condition,
)
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.support.errors import InputError

_NONE_HOLDS = "none of the tests"


class Event(NamedTuple):
    """All its ``conditions`` must hold in one row."""

    text: str
    conditions: list[Condition]


def split_event(text: str, headers: Sequence[str] = ()) -> list[str]:
    """An "and" that does not stand between two tests is part of a value or a header."""
    tests, start = [], 0
    for found in AND.finditer(text):
        before, after = text[start : found.start()], text[found.end() :]
        is_test = likeliest_reading(AND.split(after)[0]) or fitting_test(headers, after)
        if is_test and likeliest_reading(before):
            tests.append(before)
            start = found.end()
    return [*tests, text[start:]]


def _condition(table: DataTable, rows: Rows, text: str, event: str, field: str) -> Condition:
    condition, test = read_condition(table, rows, text, field)
    if is_id_column(table, condition.column):
        table.notes.id_filters[field, event] = table.headers[condition.column]
    if problem := absent_value(table, rows, condition, test, field):
        if test.sign == "=" and test.value.startswith(("<", ">")):
            sign = test.value[0]
            raise InputError(field, f"{problem} To compare, write {sign}= in place of ={sign}.")
        if likeliest_reading(test.value):
            raise InputError(
                field,
                f'{problem} Join the tests of one row with "and". For alternatives, give `{field}` '
                "once for each.",
            )
        # Early in a trial, nobody need have had it.
        table.notes.caution("absent_value", f"{problem} Check the spelling in `{field}`.")
    return condition


def read_events(table: DataTable, rows: Rows, endpoint: EndpointOptions) -> list[Event]:
    field = endpoint.field("event")
    return [
        Event(
            text,
            [_condition(table, rows, x, text, field) for x in split_event(text, table.headers)],
        )
        for text in dict.fromkeys(endpoint.events)
    ]


def tested_columns(events: Sequence[Event]) -> list[int]:
    return list(dict.fromkeys(x.column for event in events for x in event.conditions))


def add_event_column(table: DataTable, events: Sequence[Event], field: str) -> Coding:
    """A column for the role ``field``, which names the first event that holds in each row."""
    every_row, tested = range(len(table.numbers)), tested_columns(events)
    cells = [_NONE_HOLDS] * len(every_row)
    for event in reversed(events):
        rows: Rows = every_row
        for condition in event.conditions:
            rows = condition.rows_kept(table, rows)
        for row in rows:
            cells[row] = event.text
    empty: Rows = every_row
    for column in tested:
        own = table.columns[column]
        blanks = set(filter(is_missing, set(own)))
        empty = [row for row in empty if own[row] in blanks] if blanks else ()
    for row in empty:
        cells[row] = next(filter(is_special_missing, (table.columns[x][row] for x in tested)), "")
    table.roles[field] = [len(table.headers)]
    table.columns[len(table.headers)] = cells
    table.headers.append(", ".join(table.headers[column] for column in tested))
    texts = [event.text for event in events]
    return Coding(frozenset(texts), f"tests on each row: {quoted_list(texts, 20)}")


def _can_be_unknown(table: DataTable, condition: Condition) -> bool:
    """In one of CDISC's flags that only ever says Y, an empty cell means no."""
    texts = set(table.columns[condition.column])
    is_flag = table.headers[condition.column].endswith("FL") and texts <= {"Y", ""}
    return not is_flag and any(is_missing(x) and x not in condition.values for x in texts)


def caution_about_empty_cells(
    table: DataTable,
    ways: Sequence[Sequence[Condition]],
    patients: Mapping[int, Rows],
    is_late: Callable[[int, int], bool],
) -> None:
    """``patients`` have no toxicity. A row that passed all of one of the ``ways`` would be one.

    A condition with no text stands for the outcome, whose empty cells are dealt with elsewhere.
    """
    doubtful: dict[int, int] = {}
    columns: set[int] = set()
    for way in ways:
        unknown = {x.column for x in way if x.text and x.keeps and _can_be_unknown(table, x)}
        for column in unknown:
            cells = table.columns[column]
            blanks = set(filter(is_missing, set(cells)))
            empty = ((at, x) for at, own in patients.items() for x in own if cells[x] in blanks)
            for patient, row in empty:
                failed = {x.column for x in way if not x.rows_kept(table, [row])}
                are_empty = all(is_missing(table.columns[at][row]) for at in failed)
                if failed and failed <= unknown and are_empty and not is_late(row, patient):
                    doubtful[patient] = row
                    columns |= failed
    if doubtful:
        names = " or ".join(quoted(table.headers[at]) for at in sorted(columns))
        who = "1 patient has" if len(doubtful) == 1 else f"{len(doubtful):,} patients have"
        table.notes.caution(
            "empty_cell_decides",
            f"{who} no toxicity only because {names} is empty "
            f"({table.cite(sorted(doubtful.values()))}). Check these events.",
        )
