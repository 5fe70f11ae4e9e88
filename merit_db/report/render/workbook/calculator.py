"""The Calculator sheet: where its words and formulas stand, and what may be typed."""

from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from merit_db.model.trial.arms import MAX_PATIENTS
from merit_db.model.values.pooling import pools_efficacy, pools_toxicity
from merit_db.report.content.design import calculator as words
from merit_db.report.content.design.calculator import Calculator
from merit_db.report.content.words.blocks import Cell
from merit_db.report.render.workbook import style
from merit_db.report.render.workbook.calculator_formulas import (
    COPY_COLUMNS,
    FIRST_DOSE_ROW,
    INPUT_COLUMNS,
    NAME_COLUMN,
    STATE_COLUMNS,
    STOP_COLUMNS,
    STOP_MARKS,
    WORKING_COLUMNS,
    Formulas,
)
from merit_db.report.render.workbook.style import CellStyle, Styler, set_up_printing, text_height
from merit_db.support.wording import dose_name

# In digits. With the row numbers and the scroll bar they fit 1366 pixels, in a wider font too.
_WIDTHS = dict(zip("ABCDEFGHIJKL", (9, 20, 10, 11, 12, 13, 10, 13, 11, 17, 10, 11), strict=True))
_MEETS_TOXICITY, _MEETS_RESPONSE, _VERDICT, _TOXICITY_RATE, _RESPONSE_RATE = "HIJKL"
_FIRST_FIGURE, _LAST = "C", "L"
_BOX = CellStyle(align="center", valign="center", border="box")
_HEADER = _BOX._replace(size=9.5, bold=True, fill=style.TINT)
_INPUT = _BOX._replace(fill=style.INPUT, editable=True)
_NOTE = CellStyle(9, colour=style.MUTED)
# In points. A formula's text is not known yet, so these rows leave room for the longest.
_DOSE_HEIGHT, _ANSWER_HEIGHT, _WARNINGS_HEIGHT = 28, 44, 54


