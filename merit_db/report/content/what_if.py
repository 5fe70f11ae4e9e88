"""Other values of n and of rho."""

from collections.abc import Sequence

from merit_db.model.results import Design, Evaluation, Neighbour, SensitivityRow
from merit_db.report.content.blocks import Block, Cell, Heading, Paragraph, Table, at_most, exact
from merit_db.report.content.design import FIGURE_HEADERS, figure_cells
from merit_db.support.wording import listed, yes_no


def neighbours_blocks(design: Design, rows: Sequence[Neighbour]) -> list[Block]:
    inputs = design.inputs
    headers = ["Patients per arm", "Most toxicities", "Fewest responses", *FIGURE_HEADERS]
    if inputs.strict_alpha:
        headers.append("Worst-case type I error")
    headers.append("Both targets met")
    cells: list[list[Cell]] = []
    for row in rows:
        if (best := row.design) is None:
            cells.append([row.n, *["-"] * (len(headers) - 2), "no"])
            continue
        figures = figure_cells(inputs, best.alpha, best.power1, best.power2)
        if best.worst_case_alpha is not None:
            figures.append(at_most(best.worst_case_alpha, inputs.alpha))
        met = yes_no(best.meets_targets)
        cells.append([row.n, best.m_t, best.m_e, *figures, met])
    note = (
        "Each row has the most powerful boundaries for its n within the type I error target, for "
        f"arms that end as planned and the assumed correlation of {exact(inputs.rho).text()}. "
        "Power is a saw-tooth in n, so one more patient per arm can miss the power target."
    )
    if any(row.design is None for row in rows):
        note += (
            " A dash means that no boundaries meet the type I error target, or that the "
            "looks do not fit that n."
        )
    own = [i for i, row in enumerate(rows) if row.design and row.design.rule == design.rule]
    return [
        Heading("Neighbouring sample sizes, as planned"),
        Table(headers, cells, own),
        Paragraph(note, tone="note"),
    ]


def sensitivity_blocks(evaluation: Evaluation, rows: Sequence[SensitivityRow]) -> list[Block]:
    inputs, arms = evaluation.design.inputs, "as planned"
    if evaluation.off_plan:
        arms = f"with {listed(evaluation.patients)} patients"
    if evaluation.recalibrated:
        arms += " and recalibrated boundaries"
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
        Table(["Correlation (rho)", *FIGURE_HEADERS], cells, own),
        Paragraph(note, tone="note"),
    ]
