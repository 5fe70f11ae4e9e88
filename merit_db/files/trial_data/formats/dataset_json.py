"""CDISC Dataset-JSON, versions 1.0 and 1.1, and its NDJSON form.

The file is parsed a row at a time: ``json.load`` would need ten times its size in memory.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from merit_db.files.trial_data.cells import Row, as_text
from merit_db.files.trial_data.formats import encodings
from merit_db.files.trial_data.formats.source import MAX_ROWS, Source, too_many_rows
from merit_db.support import progress
from merit_db.support.errors import InputError

_ROW = "row"
_ROWS_KEYS, _COLUMNS_KEYS = ("rows", "itemData"), ("columns", "items")
_NOT_SPACE = re.compile(r"[^ \t\r\n]")
_BLOCK_CHARACTERS = 2**18
_LONGEST_VALUE = 2**24


class DatasetJson(Source):
    def __init__(self, file: Path, start: bytes, encoding: str | None) -> None:
        self._file = file
        self._encoding = encodings.evident_encoding(start) or encodings.codec_name(
            encoding or "utf-8"
        )
        columns = next((value for key, value in self._parts() if key in _COLUMNS_KEYS), None)
        try:
            self._names = [str(column["name"]) for column in columns or ()]
            self.labels = [str(column.get("label", "")) for column in columns or ()]
        except (TypeError, KeyError):
            raise _not_dataset_json() from None
        if not self._names:
            raise _not_dataset_json()

    def rows(self, sheet: str | None) -> Iterator[Row]:
        yield Row(0, self._names)
        width = len(self._names)
        number, promised, data_sets = 0, None, 0
        for key, value in self._parts():
            if key == _ROW:
                number += 1
                if not isinstance(value, list) or len(value) != width:
                    raise InputError(
                        "data", f"Row {number} does not have {width} values. Export the file again."
                    )
                cells = list(map(as_text, value))
                if any(cells):
                    yield Row(number, cells)
            elif key == "records" and isinstance(value, int):
                promised = value
                if promised > MAX_ROWS:
                    raise too_many_rows()
            elif key in _COLUMNS_KEYS and (data_sets := data_sets + 1) > 1:
                raise InputError(
                    "data", "The file holds several data sets. Export each to a file of its own."
                )
        if promised not in (None, number):
            raise InputError(
                "data",
                f"The file says that it has {promised:,} records, but has {number:,}. "
                "Copy or export it again.",
            )

    def _parts(self) -> Iterator[tuple[str, Any]]:
        """Each key with its value, and each row under the key ``_ROW``."""
        try:
            with self._file.open(encoding=self._encoding) as stream:
                scanner = _Scanner(stream)
                yield from _members(scanner)
                while scanner.peek():  # In NDJSON the rows follow, one on each line.
                    yield _ROW, scanner.value()
        except UnicodeError as error:
            raise encodings.wrong_encoding(self._encoding) from error
        except (ValueError, RecursionError) as error:
            raise _not_dataset_json() from error


class _Scanner:
    """Steps through JSON text while holding only a block of it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._text, self._at = stream, "", 0
        self._decode = json.JSONDecoder().raw_decode

    def _read_more(self) -> bool:
        progress.pulse()
        block = self._stream.read(_BLOCK_CHARACTERS)
        self._text, self._at = self._text[self._at :] + block, 0
        return bool(block)

    def peek(self) -> str:
        """The next character that is not a space, or nothing at the end."""
        while not (found := _NOT_SPACE.search(self._text, self._at)):
            self._at = len(self._text)
            if not self._read_more():
                return ""
        self._at = found.start()
        return found[0]

    def skip(self, character: str) -> None:
        if self.peek() != character:
            raise ValueError(f"{character} expected")
        self._at += 1

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = self._decode(self._text, self._at)
            except ValueError:
                if len(self._text) > _LONGEST_VALUE or not self._read_more():
                    raise
                continue
            length = end - self._at
            # A number at the end of the block may go on in the next.
            if end < len(self._text) or not self._read_more():
                self._at += length
                return value

    def entries(self, opening: str, closing: str) -> Iterator[None]:
        """Stop before each entry of a list or an object, for the caller to read it."""
        self.skip(opening)
        if self.peek() != closing:
            yield
            while self.peek() != closing:
                self.skip(",")
                yield
        self.skip(closing)


def _members(scanner: _Scanner) -> Iterator[tuple[str, Any]]:
    for _ in scanner.entries("{", "}"):
        key = scanner.value()
        scanner.skip(":")
        if key in _ROWS_KEYS:
            for _ in scanner.entries("[", "]"):
                yield _ROW, scanner.value()
        elif scanner.peek() == "{":  # Version 1.0 nests the data set three levels down.
            yield from _members(scanner)
        else:
            yield key, scanner.value()


def _not_dataset_json() -> InputError:
    return InputError(
        "data",
        "The file is damaged, or is JSON but not CDISC Dataset-JSON. "
        "Export it again, or save the table as CSV.",
    )
