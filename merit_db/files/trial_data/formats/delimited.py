"""CSV and TSV files: their separator and their rows, read a block at a time."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from merit_db.files.trial_data.cells import Row, is_empty
from merit_db.files.trial_data.formats import encodings
from merit_db.files.trial_data.formats.source import Source
from merit_db.support import progress
from merit_db.support.errors import InputError

# The comma is last, so that it loses a tie: it also turns up in numbers and in prose.
_SEPARATORS = "\t;|,"
_DECLARED_SEPARATOR = re.compile(r'"?sep=([,;|\t:])"?[,;\t ]*\n', re.IGNORECASE)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_BLOCK_CHARACTERS = 200_000
_LONGEST_LINE = 2**24


class DelimitedText(Source):
    is_delimited = True

    def __init__(self, file: Path, start: bytes, encoding: str | None) -> None:
        evident = encodings.evident_encoding(start)
        self._file, self._asked = file, None if evident else encoding
        self._encoding = evident or (encodings.codec_name(encoding) if encoding else "utf-8")
        if not (evident or encoding or encodings.is_utf8(file)):
            self._encoding, self.assumes_encoding = encodings.ASSUMED, True
        self._line_end = "\n" if b"\n" in start else "\r"
        sample = next(self._blocks(), "")
        if _CONTROL_CHARACTER.search(sample):
            raise _not_text()
        if declared := _DECLARED_SEPARATOR.match(sample):
            self._separator = declared[1]
        else:
            self._separator = max(_SEPARATORS, key=lambda mark: _regularity(sample, mark))
        self._declares_separator = bool(declared)
        self._space_after_quotation = re.compile(rf'"[ \xa0]+(?=[{self._separator}\n]|\Z)')

    def rows(self, sheet: str | None) -> Iterator[Row]:
        lines = chain.from_iterable(map(self._lines, self._blocks()))
        if self._declares_separator:
            next(lines)  # Excel does not show this line, so it has no row number.
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=True)
        number = last_line = 0
        try:
            for number, cells in enumerate(reader, start=1):
                if reader.line_num > last_line + 1 and _swallowed_rows(cells, self._separator):
                    raise _bad_quotation(number)
                last_line = reader.line_num
                if not is_empty(cells):
                    yield Row(number, cells)
        except csv.Error as error:
            raise _bad_quotation(number + 1) from error

    def _lines(self, block: str) -> Iterator[str]:
        # Strict parsing would reject a stray space after a closing quotation mark.
        return io.StringIO(self._space_after_quotation.sub('"', block) if '"' in block else block)

    def _blocks(self) -> Iterator[str]:
        """The text in whole lines, each ending in a plain line feed."""
        errors = "replace" if self.assumes_encoding else "strict"
        try:
            with self._file.open(
                encoding=self._encoding, errors=errors, newline=self._line_end
            ) as stream:
                while block := stream.read(_BLOCK_CHARACTERS):
                    progress.pulse()
                    rest = stream.readline(_LONGEST_LINE)
                    if len(rest) == _LONGEST_LINE or "\0" in block:
                        raise _not_text()
                    # Old exports end with Ctrl-Z.
                    block = (block + rest).lstrip("\ufeff").rstrip("\x1a")
                    if "\r" in block:
                        block = re.sub(r"\r\r?\n?" if "\n" in block else r"\r", "\n", block)
                    yield block
        except UnicodeError as error:
            raise (encodings.wrong_encoding(self._asked) if self._asked else _not_text()) from error


def _regularity(sample: str, separator: str) -> tuple[bool, int, int]:
    """Rank a separator by how many rows it splits into the same number of cells."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        for cells in csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True):
            widths[len(cells)] += 1
    ranks = [(width >= 3, rows, width) for width, rows in widths.items() if width > 1]
    return max(ranks, default=(False, 0, 0))


def _swallowed_rows(cells: list[str], separator: str) -> bool:
    """Whether two stray quotation marks in one column made a cell of the rows between them."""
    return len(cells) > 1 and any(
        "\n" in cell
        and cell.count(separator) == cell.count("\n") * (len(cells) - 1)
        and cell.rpartition("\n")[2].count(separator) == column
        for column, cell in enumerate(cells)
    )


def _bad_quotation(number: int) -> InputError:
    return InputError(
        "data",
        f"Row {number} has a stray quotation mark or a cell that is far too long. "
        "Correct it in a text editor, or save the table again as CSV or xlsx.",
    )


def _not_text() -> InputError:
    return InputError(
        "data",
        "The file is damaged, or is not in a format that can be read. Save it as CSV or xlsx.",
    )
