"""The best pair of boundaries for one set of arm sizes, walking only what bounds leave in doubt.

Each pair has a floor under its type I error and a ceiling over its power. A pair is *open* while
those allow it to meet the target. Open pairs are walked, highest ceiling first, and each walk
tightens the floors and ceilings, until no open pair could beat the best so far.

That much decides the answer. A subclass only chooses which walks to try first, to suit its bounds.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from merit_db.exact.probability.tables import Floats
from merit_db.exact.probability.trial import Figures, Measure
from merit_db.exact.search.bounds import SLACK, Bounds, Pair, Target
from merit_db.exact.search.pair_figures import PairFigures, StartWalks
from merit_db.model.question.hypotheses import Hypothesis
from merit_db.model.question.inputs import TOLERANCE


class Needs(NamedTuple):
    """What a pair must achieve. The power needed rises as good pairs are found."""

    measure: Measure
    most_alpha: float
    least_power: float


class Choice(ABC):
    """One choice serves many targets: what a walk shows for one holds for all."""

    def __init__(self, bounds: dict[Measure, Bounds], start_walks: StartWalks) -> None:
        self._bounds, self._figures = bounds, PairFigures(bounds, start_walks)
        # Axes: toxicity boundary, efficacy boundary. The global type I error is the largest over
        # the nulls, so it is at least each one's lower bound, and likewise for power.
        self._alpha_floor: Floats = bounds["alpha"].low.max(axis=0)
        self._power_ceiling: dict[Measure, Floats] = {
            measure: np.minimum(bound.high.min(axis=0), 1)
            for measure, bound in bounds.items()
            if measure != "alpha"
        }
        self._best_ceilings: dict[tuple[float, int], float] = {}

    def best(self, target: Target) -> Pair | None:
        """Highest power, then lowest type I error, then the strictest boundaries."""
        if self._best_ceiling(target) < target.power - TOLERANCE:
            return None
        needs = self._needs(target)
        if not (feasible := list(self._feasible(needs))):
            return None
        highest = self._power(feasible[-1], needs.measure)
        tied = self._tied(needs._replace(least_power=max(needs.least_power, highest - TOLERANCE)))
        if len(tied) == 1:
            return tied[0]
        alphas = {pair: self._figures.alpha(pair, extremes=True) for pair in tied}
        return next(pair for pair in tied if alphas[pair] <= min(alphas.values()) + TOLERANCE)

    def exists(self, target: Target) -> bool:
        """Whether any pair meets the target. That takes fewer walks than finding the best."""
        return next(self._feasible(self._needs(target)), None) is not None

    def figures(self, pair: Pair) -> Figures:
        return self._figures.reported(pair)

    @abstractmethod
    def _fails_quickly(self, pair: Pair, needs: Needs) -> bool:
        """Try the walks most likely to show that the pair fails. False proves nothing."""

    @abstractmethod
    def _note_weakest(self, measure: Measure, alternative: Hypothesis) -> None:
        """This alternative had the least power of those just walked."""

    @abstractmethod
    def _note_excess(self, pair: Pair, null: Hypothesis, needs: Needs) -> None:
        """The pair's type I error is too high under this null."""

    def _best_ceiling(self, target: Target) -> float:
        """No pair within the type I error target has more power. This rejects an n quickly.

        Targets that differ only in power share it. It stays true, as bounds only tighten.
        """
        key = target.alpha, target.power_type
        if key not in self._best_ceilings:
            may_meet_alpha = self._alpha_floor <= target.alpha + TOLERANCE
            ceilings = self._power_ceiling[target.measure][may_meet_alpha]
            self._best_ceilings[key] = float(ceilings.max(initial=-np.inf))
        return self._best_ceilings[key]

    def _open(self, needs: Needs) -> NDArray[np.bool_]:
        may_meet_alpha = self._alpha_floor <= needs.most_alpha
        return may_meet_alpha & (self._power_ceiling[needs.measure] >= needs.least_power)

    @staticmethod
    def _needs(target: Target) -> Needs:
        return Needs(target.measure, target.alpha + TOLERANCE, target.power - TOLERANCE)

    def _feasible(self, needs: Needs) -> Iterator[Pair]:
        """Pairs that meet the needs, each with more power than the last."""
        ceiling = self._power_ceiling[needs.measure]
        untried = np.ones(ceiling.shape, dtype=bool)
        probed: set[Pair] = set()
        while (candidates := untried & self._open(needs)).any():
            most_promising = int(np.where(candidates, ceiling, -np.inf).argmax())
            pair = divmod(most_promising, ceiling.shape[1])
            if pair not in probed:  # A quick walk may show that another pair promises more.
                probed.add(pair)
                untried[pair] = not self._fails_quickly(pair, needs)
                continue
            untried[pair] = False
            if self._meets(pair, needs):
                yield pair
                # Ask for more than a ceiling's slack, or every pair of equal power would be walked.
                needs = needs._replace(least_power=self._power(pair, needs.measure) + 2 * SLACK)

    def _tied(self, needs: Needs) -> list[Pair]:
        """The feasible pairs that could win the tie-break, strictest first.

        A pair that is at least as lenient as a tied one on both endpoints has no lower type I
        error and comes later, so it cannot win.
        """
        tied: list[Pair] = []
        for i, j in np.argwhere(self._open(needs)).tolist():
            if tied and j >= tied[-1][1]:
                continue
            if self._meets((i, j), needs):
                tied.append((i, j))
        return tied

    def _meets(self, pair: Pair, needs: Needs) -> bool:
        """Under every hypothesis."""
        measure, most_alpha, least_power = needs
        if self._alpha_floor[pair] > most_alpha or self._power_ceiling[measure][pair] < least_power:
            return False
        if self._fails_quickly(pair, needs):
            return False
        if weak := self._figures.alternative_below(measure, pair, least_power):
            self._lacks_power(pair, weak, needs)
            self._note_weakest(measure, weak)
            return False
        return not self._exceeds_alpha(pair, needs)

    def _power(self, pair: Pair, measure: Measure) -> float:
        power, weakest = self._figures.power(measure, pair)
        self._lower_power_ceiling(pair, measure, power)
        self._note_weakest(measure, weakest)
        return power

    def _lacks_power(self, pair: Pair, alternative: Hypothesis, needs: Needs) -> bool:
        most = self._figures.settled(needs.measure, pair, alternative, needs.least_power).high
        self._lower_power_ceiling(pair, needs.measure, most)
        return most < needs.least_power

    def _exceeds_alpha(self, pair: Pair, needs: Needs) -> bool:
        null = self._figures.null_above(pair, needs.most_alpha)
        if null is not None:
            self._note_excess(pair, null, needs)
        return null is not None

    def _lower_power_ceiling(self, pair: Pair, measure: Measure, power: float) -> None:
        """One alternative's power caps the pair's, and for power II every stricter pair's too."""
        ceiling, (i, j) = self._power_ceiling[measure], pair
        ceiling[pair] = min(ceiling[pair], power)
        if measure == "power2":
            stricter = ceiling[: i + 1, : j + 1]
            np.minimum(stricter, power + SLACK, out=stricter)

    def _raise_alpha_floor(self, pair: Pair, null: Hypothesis, needs: Needs) -> bool:
        """Whether its type I error is too high under this null. No more lenient pair has less."""
        alpha, (i, j) = self._figures.settled("alpha", pair, null, needs.most_alpha).low, pair
        more_lenient = self._alpha_floor[i:, j:]
        np.maximum(more_lenient, alpha - SLACK, out=more_lenient)
        return alpha > needs.most_alpha
