"""The optimal rate rule: the smallest enrolment with two rates that meet both targets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.trial import Figures, Trial
from merit_db.exact.search.candidates import (
    Best,
    Hints,
    any_of,
    best_of,
    by_end_doses,
    most_powerful,
    target_of,
)
from merit_db.exact.search.end_dose_choice import HardestHypotheses
from merit_db.exact.search.own_counts import Rates, Windows
from merit_db.model.question.inputs import Inputs, looks_fit
from merit_db.model.question.subjects import MAX_N
from merit_db.model.rules.rate_rule import RateRule
from merit_db.model.values.sizes import expected_size
from merit_db.support import progress
from merit_db.support.wording import per_arm

Enrolment = tuple[int, ...]

_STEPS = 200  # of half a percentage point


class FoundRates(NamedTuple):
    rule: RateRule
    figures: Figures


def _half_points(enrol: Enrolment) -> Windows:
    """In a small trial several steps give the same verdicts, and only the strictest can win."""
    sizes = np.arange(1, min(sum(enrol), _STEPS) + 1)[:, None]
    scaled = _STEPS * np.minimum(np.arange(sizes.max() + 1), sizes)  # axes: size, count
    toxicity, efficacy = np.unique(-(-scaled // sizes)), np.unique(scaled // sizes)[::-1]
    return Windows(*(Rates(x, np.full(len(x), _STEPS)) for x in (toxicity, efficacy)))


def _found(enrol: Enrolment, best: Best | None) -> FoundRates | None:
    return FoundRates(RateRule(enrol, *best.boundaries), best.figures) if best else None


def multiples(ratio: Enrolment) -> list[Enrolment]:
    """Every enrolment in this ratio, smallest first."""
    return [tuple(share * k for share in ratio) for k in range(1, MAX_N // max(ratio) + 1)]


def has_room_for_looks(inputs: Inputs, enrol: Enrolment) -> bool:
    return looks_fit(inputs, max(enrol), expected_size(max(enrol), inputs.dropout))


def optimal(inputs: Inputs, enrolments: Sequence[Enrolment]) -> FoundRates | None:
    """Feasibility need not be monotone in the enrolment, so each is tried in turn."""
    target = target_of(inputs)
    hardest: HardestHypotheses = {}
    for enrol in enrolments:
        progress.report(f"Trying an enrolment of {per_arm(enrol)}")
        if has_room_for_looks(inputs, enrol):
            trial = Trial.enrolling(inputs, enrol)
            candidates = by_end_doses(trial, _half_points(enrol), target, hardest)
            if found := _found(enrol, best_of(candidates, target)):
                return found
    return None


def best_at(inputs: Inputs, enrol: Enrolment, hints: Hints) -> FoundRates | None:
    """The most powerful boundaries within the type I error target, whatever that power is."""
    if not has_room_for_looks(inputs, enrol):
        return None
    return best_in(Trial.enrolling(inputs, enrol), enrol, hints)


def best_in(trial: Trial, enrol: Enrolment, hints: Hints) -> FoundRates | None:
    """The same, by the figures of this trial, which enrols so many."""
    inputs, windows = trial.inputs, _half_points(trial.patients)
    best = most_powerful(inputs, lambda x: by_end_doses(trial, windows, x, hints.hardest), hints)
    return _found(enrol, best)


def can_meet(inputs: Inputs, enrol: Enrolment, hints: Hints) -> bool:
    """Whether any boundaries meet both targets."""
    if not has_room_for_looks(inputs, enrol):
        return False
    trial, target = Trial.enrolling(inputs, enrol), target_of(inputs)
    return any_of(by_end_doses(trial, _half_points(enrol), target, hints.hardest), target)
