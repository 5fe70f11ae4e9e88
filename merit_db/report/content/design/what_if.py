"""Other values of n and of rho, and rows of results on their own."""

from collections.abc import Sequence

from merit_db.model.question.input_values import input_text
from merit_db.model.results.cautions import arms_in_words
from merit_db.model.results.design import Basis, Design
from merit_db.model.results.evaluation import (
    AT_EXPECTED_SIZES,
    Evaluation,
    Neighbour,
    ScenarioResult,
    SensitivityRow,
    not_averaged_but_expected,
)
from merit_db.model.results.ways import WayToFit
from merit_db.model.rules.any_kind import kind_named
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.rule import AnyRule
from merit_db.report.content.design.error_rates import (
    FIGURE_HEADERS,
    figure_cells,
    figures_in_words,
)
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Chance,
    Heading,
    Paragraph,
    Table,
    at_most,
    exact,
)
from merit_db.report.content.words.phrases import exactly_n
from merit_db.report.content.words.rule_words import WORDS, words_for
from merit_db.support.wording import per_arm, percent, yes_no

_EXPECTED_HEADER = "Expected evaluable"


def _beside_its_own(design: Design, opening: str, rho: float) -> Paragraph:
    """Why figures at the expected sizes differ from the design's, which are at this ``rho``."""
    return Paragraph(
        f"{opening} So they show the trend, and not whether a target is met. For this design, "
        f"averaged and at a correlation of {exact(rho).text()}, ",
        *figures_in_words(design.achieved()),
        ".",
    )


def neighbours_table(rows: Sequence[Neighbour], own: AnyRule | None = None) -> Table:
    designs = [row.design for row in rows if row.design]
    kind = type(own) if own else kind_named(rows[0].size()) or Rule
    headers = [*WORDS[kind].NEIGHBOUR_HEADERS, *FIGURE_HEADERS]
    caption = "The best boundaries at each sample size"
    if is_expected := bool(rows[0].at_expected_sizes):
        headers.insert(1, _EXPECTED_HEADER)
        caption = f"The best boundaries for these enrolments, {AT_EXPECTED_SIZES}"
    if any(x.inputs.strict_alpha for x in designs):
        headers.append("Worst-case type I error")
    width = len(headers)
    if not is_expected:  # Only the average over all sizes says whether a rate rule meets them.
        is_one_size = any(x.achieved().basis is Basis.EXACTLY_N for x in designs)
        headers.append("Both met at exactly this size" if is_one_size else "Both targets met")
    cells: list[list[Cell]] = []
    for row in rows:
        sizes = [WORDS[kind].size_cell(*row.size().values())]
        sizes += [per_arm(row.at_expected_sizes)] if row.at_expected_sizes else []
        best = row.design
        verdict = [] if is_expected else [yes_no(bool(best and best.meets_targets))]
        if best is None:
            cells.append([*sizes, *["-"] * (width - len(sizes)), *verdict])
            continue
        limits = words_for(best.rule).boundary_cells()
        figures = figure_cells(best.inputs, best.alpha, best.power1, best.power2)
        if best.worst_case_alpha is not None:
            figures.append(at_most(best.worst_case_alpha, best.inputs.alpha))
        cells.append([*sizes, *limits, *figures, *verdict])
    marked = [i for i, row in enumerate(rows) if row.design and row.design.rule == own]
    return Table(headers, cells, [] if is_expected else marked, caption=caption)


def neighbours_blocks(design: Design, rows: Sequence[Neighbour]) -> list[Block]:
    inputs, arms, basis = design.inputs, "for arms that end as planned", "as planned"
    opening: list[Block] = []
    if rows[0].at_expected_sizes:
        arms, basis = "for arms of exactly the expected size,", AT_EXPECTED_SIZES
        text = not_averaged_but_expected("These figures are")
        opening.append(_beside_its_own(design, text, inputs.rho))
    elif design.achieved().basis is Basis.EXACTLY_N:
        arms = "for arms of exactly that size, which dropout will seldom give,"
    elif inputs.dropout:
        arms = "over all arm sizes"
    note = (
        "Each row has the most powerful boundaries for its size within the type I error target, "
        f"{arms} and at the assumed correlation of {exact(inputs.rho).text()}. Power can be a "
        "saw-tooth, so a larger trial can miss the power target."
    )
    if rows[0].at_expected_sizes:
        note += (
            " At the design's own enrolment the row's boundaries need not be the design's, and "
            "enrolments that are not listed can have more or less power than those around them."
        )
    if any(row.design is None for row in rows):
        note += (
            " A dash means that no boundaries meet the type I error target, or that the "
            "looks do not fit that size."
        )
    return [
        Heading(f"Neighbouring sample sizes, {basis}"),
        *opening,
        neighbours_table(rows, design.rule),
        Paragraph(note, tone="note"),
    ]


