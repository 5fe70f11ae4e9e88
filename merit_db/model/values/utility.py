"""A dose's utility, which weighs its response rate against its toxicity rate."""

from collections.abc import Mapping
from fractions import Fraction

from merit_db.support import checks
from merit_db.support.errors import InputError

# With no finer weight, utilities that differ also differ as floats, in arms of up to 500.
_FINEST = 10_000


def exact_weight(weight: float) -> Fraction:
    """3/5 for 0.6, so that a tie is a tie."""
    return Fraction(weight).limit_denominator(_FINEST)


def check_weight(name: str, value: object) -> float:
    weight = checks.probability(name, value, zero=True, one=True)
    if abs(exact_weight(weight) - weight) > 1e-11:
        raise InputError(
            name, f"`{name}` is {checks.shown(weight)}. Give at most four decimals, such as 0.6."
        )
    return weight


def utility(weight: Fraction, toxicity: Fraction, response: Fraction) -> Fraction:
    return weight * response + (1 - weight) * (1 - toxicity)


def true_utility(weight: float, toxicity: float, response: float) -> Fraction:
    """Of rates that were typed as decimals."""
    return utility(exact_weight(weight), Fraction(str(toxicity)), Fraction(str(response)))


def best_first(utilities: Mapping[int, Fraction]) -> tuple[int, ...]:
    """The doses by their utility. A tie goes to the lower dose."""
    return tuple(sorted(utilities, key=lambda dose: (-utilities[dose], dose)))
