"""The choice among pairs where only the end doses give bounds: loose ones, from one side."""

import numpy as np

from merit_db.exact.probability.trial import Measure
from merit_db.exact.search.bounds import Bounds, Pair
from merit_db.exact.search.choice import Choice, Needs
from merit_db.exact.search.pair_figures import StartWalks
from merit_db.model.question.hypotheses import Hypothesis

# For each measure, the hypothesis under which the latest pair failed, or came nearest to it.
# The measure that did so last comes last.
HardestHypotheses = dict[Measure, Hypothesis]

# Halving costs a walk a step, so it saves nothing among this many pairs.
_TOO_FEW_TO_HALVE = 3


class EndDoseChoice(Choice):
    """The bounds cannot tell which hypothesis will fail a pair, but the last failure can.

    It also points the way at the next n, so give every n of a search the same ``hardest``.
    """

    def __init__(
        self, bounds: dict[Measure, Bounds], start_walks: StartWalks, hardest: HardestHypotheses
    ) -> None:
        super().__init__(bounds, start_walks)
        self._hardest = hardest
        # One that is left from a trial with other doses, or a strict one, proves nothing here.
        for measure, hypothesis in list(hardest.items()):
            if hypothesis not in (*bounds[measure].hypotheses, *bounds[measure].unbounded):
                del hardest[measure]

    def _fails_quickly(self, pair: Pair, needs: Needs) -> bool:
        """The target that failed last goes first."""
        for measure, hypothesis in reversed(list(self._hardest.items())):
            if measure == "alpha" and self._raise_alpha_floor(pair, hypothesis, needs):
                self._note_excess(pair, hypothesis, needs)
                return True
            if measure == needs.measure and self._lacks_power(pair, hypothesis, needs):
                self._note_weakest(measure, hypothesis)
                return True
        return False

    def _note_weakest(self, measure: Measure, alternative: Hypothesis) -> None:
        self._put_last(measure, alternative)

    def _put_last(self, measure: Measure, hypothesis: Hypothesis) -> None:
        self._hardest.pop(measure, None)
        self._hardest[measure] = hypothesis

    def _note_excess(self, pair: Pair, null: Hypothesis, needs: Needs) -> None:
        """Look for a stricter pair that fails under this null too: it rules out many at once.

        The open pairs, in the order of their floors, are roughly in the order of their type I
        errors, so halve that list. A wrong turn only wastes a walk: floors rise by exact figures.
        """
        self._put_last("alpha", null)
        # Axes: open pair that is no more lenient than this one, then its two places.
        stricter = np.argwhere(self._open(needs)[: pair[0] + 1, : pair[1] + 1])
        self._raise_alpha_floor(pair, null, needs)
        floors = self._alpha_floor[stricter[:, 0], stricter[:, 1]]
        stricter = stricter[floors.argsort(kind="stable")]
        while len(stricter) > _TOO_FEW_TO_HALVE:
            middle = len(stricter) // 2
            i, j = stricter[middle].tolist()
            fails = self._raise_alpha_floor((i, j), null, needs)
            stricter = stricter[:middle] if fails else stricter[middle + 1 :]
