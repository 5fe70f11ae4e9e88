"""A pair's exact global figures, walking only the hypotheses that its bounds leave in doubt."""

from collections.abc import Callable

from merit_db.exact.probability.refining import Known, Limits, Refining, Walks
from merit_db.exact.probability.trial import Figures, Measure
from merit_db.exact.search.bounds import Bounds, Pair
from merit_db.model.question.hypotheses import Hypothesis

StartWalks = Callable[[Pair], Walks]


class PairFigures:
    """The pairs of one set of arm sizes. No figure is computed twice."""

    def __init__(self, bounds: dict[Measure, Bounds], start_walks: StartWalks) -> None:
        self._bounds, self._start_walks = bounds, start_walks
        self._known: dict[Pair, Known] = {}
        # A walk holds large tables, so only the latest pair's is kept.
        self._latest: tuple[Pair, Refining] | None = None

    def _of(self, pair: Pair) -> Refining:
        if self._latest is None or self._latest[0] != pair:
            known = self._known.setdefault(pair, {})
            self._latest = pair, Refining(self._start_walks(pair), known)
        return self._latest[1]

    def settled(
        self, measure: Measure, pair: Pair, hypothesis: Hypothesis, threshold: float
    ) -> Limits:
        return self._of(pair).settled(measure, hypothesis, threshold)

    def null_above(self, pair: Pair, most_alpha: float) -> Hypothesis | None:
        """A null whose type I error exceeds ``most_alpha``, if there is one."""
        for null in self._worst_first("alpha", pair):
            if self.settled("alpha", pair, null, most_alpha).low > most_alpha:
                return null
        return None

    def alternative_below(self, measure: Measure, pair: Pair, least: float) -> Hypothesis | None:
        for alternative in self._worst_first(measure, pair):
            if self.settled(measure, pair, alternative, least).high < least:
                return alternative
        return None

    def alpha(self, pair: Pair, *, extremes: bool) -> float:
        """The largest type I error. The extreme nulls of a strict design count if ``extremes``."""
        nulls = [x for x in self._worst_first("alpha", pair) if extremes or not x.extreme]
        return self._of(pair).least_favourable("alpha", nulls)[0]

    def power(self, measure: Measure, pair: Pair) -> tuple[float, Hypothesis]:
        """The smallest power, and its alternative."""
        return self._of(pair).least_favourable(measure, self._worst_first(measure, pair))

    def reported(self, pair: Pair) -> Figures:
        """The type I error is the paper's, also for a strict design."""
        alpha = self.alpha(pair, extremes=False)
        return Figures(alpha, self.power("power1", pair)[0], self.power("power2", pair)[0])

    def _worst_first(self, measure: Measure, pair: Pair) -> list[Hypothesis]:
        """Every hypothesis, by the middle of its bounds, which are then known to its walks."""
        bounds, (i, j), known = self._bounds[measure], pair, self._known.setdefault(pair, {})
        lows, highs = bounds.low[:, i, j].tolist(), bounds.high[:, i, j].tolist()
        middles = {}
        for hypothesis, low, high in zip(bounds.hypotheses, lows, highs, strict=True):
            known.setdefault((measure, hypothesis), Limits(low, high))
            middles[hypothesis] = low + high
        ranked = sorted(middles, key=middles.__getitem__, reverse=measure == "alpha")
        return [*ranked, *bounds.unbounded]
