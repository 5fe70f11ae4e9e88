"""The design under true rates: the usual ones, and the user's own."""

from dataclasses import dataclass, field

from PySide6.QtCore import Signal

from merit_db.model.question.scenarios import (
    ENDPOINTS,
    CellError,
    Place,
    Scenario,
    Typed,
    check_scenarios,
    in_percent,
    read_in_percent,
)
from merit_db.report.content.design import scenarios as scenario_report
from merit_db.report.content.design.scenarios import usual_scenarios
from merit_db.report.content.words.blocks import Block
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

from ..common.dialogs import explain
from ..common.pages import Answer
from ..common.services import Services
from ..common.widgets import DropDown, Notice, button, row
from .report_page import ReportPage
from .scenario_grid import ScenarioGrid

_NEW = "New scenario"
_HOW_TO = "Type or paste true rates of your own."


@dataclass(eq=False)
class _Draft:
    """What is typed for a scenario. It counts only once it is added, or changed."""

    scenario: Scenario | None = None
    typed: Typed = field(default_factory=dict)

    @property
    def is_pending(self) -> bool:
        return self.typed != (in_percent(self.scenario) if self.scenario else {})


class ScenariosPage(ReportPage):
    edited = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__("Scenarios", services)
        self._own: list[_Draft] = []
        self._new = self._open = _Draft()
        self.which = DropDown("Scenario in the grid", {"0": _NEW})
        self.use = button("Add", self._use)
        self.remove = button("Remove", self._remove)
        self.grid = ScenarioGrid(self.which)
        self.hint, self.problem = Notice("muted"), Notice("error")
        self.which.currentIndexChanged.connect(lambda at: self._show(self._listed()[at]))
        self.grid.changed.connect(self._typed)
        self.grid.entered.connect(self._use)
        self.grid.refused.connect(self._say_problem)
        below = row(self.use, self.remove, self.hint, self.problem, None)
        for notice in (self.hint, self.problem):
            below.setStretchFactor(notice, 1)
        self.view.setMinimumHeight(40)  # on a small screen, it gives way to a long message
        self.lay_out(self.grid, below)
        self._show(self._new)

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        return tuple(x.scenario for x in self._own if x.scenario)

    def fitting(self, doses: int) -> tuple[Scenario, ...]:
        """Scenarios for another number of doses wait until that number comes back."""
        return tuple(x for x in self.scenarios if len(x.toxicity) == doses)

    def set_scenarios(self, scenarios: tuple[Scenario, ...]) -> None:
        self._own, self._new = [_Draft(x, in_percent(x)) for x in scenarios], _Draft()
        self._publish(self._new)

    def follow(self, answer: Answer | None) -> None:
        if answer:
            self.grid.show_doses(answer.design.inputs.doses, answer.labels)
            self._show(self._open if self._open in self._listed() else self._new)
        super().follow(answer)

    def _listed(self) -> list[_Draft]:
        """The new one, and then the others by their numbers in the report."""
        fitting = self.fitting(self.grid.doses)
        return [self._new, *(x for x in self._own if x.scenario in fitting)]

    def _name(self, draft: _Draft) -> str:
        return f"Scenario {self._listed().index(draft)}" if draft.scenario else _NEW

    def _show(self, draft: _Draft) -> None:
        self._open, drafts = draft, self._listed()
        names = {str(at): self._name(x) for at, x in enumerate(drafts)}
        self.which.offer(names, str(drafts.index(draft)))
        if self.grid.typed != draft.typed:  # which would move the cursor
            self.grid.set_typed(draft.typed)
        self.use.setText("Change" if draft.scenario else "Add")
        self.remove.setEnabled(draft.scenario is not None)
        self._say_problem("")

    def _typed(self) -> None:
        self._open.typed = self.grid.typed
        self._say_problem("")

    def _hint(self) -> str:
        if self._open.is_pending:
            return f"These rates count once you choose {self.use.text()}, or press Enter."
        if pending := [self._name(x) for x in self._listed() if x.is_pending]:
            return f"Rates that do not count yet are typed under {listed(pending)}."
        return "" if len(self._listed()) > 1 else _HOW_TO

    def _say_problem(self, text: str, place: Place | None = None) -> None:
        self.problem.say(text)
        self.hint.say("" if text else self._hint())
        self.grid.mark(place)
        if place:
            self.grid.go_to(place)

    def _publish(self, shown: _Draft) -> None:
        self._show(shown)
        self.invalidate()
        self.edited.emit()

    def _use(self) -> None:
        draft, doses = self._open, self.grid.doses
        others = {x.scenario: x for x in self._listed() if x.scenario and x is not draft}
        try:
            scenario = read_in_percent(draft.typed, doses, self.grid.labels)
            if draft is self._new:
                check_scenarios((*self.fitting(doses), scenario), doses)
        except InputError as error:
            self._say_problem(explain(error), error.place if isinstance(error, CellError) else None)
            return
        if scenario in others:
            self._say_problem(f"{self._name(others[scenario])} has these rates. Change a rate.")
            return
        draft.scenario, draft.typed = scenario, in_percent(scenario)
        if draft is self._new:
            self._own.append(draft)
            self._new = draft = _Draft()
            self.grid.go_to(Place(ENDPOINTS[0], 1))
        self._publish(draft)

    def _remove(self) -> None:
        self._own.remove(self._open)
        if not self._new.typed:
            self._new.typed = self._open.typed  # so that Add undoes a slip
        self.which.setFocus()
        self._publish(self._new)

    def compute(self, answer: Answer) -> None:
        design = answer.design
        own = self.fitting(design.inputs.doses)

        def work() -> list[Block]:
            from merit_db.planning.evaluation import evaluate_arms

            result = evaluate_arms(design.inputs, design.rule, None, scenarios=own, usual=True)
            return [
                *scenario_report.own_scenarios(result, answer.labels),
                *usual_scenarios(result, answer.labels),
                *scenario_report.standard_scenarios_by_name(result, answer.labels),
            ]

        self.show_later("Evaluating", work)
