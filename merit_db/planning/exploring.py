"""The optimal design across two inputs, with the others held where they are."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from merit_db.model.question.inputs import RATE_FIELDS, Inputs
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import compute
from merit_db.store.grid import Grid
from merit_db.store.lookup import UnusableDatabaseError, database_info
from merit_db.support import progress
from merit_db.support.errors import InputError, MeritError
from merit_db.support.writing import PathLike

AXES = ("alpha", "power", "doses", *RATE_FIELDS, "power_type", "rho")


@dataclass(frozen=True)
class Landscape:
    """``cells`` is keyed by (row value, column value). None means that there is no design.

    The ``pending`` ones are None too, as they have yet to be computed.
    """

    row_field: str
    column_field: str
    cells: dict[tuple[float, float], Design | None]
    current: tuple[float, float]
    inputs: Inputs
    pending: frozenset[tuple[float, float]] = frozenset()

    @property
    def rows(self) -> list[float]:
        return sorted({row for row, _ in self.cells})

    @property
    def columns(self) -> list[float]:
        return sorted({column for _, column in self.cells})


def size_of(design: Design) -> int:
    """That of each arm, or of all if they have a ratio."""
    patients = design.rule.stated_arms(design.inputs).patients
    return sum(patients) if design.inputs.allocation else patients[0]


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


def explore(
    inputs: Inputs,
    rows: str,
    columns: str,
    database: PathLike | None = None,
    known: Design | None = None,
) -> Iterator[Landscape]:
    """The stored cells, and then the table again as each other cell is computed.

    The axes take the database's values. A ``known`` design is not searched for again.
    """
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
    if known and known.chosen == "optimal":
        stored.setdefault(known.inputs, known)

    def place(variation: Inputs) -> tuple[float, float]:
        return getattr(variation, rows), getattr(variation, columns)

    variations = {place(x): x for x in _variations(inputs, grid, {rows, columns})}
    cells = {at: stored.get(variation) for at, variation in variations.items()}
    own = place(inputs)
    # The quick ones first: fewer doses, and then outward from the design that is in use.
    pending = sorted(
        (at for at, design in cells.items() if design is None),
        key=lambda at: (at != own, variations[at].doses, math.dist(at, own)),
    )
    while True:
        yield Landscape(rows, columns, dict(cells), own, inputs, frozenset(pending))
        if not pending:
            return
        at = pending.pop(0)
        with (
            progress.step("Filling the table", 1 - (len(pending) + 1) / len(cells)),
            suppress(MeritError),
        ):
            cells[at] = compute(Question(variations[at]))
