"""The page that is signed: its empty boxes, and the room that its text leaves for a picture."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from docx.document import Document
from docx.enum.table import WD_ROW_HEIGHT_RULE
from docx.shared import Inches, Length

from merit_db.report.content.sections import Item, SignOff
from merit_db.report.content.words.blocks import Paragraph, RatePicture, Table, cell_text
from merit_db.report.render.word import template
from merit_db.report.render.word.tables import add_table

# In inches.
_BOX, _SIGNATURE, _LINE, _BETWEEN, _ROW, _GAP, _TITLE = 0.6, 0.28, 0.15, 0.06, 0.2, 0.19, 0.9
_SUBTITLE_LINE, _SUBTITLE_CHARACTERS = 0.22, 55
_FLATTEST = 0.72  # as a share of the height that a picture would like
# Of a line, in the wide font that stands in where Calibri is missing.
_CHARACTERS, _BOLD_CHARACTERS = 94, 82


def add_sign_off(document: Document, sign_off: SignOff) -> None:
    """One table, so that it stays in one piece."""
    width = len(sign_off.columns)
    empty = [""] * width
    rows = [empty, sign_off.columns, *[empty] * sign_off.signers]
    add_table(document, Table([sign_off.prompt, *empty[1:]], rows, highlighted=[1]))
    table = document.tables[-1]
    for column in table.columns:
        column.width = Inches(template.TEXT_WIDTH / width)
        for cell in column.cells:
            cell.width = column.width
    for row in table.rows[:2]:
        row.cells[0].merge(row.cells[-1])
        for spare in row.cells[0].paragraphs[1:]:
            spare._p.getparent().remove(spare._p)
    for row, inches in ((table.rows[1], _BOX), *((x, _SIGNATURE) for x in table.rows[3:])):
        row.height, row.height_rule = Inches(inches), WD_ROW_HEIGHT_RULE.AT_LEAST


def _inches_high(item: Item) -> float:
    if isinstance(item, Paragraph):
        each = _BOLD_CHARACTERS if item.tone in ("lead", "warning") else _CHARACTERS
        return math.ceil(len(item.text()) / each) * _LINE + _BETWEEN
    if isinstance(item, Table):
        rows = (item.headers, *item.rows)
        lengths = (sum(len(cell_text(cell)) + 3 for cell in row) for row in rows)
        return _GAP + sum(math.ceil(length / _CHARACTERS) for length in lengths) * _ROW
    if isinstance(item, SignOff):
        return _BOX + 2 * _ROW + item.signers * _SIGNATURE + _LINE
    return _BETWEEN


class SignedPage(NamedTuple):
    items: Sequence[Item]
    picture_inches: float


def signed_page(document: Document, subtitle: str, items: Sequence[Item]) -> SignedPage | None:
    """If these are to be signed. A picture that would be too flat goes after the signatures."""
    if not any(isinstance(item, SignOff) for item in items):
        return None
    page = document.sections[0]
    height = Length((page.page_height or 0) - (page.top_margin or 0) - (page.bottom_margin or 0))
    title = _TITLE + math.ceil(len(subtitle) / _SUBTITLE_CHARACTERS) * _SUBTITLE_LINE
    room = height.inches - title - sum(map(_inches_high, items))
    pictures = [item for item in items if isinstance(item, RatePicture)]
    wanted = sum(picture.inches_high for picture in pictures)
    if room >= _FLATTEST * wanted:
        return SignedPage(items, min(room, wanted))
    return SignedPage([*(x for x in items if not isinstance(x, RatePicture)), *pictures], wanted)
