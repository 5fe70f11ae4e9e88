"""Stopping counts at interim looks, and the ways in which a monitored arm can end."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.stopping_counts import stopping_rules
from merit_db.exact.probability.tables import (
    NO_PATIENTS,
    CountTable,
    add_counts,
    arm_table,
)
from merit_db.model.inputs import Inputs
from merit_db.model.stopping import StoppingRules, counts_by_look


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
