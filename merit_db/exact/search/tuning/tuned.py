"""The design with the fewest patients on a bad dose that meets both targets."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import itemgetter
from typing import Any, NamedTuple

from merit_db.exact.probability.tables import Floats
from merit_db.exact.probability.trial import Figures, Trial
from merit_db.exact.search.candidates import best_of, by_end_doses, target_of
from merit_db.exact.search.end_dose_choice import HardestHypotheses
from merit_db.exact.search.own_counts import Windows
from merit_db.exact.search.tuning.policies import Policies, at_given_looks, at_one_look
from merit_db.exact.search.tuning.policy_bounds import open_by_own_counts, open_windows
from merit_db.model.question.inputs import TOLERANCE, Inputs, looks_fit
from merit_db.model.question.lags import lags_of
from merit_db.model.rules.count_rule import Rule
from merit_db.model.values.looks import patients_at
from merit_db.support import progress

# The policies whose bounds are computed together. The first to succeed makes the rest needless.
_PLANS_AT_ONCE = 400


class Tuned(NamedTuple):
    """``inputs`` hold the looks and stops that were chosen."""

    inputs: Inputs
    rule: Rule
    figures: Figures
    on_bad_dose: float
    on_both_bad_doses: float

    @property
    def power(self) -> float:
        return self.figures.power1 if self.inputs.power_type == 1 else self.figures.power2

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better. What is left of a tie goes to the earlier look, then the milder stop."""
        inputs, rule = self.inputs, self.rule
        return (
            *(self.on_bad_dose, rule.n, self.on_both_bad_doses),
            *(-self.power, self.figures.alpha, rule.m_t, -rule.m_e),
            min(patients_at(inputs.tox_looks + inputs.eff_looks, rule.n)),
        )

    def beats(self, other: "Tuned") -> bool:
        differences = (ours - theirs for ours, theirs in zip(self.rank, other.rank, strict=True))
        return next((x for x in differences if abs(x) > TOLERANCE), 0) < 0


class _Candidate(NamedTuple):
    settings: dict[str, Any]
    windows: Windows
    sizes: Floats  # of the two bad arms, in a column


class Tuner:
    """For equal arms of exactly n. It keeps the ``best`` of all the sizes that it has tried.

    A policy is passed over if it leaves more patients on a bad dose than the best so far, or if a
    bound shows that it misses a target. So the order of the sizes affects only the speed.
    """

    def __init__(self, inputs: Inputs, fewer_than: float = math.inf) -> None:
        self._most_on_bad_dose = fewer_than - TOLERANCE
        self._inputs = replace(inputs, tune_looks=True, max_n=None)
        self._lags = lags_of(inputs)[0]
        self.best: Tuned | None = None
        self._one_look: dict[int, Policies] = {}
        self._latest: tuple[object, Policies] | None = None
        self._hardest: HardestHypotheses = {}

    def try_sizes(self, sizes: Iterable[int]) -> Tuned | None:
        for n in sizes:
            progress.report(f"Tuning the looks for {n} patients per arm")
            # Cheapest first, so that the first to succeed makes nearly all the others needless.
            queues = (self._candidates(policies, n) for policies in self._policies(n))
            for on_bad_dose, candidate in heapq.merge(*queues, key=itemgetter(0)):
                if on_bad_dose > self._to_beat:
                    break
                if candidate:
                    self._try_policy(n, *candidate)
        return self.best

    @property
    def _to_beat(self) -> float:
        return self.best.on_bad_dose + TOLERANCE if self.best else self._most_on_bad_dose

    def _policies(self, n: int) -> Iterator[Policies]:
        inputs = self._inputs
        if inputs.monitored:
            if looks_fit(inputs, n):
                yield self._at_given_looks(n)
            return
        soonest = min(self._lags)
        for k in range(n - 1, 0, -1):
            if k + soonest <= min(self._to_beat, n - 1):
                if k not in self._one_look:
                    self._one_look[k] = at_one_look(inputs, k, self._lags)
                yield self._one_look[k]

    def _at_given_looks(self, n: int) -> Policies:
        inputs = self._inputs
        times = patients_at(inputs.tox_looks, n), patients_at(inputs.eff_looks, n)
        if self._latest is None or self._latest[0] != times:
            self._latest = times, at_given_looks(inputs, n, self._lags)
        return self._latest[1]

    def _candidates(self, policies: Policies, n: int) -> Iterator[tuple[float, _Candidate | None]]:
        """Those that the bounds leave, by their patients on a bad dose.

        A None comes before any work on bounds, and says that nothing cheaper is to come. So that
        work is done only if no other look has succeeded by then.
        """
        if not len(policies):
            return
        sizes = policies.expected_sizes({n: 1.0})[1:]  # of the two bad arms
        on_bad_dose = sizes.max(axis=0)
        left = on_bad_dose.argsort(kind="stable")
        left = left[policies.completes[0, left] >= self._inputs.power - 2 * TOLERANCE]
        if not self._inputs.monitored:
            # A look that is read only when the arms are full is a second final rule, and no look.
            left = left[on_bad_dose[left] < n - TOLERANCE]
        while (left := left[on_bad_dose[left] <= self._to_beat]).size:
            batch, left = left[:_PLANS_AT_ONCE], left[_PLANS_AT_ONCE:]
            yield on_bad_dose[batch[0]], None
            progress.pulse()
            power = self._power_needed(n, sizes[:, batch])
            for few in open_by_own_counts(self._inputs, policies, batch, n, power).in_batches(n):
                yield on_bad_dose[few.policies[0]], None
                power = self._power_needed(n, sizes[:, few.policies])
                for policy, windows in open_windows(self._inputs, policies, few, n, power).items():
                    candidate = _Candidate(policies.settings(policy), windows, sizes[:, [policy]])
                    yield on_bad_dose[policy], candidate

    def _power_needed(self, n: int, sizes: Floats) -> float:
        """By some policy with these expected sizes, whose axes are bad arm and policy.

        Given looks that are read when the arms are full all tie, and then only more power can win.
        """
        best = self.best
        if best is None or n < best.rule.n:
            return self._inputs.power
        leads = (sizes.max(axis=0) < best.on_bad_dose - TOLERANCE) | (
            sizes.sum(axis=0) < best.on_both_bad_doses - TOLERANCE
        )
        return self._inputs.power if leads.any() else max(self._inputs.power, best.power)

    def _try_policy(
        self, n: int, settings: dict[str, Any], windows: Windows, sizes: Floats
    ) -> None:
        inputs = replace(self._inputs, **settings, tune_looks=False)
        target = target_of(inputs)._replace(power=self._power_needed(n, sizes))
        trial = Trial.as_planned(inputs, n)
        if found := best_of(by_end_doses(trial, windows, target, self._hardest), target):
            rule = Rule(n, *(int(rate * n) for rate in found.boundaries))
            tuned = Tuned(inputs, rule, found.figures, float(sizes.max()), float(sizes.sum()))
            if self.best is None or tuned.beats(self.best):
                self.best = tuned