def _planned_arms(design: Design) -> str:
    if design.rule.is_averaged(design.inputs):
        return "over all arm sizes"
    if design.inputs.dropout:
        return f"with {exactly_n(design.rule.size())} per arm"
    return "as planned"


def sensitivity_blocks(subject: Design | Evaluation, rows: Sequence[SensitivityRow]) -> list[Block]:
    """A design stands for its trial as planned."""
    design = subject.design if isinstance(subject, Evaluation) else subject
    inputs, arms, rho = design.inputs, _planned_arms(design), design.inputs.rho
    if isinstance(subject, Evaluation):
        rho = subject.rho
        if subject.off_plan:
            arms = f"with {arms_in_words(subject.patients, subject.eff_patients)}"
        if subject.recalibrated:
            arms += " and recalibrated boundaries"
    caption = "Error rates at other correlations"
    opening: list[Block] = []
    if sizes := rows[0].at_expected_sizes:
        arms, caption = AT_EXPECTED_SIZES, f"{caption}, {AT_EXPECTED_SIZES}"
        text = not_averaged_but_expected("These figures are", sizes)
        opening.append(_beside_its_own(design, text, rho))
    cells: list[list[Cell]] = [
        [exact(row.rho), *figure_cells(inputs, row.alpha, row.power1, row.power2)] for row in rows
    ]
    own = [index for index, row in enumerate(rows) if row.rho == inputs.rho]
    note = (
        "The rule stays the same; only the true correlation between toxicity and response changes. "
        f"The design assumes {exact(inputs.rho).text()}."
    )
    return [
        Heading(f"Other correlations, {arms}"),
        *opening,
        Table(["Correlation", *FIGURE_HEADERS], cells, own, caption=caption),
        Paragraph(note, tone="note"),
    ]


ResultRow = Neighbour | SensitivityRow | ScenarioResult | WayToFit


def _correlation(row: SensitivityRow) -> dict[str, Cell]:
    figures = map(Chance, (row.alpha, row.power1, row.power2))
    cells: dict[str, Cell] = {"Correlation": exact(row.rho)}
    if row.at_expected_sizes:
        cells["At the expected size of"] = f"{per_arm(row.at_expected_sizes)}, not averaged"
    return cells | dict(zip(FIGURE_HEADERS, figures, strict=True))


def _scenario(row: ScenarioResult) -> dict[str, Cell]:
    return {
        "Scenario": row.name,
        "True toxicity": ", ".join(map(percent, row.toxicity)),
        "True response": ", ".join(map(percent, row.efficacy)),
        **{f"Dose {dose} admitted": Chance(x) for dose, x in enumerate(row.admitted, 1)},
        "Any dose admitted": Chance(row.any_admitted),
        "Power I": "-" if row.power1 is None else Chance(row.power1),
        "Power II": "-" if row.power2 is None else Chance(row.power2),
    }


def _way(row: WayToFit) -> dict[str, Cell]:
    shown = row.design.achieved_to_state()
    change = ", ".join(f"{name} = {input_text(name, x)}" for name, x in row.change.items())
    cells: dict[str, Cell] = {"Change": change, "Rule": row.design.rule.in_plain_words()}
    figures = map(Chance, (shown.alpha, shown.power1, shown.power2))
    return cells | dict(zip(FIGURE_HEADERS, figures, strict=True))


def _cells(row: SensitivityRow | ScenarioResult | WayToFit) -> dict[str, Cell]:
    if isinstance(row, WayToFit):
        return _way(row)
    return _correlation(row) if isinstance(row, SensitivityRow) else _scenario(row)


def rows_table(rows: Sequence[ResultRow]) -> Table:
    if neighbours := [row for row in rows if isinstance(row, Neighbour)]:
        return neighbours_table(neighbours)
    cells = [_cells(row) for row in rows if not isinstance(row, Neighbour)]
    return Table(list(cells[0]), [list(row.values()) for row in cells])
