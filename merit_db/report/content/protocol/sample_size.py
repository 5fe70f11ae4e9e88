"""The hypotheses, the sample size, and how firm and how precise that size is."""

from collections.abc import Sequence

from merit_db.model.fields import label_of
from merit_db.model.question.inputs import RATE_FIELDS
from merit_db.model.question.subjects import MAX_N
from merit_db.model.question.tuning import plain_arms
from merit_db.model.results.design import Basis, Design
from merit_db.model.values.kinds import setting_text
from merit_db.planning.dossier import STEP, Dossier, MovedRate, planned_interval
from merit_db.report.content.design.error_rates import (
    at_exactly_n,
    averaging,
    correlation_range,
    targets_table,
    verdict,
    worst_case,
)
from merit_db.report.content.design.monitoring import how_tuned
from merit_db.report.content.design.summary import assumption_facts
from merit_db.report.content.sections import Section
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Chance,
    Heading,
    Number,
    Paragraph,
    Table,
    at_least,
    at_most,
    exact_rate,
    placeholder,
)
from merit_db.report.content.words.phrases import MEANINGS
from merit_db.report.content.words.rule_words import words_for
from merit_db.support import wording
from merit_db.support.wording import percent


def _hypotheses(design: Design) -> list[Block]:
    inputs, statistics = design.inputs, "toxicity rate and response rate"
    if inputs.pooling != "none":
        statistics += ", after the pooling described below"
    return [
        Heading("Hypotheses"),
        Paragraph(
            f"A toxicity rate of {percent(inputs.tox_acceptable)} is considered acceptable and one "
            f"of {percent(inputs.tox_unacceptable)} unacceptable. A response rate of "
            f"{percent(inputs.eff_acceptable)} is considered acceptable and one of "
            f"{percent(inputs.eff_unacceptable)} unacceptable. A dose is toxic or futile if it has "
            "the unacceptable toxicity or response rate, and good if both of its rates are "
            "acceptable. The null hypothesis is that every dose is toxic or futile, and the "
            "alternative is that at least one is good. The null hypothesis is rejected if any dose "
            "is admitted. Each hypothesis is represented by every way of giving these four rates "
            "to the doses in which neither rate falls as the dose rises; these are the scenarios. "
            "No error rate is claimed for a dose whose true rate lies between an acceptable rate "
            "and an unacceptable one."
        ),
        Paragraph(
            f"The test statistics are each dose's {statistics}, which the decision rule compares "
            "with two boundaries. The type I error is for all the doses together, so no further "
            "adjustment is made for their number."
        ),
    ]


def _justification(design: Design) -> str:
    inputs = design.inputs
    power = phrases.power_name(inputs)
    error = f"a {phrases.error_name(inputs)} of at most {percent(inputs.alpha)}"
    targets = f"{error} and {power} of at least {percent(inputs.power)}"
    number, pair, basis = words_for(design.rule).searched(design)
    if design.chosen == "tuned":
        return f"The targets are {targets}. {how_tuned(design)}"
    when = "by the study team, in a design that was amended" if design.amendments else "in advance"
    room = " that leaves room for the looks and" if inputs.monitored else ""
    return {
        "optimal": f"This is the smallest {number}{room} for which some {pair} gives "
        f"{targets}{basis}.",
        "fixed_n": f"This number was fixed {when}. No other {pair} that gives {error} has a "
        f"higher {power}{basis}. The target for {power} is {percent(inputs.power)}.",
        "given": f"This number and the boundaries were specified {when}. The targets are "
        f"{targets}.",
    }[design.chosen]


def _patients(design: Design) -> str:
    text = words_for(design.rule).patients_in_protocol(design, _justification(design))
    return text if design.inputs.dropout else f"{text} No allowance is made for dropout."


def _achieved(design: Design) -> list[Block]:
    """The figures of the trial as it will be run, if they are known."""
    inputs, shown = design.inputs, design.achieved_as_run()
    method = (
        f"The figures here were computed exactly, without simulation, under the decision rule. "
        "They assume that a patient's two outcomes arise from a latent bivariate normal pair with "
        f"correlation {setting_text(inputs.rho)}, and that patients are independent."
    )
    if shown is None:
        return [verdict(design), Paragraph(method)]
    other = 3 - inputs.power_type
    figures = Paragraph(
        f"The type I error, {MEANINGS['alpha']}, is ",
        at_most(shown.alpha, inputs.alpha),
        f" in the least favourable null scenario. {phrases.POWER_NAMES[inputs.power_type]}, "
        f"{MEANINGS[f'power{inputs.power_type}']}, is ",
        at_least(shown.power, inputs.power),
        " in the least favourable alternative scenario. ",
        f"{phrases.POWER_NAMES[other]} is {MEANINGS[f'power{other}']}. The type II error, the "
        "chance of admitting no good dose, is at most ",
        Chance(1 - shown.power2),
        " over the alternative scenarios. ",
        f"{averaging(design)} {method}" if inputs.dropout else method,
    )
    return [figures, targets_table(shown), *([] if shown.meets_targets else [verdict(design)])]


