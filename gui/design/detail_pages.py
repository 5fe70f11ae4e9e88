"""The pages of text and tables under the answer. Their work imports numpy off the main thread."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout

from merit_db.model.question.scenarios import Scenario
from merit_db.model.results.design import Design
from merit_db.model.values import parsing
from merit_db.planning.finding import with_alternatives, without_looks
from merit_db.report.content.design import scenarios as scenario_report
from merit_db.report.content.design import summary as design_report
from merit_db.report.content.design import what_if
from merit_db.report.content.design.calendar import calendar_blocks
from merit_db.report.content.design.error_rates import error_rates
from merit_db.report.content.design.monitoring import looks_blocks
from merit_db.report.content.words.blocks import Block, Paragraph
from merit_db.support.errors import InputError, MeritError

from ..common.dialogs import explain
from ..common.fields import Field
from ..common.pages import Answer
from ..common.services import Services
from .report_page import ReportPage
from .scenarios_page import ScenariosPage

_WHAT_IF_LABELS = {
    "patients": "If the arms end at",
    "eff_patients": "Sizes for response",
    "true_rho": "True correlation",
}
_WHAT_IF_HINTS = {"patients": "such as 44,49", "eff_patients": "the same", "true_rho": "as planned"}
_IN_EXPORTS = "Report these in exports too"


@contextmanager
def what_if_blamed() -> Iterator[None]:
    """For an export, whose user may have forgotten what they left on that page."""
    try:
        yield
    except InputError as error:
        if error.field not in _WHAT_IF_LABELS:
            raise
        advice = f'Correct it on the What if page, or untick "{_IN_EXPORTS}" there.'
        raise InputError(error.field, f"{explain(error, _WHAT_IF_LABELS)} {advice}") from error


def _completed(design: Design) -> tuple[Design, dict[float, float]]:
    """With the figures that a lookup lacks: the worst case, the averages and other correlations."""
    from merit_db.planning.error_rates import completed
    from merit_db.planning.evaluation import alpha_by_rho

    return with_alternatives(completed(design)), alpha_by_rho(design)


def protocol_text(
    answer: Answer, own: Sequence[Scenario], database: str | None, *, with_appendix: bool = True
) -> list[Block]:
    """For a background job."""
    from merit_db.planning.dossier import compile_dossier
    from merit_db.report.content.documents import as_one_text, protocol_on_screen, protocol_sections

    dossier = compile_dossier(
        answer.design, scenarios=own, database=database, with_neighbours=False, ranked=with_appendix
    )
    if with_appendix:
        return as_one_text(protocol_sections(dossier, answer.labels))
    return protocol_on_screen(dossier, answer.labels)


class SummaryPage(ReportPage):
    def __init__(self, services: Services) -> None:
        super().__init__("Explanation", services)
        self.lay_out()

    def compute(self, answer: Answer) -> None:
        design, database = answer.design, self.services.database

        def blocks(
            shown: Design, alpha_by_rho: dict[float, float] | None, plain: Design | None
        ) -> list[Block]:
            return [
                *error_rates(shown, alpha_by_rho),
                *design_report.beyond_the_rule(shown),
                *looks_blocks(shown, plain),
                *calendar_blocks(shown, plain),
                *design_report.assumptions(shown, answer.labels),
            ]

        # What is known already shows at once, and stays if the rest is cancelled.
        self.view.show_blocks(blocks(design, None, None))
        if design.awaits_averages():
            return  # the answer comes again once it has them
        self.services.jobs.start(
            self.channel,
            "Computing the worst case",
            lambda: blocks(*_completed(design), without_looks(design, database)),
            self.view.show_blocks,
            lambda error: self.services.told.emit(explain(error)),
        )


class WhatIfPage(ReportPage):
    def __init__(self, services: Services) -> None:
        super().__init__("What if", services)
        self.fields = {
            name: Field(name, label=_WHAT_IF_LABELS[name], hint=hint, width=110)
            for name, hint in _WHAT_IF_HINTS.items()
        }
        for field in self.fields.values():
            field.changed.connect(self.invalidate)
        self.in_exports = QCheckBox(_IN_EXPORTS)
        sizes, evaluable, rho = self.fields.values()
        grid = QGridLayout()
        for at, control in enumerate((sizes, evaluable, rho, self.in_exports)):
            grid.addWidget(control, *divmod(at, 2))
        self.lay_out(grid)

    def clear(self) -> None:
        self.in_exports.setChecked(False)
        for field in self.fields.values():
            field.set_text("")

    def for_export(self) -> dict[str, Any]:
        """Nothing, unless the user has asked: what was only tried here is no part of a protocol."""
        with what_if_blamed():
            return self.departures() if self.in_exports.isChecked() else {}

    def departures(self) -> dict[str, Any]:
        """The keyword arguments of ``evaluate`` that were filled in."""
        texts = {name: field.text for name, field in self.fields.items() if field.text.strip()}
        return {
            name: parsing.number(name, text)
            if name == "true_rho"
            else parsing.counts(name, text.replace(";", ","))
            for name, text in texts.items()
        }

    def failed(self, error: object) -> None:
        if isinstance(error, InputError) and error.field in self.fields:
            self.fields[error.field].highlight(True)
        super().failed(explain(error, _WHAT_IF_LABELS))

    def compute(self, answer: Answer) -> None:
        design = answer.design
        for field in self.fields.values():
            field.highlight(False)
        try:
            departures = self.departures()
        except InputError as error:
            self.failed(error)
            return

        def work() -> list[Block]:
            from merit_db.planning.evaluation import evaluate, planned_sensitivity, sensitivity
            from merit_db.planning.other_sizes import neighbours

            result = evaluate(design.inputs, design.rule, **departures) if departures else None
            blocks = scenario_report.departure_blocks(result) if result and result.departs else []
            try:
                rows = sensitivity(result) if result else planned_sensitivity(design)
                blocks += what_if.sensitivity_blocks(result or design, rows)
                blocks += what_if.neighbours_blocks(design, neighbours(design))
            except MeritError as error:
                blocks.append(Paragraph(explain(error), tone="note"))
            return blocks

        self.show_later("Evaluating", work)


class ProtocolPage(ReportPage):
    def __init__(self, services: Services, scenarios: ScenariosPage) -> None:
        super().__init__("Protocol text", services)
        self._scenarios = scenarios
        scenarios.edited.connect(self.invalidate)
        self.lay_out()

    def compute(self, answer: Answer) -> None:
        own = self._scenarios.fitting(answer.design.inputs.doses)
        database = self.services.database
        self.show_later(
            "Writing", lambda: protocol_text(answer, own, database, with_appendix=False)
        )
