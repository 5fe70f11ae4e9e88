"""The best pair of boundaries for one set of arm sizes, walking only what bounds leave in doubt.

A pair is (i, j), counted from the strictest toxicity and efficacy boundaries. Type I error and
power II never fall as i or j grows. Power I has no such order.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from merit_db.exact.probability.tables import Floats
from merit_db.exact.probability.trial import Chances, Figures, Measure
from merit_db.model.hypotheses import Hypothesis
from merit_db.model.inputs import TOLERANCE
from merit_db.support import progress

# Every bound is widened by this much, to cover rounding in the bound and in the walk.
SLACK = 1e-12

Pair = tuple[int, int]
Suspects = dict[Measure, Hypothesis]


class Target(NamedTuple):
    alpha: float
    power: float
    power_type: int

    @property
    def measure(self) -> Measure:
        return "power1" if self.power_type == 1 else "power2"


class Bounds(NamedTuple):
    """Proven limits on one measure, indexed by hypothesis and pair."""

    hypotheses: Sequence[Hypothesis]
    low: Floats
    high: Floats
    # Further hypotheses that count towards the global figure.
    unbounded: Sequence[Hypothesis] = ()


class Board:
    """Where the bounds are one-sided, pass ``suspects``, and the same one for every n.

    It remembers which hypothesis last failed each measure, as that one is likely to fail again.
    """

    def __init__(
        self,
        bounds: dict[Measure, Bounds],
        walk: Callable[[Pair], Chances],
        suspects: Suspects | None = None,
    ) -> None:
        self._bounds, self._start_walk, self._suspects = bounds, walk, suspects
        self._alpha_low: Floats = bounds["alpha"].low.max(axis=0)
        self._power_high: dict[Measure, Floats] = {
            measure: np.minimum(bound.high.min(axis=0), 1)
            for measure, bound in bounds.items()
            if measure != "alpha"
        }
        self._reach: dict[tuple[float, int], float] = {}
        self._known: dict[tuple[Measure, Pair, Hypothesis], float] = {}
        self._walk: tuple[Pair, Chances] | None = None

    def best(self, target: Target) -> Pair | None:
        """Highest power, then lowest type I error, then the strictest boundaries."""
        most_alpha, least_power = target.alpha + TOLERANCE, target.power - TOLERANCE
        key = target.alpha, target.power_type
        if key not in self._reach:
            allowed = self._power_high[target.measure][self._alpha_low <= most_alpha]
            self._reach[key] = float(allowed.max(initial=-1))
        if self._reach[key] < least_power:
            return None
        highest = self._highest_power(target.measure, most_alpha, least_power)
        if highest is None:
            return None
        tied = self._tied(target.measure, most_alpha, max(least_power, highest - TOLERANCE))
        if len(tied) == 1:
            return tied[0]
        alphas = [self._worst("alpha", pair)[0] for pair in tied]
        return next(p for p, a in zip(tied, alphas, strict=True) if a <= min(alphas) + TOLERANCE)

    def figures(self, pair: Pair) -> Figures:
        return Figures(
            self._worst("alpha", pair, extremes=False)[0],
            -self._worst("power1", pair)[0],
            -self._worst("power2", pair)[0],
        )

    def _open(self, measure: Measure, most_alpha: float, least_power: float) -> NDArray[np.bool_]:
        return (self._alpha_low <= most_alpha) & (self._power_high[measure] >= least_power)

    def _highest_power(self, measure: Measure, most_alpha: float, least: float) -> float | None:
        highest = None
        power_high = self._power_high[measure]
        untried = np.ones(power_high.shape, dtype=bool)
        while (candidates := untried & self._open(measure, most_alpha, least)).any():
            pair = divmod(int(np.where(candidates, power_high, -1).argmax()), power_high.shape[1])
            untried[pair] = False
            power = self._power_if_feasible(pair, measure, most_alpha, least)
            if power is not None:
                highest, least = power, power + 2 * SLACK
        return highest

    def _tied(self, measure: Measure, most_alpha: float, least_power: float) -> list[Pair]:
        """Strictest first. A pair more lenient than a tied one cannot win, and is left out."""
        tied: list[Pair] = []
        for i, j in np.argwhere(self._open(measure, most_alpha, least_power)).tolist():
            if tied and j >= tied[-1][1]:
                continue
            if self._power_if_feasible((i, j), measure, most_alpha, least_power) is not None:
                tied.append((i, j))
        return tied

    def _power_if_feasible(
        self, pair: Pair, measure: Measure, most_alpha: float, least_power: float
    ) -> float | None:
        if self._alpha_low[pair] > most_alpha or self._power_high[measure][pair] < least_power:
            return None
        # Quick reasons to fail come before the full figures.
        if self._suspects is None:
            bounds, (i, j) = self._bounds["alpha"], pair
            likely = (bounds.low[:, i, j] + bounds.high[:, i, j]).max() / 2
            if likely > most_alpha and not self._within_alpha(
                pair, measure, most_alpha, least_power
            ):
                return None
        else:
            if suspect := self._suspects.get(measure):
                self._lower_power_high(pair, measure, self._exact(measure, pair, suspect))
                if self._power_high[measure][pair] < least_power:
                    return None
            suspect = self._suspects.get("alpha")
            if suspect and self._exact("alpha", pair, suspect) > most_alpha:
                self._rule_out(
                    pair, suspect, self._open(measure, most_alpha, least_power), most_alpha
                )
                return None
        loss, culprit = self._worst(measure, pair, stop_above=-least_power)
        self._lower_power_high(pair, measure, -loss)
        if self._suspects is not None and culprit:
            self._suspects[measure] = culprit
        if -loss < least_power or not self._within_alpha(pair, measure, most_alpha, least_power):
            return None
        return -loss

    def _lower_power_high(self, pair: Pair, measure: Measure, power: float) -> None:
        high, (i, j) = self._power_high[measure], pair
        high[pair] = min(high[pair], power)
        if measure == "power2":
            np.minimum(high[: i + 1, : j + 1], power + SLACK, out=high[: i + 1, : j + 1])

    def _within_alpha(self, pair: Pair, measure: Measure, most: float, least_power: float) -> bool:
        alpha, culprit = self._worst("alpha", pair, stop_above=most, skip_below=most)
        if culprit is None or alpha <= most:
            return True
        if self._suspects is None:
            self._raise_alpha_low(pair, alpha)
        else:
            self._suspects["alpha"] = culprit
            self._rule_out(pair, culprit, self._open(measure, most, least_power), most)
        return False

    def _raise_alpha_low(self, pair: Pair, alpha: float) -> None:
        more_lenient = self._alpha_low[pair[0] :, pair[1] :]
        np.maximum(more_lenient, alpha - SLACK, out=more_lenient)

    def _rule_out(
        self, pair: Pair, culprit: Hypothesis, candidates: NDArray[np.bool_], most: float
    ) -> None:
        """Where bounds are loose, one stricter pair that fails too rules out many at once."""
        self._raise_alpha_low(pair, self._exact("alpha", pair, culprit))
        pairs = np.argwhere(candidates[: pair[0] + 1, : pair[1] + 1])
        pairs = pairs[self._alpha_low[pairs[:, 0], pairs[:, 1]].argsort(kind="stable")]
        while len(pairs) > 3:
            middle = len(pairs) // 2
            probe = int(pairs[middle, 0]), int(pairs[middle, 1])
            alpha = self._exact("alpha", probe, culprit)
            self._raise_alpha_low(probe, alpha)
            pairs = pairs[:middle] if alpha > most else pairs[middle + 1 :]

    def _worst(
        self,
        measure: Measure,
        pair: Pair,
        *,
        stop_above: float = math.inf,
        skip_below: float = -math.inf,
        extremes: bool = True,
    ) -> tuple[float, Hypothesis | None]:
        """The largest type I error, or negated power, and the hypothesis that has it."""
        bounds = self._bounds[measure]
        low, high = (x[:, pair[0], pair[1]].tolist() for x in (bounds.low, bounds.high))
        sign = 1 if measure == "alpha" else -1
        ranked = sorted(
            (-sign * (lo + hi), max(sign * lo, sign * hi), hypothesis)
            for lo, hi, hypothesis in zip(low, high, bounds.hypotheses, strict=True)
        )
        ranked += [(0, math.inf, h) for h in bounds.unbounded if extremes or not h.extreme]
        worst, culprit = -math.inf, None
        for _, at_most, hypothesis in ranked:
            if at_most > max(worst, skip_below):
                loss = sign * self._exact(measure, pair, hypothesis)
                if loss > worst:
                    worst, culprit = loss, hypothesis
                if worst > stop_above:
                    break
        return worst, culprit

    def _exact(self, measure: Measure, pair: Pair, hypothesis: Hypothesis) -> float:
        key = measure, pair, hypothesis
        if key not in self._known:
            progress.pulse()
            if self._walk is None or self._walk[0] != pair:
                self._walk = pair, self._start_walk(pair)
            self._known[key] = self._walk[1].chance(measure, hypothesis)
        return self._known[key]
