"""The sheet on which the choices are made, and the design appears."""

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Font, PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

from merit_db.model.fields import FIELDS
from merit_db.report.content import finder as words
from merit_db.report.render.finder.formulas import (
    WORKING_COLUMN,
    FinderFormulas,
    number_format,
    shown_choice,
)
from merit_db.report.render.workbook import style
from merit_db.report.render.workbook.style import CellStyle, Styler, set_up_printing, text_height
from merit_db.store.lookup import DatabaseInfo

# In digits. With the row numbers and the scroll bar they fit 1366 pixels, in a wider font too.
_WIDTHS = {"A": 31, "B": 17, "C": 2, **dict.fromkeys("DEF", 15), **dict.fromkeys("GHIJ", 13)}
_TARGET_COLUMNS, _LAST = "EFGHIJ", "J"
_FIRST_ROW, _ROW_HEIGHT, _TABLE_ROW = 3, 21, 14
_MOST_TABLE_ROWS = 10

_HEADING = CellStyle(11.5, True, style.ACCENT, valign="bottom")
_TEXT = CellStyle(valign="center")
_NOTE = CellStyle(9, colour=style.MUTED, valign="center")
_BOX = CellStyle(align="center", valign="center", border="box")
_HEADER = _BOX._replace(bold=True, fill=style.HALF_TINT)
_FIGURE = CellStyle(22, True, style.ACCENT, style.TINT, "center", "center")
_CAPTION = CellStyle(9, fill=style.TINT, align="center", valign="center")
_TILES = ("D:D", "E:E", "F:F", "G:H", "I:J")


def _rows_of_choices() -> dict[str, int]:
    """Of each heading, and of each choice under it."""
    names = [x for heading, own in words.CHOICES.items() for x in (heading, *own)]
    return {name: row for row, name in enumerate(names, _FIRST_ROW)}


ROWS = _rows_of_choices()
# By its place between two locked corners: cutting and pasting a cell would take its name along.
_FRAME = f"$A$1:$C${max(ROWS.values()) + 1}"
CHOICE_CELLS = {
    name: f"INDEX({_FRAME},{row},2)" for name, row in ROWS.items() if name not in words.CHOICES
}
SENTENCE_CELL = "$D$7"


