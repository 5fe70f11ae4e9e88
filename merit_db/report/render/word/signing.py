"""The page that is signed: its empty boxes, and the room that its text leaves for a picture."""

import math
from collections.abc import Sequence

from docx.document import Document
from docx.enum.table import WD_ROW_HEIGHT_RULE
from docx.shared import Inches, Length

from merit_db.report.content.sections import Item, SignOff
from merit_db.report.content.words.blocks import Paragraph, Table, cell_text
from merit_db.report.render.word import template
from merit_db.report.render.word.tables import add_table

# In inches.
_BOX, _SIGNATURE, _LINE, _BETWEEN, _ROW, _CAPTION, _TITLE = 0.7, 0.3, 0.15, 0.06, 0.2, 0.36, 1.3
_LEAST_PICTURE = 1.2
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
        return _CAPTION + sum(math.ceil(length / _CHARACTERS) for length in lengths) * _ROW
    if isinstance(item, SignOff):
        return _BOX + 2 * _ROW + item.signers * _SIGNATURE + _LINE
    return _CAPTION


def room_for_picture(document: Document, items: Sequence[Item]) -> float:
    """In inches, if these are to fit on the first page. Too much text runs on to a second."""
    page = document.sections[0]
    height = Length((page.page_height or 0) - (page.top_margin or 0) - (page.bottom_margin or 0))
    return max(_LEAST_PICTURE, height.inches - _TITLE - sum(map(_inches_high, items)))
