"""A design described for a clinician."""

from merit_db.model.inputs import POOLED_ENDPOINTS, Inputs
from merit_db.model.kinds import setting_text
from merit_db.model.labels import Labels
from merit_db.model.results import Design
from merit_db.model.rules import rate_rule, triple
from merit_db.report.content import phrases
from merit_db.report.content.blocks import (
    Block,
    Cell,
    Chance,
    Heading,
    Paragraph,
    Setting,
    Table,
    at_least,
    at_most,
    target,
)
from merit_db.report.content.monitoring import looks_blocks
from merit_db.report.content.phrases import MEANINGS, POWER_NAMES
from merit_db.store.published import differing_printed_design
from merit_db.support import wording
from merit_db.support.wording import count, percent, yes_no

SOURCES = {"database": "Looked up in the database", "computed": "Computed"}
KINDS = {
    "optimal": "Optimal MERIT design",
    "fixed_n": "Best MERIT design for a fixed number of patients",
    "given": "MERIT design as given",
}


def power_against_target(inputs: Inputs, power_type: int, power: float) -> Chance:
    return at_least(power, inputs.power) if power_type == inputs.power_type else Chance(power)


def figure_cells(inputs: Inputs, alpha: float, power1: float, power2: float) -> list[Cell]:
    return [
        at_most(alpha, inputs.alpha),
        power_against_target(inputs, 1, power1),
        power_against_target(inputs, 2, power2),
    ]


def size_sentence(design: Design) -> str:
    inputs = design.inputs
    patients = count(design.n, "evaluable patient" if inputs.dropout else "patient")
    return (
        f"{'Up to ' * inputs.monitored}{patients} per arm, {design.total_patients} in all across "
        f"{inputs.doses} doses."
    )


def dropout_sentences(design: Design) -> str:
    return (
        f"With {percent(design.inputs.dropout)} dropout, enrol {design.enrol_per_arm} per arm "
        f"({design.enrol_per_arm * design.inputs.doses} in all), so that {design.n} per arm are "
        f"expected to be evaluable. Arms will seldom end at exactly {design.n}. The boundaries "
        f"then apply as rates, {rate_rule(design.rule, design.rule.boundaries)}, and the "
        "error rates differ from those shown."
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
            f"The {'worst-case ' * inputs.strict_alpha}type I error target is not met: ",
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
    return Paragraph(f"{meaning} For this design it is ", figure, ".")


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
        return [*blocks, Paragraph(phrases.worst_case_meaning(design.inputs), tone="note")]
    strict = Setting("--strict-alpha", "a strict type I error")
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
            f"{name} at {wording.listed(looks)} "
            + ("patients per arm" if isinstance(looks[0], int) else "of n")
            for name, looks in schedules
            if looks
        )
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
            f" and power {'I' * inputs.power_type} ",
            at_least(printed.power, inputs.power),
            ".",
            tone="note",
        )
    ]


def headline(design: Design) -> list[Block]:
    inputs = design.inputs
    blocks: list[Block] = [
        Paragraph(size_sentence(design), tone="lead"),
        Paragraph(
            phrases.rule_sentence(design.rule, inputs.pooling, inputs.monitored), tone="lead"
        ),
    ]
    return blocks + [Paragraph(dropout_sentences(design))] * bool(inputs.dropout)


def error_rates(design: Design) -> list[Block]:
    return [targets_table(design), verdict(design), *paper_comparison(design), *meanings(design)]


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
        Paragraph(f"{SOURCES[design.source]}: {triple(design.rule)}.", tone="note"),
    ]
