"""The design under true rates: the usual ones, and the user's own."""

from PySide6.QtCore import Signal

from merit_db.model.question.scenarios import Scenario, check_scenarios, parse_scenario_in_percent
from merit_db.report.content.design import scenarios as scenario_report
from merit_db.report.content.design.scenarios import usual_scenarios
from merit_db.report.content.words.blocks import Block
from merit_db.support.errors import InputError

from ..common.dialogs import explain
from ..common.pages import Answer
from ..common.services import Services
from ..common.widgets import DropDown, Entry, Notice, Text, button, row
from .report_page import ReportPage


class ScenariosPage(ReportPage):
    edited = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__("Scenarios", services)
        self.scenarios: tuple[Scenario, ...] = ()
        self.entry = Entry("A scenario of your own: toxicity/response in percent for each dose")
        self.entry.returnPressed.connect(self._add)
        self.add = button("Add", self._add)
        self._kept = DropDown("Your scenarios", {})
        self.remove = button("Remove", self._remove)
        self.problem = Notice("error")
        self.entry.textChanged.connect(lambda: self.problem.say(""))
        caption = "Add your own: true toxicity/response rates in percent, lowest dose first."
        self.lay_out(
            Text(caption), row(self.entry, self.add, self._kept, self.remove), self.problem
        )

    def fitting(self, doses: int) -> tuple[Scenario, ...]:
        """Scenarios for another number of doses wait until that number comes back."""
        return tuple(x for x in self.scenarios if len(x.toxicity) == doses)

    def set_scenarios(self, scenarios: tuple[Scenario, ...]) -> None:
        self.scenarios = scenarios
        self.invalidate()
        self.edited.emit()

    def _add(self) -> None:
        if self.answer is None:
            return
        doses = self.answer.design.inputs.doses
        try:
            scenario = parse_scenario_in_percent(self.entry.text())
            check_scenarios((*self.fitting(doses), scenario), doses)
        except InputError as error:
            self.problem.say(explain(error))
            return
        self.entry.clear()
        self.set_scenarios(tuple(dict.fromkeys((*self.scenarios, scenario))))

    def _remove(self) -> None:
        if self.answer:
            unwanted = self.fitting(self.answer.design.inputs.doses)[self._kept.currentIndex()]
            self.set_scenarios(tuple(x for x in self.scenarios if x != unwanted))

    def compute(self, answer: Answer) -> None:
        design, doses = answer.design, answer.design.inputs.doses
        own = self.fitting(doses)
        example = "; ".join(f"{10 + 5 * dose}/{25 + 5 * dose}" for dose in range(doses))
        self.entry.setPlaceholderText(f"for example  {example}")
        self._kept.clear()
        self._kept.addItems([f"Scenario {number}" for number in range(1, len(own) + 1)])
        self._kept.setVisible(bool(own))
        self.remove.setVisible(bool(own))

        def work() -> list[Block]:
            from merit_db.planning.evaluation import evaluate_arms

            result = evaluate_arms(design.inputs, design.rule, None, scenarios=own, usual=True)
            return [
                *scenario_report.own_scenarios(result, answer.labels),
                *usual_scenarios(result, answer.labels),
                *scenario_report.standard_scenarios_by_name(result, answer.labels),
            ]

        self.show_later("Evaluating", work)
