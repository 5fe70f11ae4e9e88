"""Keep patients' IDs out of quoted text, since a study keeps the notes."""

import re

from merit_db.files.trial_data.patients.identity import id_like_columns
from merit_db.files.trial_data.tables.data_table import DataTable

_WORD = re.compile(r"\w+(?:[-/.]\w+)*")
# A shorter number is as likely to be that of a site or a cohort.
_LEAST_DIGITS = 3


def id_columns(table: DataTable) -> list[int]:
    found = (*table.roles.get("id_column", ()), *id_like_columns(table.headers))
    return [column for column in found if column in table.columns]


def ids_in(table: DataTable, apart_from: frozenset[int] = frozenset()) -> set[str]:
    """In lower case. ``apart_from`` are rows that are not about a patient."""
    return {
        text.casefold()
        for column in id_columns(table)
        for row, text in enumerate(table.columns[column])
        if text and row not in apart_from and not (text.isdecimal() and len(text) < _LEAST_DIGITS)
    }


def without_ids(text: str, ids: set[str]) -> str:
    for spaced in (x for x in ids if " " in x and x in text.casefold()):
        text = re.sub(re.escape(spaced), "...", text, flags=re.IGNORECASE)
    return _WORD.sub(lambda word: "..." if word[0].casefold() in ids else word[0], text)
