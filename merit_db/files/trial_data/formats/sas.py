"""SAS data sets and transport files, through pyreadstat."""

from collections.abc import Collection, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

import pyreadstat

from merit_db.files.trial_data.cells import Row, as_text
from merit_db.files.trial_data.formats import encodings
from merit_db.files.trial_data.formats.source import MAX_ROWS, Source, too_many_rows
from merit_db.support import progress
from merit_db.support.errors import InputError

_RECORD_BYTES = 80
_MEMBER_HEADER = b"HEADER RECORD*******MEMB"
# The first read is short, because it is often the only one.
_FIRST_ROWS = 300
_CELLS_AT_ONCE = 2_000_000


class SasFile(Source):
    def __init__(self, file: Path, encoding: str | None, *, transport: bool) -> None:
        self._file, self._asked, self._transport = file.absolute(), encoding, transport
        self._encoding = encodings.codec_name(encoding) if encoding else None
        if transport:
            _check_records(file)
        _, about = self._read(metadataonly=True)
        if (about.number_rows or 0) > MAX_ROWS:
            raise too_many_rows()
        self._names: list[str] = about.column_names
        self.labels = [label or "" for label in about.column_labels]

    def rows(self, sheet: str | None, columns: Collection[int] | None = None) -> Iterator[Row]:
        yield Row(0, self._names)
        wanted = self._names if columns is None else [self._names[at] for at in sorted(columns)]
        done, step = 0, _FIRST_ROWS
        while wanted:
            progress.pulse()
            values, _ = self._read(usecols=wanted, row_offset=done, row_limit=step)
            texts = [
                map(as_text, values[name]) if name in values else repeat("") for name in self._names
            ]
            for number, cells in enumerate(zip(*texts, strict=False), start=done + 1):
                if any(cells):
                    yield Row(number, list(cells))
            if len(values[wanted[0]]) < step:
                return
            done, step = done + step, _CELLS_AT_ONCE // len(wanted)

    def _read(self, **part: Any) -> tuple[Any, Any]:
        read: Any = pyreadstat.read_xport if self._transport else pyreadstat.read_sas7bdat
        # pyreadstat takes iconv's names for encodings, not Python's.
        encoding = self._encoding and self._encoding.upper().replace("_", "-")
        try:
            values, about = read(self._file, output_format="dict", encoding=encoding, **part)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
            about_text = isinstance(error, UnicodeError) or "encoding" in str(error)
            if not (about_text or "character set" in str(error)):
                raise _damaged() from error
            if self._encoding:
                raise encodings.wrong_encoding(self._asked or "Windows-1252") from error
            # A transport file does not say which encoding it has.
            self._encoding, self.assumes_encoding = encodings.ASSUMED, True
            return self._read(**part)
        except OverflowError:  # A number under a date format that is no date.
            if part.get("disable_datetime_conversion"):
                raise _damaged() from None
            return self._read(**part, disable_datetime_conversion=True)
        return values, about


def _check_records(file: Path) -> None:
    """pyreadstat reads a cut file as fewer rows, and a second data set as more."""
    if file.stat().st_size % _RECORD_BYTES:
        raise _damaged()
    members = 0
    with file.open("rb") as stream:
        while block := stream.read(_RECORD_BYTES * 2**14):
            progress.pulse()
            members += block.count(_MEMBER_HEADER)
    if members > 1:
        raise InputError(
            "data", f"The file holds {members} data sets. Export each to a file of its own."
        )


def _damaged() -> InputError:
    return InputError(
        "data",
        "The SAS file is damaged or cut short. Copy it again, or export it as CSV, for example "
        "with PROC EXPORT and DBMS=CSV.",
    )
