"""Laying a report out on a sheet, as a printable document.

Every table has its own column widths. The sheet's columns are the union of their edges, and a
cell is merged across the columns that it spans.
"""

import io
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.drawing.image import Image
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Paragraph,
    RatePicture,
    Schema,
    Stage,
    Table,
    cell_text,
)
from merit_db.report.render.columns import ems, fit_columns
from merit_db.report.render.workbook import style
from merit_db.report.render.workbook.style import CellStyle, Styler, set_up_printing, text_height

_SNAP = 4.5


def _snapped(widths: Sequence[float]) -> list[tuple[float, float]]:
    """Edges on a coarse grid, so that tables share columns where they can."""
    return list(pairwise(round(edge / _SNAP) * _SNAP for edge in accumulate(widths, initial=0.0)))


def _fitted(table: Table, room: float) -> tuple[list[CellStyle], list[tuple[float, float]]]:
    """The style and the edges of each column."""
    cell_styles = [
        BODY._replace(align="right" if table.is_numeric(column) else "left")
        for column in range(len(table.rows[0]))
    ]
    margins = [style.padding(x) + _SNAP for x in cell_styles]
    size, widths = fit_columns(table, room, BODY.size, margins)
    if not table.headers:  # a list of facts, whose values start beside their names
        name = max(ems(cell_text(row[0])) for row in table.rows) * size + margins[0]
        widths[0] = min(name, room / 2)
        widths[1] = room - widths[0]
    return [x._replace(size=size) for x in cell_styles], _snapped(widths)


# In points. These fit inside the margins of both A4 and Letter.
_PORTRAIT, _LANDSCAPE = (504, 675), (702, 490)
_POINTS_PER_CHARACTER = 5.25  # the unit of column widths
_PICTURE_INCHES, _PIXELS_PER_INCH = 6.4, 96
_SMALLEST_SCALE = 0.7  # to which a sheet is shrunk to print on one page
_TALLEST_ROW = 409
_ROWS_KEPT_TOGETHER = 20

_TONES = {
    "plain": CellStyle(),
    "lead": CellStyle(11, bold=True),
    "note": CellStyle(9, colour=style.MUTED),
    "warning": CellStyle(bold=True, colour=style.WARNING),
    "placeholder": CellStyle(fill=style.HIGHLIGHT),
}
_STAGE = CellStyle(9.5, fill=style.HALF_TINT, align="center")
_BETWEEN_ARMS = 9
BODY = CellStyle(9.5, border="below")
HEADER = BODY._replace(bold=True, fill=style.TINT, valign="bottom")


class Span(NamedTuple):
    left: float
    right: float
    value: Cell
    cell_style: CellStyle
    rows: int = 1


class _Row(NamedTuple):
    spans: Sequence[Span]
    height: float
    keep_with_next: bool


def _in_parts(table: Table) -> list[Table]:
    """A sheet repeats one header in print. Other long tables are cut up, each part with its own."""
    if len(table.rows) <= _ROWS_KEPT_TOGETHER or not table.headers or table.highlighted:
        return [table]
    starts = [0]
    for index, cells in enumerate(table.rows):
        if index - starts[-1] >= _ROWS_KEPT_TOGETHER - 4 and cells[0] is not None:
            starts.append(index)
    edges = pairwise([*starts, len(table.rows)])
    return [Table(table.headers, table.rows[start:end]) for start, end in edges]


