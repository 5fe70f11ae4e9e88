"""Sharing a page's width among a table's columns, so that no word or number is broken.

We cannot know which font the reader has. Text is measured in DejaVu Sans, which usually stands in
for a missing font, and is wider than Calibri and Arial.
"""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from merit_db.report.content.words.blocks import Table, cell_text

# In ems, plain and bold, rounded up. Any other character counts as the widest.
_WIDTHS = {
    "'ijl": (0.28, 0.35),
    " ,.IJ": (0.32, 0.38),
    "/\\|:;-f": (0.37, 0.44),
    "!()[]rt": (0.42, 0.5),
    '"*?_`csz\N{EN DASH}': (0.55, 0.6),
    "FLTaekovxy": (0.62, 0.69),
    "$0123456789E": (0.64, 0.7),
    "PSYbdghnpqu{}": (0.64, 0.74),
    "ABCKRVXZ": (0.7, 0.78),
    "&DGHNOQU": (0.79, 0.88),
    "#+<=>^~w\N{LESS-THAN OR EQUAL TO}\N{GREATER-THAN OR EQUAL TO}": (0.84, 0.93),
    "%@M": (1.0, 1.01),
}
_WIDEST = (1.0, 1.11)
_BY_CHARACTER = {x: widths for characters, widths in _WIDTHS.items() for x in characters}

# In ems. A longer word, such as a file's hash, is not worth smaller type for the whole table.
_LONGEST_WORD = 16
_LONGEST_LINE, _LONGEST_HEADER = 36, 9
_SHORT_CELL, _SHORT_HEADER = 16, 8  # in characters: these read best on one line
_SMALLEST_TYPE, _TYPE_STEP = 6, 0.5


def ems(text: str, *, bold: bool = False) -> float:
    letters = (x for x in unicodedata.normalize("NFD", text) if not unicodedata.combining(x))
    return sum(_BY_CHARACTER.get(letter, _WIDEST)[bold] for letter in letters)


class Columns(NamedTuple):
    """In points."""

    type_size: float
    widths: list[float]


def _wishes(table: Table, column: int) -> tuple[float, ...]:
    """In ems, by urgency: room for usual words, for all words, for short cells, and for all."""
    cells = {(cell_text(x[column]), i in table.highlighted) for i, x in enumerate(table.rows)}
    header = table.headers[column] if table.headers else ""

    def widest(texts: Iterable[tuple[str, bool]]) -> float:
        return max((ems(text, bold=bold) for text, bold in texts), default=0)

    word = widest((x, bold) for text, bold in (*cells, (header, True)) for x in text.split(" "))
    short = max(word, widest(cell for cell in cells if len(cell[0]) <= _SHORT_CELL))
    if len(header) <= _SHORT_HEADER:
        short = max(short, ems(header, bold=True))
    lines = min(widest(cells), _LONGEST_LINE), min(ems(header, bold=True), _LONGEST_HEADER)
    return min(word, _LONGEST_WORD), word, short, max(short, *lines)


def fit_columns(table: Table, room: float, type_size: float, margins: Sequence[float]) -> Columns:
    """The type shrinks until the words fit. ``margins`` is what each column needs beside text."""
    wishes = list(zip(*(_wishes(table, x) for x in range(len(margins))), strict=True))
    for_text = room - sum(margins)
    while type_size > _SMALLEST_TYPE and sum(wishes[0]) * type_size > for_text:
        type_size -= _TYPE_STEP
    steps = [
        [wish * type_size + margin for wish, margin in zip(step, margins, strict=True)]
        for step in wishes
    ]
    # Each wish is granted to every column before the next, and the last that is reached in part.
    steps = [[0.0] * len(margins), *steps, [width + room for width in steps[-1]]]
    less, more = next(pair for pair in pairwise(steps) if sum(pair[1]) >= room)
    share = (room - sum(less)) / (sum(more) - sum(less))
    return Columns(type_size, [x + share * (y - x) for x, y in zip(less, more, strict=True)])
