"""SAS data sets and transport files."""

import mmap
from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import pyreadstat

from merit_db.files.trial_data.formats.statistical import StatisticalFile
from merit_db.support import progress
from merit_db.support.errors import InputError

_RECORD_BYTES = 80
_MEMBER_HEADER = b"HEADER RECORD*******MEMB"
_ROWS_HEADER = b"HEADER RECORD*******OBS"
# In a transport file, the first byte of a missing number says which kind it is.
_SPECIAL_MISSING = {ord(letter): f".{letter}" for letter in f"_{ascii_uppercase}"}


class SasDataSet(StatisticalFile):
    program = "SAS"
    how_to_export = "PROC EXPORT and DBMS=CSV"

    def _call(self, **options: Any) -> tuple[Any, Any]:
        read: Any = pyreadstat.read_sas7bdat
        values, about = read(self._file, user_missing=True, **options)
        return values, about


class SasTransport(SasDataSet):
    def __init__(self, file: Path, encoding: str | None) -> None:
        self._check_records(file)
        super().__init__(file, encoding)
        widths = (self._about.variable_storage_width[name] for name in self._names)
        *starts, self._row_bytes = accumulate(widths, initial=0)
        self._starts = dict(zip(self._names, starts, strict=True))

    def _call(self, **options: Any) -> tuple[Any, Any]:
        read: Any = pyreadstat.read_xport
        values, about = read(self._file, **options)
        return values, about

    def _texts(self, name: str, values: Sequence[Any], first_row: int) -> Iterable[str]:
        """pyreadstat gives every missing number alike here, so its kind is taken from the file."""
        texts = list(super()._texts(name, values, first_row))
        if self._about.readstat_variable_types[name] == "string" or all(texts):
            return texts
        with (
            self._file.open("rb") as stream,
            mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content,
        ):
            start = content.find(_ROWS_HEADER) + _RECORD_BYTES + self._starts[name]
            start += first_row * self._row_bytes
            kinds = content[start : start + len(texts) * self._row_bytes : self._row_bytes]
        return [x or _SPECIAL_MISSING.get(kind, "") for x, kind in zip(texts, kinds, strict=True)]

    def _check_records(self, file: Path) -> None:
        """pyreadstat reads a cut file as fewer rows, and a second data set as more."""
        if file.stat().st_size % _RECORD_BYTES:
            raise self._damaged()
        members = 0
        with file.open("rb") as stream:
            while block := stream.read(_RECORD_BYTES * 2**14):
                progress.pulse()
                members += block.count(_MEMBER_HEADER)
        if members > 1:
            raise InputError(
                "data", f"The file holds {members} data sets. Export each to a file of its own."
            )
