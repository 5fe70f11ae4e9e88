"""The pairs of boundaries that are left for one set of arms, and the best among them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from merit_db.exact.probability.refining import Walks
from merit_db.exact.probability.trial import (
    Figures,
    Trial,
)
from merit_db.exact.search.bounds import Pair, Target
from merit_db.exact.search.choice import Choice
from merit_db.exact.search.end_dose_bounds import end_dose_bounds
from merit_db.exact.search.end_dose_choice import EndDoseChoice, HardestHypotheses
from merit_db.exact.search.own_counts import Windows
from merit_db.model.question.inputs import Inputs
from merit_db.model.rules.rule import Boundaries

# Asking for some power narrows the search a great deal, so ask for none only if that fails.
# The answer does not depend on these steps: the most powerful pair passes every floor below it.
_POWER_FLOORS = (0.7, 0.5, 0.1, 0.0)
# The best power seldom falls further than this from one size to the next.
_USUAL_DIP = 0.015


class Candidates(NamedTuple):
    choice: Choice
    boundaries: Callable[[Pair], Boundaries]


class Best(NamedTuple):
    boundaries: Boundaries
    figures: Figures


def target_of(inputs: Inputs) -> Target:
    return Target(inputs.alpha, inputs.power, inputs.power_type)


def by_end_doses(
    trial: Trial, windows: Windows, target: Target, hardest: HardestHypotheses
) -> Candidates | None:
    """The candidates where the screen does not apply: with looks, dropout or unequal arms."""
    bounded = end_dose_bounds(trial.rougher[-1] if trial.rougher else trial, windows, target)
    if bounded is None:
        return None
    tox, eff = bounded.windows

    def boundaries(pair: Pair) -> Boundaries:
        return Boundaries(tox.at(pair[0]), eff.at(pair[1]))

    choice = EndDoseChoice(bounded.bounds, lambda pair: Walks.of(trial, boundaries(pair)), hardest)
    return Candidates(choice, boundaries)


def best_of(candidates: Candidates | None, target: Target) -> Best | None:
    pair = candidates.choice.best(target) if candidates else None
    if candidates is None or pair is None:
        return None
    return Best(candidates.boundaries(pair), candidates.choice.figures(pair))


def any_of(candidates: Candidates | None, target: Target) -> bool:
    return candidates is not None and candidates.choice.exists(target)


@dataclass
class Hints:
    """What the search at one size suggests for the next. It affects only the speed."""

    hardest: HardestHypotheses = field(default_factory=dict)
    power: float = 0.0


def most_powerful(
    inputs: Inputs, candidates: Callable[[Target], Candidates | None], hints: Hints
) -> Best | None:
    """The best pair within the type I error target, whatever its power."""
    near = hints.power - _USUAL_DIP
    for floor in (near,) * (near > _POWER_FLOORS[0]) + _POWER_FLOORS:
        target = Target(inputs.alpha, floor, inputs.power_type)
        if best := best_of(candidates(target), target):
            hints.power = getattr(best.figures, target.measure)
            return best
    return None
