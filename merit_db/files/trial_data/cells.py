"""Rows of text, as every file format is reduced to them, and how messages cite them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from string import ascii_lowercase

from merit_db.support.wording import listed, shortened

# How R, SAS, pandas and databases write an empty cell.
MISSING = frozenset({"", "na", "n/a", "nan", "null", ".", "<na>"})
# SAS and Stata have these for a value that is missing for a reason, such as "not done".
_SPECIAL_MISSING = frozenset(f".{letter}" for letter in f"_{ascii_lowercase}")
_DECLARED_MISSING = "<missing "
MOST_LISTED = 8

_PLAIN_CHARACTERS = {
    **dict.fromkeys([0xAD, *range(0x200B, 0x2010), *range(0x202A, 0x202F), 0x2060, 0xFEFF], ""),
    **dict.fromkeys([*range(0x09), *range(0x0E, 0x1C)], ""),
    **{full_width: chr(full_width - 0xFEE0) for full_width in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(range(0xD800, 0xE000), "\N{REPLACEMENT CHARACTER}"),
    ord("\N{MINUS SIGN}"): "-",
}
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?[Ee][+-][0-9]{2}")
_FORCED_TEXT = re.compile(r"""="([^"]*)"|'([^']*)""")
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,9})(?:[.,](?!000$)0+)?")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE_OR_TIME = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{2,4}}([ T].*:.*)?|\d\d?-{_MONTH}(-\d+)?|\d\d?{_MONTH}\d{{2,4}}"
    rf"|{_MONTH}-\d+|.*\d:\d\d:\d\d",
    re.IGNORECASE,
)


@dataclass(slots=True)
class Row:
    """A row that is not empty. ``number`` is the one that a spreadsheet shows beside it.

    Where a format keeps its column names apart from its rows, they are row 0.
    """

    number: int
    cells: list[str]
    hidden: bool = False
    merged: tuple[range, ...] = ()

    def text(self, column: int) -> str:
        return clean(self.cells[column]) if column < len(self.cells) else ""

    def texts(self) -> list[str]:
        return [cell and clean(cell) for cell in self.cells]

    def filled(self) -> dict[int, str]:
        """The text of each cell that has any, by column."""
        return {at: text for at, cell in enumerate(self.cells) if cell and (text := clean(cell))}


def clean(text: str) -> str:
    """Undo stray spaces, odd characters, exponents and marks that force a number to be text."""
    if not (text.isascii() and text.isprintable()):
        # Not NFKC, which would turn 12 with a footnote mark into 121.
        text = unicodedata.normalize("NFC", text.translate(_PLAIN_CHARACTERS))
    text = " ".join(text.split())
    if text.startswith(("=", "'")) and (forced := _FORCED_TEXT.fullmatch(text)):
        return (forced[1] or forced[2] or "").strip()
    if text[-4:-3] in "Ee" and _SCIENTIFIC.fullmatch(text):
        return f"{Decimal(text.replace(',', '.')).normalize():f}"
    return text


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """In lower case and without accents, for comparing with known words."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def as_text(value: object) -> str:
    """A value from Python, SAS or JSON, as a spreadsheet would show it."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if value != value else f"{value:.15g}"
    text = str(value)
    # By their text, because numpy and pandas have types of their own for each of these.
    if text in ("None", "<NA>", "NaT", "nan"):
        return ""
    return text.upper() if text in ("True", "False") else text


def short_float(value: object) -> str:
    """In 32 bits, 0.1 is 0.100000001490116."""
    text = as_text(value)
    return text and as_text(float(f"{float(text):.7g}"))


def is_empty(cells: Sequence[str]) -> bool:
    starts_plainly = bool(cells) and cells[0][:1].isalnum()  # Most rows do, and need no cleaning.
    return not (starts_plainly or any(map(clean, filter(None, cells))))


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING or (text[0] in ".<" and is_special_missing(text))


def is_special_missing(text: str) -> bool:
    return text.lower() in _SPECIAL_MISSING or text.startswith(_DECLARED_MISSING)


def declared_missing(text: str) -> str:
    """A value that its file declares to be missing, as SPSS may do with 9."""
    return f"{_DECLARED_MISSING}{text}>"


def is_date(text: str) -> bool:
    return bool(_DATE_OR_TIME.fullmatch(text))


def whole_number(text: str) -> int | None:
    """Read 24, 24.0 or 24,0, but not 24,000, which may be thousands."""
    match = _WHOLE_NUMBER.fullmatch(text)
    return int(match[1]) if match else None


def quoted(text: str, longest: int = 80) -> str:
    """Cite the user's text. A backtick in it would pass for the name of an input."""
    return '"' + shortened(text, longest).replace("`", "'") + '"'


def quoted_list(texts: Iterable[str], most: int = MOST_LISTED) -> str:
    return listed([quoted(text) for text in texts], most)


def row_list(numbers: Sequence[int], word: str = "row") -> str:
    return f"{word if len(numbers) == 1 else word + 's'} {listed(numbers, MOST_LISTED)}"