class Page:
    def __init__(
        self,
        book: Workbook,
        styler: Styler,
        name: str,
        title: str,
        subtitle: str,
        *,
        wide: bool = False,
    ) -> None:
        self.sheet: Worksheet = book.create_sheet(name)
        self.styler = styler
        self.width, self._page_height = _LANDSCAPE if wide else _PORTRAIT
        self._wide = wide
        self._rows: list[_Row] = []
        self._after_layout: list[Callable[[], None]] = []
        self._columns: dict[float, int] = {}
        self.text(title, CellStyle(15, bold=True, colour=style.ACCENT), keep_with_next=True)
        self.text(subtitle, CellStyle(colour=style.MUTED), keep_with_next=True)
        self.gap(4, keep_with_next=True)
        self._repeated = (1, 3)

    @property
    def next_row(self) -> int:
        return len(self._rows) + 1

    @property
    def last_column(self) -> int:
        """Known only once the page is laid out."""
        return len(self._columns) - 1

    def after_layout(self, action: Callable[[], None]) -> None:
        self._after_layout.append(action)

    def row(self, spans: Sequence[Span], *, keep_with_next: bool = False, least: float = 0) -> None:
        heights = (
            text_height(cell_text(x.value), x.right - x.left, x.cell_style) / x.rows for x in spans
        )
        self._rows.append(_Row(spans, min(_TALLEST_ROW, max(least, *heights, 0)), keep_with_next))

    def gap(self, height: float = 6, *, keep_with_next: bool = False) -> None:
        self._rows.append(_Row([], height, keep_with_next))

    def text(self, text: str, cell_style: CellStyle, *, keep_with_next: bool = False) -> None:
        self.row([Span(0, self.width, text, cell_style)], keep_with_next=keep_with_next)

    def add(self, blocks: Sequence[Block], *, keep_together: bool = False) -> None:
        for block in blocks:
            if isinstance(block, Heading):
                size = 10 if block.minor else 11.5
                cell_style = CellStyle(size, bold=True, colour=style.ACCENT, valign="bottom")
                self.row(
                    [Span(0, self.width, block.text, cell_style)], keep_with_next=True, least=22
                )
            elif isinstance(block, Paragraph):
                self.text(block.text(), _TONES[block.tone], keep_with_next=keep_together)
                self.gap(4, keep_with_next=keep_together)
            elif isinstance(block, RatePicture):
                self._picture(block)
            elif isinstance(block, Schema):
                self._schema(block)
            else:
                for part in _in_parts(block):
                    self.table(part)

    def _stages(self, stages: Sequence[Stage]) -> None:
        """Side by side, each a shaded box."""
        step = (self.width + _BETWEEN_ARMS) / len(stages)
        edges = [
            (round(x * step), round((x + 1) * step) - _BETWEEN_ARMS) for x in range(len(stages))
        ]
        for line, cell_style in enumerate((_STAGE._replace(bold=True, fill=style.TINT), _STAGE)):
            spans = [
                Span(*edge, x[line], cell_style) for edge, x in zip(edges, stages, strict=True)
            ]
            self.row(spans, keep_with_next=True)

    def _schema(self, schema: Schema) -> None:
        self._stages([schema.start])
        for stages in (schema.arms, *([look] for look in schema.looks), [schema.end]):
            self.text("\N{DOWNWARDS ARROW}", _STAGE._replace(fill=""))
            self._stages(stages)
        self.gap(8)
        if schema.timeline:
            self.table(schema.timeline.as_table())

    def _picture(self, rates: RatePicture) -> None:
        from merit_db.report.render.figures import picture  # slow to import, and seldom needed

        inches = _PICTURE_INCHES, rates.inches_high
        image = Image(io.BytesIO(picture(rates, inches=inches)))
        image.width, image.height = (round(x * _PIXELS_PER_INCH) for x in inches)
        self.sheet.add_image(image, f"A{self.next_row}")
        self.gap(rates.inches_high * 72 + 6)

    def table(self, table: Table, *, main: bool = False) -> None:
        """The header of the ``main`` table is frozen on screen and repeated in print."""
        cell_styles, edges = _fitted(table, self.width)
        if main:
            self._repeated = (self.next_row, self.next_row)
        if table.headers:
            headers = [HEADER._replace(size=x.size, align=x.align) for x in cell_styles]
            spans = [
                Span(*edge, text, cell_style)
                for edge, text, cell_style in zip(edges, table.headers, headers, strict=True)
            ]
            self.row(spans, keep_with_next=True)
        else:
            cell_styles[0] = cell_styles[0]._replace(colour=style.MUTED)
        for index, cells in enumerate(table.rows):
            marked = index in table.highlighted
            spans = []
            for column, (edge, cell, cell_style) in enumerate(
                zip(edges, cells, cell_styles, strict=True)
            ):
                if cell is not None:
                    end = index + 1
                    while end < len(table.rows) and table.rows[end][column] is None:
                        end += 1
                    cell_style = (
                        cell_style._replace(bold=True, fill=style.HALF_TINT)
                        if marked
                        else cell_style
                    )
                    spans.append(Span(*edge, cell, cell_style, end - index))
            following = table.rows[index + 1 : index + 2]
            short = len(table.rows) <= _ROWS_KEPT_TOGETHER and not main
            self.row(spans, keep_with_next=bool(following) and (short or following[0][0] is None))
        self.gap(8)

    def _write_cells(self) -> None:
        edges = sorted({edge for row in self._rows for span in row.spans for edge in span[:2]})
        self._columns = {edge: column for column, edge in enumerate(edges, 1)}
        for column, (left, right) in enumerate(pairwise(edges), 1):
            letter = get_column_letter(column)
            self.sheet.column_dimensions[letter].width = (right - left) / _POINTS_PER_CHARACTER
        for number, row in enumerate(self._rows, 1):
            for span in row.spans:
                self._write_span(number, span)

    def _write_span(self, row: int, span: Span) -> None:
        first, last = self._columns[span.left], self._columns[span.right] - 1
        bottom = row + span.rows - 1
        self.styler.write(self.cell(row, first), span.value, span.cell_style)
        if (row, first) != (bottom, last):
            self.sheet.merged_cells.ranges.add(CellRange(None, first, row, last, bottom))
            # A border is drawn only where the cells under the merge have it too.
            for column in (
                range(first + (row == bottom), last + 1) if span.cell_style.border else ()
            ):
                self.styler.apply(self.cell(bottom, column), span.cell_style)

    def cell(self, row: int, column: int) -> SheetCell:
        cell = self.sheet.cell(row, column)
        assert isinstance(cell, SheetCell)
        return cell

    def _heights(self) -> list[float]:
        heights = [row.height for row in self._rows]
        for index, row in enumerate(self._rows):
            for span in row.spans:
                needed = text_height(cell_text(span.value), span.right - span.left, span.cell_style)
                for spanned in range(index + 1, index + span.rows):
                    heights[spanned] = max(heights[spanned], needed / span.rows)
        return heights

    def _break_pages(self, heights: list[float]) -> None:
        """Break only between groups of rows that belong together."""
        repeated = sum(heights[self._repeated[0] - 1 : self._repeated[1]])
        used, start = 0.0, 0
        for end, row in enumerate(self._rows, 1):
            if row.keep_with_next:
                continue
            group = sum(heights[start:end])
            only_a_gap = end - start == 1 and not row.spans and group < 10
            if used and used + group > self._page_height and not only_a_gap:
                self.sheet.row_breaks.append(Break(start))
                used = repeated
            used, start = used + group, end

    def finish(self, *, one_page: bool = False) -> None:
        while not self._rows[-1].spans and self._rows[-1].height < 10:
            self._rows.pop()
        self._write_cells()
        heights = self._heights()
        for number, height in enumerate(heights, 1):
            self.sheet.row_dimensions[number].height = round(height, 1)
        one_page = one_page and _SMALLEST_SCALE * sum(heights) <= self._page_height
        if not one_page:
            self._break_pages(heights)
        for action in self._after_layout:
            action()
        set_up_printing(
            self.sheet,
            self.last_column,
            len(heights),
            self._repeated,
            wide=self._wide,
            one_page=one_page,
        )
