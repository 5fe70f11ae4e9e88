"""What the lowest or the highest dose alone shows of the error rates, with any looks and arms.

Count *bad events*: toxicities and non-responses. An *allowance* is the share of them that passes,
and an arm's *excess* is its bad events beyond that share. Seen from an end dose, pooling can only
*help* on one endpoint and only *drag* on the other. For the lowest dose:

- it is safe if its excess <= help, the largest shortfall of doses 2..k over all k, or 0;
- it is effective if its excess + drag <= 0, where drag is the largest excess of doses 2..k, or 0.

A count that fails on its own but passes with help is *rescued*.

The highest dose is the mirror image. Help and drag come from the other arms, so they are
independent of the dose's own counts, and each is a walk in one dimension. They depend on each
other, which is why the results are bounds. docs/method.md, "Bounds from the end doses", derives
them.

An ``axis`` is an endpoint, numbered as in a CountTable. A *count* axis follows that table too.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.endings import Ending
from merit_db.exact.probability.tables import Floats, Integers
from merit_db.exact.probability.trial import Trial
from merit_db.exact.search.bounds import SLACK
from merit_db.model.hypotheses import Hypothesis
from merit_db.model.inputs import TOLERANCE
from merit_db.model.pooling import pools_efficacy, pools_toxicity
from merit_db.support import progress

# The allowances to try, strictest first: for toxicity, and for efficacy.
Allowances = tuple[Sequence[Fraction], Sequence[Fraction]]

TOXICITY, EFFICACY = 0, 1

# Values of help or drag with no more than this chance are dropped, to keep the walk short.
_DROPPED_MASS = 1e-18

# A count adds its chance of a rescue to the bound on the type I error, and takes away its chance of
# being dragged down, so it is left out if the first is below this. Any value gives a valid bound.
_LIKELY_RESCUE = 0.05


def _bad_counts(ending: Ending, axis: int) -> Integers:
    """The bad events at each count."""
    table = ending.table
    steps = np.arange(table.mass.shape[axis])
    return table.tox + steps if axis == TOXICITY else ending.patients - table.eff - steps


def _masses(ending: Ending, axis: int) -> Floats:
    """The chance of ending so, with each count on this endpoint."""
    masses: Floats = ending.table.mass.sum(axis=1 - axis)
    return masses


def _excess(ending: Ending, axis: int, allowance: Fraction) -> Integers:
    """The excess at each count, times the allowance's denominator, which makes it whole."""
    allowed = allowance.numerator * ending.patients
    return allowance.denominator * _bad_counts(ending, axis) - allowed


