"""Joining the walk up the lower doses to the walk down the higher ones.

Each open run stands some way beyond its boundary, which is its *lead*. Where the two halves meet,
the lower half's run of unsafe doses is made safe if its lead is at most that of the higher half's
run of safe doses. Otherwise that run is made unsafe. The higher half is mirrored, so its run of
safe doses is what it calls its response run. Efficacy goes the same way, with the halves swapped.

So to each half, the other is like one more arm that is safe or not, and effective or not.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.half_walk import Half, HalfWalk, excess
from merit_db.exact.probability.tables import Floats, Integers
from merit_db.exact.probability.verdicts import NO_ROLE, Outcome, Verdicts, after_arm
from merit_db.model.values.pooling import Pooling
from merit_db.support import progress

# Whether the junction is safe, and whether it is effective.
_JUNCTIONS = ((True, True), (True, False), (False, True), (False, False))
_CELLS_AT_ONCE = 300_000


class _Group(NamedTuple):
    """States that any junction treats alike."""

    verdicts: Verdicts
    tox_open: bool
    eff_open: bool


class _Leads(NamedTuple):
    """A stack of states by their leads. Axes: state, and then count as in the stack."""

    groups: Integers
    tox: Integers
    eff: Integers
    mass: Floats


class _Margin(NamedTuple):
    """One endpoint's distinct leads, rising, and their chances. Axes of these: group, lead."""

    leads: Integers
    mass: Floats


def _margin(parts: Sequence[tuple[Integers, Integers, Floats]], groups: int) -> _Margin:
    """Each part has the group of some states, and their leads and chances by count."""
    every = np.concatenate([leads.ravel() for _, leads, _ in parts])
    owners = np.concatenate([owner.repeat(leads.shape[1]) for owner, leads, _ in parts])
    masses = np.concatenate([mass.ravel() for _, _, mass in parts])
    leads = _distinct(every)
    places = owners * len(leads) + leads.searchsorted(every)
    sums = np.bincount(places, masses, groups * len(leads)).astype(np.float64, copy=False)
    return _Margin(leads, sums.reshape(groups, -1))


def _distinct(values: Integers) -> Integers:
    """As ``np.unique``, which is slow on small arrays."""
    ordered = np.sort(values, axis=None)
    return np.concatenate((ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]))


@cache
def _outcome_codes(verdicts: Verdicts, pooling: Pooling) -> tuple[int, ...]:
    """A half's outcome at each junction, as bits, so that two halves' can be joined by "or"."""
    outcomes = (after_arm(verdicts, NO_ROLE, *x, pooling).outcome for x in _JUNCTIONS)
    return tuple(2 * outcome.admitted + outcome.mistaken for outcome in outcomes)


class Side:
    """A half, as the junction needs it."""

    def __init__(self, half: Half, walk: HalfWalk) -> None:
        places: dict[_Group, int] = {}
        every: list[_Leads] = []
        # The groups with both runs open come first, so that they number the planes too.
        for runs, labels, tables in sorted(half, key=lambda states: not all(states.runs)):
            keys = (_Group(x.verdicts, runs[0] > 0, runs[1] > 0) for x in labels)
            tox_patients, eff_patients = np.array([x[-2:] for x in labels]).T
            # The counts that would close a run have no mass, and need no leads of their own.
            leads = _Leads(
                np.array([places.setdefault(key, len(places)) for key in keys]),
                np.maximum(excess(tables.toxicities, tox_patients, walk.boundaries.toxicity), 0),
                np.maximum(excess(tables.responses, eff_patients, walk.boundaries.efficacy), 0),
                tables.mass,
            )
            every.append(leads)
        groups = list(places)
        self.tox = _margin([(x.groups, x.tox, x.mass.sum(axis=2)) for x in every], len(groups))
        self.eff = _margin([(x.groups, x.eff, x.mass.sum(axis=1)) for x in every], len(groups))
        # The chance of each response lead or more, and then of none.
        self.eff_tails = np.zeros((len(groups), len(self.eff.leads) + 1))
        np.cumsum(self.eff.mass[:, ::-1], axis=1, out=self.eff_tails[:, -2::-1])
        self.tox_closed = np.array([not group.tox_open for group in groups])
        self.both_open = every[: sum(all(states.runs) for states in half)]
        self.planes = sum(group.tox_open and group.eff_open for group in groups)
        # Axes: junction, group.
        self.codes = np.array([_outcome_codes(x.verdicts, walk.pooling) for x in groups]).T

    @property
    def totals(self) -> Floats:
        return self.eff_tails[:, 0]

    @property
    def cells(self) -> int:
        return sum(x.mass.size for x in self.both_open) + self.eff_tails.size + self.tox.mass.size

    def outweighed_by(self, other: "Side") -> Floats:
        """The toxicity lead is at most the other's response lead. Axes: own group, other's."""
        return self.tox.mass @ other.eff_tails[:, other.eff.leads.searchsorted(self.tox.leads)].T


