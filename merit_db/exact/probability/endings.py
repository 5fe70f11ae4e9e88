"""Stopping counts at interim looks, and the ways in which a monitored arm can end."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.tables import (
    NO_PATIENTS,
    CountTable,
    Floats,
    Integers,
    add_counts,
    arm_table,
)
from merit_db.model.inputs import Inputs
from merit_db.model.schedule import patients_at
from merit_db.model.stopping import StoppingCount, StoppingRules, counts_by_look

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


def _toxicity_counts(inputs: Inputs, n: int) -> tuple[StoppingCount, ...]:
    looks = []
    most_toxicities = previous = 0
    for patients in patients_at(inputs.tox_looks, n):
        counts = np.arange(patients + 1)
        posterior = chance_rate_above(inputs.tox_acceptable, counts, patients, inputs.prior)
        stopping = counts[stops_arm(posterior, inputs.tox_cutoff)]
        least = int(stopping[0]) if stopping.size else patients + 1
        most_toxicities += patients - previous
        count = least if stopping.size else None
        looks.append(StoppingCount(patients, count, can_stop=most_toxicities >= least))
        most_toxicities, previous = min(most_toxicities, least - 1), patients
    return tuple(looks)


def _futility_counts(inputs: Inputs, n: int) -> tuple[StoppingCount, ...]:
    looks = []
    fewest_responses = 0
    for patients in patients_at(inputs.eff_looks, n):
        counts = np.arange(patients + 1)
        posterior = chance_rate_below(inputs.eff_acceptable, counts, patients, inputs.prior)
        stopping = counts[stops_arm(posterior, inputs.eff_cutoff)]
        most = int(stopping[-1]) if stopping.size else -1
        count = most if stopping.size else None
        looks.append(StoppingCount(patients, count, can_stop=fewest_responses <= most))
        fewest_responses = max(fewest_responses, most + 1)
    return tuple(looks)


def stopping_rules(inputs: Inputs, n: int) -> StoppingRules:
    return StoppingRules(_toxicity_counts(inputs, n), _futility_counts(inputs, n), n)


class Ending(NamedTuple):
    """One way for an arm to end. The table's total is the chance of ending so."""

    patients: int
    completed: bool
    table: CountTable


@lru_cache(maxsize=12)
def arm_endings(
    patients: int, toxicity: float, efficacy: float, rho: float, stopping: StoppingRules
) -> tuple[Ending, ...]:
    """An ending for each look that can stop the arm, then the one in which it completes."""
    too_toxic = counts_by_look(stopping.toxicity)
    futile = counts_by_look(stopping.futility)
    endings = []
    running, treated = NO_PATIENTS, 0
    for look in sorted(too_toxic | futile):
        reached = add_counts(running, arm_table(look - treated, toxicity, efficacy, rho))
        goes_on = (
            slice(max(0, too_toxic.get(look, look + 1) - reached.tox)),
            slice(max(0, futile.get(look, -1) + 1 - reached.eff), None),
        )
        continuing = np.zeros_like(reached.mass)
        continuing[goes_on] = reached.mass[goes_on]
        stopped = CountTable(reached.mass - continuing, reached.tox, reached.eff).trimmed()
        if stopped.total > 0:
            endings.append(Ending(look, False, stopped))
        running, treated = CountTable(continuing, reached.tox, reached.eff).trimmed(), look
    last = add_counts(running, arm_table(patients - treated, toxicity, efficacy, rho))
    return (*endings, Ending(patients, True, last.trimmed()))


@lru_cache(maxsize=4)
def _completion_chance(rates: tuple[float, float, float], stopping: StoppingRules) -> float:
    last_look = max(look.patients for look in stopping.toxicity + stopping.futility)
    return arm_endings(last_look + 1, *rates, stopping)[-1].table.total


def completion_chance(inputs: Inputs, n: int) -> float:
    """The chance that a dose with both acceptable rates gets past every look."""
    rates = inputs.tox_acceptable, inputs.eff_acceptable, inputs.rho
    return _completion_chance(rates, stopping_rules(inputs, n))
