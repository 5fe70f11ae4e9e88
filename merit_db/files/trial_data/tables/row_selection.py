"""Which rows are data: not titles, labels, totals or footnotes."""

import re
from collections.abc import Iterable

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import Row, is_missing, quoted_list, row_list
from merit_db.files.trial_data.outcomes.codes import meaning_of, severity
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import PATIENT_ID, PATIENTS
from merit_db.files.trial_data.tables.patient_ids import ids_in, without_ids
from merit_db.model.values.dose_labels import label_key, legend, parse_label
from merit_db.support.errors import InputError

_BRACKETED = re.compile(r"\(\D*\)|\[\D*\]")
FOOTNOTE_MARKS = ("*", "\u2020", "\u2021")


def _key_column(table: DataTable) -> int:
    """The column that every row of data fills: the dose, or in a further file the patient."""
    return (table.roles.get("dose_column") or table.roles["id_column"])[0]


def data_rows(table: DataTable, *, may_have_labels: bool = True) -> list[int]:
    _skip_title(table)
    if table.below:
        ids = ids_in(table)
        firsts = (next(iter(row.filled().values())) for row in table.below)
        texts = quoted_list(without_ids(text, ids) for text in firsts)
        place = row_list([row.number for row in table.below])
        table.notes.add(f"Left out {place}, as text below the table: {texts}.")
    rows = list(range(len(table.numbers)))
    is_typed = table.header_row.number > 0 and not table.is_turned
    if is_typed and may_have_labels and _starts_with_labels(table):
        table.labels = [table.columns.get(at, [""])[0] for at in range(len(table.headers))]
        table.notes.add(f"Row {table.numbers[rows.pop(0)]} was read as a second header row.")
    rows = _without_totals(table, rows)
    _refuse_repeated_header(table, rows)
    return rows


def refuse_hidden_rows(table: DataTable, rows: Iterable[int], field: str) -> None:
    if hidden := sorted(table.hidden.intersection(rows)):
        raise InputError(
            "data",
            f"The sheet hides {table.cite(hidden)}, which may or may not be meant to count. "
            f"Clear the filter or unhide them, or leave them out with `{field}`.",
        )


def _skip_title(table: DataTable) -> None:
    if table.is_turned or not table.above:
        return
    for row in table.above:
        outcomes = [meaning_of(row.text(column)) for column in table.outcomes]
        if row.text(_key_column(table)) and outcomes and all(outcomes):
            raise InputError(
                "data",
                f"Row {row.number} looks like data, but is above the header in row "
                f"{table.header_row.number}. Move it below the header, or delete it.",
            )
    table.notes.add(f"Left out {row_list([row.number for row in table.above])}, above the header.")


def _starts_with_labels(table: DataTable) -> bool:
    """Whether the first row describes the columns. It must look like no patient and no dose."""
    if len(table.numbers) < 2:
        return False
    ids = [*table.roles.get("id_column", ()), *table.other_columns(PATIENT_ID)]
    first = {
        column: text
        for column in (_key_column(table), *table.outcomes, *ids, *table.other_columns(PATIENTS))
        if (text := table.columns[column][0])
    }
    if not all(_is_label(table, column, text) for column, text in first.items()):
        return False
    if any(re.fullmatch(r"\S*\d\S*", first.get(column, "")) for column in ids):
        return False
    only_units = bool(first) and all(map(_BRACKETED.fullmatch, first.values()))
    return only_units or any(column in first for column in table.outcomes or ids)


def _is_label(table: DataTable, column: int, text: str) -> bool:
    cells = table.columns[column]
    if text == table.headers[column] or (text == "n" and cells[1][:1].isdigit()):
        return True
    if len(legend(text)) > 1:
        return True
    is_number = text[0].isdigit() and "=" not in text  # A label may be "1=Yes, 0=No".
    is_value = is_missing(text) or meaning_of(text) or severity(text) is not None
    return not (is_number or is_value or parse_label(text).states_dose() or cells.count(text) > 1)


def drop_footnotes(table: DataTable, last: list[Row]) -> None:
    """Move them from the end of the table to ``table.below``. ``last`` has the final rows."""
    key = _key_column(table)
    earlier = set(table.columns[key][: len(table.numbers) - len(last)])
    known = earlier | {row.text(key) for row in last if len(row.filled()) > 1}
    while last and _is_footnote(table, last[-1], known):
        table.below.insert(0, last.pop())
        table.numbers.pop()
        for cells in table.columns.values():
            cells.pop()


def _is_footnote(table: DataTable, row: Row, known: set[str]) -> bool:
    if not row.filled():
        return False
    (column, text), *others = row.filled().items()
    if stop_words.REMARK.match(text):
        return not any(meaning_of(row.text(at)) for at in table.outcomes)
    if others:
        return False
    if text.startswith(FOOTNOTE_MARKS):
        return True
    if len(text.split()) < 3:
        return False
    # A dose alone on its row is a patient whose outcomes are empty.
    is_dose = parse_label(text).states_dose() or label_key(text) in map(label_key, known)
    return not (column == _key_column(table) and is_dose)


def _without_totals(table: DataTable, rows: list[int]) -> list[int]:
    key = _key_column(table)
    totals: set[int] = set()
    # Other columns do not say: "ALL" is also a diagnosis.
    for column in (key, *table.roles.get("id_column", ()), *table.other_columns(PATIENT_ID)):
        cells = table.columns[column]
        if names := {text for text in set(cells) if stop_words.TOTAL.fullmatch(text)}:
            totals.update(row for row in rows if cells[row] in names)
    for row in rows:
        if not table.columns[key][row]:
            first = next((cells[row] for cells in table.columns.values() if cells[row]), "")
            if stop_words.TOTAL.fullmatch(first):
                totals.add(row)
    if totals:
        table.notes.add(f"Left out {table.cite(sorted(totals))}: a total is not a dose.")
    return [row for row in rows if row not in totals]


def _refuse_repeated_header(table: DataTable, rows: list[int]) -> None:
    for column in (_key_column(table), *table.outcomes):
        cells, header = table.columns[column], table.headers[column].casefold()
        alike = {text for text in set(cells) if text.casefold() == header}
        rows = [row for row in rows if cells[row] in alike]
    if rows:
        raise InputError(
            "data",
            f"Row {table.numbers[rows[0]]} repeats the header, so there may be two tables. "
            "Keep one table, under one header.",
        )
