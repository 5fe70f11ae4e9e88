"""Figures that are worked out only as closely as a question about them needs.

With dropout an exact walk is slow. A walk that cuts the tails short is quicker, and still gives
proven limits: the true chance is at least what it finds, and at most that with all that it left
out. Most hypotheses are far from deciding anything, and those limits show it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from merit_db.exact.probability.trial import Chances, GeneralChances, Measure, Trial
from merit_db.model.question.hypotheses import Hypothesis
from merit_db.model.rules.rule import Boundaries
from merit_db.support import progress

# It covers the rounding of a rough walk, and the tails that even an exact one leaves out.
_ROUNDING = 1e-9


class Limits(NamedTuple):
    """On one chance, after so many ``walks``. Once it is exact, the two are the same."""

    low: float = -math.inf
    high: float = math.inf
    walks: int = 0


Known = dict[tuple[Measure, Hypothesis], Limits]


class Walks(NamedTuple):
    """Of one pair of boundaries: the rough ones, from the roughest, and then the exact one."""

    rough: Sequence[GeneralChances]
    exact: Chances

    @classmethod
    def of(cls, trial: Trial, boundaries: Boundaries) -> "Walks":
        rough = [GeneralChances(x, boundaries) for x in trial.rougher]
        return cls(rough, GeneralChances(trial, boundaries))


class Refining:
    """It adds what it finds to ``known``, which can outlive the walks and their tables."""

    def __init__(self, walks: Walks, known: Known | None = None) -> None:
        self._walks, self._known = walks, {} if known is None else known

    def _limits(self, measure: Measure, hypothesis: Hypothesis) -> Limits:
        return self._known.get((measure, hypothesis), Limits())

    def _is_exact(self, limits: Limits) -> bool:
        return limits.walks > len(self._walks.rough)

    def _refine(self, measure: Measure, hypothesis: Hypothesis) -> Limits:
        progress.pulse()
        before = self._limits(measure, hypothesis)
        if before.walks < len(self._walks.rough):
            walk = self._walks.rough[before.walks]
            found = walk.chance(measure, hypothesis)
            low = max(before.low, found - _ROUNDING)
            high = min(before.high, found + walk.lost(hypothesis) + _ROUNDING)
        else:
            low = high = self._walks.exact.chance(measure, hypothesis)
        self._known[measure, hypothesis] = Limits(low, high, before.walks + 1)
        return self._known[measure, hypothesis]

    def settled(self, measure: Measure, hypothesis: Hypothesis, threshold: float) -> Limits:
        """Limits that are both on one side of the threshold, or else exact."""
        limits = self._limits(measure, hypothesis)
        while limits.low <= threshold <= limits.high and not self._is_exact(limits):
            limits = self._refine(measure, hypothesis)
        return limits

    def least_favourable(
        self, measure: Measure, hypotheses: Sequence[Hypothesis]
    ) -> tuple[float, Hypothesis]:
        """The largest type I error or the smallest power, and its hypothesis.

        The one that could be worst is refined until it is exact and still could be.
        """

        def could_be_worst(hypothesis: Hypothesis) -> float:
            limits = self._limits(measure, hypothesis)
            return limits.high if measure == "alpha" else -limits.low

        while True:
            hypothesis = max(hypotheses, key=could_be_worst)
            if self._is_exact(limits := self._limits(measure, hypothesis)):
                return limits.low, hypothesis
            self._refine(measure, hypothesis)
