"""The admissible doses side by side, on their own counts: their differences, and their ranking."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist

from merit_db.conduct.verdicts import DoseVerdict, EndpointVerdict
from merit_db.model.values.utility import best_first, utility

_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The rates of ``dose`` less those of the dose that it is set ``against``.

    The intervals are two-sided, at 95%, and are not adjusted for selection or multiplicity.
    """

    dose: int
    against: int
    eff_difference: float
    eff_interval: tuple[float, float]
    tox_difference: float
    tox_interval: tuple[float, float]


def _wilson_reach(events: int, patients: int) -> tuple[float, float]:
    """How far Wilson's score interval reaches below the observed rate, and above it."""
    rate, centre = events / patients, (events + _Z**2 / 2) / (patients + _Z**2)
    half = _Z * math.sqrt(events * (1 - rate) + _Z**2 / 4) / (patients + _Z**2)
    return rate - (centre - half), centre + half - rate


def newcombe_interval(first: tuple[int, int], second: tuple[int, int]) -> tuple[float, float]:
    """For the first rate less the second. Each is given as events and patients.

    Method 10 of Newcombe (1998), Statistics in Medicine 17:873-890.
    """
    (first_down, first_up), (second_down, second_up) = _wilson_reach(*first), _wilson_reach(*second)
    difference = first[0] / first[1] - second[0] / second[1]
    return (
        max(-1.0, difference - math.hypot(first_down, second_up)),
        min(1.0, difference + math.hypot(first_up, second_down)),
    )


def _interval(higher: EndpointVerdict, lowest: EndpointVerdict) -> tuple[float, float]:
    return newcombe_interval((higher.events, higher.patients), (lowest.events, lowest.patients))


def comparisons(doses: Sequence[DoseVerdict]) -> tuple[Comparison, ...]:
    admissible = [(number, dose) for number, dose in enumerate(doses, 1) if dose.admissible]
    return tuple(
        Comparison(
            dose=number,
            against=against,
            eff_difference=float(dose.efficacy.observed - lowest.efficacy.observed),
            eff_interval=_interval(dose.efficacy, lowest.efficacy),
            tox_difference=float(dose.toxicity.observed - lowest.toxicity.observed),
            tox_interval=_interval(dose.toxicity, lowest.toxicity),
        )
        for against, lowest in admissible[:1]
        for number, dose in admissible[1:]
    )


def utility_of(dose: DoseVerdict, weight: Fraction) -> Fraction:
    return utility(weight, dose.toxicity.observed, dose.efficacy.observed)


def ranked(doses: Sequence[DoseVerdict], weight: Fraction) -> tuple[int, ...]:
    return best_first({k: utility_of(x, weight) for k, x in enumerate(doses, 1) if x.admissible})


def stays_first(doses: Sequence[DoseVerdict], weight: Fraction) -> tuple[Fraction, Fraction] | None:
    """The weights between which the first dose stays first. At either it may tie with another."""
    if not (order := ranked(doses, weight)):
        return None
    first, *others = (doses[number - 1] for number in order)
    least, most = Fraction(0), Fraction(1)
    for other in others:
        # Its lead is a straight line in the weight.
        at_0, at_1 = (
            utility_of(first, Fraction(x)) - utility_of(other, Fraction(x)) for x in (0, 1)
        )
        if at_0 < 0:
            least = max(least, at_0 / (at_0 - at_1))
        if at_1 < 0:
            most = min(most, at_0 / (at_0 - at_1))
    return least, most
