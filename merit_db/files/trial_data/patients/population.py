"""Columns that say that some patients were not treated, or cannot be judged for toxicity."""

import re
from collections.abc import Iterable, Sequence

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import quoted, quoted_list
from merit_db.files.trial_data.data_options import DataOptions, endpoints
from merit_db.files.trial_data.patients.marks import (
    says_outside,
    says_who_is_evaluable,
    values_inside,
    values_outside,
)
from merit_db.files.trial_data.patients.selection import Selection
from merit_db.files.trial_data.questions import with_likely
from merit_db.files.trial_data.tables.conditions import Condition
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import words_of
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed


def check_population(table: DataTable, selection: Selection, options: DataOptions) -> None:
    rows = selection.rows
    # With named values, an outcome such as "Screen failure" would pass for no event.
    named = [
        at for x in endpoints(options) if x.values for at in table.roles.get(x.field("column"), ())
    ]
    for column in (*table.grouping_columns(), *named):
        marked, tests = _marked(table, column, selection.kept, rows)
        if not marked:
            continue
        words = [words_of(text) for text in (table.headers[column], *table.texts(column, marked))]
        only_toxicity = all(re.search(stop_words.EVALUABLE, text) for text in words[1:]) or bool(
            stop_words.EVALUABLE_OR_DLT.search(words[0])
        )
        outside = _outside_the_counts(table, selection, options, only_toxicity)
        marked = [row for row in marked if row not in outside]
        own = [condition for condition in selection.conditions if condition.column == column]
        if not marked or any(condition.keeps for condition in own):
            continue
        texts = dict.fromkeys(table.texts(column, marked))
        shown = listed([quoted(text) if text else "an empty cell" for text in texts], 8)
        found = (
            f"Column {table.name(column)} has {shown} for {count(len(marked), 'patient')} "
            f"({table.cite(marked)}), who may be untreated or not evaluable for toxicity"
        )
        if own:
            table.notes.caution("doubtful_patients", f"{found}. They were counted.")
            continue
        every = dict.fromkeys(table.texts(column, rows))
        keep = f"name each value of the column: {_in_words(_tests(table, column, '=', every))}"
        advice = (
            f"If they are, leave them out with {_in_words(tests)}. "
            f"If the protocol counts them, {keep if len(every) <= 6 else 'remove the column'}."
        )
        if only_toxicity and options.tox_data is None:
            advice += (
                " To count only their responses, leave their toxicity empty and set `tox_blank` "
                "to exclude."
            )
        raise with_likely(InputError("where", f"{found}. {advice}"), where=tests)


def _outside_the_counts(
    table: DataTable, selection: Selection, options: DataOptions, only_toxicity: bool
) -> set[int]:
    """The rows of patients whose empty outcomes keep them out of the denominators anyway."""
    patients = selection.kept
    for endpoint in endpoints(options)[: 1 if only_toxicity else 2]:
        columns = table.roles.get(endpoint.field("column"))
        if endpoint.blank in (None, "no") or not columns or endpoint.where:
            return set()
        patients = [own for own in patients if not table.filled_values(columns[0], own)]
    return {row for own in patients for row in own}


def _tests(table: DataTable, column: int, operator: str, values: Iterable[str]) -> list[str]:
    return [f"{table.headers[column]}{operator}{value}" for value in values]


def _in_words(tests: Iterable[str]) -> str:
    return listed([f"`where` {quoted(test, longest=400)}" for test in tests])


def _marked(
    table: DataTable, column: int, patients: Sequence[list[int]], rows: list[int]
) -> tuple[list[int], list[str]]:
    """A row of each patient whom the column marks, and the tests that leave them out."""
    cells, values = table.columns[column], table.filled_values(column, rows)
    if column in table.outcomes:
        return _with_any(table, column, patients, [x for x in values if says_outside(x, False)])
    if inside := values_inside(table, column, values):
        marked = [own[0] for own in patients if not any(cells[row] in inside for row in own)]
        if len(inside) <= 3:
            return marked, _tests(table, column, "=", sorted(inside))
        return marked, _tests(table, column, "!=", dict.fromkeys(table.texts(column, marked)))
    return _with_any(table, column, patients, values_outside(table, column, values))


def _with_any(
    table: DataTable, column: int, patients: Sequence[list[int]], outside: list[str]
) -> tuple[list[int], list[str]]:
    if not outside:
        return [], []
    cells = table.columns[column]
    found = (next((row for row in own if cells[row] in outside), None) for own in patients)
    return [row for row in found if row is not None], _tests(table, column, "!=", outside)


def check_further_population(
    table: DataTable, main: DataTable, patients: Sequence[list[int]], named: Sequence[Condition]
) -> None:
    """For a file of toxicities. ``patients`` has the rows of each who is in the denominator."""
    patients = [own for own in patients if own]
    rows = [row for own in patients for row in own]
    for column in table.grouping_columns():
        header = table.headers[column]
        if header in main.headers or not says_who_is_evaluable(header):
            continue
        marked, _ = _marked(table, column, patients, rows)
        texts = set(table.texts(column, marked))
        is_settled = any(x.column == column and x.keeps and texts <= x.values for x in named)
        if marked and not is_settled:
            every = [f"{header}={value}" for value in dict.fromkeys(table.texts(column, rows))]
            raise InputError(
                "where",
                f"Column {table.name(column)} marks {count(len(marked), 'patient')} "
                f"({table.cite(marked)}) who may not be evaluable for toxicity. If so, mark them "
                "in `data` too, and leave them out with `where`: `tox_where` never shrinks a "
                f"denominator. If the protocol counts them, give `tox_where` {quoted_list(every)}.",
            )
