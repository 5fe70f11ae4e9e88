"""A ceiling on the power in H1(j-1,j), from the doses on each side of the good one.

Given the good dose's counts, the two sides are independent. The higher doses must not be called
safe, and the nearest must not drag the good dose down on efficacy. The lower doses are their mirror
image. docs/method.md, "Bounds from the adjacent doses", has the argument.

Every array's first axis is the *variant*: the same arm under another policy of stopping.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.endings import NO_CAP, ArmEndings, Ending
from merit_db.exact.probability.tables import Floats, Integers
from merit_db.exact.search.own_counts import Rates, Windows
from merit_db.model.values.pooling import Pooling, mirrored_pooling, pools_efficacy, pools_toxicity
from merit_db.support import progress


class Variants(NamedTuple):
    """As ``ArmEndings``, but the axes of ``mass`` are variant, ending and the two counts."""

    endings: Sequence[Ending]
    mass: Floats
    tox: int = 0
    eff: int = 0

    @classmethod
    def of(cls, arm: ArmEndings) -> "Variants":
        return cls(arm.endings, arm.tables.mass[None], arm.tables.tox, arm.tables.eff)

    def only(self, chosen: Sequence[bool]) -> "Variants":
        if all(chosen):
            return self
        endings = [x for x, is_chosen in zip(self.endings, chosen, strict=True) if is_chosen]
        return self._replace(endings=endings, mass=self.mass[:, np.array(chosen, dtype=bool)])

    @property
    def uncapped(self) -> "Variants":
        return self.only([ending.before == NO_CAP for ending in self.endings])

    @property
    def mirrored(self) -> "Variants":
        *_, rows, columns = self.mass.shape
        mass = self.mass[..., ::-1, ::-1].swapaxes(-1, -2)
        endings = [ending.mirrored for ending in self.endings]
        return Variants(endings, mass, 1 - columns - self.eff, 1 - rows - self.tox)

    @property
    def completed(self) -> Floats:
        """1 for an ending that completes. Axes: ending, and one for the counts."""
        return np.array([[float(ending.completed)] for ending in self.endings])

    def excesses(self, boundaries: Rates) -> Integers:
        """On toxicity, times each boundary's denominator. Axes: boundary, ending, count."""
        counts = self.tox + np.arange(self.mass.shape[-2])
        patients = np.array([[ending.patients] for ending in self.endings])
        numerators, denominators = (x[:, None, None] for x in boundaries)
        excesses: Integers = denominators * counts - numerators * patients
        return excesses


def _at_most(values: Integers, mass: Floats, limits: Integers) -> Floats:
    """The mass of the values up to each limit. The last two axes of all three are alike in kind."""
    order = values.argsort(axis=None)
    sums = np.zeros((*mass.shape[:-2], values.size + 1))
    np.cumsum(mass.reshape(*mass.shape[:-2], -1)[..., order], axis=-1, out=sums[..., 1:])
    return sums[..., values.ravel()[order].searchsorted(limits, "right")]


def _no_mistake(higher: Sequence[Variants], boundaries: Rates, pooled: bool) -> Floats:
    """At most the chance that no toxic dose is safe, given the nearest one's count.

    Axes: variant, boundary, ending, count.
    """
    nearest, own = higher[0].uncapped, higher[0].uncapped.excesses(boundaries)
    chances: Floats = (1 - nearest.completed * (own <= 0))[None]
    sets_no_cap = np.array([[float(ending.after == NO_CAP)] for ending in nearest.endings])
    for distance, arm in enumerate((x.uncapped for x in higher[1:]), 2):
        by_count = arm.mass.sum(axis=-1)
        # It is below 1 for a lower arm, which is without the endings that close the good dose.
        spared = by_count.sum(axis=(1, 2))[:, None, None, None]
        if distance == 2 or (not pooled and sets_no_cap.all()):
            passing = [
                _at_most(theirs, by_count * arm.completed, -np.maximum(ours, 0) * pooled)
                for theirs, ours in zip(arm.excesses(boundaries), own, strict=True)
            ]
            spared = spared - sets_no_cap * np.stack(passing, axis=1)
        chances = chances * spared
    return chances


