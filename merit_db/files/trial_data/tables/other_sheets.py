"""The sheets that were not read, which may hold more patients or say who does not count."""

from collections.abc import Callable, Sequence

from merit_db.files.trial_data.cells import Row, quoted_list
from merit_db.files.trial_data.formats.source import HEADER_SEARCH_ROWS, Source
from merit_db.files.trial_data.outcomes.codes import meaning_of
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.patient_ids import Mentions, ids_in, without_ids
from merit_db.support.errors import InputError

_MOST_NAMED = 4
# More rows of three cells than this are a table, whatever they say.
_MOST_NOTES = 10


def note_other_sheets(
    table: DataTable, source: Source, sheet: str | None, score: Callable[[Row], int]
) -> None:
    """``score`` counts the known headers in a row."""
    others = [name for name in source.sheets if name != sheet]
    if not others:
        return
    ids = ids_in(table)
    signs = _Signs(table, ids, score)
    data: list[str] = []
    notes: list[str] = []
    for name in others:
        try:
            rows = source.top(name, HEADER_SEARCH_ROWS)
        except InputError:  # What cannot be looked into may hold anything.
            data.append(name)
            continue
        if rows:
            (data if signs.hold_data(rows) else notes).append(name)

    def cited(names: list[str]) -> str:
        kind = "Hidden sheet" if set(names) <= set(source.hidden_sheets) else "Sheet"
        shown = quoted_list((without_ids(name, ids) for name in names), _MOST_NAMED)
        return f"{kind}s {shown} were" if len(names) > 1 else f"{kind} {shown} was"

    if data:
        table.notes.caution(
            "other_sheets",
            f"{cited(data)} not read, but may hold data. If patients there count, or it says who "
            "does not, put that in the sheet that was read.",
        )
    if notes:
        table.notes.add(f"{cited(notes)} not read, with no sign of patients.")


class _Signs:
    """What another sheet may share with the table that was read."""

    def __init__(self, table: DataTable, ids: set[str], score: Callable[[Row], int]) -> None:
        self._ids, self._mentions, self._score = ids, Mentions(table, ids), score
        self._headers = {header.casefold() for header in table.headers}
        doses = (table.columns[at] for at in table.roles.get("dose_column", ()))
        self._doses = {text.casefold() for cells in doses for text in set(cells)}

    def hold_data(self, rows: Sequence[Row]) -> bool:
        texts = [[text.casefold() for text in row.filled().values()] for row in rows]
        wide = [own for own in texts if len(own) >= 3]
        return (
            len(wide) > _MOST_NOTES
            or any(not self._ids.isdisjoint(own) for own in texts)
            or any(self._mentions.are_in(" | ".join(own)) for own in texts)
            or any(self._is_dose_or_outcome(text) for own in wide for text in own)
            or any(map(self._is_header, texts[:-1]))
        )

    def _is_dose_or_outcome(self, text: str) -> bool:
        return not text.isdecimal() and (text in self._doses or meaning_of(text) is not None)

    def _is_header(self, texts: list[str]) -> bool:
        shared = len(self._headers.intersection(texts))
        return len(texts) >= 2 and max(shared, self._score(Row(0, texts))) >= 2