class _CalculatorSheet:
    def __init__(
        self, book: Workbook, styler: Styler, calculator: Calculator, formulas: Formulas
    ) -> None:
        self.sheet, self._styler = book.create_sheet(words.NAME), styler
        self._calculator, self._formulas = calculator, formulas
        self._last = self._formulas.typed_row(self._formulas.doses[-1])

    def _cell(self, address: str) -> SheetCell:
        cell: SheetCell = self.sheet[address]
        return cell

    def _put(
        self, column: str, row: int, value: Cell, cell_style: CellStyle, through: str = ""
    ) -> None:
        self._styler.write(self._cell(f"{column}{row}"), value, cell_style)
        width = sum(size for name, size in _WIDTHS.items() if column <= name <= (through or column))
        height = text_height(str(value or ""), width * 5.25, cell_style) + 2
        self.sheet.row_dimensions[row].height = max(
            self.sheet.row_dimensions[row].height or 0, height
        )
        if through:
            self.sheet.merge_cells(f"{column}{row}:{through}{row}")

    def _formula(
        self,
        column: str,
        row: int,
        formula: str,
        cell_style: CellStyle = _BOX,
        shown_as: str = "General",
    ) -> None:
        cell = self._cell(f"{column}{row}")
        cell.value = f"={formula}"
        self._styler.apply(cell, cell_style, shown_as)

    def _boxes(
        self, row: int, values: Sequence[Cell], cell_style: CellStyle = _BOX, start: str = "A"
    ) -> None:
        for column, value in zip((x for x in _WIDTHS if x >= start), values, strict=False):
            self._put(column, row, value, cell_style)

    def _labelled(self, row: int, values: Sequence[Cell], cell_style: CellStyle = _BOX) -> None:
        """A row of the working, whose label lies under the doses' numbers and names."""
        self._put("A", row, values[0], cell_style, NAME_COLUMN)
        self._boxes(row, values[1:], cell_style, start=_FIRST_FIGURE)

    def _name(self, dose: int) -> None:
        row, label = self._formulas.typed_row(dose), self._calculator.labels.of_dose(dose)
        number = dose_name(dose, "")
        self.sheet.row_dimensions[row].height = _DOSE_HEIGHT
        self._put("A", row, number, _BOX)
        self._put(NAME_COLUMN, row, label if dose_name(dose, label) != number else None, _INPUT)
        self._cell(f"{NAME_COLUMN}{row}").number_format = "@"  # or "1/2" would become a date

    def introduction(self, subtitle: str) -> None:
        self._put("A", 1, words.NAME, CellStyle(15, True, style.ACCENT), _LAST)
        self._put("A", 2, subtitle, CellStyle(colour=style.MUTED), _LAST)
        self._put("A", 3, words.INTRODUCTION, CellStyle(), _LAST)

    def doses(self) -> None:
        formulas, pooling = self._formulas, self._calculator.design.inputs.pooling
        tox_pooled, eff_pooled = pools_toxicity(pooling), pools_efficacy(pooling)
        rates = words.rate_header("toxicity", tox_pooled), words.rate_header("response", eff_pooled)
        self._boxes(FIRST_DOSE_ROW - 1, [*words.HEADERS, *rates], _HEADER)
        for dose in formulas.doses:
            row = formulas.typed_row(dose)
            self._name(dose)
            for column in INPUT_COLUMNS.values():
                self._put(column, row, None, _INPUT)
            for name, formula in formulas.copies(dose).items():
                self._cell(f"{COPY_COLUMNS[name]}{row}").value = f"={formula}"
            self._formula(_MEETS_TOXICITY, row, formulas.meets("tox_passes", dose))
            self._formula(_MEETS_RESPONSE, row, formulas.meets("eff_passes", dose))
            self._formula(_VERDICT, row, formulas.verdict(dose))
            toxicity = formulas.rate("toxicities", "patients", dose, tox_pooled)
            self._formula(_TOXICITY_RATE, row, toxicity, shown_as="0.00%")
            response = formulas.rate("responses", "evaluable", dose, eff_pooled)
            self._formula(_RESPONSE_RATE, row, response, shown_as="0.00%")

    def answer(self) -> None:
        row, lead = self._formulas.answer_row, CellStyle(11, bold=True)
        warning = CellStyle(bold=True, colour=style.WARNING)
        self._put("A", row, words.ANSWER, lead, NAME_COLUMN)
        self._put(_FIRST_FIGURE, row, None, lead, _LAST)
        self._formula(_FIRST_FIGURE, row, self._formulas.answer(_VERDICT), lead)
        self._put("A", row + 1, None, warning, _LAST)
        self._formula("A", row + 1, self._formulas.warnings(), warning)
        self.sheet.row_dimensions[row].height = _ANSWER_HEIGHT
        self.sheet.row_dimensions[row + 1].height = _WARNINGS_HEIGHT
        self._put("A", row + 2, self._calculator.note, _NOTE, _LAST)

    def working(self) -> None:
        formulas, rule = self._formulas, self._calculator.words.calculator_cells()
        row = formulas.rule_row
        heading = CellStyle(11.5, True, style.ACCENT, valign="bottom")
        self._put("A", row - 2, words.WORKING, heading, _LAST)
        self.sheet.row_dimensions[row - 2].height = 24
        self._labelled(row - 1, ["", *rule], _HEADER)
        self._labelled(row, [words.PLANNED, *rule.values()])
        self._boxes(row - 1, words.STATE_HEADERS, _HEADER, start=STATE_COLUMNS[0])
        for column, state in zip(STATE_COLUMNS, formulas.states(), strict=True):
            self._formula(column, row, state)
        self._put("A", row + 1, self._calculator.method, _NOTE._replace(valign="center"), _LAST)
        self.sheet.row_dimensions[row + 2].height = 3
        self._labelled(row + 3, words.WORKING_HEADERS, _HEADER)
        zeros: list[Cell] = [0 if name in ("S", "R") else "" for name in WORKING_COLUMNS]
        self._labelled(formulas.working_row(0), [words.START, *zeros])
        for dose in formulas.doses:
            self._labelled(formulas.working_row(dose), [dose_name(dose, "")])
            for name, formula in formulas.working(dose).items():
                self._formula(WORKING_COLUMNS[name], formulas.working_row(dose), formula)

    def stops(self) -> None:
        formulas = self._formulas
        self.sheet.row_dimensions[formulas.stop_row(-1)].height = 6
        self._labelled(formulas.stop_row(0), words.STOP_HEADERS, _HEADER)
        for dose in formulas.doses:
            self._labelled(formulas.stop_row(dose), [dose_name(dose, "")])
            for name, formula in formulas.stops(dose).items():
                self._formula(STOP_COLUMNS[name], formulas.stop_row(dose), formula)

    def _validate(self, column: str, validation: DataValidation, message: str) -> None:
        validation.error, validation.errorTitle = message, words.BAD_ENTRY
        validation.showErrorMessage = validation.allow_blank = True
        validation.add(f"{column}{FIRST_DOSE_ROW}:{column}{self._last}")
        self.sheet.add_data_validation(validation)

    def finish(self) -> None:
        def whole(least: int, most: str) -> DataValidation:
            return DataValidation("whole", str(least), most, operator="between")

        row = FIRST_DOSE_ROW
        patients, toxicities, responses, separate, stopped = INPUT_COLUMNS.values()
        for column in (patients, separate):
            self._validate(column, whole(1, str(MAX_PATIENTS)), words.BAD_PATIENTS)
        self._validate(toxicities, whole(0, f"{patients}{row}"), words.BAD_EVENTS)
        # Their denominator may be typed after them, so the verdict's cell checks the two.
        self._validate(responses, whole(0, str(MAX_PATIENTS)), words.BAD_RESPONSES)
        marks = DataValidation("list", f'"{",".join(STOP_MARKS)}"')
        self._validate(stopped, marks, words.BAD_STOPPED)
        highlight = CellIsRule(
            "equal",
            [f'"{words.ADMISSIBLE}"'],
            font=Font(b=True),
            fill=PatternFill(bgColor=style.TINT),
        )  # type: ignore[no-untyped-call]
        self.sheet.conditional_formatting.add(f"{_VERDICT}{row}:{_VERDICT}{self._last}", highlight)
        for column, width in _WIDTHS.items():
            self.sheet.column_dimensions[column].width = width
        for column in COPY_COLUMNS.values():
            self.sheet.column_dimensions[column].hidden = True
        self.sheet.protection.sheet = True  # no password: it only guards against slips
        end = self.sheet.max_row
        set_up_printing(self.sheet, len(_WIDTHS), end, (1, 2), wide=True, one_page=True)


def add_calculator(
    book: Workbook,
    styler: Styler,
    calculator: Calculator,
    subtitle: str,
    formulas: Formulas | None = None,
) -> None:
    sheet = _CalculatorSheet(book, styler, calculator, formulas or Formulas(calculator))
    sheet.introduction(subtitle)
    sheet.doses()
    sheet.answer()
    sheet.working()
    if calculator.design.stopping.has_looks:
        sheet.stops()
    sheet.finish()
