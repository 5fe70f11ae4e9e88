"""Paragraphs for a protocol, with this design's numbers."""

from collections.abc import Mapping

from merit_db.model.departures import OFF_PLAN_RISK
from merit_db.model.design import Design, is_for_exactly_n
from merit_db.model.kinds import setting_text
from merit_db.model.labels import Labels
from merit_db.model.rules import boundaries_in_words
from merit_db.report.content import monitoring, phrases
from merit_db.report.content.arm_sizes import reliance
from merit_db.report.content.blocks import (
    Block,
    Heading,
    Paragraph,
    at_least,
    at_most,
)
from merit_db.report.content.design import (
    amendments,
    enrolment_in_words,
    expected_in_words,
    randomization,
)
from merit_db.report.content.error_rates import (
    at_exactly_n,
    averaging,
    correlation_range,
    leading,
    targets_table,
    verdict,
    worst_case,
)
from merit_db.report.content.phrases import MEANINGS
from merit_db.report.content.tuning import how_tuned
from merit_db.support import wording
from merit_db.support.version import VERSION
from merit_db.support.wording import percent


def _endpoints(design: Design, labels: Labels) -> list[Block]:
    doses = f"{design.inputs.doses} doses"
    if any(labels.dose_labels):
        names = [label or f"dose {number}" for number, label in enumerate(labels.dose_labels, 1)]
        doses += f" ({wording.listed(names)})"
    among = (
        f"equally among {doses}"
        if design.enrol_per_arm
        else f"among {doses} {randomization(design)}"
    )
    toxicity, response = (
        f" ({name})" if name else "" for name in (labels.tox_name, labels.eff_name)
    )
    return [
        Heading("Design and endpoints"),
        Paragraph(
            f"Patients will be randomized {among}, following the MERIT design for "
            "dose optimization (Yang et al. 2024). Two yes-or-no outcomes will be recorded for "
            f"each patient: toxicity{toxicity} and response{response}. The aim is to identify the "
            "admissible doses, those with acceptable toxicity and acceptable efficacy."
        ),
    ]


def _hypotheses(design: Design) -> list[Block]:
    inputs = design.inputs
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
    ]


def _justification(design: Design) -> str:
    inputs = design.inputs
    power = phrases.power_name(inputs)
    error = f"a {phrases.error_name(inputs)} of at most {percent(inputs.alpha)}"
    targets = f"{error} and {power} of at least {percent(inputs.power)}"
    number, pair, basis = "number per arm", "pair of boundaries", ""
    if inputs.rate_rule:
        number = "enrolment" if design.enrol_per_arm else "enrolment in this ratio"
        pair = "pair of boundaries, in steps of 0.5 percentage points,"
    elif inputs.dropout:
        basis = " in arms of exactly that size"
    if design.chosen == "tuned":
        return f"The targets are {targets}. {how_tuned(design)}"
    room = " that leaves room for the looks and" if inputs.monitored else ""
    return {
        "optimal": f"This is the smallest {number}{room} for which some {pair} gives "
        f"{targets}{basis}.",
        "fixed_n": f"This number was fixed in advance. No other {pair} that gives {error} has a "
        f"higher {power}{basis}. The target for {power} is {percent(inputs.power)}.",
        "given": "This number and the boundaries were specified in advance. The targets are "
        f"{targets}.",
    }[design.chosen]


def _patients(design: Design) -> str:
    inputs, why = design.inputs, _justification(design)
    up_to = "up to " if inputs.monitored else ""
    none = "No allowance is made for dropout."
    if design.n is None:
        expected = f"With {percent(inputs.dropout)} dropout, {expected_in_words(design)}."
        start = f"The trial will enrol {up_to}{enrolment_in_words(design)}."
        return f"{start} {why} {expected if inputs.dropout else none}"
    size = f"{wording.count(design.n, 'evaluable patient')} per arm, {design.total_patients} in all"
    if not inputs.dropout:
        return f"The trial will include {up_to}{size}. {why} {none}"
    return (
        f"The trial is sized for {size}. {why} To allow for {percent(inputs.dropout)} dropout, "
        f"{up_to}{design.enrol_per_arm} patients per arm ({sum(design.enrol)} in all) will be "
        f"enrolled, so that at least {design.n} per arm are expected to be evaluable."
    )


def _achieved(design: Design) -> list[Block]:
    """The figures of the trial as it will be run, if they are known."""
    inputs, shown = design.inputs, leading(design)
    method = (
        f"The figures here were computed exactly, without simulation, with MERIT Lookup {VERSION}. "
        "They assume that a patient's two outcomes arise from a latent bivariate normal pair with "
        f"correlation {setting_text(inputs.rho)}, and that patients are independent."
    )
    if shown is None:
        return [verdict(design), Paragraph(method)]
    figures = Paragraph(
        f"The type I error, {MEANINGS['alpha']}, is ",
        at_most(shown.alpha, inputs.alpha),
        f" in the least favourable null scenario. {phrases.POWER_NAMES[inputs.power_type]}, "
        f"{MEANINGS[f'power{inputs.power_type}']}, is ",
        at_least(shown.power, inputs.power),
        " in the least favourable alternative scenario. ",
        f"{averaging(design)} {method}" if inputs.dropout else method,
    )
    return [figures, targets_table(shown), *([] if shown.meets_targets else [verdict(design)])]