def _size_cell(row: MovedRate) -> Cell:
    return (row.n or f"over {MAX_N}") if row.possible else "not possible"


def _moved_rates(design: Design, rows: Sequence[MovedRate]) -> list[Block]:
    points = f"{STEP * 100:g} points"
    cells: list[list[Cell]] = []
    for field in RATE_FIELDS:
        lower, stated, higher = (row for row in rows if row.field == field)
        cells.append(
            [label_of(field), exact_rate(stated.rate), *map(_size_cell, (lower, stated, higher))]
        )
    text = (
        f"The size depends on the four rates. The table gives the fewest patients per arm that "
        f"meet both targets when one rate moves by {points} and the others stay. Each entry is "
        "a design of its own, with its own boundaries, for equal arms without interim looks or "
        "dropout."
    )
    inputs = design.inputs
    if inputs.monitored or inputs != plain_arms(inputs) or design.chosen != "optimal":
        text += " So the size at the stated rates can differ from this trial's."
    if not all(row.possible for row in rows):
        text += " A rate cannot move to 0% or 100%, or as far as the endpoint's other rate."
    sizes = (f"{points} lower", "as stated", f"{points} higher")
    headers = ["Rate", "Stated value", *(f"Patients per arm if {x}" for x in sizes)]
    caption = "Patients per arm when one rate moves, without interim looks or dropout"
    return [
        Heading("If the rates were different"),
        Paragraph(text),
        Table(headers, cells, caption=caption),
    ]


def _precision(design: Design) -> list[Block]:
    inputs, sizes = design.inputs, design.rule.planned_sizes(design.inputs)
    rows: list[list[Cell]] = []
    for size in sorted({min(sizes), max(sizes)}):
        # Half of the arm gives the widest interval.
        for events in sorted({size // 2, *(round(getattr(inputs, x) * size) for x in RATE_FIELDS)}):
            low, high = planned_interval(events, size)
            rate, width = Number(events / size, 1, percent=True), Number((high - low) * 100, 1)
            rows.append([size, events, rate, f"{low:.1%} to {high:.1%}", width])
    low, high = planned_interval(min(sizes) // 2, min(sizes))
    arm = "an arm" if len(set(sizes)) == 1 else "the smallest arm, one"
    text = (
        "Each rate will be given with its two-sided 95% Clopper-Pearson interval, on the dose's "
        f"own counts. In {arm} of {wording.count(min(sizes), 'evaluable patient')}, the widest "
        f"such interval spans {(high - low) * 100:.1f} percentage points. The table has the counts "
        "nearest to the four rates, and to 50%."
    )
    if inputs.monitored:
        text += " The intervals make no allowance for early stopping, and a stopped arm is smaller."
    headers = ["Evaluable patients", "Events", "Observed rate", "95% interval", "Width (points)"]
    table = Table(headers, rows, caption="Confidence intervals at the planned size")
    return [Heading("Precision"), Paragraph(text), table]


def sample_size(dossier: Dossier) -> Section:
    design = dossier.design
    assumed = Table(["Assumption", "Value"], assumption_facts(design), caption="Assumptions")
    return Section(
        "Hypotheses and sample size",
        [
            *_hypotheses(design),
            assumed,
            placeholder(
                "Give the basis for each of the four rates, for the two targets, and for the "
                "allowance for dropout, or its absence: earlier results, the standard of care, or "
                "clinical judgement. ICH E9, section 3.5, asks for the basis of such estimates."
            ),
            Heading("Sample size"),
            Paragraph(_patients(design)),
            *_achieved(design),
            *([at_exactly_n(design)] if design.achieved().basis is Basis.EXACTLY_N else []),
            correlation_range(design, dossier.alpha_by_rho),
            worst_case(design),
            *_moved_rates(design, dossier.moved_rates),
            *_precision(design),
        ],
    )
