"""The ways in which an arm can end: at each look that stops it, and at each of its sizes."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.stacks import Stack
from merit_db.exact.probability.tables import Floats, Integers

# The cap where no lower dose has stopped for toxicity.
NO_CAP = 0


class Ending(NamedTuple):
    """``evaluable`` is the patients with a response outcome. Only a completed arm is admitted.

    Where a stop for toxicity closes the higher doses, the arms form a chain. The *cap* is the
    earliest look at which a lower dose stopped so. An ending is possible under the cap ``before``
    it, and hands the cap ``after`` it to the next arm.
    """

    patients: int
    evaluable: int
    completed: bool
    before: int = NO_CAP
    after: int = NO_CAP

    @property
    def mirrored(self) -> "Ending":
        return Ending(self.evaluable, self.patients, self.completed, self.after, self.before)

    @property
    def stopped(self) -> bool:
        """An arm with nobody evaluable has neither completed nor stopped."""
        return not self.completed and self.patients > 0


class ArmEndings:
    """A table for each ending, whose total is the chance of ending so, given the cap before it.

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
        """The most chance that the tables leave out, under any cap."""
        return max(0.0, 1 + float(self.most_under_any_cap(-self.chances)))

    @cached_property
    def is_chained(self) -> bool:
        return any(ending.before or ending.after for ending in self.endings)

    @cached_property
    def _by_cap(self) -> Floats:
        """1 for the endings that are possible under a cap. Axes: ending, cap."""
        caps = sorted({ending.before for ending in self.endings})
        return np.array([[float(x.before == cap) for cap in caps] for x in self.endings])

    def most_under_any_cap(self, by_ending: Floats) -> Floats:
        """The largest sum over the endings of one cap. They are on the last axis."""
        most: Floats = (by_ending @ self._by_cap).max(axis=-1)
        return most

    @property
    def uncapped(self) -> "ArmEndings":
        """The arm on its own counts. Of a mirrored arm: the endings that close no other."""
        return self._without_capped or self

    @cached_property
    def _without_capped(self) -> "ArmEndings | None":
        """Never the arm itself, which would then outlive its trial until a rare collection."""
        kept = [k for k, ending in enumerate(self.endings) if ending.before == NO_CAP]
        if len(kept) == len(self.endings):
            return None
        tables = self.tables._replace(mass=self.tables.mass[kept])
        return ArmEndings([self.endings[k] for k in kept], tables, self.negligible)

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
        """Of an arm with no cap before it."""
        # Taken from the largest size, so that an arm that cannot end otherwise has it exactly.
        largest = int(self.patients.max())
        return largest - float(self.chances @ (largest - self.patients))

    @cached_property
    def mirrored(self) -> "ArmEndings":
        """Efficacy is toxicity in a mirror: see ``Stack.mirrored``."""
        endings = [ending.mirrored for ending in self.endings]
        return ArmEndings(endings, self.tables.mirrored, self.negligible)

    @cached_property
    def by_responses(self) -> "ArmEndings":
        """Mirrored in its counts alone, for a chain that keeps its direction."""
        endings = [x._replace(before=x.after, after=x.before) for x in self.mirrored.endings]
        return ArmEndings(endings, self.mirrored.tables, self.negligible)


def in_their_trial(arms: Sequence[ArmEndings]) -> list[ArmEndings]:
    """Each arm's endings with their chances in the whole trial, whatever the lower doses do."""
    found, caps = [], {NO_CAP: 1.0}
    for arm in arms:
        weights = np.array([caps.get(ending.before, 0.0) for ending in arm.endings])
        tables = arm.tables._replace(mass=arm.tables.mass * weights[:, None, None])
        found.append(ArmEndings(arm.endings, tables, arm.negligible) if arm.is_chained else arm)
        caps = defaultdict(float)
        for ending, chance in zip(arm.endings, found[-1].chances.tolist(), strict=True):
            caps[ending.after] += chance
        caps = caps if arm.is_chained else {NO_CAP: 1.0}
    return found
