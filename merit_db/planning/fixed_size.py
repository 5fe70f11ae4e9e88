"""Whether a fixed size can meet the targets, in the trial as it will be run."""

from dataclasses import replace
from typing import Any

from merit_db.exact.search.candidates import Hints
from merit_db.model.question.inputs import Inputs
from merit_db.model.rules.any_kind import kind_of
from merit_db.planning.error_rates import with_averages
from merit_db.planning.live_search import SEARCHES, as_found
from merit_db.planning.workload import Task, check_workload


def has_later_averages(inputs: Inputs) -> bool:
    """A count rule is chosen for exactly n, and dropout can then make it miss a target."""
    return inputs.dropout > 0 and kind_of(inputs).IS_FOR_ONE_SIZE


class Fitting:
    """It tries many like questions, each of which speeds the next."""

    def __init__(self) -> None:
        self._hints = Hints()

    def can_meet(self, inputs: Inputs, size: Any) -> bool:
        """By the figures that the rule is chosen for. Easing a target never makes this false."""
        kind = kind_of(inputs)
        check_workload(inputs, kind.arms_at(inputs, size), Task.SEARCH)
        return SEARCHES[kind].can_meet(inputs, size, self._hints)

    def fits(self, inputs: Inputs, size: Any) -> bool:
        """As ``Design.fits`` of the best rule of this size."""
        if not self.can_meet(inputs, size):
            return False
        if not has_later_averages(inputs):
            return True
        found = SEARCHES[kind_of(inputs)].best_at(inputs, size, replace(self._hints))
        assert found is not None
        return with_averages(as_found(inputs, found, "fixed_n", is_the_answer=False)).fits()
