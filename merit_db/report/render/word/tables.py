"""A Word table whose header repeats and whose rows do not split."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt
from docx.table import _Cell, _Row

from merit_db.report.content.words.blocks import Cell, Table, cell_text
from merit_db.report.render.columns import fit_columns
from merit_db.report.render.word.template import CELL, HEADER_CELL, TEXT_WIDTH, element
from merit_db.support.checks import plain_text

_MARGIN = 4  # in points, on each side of a cell
_SLACK = 1  # for the borders, and for rounding
_HEADER_FILL, _MARKED_FILL = "DDE8F3", "F1F5FA"
_ROWS_KEPT_TOGETHER = 20


def _style_id(document: Document, name: str, smaller: float | None) -> str:
    """Smaller type is a style too, so that the table takes on a template that it is pasted into."""
    styles = document.styles
    own_name = f"{name} {smaller:g} pt" if smaller else name
    if smaller and own_name not in styles:
        style = styles.add_style(own_name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = styles[name], Pt(smaller)
    return str(styles[own_name].style_id)


def _shade(cell: _Cell, fill: str) -> None:
    cell._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill=fill))


def _set_margins(properties: Any) -> None:
    margins = element("tblCellMar")
    for side in ("left", "right"):
        margins.append(element(side, w=str(_MARGIN * 20), type="dxa"))
    properties.insert_element_before(margins, "w:tblLook")


def add_table(document: Document, table: Table) -> None:
    """For a table that has headers."""
    usual = document.styles[CELL].font.size.pt
    margins = [2 * _MARGIN + _SLACK] * len(table.headers)
    size, widths = fit_columns(table, TEXT_WIDTH * 72, usual, margins)
    made = document.add_table(0, len(table.headers), "Table Grid")
    made.autofit = False
    _set_margins(made._tbl.tblPr)
    for column, width in zip(made.columns, widths, strict=True):
        column.width = Pt(width)
    is_numeric = cache(table.is_numeric)
    # By its identifier, as python-docx is slow to find a style by name.
    smaller = size if size < usual else None
    body, head = (_style_id(document, name, smaller) for name in (CELL, HEADER_CELL))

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
