"""The optimal design across two inputs, with the others held where they are."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

from merit_db.model.question.inputs import RATE_FIELDS, Inputs
from merit_db.model.question.tuning import plain_arms, unwatched
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import computed_once
from merit_db.store.grid import Grid
from merit_db.store.lookup import UnusableDatabaseError, database_info
from merit_db.support import progress
from merit_db.support.errors import InputError, MeritError
from merit_db.support.memory import if_remembered
from merit_db.support.writing import PathLike

AXES = ("alpha", "power", "doses", *RATE_FIELDS, "power_type", "rho")

Place = tuple[float, float]


@dataclass(frozen=True)
class Landscape:
    """``cells`` is keyed by (row value, column value). None means that there is no design.

    The ``pending`` ones are None too, as they have yet to be computed. For those, ``plain_sizes``
    has any stored size without looks or dropout and with equal arms, which is not their answer.
    """

    row_field: str
    column_field: str
    cells: dict[Place, Design | None]
    current: Place
    inputs: Inputs
    pending: frozenset[Place]
    plain_sizes: dict[Place, int]

    def question_at(self, place: Place) -> Question:
        axes: dict[str, Any] = {self.row_field: place[0], self.column_field: place[1]}
        return Question(replace(self.inputs, **axes))

    @property
    def rows(self) -> list[float]:
        return sorted({row for row, _ in self.cells})

    @property
    def columns(self) -> list[float]:
        return sorted({column for _, column in self.cells})


def size_of(design: Design, explored: Inputs) -> int:
    """That of each arm, or of all if the ``explored`` inputs give them a ratio."""
    patients = design.rule.stated_arms(design.inputs).patients
    return sum(patients) if explored.allocation else patients[0]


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


def _nearest_first(variations: dict[Place, Inputs], own: Place) -> list[Place]:
    """By rows and columns, as the two axes have different units. Fewer doses are quicker."""
    axes = [sorted(set(values)) for values in zip(*variations, strict=True)]

    def position(place: Place) -> list[int]:
        return [values.index(x) for values, x in zip(axes, place, strict=True)]

    return sorted(
        variations,
        key=lambda at: (math.dist(position(at), position(own)), variations[at].doses, at),
    )


def explore(
    inputs: Inputs,
    rows: str,
    columns: str,
    database: PathLike | None = None,
    known: Design | None = None,
) -> Iterator[Landscape]:
    """The stored and remembered cells, and then the table again as each other is computed.

    The axes take the database's values. A ``known`` design is not searched for again.
    """
    from merit_db.store.browse import stored_slice  # SQLAlchemy is slow to import

    if rows == columns:
        raise InputError(columns, f"Both axes are `{rows}`. Choose two different inputs.")
    if inputs.allocation and "doses" in (rows, columns):
        raise InputError(
            "doses", "`allocation` is for one number of doses. Choose another axis, or clear it."
        )

    def place(variation: Inputs) -> Place:
        return getattr(variation, rows), getattr(variation, columns)

    def stored_for(base: Inputs) -> dict[Place, Design]:
        return {place(x.inputs): x for x in stored_slice(base, (rows, columns), database)}

    grid, stored, plain = Grid(), {}, {}
    with suppress(UnusableDatabaseError):
        grid = database_info(database).grid
        stored = stored_for(inputs)
        plain = stored or stored_for(unwatched(plain_arms(inputs)))
    own = place(inputs)
    if known and known.chosen == "optimal" and known.inputs == inputs:
        stored.setdefault(own, known)

    variations = {place(x): x for x in _variations(inputs, grid, {rows, columns})}
    cells = {at: stored.get(at) for at in variations}
    pending = []
    for at in _nearest_first(variations, own):
        with suppress(MeritError):
            cells[at] = cells[at] or if_remembered(partial(computed_once, Question(variations[at])))
            if cells[at] is None:
                pending.append(at)
    while True:
        sizes = {at: size_of(plain[at], inputs) for at in pending if at in plain}
        yield Landscape(rows, columns, dict(cells), own, inputs, frozenset(pending), sizes)
        if not pending:
            return
        at = pending.pop(0)
        with (
            progress.step("Filling the table", 1 - (len(pending) + 1) / len(cells)),
            suppress(MeritError),
        ):
            cells[at] = computed_once(Question(variations[at]))