def _ranks(
    smaller: Sequence[Integers], larger: Sequence[Integers]
) -> tuple[list[Integers], list[Integers], int]:
    """The fewest ranks that keep whether one of the first is at most one of the second."""
    steps = _distinct(np.concatenate([x.ravel() for x in smaller]))
    passed = [steps.searchsorted(x, "right") for x in larger]
    levels = _distinct(np.concatenate([x.ravel() for x in passed]))
    ranks = [levels.searchsorted(steps.searchsorted(x), "right") for x in smaller]
    return ranks, [levels.searchsorted(x) for x in passed], len(levels) + 1


class _Planes:
    """The chances by rank, a few rows at a time. The parts have ranks in place of their leads."""

    def __init__(self, parts: Sequence[_Leads], groups: int, rows: int, columns: int) -> None:
        self._groups, self._columns, self._parts = groups, columns, []
        for part in parts:
            # Each state's rows in the order of their ranks, and where each rank starts among them.
            order = part.tox.argsort(axis=None)
            starts = part.tox.ravel()[order].searchsorted(np.arange(rows + 1))
            self._parts.append((part, order, starts))

    def at(self, rows: range) -> Floats:
        """Axes: ``tox`` rank, group, ``eff`` rank."""
        places, masses = [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
        for part, order, starts in self._parts:
            if (first := starts[rows.start]) < (last := starts[rows.stop]):
                state, count = np.divmod(order[first:last], part.tox.shape[1])
                row = (part.tox[state, count] - rows.start) * self._groups + part.groups[state]
                places.append((row[:, None] * self._columns + part.eff[state]).ravel())
                masses.append(part.mass[state, count].ravel())
        shape = len(rows), self._groups, self._columns
        sums = np.bincount(np.concatenate(places), np.concatenate(masses), math.prod(shape))
        return sums.astype(np.float64, copy=False).reshape(shape)


def _blocks(rows: int, cells_in_row: int) -> Iterator[range]:
    height = max(1, _CELLS_AT_ONCE // cells_in_row)
    return (range(top, min(top + height, rows)) for top in range(0, rows, height))


def _safe_and_effective(lower: Side, higher: Side) -> Floats:
    """For the groups that have both runs open. Axes: lower group, higher group."""
    below, above = lower.both_open, higher.both_open
    tox_below, tox_above, rows = _ranks([x.tox for x in below], [x.eff for x in above])
    # Negated, so that on both axes the lower half's rank must be at most the higher half's.
    eff_below, eff_above, columns = _ranks([-x.eff for x in below], [-x.tox for x in above])
    below = [
        _Leads(x.groups, tox, eff, x.mass)
        for x, tox, eff in zip(below, tox_below, eff_below, strict=True)
    ]
    above = [
        _Leads(x.groups, tox, eff, x.mass.swapaxes(1, 2))
        for x, tox, eff in zip(above, tox_above, eff_above, strict=True)
    ]
    chances, earlier = np.zeros((lower.planes, higher.planes)), np.zeros((lower.planes, columns))
    of_lower = _Planes(below, lower.planes, rows, columns)
    of_higher = _Planes(above, higher.planes, rows, columns)
    for block in _blocks(rows, (lower.planes + higher.planes) * columns):
        progress.pulse()
        at_most = of_lower.at(block)
        for row in at_most:  # several times faster than numpy's cumsum down a first axis
            row += earlier
            earlier = row
        earlier = earlier.copy()
        np.cumsum(at_most, axis=2, out=at_most)
        chances += (at_most @ of_higher.at(block).swapaxes(1, 2)).sum(axis=0)
    return chances


def outcomes(lower: Side, higher: Side) -> dict[Outcome, float]:
    """The chance of each outcome of the whole trial. ``higher`` is mirrored."""
    # Axes of these: lower group, higher group.
    safe, effective = lower.outweighed_by(higher), higher.outweighed_by(lower).T
    # A closed toxicity run is always outweighed. An open one never is, by a closed run.
    both = np.where(lower.tox_closed[:, None], effective, safe * higher.tox_closed)
    if lower.planes and higher.planes:
        both[: lower.planes, : higher.planes] = _safe_and_effective(lower, higher)
    neither = np.outer(lower.totals, higher.totals) - safe - effective + both
    chances = np.array([both, safe - both, effective - both, neither])
    # In the mirror, the second and third junctions change places.
    codes = (lower.codes[:, :, None] | higher.codes[[0, 2, 1, 3], None, :]).ravel()
    sums = np.bincount(codes, chances.ravel()).tolist()
    reached = np.bincount(codes).nonzero()[0].tolist()
    return {Outcome(code // 2, code % 2 == 1): sums[code] for code in reached}
