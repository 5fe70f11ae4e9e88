"""The Calculator, for whichever design is chosen.

It has a row for the database's most doses. A row that the design does not use must be empty, and
then adds nothing to the running sums, so no verdict of the rows above it changes.
"""

from openpyxl import Workbook

from merit_db.model.results.design import Design
from merit_db.model.values.labels import Labels
from merit_db.report.content import finder as words
from merit_db.report.content.design import calculator as calculator_words
from merit_db.report.render.finder.formulas import FinderFormulas, filled
from merit_db.report.render.finder.front import SENTENCE_CELL
from merit_db.report.render.workbook.calculator import add_calculator
from merit_db.report.render.workbook.calculator_formulas import RULE_COLUMNS, Formulas, quoted
from merit_db.report.render.workbook.style import Styler


def _on_front(cell: str) -> str:
    return f"{words.NAME}!{cell}"


class _ChosenFormulas(Formulas):
    def __init__(self, calculator: words.FinderCalculator, finder: FinderFormulas) -> None:
        super().__init__(calculator)
        self.has_design = f"{_on_front(finder.at('found'))}=1"
        self.chosen_doses = _on_front(finder.at("doses key"))

    def _is_used(self, dose: int) -> str:
        return f"IF({self.has_design},{self.chosen_doses},{self.doses[-1]})>={dose}"

    def _if_used(self, dose: int, formula: str, otherwise: str = '""') -> str:
        return f"IF({self._is_used(dose)},{formula},{otherwise})"

    def _on_plan(self, dose: int) -> tuple[object, object]:
        return (f"${RULE_COLUMNS[0]}${self.rule_row}",) * 2

    def _went_on(self, dose: int) -> str:
        return f"AND({self._is_used(dose)},{super()._went_on(dose)})"

    def working(self, dose: int) -> dict[str, str]:
        unused = {
            "valid": f"IF({self._is_empty(dose)},1,0)",
            "evaluable": '""',
            **{sums: self._once_valid(self._at(sums, dose - 1)) for sums in "SR"},
            **dict.fromkeys(("tox_passes", "eff_passes"), self._once_valid("1")),
            **dict.fromkeys(("is_stopped", "off_plan"), self._once_valid("0")),
        }
        used = super().working(dose)
        return {name: self._if_used(dose, x, unused[name]) for name, x in used.items()}

    def states(self) -> tuple[str, ...]:
        all_valid, *others = super().states()
        return f"IF({self.has_design},{all_valid},0)", *others

    def meets(self, name: str, dose: int) -> str:
        return self._if_used(dose, super().meets(name, dose))

    def rate(self, events: str, patients: str, dose: int, pooled: bool) -> str:
        return self._if_used(dose, super().rate(events, patients, dose, pooled))

    def verdict(self, dose: int) -> str:
        unused = f"IF({self._is_empty(dose)},{quoted(words.UNUSED_ROW)},{quoted(words.CLEAR_ROW)})"
        return self._if_used(dose, super().verdict(dose), unused)

    def answer(self, verdict_column: str) -> str:
        clear = quoted(words.CLEAR_ROW)
        to_clear = ",".join(f"{verdict_column}{self.typed_row(x)}={clear}" for x in self.doses)
        answer = (
            f"IF(OR({to_clear}),{quoted(words.ROWS_TO_CLEAR)},{super().answer(verdict_column)})"
        )
        return f"IF({self.has_design},{answer},{quoted(words.NO_DESIGN)})"


def add_chosen_calculator(
    book: Workbook, styler: Styler, finder: FinderFormulas, largest: Design
) -> None:
    calculator = words.FinderCalculator(largest, Labels())
    formulas = _ChosenFormulas(calculator, finder)
    add_calculator(book, styler, calculator, "", formulas)
    sheet = book[calculator_words.NAME]
    places = {"doses": formulas.chosen_doses, "rule": _on_front(SENTENCE_CELL)}
    subtitle = filled(words.CALCULATOR_SUBTITLE, places)
    sheet["A2"] = f'=IF({formulas.has_design},{subtitle},"")'
    sheet.row_dimensions[2].height = 28
    for column, part in zip(RULE_COLUMNS, ("n", "m_t", "m_e"), strict=True):
        sheet[f"{column}{formulas.rule_row}"] = f"={_on_front(finder.at(part))}"
