"""Bounds from own counts, for many policies and boundaries at once.

docs/method.md, "Tuned looks", derives them. Arrays have the axes policy, m_T and m_E. Boundaries
run from the strictest. The last *cell* of each axis stands for all the more lenient ones, so an
array of own counts has one more place, for the boundary that everything passes.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from merit_db.exact.probability.tables import Floats, Integers, binomials
from merit_db.exact.search.adjacent_doses import most_power
from merit_db.exact.search.own_counts import Rates, Windows, span
from merit_db.exact.search.tuning.policies import OwnCounts, Policies
from merit_db.model.question.inputs import TOLERANCE, Inputs
from merit_db.model.values.pooling import pools_efficacy, pools_toxicity

# It covers the rounding of the transforms behind the policies' tables.
_SLACK = 1e-11
# Boundaries that a good dose misses less often than this share a cell. It affects only the speed.
_SELDOM = 0.003
# In one ending of the policies whose whole tables are held together.
_CELLS_AT_ONCE = 100_000


@lru_cache(maxsize=8)
def _allowances(n: int, bad_event_rate: float, power: float) -> Integers:
    """From the strictest that a good end dose passes as often as the power, which it must."""
    at_most = binomials(np.array([n]), bad_event_rate)[0].cumsum()
    first, last = at_most.searchsorted([power - TOLERANCE - _SLACK, max(power, 1 - _SELDOM)])
    return np.array([*range(min(first, n), min(last, n) + 1), n])


def _strictest(chances: Floats) -> Floats:
    """At each cell's strictest boundaries."""
    _, rows, columns = chances.shape
    return chances[:, : max(1, rows - 1), : max(1, columns - 1)]


def _most_lenient(chances: Floats) -> Floats:
    for axis in (1, 2):
        if (length := chances.shape[axis]) > 1:
            chances = chances.take([*range(length - 2), length - 1], axis)
    return chances


class _Neighbours(NamedTuple):
    """The bad arms on one side of a good dose, on the endpoint where they are bad."""

    completes: Floats
    completes_passing: Floats  # at each cell's strictest
    ends_passing: Floats  # this and the others at each cell's most lenient
    stops_passing: Floats
    closed_passing: Floats | float
    is_pooled: bool
    may_be_closed: bool

    def kindness(self, arms: int, power_type: int) -> tuple[Floats | float, Floats | float]:
        """At most the chance that all goes right, if the good dose passes alone, and if not."""
        if not arms:
            return 1.0, 0.0
        if power_type == 2:
            rescue = arms * self.ends_passing + (arms - 1) * self.closed_passing
            return 1.0, np.minimum(rescue, 1) * self.is_pooled
        judged_alone = 1 if self.is_pooled or self.may_be_closed else arms
        further = (arms - 1) * (1 - self.completes) * (self.stops_passing + self.closed_passing)
        rescue = (self.stops_passing + further) * self.is_pooled
        return np.maximum((1 - self.completes_passing) ** judged_alone, rescue), rescue


def _neighbours(
    completing: Floats, stopping: Floats, closed: Floats | None, is_pooled: bool
) -> _Neighbours:
    return _Neighbours(
        completes=completing[:, -1:, -1:],
        completes_passing=_strictest(completing),
        ends_passing=_most_lenient(completing + stopping),
        stops_passing=_most_lenient(stopping),
        closed_passing=0.0 if closed is None else _most_lenient(closed),
        is_pooled=is_pooled,
        may_be_closed=closed is not None,
    )


def _most_power(inputs: Inputs, good: OwnCounts, toxic: OwnCounts, futile: OwnCounts) -> Floats:
    """The least of the bounds in each H1(j-1,j)."""
    closed = toxic.safe_if_closed if inputs.stop_higher_doses else None
    safe, effective = toxic.completes_passing[:, :, -1:], futile.completes_passing[:, -1:]
    above = _neighbours(safe, toxic.stops_safe, closed, pools_toxicity(inputs.pooling))
    below = _neighbours(effective, futile.stops_effective, None, pools_efficacy(inputs.pooling))
    both = _most_lenient(good.completes_passing)
    is_safe, is_effective, completes = both[:, :, -1:], both[:, -1:], both[:, -1:, -1:]
    bounds = []
    for lower in range(inputs.doses):
        if_safe, if_unsafe = above.kindness(inputs.doses - 1 - lower, inputs.power_type)
        if_effective, if_futile = below.kindness(lower, inputs.power_type)
        with_response = if_safe * both + if_unsafe * (is_effective - both)
        without = if_safe * (is_safe - both) + if_unsafe * (
            completes - is_effective - is_safe + both
        )
        bounds.append(if_effective * with_response + if_futile * without)
    least: Floats = np.minimum.reduce(bounds)
    return least


