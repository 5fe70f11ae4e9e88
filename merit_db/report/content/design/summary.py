"""A design described for a clinician."""

from fractions import Fraction

from merit_db.model.results.design import Design
from merit_db.model.rules.plan import expected_size
from merit_db.model.rules.rule import boundaries_in_words, in_brief
from merit_db.model.trial.amendment import amendment_notes
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.labels import Labels
from merit_db.model.values.parsing import lowest_terms, ratio_text
from merit_db.model.values.pooling import POOLED_ENDPOINTS
from merit_db.report.content.design.error_rates import error_rates
from merit_db.report.content.design.monitoring import looks_blocks
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Paragraph,
    Table,
    note_paragraph,
)
from merit_db.support.wording import count, listed, percent

SOURCES = {"database": "Looked up in the database", "computed": "Computed"}
KINDS = {
    "optimal": "Optimal MERIT design",
    "fixed_n": "Best MERIT design for a fixed number of patients",
    "tuned": "MERIT design with tuned looks",
    "given": "MERIT design as given",
}


def enrolment_in_words(design: Design) -> str:
    """As in "51 patients per arm, 102 in all"."""
    total = f"{sum(design.enrol)} in all"
    if design.enrol_per_arm is None:
        return f"{listed(design.enrol)} patients, lowest dose first, {total}"
    return f"{count(design.enrol_per_arm, 'patient')} per arm, {total}"


def size_sentence(design: Design) -> str:
    inputs = design.inputs
    across = f"across {inputs.doses} doses."
    if design.n is None:
        return f"Enrol {'up to ' if inputs.monitored else ''}{enrolment_in_words(design)} {across}"
    size = count(design.n, "patient")
    if inputs.dropout:
        size = f"Sized for {count(design.n, 'evaluable patient')}"
    elif inputs.monitored:
        size = f"Up to {size}"
    return f"{size} per arm, {design.total_patients} in all {across}"


def expected_in_words(design: Design) -> str:
    sizes = [f"{float(expected_size(x, design.inputs.dropout)):.1f}" for x in design.enrol]
    each = f"{sizes[0]} per arm" if design.enrol_per_arm else listed(sizes)
    unless = ", if no look stops them" if design.inputs.monitored else ""
    return f"{each} are expected to be evaluable{unless}"


def dropout_sentences(design: Design) -> str:
    start = f"With {percent(design.inputs.dropout)} dropout, "
    if design.n is None:
        return f"{start}{expected_in_words(design)}. The rule applies as it stands at every size."
    boundaries = f"then apply as rates, {boundaries_in_words(design.rule, design.rule.boundaries)}"
    if design.inputs.recalibrate:
        boundaries = "are then recalibrated"
    return (
        f"{start}enrol {design.enrol_per_arm} per arm ({sum(design.enrol)} in all), so that at "
        f"least {design.n} per arm are expected to be evaluable. Arms can end with more or fewer, "
        f"and every evaluable patient counts. The boundaries {boundaries}."
    )


def randomization(design: Design) -> str:
    if design.enrol_per_arm:
        return "equally"
    return f"in the ratio {ratio_text(lowest_terms(design.enrol))}, lowest dose first"


def naming_facts(labels: Labels) -> list[list[Cell]]:
    doses = (f"{number}: {label}" for number, label in enumerate(labels.dose_labels, 1) if label)
    facts = {
        "Dose labels": "; ".join(doses),
        "Toxicity endpoint": labels.tox_name,
        "Efficacy endpoint": labels.eff_name,
    }
    return [[name, value] for name, value in facts.items() if value]


def assumption_facts(design: Design) -> list[list[Cell]]:
    inputs = design.inputs
    whole = (
        "of the expected evaluable patients" if inputs.rate_rule else "of the patients in an arm"
    )
    facts = {
        "Toxicity rate": f"{percent(inputs.tox_acceptable)} is acceptable, "
        f"{percent(inputs.tox_unacceptable)} is unacceptable",
        "Response rate": f"{percent(inputs.eff_acceptable)} is acceptable, "
        f"{percent(inputs.eff_unacceptable)} is unacceptable",
        "Doses": f"{inputs.doses}, randomized {randomization(design)}",
        "Correlation": f"{setting_text(inputs.rho)} between toxicity and response (latent)",
        "Pooling": POOLED_ENDPOINTS[inputs.pooling],
        "Interim looks": "none",
    }
    if inputs.monitored:
        schedules = (("toxicity", inputs.tox_looks), ("futility", inputs.eff_looks))
        facts["Interim looks"] = "; ".join(
            f"{name} at {listed(looks)} "
            + (whole if isinstance(looks[0], Fraction) else "patients per arm")
            for name, looks in schedules
            if looks
        )
    if design.stopping.closes_higher:
        facts["A stop for toxicity"] = "also closes every higher dose"
    if inputs.recalibrate:
        facts["Arms off plan"] = "the boundaries are recalibrated"
    if (weight := inputs.response_weight) is not None:
        facts["Response weight"] = f"{weight:g}, for the ranking: {phrases.trade_off(weight)}"
    if inputs.dropout:
        facts["Dropout"] = f"{percent(inputs.dropout)} of enrolled patients"
    return [[name, value] for name, value in facts.items()]


def amendments(design: Design) -> list[Block]:
    return [*map(note_paragraph, amendment_notes(design.amendments, design.inputs, design.rule))]


def beyond_the_rule(design: Design) -> list[Block]:
    """What the size and the rule leave unsaid."""
    blocks: list[Block] = []
    if design.inputs.recalibrate:
        blocks.append(Paragraph(phrases.provision_sentence(design)))
    if design.inputs.dropout:
        blocks.append(Paragraph(dropout_sentences(design)))
    return [*blocks, *amendments(design)]


def headline(design: Design) -> list[Block]:
    rule = phrases.rule_sentence(design.rule, design.inputs.pooling, design.inputs.monitored)
    return [
        Paragraph(size_sentence(design), tone="lead"),
        Paragraph(rule, tone="lead"),
        *beyond_the_rule(design),
    ]


def assumptions(design: Design, labels: Labels) -> list[Block]:
    return [
        Heading("Assumptions"),
        Table([], naming_facts(labels) + assumption_facts(design)),
        phrases.pooling_note(design.inputs.pooling),
    ]


def title(text: str, labels: Labels) -> Heading:
    return Heading(f"{text}: {labels.title}" if labels.title else text)


def design_answer(design: Design, labels: Labels) -> list[Block]:
    """The start of the report, which needs none of the figures that can be slow."""
    return [title(KINDS[design.chosen], labels), *headline(design)]


def design_details(design: Design, labels: Labels, plain: Design | None) -> list[Block]:
    """``plain`` is the same design without looks."""
    return [
        *error_rates(design),
        *looks_blocks(design, plain),
        *assumptions(design, labels),
        Paragraph(f"{SOURCES[design.source]}: {in_brief(design.rule)}.", tone="note"),
    ]
