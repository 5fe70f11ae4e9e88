"""The usual scenarios, and the warning about a response that falls."""

from merit_db.model.design import is_for_exactly_n
from merit_db.model.labels import Labels
from merit_db.model.pooling import pools_efficacy
from merit_db.model.results import Evaluation, ScenarioResult
from merit_db.model.usual_scenarios import FALLING_RESPONSE
from merit_db.report.content import phrases
from merit_db.report.content.blocks import (
    Block,
    Cell,
    Chance,
    Heading,
    InputName,
    Paragraph,
    Part,
    Table,
    at_least,
)
from merit_db.report.content.scenarios import basis, dose_table, on_ranking

_ADVICE: tuple[Part, ...] = (
    " If that can happen with this drug, consider ",
    InputName("--pooling toxicity", "pooling toxicity only"),
    ".",
)


def _usual(evaluation: Evaluation) -> list[ScenarioResult]:
    return [result for result in evaluation.scenarios if result.kind == "usual"]


def falling_response(evaluation: Evaluation, *, advise: bool = False) -> list[Block]:
    """The usual scenario that pooling handles worst. Advice has no place in a protocol."""
    design, inputs = evaluation.design, evaluation.design.inputs
    result = next((x for x in _usual(evaluation) if x.name == FALLING_RESPONSE), None)
    if result is None or not pools_efficacy(inputs.pooling):
        return []
    chance = sum(x for doses, x in result.sets if doses and doses[0] < inputs.doses)
    exactly = ""
    if is_for_exactly_n(design) and not evaluation.off_plan:
        exactly = f", with {phrases.exactly_n(evaluation.patients[0])} in each arm,"
    return [
        Paragraph(
            "If the highest dose has both unacceptable rates and every lower dose is good, the "
            f"chance of admitting a good dose{exactly} is ",
            at_least(chance, inputs.power),
            ". The targets do not cover a response that falls, as pooling lets the highest dose "
            "drag the others down.",
            *(_ADVICE if advise else ()),
            tone="warning" if chance < inputs.power else "plain",
        )
    ]


def usual_outcomes(evaluation: Evaluation) -> list[Block]:
    usual = _usual(evaluation)
    rows: list[list[Cell]] = [
        [x.name, Chance(dict(x.sets)[()]), Chance(sum(p for doses, p in x.sets if len(doses) > 1))]
        for x in usual
    ]
    return [
        Table(["Scenario", "No dose is admitted", "More than one dose is admitted"], rows),
        *on_ranking(evaluation.design.inputs, usual),
    ]


def usual_scenarios(evaluation: Evaluation, labels: Labels) -> list[Block]:
    if not (usual := _usual(evaluation)):
        return []
    return [
        Heading("Usual scenarios"),
        *basis(evaluation),
        *falling_response(evaluation, advise=True),
        dose_table(evaluation.design.inputs, usual, labels),
        *usual_outcomes(evaluation),
    ]