def _passes_alone(ending: Ending, axis: int, allowances: Sequence[Fraction]) -> Floats:
    """1 where the arm's own count passes, and 0 elsewhere. Axes: allowance, count."""
    most = np.array([a.numerator * ending.patients // a.denominator for a in allowances])
    return (_bad_counts(ending, axis) <= most[:, None]).astype(np.float64)


class _Step(NamedTuple):
    """What one arm can add to a running sum, and the chance of each."""

    values: Integers
    masses: Floats


class _LargestSum:
    """Help or drag: the largest sum of the first k steps, for k = 0, 1, ..."""

    def __init__(self, steps: Sequence[_Step]) -> None:
        # From the far end: the largest sum from a step on is max(0, step + that from the next).
        values, masses = np.zeros(1, dtype=np.int64), np.ones(1)
        for step in reversed(steps):
            sums = np.maximum(values[:, None] + step.values, 0)  # axes: value so far, step
            by_value = np.bincount(sums.ravel(), np.outer(masses, step.masses).ravel())
            values = (by_value > _DROPPED_MASS).nonzero()[0]
            masses = by_value[values].astype(np.float64)
        self._values = values
        self._tails = np.append(masses[::-1].cumsum()[::-1], 0.0)  # each value or more, then none

    def at_least(self, limits: Integers) -> Floats:
        return self._tails[self._values.searchsorted(limits)]

    def at_most(self, limits: Integers) -> Floats:
        above = self._tails[self._values.searchsorted(limits, "right")]
        chances: Floats = self._tails[0] - above
        return chances


class _Passing(NamedTuple):
    """The end dose's chance of passing on one endpoint, given its count. Axes: allowance, count."""

    null: Floats
    good: Floats


class EndDoseLimits(NamedTuple):
    """One end dose's bounds. Axes: toxicity allowance, efficacy allowance, but for the last."""

    least_alpha: Floats
    most_power1: Floats
    most_power2: Floats
    passing_rightly: Floats  # axes: allowance and count, of the helped endpoint


class EndDose:
    """The lowest dose, which is helped on toxicity, or the highest, which is helped on efficacy.

    Its ``null`` gives every dose the unacceptable rate on the helped endpoint alone. Its
    ``alternative`` makes this dose good, and leaves the other arms as they are.
    """

    def __init__(self, trial: Trial, helped: int) -> None:
        self._trial, self._helped, self._dragged = trial, helped, 1 - helped
        doses, pooling = trial.inputs.doses, trial.inputs.pooling
        self._pooled = pools_toxicity(pooling), pools_efficacy(pooling)
        if helped == TOXICITY:
            self.null = Hypothesis(safe=0, futile=0)
            self.alternative = Hypothesis(safe=1, futile=0)
        else:
            self.null = Hypothesis(safe=doses, futile=doses)
            self.alternative = Hypothesis(safe=doses, futile=doses - 1)

    def _arms(self, hypothesis: Hypothesis) -> list[tuple[Ending, ...]]:
        """This dose first, then the others, nearest first. An arm's last ending completes."""
        arms = self._trial.arms(hypothesis.rates(self._trial.inputs))
        return arms if self._helped == TOXICITY else arms[::-1]

    @cached_property
    def good(self) -> Ending:
        """This dose completes, under the alternative. A stopped dose is never admitted."""
        return self._arms(self.alternative)[0][-1]

    @cached_property
    def _bad(self) -> Ending:
        """This dose completes, under the null."""
        return self._arms(self.null)[0][-1]

    @cached_property
    def _others(self) -> list[tuple[Ending, ...]]:
        return self._arms(self.null)[1:]

    def _mass(self, ending: Ending) -> Floats:
        """Axes: count of the helped endpoint, count of the dragged one."""
        return ending.table.mass if self._helped == TOXICITY else ending.table.mass.T

    def _steps(self, axis: int, allowance: Fraction) -> list[_Step]:
        """The other arms' shortfalls, which help, or excesses, which drag, over every ending."""
        sign = -1 if axis == self._helped else 1
        return [
            _Step(
                np.concatenate([sign * _excess(ending, axis, allowance) for ending in arm]),
                np.concatenate([_masses(ending, axis) for ending in arm]),
            )
            for arm in self._others
        ]

    def _passing(self, axis: int, allowances: Sequence[Fraction]) -> _Passing:
        """These chances are exact. An endpoint that is not pooled has no help and no drag."""
        rows: tuple[list[Floats], list[Floats]] = ([], [])
        for allowance in allowances:
            progress.pulse()
            others = _LargestSum(self._steps(axis, allowance) if self._pooled[axis] else [])
            for own, chances in zip((self._bad, self.good), rows, strict=True):
                excess = _excess(own, axis, allowance)
                helped = axis == self._helped
                chances.append(others.at_least(excess) if helped else others.at_most(-excess))
        return _Passing(np.array(rows[0]), np.array(rows[1]))

    def _passing_rightly(self, allowances: Sequence[Fraction]) -> Floats:
        """At most the chance that the good dose passes where it is helped, and no bad dose does.

        If it passes, so does a next dose that passes alone, and that is a mistake unless that dose
        stopped. So those endings of the next dose are left out. Axes: allowance, count.
        """
        axis, neighbour, rows = self._helped, self._others[0][-1], []
        # A rescue makes the next dose pass too, which is a mistake if no arm can stop.
        can_rescue = self._pooled[axis] and any(len(arm) > 1 for arm in self._others)
        for allowance in allowances:
            nearest, *farther = self._steps(axis, allowance)
            mistaken = _excess(neighbour, axis, allowance) <= 0
            if_completed = nearest.masses[-len(mistaken) :]  # a view: this changes ``nearest``
            if_completed[mistaken] = 0
            excess = _excess(self.good, axis, allowance)
            if can_rescue:
                rows.append(_LargestSum([nearest, *farther]).at_least(excess))
            else:
                rows.append(np.where(excess <= 0, nearest.masses.sum(), 0.0))
        return np.array(rows)

    def count_too_strict(self, allowances: Allowances, power: float) -> int:
        """How many of the dragged endpoint's allowances, from the strictest, cannot give ``power``.

        Where pooling can only drag, a lone good dose must complete and pass on its own count.
        """
        may_survive = _passes_alone(self.good, self._dragged, allowances[self._dragged])
        most_power = may_survive @ _masses(self.good, self._dragged)  # axis: dragged allowance
        return int((most_power < power - TOLERANCE - SLACK).sum())

    def count_within_alpha(self, allowances: Allowances, alpha: float) -> int:
        """How many of the helped endpoint's allowances, from the strictest, may meet ``alpha``.

        The dose is admitted at least when it needs no help and survives the drag of the strictest
        other allowance. That chance only grows with the helped allowance.
        """
        survives = self._passing(self._dragged, allowances[self._dragged][:1]).null[0]
        unaided = _passes_alone(self._bad, self._helped, allowances[self._helped])
        least_alpha = unaided @ self._mass(self._bad) @ survives  # axis: helped allowance
        return int((least_alpha <= alpha + TOLERANCE + SLACK).sum())

    # In the next three, each product (allowance, count) @ mass @ (count, allowance) averages over
    # the dose's own counts. It has the axes helped allowance, dragged allowance.

    def _least_alpha(self, allowances: Allowances, with_help: Floats, survives: Floats) -> Floats:
        """At least the chance of admitting this dose under the null.

        Counts that pass unaided need only survive the drag. The others need a rescue too, and
        P(rescued and survives) >= P(rescued) - P(dragged down), over any set of such counts.
        """
        mass = self._mass(self._bad)
        unaided = _passes_alone(self._bad, self._helped, allowances[self._helped])
        may_survive = _passes_alone(self._bad, self._dragged, allowances[self._dragged])
        counted = np.where(with_help > _LIKELY_RESCUE, 1 - unaided, 0.0)
        rescued = (counted * with_help) @ mass @ may_survive.T
        dragged_down = counted @ mass @ (may_survive - survives).T
        least: Floats = unaided @ mass @ survives.T + np.maximum(rescued - dragged_down, 0)
        return least

    def _most_power2(self, allowances: Allowances, with_help: Floats, survives: Floats) -> Floats:
        """At most the chance of admitting this dose when it is good.

        Counts that pass unaided need only survive the drag. For the others, ignore the drag.
        """
        mass = self._mass(self.good)
        unaided = _passes_alone(self.good, self._helped, allowances[self._helped])
        may_survive = _passes_alone(self.good, self._dragged, allowances[self._dragged])
        rescued = (with_help * (1 - unaided)) @ mass @ may_survive.T
        return unaided @ mass @ survives.T + rescued

    def _most_power1(self, allowances: Allowances, rightly: Floats) -> Floats:
        """The good dose must pass rightly where it is helped, and alone where it is dragged."""
        may_survive = _passes_alone(self.good, self._dragged, allowances[self._dragged])
        return rightly @ self._mass(self.good) @ may_survive.T

    def limits(self, allowances: Allowances) -> EndDoseLimits:
        with_help = self._passing(self._helped, allowances[self._helped])
        survives = self._passing(self._dragged, allowances[self._dragged])
        rightly = self._passing_rightly(allowances[self._helped])
        alpha = self._least_alpha(allowances, with_help.null, survives.null)
        power2 = self._most_power2(allowances, with_help.good, survives.good)
        power1 = np.minimum(power2, self._most_power1(allowances, rightly))
        if self._helped == TOXICITY:
            return EndDoseLimits(alpha, power1, power2, rightly)
        return EndDoseLimits(alpha.T, power1.T, power2.T, rightly)