def _rescue(higher: Sequence[Variants], boundaries: Rates, power_type: int) -> Floats:
    """At most the chance that they have toxicities to spare. Axes: variant, boundary.

    The nearest has, or a further arm makes up its share of the nearest one's excess. For power I,
    an arm that completed cannot help, as it would be called safe.
    """
    nearest, *further = higher[0].uncapped, *higher[1:]
    by_count, *theirs = (
        arm.mass.sum(axis=-1) * (1 - arm.completed * (power_type == 1))
        for arm in (nearest, *further)
    )
    excesses = [arm.excesses(boundaries) for arm in further]
    chances = []
    for place, own in enumerate(nearest.excesses(boundaries)):
        helps: Floats = (own < 0).astype(np.float64)
        for values, mass in zip(excesses, theirs, strict=True):
            helps = helps + _at_most(values[place] * len(further), mass, -own - 1)
        chances.append((by_count * np.minimum(helps, 1)).sum(axis=(1, 2)))
    return np.stack(chances, axis=1)


class _Side(NamedTuple):
    """Axes: variant, toxicity boundary, response boundary, and the good arm's ending and responses.

    ``lets_pass`` is the chance of no mistake, with the good dose effective despite any drag.
    """

    lets_pass: Floats
    no_mistake: Floats
    rescue: Floats


def _side(
    higher: Sequence[Variants], good: Variants, windows: Windows, pooling: Pooling, power_type: int
) -> _Side:
    progress.pulse()
    toxicity, efficacy = windows.toxicity, windows.efficacy.negated
    shortfalls = good.mirrored.excesses(efficacy)[..., ::-1]
    is_effective = shortfalls <= 0
    if not higher:
        return _Side(
            is_effective[None, None].astype(np.float64), np.ones((1,) * 5), np.zeros((1,) * 5)
        )
    nearest, pooled = higher[0].uncapped, pools_toxicity(pooling)
    # Axes: variant, toxicity boundary, ending, responses.
    by_responses = nearest.mass.sum(axis=2)[:, None]
    if power_type == 1:
        weights = _no_mistake(higher, toxicity, pooled)
        by_responses = (weights.swapaxes(1, 2) @ nearest.mass).swapaxes(1, 2)
    no_mistake = by_responses.sum(axis=(2, 3))[..., None, None, None]
    undragged = no_mistake
    if pools_efficacy(pooling):
        drags = nearest.mirrored.excesses(efficacy)[..., ::-1]
        pairs = zip(drags, shortfalls, strict=True)
        undragged = np.stack([_at_most(drag, by_responses, -own) for drag, own in pairs], axis=2)
    rescue = _rescue(higher, toxicity, power_type) if pooled else np.zeros((1, 1))
    return _Side(undragged * is_effective, no_mistake, rescue[..., None, None, None])


def most_power(
    arms: Sequence[Variants], dose: int, windows: Windows, pooling: Pooling, power_type: int
) -> Floats:
    """With this dose the good one, and no cap on it. Axes: variant and the two boundaries."""
    good = arms[dose].only([x.completed and x.before == NO_CAP for x in arms[dose].endings])
    above = _side(arms[dose + 1 :], good, windows, pooling, power_type)
    lower = [arm.mirrored.uncapped for arm in reversed(arms[:dose])]
    mirrored = _side(lower, good.mirrored, windows.mirrored, mirrored_pooling(pooling), power_type)
    below = _Side(*(x.swapaxes(1, 2)[..., ::-1] for x in mirrored))
    shape = len(good.mass), windows.toxicity.size, windows.efficacy.size, len(good.endings), -1
    by_toxicities = np.broadcast_to(below.lets_pass, (*shape[:-1], good.mass.shape[2]))
    by_ending = by_toxicities.reshape(shape[0], -1, *by_toxicities.shape[-2:]).swapaxes(1, 2)
    by_responses = (by_ending @ good.mass).swapaxes(1, 2).reshape(shape)
    # Where one side keeps the good dose from passing, only the other can rescue it.
    chances = (by_responses * above.lets_pass).sum(axis=(3, 4))
    for side, other, axis in ((above, below, 2), (below, above, 3)):
        own = good.mass.sum(axis=axis)[:, None, None]
        kept_down = (own * (side.no_mistake - side.lets_pass)).sum(axis=(3, 4))
        chances = chances + kept_down * other.rescue[..., 0, 0]
    return np.asarray(chances)
