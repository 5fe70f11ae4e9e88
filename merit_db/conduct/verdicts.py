"""The rule applied to counts, and the admissible doses side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist

from merit_db.model.rules.rule import Boundaries
from merit_db.model.trial.arms import Arm, responders
from merit_db.model.values.pooling import Pooling, pools_efficacy, pools_toxicity
from merit_db.model.values.utility import best_first, utility


@dataclass(frozen=True)
class EndpointVerdict:
    """One dose on one endpoint.

    Attributes
    ----------
    events, patients : int
        The dose's own counts.
    observed, pooled : Fraction
        Its own rate, and the rate that is compared with the boundary.
    passes, passes_alone : bool
        Whether the pooled rate meets the boundary, and whether the observed one would.
    interval : tuple of float
        The two-sided 95% Clopper-Pearson interval of the observed rate.
    """

    events: int
    patients: int
    pooled: Fraction
    passes: bool
    passes_alone: bool

    @property
    def observed(self) -> Fraction:
        return Fraction(self.events, self.patients)

    @property
    def interval(self) -> tuple[float, float]:
        from scipy.special import betaincinv  # slow to import, and the workbook does not need it

        events, others = self.events, self.patients - self.events
        return (
            float(betaincinv(events, others + 1, 0.025)) if events else 0.0,
            float(betaincinv(events + 1, others, 0.975)) if others else 1.0,
        )


@dataclass(frozen=True)
class DoseVerdict:
    """One dose at the end of the trial.

    Attributes
    ----------
    arm : Arm
        Its counts.
    toxicity, efficacy : EndpointVerdict
        How it stands against each boundary.
    closed_by : int or None
        The lower dose whose stop for toxicity closed it. Its arm then counts as stopped.
    admissible : bool
        Whether it meets both boundaries and was not stopped.
    """

    arm: Arm
    toxicity: EndpointVerdict
    efficacy: EndpointVerdict
    closed_by: int | None = None

    @property
    def admissible(self) -> bool:
        return self.toxicity.passes and self.efficacy.passes and not self.arm.stopped


def isotonic_rates(events: Sequence[int], patients: Sequence[int]) -> list[Fraction]:
    """Pool adjacent violators, in exact fractions so that ties stay ties."""
    blocks: list[tuple[int, int, int]] = []
    for count, size in zip(events, patients, strict=True):
        doses = 1
        while blocks and blocks[-1][0] * size > count * blocks[-1][1]:
            lower = blocks.pop()
            count, size, doses = count + lower[0], size + lower[1], doses + lower[2]
        blocks.append((count, size, doses))
    return [Fraction(count, size) for count, size, doses in blocks for _ in range(doses)]


def _judge(
    events: list[int], patients: list[int], pooled: bool, least: Fraction, most: Fraction
) -> list[EndpointVerdict]:
    own = [Fraction(*counts) for counts in zip(events, patients, strict=True)]
    rates = isotonic_rates(events, patients) if pooled else own
    return [
        EndpointVerdict(count, size, rate, least <= rate <= most, least <= alone <= most)
        for count, size, rate, alone in zip(events, patients, rates, own, strict=True)
    ]


def judge_toxicity(
    events: list[int], patients: list[int], boundaries: Boundaries, pooling: Pooling
) -> list[EndpointVerdict]:
    return _judge(events, patients, pools_toxicity(pooling), Fraction(0), boundaries.toxicity)


def judge_efficacy(
    events: list[int], patients: list[int], boundaries: Boundaries, pooling: Pooling
) -> list[EndpointVerdict]:
    return _judge(events, patients, pools_efficacy(pooling), boundaries.efficacy, Fraction(1))


def judge_doses(
    arms: Sequence[Arm], boundaries: Boundaries, pooling: Pooling
) -> tuple[DoseVerdict, ...]:
    toxicity = judge_toxicity(
        [arm.toxicities for arm in arms], [arm.patients for arm in arms], boundaries, pooling
    )
    efficacy = judge_efficacy(
        [responders(arm) for arm in arms], [arm.evaluable for arm in arms], boundaries, pooling
    )
    return tuple(map(DoseVerdict, arms, toxicity, efficacy))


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
