"""Bounds that hold with looks and unequal arms, from the lowest and the highest dose.

Count bad events: toxicities and non-responses. Pooling can only *help* the lowest dose on toxicity
and *drag* it on efficacy, and the reverse for the highest. Help and drag come from the other arms,
so they are independent of the dose's own counts, and each is a walk in one dimension. Given the
dose's counts, Frechet's inequalities bound the chance that it passes on both.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.endings import Ending
from merit_db.exact.probability.tables import Floats, Integers
from merit_db.exact.probability.trial import Measure, Trial
from merit_db.exact.search.bounds import SLACK, Bounds, Target
from merit_db.model.hypotheses import Hypothesis, alternatives, extreme_nulls, nulls
from merit_db.model.inputs import TOLERANCE, pools_efficacy, pools_toxicity
from merit_db.support import progress

# Shares of bad events that pass, strictest first: for toxicity, and for efficacy.
Allowances = tuple[Sequence[Fraction], Sequence[Fraction]]


def _bad_counts(ending: Ending, axis: int) -> Integers:
    table = ending.table
    steps = np.arange(table.mass.shape[axis])
    return table.tox + steps if axis == 0 else ending.patients - table.eff - steps


def _excess(ending: Ending, axis: int, allowance: Fraction) -> Integers:
    """Bad events beyond the allowance, times its denominator."""
    allowed = allowance.numerator * ending.patients
    return allowance.denominator * _bad_counts(ending, axis) - allowed


def _largest_run(steps: Sequence[tuple[Integers, Floats]]) -> tuple[Integers, Floats]:
    """The largest sum of the first steps, or zero: its values, and the chance of each or more."""
    values, masses = np.zeros(1, dtype=np.int64), np.ones(1)
    for step_values, step_masses in reversed(steps):
        sums = np.maximum(values[:, None] + step_values, 0)
        totals = np.bincount(sums.ravel(), np.outer(masses, step_masses).ravel())
        values = (totals > 1e-18).nonzero()[0]
        masses = totals[values].astype(np.float64)
    return values, np.append(masses[::-1].cumsum()[::-1], 0.0)


class _Limits(NamedTuple):
    """For each pair, the least type I error and the most power."""

    alpha: Floats
    power1: Floats
    power2: Floats
    passing_rightly: Floats


class _EndDose:
    """The lowest dose (helped on axis 0, toxicity) or the highest (helped on axis 1)."""

    def __init__(self, trial: Trial, helped: int) -> None:
        self._trial, self._helped, self._dragged = trial, helped, 1 - helped
        doses, pooling = trial.inputs.doses, trial.inputs.pooling
        self._pooled = pools_toxicity(pooling), pools_efficacy(pooling)
        self.null = Hypothesis(doses, doses) if helped else Hypothesis(0, 0)
        self.alternative = Hypothesis(doses, doses - 1) if helped else Hypothesis(1, 0)

    def _arms(self, hypothesis: Hypothesis) -> list[tuple[Ending, ...]]:
        arms = self._trial.arms(hypothesis.rates(self._trial.inputs))
        return arms[::-1] if self._helped else arms

    @cached_property
    def good(self) -> Ending:
        return self._arms(self.alternative)[0][-1]

    @cached_property
    def _bad(self) -> Ending:
        return self._arms(self.null)[0][-1]

    @cached_property
    def _others(self) -> list[tuple[Ending, ...]]:
        return self._arms(self.null)[1:]

    def _steps(self, axis: int, allowance: Fraction) -> list[tuple[Integers, Floats]]:
        """The other arms' excesses, nearest first; negated where a shortfall helps."""
        sign = -1 if axis == self._helped else 1
        return [
            (
                np.concatenate([sign * _excess(ending, axis, allowance) for ending in arm]),
                np.concatenate([ending.table.mass.sum(axis=1 - axis) for ending in arm]),
            )
            for arm in self._others
        ]

    def _passing(self, axis: int, allowances: Sequence[Fraction]) -> list[Floats]:
        """For the bad and the good dose: the chance of passing, by allowance and own count."""
        rows: tuple[list[Floats], list[Floats]] = ([], [])
        for allowance in allowances:
            progress.pulse()
            steps = self._steps(axis, allowance) if self._pooled[axis] else []
            values, at_least = _largest_run(steps)
            for own, chances in zip((self._bad, self.good), rows, strict=True):
                excess = _excess(own, axis, allowance)
                if axis == self._helped:
                    chances.append(at_least[values.searchsorted(excess)])
                else:
                    chances.append(at_least[0] - at_least[values.searchsorted(-excess, "right")])
        return [np.array(chances) for chances in rows]

    def _mass(self, ending: Ending) -> Floats:
        """Rows are the helped endpoint."""
        return ending.table.mass.T if self._helped else ending.table.mass

    def most_lenient(self, allowances: Allowances, alpha: float) -> int:
        """How many helped allowances can meet alpha, even with the strictest other boundary."""
        drag = self._passing(self._dragged, allowances[self._dragged][:1])[0][0]
        passes = own_passes(self._bad, self._helped, allowances[self._helped])
        return int((passes @ self._mass(self._bad) @ drag <= alpha + TOLERANCE + SLACK).sum())

    def _passing_rightly(self, allowances: Sequence[Fraction]) -> Floats:
        """At most the chance that the good dose passes where it is helped, and no bad dose does.

        If the next dose completes and passes by itself, it passes after pooling too.
        """
        axis, neighbour, rows = self._helped, self._others[0][-1], []
        # With no stopped arms, whichever arm rescues this dose is itself wrongly passed.
        can_rescue = self._pooled[axis] and any(len(arm) > 1 for arm in self._others)
        for allowance in allowances:
            steps = self._steps(axis, allowance)
            completed = steps[0][1][-neighbour.table.mass.shape[axis] :]
            completed[_excess(neighbour, axis, allowance) <= 0] = 0
            excess = _excess(self.good, axis, allowance)
            if can_rescue:
                values, at_least = _largest_run(steps)
                rows.append(at_least[values.searchsorted(excess)])
            else:
                rows.append(steps[0][1].sum() * (excess <= 0))
        return np.array(rows)

    def limits(self, allowances: Allowances) -> _Limits:
        helped, dragged = allowances[self._helped], allowances[self._dragged]
        bad_help, good_help = self._passing(self._helped, helped)
        bad_drag, good_drag = self._passing(self._dragged, dragged)

        mass, alone = self._mass(self._bad), own_passes(self._bad, self._helped, helped)
        possible = own_passes(self._bad, self._dragged, dragged)
        # Any set of counts gives a valid bound; it gains most where a rescue is likely.
        worth_it = (1 - alone) * (bad_help > 0.05)
        rescued = (worth_it * bad_help) @ mass @ possible.T
        spoilt = worth_it @ mass @ (possible - bad_drag).T
        alpha = alone @ mass @ bad_drag.T + np.maximum(rescued - spoilt, 0)

        mass, alone = self._mass(self.good), own_passes(self.good, self._helped, helped)
        possible = own_passes(self.good, self._dragged, dragged)
        rescued = (good_help * (1 - alone)) @ mass @ possible.T
        power2 = alone @ mass @ good_drag.T + rescued

        rightly = self._passing_rightly(helped)
        power1 = np.minimum(power2, rightly @ mass @ possible.T)
        if self._helped:
            return _Limits(alpha.T, power1.T, power2.T, rightly)
        return _Limits(alpha, power1, power2, rightly)


