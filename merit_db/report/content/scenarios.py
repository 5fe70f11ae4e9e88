"""A design's operating characteristics, scenario by scenario."""

from collections.abc import Sequence

from merit_db.model.hypotheses import alternatives, nulls
from merit_db.model.inputs import Inputs
from merit_db.model.kinds import setting_text
from merit_db.model.labels import Labels
from merit_db.model.results import Design, Evaluation, ScenarioResult
from merit_db.model.rules import rate_rule, triple
from merit_db.report.content import design as design_report
from merit_db.report.content import phrases
from merit_db.report.content.blocks import (
    Block,
    Cell,
    Chance,
    Heading,
    Number,
    Paragraph,
    Table,
    at_most,
    exact_rate,
)
from merit_db.report.content.design import power_against_target
from merit_db.report.content.monitoring import looks_blocks
from merit_db.support import wording

RECALIBRATION_PROVISO = (
    "They were chosen from the arm sizes alone, not from the outcomes, and may be used only if the "
    "protocol provided for recalibration."
)
NOT_RECALIBRATED = "The arms are as planned, so the boundaries are not recalibrated."
GLOSSARY = (
    "A good dose has both acceptable rates. A futile dose has the unacceptable response rate, and "
    "a toxic dose the unacceptable toxicity rate; every other rate is the acceptable one. In the "
    "null scenarios, H0, every dose is toxic or futile; in the alternatives, H1, at least one is "
    "good."
)
NOTATION = (
    "In H0(s,k) the first s doses have acceptable toxicity and the first k are futile. In H1(u,v) "
    "the first u are futile and those after the first v are toxic."
)
_ERROR_HEADERS = ["Type I error", "Power I", "Power II", "Expected patients"]


def _words(inputs: Inputs) -> dict[str, str]:
    every = nulls(inputs.doses) + alternatives(inputs.doses)
    return {hypothesis.name: phrases.in_words(hypothesis, inputs.doses) for hypothesis in every}


def _dose_headers(doses: int, labels: Labels) -> list[str]:
    return [wording.dose_name(dose, labels.of_dose(dose)) for dose in range(1, doses + 1)]


def _error_cells(inputs: Inputs, result: ScenarioResult) -> list[Cell]:
    return [
        at_most(result.any_admitted, inputs.alpha) if result.kind == "null" else "",
        "" if result.power1 is None else power_against_target(inputs, 1, result.power1),
        "" if result.power2 is None else power_against_target(inputs, 2, result.power2),
        Number(result.expected_total_patients, int(inputs.monitored)),
    ]


def _dose_rows(inputs: Inputs, result: ScenarioResult) -> list[list[Cell]]:
    rows: list[list[Cell]] = [
        ["True toxicity", *map(exact_rate, result.toxicity)],
        ["True response", *map(exact_rate, result.efficacy)],
        ["Admitted", *map(Chance, result.admitted)],
    ]
    if inputs.monitored:
        rows.append(["Stopped early", *map(Chance, result.stopped)])
    return rows


def summary_table(evaluation: Evaluation) -> Table:
    inputs = evaluation.design.inputs
    words = _words(inputs)
    rows: list[list[Cell]] = [
        [result.name, words[result.name], *_error_cells(inputs, result)]
        for result in evaluation.scenarios
        if result.kind != "user"
    ]
    return Table(["Scenario", "In words", *_ERROR_HEADERS], rows)


def dose_table(inputs: Inputs, results: Sequence[ScenarioResult], labels: Labels) -> Table:
    rows = [
        [None if index else result.name, *row]
        for result in results
        for index, row in enumerate(_dose_rows(inputs, result))
    ]
    return Table(["Scenario", "Rate or chance", *_dose_headers(inputs.doses, labels)], rows)


