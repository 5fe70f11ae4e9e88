"""IDs that are so alike that they may be one patient's."""

import re
from collections.abc import Iterable, Sequence

from merit_db.files.trial_data.cells import quoted, whole_number
from merit_db.files.trial_data.questions import with_likely
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.support.errors import InputError

# What follows the last digit, as in 101R, or a small number after a mark, as in 101-02.
_SUFFIXES = re.compile(r"(?<=\d)\D+$"), re.compile(r"(?<=\d)(\D+\d\d?|\W*\(.*\))$")
# A space between two digits parts a site from a patient: "1 11" is not "11 1".
_IDLE_SPACE = re.compile(r"(?<!\d) | (?!\d)")


def _pair(ids: Sequence[str], keys: Iterable[object]) -> tuple[str, str] | None:
    first: dict[object, str] = {}
    for text, key in zip(ids, keys, strict=True):
        if first.setdefault(key, text).casefold() != text.casefold():
            return first[key], text
    return None


def _with_a_suffix(ids: Sequence[str]) -> tuple[str, str] | None:
    known = {text.casefold(): text for text in ids}
    pairs = [
        (known[stem], text)
        for text in ids
        for suffix in _SUFFIXES
        if (stem := suffix.sub("", text).casefold()) != text.casefold() and stem in known
    ]
    return pairs[0] if pairs else None


def check_alike_ids(table: DataTable, identifier: int, rows: Rows, *, is_named: bool) -> None:
    """If the user has named the column, its IDs are taken to tell the patients apart."""
    ids, column = table.filled_values(identifier, rows), table.name(identifier)

    def both(pair: tuple[str, str]) -> str:
        return f"Column {column} has both {quoted(pair[0])} and {quoted(pair[1])}"

    if pair := _pair(ids, (_IDLE_SPACE.sub("", text).casefold() for text in ids)):
        raise InputError(
            "id_column",
            f"{both(pair)}, which differ only by spaces. If they are one patient, write them "
            "alike. If they are two, give each an ID of their own.",
        )
    if pair := _with_a_suffix(ids):
        doubt = f"{both(pair)}, which may be one patient, such as one who was screened again."
        if not is_named:
            advice = f"If so, keep one with `where`. If they are two, set `id_column` to {column}."
            question = InputError("id_column", f"{doubt} {advice}")
            raise with_likely(question, id_column=table.headers[identifier])
        table.notes.caution("ids_alike", f"{doubt} They were counted as two.")
    if not is_named and (pair := _pair(ids, (whole_number(text) or text for text in ids))):
        table.notes.caution(
            "ids_alike",
            f"{both(pair)}, which were counted as two patients. If they are one, merge their rows "
            "with `id_column`.",
        )
