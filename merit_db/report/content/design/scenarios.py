"""A design's operating characteristics, scenario by scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import runs_on
from merit_db.model.question.scenarios import FALLING_RESPONSE
from merit_db.model.results.design import Basis, Design
from merit_db.model.results.evaluation import (
    AT_EXPECTED_SIZES,
    Evaluation,
    ScenarioResult,
    departure_notes,
    ranking_notes,
)
from merit_db.model.rules.any_kind import kind_of
from merit_db.model.values.labels import Labels
from merit_db.model.values.pooling import pools_efficacy
from merit_db.report.content.design import summary as design_report
from merit_db.report.content.design.calendar import calendar_blocks
from merit_db.report.content.design.error_rates import (
    FIGURE_HEADERS,
    against_targets,
    error_rates,
    power_against_target,
)
from merit_db.report.content.design.monitoring import looks_blocks
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Chance,
    Heading,
    InputName,
    Number,
    Paragraph,
    Part,
    Table,
    at_least,
    at_most,
    exact_rate,
    note_paragraph,
)
from merit_db.support import wording

GLOSSARY = (
    "A good dose has both acceptable rates. A futile dose has the unacceptable response rate, and "
    "a toxic dose the unacceptable toxicity rate; every other rate is the acceptable one."
)
CODES = (
    "In the null scenarios, H0, every dose is toxic or futile; in the alternatives, H1, at least "
    "one is good. In H0(s,k) the first s doses have acceptable toxicity and the first k are "
    "futile. In H1(u,v) the first u are futile and those after the first v are toxic."
)


def _dose_headers(doses: int, labels: Labels) -> list[str]:
    return [wording.dose_name(dose, labels.of_dose(dose)) for dose in range(1, doses + 1)]


def sizes_vary(inputs: Inputs) -> bool:
    return inputs.monitored or kind_of(inputs).is_averaged(inputs)


def expected_patients(inputs: Inputs) -> str:
    """A heading. Without an accrual, what the looks spare needs a pause that nobody has stated."""
    assumes_a_pause = inputs.monitored and not (inputs.accrual or inputs.pause_at_looks)
    return "Expected patients if accrual pauses" if assumes_a_pause else "Expected patients"


def _error_headers(inputs: Inputs) -> list[str]:
    return [*FIGURE_HEADERS, expected_patients(inputs)]


def basis(evaluation: Evaluation) -> list[Block]:
    """With dropout, which arm sizes the scenarios' figures are for."""
    if evaluation.off_plan or not evaluation.design.inputs.dropout:
        return []
    if evaluation.averaged:
        text = "These figures are over all arm sizes. The expected patients are evaluable ones."
    else:
        size = phrases.exactly_n(evaluation.patients[0])
        text = (
            f"These figures are for arms of {size}, and not over all the sizes that dropout "
            "gives. So they differ from the error rates over all arm sizes, and can be more "
            "favourable."
        )
    return [Paragraph(text)]


def _error_cells(inputs: Inputs, result: ScenarioResult) -> list[Cell]:
    return [
        at_most(result.any_admitted, inputs.alpha) if result.kind == "null" else "",
        "" if result.power1 is None else power_against_target(inputs, 1, result.power1),
        "" if result.power2 is None else power_against_target(inputs, 2, result.power2),
        Number(result.expected_total_patients, int(sizes_vary(inputs))),
    ]


def _dose_rows(inputs: Inputs, result: ScenarioResult) -> list[list[Cell]]:
    rows: list[list[Cell]] = [
        ["True toxicity", *map(exact_rate, result.toxicity)],
        ["True response", *map(exact_rate, result.efficacy)],
        ["Admitted", *map(Chance, result.admitted)],
    ]
    if inputs.monitored:
        # An arm can be full by the time that its look is read.
        rows.append(
            [
                "Stopped at a look" if runs_on(inputs) else "Stopped early",
                *map(Chance, result.stopped),
            ]
        )
    if utilities := result.true_utility:
        rows.append(["True utility", *(Number(x, 3) for x in utilities)])
        rows.append(["Highest utility", *(wording.yes_no(x == max(utilities)) for x in utilities)])
    if result.ranked_first:
        basis = f", {AT_EXPECTED_SIZES}" if result.ranked_at_expected_sizes else ""
        rows.append([f"Ranked first{basis}", *map(Chance, result.ranked_first)])
    return rows


