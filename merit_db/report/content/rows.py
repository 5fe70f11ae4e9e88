"""Rows of results on their own, away from the design that they belong to."""

from collections.abc import Sequence

from merit_db.model.results import Neighbour, ScenarioResult, SensitivityRow
from merit_db.report.content.blocks import Cell, Chance, Table, exact
from merit_db.report.content.design import FIGURE_HEADERS, figure_cells
from merit_db.support.wording import percent, yes_no

ResultRow = Neighbour | SensitivityRow | ScenarioResult


def _neighbour(row: Neighbour) -> dict[str, Cell]:
    best = row.design
    values: list[Cell] = ["-"] * 5
    if best:
        figures = figure_cells(best.inputs, best.alpha, best.power1, best.power2)
        values = [best.m_t, best.m_e, *figures]
    return {
        "Patients per arm": row.n,
        **dict(zip(("Most toxicities", "Fewest responses", *FIGURE_HEADERS), values, strict=True)),
        "Both targets met": yes_no(best is not None and best.meets_targets),
    }


def _correlation(row: SensitivityRow) -> dict[str, Cell]:
    figures = map(Chance, (row.alpha, row.power1, row.power2))
    return {"Correlation (rho)": exact(row.rho), **dict(zip(FIGURE_HEADERS, figures, strict=True))}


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


def _cells(row: ResultRow) -> dict[str, Cell]:
    match row:
        case Neighbour():
            return _neighbour(row)
        case SensitivityRow():
            return _correlation(row)
        case ScenarioResult():
            return _scenario(row)


def rows_table(rows: Sequence[ResultRow]) -> Table:
    cells = [_cells(row) for row in rows]
    return Table(list(cells[0]), [list(row.values()) for row in cells])
