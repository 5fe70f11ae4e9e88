"""Laying a document out as a workbook, a sheet for each section, and saving it safely."""

import io

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils.indexed_list import IndexedList

from merit_db.model.values.paper import Paper
from merit_db.report.content.design.calculator import Calculator
from merit_db.report.content.design.charts import Chart
from merit_db.report.content.sections import (
    PROGRAM,
    Document,
    MainTable,
    PairGrid,
    Section,
    SignOff,
    Together,
)
from merit_db.report.render.workbook import style
from merit_db.report.render.workbook.calculator import add_calculator
from merit_db.report.render.workbook.native_charts import add_chart
from merit_db.report.render.workbook.page import BODY, HEADER, Page, Span
from merit_db.report.render.workbook.style import CellStyle, Styler
from merit_db.support.writing import PathLike, check_destination, write_bytes, write_error

_CELL = CellStyle(8, align="center", valign="center", border="box")
_AXIS = _CELL._replace(bold=True, fill="E7E6E6")
_FILLS = ("", style.HALF_TINT, "BDD3EA")  # by how many doses pass
_CELL_WIDTH, _MARGIN = 27, 99


def add_grid(page: Page, grid: PairGrid) -> None:
    table = grid.table
    edges = [_MARGIN + _CELL_WIDTH * column for column in range(len(table.headers))]
    labelled = 2 * _CELL_WIDTH + 18
    page.row([Span(_MARGIN, edges[-1], grid.column_title, _AXIS)], keep_with_next=True)
    counts = [
        Span(x, x + _CELL_WIDTH, int(n), _AXIS)
        for x, n in zip(edges, table.headers[1:], strict=False)
    ]
    page.row(counts, keep_with_next=True)
    for index, (count, *codes) in enumerate(table.rows):
        spans = [Span(0, labelled, grid.row_title, _AXIS, len(table.rows))] if index == 0 else []
        spans.append(Span(labelled, _MARGIN, count, _AXIS))
        spans += [
            Span(x, x + _CELL_WIDTH, code, _CELL._replace(fill=_FILLS[grid.passing[code]]))
            for x, code in zip(edges, codes, strict=False)
        ]
        page.row(spans, keep_with_next=index + 1 < len(table.rows))
    page.gap(8)


_BOX_HEIGHT, _SIGNATURE_HEIGHT = 60, 24


def _add_sign_off(page: Page, sign_off: SignOff) -> None:
    step = page.width / len(sign_off.columns)
    edges = [(step * x, step * (x + 1)) for x in range(len(sign_off.columns))]
    header, box = HEADER._replace(border="box"), BODY._replace(border="box")
    page.gap(8)
    page.row([Span(0, page.width, sign_off.prompt, header)], keep_with_next=True)
    page.row([Span(0, page.width, "", box)], keep_with_next=True, least=_BOX_HEIGHT)
    names = zip(edges, sign_off.columns, strict=True)
    page.row([Span(*edge, name, header) for edge, name in names], keep_with_next=True)
    for signer in range(1, sign_off.signers + 1):
        line = [Span(*edge, "", box) for edge in edges]
        page.row(line, keep_with_next=signer < sign_off.signers, least=_SIGNATURE_HEIGHT)


_CHART_HEIGHTS = {"wide": 230, "narrow": 200}  # in points


def _lay_out(page: Page, section: Section) -> None:
    for item in section.items:
        if isinstance(item, Together):
            page.add(item.blocks, keep_together=True)
        elif isinstance(item, MainTable):
            page.table(item.table, main=True)
        elif isinstance(item, PairGrid):
            add_grid(page, item)
        elif isinstance(item, SignOff):
            _add_sign_off(page, item)
        elif isinstance(item, Chart):
            add_chart(page, item, _CHART_HEIGHTS["wide" if section.wide else "narrow"])
        else:
            page.add([item])
    page.finish(one_page=section.single_page)


def new_book() -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = PROGRAM
    # Columns are measured in digits of the default font. With the cells' own font as the default,
    # they widen along with the text where another font stands in.
    font = Font(style.FONT, CellStyle().size)
    book._fonts = IndexedList([font])  # type: ignore[attr-defined]
    book._named_styles["Normal"].font = font  # type: ignore[attr-defined]
    return book


def write_workbook(path: PathLike, document: Document, paper: Paper, *, overwrite: bool) -> None:
    book, styler = new_book(), Styler()
    for section in document.sections:
        if isinstance(section, Calculator):
            add_calculator(book, styler, section, document.subtitle)
        else:
            title = section.title or section.name
            page = Page(book, styler, section.name, title, document.subtitle, wide=section.wide)
            _lay_out(page, section)
    save_book(path, book, paper, overwrite=overwrite)


def save_book(path: PathLike, book: Workbook, paper: Paper, *, overwrite: bool) -> None:
    target = check_destination(path, overwrite)
    for sheet in book:
        sheet.page_setup.paperSize = (
            sheet.PAPERSIZE_LETTER if paper == "letter" else sheet.PAPERSIZE_A4
        )
    content = io.BytesIO()
    try:
        book.save(content)  # openpyxl writes temporary files of its own
    except OSError as error:
        raise write_error(target, error) from error
    write_bytes(target, content.getvalue(), overwrite)
