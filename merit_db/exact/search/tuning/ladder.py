"""The stops for a fixed size, where dropout or unequal arms make each policy slow to try.

At each time for a look, the policies form a *ladder*. Each rung gives a bad dose fewer patients
than the last, and is the one that spares a good dose best in doing so. The search takes it that a
rung which misses a target has none above it that meets them. Whatever it returns has been tried.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from merit_db.exact.search.tuning.policies import Policies, at_given_looks, at_one_look
from merit_db.model.question.inputs import TOLERANCE, Inputs
from merit_db.model.question.lags import lags_of
from merit_db.model.rules.rule import Arms
from merit_db.model.values.sizes import expected_size, size_chances
from merit_db.support import progress

# The share of the arm near which the best look usually is. It affects only the speed.
_USUAL_TIME = 0.45


class _Rung(NamedTuple):
    on_bad_dose: float
    policy: int


def _ladder(policies: Policies, arms: Arms, fewer_than: float) -> list[_Rung]:
    if not len(policies):
        return []
    costs = policies.expected_sizes(size_chances(max(arms.patients), arms.dropout))[1:].max(axis=0)
    rungs = []
    for policy in np.argsort(-policies.completes[0], kind="stable").tolist():
        if costs[policy] < fewer_than - TOLERANCE:
            fewer_than = float(costs[policy])
            rungs.append(_Rung(fewer_than, policy))
    return rungs


def _every_look(inputs: Inputs, arms: Arms) -> Iterator[Policies]:
    largest = max(arms.patients)
    lags, size = max(lags_of(inputs, arms.patients)), expected_size(largest, arms.dropout)
    if inputs.monitored:
        yield at_given_looks(inputs, size, lags)
        return
    times = sorted(range(1, math.ceil(size)), key=lambda k: abs(k - _USUAL_TIME * size))
    for tried, patients in enumerate(times):
        progress.report(f"Trying a look at {patients} patients", tried / len(times))
        yield at_one_look(inputs, patients, lags)


def best_stops(inputs: Inputs, arms: Arms, fits: Callable[[Inputs], bool]) -> Inputs | None:
    """The inputs with the looks and stops that give a bad dose fewest, among those that fit."""
    # A look whose time is ours to choose must spare somebody.
    unwatched = float(expected_size(max(arms.patients), arms.dropout))
    best, to_beat = None, math.inf if inputs.monitored else unwatched
    for policies in _every_look(inputs, arms):
        rungs = _ladder(policies, arms, to_beat)
        # The lowest rung goes first, as it usually fails once another time has succeeded.
        low, high, place = 0, len(rungs), 0
        while low < high:
            settings = policies.settings(rungs[place].policy)
            if fits(stopping := replace(inputs, **settings, tune_looks=False, max_n=None)):
                best, to_beat, low = stopping, rungs[place].on_bad_dose, place + 1
            else:
                high = place
            place = (low + high) // 2
    return best
