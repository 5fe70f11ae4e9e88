"""The optimal design across two inputs, with the others held where they are."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from merit_db.model.design import Design
from merit_db.model.inputs import RATE_FIELDS, Inputs
from merit_db.planning.finding import compute_design
from merit_db.store.grid import Grid
from merit_db.store.lookup import UnusableDatabaseError, database_info
from merit_db.support import progress
from merit_db.support.errors import InputError, MeritError
from merit_db.support.writing import PathLike

AXES = ("alpha", "power", "doses", *RATE_FIELDS, "power_type", "rho")


@dataclass(frozen=True)
class Landscape:
    """``cells`` is keyed by (row value, column value). None means that there is no design."""

    row_field: str
    column_field: str
    cells: dict[tuple[float, float], Design | None]
    current: tuple[float, float]
    inputs: Inputs

    @property
    def rows(self) -> list[float]:
        return sorted({row for row, _ in self.cells})

    @property
    def columns(self) -> list[float]:
        return sorted({column for _, column in self.cells})


def size_of(design: Design) -> int:
    """n, or what a rate rule enrols: in each arm, or in all if it has a ratio."""
    return design.n or (design.total_patients if design.inputs.allocation else design.enrol[0])


def _rate_pairs(
    inputs: Inputs,
    low: str,
    high: str,
    bases: tuple[float, ...],
    gaps: tuple[float, ...],
    free: set[str],
) -> list[dict[str, float]]:
    """One endpoint's two rates, for each gap that the grid has between them."""
    own = getattr(inputs, low), getattr(inputs, high)
    pairs = {own}
    if {low, high} <= free:
        pairs |= {(base, base + gap) for base in bases for gap in gaps}
    elif low in free:
        pairs |= {(own[1] - gap, own[1]) for gap in gaps}
    elif high in free:
        pairs |= {(own[0], own[0] + gap) for gap in gaps}
    rounded = {(round(a, 12), round(b, 12)) for a, b in pairs}
    return [{low: a, high: b} for a, b in rounded if 0 < a < b < 1]


def _variations(inputs: Inputs, grid: Grid, free: set[str]) -> list[Inputs]:
    choices: list[list[dict[str, Any]]] = [
        _rate_pairs(
            inputs, "tox_acceptable", "tox_unacceptable", grid.tox_acceptable, grid.tox_gap, free
        ),
        _rate_pairs(
            inputs, "eff_unacceptable", "eff_acceptable", grid.eff_unacceptable, grid.eff_gap, free
        ),
    ]
    choices += [
        [{field: value} for value in {*grid.axes[field], getattr(inputs, field)}]
        for field in free - set(RATE_FIELDS)
    ]
    return [
        replace(inputs, **{field: value for part in parts for field, value in part.items()})
        for parts in product(*choices)
    ]


def explore(inputs: Inputs, rows: str, columns: str, database: PathLike | None = None) -> Landscape:
    """The axes take the database's values. Cells that it lacks are computed."""
    from merit_db.store.browse import stored_slice  # SQLAlchemy is slow to import

    if rows == columns:
        raise InputError(columns, f"Both axes are `{rows}`. Choose two different inputs.")
    if inputs.allocation and "doses" in (rows, columns):
        raise InputError(
            "doses", "`allocation` is for one number of doses. Choose another axis, or clear it."
        )
    grid, stored = Grid(), {}
    with suppress(UnusableDatabaseError):
        grid = database_info(database).grid
        stored = {x.inputs: x for x in stored_slice(inputs, (rows, columns), database)}

    def place(variation: Inputs) -> tuple[float, float]:
        return getattr(variation, rows), getattr(variation, columns)

    cells: dict[tuple[float, float], Design | None] = {}
    variations = _variations(inputs, grid, {rows, columns})
    for variation in variations:
        with progress.step("Filling the table", len(cells) / len(variations)):
            cells[place(variation)] = None
            with suppress(MeritError):
                cells[place(variation)] = stored.get(variation) or compute_design(variation)
    return Landscape(rows, columns, cells, place(inputs), inputs)