def own_passes(ending: Ending, axis: int, allowances: Sequence[Fraction]) -> Floats:
    """1 where the arm's own count passes, by allowance and count."""
    most = np.array([a.numerator * ending.patients // a.denominator for a in allowances])
    return (_bad_counts(ending, axis) <= most[:, None]).astype(np.float64)


class EndDoseBounds(NamedTuple):
    allowances: Allowances
    bounds: dict[Measure, Bounds]


def end_dose_bounds(trial: Trial, allowances: Allowances, target: Target) -> EndDoseBounds | None:
    """The allowances that may meet the target, with bounds; None if there are none."""
    ends = _EndDose(trial, 0), _EndDose(trial, 1)
    kept = []
    for axis in (0, 1):
        # Where pooling can only drag, a good dose must pass on its own count.
        good = ends[1 - axis].good
        passing = own_passes(good, axis, allowances[axis]) @ good.table.mass.sum(axis=1 - axis)
        kept.append(allowances[axis][int((passing < target.power - TOLERANCE - SLACK).sum()) :])
        if not kept[axis]:
            return None
    toxicity, efficacy = (
        kept[axis][: ends[axis].most_lenient((kept[0], kept[1]), target.alpha)] for axis in (0, 1)
    )
    if not (toxicity and efficacy):
        return None

    lowest, highest = (end.limits((toxicity, efficacy)) for end in ends)
    alpha, power1, power2 = (np.stack(pair) for pair in zip(lowest[:3], highest[:3], strict=True))
    doses = trial.inputs.doses
    end_nulls, end_goods = [end.null for end in ends], [end.alternative for end in ends]
    other_nulls = extreme_nulls(doses) if trial.inputs.strict_alpha else []
    other_nulls += sorted(set(nulls(doses)) - set(end_nulls), key=lambda h: (h.futile - h.safe, h))
    others = sorted(set(alternatives(doses)) - set(end_goods), key=lambda h: (h.safe - h.futile, h))
    bounds: dict[Measure, Bounds] = {
        "alpha": Bounds(end_nulls, alpha - SLACK, np.full_like(alpha, 2), other_nulls),
        "power1": Bounds(end_goods, np.full_like(alpha, -1), power1 + SLACK, others),
        "power2": Bounds(end_goods, np.full_like(alpha, -1), power2 + SLACK, others),
    }
    if doses > 2 and len(set(trial.patients)) == 1:
        # A middle dose needs both of its sides to go right, and they are independent.
        middle = lowest.passing_rightly @ ends[0].good.table.mass @ highest.passing_rightly.T
        high = np.concatenate((power1, middle[None])) + SLACK
        bounds["power1"] = Bounds(
            [*end_goods, Hypothesis(2, 1)], np.full_like(high, -1), high, others
        )
    return EndDoseBounds((toxicity, efficacy), bounds)
