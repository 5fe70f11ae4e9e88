"""What each arm's own counts show, before any pooling, for many boundaries at once.

Everything is said for toxicity. For efficacy, give mirrored arms and mirrored boundaries, with the
highest dose first. A *count* axis follows the arm's ``toxicities``.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from merit_db.exact.probability.endings import ArmEndings
from merit_db.exact.probability.tables import Floats, Integers


class Rates(NamedTuple):
    """One endpoint's boundaries, strictest first."""

    numerators: Integers
    denominators: Integers

    @classmethod
    def of(cls, fractions: Iterable[Fraction]) -> "Rates":
        return cls(*np.array([x.as_integer_ratio() for x in fractions]).T)

    @classmethod
    def shares(cls, denominator: int) -> "Rates":
        """From 0 to 1."""
        return cls(np.arange(denominator + 1), np.full(denominator + 1, denominator))

    @property
    def size(self) -> int:
        return len(self.numerators)

    @property
    def negated(self) -> "Rates":
        return Rates(-self.numerators, self.denominators)

    def at(self, place: int) -> Fraction:
        return Fraction(int(self.numerators[place]), int(self.denominators[place]))

    def within(self, places: slice) -> "Rates":
        return Rates(self.numerators[places], self.denominators[places])


class Windows(NamedTuple):
    """The boundaries that are still in question."""

    toxicity: Rates
    efficacy: Rates

    @classmethod
    def both(cls, rising: Rates) -> "Windows":
        return cls(rising, rising.within(slice(None, None, -1)))

    @property
    def mirrored(self) -> "Windows":
        return Windows(self.efficacy.negated, self.toxicity.negated)

    def within(self, rows: slice, columns: slice) -> "Windows":
        return Windows(self.toxicity.within(rows), self.efficacy.within(columns))

    @property
    def is_empty(self) -> bool:
        return not (self.toxicity.size and self.efficacy.size)


def span(possible: ArrayLike) -> slice:
    """From the first that is possible to the last."""
    places = np.flatnonzero(possible).tolist()
    return slice(places[0], places[-1] + 1) if places else slice(0)


def _most_toxicities(arm: ArmEndings, boundaries: Rates) -> Integers:
    """Axes: boundary, ending."""
    return boundaries.numerators[:, None] * arm.patients // boundaries.denominators[:, None]


def safe_alone(arm: ArmEndings, boundaries: Rates) -> Floats:
    """1 where the arm's own count passes, and 0 elsewhere. Axes: boundary, ending, count."""
    passes = arm.toxicities <= _most_toxicities(arm, boundaries)[..., None]
    return passes.astype(np.float64)


def chance_safe_alone(arm: ArmEndings, boundaries: Rates) -> Floats:
    """The chance of each ending with a count that passes. Axes: boundary, ending."""
    below = arm.toxicities_below
    passing = _most_toxicities(arm, boundaries) + 1 - int(arm.toxicities[0])
    rows = np.clip(passing, 0, below.shape[1] - 1)
    return below[np.arange(len(below)), rows]


def from_mirror(by_count: Floats) -> Floats:
    """From a mirrored arm's toxicities, on the last axis, to the arm's own responses."""
    return by_count[..., ::-1]


def averaged(arm: ArmEndings, by_toxicity: Floats, by_response: Floats) -> Floats:
    """The mean of a product over the arm's completed endings.

    Both factors have the axes boundary, ending, count, and the result has their first axes.
    """
    means = np.zeros((len(by_toxicity), len(by_response)))
    least_tox, least_eff = min(x.tox for x in arm.stacks), min(x.eff for x in arm.stacks)
    for endings, (mass, tox, eff) in arm.pieces():
        rows = slice(tox - least_tox, tox - least_tox + mass.shape[1])
        columns = slice(eff - least_eff, eff - least_eff + mass.shape[2])
        weighted = by_toxicity[:, endings, rows] * arm.completed[endings, None]
        by_ending = weighted.swapaxes(0, 1) @ mass  # axes: ending, boundary, response
        flat = by_ending.swapaxes(0, 1).reshape(len(by_toxicity), -1)
        means += flat @ by_response[:, endings, columns].reshape(len(by_response), -1).T
    return means


class Rightly(NamedTuple):
    """At most the chance that a good dose is safe and no toxic dose is. Axis: boundary."""

    if_passing: Floats  # given that its own count passes
    if_failing: Floats

    def by_count(self, arm: ArmEndings, boundaries: Rates) -> Floats:
        """Axes: boundary, ending, count."""
        gain = (self.if_passing - self.if_failing)[:, None, None]
        return self.if_failing[:, None, None] + gain * safe_alone(arm, boundaries)


def rightly_safe(higher: Sequence[ArmEndings], boundaries: Rates, pooled: bool) -> Rightly:
    """``higher`` are the toxic arms above the good dose, nearest first.

    If the good dose is safe, so is a next dose that passes alone, which is a mistake if that dose
    completed. Without pooling, that holds of every higher dose. A good dose that fails alone is
    safe only if some higher dose passes alone and is safe too, as are all between. None of those
    may have completed. The good dose hands on no cap; a further arm is taken under its kindest.
    """
    if_passing, if_failing = np.ones(boundaries.size), np.zeros(boundaries.size)
    none_completed = 1.0
    for distance, arm in enumerate([x.uncapped for x in higher[:1]] + list(higher[1:])):
        passing = chance_safe_alone(arm, boundaries)
        if distance == 0 or not pooled:
            if_passing *= arm.most_under_any_cap(arm.chances - passing * arm.completed)
        else:  # below 1 only for a lower arm, without the endings that close the good dose
            if_passing *= arm.most_under_any_cap(arm.chances)
        if pooled:
            if_failing += none_completed * arm.most_under_any_cap(passing * (1 - arm.completed))
            none_completed *= float(arm.most_under_any_cap(arm.chances * (1 - arm.completed)))
    return Rightly(if_passing, if_failing)
