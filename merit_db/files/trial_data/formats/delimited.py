"""CSV and TSV files: their encoding, their separator and their rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from merit_db.files.trial_data.cells import Row, is_empty, too_many_rows
from merit_db.support.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# The comma is last, so that it loses a tie: it also turns up in numbers and in prose.
_SEPARATORS = "\t;|,"
_DECLARED_SEPARATOR = re.compile(r'"?sep=([,;|\t:])"?[,;\t ]*\n', re.IGNORECASE)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_SAMPLE_CHARACTERS = 200_000
# A spreadsheet can save this many empty rows below the data.
_MOST_LINES = 2**20 + 1


class DelimitedText:
    sheets: tuple[str, ...] = ()
    hidden_sheets: tuple[str, ...] = ()

    def __init__(self, content: bytes) -> None:
        text, self.notes = _decode(content)
        text = re.sub(r"\r\r?\n?" if "\n" in text else r"\r", "\n", text)
        if text.count("\n") > _MOST_LINES:
            raise too_many_rows()
        if declared := _DECLARED_SEPARATOR.match(text):
            # Excel does not show this line, so it has no row number.
            self._separator, text = declared[1], text[declared.end() :]
        else:
            sample = text[:_SAMPLE_CHARACTERS]
            self._separator = max(_SEPARATORS, key=lambda mark: _regularity(sample, mark))
        # Strict parsing would reject a stray space after a closing quotation mark.
        self._text = re.sub(rf'"[ \xa0]+(?=[{self._separator}\n]|\Z)', '"', text)

    def rows(self, sheet: str | None, limit: int) -> list[Row]:
        return list(islice(self._parse(), limit))

    def _parse(self) -> Iterator[Row]:
        reader = csv.reader(
            io.StringIO(self._text), delimiter=self._separator, skipinitialspace=True, strict=True
        )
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


def _decode(content: bytes) -> tuple[str, tuple[str, ...]]:
    notes: tuple[str, ...] = ()
    encoding = _evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise _not_text() from error
        text = content.decode("cp1252", errors="replace")
        notes = ("The file is not UTF-8, so it was read as Windows-1252.",)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # Old exports end with Ctrl-Z.
    if _CONTROL_CHARACTER.search(text):
        raise _not_text()
    return text, notes


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for high_bytes, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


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
        "The file is damaged, or is not a CSV, TSV or xlsx file. Save it again as CSV or xlsx.",
    )
