"""The Calculator sheet: the decision rule in plain formulas, for readers without the program."""

from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from merit_db.model.arms import MAX_PATIENTS
from merit_db.model.inputs import pools_efficacy, pools_toxicity
from merit_db.model.labels import Labels
from merit_db.model.results import Design
from merit_db.report.content import phrases
from merit_db.report.content.blocks import Cell
from merit_db.report.render.workbook import style
from merit_db.report.render.workbook.printing import set_up_printing
from merit_db.report.render.workbook.style import Look, Styler, text_height
from merit_db.support import wording

NAME = "Calculator"
FIRST_DOSE_ROW = 5
INPUT_COLUMNS = {
    "patients": "B",
    "toxicities": "C",
    "eff_patients": "D",
    "responses": "E",
    "stopped": "F",
}

_WIDTHS = dict(zip("ABCDEFGHI", (24, 12, 12, 16, 12, 12, 11, 12, 22), strict=True))
_BOX = Look(align="center", valign="center", border="box")
_HEADER = _BOX._replace(size=9.5, bold=True, fill=style.TINT)
_NOTE = Look(9, colour=style.MUTED)


class _Calculator:
    """Rows: the doses, the answer, the rule's three numbers, then the working from dose 0."""

    def __init__(self, book: Workbook, styler: Styler, design: Design) -> None:
        self.sheet, self._styler, self._design = book.create_sheet(NAME), styler, design
        self._doses = design.inputs.doses
        self._last = FIRST_DOSE_ROW + self._doses - 1
        self._rule = self._last + 6
        self._start = self._rule + 4
        self._end = self._start + self._doses
        self._valid = f"SUM($B${self._start + 1}:$B${self._end})={self._doses}"

    def _cell(self, address: str) -> SheetCell:
        cell: SheetCell = self.sheet[address]
        return cell

    def _put(self, column: str, row: int, value: Cell, look: Look, through: str = "") -> None:
        self._styler.write(self._cell(f"{column}{row}"), value, look)
        width = sum(size for name, size in _WIDTHS.items() if column <= name <= (through or column))
        height = text_height(str(value or ""), width * 5.25, look) + 2
        self.sheet.row_dimensions[row].height = max(
            self.sheet.row_dimensions[row].height or 0, height
        )
        if through:
            self.sheet.merge_cells(f"{column}{row}:{through}{row}")

    def _formula(self, column: str, row: int, formula: str, look: Look = _BOX) -> None:
        cell = self._cell(f"{column}{row}")
        cell.value = f"={formula}"
        self._styler.apply(cell, look)

    def _boxes(self, row: int, values: Sequence[Cell], look: Look = _BOX) -> None:
        for column, value in zip(_WIDTHS, values, strict=False):
            self._put(column, row, value, look)

    def _headers(self, row: int, texts: list[str]) -> None:
        self._boxes(row, texts, _HEADER)

    def introduction(self, subtitle: str) -> None:
        self._put("A", 1, NAME, Look(15, True, style.ACCENT), "I")
        self._put("A", 2, subtitle, Look(colour=style.MUTED), "I")
        text = (
            "Type each dose's counts in the boxed yellow cells; the verdicts appear once every "
            "dose is complete. Arms may differ in size. Enter stopped arms too, with Y under "
            "Stopped early."
        )
        self._put("A", 3, text, Look(), "I")
        inputs = [
            "Patients",
            "Toxicities",
            "Evaluable for response, if different",
            "Responses",
            "Stopped early (Y or N)",
        ]
        self._headers(4, ["Dose", *inputs, "Safe", "Effective", "Verdict"])

    def dose(self, number: int, label: str) -> None:
        row, working = FIRST_DOSE_ROW + number - 1, self._start + number
        self._put("A", row, wording.dose_name(number, label), _BOX._replace(align="left"))
        for column in INPUT_COLUMNS.values():
            self._put(column, row, None, _BOX._replace(fill=style.INPUT, editable=True))
        pooling = self._design.inputs.pooling

        def passes(column: str, comparison: str, pooled: bool) -> str:
            test = f"{column}{working}{comparison}{column}{working - 1}"
            if pooled:
                later, earlier = (
                    f"{column}{working}:{column}{self._end}",
                    f"{column}{self._start}:{column}{working - 1}",
                )
                test = f"MIN({later}){comparison}MIN({earlier})"
            return f'IF({self._valid},IF({test},"yes","no"),"")'

        self._formula("G", row, passes("D", "<=", pools_toxicity(pooling)))
        self._formula("H", row, passes("E", ">=", pools_efficacy(pooling)))
        verdict = f'IF(AND(G{row}="yes",H{row}="yes"),"Admissible","Not admissible")'
        verdict = f'IF(F{working}=1,"Stopped: not admissible",{verdict})'
        problem = f'IF(AND(B{working}=0,COUNTA(B{row}:F{row})>0),"Check this row","")'
        self._formula("I", row, f"IF({self._valid},{verdict},{problem})")

    def answer(self) -> None:
        row, verdicts = self._last + 2, f"I{FIRST_DOSE_ROW}:I{self._last}"
        named = "&".join(
            f'IF(I{FIRST_DOSE_ROW + dose}="Admissible",", {dose + 1}","")'
            for dose in range(self._doses)
        )
        look = Look(11, bold=True, valign="center")
        self._put("A", row, "Admissible doses", look)
        self._put("B", row, None, look, "I")
        self._formula(
            "B",
            row,
            f'IF({self._valid},IF(COUNTIF({verdicts},"Admissible")=0,"None",MID({named},3,20)),'
            '"No verdict yet: every dose needs whole numbers, with no more events than patients.")',
            look,
        )
        note = phrases.pooling_sentences(self._design.inputs.pooling)
        self._put("A", row + 1, f"{note} {phrases.FINAL_CHOICE}", _NOTE, "I")

    def working(self) -> None:
        rule = self._design.rule
        self._put(
            "A",
            self._rule - 2,
            "The planned rule, and the working",
            Look(11.5, True, style.ACCENT, valign="bottom"),
            "I",
        )
        self.sheet.row_dimensions[self._rule - 2].height = 28
        self._headers(self._rule - 1, ["", "n", "m_T", "m_E"])
        self._boxes(self._rule, ["Planned", rule.n, rule.m_t, rule.m_e])
        text = (
            "S adds up n x toxicities - m_T x patients, and R adds up n x responses - m_E x "
            "patients. With pooling, a dose is safe if the lowest S from its row on is at most the "
            "lowest S before it, and effective if the lowest R from its row on is at least the "
            "lowest R before it. Without pooling, a row is compared with the one before."
        )
        self._put("A", self._rule + 1, text, _NOTE._replace(valign="center"), "I")
        self.sheet.row_dimensions[self._rule + 2].height = 3
        self._headers(self._start - 1, ["", "Row valid", "Evaluable", "S", "R", "Stopped"])
        self._boxes(self._start, ["Start", "", "", 0, 0, ""])
        for dose in range(1, self._doses + 1):
            self._working_row(dose)

    def _working_row(self, dose: int) -> None:
        row, typed = self._start + dose, FIRST_DOSE_ROW + dose - 1
        patients, toxicities, separate, responses, stopped = (
            f"{x}{typed}" for x in INPUT_COLUMNS.values()
        )
        n, m_t, m_e = (f"${column}${self._rule}" for column in "BCD")
        evaluable, flag = f"C{row}", f"UPPER(TRIM({stopped}))"
        numbers = (patients, toxicities, evaluable, responses)
        numeric = ",".join(f"ISNUMBER({x})" for x in numbers)
        whole = ",".join(f"{x}=INT({x})" for x in numbers)
        ranges = (
            f"{patients}>=1,{evaluable}>=1,MAX({patients},{evaluable})<={MAX_PATIENTS},"
            f"{toxicities}>=0,{responses}>=0,{toxicities}<={patients},{responses}<={evaluable}"
        )
        known = ",".join(f'{flag}="{word}"' for word in ("", "Y", "N", "YES", "NO"))
        self._put("A", row, f"Dose {dose}", _BOX)
        self._formula(
            "B", row, f"IFERROR(IF(AND({numeric}),IF(AND({whole},{ranges},OR({known})),1,0),0),0)"
        )
        self._formula(
            "C", row, f'IF(TRIM({separate})="",IF({patients}="","",{patients}),{separate})'
        )
        self._formula(
            "D", row, f'IF({self._valid},D{row - 1}+{n}*{toxicities}-{m_t}*{patients},"")'
        )
        self._formula(
            "E", row, f'IF({self._valid},E{row - 1}+{n}*{responses}-{m_e}*{evaluable},"")'
        )
        self._formula("F", row, f'IF({self._valid},IF(LEFT({flag},1)="Y",1,0),"")')

    def _validate(self, column: str, validation: DataValidation, message: str) -> None:
        validation.error, validation.errorTitle = message, "Check this entry"
        validation.showErrorMessage = validation.allow_blank = True
        validation.add(f"{column}{FIRST_DOSE_ROW}:{column}{self._last}")
        self.sheet.add_data_validation(validation)

    def finish(self) -> None:
        def whole(least: int, most: str) -> DataValidation:
            return DataValidation("whole", str(least), most, operator="between")

        row = FIRST_DOSE_ROW
        for column in "BD":
            self._validate(
                column, whole(1, str(MAX_PATIENTS)), "Type a whole number of patients, 1 or more."
            )
        events = "Type the patients first, then a whole number from 0 up to that many."
        self._validate("C", whole(0, f"B{row}"), events)
        self._validate("E", whole(0, f'IF(D{row}="",B{row},D{row})'), events)
        self._validate("F", DataValidation("list", '"Y,N"'), "Type Y or N, or leave it empty.")
        highlight = CellIsRule(
            "equal", ['"Admissible"'], font=Font(b=True), fill=PatternFill(bgColor=style.TINT)
        )  # type: ignore[no-untyped-call]
        self.sheet.conditional_formatting.add(f"I{row}:I{self._last}", highlight)
        for column, width in _WIDTHS.items():
            self.sheet.column_dimensions[column].width = width
        self.sheet.protection.sheet = True  # no password: it only guards against slips
        set_up_printing(self.sheet, len(_WIDTHS), self._end, (1, 2), wide=True, one_page=True)


def add_calculator(
    book: Workbook, styler: Styler, design: Design, labels: Labels, subtitle: str
) -> None:
    calculator = _Calculator(book, styler, design)
    calculator.introduction(subtitle)
    for number in range(1, design.inputs.doses + 1):
        calculator.dose(number, labels.of_dose(number))
    calculator.answer()
    calculator.working()
    calculator.finish()
