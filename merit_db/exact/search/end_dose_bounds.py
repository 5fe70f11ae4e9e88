"""Bounds that hold with looks and unequal arms: those of the two end doses, put together."""

from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.tables import Floats
from merit_db.exact.probability.trial import Measure, Trial
from merit_db.exact.search.bounds import SLACK, Bounds, Target
from merit_db.exact.search.end_dose import EFFICACY, TOXICITY, Allowances, EndDose
from merit_db.model.hypotheses import Hypothesis, alternatives, extreme_nulls, nulls

# Stand-ins for the side that has no bound. They lie outside 0..1, so that they settle nothing, and
# are finite, so that the middle of the bounds still ranks the hypotheses.
_NO_LOWER_BOUND, _NO_UPPER_BOUND = -1, 2


def _windows(
    lowest: EndDose, highest: EndDose, allowances: Allowances, target: Target
) -> Allowances | None:
    """Drop the allowances that are too strict for the power, then those too lenient for alpha."""
    toxicity = allowances[TOXICITY][highest.count_too_strict(allowances, target.power) :]
    if not toxicity:
        return None
    efficacy = allowances[EFFICACY][lowest.count_too_strict(allowances, target.power) :]
    if not efficacy:
        return None
    powered = toxicity, efficacy
    toxicity = toxicity[: lowest.count_within_alpha(powered, target.alpha)]
    efficacy = efficacy[: highest.count_within_alpha(powered, target.alpha)]
    return (toxicity, efficacy) if toxicity and efficacy else None


def _alpha_bounds(trial: Trial, least: dict[Hypothesis, Floats]) -> Bounds:
    """The other nulls follow, likeliest to fail first: those with fewest doses bad on both."""
    doses = trial.inputs.doses
    extremes = extreme_nulls(doses) if trial.inputs.strict_alpha else []
    others = sorted(set(nulls(doses)) - set(least), key=lambda h: (h.futile - h.safe, h))
    low = np.stack(list(least.values())) - SLACK
    return Bounds(list(least), low, np.full_like(low, _NO_UPPER_BOUND), extremes + others)


def _power_bounds(trial: Trial, most: dict[Hypothesis, Floats]) -> Bounds:
    """The other alternatives follow, likeliest to fail first: those with fewest good doses."""
    every = alternatives(trial.inputs.doses)
    others = sorted(set(every) - set(most), key=lambda h: (h.safe - h.futile, h))
    high = np.stack(list(most.values())) + SLACK
    return Bounds(list(most), np.full_like(high, _NO_LOWER_BOUND), high, others)


class EndDoseBounds(NamedTuple):
    allowances: Allowances
    bounds: dict[Measure, Bounds]


def end_dose_bounds(trial: Trial, allowances: Allowances, target: Target) -> EndDoseBounds | None:
    """The allowances that may meet the target, with bounds; None if there are none."""
    lowest, highest = EndDose(trial, helped=TOXICITY), EndDose(trial, helped=EFFICACY)
    windows = _windows(lowest, highest, allowances, target)
    if windows is None:
        return None
    limits = {end: end.limits(windows) for end in (lowest, highest)}
    alpha = {end.null: x.least_alpha for end, x in limits.items()}
    power1 = {end.alternative: x.most_power1 for end, x in limits.items()}
    power2 = {end.alternative: x.most_power2 for end, x in limits.items()}
    if trial.inputs.doses > 2 and len(set(trial.patients)) == 1:
        # In H1(1,2), dose 2 must pass rightly against the arms above it and against the arm below,
        # which are independent. With equal arms, each side is an end dose's with fewer arms, and
        # fewer arms give no more help.
        above, below = limits[lowest].passing_rightly, limits[highest].passing_rightly
        power1[Hypothesis(safe=2, futile=1)] = above @ lowest.good.table.mass @ below.T
    bounds: dict[Measure, Bounds] = {
        "alpha": _alpha_bounds(trial, alpha),
        "power1": _power_bounds(trial, power1),
        "power2": _power_bounds(trial, power2),
    }
    return EndDoseBounds(windows, bounds)
