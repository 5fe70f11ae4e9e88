"""A pair's exact global figures, walking only the hypotheses that its bounds leave in doubt."""

import math
from collections.abc import Callable
from typing import NamedTuple

from merit_db.exact.probability.trial import Chances, Figures, Measure
from merit_db.exact.search.bounds import Bounds, Pair
from merit_db.model.question.hypotheses import Hypothesis
from merit_db.support import progress

StartWalk = Callable[[Pair], Chances]


class _Interval(NamedTuple):
    """The bounds on one pair's figure under one hypothesis."""

    hypothesis: Hypothesis
    low: float
    high: float


class PairFigures:
    """The pairs of one set of arm sizes. No figure is computed twice."""

    def __init__(self, bounds: dict[Measure, Bounds], start_walk: StartWalk) -> None:
        self._bounds, self._start_walk = bounds, start_walk
        self._known: dict[tuple[Measure, Pair, Hypothesis], float] = {}
        # A walk holds large tables, so only the latest pair's is kept.
        self._latest: tuple[Pair, Chances] | None = None

    def exact(self, measure: Measure, pair: Pair, hypothesis: Hypothesis) -> float:
        key = measure, pair, hypothesis
        if key not in self._known:
            progress.pulse()
            if self._latest is None or self._latest[0] != pair:
                self._latest = pair, self._start_walk(pair)
            self._known[key] = self._latest[1].chance(measure, hypothesis)
        return self._known[key]

    def null_above(self, pair: Pair, most_alpha: float) -> Hypothesis | None:
        """A null whose type I error exceeds ``most_alpha``, if there is one."""
        for null, _, high in self._worst_first("alpha", pair):
            if high > most_alpha and self.exact("alpha", pair, null) > most_alpha:
                return null
        return None

    def alpha(self, pair: Pair, *, extremes: bool) -> float:
        """The largest type I error. The extreme nulls of a strict design count if ``extremes``."""
        largest = -math.inf
        for null, _, high in self._worst_first("alpha", pair):
            if high > largest and (extremes or not null.extreme):
                largest = max(largest, self.exact("alpha", pair, null))
        return largest

    def power(
        self, measure: Measure, pair: Pair, stop_below: float = -math.inf
    ) -> tuple[float, Hypothesis]:
        """The smallest power and its alternative, or the first found below ``stop_below``."""
        first, *others = self._worst_first(measure, pair)
        smallest, weakest = self.exact(measure, pair, first.hypothesis), first.hypothesis
        for alternative, low, _ in others:
            if smallest < stop_below:
                break
            if low < smallest and (power := self.exact(measure, pair, alternative)) < smallest:
                smallest, weakest = power, alternative
        return smallest, weakest

    def reported(self, pair: Pair) -> Figures:
        """The type I error is the paper's, also for a strict design."""
        alpha = self.alpha(pair, extremes=False)
        return Figures(alpha, self.power("power1", pair)[0], self.power("power2", pair)[0])

    def _worst_first(self, measure: Measure, pair: Pair) -> list[_Interval]:
        """Every hypothesis, by the middle of its bounds. A bad figure lets others be skipped."""
        bounds, (i, j) = self._bounds[measure], pair
        lows, highs = bounds.low[:, i, j].tolist(), bounds.high[:, i, j].tolist()
        bounded = map(_Interval, bounds.hypotheses, lows, highs)
        ranked = sorted(bounded, key=lambda x: x.low + x.high, reverse=measure == "alpha")
        return ranked + [_Interval(h, -math.inf, math.inf) for h in bounds.unbounded]
