"""The ways in which an arm can end: at each look that stops it, and at each of its sizes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.stacks import Stack, fit_one_stack, joined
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

    The tables are in order in ``stacks``, of which a large arm has several. Rows and columns
    with no more than the ``negligible`` chance are left out, here and in walks.
    """

    def __init__(
        self, endings: Sequence[Ending], stacks: Sequence[Stack], negligible: float
    ) -> None:
        self.endings, self.stacks, self.negligible = tuple(endings), tuple(stacks), negligible
        self.cells = sum(stack.mass.size for stack in stacks)

    def pieces(self) -> Iterator[tuple[slice, Stack]]:
        """Each stack, ready to multiply, and the places of its endings."""
        first = 0
        for stack in self.stacks:
            yield slice(first, first + len(stack.mass)), stack.packed
            first += len(stack.mass)

    @property
    def fits_one_frame(self) -> bool:
        """Whether ``tables`` is small, as a usual arm's is, in however many stacks."""
        return fit_one_stack(self.stacks)

    @cached_property
    def tables(self) -> Stack:
        """In one frame. For a large arm that takes several times the memory of its stacks."""
        return joined(self.stacks)

    @cached_property
    def _without_responses(self) -> Stack:
        return joined([Stack(x.mass.sum(axis=2, keepdims=True), x.tox) for x in self.stacks])

    @cached_property
    def toxicities(self) -> Integers:
        """The counts along the last axis of ``by_toxicities``."""
        return self._without_responses.toxicities

    @property
    def by_toxicities(self) -> Floats:
        """Axes: ending, count."""
        return self._without_responses.mass[:, :, 0]

    @cached_property
    def chances(self) -> Floats:
        return np.concatenate([stack.mass.sum(axis=(1, 2)) for stack in self.stacks])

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
        endings = [ending for ending in self.endings if ending.before == NO_CAP]
        if len(endings) == len(self.endings):
            return None
        stacks, first = [], 0
        for stack in self.stacks:
            kept = [x.before == NO_CAP for x in self.endings[first : first + len(stack.mass)]]
            first += len(kept)
            if any(kept):
                stacks.append(stack if all(kept) else stack._replace(mass=stack.mass[kept]))
        return ArmEndings(endings, stacks, self.negligible)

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
        views = [stack.mirrored for stack in self.stacks]
        # A small arm is walked very often, and is worth a copy.
        return ArmEndings(endings, views if views[1:] else [views[0].packed], self.negligible)

    @cached_property
    def by_responses(self) -> "ArmEndings":
        """Mirrored in its counts alone, for a chain that keeps its direction."""
        endings = [x._replace(before=x.after, after=x.before) for x in self.mirrored.endings]
        return ArmEndings(endings, self.mirrored.stacks, self.negligible)


def in_their_trial(arms: Sequence[ArmEndings]) -> list[ArmEndings]:
    """Each arm's endings with their chances in the whole trial, whatever the lower doses do."""
    found, caps = [], {NO_CAP: 1.0}
    for arm in arms:
        weights = np.array([caps.get(ending.before, 0.0) for ending in arm.endings])
        if arm.is_chained:
            stacks = [x._replace(mass=x.mass * weights[at, None, None]) for at, x in arm.pieces()]
            found.append(ArmEndings(arm.endings, stacks, arm.negligible))
        else:
            found.append(arm)
        caps = defaultdict(float)
        for ending, chance in zip(arm.endings, found[-1].chances.tolist(), strict=True):
            caps[ending.after] += chance
        caps = caps if arm.is_chained else {NO_CAP: 1.0}
    return found
