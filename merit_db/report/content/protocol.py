"""Paragraphs for a protocol, with this design's numbers."""

from collections.abc import Mapping

from merit_db.model.departures import OFF_PLAN_RISK
from merit_db.model.kinds import setting_text
from merit_db.model.labels import Labels
from merit_db.model.results import Design
from merit_db.model.rules import boundaries_in_words
from merit_db.report.content import monitoring, phrases
from merit_db.report.content.blocks import (
    Block,
    Heading,
    Paragraph,
    at_least,
    at_most,
)
from merit_db.report.content.design import (
    amendments,
    correlation_range,
    targets_table,
    verdict,
    worst_case,
)
from merit_db.report.content.phrases import MEANINGS
from merit_db.support import wording
from merit_db.support.version import VERSION
from merit_db.support.wording import percent

_HIGHER_DOSES = (
    "These rules do not stop one dose for another's toxicity. If a dose stops for toxicity while a "
    "higher dose is open, the matter will be referred to the safety committee."
)


def _endpoints(design: Design, labels: Labels) -> list[Block]:
    doses = f"{design.inputs.doses} doses"
    if any(labels.dose_labels):
        names = [label or f"dose {number}" for number, label in enumerate(labels.dose_labels, 1)]
        doses += f" ({wording.listed(names)})"
    toxicity, response = (
        f" ({name})" if name else "" for name in (labels.tox_name, labels.eff_name)
    )
    return [
        Heading("Design and endpoints"),
        Paragraph(
            f"Patients will be randomized equally among {doses}, following the MERIT design for "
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


def _sample_size(design: Design, alpha_by_rho: Mapping[float, float]) -> list[Block]:
    inputs = design.inputs
    power, error = phrases.power_name(inputs), phrases.error_name(inputs)
    up_to = "up to " if inputs.monitored else ""
    targets = f"a {error} of at most {percent(inputs.alpha)}"
    justification = {
        "optimal": f"This is the smallest number per arm for which some pair of boundaries gives "
        f"{targets} and {power} of at least {percent(inputs.power)}.",
        "fixed_n": f"This number was fixed in advance, and the boundaries are those with the "
        f"highest {power} among all that give {targets}. The target for {power} is "
        f"{percent(inputs.power)}.",
        "given": f"This number and the boundaries were specified in advance. The targets are "
        f"{targets} and {power} of at least {percent(inputs.power)}.",
    }[design.chosen]
    size = (
        f"The trial will include {up_to}"
        f"{wording.count(design.n, 'evaluable patient')} per arm, {design.total_patients} in all. "
    )
    dropout = "No allowance is made for dropout."
    if inputs.dropout:
        dropout = (
            f"To allow for {percent(inputs.dropout)} dropout, {up_to}"
            f"{design.enrol_per_arm} patients per arm ({design.enrol_per_arm * inputs.doses} in "
            f"all) will be enrolled, so that {design.n} per arm are expected to be evaluable."
        )
    blocks: list[Block] = [
        Heading("Sample size"),
        Paragraph(f"{size}{justification} {dropout}"),
        Paragraph(
            f"The type I error, {MEANINGS['alpha']}, is ",
            at_most(design.alpha, inputs.alpha),
            f" in the least favourable null scenario. {wording.sentence_case(power)}, "
            f"{MEANINGS[f'power{inputs.power_type}']}, is ",
            at_least(design.power, inputs.power),
            " in the least favourable alternative scenario. These figures were computed exactly, "
            f"without simulation, with MERIT Lookup {VERSION}. They assume that a patient's two "
            f"outcomes arise from a latent bivariate normal pair with correlation "
            f"{setting_text(inputs.rho)}, and that patients are independent.",
        ),
        correlation_range(inputs, alpha_by_rho),
        worst_case(design),
        targets_table(design),
    ]
    return blocks if design.meets_targets else [*blocks, verdict(design)]


def _decision_rule(design: Design) -> list[Block]:
    inputs = design.inputs
    rule = phrases.rule_sentence(design.rule, inputs.pooling, inputs.monitored)
    pooling = phrases.pooling_sentences(inputs.pooling)
    if inputs.pooling != "none":
        pooling += (
            " If such a rate truly falls, pooling can admit a poor dose or reject a good one."
        )
    return [
        Heading("Decision rule"),
        Paragraph(f"{rule} A count equal to its boundary passes. {pooling}"),
        Paragraph(
            "The doses are not tested against each other, and the trial is not sized to show that "
            f"one is better than, or as good as, another. {phrases.FINAL_CHOICE}"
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
            f"{monitoring.criteria(design.inputs)} "
            f"{monitoring.stopped_arms(design.inputs.pooling)} The "
            "stopping rules are binding, and the error rates above include them. An arm that "
            "met one is not admitted, even if it went on to take more patients."
        ),
        *monitoring.stopping_table(design.stopping),
        *([Paragraph(_HIGHER_DOSES)] if design.inputs.tox_looks else []),
    ]


def _off_plan(design: Design) -> list[Block]:
    inputs = design.inputs
    arm = "an arm that was not stopped" if inputs.monitored else "an arm"
    start = f"If {arm} ends with other than {wording.count(design.n, 'evaluable patient')}, "
    as_rates = f"applied as rates: {boundaries_in_words(design.rule, design.rule.boundaries)}."
    weights = "" if inputs.pooling == "none" else " Pooling weights each arm by its patients."
    risk = f"The error rates will then differ from those stated: {OFF_PLAN_RISK}."
    text = f"{start}the boundaries will be {as_rates}{weights} {risk}"
    if inputs.recalibrate:
        text = (
            f"{start}the boundaries will be recalibrated from the arm sizes alone, without regard "
            "to the outcomes. Among the rates that the arms can show, the pair of boundaries with "
            f"the highest {phrases.power_name(inputs)} and a {phrases.error_name(inputs)} of at "
            f"most {percent(inputs.alpha)} will be used; its power can be below the target."
            f"{weights} If an arm was stopped early, or the endpoints have different "
            f"denominators, the planned boundaries will instead be {as_rates} {risk}"
        )
    return [Heading("Arms that end off plan"), Paragraph(text)]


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
