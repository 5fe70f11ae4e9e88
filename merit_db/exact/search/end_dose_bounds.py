"""Bounds that hold with looks, dropout and unequal arms, from own counts and the end doses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from merit_db.exact.probability.endings import NO_CAP, ArmEndings
from merit_db.exact.probability.tables import Floats
from merit_db.exact.probability.trial import Measure, Trial
from merit_db.exact.search.bounds import SLACK, Bounds, Target
from merit_db.exact.search.end_dose import EndDose
from merit_db.exact.search.own_counts import (
    Rates,
    Windows,
    averaged,
    chance_safe_alone,
    from_mirror,
    rightly_safe,
)
from merit_db.model.question.hypotheses import (
    Hypothesis,
    deciding_alternatives,
    deciding_nulls,
    extreme_nulls,
    least_favourable,
)
from merit_db.model.question.inputs import TOLERANCE
from merit_db.model.values.pooling import mirrored_pooling, pools_efficacy, pools_toxicity

# Stand-ins for the side that has no bound. They lie outside 0..1, so that they settle nothing, and
# are finite, so that the middle of the bounds still ranks the hypotheses.
_NO_LOWER_BOUND, _NO_UPPER_BOUND = -1, 2


def _arms(trial: Trial, hypothesis: Hypothesis) -> list[ArmEndings]:
    return trial.arms(hypothesis.rates(trial.inputs))


def _mirrored(arms: Sequence[ArmEndings]) -> list[ArmEndings]:
    return [arm.mirrored for arm in reversed(arms)]


def _lost(arms: Sequence[ArmEndings]) -> float:
    """An upper bound must allow for the tails that the tables leave out."""
    return SLACK + sum(arm.lost for arm in arms)


def _past_a_cap(arm: ArmEndings) -> float:
    """The bounds take a good dose to complete only if no lower dose has stopped for toxicity.

    This is at least the chance of the exception: dropout ends its arm before that look.
    """
    is_capped = np.array([ending.before != NO_CAP for ending in arm.endings])
    return float(arm.most_under_any_cap(arm.chances * arm.completed * is_capped))


def _span(possible: ArrayLike) -> slice:
    places = np.flatnonzero(possible).tolist()
    return slice(places[0], places[-1] + 1) if places else slice(0)


def _strict_ones_dropped(trial: Trial, windows: Windows, least_power: float) -> Windows:
    """A lone good dose that pooling can only drag must complete, and pass on its own count."""
    inputs = trial.inputs
    good = inputs.tox_acceptable, inputs.eff_acceptable
    highest, lowest = trial.arm(inputs.doses - 1, *good).uncapped, trial.arm(0, *good)
    least_power -= _lost([highest, lowest])
    spans = [
        _span(chance_safe_alone(arm, rates) @ arm.completed >= least_power)
        for arm, rates in ((highest, windows.toxicity), (lowest.mirrored, windows.efficacy.negated))
    ]
    return Windows(windows.toxicity.within(spans[0]), windows.efficacy.within(spans[1]))


def _lenient_ones_dropped(trial: Trial, windows: Windows, least_power: float) -> Windows:
    """For power I, the bad neighbour of a good end dose must not complete and pass on its own."""
    inputs = trial.inputs
    highest = trial.arm(inputs.doses - 1, inputs.tox_acceptable, inputs.eff_acceptable)
    least_power -= _past_a_cap(highest)

    def strict_enough(arm: ArmEndings, rates: Rates) -> slice:
        return _span(1 - chance_safe_alone(arm, rates) @ arm.completed + SLACK >= least_power)

    toxic = trial.arm(1, inputs.tox_unacceptable, inputs.eff_acceptable).uncapped
    toxicity = windows.toxicity.within(strict_enough(toxic, windows.toxicity))
    if (windows := Windows(toxicity, windows.efficacy)).is_empty:
        return windows
    futile = trial.arm(inputs.doses - 2, inputs.tox_acceptable, inputs.eff_unacceptable)
    span = strict_enough(futile.uncapped.mirrored, windows.efficacy.negated)
    return Windows(toxicity, windows.efficacy.within(span))


def _most_power1(trial: Trial, windows: Windows, hypothesis: Hypothesis) -> Floats:
    """The lone good dose must be rightly safe and rightly effective.

    The first rests on the arms above it and the second on those below, which are independent.
    """
    arms, dose, pooling = _arms(trial, hypothesis), hypothesis.futile, trial.inputs.pooling
    good, (toxicity, efficacy) = arms[dose].uncapped, (windows.toxicity, windows.efficacy.negated)
    lower = [arm.uncapped for arm in _mirrored(arms[:dose])]
    safe = rightly_safe(arms[dose + 1 :], toxicity, pools_toxicity(pooling))
    effective = rightly_safe(lower, efficacy, pools_efficacy(pooling))
    by_response = from_mirror(effective.by_count(good.mirrored, efficacy))
    unseen = _lost(arms) + _past_a_cap(arms[dose])
    return averaged(good, safe.by_count(good, toxicity), by_response) + unseen


def _narrowed_for_power1(trial: Trial, windows: Windows, least_power: float) -> Windows:
    windows = _lenient_ones_dropped(trial, windows, least_power)
    for hypothesis in least_favourable(trial.inputs.doses):
        if windows.is_empty:
            break
        possible = _most_power1(trial, windows, hypothesis) >= least_power
        windows = Windows(
            windows.toxicity.within(_span(possible.any(axis=1))),
            windows.efficacy.within(_span(possible.any(axis=0))),
        )
    return windows


class _EndDoses:
    """The lowest dose, and the highest as the lowest of the mirrored trial."""

    def __init__(self, trial: Trial) -> None:
        doses, pooling = trial.inputs.doses, trial.inputs.pooling
        self.nulls = Hypothesis(0, 0), Hypothesis(doses, doses)
        self.alternatives = Hypothesis(1, 0), Hypothesis(doses, doses - 1)
        toxic, futile = (_arms(trial, h) for h in self.nulls)
        first, last = (_arms(trial, h) for h in self.alternatives)
        self._lowest = EndDose(toxic, first[0], pooling)
        # It completes only if no lower dose closes it, so the others are without such endings.
        top, *lower = _mirrored([*futile[:-1], futile[-1].uncapped])
        mirrored = [top, *(arm.uncapped for arm in lower)]
        self._highest = EndDose(mirrored, last[-1].uncapped.mirrored, mirrored_pooling(pooling))
        self._lost = _lost(first), _lost(last) + _past_a_cap(last[-1])

    def within_alpha(self, windows: Windows, alpha: float) -> Windows:
        most = alpha + TOLERANCE + SLACK
        return Windows(
            windows.toxicity.within(_span(self._lowest.least_alpha_unaided(windows) <= most)),
            windows.efficacy.within(
                _span(self._highest.least_alpha_unaided(windows.mirrored) <= most)
            ),
        )

    def limits(self, windows: Windows) -> tuple[dict[Hypothesis, Floats], dict[Hypothesis, Floats]]:
        """The least type I error under each null, and the most power II under each alternative."""
        alpha, power = self._lowest.limits(windows)
        top_alpha, top_power = (x.T for x in self._highest.limits(windows.mirrored))
        return (
            dict(zip(self.nulls, (alpha - SLACK, top_alpha - SLACK), strict=True)),
            dict(
                zip(
                    self.alternatives,
                    (power + self._lost[0], top_power + self._lost[1]),
                    strict=True,
                )
            ),
        )


def _alpha_bounds(trial: Trial, least: dict[Hypothesis, Floats]) -> Bounds:
    """The other nulls follow, likeliest to fail first: those with fewest doses bad on both."""
    inputs = trial.inputs
    extremes = extreme_nulls(inputs.doses) if inputs.strict_alpha else []
    others = sorted(set(deciding_nulls(inputs)) - set(least), key=lambda h: (h.futile - h.safe, h))
    low = np.stack(list(least.values()))
    return Bounds(list(least), low, np.full_like(low, _NO_UPPER_BOUND), extremes + others)


def _power_bounds(trial: Trial, most: dict[Hypothesis, Floats]) -> Bounds:
    """The other alternatives follow, likeliest to fail first: those with fewest good doses."""
    every = deciding_alternatives(trial.inputs)
    others = sorted(set(every) - set(most), key=lambda h: (h.safe - h.futile, h))
    high = np.stack(list(most.values()))
    return Bounds(list(most), np.full_like(high, _NO_LOWER_BOUND), high, others)


class EndDoseBounds(NamedTuple):
    windows: Windows
    bounds: dict[Measure, Bounds]


def end_dose_bounds(trial: Trial, windows: Windows, target: Target) -> EndDoseBounds | None:
    """The boundaries that may meet the target, with bounds; None if there are none."""
    least_power = target.power - TOLERANCE
    windows = _strict_ones_dropped(trial, windows, least_power)
    if target.power_type == 1 and not windows.is_empty:
        windows = _narrowed_for_power1(trial, windows, least_power)
    if windows.is_empty:
        return None
    ends = _EndDoses(trial)
    if (windows := ends.within_alpha(windows, target.alpha)).is_empty:
        return None
    alpha, power2 = ends.limits(windows)
    power1 = {
        h: np.minimum(_most_power1(trial, windows, h), power2.get(h, _NO_UPPER_BOUND))
        for h in least_favourable(trial.inputs.doses)
    }
    bounds: dict[Measure, Bounds] = {
        "alpha": _alpha_bounds(trial, alpha),
        "power1": _power_bounds(trial, power1),
        "power2": _power_bounds(trial, power2),
    }
    return EndDoseBounds(windows, bounds)
