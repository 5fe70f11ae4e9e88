"""How many of an arm's enrolled patients are evaluable, when each drops out by chance."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from types import MappingProxyType

RARELY = 0.01

# Sizes that are this many times less likely than the likeliest are left out, as in any table.
_NEGLIGIBLE = 1e-15


@lru_cache(maxsize=64)
def size_chances(enrolled: int, dropout: float) -> Mapping[int, float]:
    """The binomial chance of each number of evaluable patients, smallest first."""
    if not dropout:
        return MappingProxyType({enrolled: 1.0})
    # Working outwards from the likeliest size needs no factorial, however many are enrolled.
    odds = (1 - dropout) / dropout
    likeliest = min(enrolled, int((enrolled + 1) * (1 - dropout)))
    weights = {likeliest: 1.0}
    for size in range(likeliest, enrolled):
        if (weight := weights[size] * odds * (enrolled - size) / (size + 1)) < _NEGLIGIBLE:
            break
        weights[size + 1] = weight
    for size in range(likeliest, 0, -1):
        if (weight := weights[size] / odds * size / (enrolled - size + 1)) < _NEGLIGIBLE:
            break
        weights[size - 1] = weight
    total = sum(weights.values())
    return MappingProxyType({size: weights[size] / total for size in sorted(weights)})


def likely_sizes(enrolled: int, dropout: float) -> range:
    """An arm ends below these, or above them, each with a chance of less than ``RARELY``."""
    chances = size_chances(enrolled, dropout)

    def first_reaching(sizes: Iterable[int]) -> int:
        ordered = list(sizes)
        totals = accumulate(chances[size] for size in ordered)
        return next(size for size, total in zip(ordered, totals, strict=True) if total >= RARELY)

    return range(max(1, first_reaching(chances)), max(1, first_reaching(sorted(chances)[::-1])) + 1)


def expected_size(enrolled: int, dropout: float) -> Fraction:
    # In floating point 21 / 0.7 is a little over 30.
    return enrolled * (1 - Fraction(str(dropout)))


def expected_sizes(enrol: tuple[int, ...], dropout: float) -> tuple[int, ...]:
    """To the nearest patient."""
    return tuple(max(1, math.floor(expected_size(x, dropout) + Fraction(1, 2))) for x in enrol)
