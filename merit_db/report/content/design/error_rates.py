"""A design's error rates against its targets, and what each of them means."""

from collections.abc import Mapping

from merit_db.model.question.inputs import TOLERANCE, Inputs
from merit_db.model.results.design import Achieved, Basis, Design, not_averaged
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.sizes import size_chances
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Chance,
    InputName,
    Paragraph,
    Part,
    Table,
    at_least,
    at_most,
    target,
)
from merit_db.report.content.words.phrases import MEANINGS, POWER_NAMES
from merit_db.store.published import differing_printed_design
from merit_db.support.wording import listed, percent, yes_no


def power_against_target(inputs: Inputs, power_type: int, power: float) -> Chance:
    return at_least(power, inputs.power) if power_type == inputs.power_type else Chance(power)


FIGURE_HEADERS = ("Type I error", "Power I", "Power II")


def figure_cells(inputs: Inputs, alpha: float, power1: float, power2: float) -> list[Cell]:
    return [
        at_most(alpha, inputs.alpha),
        power_against_target(inputs, 1, power1),
        power_against_target(inputs, 2, power2),
    ]


def targets_table(achieved: Achieved) -> Table:
    inputs = achieved.inputs
    alpha, *powers = figure_cells(inputs, achieved.alpha, achieved.power1, achieved.power2)
    rows: list[list[Cell]] = []
    if inputs.strict_alpha:
        rows.append(["Type I error", "", "", alpha, ""])
    else:
        rows.append(
            ["Type I error", "at most", target(inputs.alpha), alpha, yes_no(achieved.meets_alpha)]
        )
    for power_type, power in enumerate(powers, 1):
        name = POWER_NAMES[power_type]
        if power_type == inputs.power_type:
            rows.append(
                [name, "at least", target(inputs.power), power, yes_no(achieved.meets_power)]
            )
        else:
            rows.append([name, "", "", power, ""])
    if achieved.worst_case_alpha is not None:
        name, worst = "Worst-case type I error", at_most(achieved.worst_case_alpha, inputs.alpha)
        if inputs.strict_alpha:
            rows.append(
                [name, "at most", target(inputs.alpha), worst, yes_no(achieved.meets_alpha)]
            )
        else:
            rows.append([name, "", "", worst, ""])
    return Table(
        ["Measure", "Aim", "Target", "Achieved", "Met"],
        rows,
        caption="Error rates against their targets",
    )


def own_verdict(achieved: Achieved) -> Paragraph:
    inputs = achieved.inputs
    parts: list[str | Chance] = []
    if not achieved.meets_alpha:
        parts += [
            f"The {phrases.error_name(inputs)} target is not met: ",
            at_most(achieved.controlled_alpha, inputs.alpha),
            " is above ",
            target(inputs.alpha),
            ". " if not achieved.meets_power else ".",
        ]
    if not achieved.meets_power:
        power = at_least(achieved.power, inputs.power)
        parts += ["The power target is not met: ", power, " is below ", target(inputs.power), "."]
    if parts:
        return Paragraph(*parts, tone="warning")
    return Paragraph("The type I error target and the power target are both met.")


def verdict(design: Design) -> Paragraph:
    if (shown := design.achieved_as_run()) is None:
        return Paragraph(not_averaged(design), tone="warning")
    own = own_verdict(shown)
    if design.achieved().basis is not Basis.EXACTLY_N:
        return own
    first, *others = own.parts
    assert isinstance(first, str)
    return Paragraph(f"Over all arm sizes, {first[0].lower()}{first[1:]}", *others, tone=own.tone)


def figures_in_words(achieved: Achieved) -> list[Part]:
    inputs = achieved.inputs
    parts: list[Part] = ["the type I error is ", at_most(achieved.alpha, inputs.alpha)]
    if inputs.strict_alpha and achieved.worst_case_alpha is not None:
        parts += [" (", at_most(achieved.worst_case_alpha, inputs.alpha), " in the worst case)"]
    parts += [", power I is ", power_against_target(inputs, 1, achieved.power1)]
    return [*parts, " and power II is ", power_against_target(inputs, 2, achieved.power2)]


def at_exactly_n(design: Design) -> Paragraph:
    """The figures that a count rule was chosen by, and how seldom they apply."""
    inputs, n = design.inputs, design.rule.size()
    chance = size_chances(design.enrol[0], inputs.dropout).get(n, 0) ** inputs.doses
    share = "under 0.1%" if chance < 0.001 else f"{chance:.1%}"
    return Paragraph(
        f"If dropout leaves every arm with {phrases.exactly_n(n)}, which happens in {share} "
        "of trials, ",
        *figures_in_words(design.achieved()),
        ".",
    )


