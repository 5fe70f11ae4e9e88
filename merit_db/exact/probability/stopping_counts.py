"""The counts at which an arm stops at each interim look."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from merit_db.exact.probability.tables import Floats, Integers
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import lags_of, runs_on
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values.looks import LOOK_FIELDS, patients_at
from merit_db.model.values.sizes import expected_size, expected_sizes
from merit_db.model.values.stopping import Reason, StoppingCount, StoppingRules

Prior = tuple[float, float]


def chance_rate_below(rate: float, events: Integers, patients: int, prior: Prior) -> Floats:
    """The posterior probability that the true rate is below ``rate``."""
    from scipy.special import betainc  # slow to import, and only looks need it

    return np.asarray(betainc(prior[0] + events, prior[1] + patients - events, rate))


def chance_rate_above(rate: float, events: Integers, patients: int, prior: Prior) -> Floats:
    return 1 - chance_rate_below(rate, events, patients, prior)


def stops_arm(posterior: Floats, cutoff: float) -> "np.typing.NDArray[np.bool_]":
    """A posterior that equals the cut-off, up to rounding, does not exceed it."""
    return posterior > cutoff + 1e-14


def posteriors(inputs: Inputs, reason: Reason, patients: int) -> Floats:
    """The posterior probability of being worse than acceptable, for each count from 0."""
    counts = np.arange(patients + 1)
    if reason == "toxicity":
        return chance_rate_above(inputs.tox_acceptable, counts, patients, inputs.prior)
    return chance_rate_below(inputs.eff_acceptable, counts, patients, inputs.prior)


def count_at_cutoff(reason: Reason, posterior: Floats, cutoff: float) -> int | None:
    stopping = stops_arm(posterior, cutoff).nonzero()[0]
    return int(stopping[0 if reason == "toxicity" else -1]) if stopping.size else None


def _counts(inputs: Inputs, reason: Reason, base: int | Fraction) -> dict[int, int | None]:
    looks, stops, cutoff = (getattr(inputs, name) for name in LOOK_FIELDS[reason])
    times = patients_at(looks, base)
    counts = stops or [
        count_at_cutoff(reason, posteriors(inputs, reason, k), cutoff) for k in times
    ]
    return dict(zip(times, counts, strict=True))


def _toxicity_looks(counts: dict[int, int | None]) -> tuple[StoppingCount, ...]:
    looks = []
    most_toxicities = previous = 0
    for patients, count in counts.items():
        least = patients + 1 if count is None else count
        most_toxicities += patients - previous
        looks.append(StoppingCount(patients, count, can_stop=most_toxicities >= least))
        most_toxicities, previous = min(most_toxicities, least - 1), patients
    return tuple(looks)


def _futility_looks(counts: dict[int, int | None]) -> tuple[StoppingCount, ...]:
    looks = []
    fewest_responses = 0
    for patients, count in counts.items():
        most = -1 if count is None else count
        looks.append(StoppingCount(patients, count, can_stop=fewest_responses <= most))
        fewest_responses = max(fewest_responses, most + 1)
    return tuple(looks)


def _rules(inputs: Inputs, base: int | Fraction) -> StoppingRules:
    return StoppingRules(
        _toxicity_looks(_counts(inputs, "toxicity", base)),
        _futility_looks(_counts(inputs, "futility", base)),
        closes_higher=inputs.stop_higher_doses and bool(inputs.tox_looks),
        given=tuple(reason for reason, x in LOOK_FIELDS.items() if getattr(inputs, x.stops)),
    )


def stopping_rules(inputs: Inputs, n: int) -> StoppingRules:
    """For a count rule."""
    return replace(_rules(inputs, n), n=n)


def stopping_for(inputs: Inputs, enrol: tuple[int, ...]) -> StoppingRules:
    """For a rate rule."""
    rules = _rules(inputs, expected_size(max(enrol), inputs.dropout))
    return replace(rules, sizes=expected_sizes(enrol, inputs.dropout), enrol=enrol)


def stopping_of(inputs: Inputs, rule: AnyRule) -> StoppingRules:
    rules = rule.with_sizes(_rules(inputs, rule.look_base(inputs)), inputs)
    return replace(rules, lags=lags_of(inputs, rules.enrol)) if runs_on(inputs) else rules
