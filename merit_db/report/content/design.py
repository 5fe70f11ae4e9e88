"""A design described for a clinician."""

from collections.abc import Mapping

from merit_db.model.amendment import amendment_notes
from merit_db.model.departures import OFF_PLAN_RISK
from merit_db.model.inputs import TOLERANCE, Inputs
from merit_db.model.kinds import setting_text
from merit_db.model.labels import Labels
from merit_db.model.pooling import POOLED_ENDPOINTS
from merit_db.model.results import Design
from merit_db.model.rules import boundaries_in_words, in_brief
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
    at_most,
    note_paragraph,
    target,
)
from merit_db.report.content.monitoring import looks_blocks
from merit_db.report.content.phrases import MEANINGS, POWER_NAMES
from merit_db.store.published import differing_printed_design
from merit_db.support.wording import count, listed, percent, yes_no

SOURCES = {"database": "Looked up in the database", "computed": "Computed"}
KINDS = {
    "optimal": "Optimal MERIT design",
    "fixed_n": "Best MERIT design for a fixed number of patients",
    "given": "MERIT design as given",
}


def power_against_target(inputs: Inputs, power_type: int, power: float) -> Chance:
    return at_least(power, inputs.power) if power_type == inputs.power_type else Chance(power)


FIGURE_HEADERS = ("Type I error", "Power I", "Power II")


def figure_cells(inputs: Inputs, alpha: float, power1: float, power2: float) -> list[Cell]:
    return [
        at_most(alpha, inputs.alpha),
        power_against_target(inputs, 1, power1),
        power_against_target(inputs, 2, power2),
    ]


def size_sentence(design: Design) -> str:
    inputs = design.inputs
    patients = count(design.n, "evaluable patient" if inputs.dropout else "patient")
    size = f"Up to {patients}" if inputs.monitored else patients
    return f"{size} per arm, {design.total_patients} in all across {inputs.doses} doses."


def dropout_sentences(design: Design) -> str:
    boundaries = f"then apply as rates, {boundaries_in_words(design.rule, design.rule.boundaries)}"
    risk = OFF_PLAN_RISK
    if design.inputs.recalibrate:
        boundaries, risk = "are then recalibrated", "the power can be lower"
    return (
        f"With {percent(design.inputs.dropout)} dropout, enrol {design.enrol_per_arm} per arm "
        f"({design.enrol_per_arm * design.inputs.doses} in all), so that {design.n} per arm are "
        f"expected to be evaluable. Arms will seldom end at exactly {design.n}. The boundaries "
        f"{boundaries}, and the error rates differ from those shown: {risk}."
    )


def targets_table(design: Design) -> Table:
    inputs = design.inputs
    alpha, *powers = figure_cells(inputs, design.alpha, design.power1, design.power2)
    rows: list[list[Cell]] = []
    if inputs.strict_alpha:
        rows.append(["Type I error", "", "", alpha, ""])
    else:
        rows.append(
            ["Type I error", "at most", target(inputs.alpha), alpha, yes_no(design.meets_alpha)]
        )
    for power_type, power in enumerate(powers, 1):
        name = POWER_NAMES[power_type]
        if power_type == inputs.power_type:
            rows.append([name, "at least", target(inputs.power), power, yes_no(design.meets_power)])
        else:
            rows.append([name, "", "", power, ""])
    if design.worst_case_alpha is not None:
        name, worst = "Worst-case type I error", at_most(design.worst_case_alpha, inputs.alpha)
        if inputs.strict_alpha:
            rows.append([name, "at most", target(inputs.alpha), worst, yes_no(design.meets_alpha)])
        else:
            rows.append([name, "", "", worst, ""])
    return Table(["Measure", "Aim", "Target", "Achieved", "Met"], rows)


def verdict(design: Design) -> Paragraph:
    inputs = design.inputs
    parts: list[str | Chance] = []
    if not design.meets_alpha:
        parts += [
            f"The {phrases.error_name(inputs)} target is not met: ",
            at_most(design.controlled_alpha, inputs.alpha),
            " is above ",
            target(inputs.alpha),
            ". " if not design.meets_power else ".",
        ]
    if not design.meets_power:
        power = at_least(design.power, inputs.power)
        parts += ["The power target is not met: ", power, " is below ", target(inputs.power), "."]
    if parts:
        return Paragraph(*parts, tone="warning")
    return Paragraph("The type I error target and the power target are both met.")


def worst_case(design: Design) -> Paragraph:
    """For a design that has that figure."""
    assert design.worst_case_alpha is not None
    figure = at_most(design.worst_case_alpha, design.inputs.alpha)
    meaning = phrases.worst_case_meaning(design.inputs)
    also = phrases.strong_control(design.inputs)
    return Paragraph(f"{meaning} For this design it is ", figure, f".{also}")


def meanings(design: Design) -> list[Block]:
    blocks: list[Block] = [
        Paragraph(
            f"Type I error is {MEANINGS['alpha']}. Power I is {MEANINGS['power1']}. Power II is "
            f"{MEANINGS['power2']}. Each is exact, and is the least favourable value over the "
            "scenarios built from the four rates.",
            tone="note",
        )
    ]
    if design.worst_case_alpha is not None:
        meaning = phrases.worst_case_meaning(design.inputs) + phrases.strong_control(design.inputs)
        return [*blocks, Paragraph(meaning, tone="note")]
    strict = InputName("--strict-alpha", "a strict type I error")
    warning = "Rates more extreme than the four can raise the type I error; "
    return [*blocks, Paragraph(warning, strict, " guards against that.", tone="note")]