def averaging(design: Design) -> str:
    """What figures over all arm sizes assume."""
    dropout = percent(design.inputs.dropout)
    text = (
        f"The error rates are averaged over all the arm sizes that {dropout} dropout can give. "
        "Each patient is taken to drop out by chance, whatever the dose and the outcomes, "
        "and every evaluable patient counts."
    )
    return f"{text} They assume no recalibration." if design.inputs.recalibrate else text


def _planned_averages(design: Design) -> Paragraph:
    """To stand beside the figures of given arm sizes."""
    if (averaged := design.achieved_over_all_sizes()) is None:
        return Paragraph(not_averaged(design))
    unless = ", and without recalibration" if design.inputs.recalibrate else ""
    start = (
        f"As planned, over all arm sizes with {percent(design.inputs.dropout)} dropout{unless}, "
    )
    return Paragraph(start, *figures_in_words(averaged), ".")


def against_targets(design: Design) -> list[Block]:
    shown = design.achieved_as_run()
    blocks: list[Block] = [targets_table(shown), verdict(design)] if shown else [verdict(design)]
    if not design.inputs.dropout:
        return blocks
    if design.achieved().basis is Basis.REAL_SIZES:
        return [*blocks, _planned_averages(design)]
    if shown:
        blocks.insert(0, Paragraph(averaging(design)))
    if design.achieved().basis is not Basis.EXACTLY_N:
        return blocks
    advice = Paragraph(
        "A count rule is chosen for that one size. With ",
        InputName("--rate-rule", "a rate rule"),
        ", the design is chosen to meet both targets over all sizes, and often enrols no more.",
    )
    return [*blocks, at_exactly_n(design), advice]


def worst_case(design: Design) -> Paragraph:
    """For a design that has that figure."""
    shown = design.achieved_to_state()
    assert shown.worst_case_alpha is not None
    figure = at_most(shown.worst_case_alpha, design.inputs.alpha)
    basis = "For this design"
    if design.inputs.dropout:
        basis = "Over all arm sizes" if design.with_dropout else f"With {_exactly(design)}"
    meaning = phrases.worst_case_meaning(design.inputs)
    return Paragraph(f"{meaning} {basis} it is ", figure, f".{phrases.strong_control(design)}")


def _exactly(design: Design) -> str:
    return f"{phrases.exactly_n(design.rule.size())} in each arm"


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
        meaning = phrases.worst_case_meaning(design.inputs) + phrases.strong_control(design)
        return [*blocks, Paragraph(meaning, tone="note")]
    strict = InputName("--strict-alpha", "a strict type I error")
    warning = "Rates more extreme than the four can raise the type I error; "
    return [*blocks, Paragraph(warning, strict, " guards against that.", tone="note")]


def paper_comparison(design: Design) -> list[Block]:
    printed = differing_printed_design(design)
    if printed is None:
        return []
    rule, inputs = printed.rule, design.inputs
    return [
        Paragraph(
            "Table 2 of the paper (Yang et al. 2024), found by simulation, has "
            f"{rule.in_plain_words()}, with exact type I error ",
            at_most(printed.alpha, inputs.alpha),
            f" and {phrases.power_name(inputs)} ",
            at_least(printed.power, inputs.power),
            " at exactly that size." if inputs.dropout else ".",
            tone="note",
        )
    ]


def correlation_range(design: Design, alpha_by_rho: Mapping[float, float] | None) -> Paragraph:
    """The type I error under other correlations, or a warning if that has not been computed."""
    inputs = design.inputs
    if alpha_by_rho is None:
        return Paragraph(
            "The type I error depends on the correlation between toxicity and response. A lower "
            "one than is assumed usually raises it; ",
            InputName("evaluate --sensitivity", "the table of other correlations"),
            " shows how far.",
            tone="note",
        )
    subject = f"With {_exactly(design)}, it" if design.achieved().basis is Basis.EXACTLY_N else "It"
    parts: list[Part] = [
        "The type I error depends on the correlation between toxicity and response, which is "
        f"assumed to be {setting_text(inputs.rho)}. {subject} is "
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
    blocks = against_targets(design)
    # Without looks, a strict design's target holds at every correlation.
    if alpha_by_rho or design.inputs.monitored or not design.inputs.strict_alpha:
        blocks.append(correlation_range(design, alpha_by_rho))
    return [*blocks, *paper_comparison(design), *meanings(design)]
