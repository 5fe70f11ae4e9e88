"""Patients' IDs in free text. They are kept out of quotations, since a study keeps the notes."""

import re

from merit_db.files.trial_data.patients.identity import id_like_columns
from merit_db.files.trial_data.tables.data_table import DataTable, Rows

_WORD = re.compile(r"\w+(?:[-/.]\w+)*")
# As in "K13/K14", or in a script that has no spaces.
_CODE = re.compile(r"[a-z]+[-_]?[0-9]+")
# A shorter number is as likely to be that of a site or a cohort.
_LEAST_DIGITS = 3


def id_columns(table: DataTable) -> list[int]:
    found = (*table.roles.get("id_column", ()), *id_like_columns(table.headers))
    return [column for column in found if column in table.columns]


def ids_in(table: DataTable, apart_from: frozenset[int] = frozenset()) -> set[str]:
    """In lower case. ``apart_from`` are rows that are not about a patient."""
    return ids_of(table, [row for row in range(len(table.numbers)) if row not in apart_from])


def ids_of(table: DataTable, rows: Rows) -> set[str]:
    return {
        text.casefold()
        for column in id_columns(table)
        for text in table.filled_values(column, rows)
        if not (text.isdecimal() and len(text) < _LEAST_DIGITS)
    }


class Mentions:
    """Finds any of ``ids`` within a text. The 100 of "100 mg" names nobody if that is a dose."""

    def __init__(self, table: DataTable, ids: set[str]) -> None:
        doses = {text for at in table.roles.get("dose_column", ()) for text in table.columns[at]}
        self._ids = ids.difference(_WORD.findall(" ".join(doses).casefold()))
        self._spaced = [x for x in ids if " " in x]

    def are_in(self, text: str) -> bool:
        text = text.casefold()
        words = (*_WORD.findall(text), *_CODE.findall(text))
        return not self._ids.isdisjoint(words) or any(x in text for x in self._spaced)


def without_ids(text: str, ids: set[str]) -> str:
    for spaced in (x for x in ids if " " in x and x in text.casefold()):
        text = re.sub(re.escape(spaced), "...", text, flags=re.IGNORECASE)
    return _WORD.sub(lambda word: "..." if word[0].casefold() in ids else word[0], text)