def naming_facts(labels: Labels) -> list[list[Cell]]:
    doses = (f"{number}: {label}" for number, label in enumerate(labels.dose_labels, 1) if label)
    facts = {
        "Dose labels": "; ".join(doses),
        "Toxicity endpoint": labels.tox_name,
        "Efficacy endpoint": labels.eff_name,
    }
    return [[name, value] for name, value in facts.items() if value]


def assumption_facts(inputs: Inputs) -> list[list[Cell]]:
    facts = {
        "Toxicity rate": f"{percent(inputs.tox_acceptable)} is acceptable, "
        f"{percent(inputs.tox_unacceptable)} is unacceptable",
        "Response rate": f"{percent(inputs.eff_acceptable)} is acceptable, "
        f"{percent(inputs.eff_unacceptable)} is unacceptable",
        "Doses": f"{inputs.doses}, randomized equally",
        "Correlation (rho)": f"{setting_text(inputs.rho)} between toxicity and response (latent)",
        "Pooling": POOLED_ENDPOINTS[inputs.pooling],
        "Interim looks": "none",
    }
    if inputs.monitored:
        schedules = (("toxicity", inputs.tox_looks), ("futility", inputs.eff_looks))
        facts["Interim looks"] = "; ".join(
            f"{name} at {listed(looks)} "
            + ("patients per arm" if isinstance(looks[0], int) else "of n")
            for name, looks in schedules
            if looks
        )
    if inputs.recalibrate:
        facts["Arms off plan"] = "the boundaries are recalibrated"
    if inputs.dropout:
        facts["Dropout"] = percent(inputs.dropout)
    return [[name, value] for name, value in facts.items()]


def paper_comparison(design: Design) -> list[Block]:
    printed = differing_printed_design(design)
    if printed is None:
        return []
    rule, inputs = printed.rule, design.inputs
    return [
        Paragraph(
            "Table 2 of the paper (Yang et al. 2024), found by simulation, has (n, m_T, m_E) = "
            f"({rule.n}, {rule.m_t}, {rule.m_e}), with exact type I error ",
            at_most(printed.alpha, inputs.alpha),
            f" and {phrases.power_name(inputs)} ",
            at_least(printed.power, inputs.power),
            ".",
            tone="note",
        )
    ]


def amendments(design: Design) -> list[Block]:
    return [*map(note_paragraph, amendment_notes(design.amendments, design.inputs, design.rule))]


def beyond_the_rule(design: Design) -> list[Block]:
    """What the size and the rule leave unsaid."""
    blocks: list[Block] = []
    if design.inputs.recalibrate:
        blocks.append(Paragraph(phrases.provision_sentence(design.rule)))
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


def correlation_range(inputs: Inputs, alpha_by_rho: Mapping[float, float] | None) -> Paragraph:
    """The type I error under other correlations, or a warning if that has not been computed."""
    if alpha_by_rho is None:
        return Paragraph(
            "The type I error depends on the correlation between toxicity and response. A lower "
            "one than is assumed usually raises it; ",
            InputName("evaluate --sensitivity", "the table of other correlations"),
            " shows how far.",
            tone="note",
        )
    parts: list[Part] = [
        "The type I error depends on the correlation between toxicity and response, which is "
        f"assumed to be {setting_text(inputs.rho)}. It is "
    ]
    for index, (rho, alpha) in enumerate(alpha_by_rho.items()):
        if index:
            parts.append(" and " if index == len(alpha_by_rho) - 1 else ", ")
        at = " at " if index else " at a correlation of "
        parts += [at_most(alpha, inputs.alpha, decimals=3), at + setting_text(rho)]
    above = [setting_text(rho) for rho, x in alpha_by_rho.items() if x > inputs.alpha + TOLERANCE]
    if above:
        parts += [f". At {listed(above)} it is above the target of ", target(inputs.alpha)]
    return Paragraph(*parts, ".")


def error_rates(design: Design, alpha_by_rho: Mapping[float, float] | None = None) -> list[Block]:
    blocks: list[Block] = [targets_table(design), verdict(design)]
    # Without looks, a strict design's target holds at every correlation.
    if alpha_by_rho or design.inputs.monitored or not design.inputs.strict_alpha:
        blocks.append(correlation_range(design.inputs, alpha_by_rho))
    return [*blocks, *paper_comparison(design), *meanings(design)]


def assumptions(inputs: Inputs, labels: Labels) -> list[Block]:
    return [
        Heading("Assumptions"),
        Table([], naming_facts(labels) + assumption_facts(inputs)),
        phrases.pooling_note(inputs.pooling),
    ]


def title(text: str, labels: Labels) -> Heading:
    return Heading(f"{text}: {labels.title}" if labels.title else text)


def design_report(design: Design, labels: Labels, plain: Design | None) -> list[Block]:
    """``plain`` is the same design without looks."""
    return [
        title(KINDS[design.chosen], labels),
        *headline(design),
        *error_rates(design),
        *looks_blocks(design, plain),
        *assumptions(design.inputs, labels),
        Paragraph(f"{SOURCES[design.source]}: {in_brief(design.rule)}.", tone="note"),
    ]
