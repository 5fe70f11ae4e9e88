"""Native Excel charts. Their data sits beside the page, outside the print area."""

import math
from typing import Any, Final

from openpyxl.chart import BarChart, LineChart, Reference
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import (
    AxDataSource,
    NumData,
    NumDataSource,
    NumRef,
    NumVal,
    StrData,
    StrRef,
    StrVal,
)
from openpyxl.chart.series import Series, SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
    RichTextProperties,
)
from openpyxl.utils import get_column_letter

from merit_db.report.content.design.charts import DATA_HEADING, Chart
from merit_db.report.content.words.blocks import Cell, Chance, Heading
from merit_db.report.render.colours import series_colours
from merit_db.report.render.workbook import style
from merit_db.report.render.workbook.page import Page
from merit_db.report.render.workbook.style import CellStyle

_MOST_LEVEL_LABELS = 16
_DASHES: Final = ("dash", "sysDot")
_QUARTER_TURN = -5_400_000
_EMU_PER_POINT = 12_700


def _font(size: int) -> CharacterProperties:
    return CharacterProperties(sz=size * 100, b=False, solidFill=style.INK)


def _title(text: str) -> Title:
    paragraph = Paragraph(ParagraphProperties(defRPr=_font(9)), r=[RegularTextRun(_font(9), text)])
    return Title(tx=Text(rich=RichText(p=[paragraph])), overlay=False)


def _labels(*, upright: bool = False) -> RichText:
    paragraph = Paragraph(ParagraphProperties(defRPr=_font(8)), endParaRPr=_font(8))
    return RichText(RichTextProperties(rot=_QUARTER_TURN if upright else 0), p=[paragraph])


def _write_data(page: Page, chart: Chart, top: int, left: int) -> None:
    columns: list[list[Cell]] = [[chart.x_title, *chart.categories]]
    columns += [
        [name, *(None if x is None else Chance(x) for x in values)] for name, values in chart.series
    ]
    columns += [[name, *[Chance(value)] * len(chart.categories)] for name, value in chart.targets]
    cell_style = CellStyle(8, colour=style.MUTED, align="right")
    for column, cells in enumerate(columns, left):
        page.sheet.column_dimensions[get_column_letter(column)].width = 22
        for row, value in enumerate(cells, top):
            page.styler.write(page.cell(row, column), value, cell_style)


def _texts(page: Page, column: int, rows: range) -> StrRef:
    cached = [StrVal(at, str(page.cell(row, column).value)) for at, row in enumerate(rows)]
    place = Reference(page.sheet, column, rows[0], column, rows[-1])
    return StrRef(str(place), strCache=StrData(len(rows), cached))


def _numbers(page: Page, column: int, rows: range) -> NumRef:
    cells = {at: page.cell(row, column) for at, row in enumerate(rows)}
    filled = {at: cell for at, cell in cells.items() if cell.value is not None}
    cached = [NumVal(at, v=cell.value) for at, cell in filled.items()]
    shown_as = next((cell.number_format for cell in filled.values()), "General")
    place = Reference(page.sheet, column, rows[0], column, rows[-1])
    return NumRef(str(place), NumData(shown_as, len(rows), cached))


def _series(page: Page, column: int, categories: int, rows: range) -> Series:
    """With a copy of its cells, from which Protected View and previews draw."""
    place = column - categories - 1
    are_numbers = all(page.cell(row, categories).data_type == "n" for row in rows)
    return Series(
        idx=place,
        order=place,
        tx=SeriesLabel(_texts(page, column, range(rows[0] - 1, rows[0]))),
        cat=AxDataSource(numRef=_numbers(page, categories, rows))
        if are_numbers
        else AxDataSource(strRef=_texts(page, categories, rows)),
        val=NumDataSource(_numbers(page, column, rows)),
    )


def _draw(page: Page, chart: Chart, row: int) -> None:
    left, top = page.last_column + 2, max(page.next_row, page.sheet.max_row + 1) + 1
    rows = range(top + 1, top + 1 + len(chart.categories))
    page.styler.write(page.cell(top - 1, left), DATA_HEADING, CellStyle(8, True, style.MUTED))
    _write_data(page, chart, top, left)

    main: Any = BarChart() if chart.bars else LineChart()
    targets = LineChart()
    columns = range(left + 1, left + 1 + len(chart.series) + len(chart.targets))
    drawn = [_series(page, column, left, rows) for column in columns]
    main.series, targets.series = drawn[: len(chart.series)], drawn[len(chart.series) :]
    for series, colour in zip(
        main.series, series_colours(chart, style.ACCENT, style.CONTRAST), strict=False
    ):
        line = LineProperties(solidFill=colour, w=2 * _EMU_PER_POINT)
        series.graphicalProperties = GraphicalProperties(
            solidFill=colour, ln=None if chart.bars else line
        )
        if not chart.bars:
            series.smooth, series.marker.symbol = False, "circle"
            series.marker.size = 5 if series is main.series[0] else 10
            series.marker.graphicalProperties = GraphicalProperties(solidFill=colour)
    for index, series in enumerate(targets.series):
        line = LineProperties(solidFill=style.MUTED, w=_EMU_PER_POINT, prstDash=_DASHES[index])
        series.graphicalProperties = GraphicalProperties(ln=line)
        series.smooth, series.marker.symbol = False, "none"

    values = [x for series in chart.series for x in series.values if x is not None]
    values += [value for _, value in chart.targets]
    if chart.bars:
        main.overlap, main.gapWidth = 100 if chart.abreast == 1 else 0, 50
        main.y_axis.scaling.min, main.y_axis.scaling.max = 0, 1
        if chart.targets:
            main += targets
    else:
        main.y_axis.scaling.min = max(0, math.ceil(min(values) * 20 - 1) / 20)
        main.y_axis.scaling.max = min(1, math.floor(max(values) * 20 + 1) / 20)
        main.y_axis.majorUnit = 0.05 if max(values) - min(values) < 0.25 else 0.1
        main.series = [*main.series, *targets.series]
    main.y_axis.number_format = "0%"
    grid = LineProperties(solidFill="E5E5E5")
    main.y_axis.majorGridlines = ChartLines(GraphicalProperties(ln=grid))
    for axis, text in ((main.x_axis, chart.x_title), (main.y_axis, chart.y_title)):
        axis.delete = False  # openpyxl hides axes unless told otherwise
        axis.title, axis.txPr = _title(text), _labels()
    main.x_axis.txPr = _labels(upright=len(chart.categories) > _MOST_LEVEL_LABELS)
    main.x_axis.axPos, main.x_axis.tickLblSkip = "b", 1
    main.legend.position, main.legend.txPr = "b", _labels()
    main.legend.overlay = False  # left unsaid, Excel may draw it over the axes
    main.roundedCorners = False
    main.anchor = TwoCellAnchor(
        _from=AnchorMarker(0, 0, row - 1, 0), to=AnchorMarker(page.last_column, 0, row, 0)
    )
    page.sheet.add_chart(main)


def add_chart(page: Page, chart: Chart, height: float) -> None:
    page.add([Heading(chart.title)])
    row = page.next_row
    page.gap(
        height + (170 if len(chart.categories) > _MOST_LEVEL_LABELS else 0)
    )  # for upright names
    page.gap()
    page.after_layout(lambda: _draw(page, chart, row))
