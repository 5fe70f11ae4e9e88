"""A line of text among the patients, which may head those below it.

It is known by its shape, so that its language does not matter.
"""

import unicodedata
from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from merit_db.files.trial_data.cells import is_date, is_missing, quoted
from merit_db.files.trial_data.outcomes.codes import meaning_of
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.patient_ids import id_columns, ids_in, without_ids
from merit_db.model.values.dose_labels import label_key, parse_label
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed

_MOST_QUOTED = 2
_LONGEST_QUOTE = 50


def account_for_headings(table: DataTable, rows: Rows, kept: Sequence[Rows], unit: str) -> None:
    """``kept`` holds the rows of each patient who counts, or of whatever else ``unit`` names."""
    headings = {} if table.is_turned else _headings(table, rows)
    if not headings:
        return
    places, ids = sorted(headings), ids_in(table, frozenset(headings))
    under = Counter(
        places[index - 1]
        for own in kept
        for index in {bisect(places, row) for row in own if row not in headings}
        if index
    )

    def cited(row: int) -> str:
        text = quoted(without_ids(headings[row], ids), _LONGEST_QUOTE)
        return f"{text} ({table.cite([row])}) may head the {count(under[row], unit)} below it"

    counted = {row for own in kept for row in own}
    for row in places:
        if row in counted and under[row]:
            raise InputError(
                "data",
                f"The line {cited(row)}. If they count, delete that line. If they do not, delete "
                "them with it, or mark them in a column and leave them out with `where`.",
            )
    if found := [cited(row) for row in places if under[row]]:
        table.notes.caution(
            "heading_among_patients",
            f"The line {listed(found, _MOST_QUOTED)}. They were counted: check that this is meant.",
        )
    for row in [row for row in places if not under[row]][:_MOST_QUOTED]:
        text = quoted(without_ids(headings[row], ids), _LONGEST_QUOTE)
        table.notes.add(f"No {unit} was counted below the line {text} ({table.cite([row])}).")


def refuse_headings_without_id(table: DataTable, rows: Rows, identifier: int) -> None:
    """Rows cannot be merged while such a line is among them."""
    ids = table.columns[identifier]
    if any(not ids[row] for row in _headings(table, rows)):
        patients: dict[str, list[int]] = {}
        for row in rows:
            patients.setdefault(ids[row], []).append(row)
        account_for_headings(table, rows, list(patients.values()), "patient")


def _headings(table: DataTable, rows: Rows) -> dict[int, str]:
    lines = _sparse_rows(table, rows)
    full = [row for row in rows if row not in lines] if lines else rows
    if not full:
        return {}
    usual = {at: _Usual(table, at, full) for at in {column for column, _ in lines.values()}}
    sparse = {row: text for row, (at, text) in lines.items() if not usual[at].fits(text)}
    return sparse | _foreign_rows(table, full)


def _foreign_rows(table: DataTable, rows: Rows) -> dict[int, str]:
    """The first text of each fuller row that has nothing like a dose, an ID or an outcome."""
    dose, others = table.roles["dose_column"][0], sorted({*id_columns(table), *table.outcomes})
    odd = rows
    for at in (dose, *others):
        cells, counts = table.columns[at], Counter(table.texts(at, rows) if odd else ())
        odd = [row for row in odd if not cells[row] or counts[cells[row]] == 1]
    odd = [row for row in odd if sum(bool(table.columns[at][row]) for at in others) >= 2]
    if not odd or not (full := sorted(set(rows).difference(odd))):
        return {}
    usual, found = {at: _Usual(table, at, full) for at in others}, {}
    for row in odd:
        texts = {at: text for at in others if (text := table.columns[at][row])}
        if not any(usual[at].fits(text) for at, text in texts.items()):
            found[row] = next(iter(texts.values()))
    doses = table.columns[dose]
    return {row: text for row, text in found.items() if not parse_label(doses[row]).states_dose()}


def _sparse_rows(table: DataTable, rows: Rows) -> dict[int, tuple[int, str]]:
    """A column and its text, for each row with one text, or with two and no dose or outcome."""
    doses = table.columns[table.roles["dose_column"][0]]
    alone = [row for row in rows if doses[row]]
    for cells in table.columns.values():  # A heading may be repeated across its row.
        alone = [row for row in alone if cells[row] in ("", doses[row])]
    found, ids = {}, id_columns(table)
    for row in (*alone, *(row for row in rows if not doses[row])):
        filled = {at: cells[row] for at, cells in table.columns.items() if cells[row]}
        texts = set(filled.values())
        if len(texts) == 1 or (len(texts) == 2 and filled.keys().isdisjoint(table.outcomes)):
            # An ID says the most. A column that numbers the rows may number a heading too.
            at = min(filled, key=lambda at: (at not in ids, filled[at].isdecimal(), at))
            found[row] = at, filled[at]
    return found


class _Usual:
    """What a column holds in the rows that are plainly data."""

    def __init__(self, table: DataTable, column: int, rows: Rows) -> None:
        values = table.filled_values(column, rows)
        self._is_dose = column in table.roles["dose_column"]
        self._is_outcome = column in table.outcomes
        self._is_response = column in table.roles.get("eff_column", ())
        self._keys = set(map(label_key, values)) if self._is_dose else set()
        self._values = set(values)
        self._id_shapes = set(map(_shape, values)) if column in id_columns(table) else set()

    def fits(self, text: str) -> bool:
        """Whether the text could be a patient's value, on a row that is otherwise empty."""
        words = text.split()
        if text in self._values or is_missing(text) or is_date(text):
            return True
        is_code = len(words) == 1 and text.isascii() and any(map(str.isdigit, text))
        if is_code or not any(map(str.isalpha, text)):
            return True
        if self._is_dose:
            is_amount = len(words) <= 2 and parse_label(text).states_dose()
            return is_amount or label_key(text) in self._keys
        if self._is_outcome and (meaning := meaning_of(text)):
            return self._is_response or meaning.kind != "recist"
        return _shape(text) in self._id_shapes


def _shape(text: str) -> tuple[str, ...]:
    """The runs of capitals, small letters, digits and so on."""
    return tuple(kind for kind, _ in groupby(map(unicodedata.category, text)))
