"""The whole report of an evaluation."""

from collections.abc import Mapping

from merit_db.model.design import Design
from merit_db.model.labels import Labels
from merit_db.model.results import Evaluation
from merit_db.model.rules import in_brief
from merit_db.report.content import design as design_report
from merit_db.report.content.blocks import Block, Paragraph
from merit_db.report.content.error_rates import error_rates
from merit_db.report.content.monitoring import looks_blocks
from merit_db.report.content.scenarios import departures, own_scenarios, standard_scenarios
from merit_db.report.content.usual_scenarios import usual_scenarios


def evaluation_report(
    evaluation: Evaluation,
    labels: Labels,
    plain: Design | None,
    alpha_by_rho: Mapping[float, float] | None,
) -> list[Block]:
    design = evaluation.design
    opening = design_report.headline(design)
    if evaluation.off_plan:
        planned = Paragraph(f"The planned design is {in_brief(design.rule)}.")
        opening = [planned, *design_report.amendments(design)]
    return [
        design_report.title("Exact characteristics of a MERIT design", labels),
        *opening,
        *departures(evaluation),
        *error_rates(design, alpha_by_rho),
        *looks_blocks(design, plain),
        *own_scenarios(evaluation, labels),
        *usual_scenarios(evaluation, labels),
        *standard_scenarios(evaluation, labels),
        *design_report.assumptions(design, labels),
    ]
