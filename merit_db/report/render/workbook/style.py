"""How a sheet looks, on the screen and in print."""

import math
import textwrap
from copy import copy
from typing import Literal, NamedTuple

from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Protection, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from merit_db.report.content.words.blocks import Cell, Chance, Number, Paragraph
from merit_db.support.checks import plain_text

ACCENT, CONTRAST, WARNING = "1F4E79", "C55A11", "9C3B00"
INK, MUTED, RULE = "1A1A1A", "595959", "BFBFBF"
TINT, HALF_TINT, INPUT = "DDE8F3", "F1F5FA", "FFF9DB"
HIGHLIGHT = "FFF3A3"
FONT = "Arial"


class CellStyle(NamedTuple):
    size: float = 10
    bold: bool = False
    colour: str = INK
    fill: str = ""
    align: Literal["left", "center", "right"] = "left"
    valign: Literal["top", "center", "bottom"] = "top"
    border: Literal["", "below", "box"] = ""
    editable: bool = False


class Styler:
    """Styles cells of one workbook. openpyxl is slow to look a style up, so each is reused."""

    def __init__(self) -> None:
        self._models: dict[tuple[CellStyle, str], SheetCell] = {}

    def apply(self, cell: SheetCell, cell_style: CellStyle, number_format: str = "General") -> None:
        if model := self._models.get((cell_style, number_format)):
            cell._style = copy(model._style)  # type: ignore[attr-defined]
            return
        line = Side("thin", color=RULE)
        cell.font = Font(FONT, cell_style.size, b=cell_style.bold, color=cell_style.colour)
        indent = int(cell_style.align == "left" and bool(cell_style.border))
        cell.alignment = Alignment(
            cell_style.align, cell_style.valign, wrap_text=True, indent=indent
        )
        cell.border = {
            "": Border(),
            "below": Border(bottom=line),
            "box": Border(line, line, line, line),
        }[cell_style.border]
        cell.protection = Protection(locked=not cell_style.editable)
        cell.number_format = number_format
        if cell_style.fill:
            cell.fill = PatternFill("solid", fgColor=cell_style.fill)
        self._models[cell_style, number_format] = cell

    def write(self, cell: SheetCell, value: Cell, cell_style: CellStyle) -> None:
        """Numbers stay numbers, and text stays text even if it looks like a formula."""
        number_format = "General"
        if isinstance(value, Paragraph):
            value = value.text()
        if isinstance(value, Chance):
            value = Number(value.value, max(0, value.decimals - 2), percent=True)
        if isinstance(value, Number):
            cell.value = value.value
            digits = f"{0:.{value.decimals}f}"
            number_format = f"{digits}%" if value.percent else digits
        elif isinstance(value, int):
            cell.value, number_format = value, "0"
        elif value:
            cell.value = plain_text(value)
            cell.data_type = "s"
        self.apply(cell, cell_style, number_format)


def _character_width(character: str) -> float:
    """In ems of Arial, rounded up by class."""
    if character in " .,:;'!|ijltfI/()[]-":
        return 0.3
    if character in "mwMW%@" or ord(character) > 0x2000:
        return 1.0 if ord(character) > 0x2000 else 0.9
    return 0.72 if character.isupper() else 0.56


def _text_width(text: str, cell_style: CellStyle) -> float:
    """In points, with a margin, since Excel lays text out wider on screen than in print."""
    return sum(map(_character_width, text)) * cell_style.size * (1.12 if cell_style.bold else 1.04)


def padding(cell_style: CellStyle) -> float:
    return (
        14
        if cell_style.border and cell_style.align == "left"
        else 8
        if cell_style.align == "right"
        else 6
    )


def text_height(text: str, width: float, cell_style: CellStyle) -> float:
    room = max(1, width - padding(cell_style))
    natural, lines = _text_width(text, cell_style), 1
    if natural > room:
        characters = max(1, math.floor(len(text) * room / natural))
        lines = len(textwrap.wrap(text, characters, break_on_hyphens=False))
    return lines * cell_style.size * 1.28 + 2.5


def set_up_printing(
    sheet: Worksheet,
    columns: int,
    rows: int,
    repeated: tuple[int, int],
    *,
    wide: bool,
    one_page: bool,
) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.freeze_panes = f"A{repeated[1] + 1}"
    sheet.print_title_rows = f"{repeated[0]}:{repeated[1]}"
    sheet.print_area = f"A1:{get_column_letter(columns)}{rows}"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape" if wide else "portrait"
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, int(one_page)
    sheet.page_margins = PageMargins(0.6, 0.6, 0.65, 0.75, 0.3, 0.4)
    sheet.print_options.horizontalCentered = True
    if (footer := sheet.oddFooter) is not None:
        footer.left.text, footer.right.text = "&A", "Page &P of &N"
        footer.left.size = footer.right.size = 8
        footer.left.font = footer.right.font = "Arial,Regular"
