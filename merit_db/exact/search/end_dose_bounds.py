"""Bounds that hold with looks, dropout and unequal arms, from own counts and the end doses."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.endings import NO_CAP, ArmEndings
from merit_db.exact.probability.tables import Floats
from merit_db.exact.probability.trial import Measure, Trial
from merit_db.exact.search import adjacent_doses
from merit_db.exact.search.bounds import SLACK, Bounds, Target
from merit_db.exact.search.end_dose import EndDose
from merit_db.exact.search.own_counts import (
    Rates,
    Windows,
    averaged,
    chance_safe_alone,
    from_mirror,
    rightly_safe,
    span,
)
from merit_db.model.question.hypotheses import (
    Hypothesis,
    deciding_alternatives,
    deciding_nulls,
    extreme_nulls,
    leading_nulls,
    least_favourable,
)
from merit_db.model.question.inputs import TOLERANCE
from merit_db.model.values.pooling import mirrored_pooling, pools_efficacy, pools_toxicity

# Stand-ins for the side that has no bound. They lie outside 0..1, so that they settle nothing, and
# are finite, so that the middle of the bounds still ranks the hypotheses.
_NO_LOWER_BOUND, _NO_UPPER_BOUND = -1, 2
# In an array of the bound from the adjacent doses, of which it holds about six: 200 MB.
_MOST_CELLS = 4_000_000
# For so few, a walk each under the hardest hypothesis costs less than their bounds.
_FEW_PAIRS = 4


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


def _strict_ones_dropped(trial: Trial, windows: Windows, least_power: float) -> Windows:
    """A lone good dose that pooling can only drag must complete, and pass on its own count."""
    inputs = trial.inputs
    good = inputs.tox_acceptable, inputs.eff_acceptable
    highest, lowest = trial.arm(inputs.doses - 1, *good).uncapped, trial.arm(0, *good)
    least_power -= _lost([highest, lowest])
    spans = [
        span(chance_safe_alone(arm, rates) @ arm.completed >= least_power)
        for arm, rates in ((highest, windows.toxicity), (lowest.mirrored, windows.efficacy.negated))
    ]
    return windows.within(*spans)


def _lenient_ones_dropped(trial: Trial, windows: Windows, least_power: float) -> Windows:
    """For power I, the bad neighbour of a good end dose must not complete and pass on its own."""
    inputs = trial.inputs
    highest = trial.arm(inputs.doses - 1, inputs.tox_acceptable, inputs.eff_acceptable)
    least_power -= _past_a_cap(highest)

    def strict_enough(arm: ArmEndings, rates: Rates) -> slice:
        return span(1 - chance_safe_alone(arm, rates) @ arm.completed + SLACK >= least_power)

    toxic = trial.arm(1, inputs.tox_unacceptable, inputs.eff_acceptable).uncapped
    toxicity = windows.toxicity.within(strict_enough(toxic, windows.toxicity))
    if (windows := Windows(toxicity, windows.efficacy)).is_empty:
        return windows
    futile = trial.arm(inputs.doses - 2, inputs.tox_acceptable, inputs.eff_unacceptable)
    kept = strict_enough(futile.uncapped.mirrored, windows.efficacy.negated)
    return Windows(toxicity, windows.efficacy.within(kept))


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


def _most_by_adjacent_doses(
    trial: Trial, windows: Windows, hypothesis: Hypothesis, power_type: int
) -> Floats:
    """It is tighter than that from own counts, but its arrays would be too large for some."""
    arms, dose = _arms(trial, hypothesis), hypothesis.futile
    pairs = windows.toxicity.size, windows.efficacy.size
    cells = math.prod(pairs) * max(x.by_toxicities.size for x in arms)
    if cells > _MOST_CELLS or not all(arm.fits_one_frame for arm in arms):
        return np.full(pairs, float(_NO_UPPER_BOUND))
    variants = [adjacent_doses.Variants.of(arm) for arm in arms]
    most = adjacent_doses.most_power(variants, dose, windows, trial.inputs.pooling, power_type)
    ceilings: Floats = most[0] + _lost(arms) + _past_a_cap(arms[dose])
    return ceilings


_Ceilings = dict[Hypothesis, Floats]


def _narrowed(
    trial: Trial,
    windows: Windows,
    least_power: float,
    most: Callable[[Windows, Hypothesis], Floats],
) -> tuple[Windows, _Ceilings]:
    """The windows that these ceilings leave, and the ceilings there."""
    ceilings: _Ceilings = {}
    # A dose with bad ones on both sides usually has the least power, so those go first.
    every = least_favourable(trial.inputs.doses)
    for hypothesis in every[1:] + every[:1]:
        if windows.is_empty:
            break
        ceilings[hypothesis] = most(windows, hypothesis)
        possible = np.minimum.reduce(list(ceilings.values())) >= least_power
        rows, columns = span(possible.any(axis=1)), span(possible.any(axis=0))
        windows = windows.within(rows, columns)
        ceilings = {h: ceiling[rows, columns] for h, ceiling in ceilings.items()}
    return windows, ceilings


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
            windows.toxicity.within(span(self._lowest.least_alpha_unaided(windows) <= most)),
            windows.efficacy.within(
                span(self._highest.least_alpha_unaided(windows.mirrored) <= most)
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


def _no_bounds(trial: Trial, windows: Windows) -> EndDoseBounds:
    pairs, doses = (windows.toxicity.size, windows.efficacy.size), trial.inputs.doses
    least = dict.fromkeys(leading_nulls(doses), np.full(pairs, float(_NO_LOWER_BOUND)))
    most = dict.fromkeys(least_favourable(doses), np.full(pairs, float(_NO_UPPER_BOUND)))
    powers = _power_bounds(trial, most)
    return EndDoseBounds(
        windows, {"alpha": _alpha_bounds(trial, least), "power1": powers, "power2": powers}
    )


def end_dose_bounds(trial: Trial, windows: Windows, target: Target) -> EndDoseBounds | None:
    """The boundaries that may meet the target, with bounds; None if there are none."""
    if windows.toxicity.size * windows.efficacy.size <= _FEW_PAIRS:
        return _no_bounds(trial, windows)
    least_power = target.power - TOLERANCE
    windows = _strict_ones_dropped(trial, windows, least_power)
    if target.power_type == 1 and not windows.is_empty:
        windows = _lenient_ones_dropped(trial, windows, least_power)
        windows, _ = _narrowed(trial, windows, least_power, partial(_most_power1, trial))
    if windows.is_empty:
        return None
    ends = _EndDoses(trial)
    adjacent = partial(_most_by_adjacent_doses, trial, power_type=target.power_type)
    windows, tight = _narrowed(
        trial, ends.within_alpha(windows, target.alpha), least_power, adjacent
    )
    if windows.is_empty:
        return None
    alpha, power2 = ends.limits(windows)
    if target.power_type == 2:
        power2 = {h: np.minimum(x, power2.get(h, _NO_UPPER_BOUND)) for h, x in tight.items()}
    # Power I is at most power II, so the tight ceilings hold for it whichever they are for.
    power1 = {
        h: np.minimum(np.minimum(_most_power1(trial, windows, h), x), power2.get(h, x))
        for h, x in tight.items()
    }
    bounds: dict[Measure, Bounds] = {
        "alpha": _alpha_bounds(trial, alpha),
        "power1": _power_bounds(trial, power1),
        "power2": _power_bounds(trial, power2),
    }
    return EndDoseBounds(windows, bounds)
