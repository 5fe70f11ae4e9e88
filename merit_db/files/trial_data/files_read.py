"""Open each file in turn, keep its fingerprint, and say which file a problem is in."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from merit_db.files.trial_data.cells import quoted
from merit_db.files.trial_data.formats import encodings
from merit_db.files.trial_data.formats.opening import Data, fingerprint, opened
from merit_db.files.trial_data.formats.source import Source
from merit_db.files.trial_data.questions import reworded
from merit_db.files.trial_data.results import DataFile, Notes
from merit_db.support import progress
from merit_db.support.errors import InputError

_ROWS_SAMPLED = 200


class FilesRead:
    def __init__(self, encoding: str | None, notes: Notes) -> None:
        self._encoding, self._notes = encoding, notes
        self.files: list[DataFile] = []

    @contextmanager
    def reading(self, role: str, data: Data) -> Iterator[tuple[Source, Notes]]:
        """``role`` is "data", "tox_data" or "eff_data"."""
        name = quoted(Path(data).name) if isinstance(data, str | PathLike) else "the data frame"
        is_main = role == "data"
        notes = self._notes if is_main else replace(self._notes, said=[])
        progress.report(f"Reading {name}")
        try:
            with opened(data, self._encoding) as source, _minding_the_encoding(source, notes):
                place = len(self.files)  # The main file is the last to be closed.
                yield source, notes
                self.files.insert(place, fingerprint(role, data, source))
        except InputError as error:
            if is_main:
                raise
            field = role if error.field == "data" else error.field
            raise reworded(error, field, f"In `{role}`, {name}: {error}") from error
        if not is_main:
            self._notes.said += [replace(x, text=f"In {name}: {x}") for x in notes.said]


@contextmanager
def _minding_the_encoding(source: Source, notes: Notes) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not source.assumes_encoding or error.field == "encoding" or str(error).isascii():
            raise
        if not encodings.looks_garbled(str(error)):
            doubt = "The file was read as Windows-1252. If its text looks wrong here, that is why."
            raise InputError(error.field, f"{error} {doubt} {encodings.ADVICE}") from error
        raise InputError(
            "encoding",
            f"The text does not look right as Windows-1252. {encodings.ADVICE} "
            f"As it was read: {error}",
        ) from error
    if not source.assumes_encoding:
        return
    note = "The file is not UTF-8, so it was read as Windows-1252."
    cells = (cell for row in source.top(None, _ROWS_SAMPLED) for cell in row.cells)
    if garbled := next(filter(encodings.looks_garbled, cells), None):
        notes.caution(
            "garbled_text",
            f"{note} Some of its text, such as {quoted(garbled, 30)}, does not look right, and "
            "was not understood. If it bears on who counts, set `encoding`.",
        )
    else:
        notes.add(note)
