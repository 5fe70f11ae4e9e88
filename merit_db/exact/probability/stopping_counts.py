"""The counts at which an arm stops at each interim look."""

from fractions import Fraction

import numpy as np

from merit_db.exact.probability.tables import Floats, Integers
from merit_db.model.inputs import Inputs
from merit_db.model.plan import expected_size, expected_sizes
from merit_db.model.rules import AnyRule, Rule
from merit_db.model.schedule import patients_at
from merit_db.model.stopping import StoppingCount, StoppingRules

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


def _toxicity_counts(inputs: Inputs, base: int | Fraction) -> tuple[StoppingCount, ...]:
    looks = []
    most_toxicities = previous = 0
    for patients in patients_at(inputs.tox_looks, base):
        counts = np.arange(patients + 1)
        posterior = chance_rate_above(inputs.tox_acceptable, counts, patients, inputs.prior)
        stopping = counts[stops_arm(posterior, inputs.tox_cutoff)]
        least = int(stopping[0]) if stopping.size else patients + 1
        most_toxicities += patients - previous
        count = least if stopping.size else None
        looks.append(StoppingCount(patients, count, can_stop=most_toxicities >= least))
        most_toxicities, previous = min(most_toxicities, least - 1), patients
    return tuple(looks)


def _futility_counts(inputs: Inputs, base: int | Fraction) -> tuple[StoppingCount, ...]:
    looks = []
    fewest_responses = 0
    for patients in patients_at(inputs.eff_looks, base):
        counts = np.arange(patients + 1)
        posterior = chance_rate_below(inputs.eff_acceptable, counts, patients, inputs.prior)
        stopping = counts[stops_arm(posterior, inputs.eff_cutoff)]
        most = int(stopping[-1]) if stopping.size else -1
        count = most if stopping.size else None
        looks.append(StoppingCount(patients, count, can_stop=fewest_responses <= most))
        fewest_responses = max(fewest_responses, most + 1)
    return tuple(looks)


def stopping_rules(inputs: Inputs, n: int) -> StoppingRules:
    """For a count rule."""
    return StoppingRules(_toxicity_counts(inputs, n), _futility_counts(inputs, n), n)


def stopping_for(inputs: Inputs, enrol: tuple[int, ...]) -> StoppingRules:
    """For a rate rule."""
    base = expected_size(max(enrol), inputs.dropout)
    toxicity, futility = _toxicity_counts(inputs, base), _futility_counts(inputs, base)
    sizes = expected_sizes(enrol, inputs.dropout)
    return StoppingRules(toxicity, futility, sizes=sizes, enrol=enrol)


def stopping_of(inputs: Inputs, rule: AnyRule) -> StoppingRules:
    if isinstance(rule, Rule):
        return stopping_rules(inputs, rule.n)
    return stopping_for(inputs, rule.enrol)
