"""The choice among pairs where the screen bounds each figure closely, from both sides."""

from merit_db.exact.probability.trial import Measure
from merit_db.exact.search.bounds import Pair
from merit_db.exact.search.choice import Choice, Needs
from merit_db.model.hypotheses import Hypothesis


class ScreenedChoice(Choice):
    """The middle of the bounds is a good estimate, so it tells which walk to try first."""

    def _fails_quickly(self, pair: Pair, needs: Needs) -> bool:
        bounds, (i, j) = self._bounds["alpha"], pair
        estimated_alpha = (bounds.low[:, i, j] + bounds.high[:, i, j]).max() / 2
        return estimated_alpha > needs.most_alpha and self._exceeds_alpha(pair, needs)

    def _note_weakest(self, measure: Measure, alternative: Hypothesis) -> None:
        """Nothing to keep: each pair's own bounds point to its weakest alternative."""

    def _note_excess(self, pair: Pair, null: Hypothesis, needs: Needs) -> None:
        self._raise_alpha_floor(pair, null)