def _sample_size(design: Design, alpha_by_rho: Mapping[float, float]) -> list[Block]:
    return [
        Heading("Sample size"),
        Paragraph(_patients(design)),
        *_achieved(design),
        *([at_exactly_n(design)] if is_for_exactly_n(design) else []),
        correlation_range(design, alpha_by_rho),
        worst_case(design),
    ]


def _decision_rule(design: Design) -> list[Block]:
    inputs = design.inputs
    rule = phrases.rule_sentence(design.rule, inputs.pooling, inputs.monitored)
    pooling = phrases.pooling_sentences(inputs.pooling)
    if inputs.pooling != "none":
        pooling += (
            " If such a rate truly falls, pooling can admit a poor dose or reject a good one."
        )
    weight, ranking = inputs.response_weight, ""
    if weight is not None:
        utility = phrases.utility_sentences(weight)
        ranking = f"The admissible doses will be ranked by their utility. {utility} "
    measure = "rate" if inputs.rate_rule else "count"
    return [
        Heading("Decision rule"),
        Paragraph(f"{rule} A {measure} equal to its boundary passes. {pooling}"),
        Paragraph(
            "The doses are not tested against each other, and the trial is not sized to show that "
            f"one is better than, or as good as, another. {ranking}{phrases.final_choice(weight)}"
        ),
    ]


def _monitoring(design: Design) -> list[Block]:
    heading = Heading("Interim monitoring")
    if not design.inputs.monitored:
        return [
            heading,
            Paragraph("The design has no interim looks, and its error rates assume none."),
        ]
    return [
        heading,
        Paragraph(
            f"Each arm will be reviewed at the numbers of evaluable patients below. "
            f"{monitoring.design_criteria(design)} "
            f"{monitoring.stopped_arms(design.inputs.pooling)} The "
            "stopping rules are binding, and the error rates above include them. An arm that "
            "met one is not admitted, even if it went on to take more patients."
        ),
        *monitoring.stopping_table(design.stopping),
        *monitoring.higher_doses(design.stopping),
        *monitoring.on_bad_dose(design),
        *([Paragraph(how_tuned(design))] if design.tuning and design.rate_rule else []),
        *monitoring.futility_overruled(design),
    ]


def _other_sizes_under_counts(design: Design, n: int) -> str:
    inputs = design.inputs
    arm = "an arm that was not stopped" if inputs.monitored else "an arm"
    start = f"If {arm} ends with other than {wording.count(n, 'evaluable patient')}, "
    as_rates = f"applied as rates: {boundaries_in_words(design.rule, design.rule.boundaries)}."
    risk = f"The error rates will then differ from those stated: {OFF_PLAN_RISK}."
    if inputs.dropout and design.with_dropout:
        risk = "The error rates over all arm sizes allow for that."
    if not inputs.recalibrate:
        return f"{start}the boundaries will be {as_rates} {risk}"
    return (
        f"{start}the boundaries will be recalibrated from the arm sizes alone, without regard to "
        "the outcomes. Among the rates that the arms can show, the pair of boundaries with the "
        f"highest {phrases.power_name(inputs)} and a {phrases.error_name(inputs)} of at most "
        f"{percent(inputs.alpha)} will be used; its power can be below the target. If an arm was "
        "stopped early, or the endpoints have different denominators, the planned boundaries will "
        f"instead be {as_rates} {risk if not inputs.dropout else ''}"
    ).rstrip()


def _off_plan(design: Design) -> list[Block]:
    heading, text = "Arm sizes", "The boundaries will apply as they stand at every arm size, and "
    text += "will not be recalibrated."
    if design.n is not None:
        heading, text = "Arms that end off plan", _other_sizes_under_counts(design, design.n)
    if design.inputs.pooling != "none":
        text += " Pooling weights each arm by its patients."
    return [Heading(heading), Paragraph(text), Paragraph(reliance(design))]


def _amendments(design: Design) -> list[Block]:
    return [Heading("Amendments"), *amendments(design)] if design.amendments else []


def protocol_blocks(
    design: Design, labels: Labels, alpha_by_rho: Mapping[float, float]
) -> list[Block]:
    """``design`` must have its worst-case type I error."""
    return [
        *_endpoints(design, labels),
        *_hypotheses(design),
        *_sample_size(design, alpha_by_rho),
        *_decision_rule(design),
        *_monitoring(design),
        *_off_plan(design),
        *_amendments(design),
        Heading("Reference"),
        Paragraph(phrases.CITATION),
        Paragraph(phrases.additions(design.inputs)),
    ]
