"""A Word table whose header repeats and whose rows do not split."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from docx.document import Document
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt
from docx.table import _Cell, _Row

from merit_db.report.content.words.blocks import Cell, Table, cell_text
from merit_db.report.render.word.template import CELL, HEADER_CELL, TEXT_WIDTH, element
from merit_db.support.checks import plain_text

# In points: a character of the table's type, and the margin on each side of a cell.
_CHARACTER, _MARGIN = 4.9, 4
_LONGEST_WORD, _LONGEST_LINE, _SHORT = 20, 60, 16  # in characters
_HEADER_FILL, _MARKED_FILL = "DDE8F3", "F1F5FA"
_ROWS_KEPT_TOGETHER = 20


def _widths(table: Table) -> list[float]:
    """In points. Words stay whole, and the room that is left goes to the longest cells."""
    least, most = [], []
    for header, *cells in zip(table.headers, *table.rows, strict=True):
        texts = [cell_text(cell) for cell in cells]
        pieces = [x for text in texts for x in ([text] if len(text) <= _SHORT else text.split())]
        word = max(map(len, ["", *pieces, *str(header).split()]))
        line = max(word, *map(len, texts), min(len(str(header)), _SHORT))
        least.append(min(word, _LONGEST_WORD) * _CHARACTER + 2 * _MARGIN)
        most.append(min(line, _LONGEST_LINE) * _CHARACTER + 2 * _MARGIN)
    room = TEXT_WIDTH * 72
    if not sum(least) < room < sum(most):
        widths = most if sum(most) <= room else least
        return [width * room / sum(widths) for width in widths]
    share = (room - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _shade(cell: _Cell, fill: str) -> None:
    cell._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill=fill))


def _set_margins(properties: Any) -> None:
    margins = element("tblCellMar")
    for side in ("left", "right"):
        margins.append(element(side, w=str(_MARGIN * 20), type="dxa"))
    properties.insert_element_before(margins, "w:tblLook")


def add_table(document: Document, table: Table) -> None:
    """For a table that has headers."""
    made, widths = document.add_table(0, len(table.headers), "Table Grid"), _widths(table)
    made.autofit = False
    _set_margins(made._tbl.tblPr)
    for column, width in zip(made.columns, widths, strict=True):
        column.width = Pt(width)
    is_numeric = cache(table.is_numeric)
    # By its identifier, as python-docx is slow to find a style by name.
    body, head = (document.styles[name].style_id for name in (CELL, HEADER_CELL))

    def add_row(values: Sequence[Cell], style: str, fill: str, keep_with_next: bool) -> _Row:
        row: _Row = made.add_row()
        row._tr.get_or_add_trPr().append(element("cantSplit"))
        for column, (cell, value) in enumerate(zip(row.cells, values, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.add_run(plain_text(cell_text(value)))
            if keep_with_next:
                paragraph.paragraph_format.keep_with_next = True
            if is_numeric(column):
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if fill:
                _shade(cell, fill)
        return row

    header = add_row(table.headers, head, _HEADER_FILL, keep_with_next=True)
    header._tr.get_or_add_trPr().append(element("tblHeader"))
    for cell in header.cells:
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
    is_short = len(table.rows) <= _ROWS_KEPT_TOGETHER
    for index, values in enumerate(table.rows):
        following = table.rows[index + 1 : index + 2]
        stays = bool(following) and (is_short or following[0][0] is None)
        marked = index in table.highlighted
        add_row(values, head if marked else body, _MARKED_FILL if marked else "", stays)