def full_table(evaluation: Evaluation, labels: Labels) -> Table:
    """The two tables above as one, for a wide page."""
    inputs = evaluation.design.inputs
    words = _words(inputs)
    rows: list[list[Cell]] = []
    for result in evaluation.scenarios:
        first, *others = _dose_rows(inputs, result)
        description = words.get(result.name, "Rates chosen by the study team")
        rows.append([result.name, description, *first, *_error_cells(inputs, result)])
        rows += [[None, None, *row, *[None] * len(_ERROR_HEADERS)] for row in others]
    doses = _dose_headers(inputs.doses, labels)
    return Table(["Scenario", "In words", "Rate or chance", *doses, *_ERROR_HEADERS], rows)


def _own(evaluation: Evaluation) -> list[ScenarioResult]:
    return [result for result in evaluation.scenarios if result.kind == "user"]


def own_outcomes(evaluation: Evaluation) -> list[Block]:
    inputs = evaluation.design.inputs
    rows: list[list[Cell]] = []
    for result in _own(evaluation):
        rows.append(
            [
                result.name,
                "A truly toxic or futile dose is admitted",
                Chance(result.toxic_or_futile_admitted),
            ]
        )
        for doses, chance in result.sets:
            outcome = (
                f"Admissible set: {wording.doses_named(doses)}" if doses else "No dose is admitted"
            )
            rows.append([None, outcome, Chance(chance)])
        if inputs.monitored:
            rows.append([None, "Expected patients", Number(result.expected_total_patients, 1)])
    note = Paragraph(
        f"Truly toxic means a true toxicity rate of {wording.percent(inputs.tox_unacceptable)} or "
        "more, and truly futile a true response rate of "
        f"{wording.percent(inputs.eff_unacceptable)} or less. Sets that the rule cannot give are "
        "not listed.",
        tone="note",
    )
    return [Table(["Scenario", "Outcome", "Value"], rows), note] if rows else []


def own_scenarios(evaluation: Evaluation, labels: Labels) -> list[Block]:
    if not (own := _own(evaluation)):
        return []
    table = dose_table(evaluation.design.inputs, own, labels)
    return [Heading("Your scenarios"), table, *own_outcomes(evaluation)]


def standard_scenarios(evaluation: Evaluation, labels: Labels) -> list[Block]:
    standard = [result for result in evaluation.scenarios if result.kind != "user"]
    return [
        Heading("Scenarios"),
        summary_table(evaluation),
        Paragraph(GLOSSARY, tone="note"),
        Heading("Each dose in each scenario"),
        dose_table(evaluation.design.inputs, standard, labels),
    ]


def departures(evaluation: Evaluation) -> list[Block]:
    """How the trial that was evaluated differs from the plan."""
    design, blocks = evaluation.design, []
    rule = rate_rule(design.rule, evaluation.boundaries)
    if evaluation.off_plan:
        blocks.append(
            f"The arms have {wording.listed(evaluation.patients)} patients, where {design.n} each "
            "were planned. The error rates are those of these arms."
        )
    if evaluation.recalibrated:
        blocks.append(f"The boundaries are recalibrated to {rule}. {RECALIBRATION_PROVISO}")
    elif evaluation.off_plan:
        blocks.append(f"The planned boundaries apply as rates: {rule}.")
    if evaluation.recalibration_unneeded:
        blocks.append(NOT_RECALIBRATED)
    if evaluation.rho != design.inputs.rho:
        blocks.append(
            f"The error rates are for a true correlation of {setting_text(evaluation.rho)}, not "
            f"the {setting_text(design.inputs.rho)} that the design assumes."
        )
    return [Paragraph(text, tone="lead") for text in blocks]


def evaluation_report(evaluation: Evaluation, labels: Labels, plain: Design | None) -> list[Block]:
    design = evaluation.design
    opening = design_report.headline(design)
    if evaluation.off_plan or evaluation.recalibrated:
        opening = [Paragraph(f"The planned design is {triple(design.rule)}.")]
    return [
        design_report.title("Exact characteristics of a MERIT design", labels),
        *opening,
        *departures(evaluation),
        *design_report.error_rates(design),
        *looks_blocks(design, plain),
        *own_scenarios(evaluation, labels),
        *standard_scenarios(evaluation, labels),
        *design_report.assumptions(design.inputs, labels),
    ]