class _Front:
    def __init__(self, book: Workbook, styler: Styler, formulas: FinderFormulas) -> None:
        self._book, self._styler, self._formulas = book, styler, formulas
        self.sheet = book.create_sheet(words.NAME)

    def _cell(self, place: str) -> SheetCell:
        first, _, last = place.partition(":")
        if last not in ("", first):
            self.sheet.merge_cells(place)
        cell: SheetCell = self.sheet[first]
        return cell

    def _text(self, place: str, text: str, cell_style: CellStyle) -> None:
        self._styler.write(self._cell(place), text, cell_style)

    def _value(
        self, place: str, value: str | float, cell_style: CellStyle, shown_as: str = "General"
    ) -> None:
        cell = self._cell(place)
        cell.value = value
        self._styler.apply(cell, cell_style, shown_as)

    def choices(self, chosen: dict[str, float]) -> None:
        self._text(f"A1:{_LAST}1", words.TITLE, CellStyle(15, True, style.ACCENT))
        self._text(f"A2:{_LAST}2", words.HOW_TO, _TEXT._replace(bold=True))
        for heading in words.CHOICES:
            self._text(f"A{ROWS[heading]}", heading, _HEADING)
        for name in CHOICE_CELLS:
            row, shown_as = ROWS[name], number_format(name, self._formulas.lists[name])
            self._text(f"A{row}", FIELDS[name].label, _TEXT)
            editable = _BOX._replace(fill=style.INPUT, editable=True)
            self._value(f"B{row}", shown_choice(name, chosen[name]), editable, shown_as)
            source = DefinedName(f"{name}_list", attr_text=self._formulas.list_range(name))
            self._book.defined_names.add(source)
            validation = DataValidation(
                "list",
                source.name,
                showErrorMessage=True,
                showInputMessage=name in words.HELP,
                error=words.BAD_CHOICE,
                prompt=words.HELP.get(name),
            )
            validation.add(f"B{row}")
            self.sheet.add_data_validation(validation)

    def answer(self) -> None:
        formulas = self._formulas
        self._text(f"D3:{_LAST}3", words.ANSWER, _HEADING)
        for tile, (name, caption) in zip(_TILES, words.SIZES.items(), strict=True):
            left, right = tile.split(":")
            self._value(f"{left}4:{right}5", f"={formulas.shown(name)}", _FIGURE, "0")
            self._text(f"{left}6:{right}6", caption, _CAPTION)
        self._value(f"D7:{_LAST}8", f"={formulas.sentence()}", _TEXT._replace(bold=True))
        for row, (name, (label, meaning)) in enumerate(words.FIGURES.items(), 9):
            self._text(f"D{row}", label, _TEXT)
            self._value(f"E{row}", f"={formulas.shown(name)}", _TEXT._replace(bold=True), "0.00%")
            self._text(f"F{row}:{_LAST}{row}", meaning, _NOTE)
        warning = _TEXT._replace(colour=style.WARNING)
        self._value(f"D12:{_LAST}13", f"={formulas.dropout_warning()}", warning)
        for name, formula in formulas.working().items():
            self.sheet[formulas.at(name).replace("$", "")] = f"={formula}"

    def other_targets(self) -> int:
        """The row after the table."""
        formulas, top = self._formulas, _TABLE_ROW + 2
        alphas = formulas.lists["alpha"][:_MOST_TABLE_ROWS]
        powers = dict(zip(_TARGET_COLUMNS, formulas.lists["power"], strict=False))
        self._text(f"D{top - 2}:{_LAST}{top - 2}", words.OTHER_TARGETS, _HEADING)
        self._text(f"D{top - 1}:D{top}", words.DOWN, _HEADER)
        self._text(f"E{top - 1}:{max(powers)}{top - 1}", words.ACROSS, _HEADER)
        for column, power in powers.items():
            self._value(f"{column}{top}", power, _HEADER, number_format("power", (power,)))
        for row, alpha in enumerate(alphas, top + 1):
            self._value(f"D{row}", alpha, _HEADER, number_format("alpha", (alpha,)))
            for column, power in powers.items():
                self._value(f"{column}{row}", f"={formulas.size_for(alpha, power)}", _BOX)
        is_chosen = f"AND($D{top + 1}={CHOICE_CELLS['alpha']},E${top}={CHOICE_CELLS['power']})"
        marked = DifferentialStyle(Font(b=True), fill=PatternFill(bgColor=style.TINT))
        self.sheet.conditional_formatting.add(
            f"E{top + 1}:{max(powers)}{top + len(alphas)}",
            Rule("expression", dxf=marked, formula=[is_chosen]),
        )
        return top + len(alphas) + 1

    def finish(self, notes: list[str], first_row: int) -> None:
        self._text(f"A{_TABLE_ROW + 2}:B{_TABLE_ROW + 6}", words.LEFT_TO_THE_APP, CellStyle())
        first_row = max(first_row, _TABLE_ROW + 6)
        for row in range(1, first_row):
            self.sheet.row_dimensions[row].height = _ROW_HEIGHT if row <= _TABLE_ROW else 17
        width = sum(_WIDTHS.values()) * 5.25
        for row, note in enumerate(notes, first_row + 1):
            self._text(f"A{row}:{_LAST}{row}", note, _NOTE)
            self.sheet.row_dimensions[row].height = text_height(note, width, _NOTE) + 3
        for column, size in _WIDTHS.items():
            self.sheet.column_dimensions[column].width = size
        self.sheet.column_dimensions[WORKING_COLUMN].hidden = True
        self.sheet.protection.sheet = True  # no password: it only guards against slips
        last = first_row + len(notes)
        set_up_printing(self.sheet, len(_WIDTHS), last, (1, 2), wide=True, one_page=True)


def add_front(book: Workbook, styler: Styler, formulas: FinderFormulas, info: DatabaseInfo) -> None:
    front = _Front(book, styler, formulas)
    front.choices(words.first_choices(info.grid))
    front.answer()
    front.finish(words.notes(info), front.other_targets())
