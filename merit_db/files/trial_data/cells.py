"""Rows of text, as every file format is reduced to them, and how messages cite them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Protocol

from merit_db.support.errors import InputError

MAX_ROWS = 100_000
MAX_BYTES = 50 * 2**20
HEADER_SEARCH_ROWS = 50
# Leaves room for a title and a header, which are not yet told from data when a file is parsed.
MAX_PARSED_ROWS = MAX_ROWS + HEADER_SEARCH_ROWS

YES = frozenset({"y", "yes", "true"})
NO = frozenset({"n", "no", "false"})
# How R, SAS, pandas and databases write an empty cell.
MISSING = frozenset({"", "na", "n/a", "nan", "null", "."})

_PLAIN_CHARACTERS = {
    **dict.fromkeys([0xAD, *range(0x200B, 0x2010), *range(0x202A, 0x202F), 0x2060, 0xFEFF], ""),
    **{full_width: chr(full_width - 0xFEE0) for full_width in range(0xFF01, 0xFF5F)},
    ord("\N{MINUS SIGN}"): "-",
}
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?[Ee][+-][0-9]{2}")
_FORCED_TEXT = re.compile(r"""="([^"]*)"|'([^']*)""")
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,9})(?:[.,](?!000$)0+)?")
_MOST_LISTED = 8


@dataclass(slots=True)
class Row:
    """A row that is not empty. ``number`` is the one that a spreadsheet shows beside it."""

    number: int
    cells: list[str]
    hidden: bool = False
    merged: tuple[range, ...] = ()

    def text(self, column: int) -> str:
        return clean(self.cells[column]) if column < len(self.cells) else ""

    def filled(self) -> dict[int, str]:
        """The text of each cell that has any, by column."""
        return {column: text for column, cell in enumerate(self.cells) if (text := clean(cell))}


class Source(Protocol):
    """An open file. Delimited text has no sheets, and is read with ``sheet=None``."""

    sheets: tuple[str, ...]
    hidden_sheets: tuple[str, ...]
    notes: tuple[str, ...]

    def rows(self, sheet: str | None, limit: int) -> list[Row]:
        """The first ``limit`` rows that are not empty."""


def clean(text: str) -> str:
    """Undo stray spaces, odd characters, exponents and marks that force a number to be text."""
    if not text.isascii():
        # Not NFKC, which would turn 12 with a footnote mark into 121.
        text = unicodedata.normalize("NFC", text.translate(_PLAIN_CHARACTERS))
    text = " ".join(text.split())
    if forced := _FORCED_TEXT.fullmatch(text):
        return (forced[1] or forced[2] or "").strip()
    if _SCIENTIFIC.fullmatch(text):
        return f"{Decimal(text.replace(',', '.')).normalize():f}"
    return text


def is_empty(cells: Sequence[str]) -> bool:
    return not any(map(clean, cells))


def whole_number(text: str) -> int | None:
    """Read 24, 24.0 or 24,0, but not 24,000, which may be thousands."""
    match = _WHOLE_NUMBER.fullmatch(text)
    return int(match[1]) if match else None


def quoted(text: str, longest: int = 80) -> str:
    """Cite the user's text. A backtick in it would pass for the name of an input."""
    if len(text) > longest:
        text = text[: longest - 3] + "..."
    return '"' + text.replace("`", "'") + '"'


def listed(items: Sequence[str], most: int = _MOST_LISTED) -> str:
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def quoted_list(texts: Sequence[str], most: int = _MOST_LISTED) -> str:
    return listed([quoted(text) for text in texts], most)


def row_list(rows: Sequence[Row]) -> str:
    return ("row " if len(rows) == 1 else "rows ") + listed([str(row.number) for row in rows])


def too_many_rows() -> InputError:
    return InputError(
        "data", f"The file has more than {MAX_ROWS:,} rows. Save only this trial's patients."
    )


def too_large() -> InputError:
    return InputError(
        "data",
        f"The file holds more than {MAX_BYTES // 2**20} MB of data. "
        "Save a copy with only the rows and columns that are needed.",
    )
