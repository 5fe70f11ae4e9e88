"""The ways in which an arm can end: at each look that stops it, and at each of its sizes."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.stacks import Stack, stacked
from merit_db.exact.probability.tables import (
    NEGLIGIBLE,
    NO_PATIENTS,
    CountTable,
    Floats,
    Integers,
    PatientRates,
    add_patients,
)
from merit_db.model.stopping import StoppingRules, counts_by_look


class Ending(NamedTuple):
    """``evaluable`` is the patients with a response outcome. Only a completed arm is admitted."""

    patients: int
    evaluable: int
    completed: bool

    @property
    def stopped(self) -> bool:
        """An arm with nobody evaluable has neither completed nor stopped."""
        return not self.completed and self.patients > 0


class ArmEndings:
    """A table for each ending, whose total is the chance of ending so.

    Rows and columns with no more than the ``negligible`` chance are left out, here and in walks.
    """

    def __init__(self, endings: Sequence[Ending], tables: Stack, negligible: float) -> None:
        self.endings, self.tables, self.negligible = tuple(endings), tables, negligible

    @cached_property
    def chances(self) -> Floats:
        totals: Floats = self.tables.mass.sum(axis=(1, 2))
        return totals

    @cached_property
    def lost(self) -> float:
        """The chance that the tables leave out."""
        return max(0.0, 1 - float(self.chances.sum()))

    @cached_property
    def by_toxicities(self) -> Floats:
        """Axes: ending, count."""
        masses: Floats = self.tables.mass.sum(axis=2)
        return masses

    @cached_property
    def toxicities_below(self) -> Floats:
        """``toxicities_below[k, i]`` is the sum of the first i rows of table k."""
        sums = np.zeros((len(self.endings), self.by_toxicities.shape[1] + 1))
        np.cumsum(self.by_toxicities, axis=1, out=sums[:, 1:])
        return sums

    @cached_property
    def patients(self) -> Integers:
        return np.array([ending.patients for ending in self.endings])

    @cached_property
    def completed(self) -> Floats:
        """1 for each ending that completes, and 0 for the others."""
        return np.array([float(ending.completed) for ending in self.endings])

    @property
    def expected_patients(self) -> float:
        # Taken from the largest size, so that an arm that cannot end otherwise has it exactly.
        largest = int(self.patients.max())
        return largest - float(self.chances @ (largest - self.patients))

    @cached_property
    def mirrored(self) -> "ArmEndings":
        """Efficacy is toxicity in a mirror: see ``Stack.mirrored``."""
        endings = [x._replace(patients=x.evaluable, evaluable=x.patients) for x in self.endings]
        return ArmEndings(endings, self.tables.mirrored, self.negligible)


def _at_look(
    reached: CountTable, least_toxicities: int, most_responses: int
) -> tuple[CountTable, CountTable]:
    """The part that stops, and the part that goes on."""
    goes_on = (
        slice(max(0, least_toxicities - reached.tox)),
        slice(max(0, most_responses + 1 - reached.eff), None),
    )
    continuing = np.zeros_like(reached.mass)
    continuing[goes_on] = reached.mass[goes_on]
    stopped = CountTable(reached.mass - continuing, reached.tox, reached.eff)
    return stopped, CountTable(continuing, reached.tox, reached.eff).trimmed()


def arm_endings(
    sizes: Mapping[int, float],
    rates: PatientRates,
    stopping: StoppingRules,
    evaluable: int | None = None,
    negligible: float = NEGLIGIBLE,
) -> ArmEndings:
    """``sizes`` has the chance of each size that the arm has if no look stops it.

    A look takes place if the arm reaches it, also with its last patient. Only the first
    ``evaluable`` patients have a response outcome, and only they count towards a futility look.
    """
    sizes = {size: chance for size, chance in sizes.items() if chance > negligible}
    largest = max(sizes)
    evaluable = largest if evaluable is None else evaluable
    too_toxic = {k: x for k, x in counts_by_look(stopping.toxicity).items() if k <= largest}
    futile = {k: x for k, x in counts_by_look(stopping.futility).items() if k <= evaluable}
    found: dict[Ending, CountTable] = {}
    running, treated = NO_PATIENTS, 0
    for patients in sorted({*too_toxic, *futile, *sizes, evaluable}):
        added = rates if patients <= evaluable else rates._replace(efficacy=0.0)
        running, treated = add_patients(running, patients - treated, added), patients
        counted = patients, min(patients, evaluable)
        if patients in too_toxic or patients in futile:
            stop_at = too_toxic.get(patients, patients + 1), futile.get(patients, -1)
            stopped, running = _at_look(running, *stop_at)
            reaching = sum(chance for size, chance in sizes.items() if size >= patients)
            if stopped.total > 0:
                found[Ending(*counted, completed=False)] = stopped.times(reaching)
        if patients in sizes:
            found[Ending(*counted, completed=patients > 0)] = running.times(sizes[patients])
    return ArmEndings(list(found), stacked(list(found.values())).trimmed(negligible), negligible)


@lru_cache(maxsize=4)
def completion_chance(rates: PatientRates, stopping: StoppingRules) -> float:
    """The chance that an arm gets past every look."""
    last_look = max(look.patients for look in stopping.toxicity + stopping.futility)
    arm = arm_endings({last_look + 1: 1.0}, rates, stopping)
    return float(arm.chances @ arm.completed)