def _least_alpha(inputs: Inputs, toxic: OwnCounts, futile: OwnCounts) -> Floats:
    """In H0(s,s), dose s or s + 1 is admitted if it passes alone and no other arm drags it."""
    doses, closing = inputs.doses, inputs.stop_higher_doses
    toxic_passes, futile_passes = (_strictest(x.completes_passing) for x in (toxic, futile))
    spared = futile.completes_passing[:, :, -1:] + futile.stops_safe_for_futility
    lower_lets: Floats | float = spared[:, -1:] if closing else 1.0
    if pools_toxicity(inputs.pooling):
        lower_lets = _strictest(spared)
    next_lets: Floats | float = 1.0
    further_lets: Floats | float = 1.0
    if pools_efficacy(inputs.pooling):
        next_lets = _strictest(toxic.completes_passing[:, -1:] + toxic.stops_effective)
        further_lets = np.maximum(next_lets - closing * _strictest(toxic.futile_if_closed), 0)
    either = futile_passes * next_lets + lower_lets * toxic_passes - futile_passes * toxic_passes
    bounds = [
        toxic_passes * next_lets * further_lets ** (doses - 2),
        futile_passes * lower_lets ** (doses - 1),
    ]
    bounds += [either * lower_lets**s * further_lets ** (doses - 2 - s) for s in range(doses - 1)]
    if inputs.strict_alpha:  # In an extreme null, each of the two needs only its bad endpoint.
        safe, effective = toxic.completes_passing[:, :, -1:], futile.completes_passing[:, -1:]
        bounds.append(1 - (1 - _strictest(safe)) * (1 - _strictest(effective)))
    most: Floats = np.maximum.reduce(bounds)
    return most


class OpenPairs(NamedTuple):
    """The boundaries with which each of some policies may meet both targets."""

    policies: Integers
    windows: Windows
    is_open: NDArray[np.bool_]

    def only(self, chosen: Integers | slice) -> "OpenPairs":
        return OpenPairs(self.policies[chosen], self.windows, self.is_open[chosen]).trimmed()

    def trimmed(self) -> "OpenPairs":
        """Without the policies, and the outer boundaries, that have nothing open."""
        kept = self.is_open.any(axis=(1, 2))
        rows, columns = span(self.is_open.any(axis=(0, 2))), span(self.is_open.any(axis=(0, 1)))
        windows = self.windows.within(rows, columns)
        return OpenPairs(self.policies[kept], windows, self.is_open[kept, rows, columns])

    def in_batches(self, n: int) -> Iterator["OpenPairs"]:
        """Few enough for their whole tables to be held together."""
        at_once = max(1, _CELLS_AT_ONCE // (n + 1) ** 2)
        return (self.only(slice(x, x + at_once)) for x in range(0, len(self.policies), at_once))


_NOTHING = OpenPairs(np.arange(0), Windows.both(Rates.shares(1)), np.zeros((0, 2, 2), dtype=bool))


def open_by_own_counts(
    inputs: Inputs, policies: Policies, among: Integers, n: int, power: float
) -> OpenPairs:
    m_t = _allowances(n, inputs.tox_acceptable, power)
    failures = _allowances(n, 1 - inputs.eff_acceptable, power)
    good, toxic, futile = policies.own_counts(among, n, m_t, n - failures)
    is_open = _most_power(inputs, good, toxic, futile) >= power - TOLERANCE - _SLACK
    if not is_open.any():
        return _NOTHING
    is_open &= _least_alpha(inputs, toxic, futile) <= inputs.alpha + TOLERANCE + _SLACK
    # From cells to single boundaries, each of which is in its own cell or the last.
    rows, columns = (np.arange(x[0], n + 1) for x in (m_t, failures))
    is_open = is_open[:, np.minimum(rows - rows[0], len(m_t) - 2)]
    is_open = is_open[:, :, np.minimum(columns - columns[0], len(failures) - 2)]
    windows = Windows(*(Rates(x, np.full(len(x), n)) for x in (rows, n - columns)))
    return OpenPairs(among, windows, is_open).trimmed()


def open_windows(
    inputs: Inputs, policies: Policies, pairs: OpenPairs, n: int, power: float
) -> dict[int, Windows]:
    """The boundaries that the bound from the adjacent doses leaves, for each policy with any."""
    arms = policies.endings(pairs.policies, n, closing=inputs.stop_higher_doses)
    for dose in (*range(1, inputs.doses), 0):
        good, toxic, futile = arms
        in_trial = [futile] * dose + [good] + [toxic] * (inputs.doses - 1 - dose)
        most = most_power(in_trial, dose, pairs.windows, inputs.pooling, inputs.power_type)
        is_open = pairs.is_open & (most >= power - TOLERANCE - _SLACK)
        pairs = pairs._replace(is_open=is_open).trimmed()
        if not pairs.policies.size:
            break
        arms = [arm._replace(mass=arm.mass[is_open.any(axis=(1, 2))]) for arm in arms]
    return {
        policy: pairs.only(slice(place, place + 1)).windows
        for place, policy in enumerate(pairs.policies.tolist())
    }