def summary_table(evaluation: Evaluation) -> Table:
    inputs = evaluation.design.inputs
    words = phrases.hypotheses_in_words(inputs.doses)
    rows: list[list[Cell]] = [
        [result.name, words[result.name], *_error_cells(inputs, result)]
        for result in evaluation.scenarios
        if result.is_hypothesis
    ]
    caption = "Error rates in each null and alternative scenario"
    if evaluation.departs:
        caption += ", if the trial departs from the plan"
    return Table(["Scenario", "In words", *_error_headers(inputs)], rows, caption=caption)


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
    words = phrases.hypotheses_in_words(inputs.doses)
    rows: list[list[Cell]] = []
    for result in evaluation.scenarios:
        first, *others = _dose_rows(inputs, result)
        names = result.name, words.get(result.name, "Rates chosen by the study team")
        if result.kind == "usual":
            names = "Usual", result.name
        rows.append([*names, *first, *_error_cells(inputs, result)])
        rows += [[None, None, *row, *[None] * len(_error_headers(inputs))] for row in others]
    doses = _dose_headers(inputs.doses, labels)
    return Table(["Scenario", "In words", "Rate or chance", *doses, *_error_headers(inputs)], rows)


def _own(evaluation: Evaluation) -> list[ScenarioResult]:
    return [result for result in evaluation.scenarios if result.kind == "user"]


def on_ranking(
    inputs: Inputs, results: Sequence[ScenarioResult], *, in_protocol: bool = False
) -> list[Block]:
    if inputs.response_weight is None:
        return []
    meaning = (
        "A dose is ranked first if it is admitted, and no admitted dose has a higher utility in "
        f"the trial's counts. {phrases.utility_sentences(inputs.response_weight)}"
    )
    notes = ranking_notes(results, advise=not in_protocol)
    return [
        *map(note_paragraph, notes),
        Paragraph(meaning, tone="plain" if in_protocol else "note"),
    ]


def truly_bad(inputs: Inputs) -> str:
    return (
        f"Truly toxic means a true toxicity rate of {wording.percent(inputs.tox_unacceptable)} or "
        "more, and truly futile a true response rate of "
        f"{wording.percent(inputs.eff_unacceptable)} or less."
    )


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
        if sizes_vary(inputs):
            rows.append(
                [None, expected_patients(inputs), Number(result.expected_total_patients, 1)]
            )
    unlisted = "Sets that the rule cannot give are not listed."
    note = Paragraph(f"{truly_bad(inputs)} {unlisted}", tone="note")
    if not rows:
        return []
    return [
        Table(["Scenario", "Outcome", "Value"], rows, caption="The study team's scenarios"),
        note,
        *on_ranking(inputs, _own(evaluation)),
    ]


def own_scenarios(evaluation: Evaluation, labels: Labels) -> list[Block]:
    if not (own := _own(evaluation)):
        return []
    table = dose_table(evaluation.design.inputs, own, labels)
    return [Heading("Your scenarios"), *basis(evaluation), table, *own_outcomes(evaluation)]


def standard_scenarios(evaluation: Evaluation, labels: Labels) -> list[Block]:
    standard = [result for result in evaluation.scenarios if result.is_hypothesis]
    return [
        Heading("Scenarios"),
        *basis(evaluation),
        summary_table(evaluation),
        Paragraph(f"{GLOSSARY} {CODES}", tone="note"),
        Heading("Each dose in each scenario"),
        dose_table(evaluation.design.inputs, standard, labels),
    ]


def standard_scenarios_by_name(evaluation: Evaluation, labels: Labels) -> list[Block]:
    """Without the paper's codes."""
    inputs, coded = evaluation.design.inputs, summary_table(evaluation)
    words = phrases.hypotheses_in_words(inputs.doses)
    named = [replace(x, name=words[x.name]) for x in evaluation.scenarios if x.is_hypothesis]
    return [
        Heading("The scenarios behind the type I error and the power"),
        *basis(evaluation),
        Table(["Scenario", *coded.headers[2:]], [row[1:] for row in coded.rows]),
        Paragraph(GLOSSARY, tone="note"),
        Heading("Each dose in each of these"),
        dose_table(inputs, named, labels),
    ]


def departures(evaluation: Evaluation) -> list[Block]:
    return [note_paragraph(note, "lead") for note in departure_notes(evaluation)]


def departure_blocks(evaluation: Evaluation) -> list[Block]:
    """The error rates of a trial that departs from the plan, to stand beside the plan's."""
    return [
        Heading("If the trial departs from the plan"),
        *departures(evaluation),
        *against_targets(evaluation.design),
    ]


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
    if design.achieved().basis is Basis.EXACTLY_N and not evaluation.off_plan:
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


def evaluation_report(
    evaluation: Evaluation,
    labels: Labels,
    plain: Design | None,
    alpha_by_rho: Mapping[float, float] | None,
) -> list[Block]:
    design = evaluation.design
    opening = design_report.headline(design)
    if evaluation.off_plan:
        planned = Paragraph(f"The planned design is {design.rule.in_brief()}.")
        opening = [planned, *design_report.amendments(design)]
    return [
        design_report.title("Exact characteristics of a MERIT design", labels),
        *opening,
        *departures(evaluation),
        *error_rates(design, alpha_by_rho),
        *looks_blocks(design, plain),
        *calendar_blocks(design, plain),
        *own_scenarios(evaluation, labels),
        *usual_scenarios(evaluation, labels),
        *standard_scenarios(evaluation, labels),
        *design_report.assumptions(design, labels),
    ]
