"""A design described for a clinician."""

from fractions import Fraction

from merit_db.model.results.design import Design
from merit_db.model.trial.amendment import amendment_notes
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.labels import Labels
from merit_db.model.values.parsing import lowest_terms, ratio_text
from merit_db.model.values.pooling import POOLED_ENDPOINTS
from merit_db.report.content.design.calendar import accrual_in_words, calendar_blocks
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
from merit_db.report.content.words.rule_words import words_for
from merit_db.support.wording import listed, percent

SOURCES = {"database": "Looked up in the database", "computed": "Computed"}
HOW_CHOSEN = {
    "optimal": "Optimal MERIT design",
    "fixed_n": "Best MERIT design for a fixed number of patients",
    "tuned": "MERIT design with tuned looks",
    "given": "MERIT design as given",
}


def size_sentence(design: Design) -> str:
    return f"{words_for(design.rule).size_sentence(design)} across {design.inputs.doses} doses."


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
    whole = words_for(design.rule).WHOLE_ARM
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
    weeks = {"toxicity": inputs.tox_follow_up, "response": inputs.eff_follow_up}
    if stated := [f"{x:g} for {name}" for name, x in weeks.items() if x]:
        facts["Weeks of follow-up"] = ", ".join(stated)
    if inputs.accrual:
        facts["Accrual"] = f"{accrual_in_words(inputs.accrual)} in the whole trial"
    if inputs.pause_at_looks or (inputs.accrual and inputs.monitored):
        facts["At a look"] = "accrual pauses" if inputs.pause_at_looks else "accrual runs on"
    return [[name, value] for name, value in facts.items()]


def amendments(design: Design) -> list[Block]:
    return [*map(note_paragraph, amendment_notes(design.amendments, design.inputs, design.rule))]


def beyond_the_rule(design: Design) -> list[Block]:
    """What the size and the rule leave unsaid."""
    blocks: list[Block] = []
    if design.inputs.recalibrate:
        blocks.append(Paragraph(phrases.provision_sentence(design)))
    if design.inputs.dropout:
        sentences = words_for(design.rule).dropout_sentences(design)
        blocks.append(Paragraph(f"With {percent(design.inputs.dropout)} dropout, {sentences}"))
    return [*blocks, *amendments(design)]


def headline(design: Design) -> list[Block]:
    rule = words_for(design.rule).rule_sentence(design.inputs)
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


def source(design: Design) -> Paragraph:
    return Paragraph(f"{SOURCES[design.source]}: {design.rule.in_brief()}.", tone="note")


def design_answer(design: Design, labels: Labels) -> list[Block]:
    """The start of the report, which needs none of the figures that can be slow."""
    return [title(HOW_CHOSEN[design.chosen], labels), *headline(design)]


def design_details(design: Design, labels: Labels, plain: Design | None) -> list[Block]:
    """``plain`` is the same design without looks."""
    return [
        *error_rates(design),
        *looks_blocks(design, plain),
        *calendar_blocks(design, plain),
        *assumptions(design, labels),
        source(design),
    ]
