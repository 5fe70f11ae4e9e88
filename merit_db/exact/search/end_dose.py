"""What the lowest dose alone shows of the error rates, with any looks, dropout and arms.

An arm's *excess* is its toxicities beyond the boundary's share of its patients, or its responses
short of that share. Seen from the lowest dose, pooling can only *help* on toxicity and only *drag*
on efficacy:

- it is safe if its excess <= help, the largest shortfall of doses 2..k over all k, or 0;
- it is effective if its excess + drag <= 0, where drag is the largest excess of doses 2..k, or 0.

A count that fails on its own but passes with help is *rescued*. The highest dose is the lowest of
the mirrored trial.

Help and drag come from the other arms, so they are independent of the dose's own counts, and each
is a walk in one dimension. They depend on each other, which is why the results are bounds.
docs/method.md, "Bounds from the end doses", derives them.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.endings import NO_CAP, ArmEndings
from merit_db.exact.probability.half_walk import excess
from merit_db.exact.probability.tables import Floats, Integers
from merit_db.exact.search.own_counts import Rates, Windows, averaged, from_mirror, safe_alone
from merit_db.model.values.pooling import Pooling, pools_efficacy, pools_toxicity
from merit_db.support import progress

# Values of help or drag with no more than this chance are dropped, to keep the walk short.
_DROPPED_MASS = 1e-17

# A count adds its chance of a rescue to the bound on the type I error, and takes away its chance of
# being dragged down, so it is left out if the first is below this. Any value gives a valid bound.
_LIKELY_RESCUE = 0.05

# Listing every pair of values is quicker than a transform up to this many pairs for each sum.
_PAIRS_PER_SUM = 8


class _Values(NamedTuple):
    """Whole numbers, and the chance of each."""

    values: Integers
    masses: Floats


def _floored_sum(first: _Values, second: _Values) -> _Values:
    """The larger of 0 and the sum of two independent values. The first is at least 0, and rises."""
    least = int(second.values.min())
    length = int(first.values[-1] + second.values.max()) - least + 1
    if len(first.values) * len(second.values) <= _PAIRS_PER_SUM * length:
        sums = first.values[:, None] + second.values
        masses = np.outer(first.masses, second.masses)
    else:
        size = 1 << (length - 1).bit_length()
        product = np.fft.rfft(np.bincount(first.values, first.masses), size)
        product *= np.fft.rfft(np.bincount(second.values - least, second.masses), size)
        sums, masses = np.arange(least, least + length), np.fft.irfft(product, size)[:length]
    by_value = np.bincount(np.maximum(sums, 0).ravel(), masses.ravel()).astype(np.float64)
    values = (by_value > _DROPPED_MASS).nonzero()[0]
    return _Values(values, by_value[values])


# An arm's step under each pair of caps, before it and after it.
_Step = dict[tuple[int, int], _Values]


def _merged(parts: Sequence[_Values]) -> _Values:
    if len(parts) == 1:
        return parts[0]
    values, masses = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    distinct, places = np.unique(values, return_inverse=True)
    return _Values(distinct, np.bincount(places, masses).astype(np.float64))


class _LargestSum:
    """Help or drag: the largest sum of the first k steps, for k = 0, 1, ...

    Its chances are those of that sum together with no cap between the end dose and the next.
    """

    def __init__(self, steps: Sequence[_Step]) -> None:
        # From the far end: the largest sum from a step on is max(0, step + that from the next).
        by_cap = {NO_CAP: _Values(np.zeros(1, dtype=np.int64), np.ones(1))}
        for step in reversed(steps):
            parts = defaultdict(list)
            for (before, after), values in step.items():
                if after in by_cap and (summed := _floored_sum(by_cap[after], values)).values.size:
                    parts[before].append(summed)
            by_cap = {cap: _merged(sums) for cap, sums in parts.items()}
        largest = by_cap.get(NO_CAP, _Values(np.zeros(1, dtype=np.int64), np.zeros(1)))
        self._values = largest.values
        self._tails = np.append(largest.masses[::-1].cumsum()[::-1], 0.0)  # or more; then none

    def at_least(self, limits: Integers) -> Floats:
        return self._tails[self._values.searchsorted(limits)]

    def at_most(self, limits: Integers) -> Floats:
        above = self._tails[self._values.searchsorted(limits, "right")]
        chances: Floats = self._tails[0] - above
        return chances


def _excess(arm: ArmEndings, boundary: Fraction) -> Integers:
    """On toxicity, which is efficacy for a mirrored arm. Axes: ending, count."""
    return excess(arm.toxicities, arm.patients, boundary)


def _step(arm: ArmEndings, boundary: Fraction, sign: int) -> _Step:
    values, masses = sign * _excess(arm, boundary), arm.by_toxicities
    if not arm.is_chained:
        return {(NO_CAP, NO_CAP): _Values(values.ravel(), masses.ravel())}
    rows = defaultdict(list)
    for row, ending in enumerate(arm.endings):
        rows[ending.before, ending.after].append(row)
    return {caps: _Values(values[x].ravel(), masses[x].ravel()) for caps, x in rows.items()}


def _largest_sum(others: Sequence[ArmEndings], boundary: Fraction, sign: int) -> _LargestSum:
    """A ``sign`` of 0 is for an endpoint that is not pooled: only the caps then count."""
    return _LargestSum([_step(x, boundary, sign) for x in others])


class _Passing(NamedTuple):
    """The dose's chance of passing on one endpoint, given its count.

    Axes: boundary, ending, count.
    """

    null: Floats
    good: Floats


class EndDose:
    """Under the null every dose is toxic. Under the alternative this one, the lowest, is good."""

    def __init__(self, null: Sequence[ArmEndings], good: ArmEndings, pooling: Pooling) -> None:
        self._bad, nearest, *further = null
        self._others = [nearest.uncapped, *further]  # an end dose that completes sets no cap
        self._good, self._pooling = good, pooling

    def _with_help(self, boundaries: Rates) -> _Passing:
        """These chances are exact. An endpoint that is not pooled has no help and no drag."""
        sign, rows = -1 if pools_toxicity(self._pooling) else 0, []
        for boundary in map(boundaries.at, range(boundaries.size)):
            progress.pulse()
            helping = _largest_sum(self._others, boundary, sign)
            rows.append([helping.at_least(_excess(x, boundary)) for x in (self._bad, self._good)])
        return _Passing(*map(np.array, zip(*rows, strict=True)))

    def _despite_drag(self, boundaries: Rates) -> _Passing:
        others = [x.by_responses for x in self._others]
        sign = 1 if pools_efficacy(self._pooling) else 0
        own, rows = (self._bad.mirrored, self._good.mirrored), []
        for boundary in map(boundaries.negated.at, range(boundaries.size)):
            progress.pulse()
            drag = _largest_sum(others, boundary, sign)
            rows.append([from_mirror(drag.at_most(-_excess(x, boundary))) for x in own])
        return _Passing(*map(np.array, zip(*rows, strict=True)))

    def least_alpha_unaided(self, windows: Windows) -> Floats:
        """At least the type I error at each toxicity boundary, whichever the response boundary.

        The dose is admitted at least when it needs no help and survives the drag of the strictest
        response boundary.
        """
        survives = self._despite_drag(windows.efficacy.within(slice(1))).null
        return averaged(self._bad, safe_alone(self._bad, windows.toxicity), survives)[:, 0]

    def _least_alpha(self, windows: Windows, with_help: Floats, survives: Floats) -> Floats:
        """At least the chance of admitting this dose under the null.

        Counts that pass unaided need only survive the drag. The others need a rescue too, and
        P(rescued and survives) >= P(rescued) - P(dragged down), over any set of such counts.
        """
        arm = self._bad
        unaided = safe_alone(arm, windows.toxicity)
        may_survive = from_mirror(safe_alone(arm.mirrored, windows.efficacy.negated))
        counted = np.where(with_help > _LIKELY_RESCUE, 1 - unaided, 0.0)
        rescued = averaged(arm, counted * with_help, may_survive)
        dragged_down = averaged(arm, counted, may_survive - survives)
        least: Floats = averaged(arm, unaided, survives) + np.maximum(rescued - dragged_down, 0)
        return least

    def _most_power2(self, windows: Windows, with_help: Floats, survives: Floats) -> Floats:
        """At most the chance of admitting this dose when it is good.

        Counts that pass unaided need only survive the drag. For the others, ignore the drag.
        """
        arm = self._good
        unaided = safe_alone(arm, windows.toxicity)
        may_survive = from_mirror(safe_alone(arm.mirrored, windows.efficacy.negated))
        rescued = averaged(arm, with_help * (1 - unaided), may_survive)
        return averaged(arm, unaided, survives) + rescued

    def limits(self, windows: Windows) -> tuple[Floats, Floats]:
        """The least type I error and the most power II. Axes: toxicity and response boundary."""
        with_help, survives = (
            self._with_help(windows.toxicity),
            self._despite_drag(windows.efficacy),
        )
        return (
            self._least_alpha(windows, with_help.null, survives.null),
            self._most_power2(windows, with_help.good, survives.good),
        )
