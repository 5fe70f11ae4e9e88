"""How long a trial takes if no arm stops: to each look, to its last patient and to its end."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import follow_up_months, lags_of
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values.looks import LOOK_FIELDS, patients_at
from merit_db.model.values.notes import caution
from merit_db.model.values.sizes import expected_size
from merit_db.model.values.stopping import Reason
from merit_db.support import checks

RANGE = 0.8
_MONTHS_IN_TEN_YEARS = 120
_STEPS = 2**24  # in which a quantile is sought


@dataclass(frozen=True)
class LookDate:
    """When one look is read, in the arms that have one share of the enrolment.

    Attributes
    ----------
    endpoint : {"toxicity", "futility"}
        What the look is for.
    patients : int
        The arm's first evaluable patients, on whom it is judged.
    doses : tuple of int
        The arms, from 1.
    months : float
        From the start of accrual until those patients have been followed up.
    months_range : tuple of float
        Its 80% range.
    patients_by_then : int
        The evaluable patients that such an arm is expected to have by then.
    """

    endpoint: Reason
    patients: int
    doses: tuple[int, ...]
    months: float
    months_range: tuple[float, float]
    patients_by_then: int


@dataclass(frozen=True)
class Calendar:
    """Expected months from the start of accrual, if no arm stops.

    Attributes
    ----------
    months_to_enrol, months_to_final : float
        Until the last patient is enrolled, and until that patient has been followed up.
    months_to_enrol_range, months_to_final_range : tuple of float
        Their 80% ranges, if patients arrive at random at a steady rate.
    looks : tuple
        Each look's ``endpoint``, ``patients``, ``doses``, ``months``, ``months_range`` and
        ``patients_by_then``, earliest first.
    """

    months_to_enrol: float
    months_to_enrol_range: tuple[float, float]
    months_to_final: float
    months_to_final_range: tuple[float, float]
    looks: tuple[LookDate, ...]


def _gamma_below(shape: float, limit: float) -> float:
    """The gamma distribution function, by its power series. A lookup must not load scipy."""
    term = total = 1.0
    divisor = shape
    while term > 1e-12 * total:
        divisor += 1
        term *= limit / divisor
        total += term
    return total * math.exp(shape * math.log(limit) - limit - math.lgamma(shape + 1))


def gamma_quantile(shape: float, chance: float) -> float:
    """For a chance of at most 0.9, which by Cantelli's inequality is within 3 deviations."""
    step = (shape + 3 * math.sqrt(shape)) / _STEPS
    return step * bisect_left(
        range(_STEPS), chance, lo=1, key=lambda steps: _gamma_below(shape, steps * step)
    )


def _wait(
    accrual: float, patients: Fraction, fixed: Fraction, variance: Fraction = Fraction(0)
) -> tuple[float, tuple[float, float]]:
    """The months until so many patients have come, and ``fixed`` months more; then their range.

    The wait for a given number is gamma. For a number that has a ``variance`` of its own, it is
    taken as the gamma with the right mean and variance.
    """
    spread = 1 + variance / patients
    low, high = (
        gamma_quantile(float(patients / spread), chance) * spread / accrual + fixed
        for chance in ((1 - RANGE) / 2, (1 + RANGE) / 2)
    )
    return float(patients) / accrual + fixed, (low, high)


def _look_times(inputs: Inputs, rule: AnyRule) -> list[tuple[Reason, int]]:
    return [
        (reason, patients)
        for reason, names in LOOK_FIELDS.items()
        for patients in patients_at(getattr(inputs, names.looks), rule.look_base(inputs))
    ]


def _pauses(inputs: Inputs, rule: AnyRule) -> dict[int, Fraction]:
    """The months of each pause, by its patients. Two looks that fall together share the longer."""
    months: dict[int, Fraction] = {}
    for reason, patients in _look_times(inputs, rule) if inputs.pause_at_looks else ():
        months[patients] = max(months.get(patients, Fraction(0)), follow_up_months(inputs, reason))
    return months


def _look_dates(inputs: Inputs, rule: AnyRule, accrual: float) -> list[LookDate]:
    enrol, sizes = rule.enrolment(inputs), rule.planned_sizes(inputs)
    lags, pauses = lags_of(inputs, enrol), _pauses(inputs, rule)
    evaluable = expected_size(1, inputs.dropout)
    dates = []
    for size in sorted(set(enrol)):
        arm, share = enrol.index(size), Fraction(size, sum(enrol))
        doses = tuple(dose for dose, own in enumerate(enrol, 1) if own == size)
        for reason, patients in _look_times(inputs, rule):
            if patients > sizes[arm]:  # the arm is not expected to get so far
                continue
            paused = sum(months for earlier, months in pauses.items() if earlier < patients)
            # With dropout, the number to enrol for so many evaluable is negative binomial.
            enrolled = min(patients / evaluable / share, Fraction(sum(enrol)))
            variance = patients * (1 - evaluable) / (evaluable * share) ** 2
            when = _wait(accrual, enrolled, paused + follow_up_months(inputs, reason), variance)
            by_then = min(patients + lags[arm].of(reason), sizes[arm])
            dates.append(LookDate(reason, patients, doses, *when, by_then))
    return sorted(dates, key=lambda date: date.months)


def calendar_of(inputs: Inputs, rule: AnyRule) -> Calendar | None:
    if (accrual := inputs.accrual) is None:
        return None
    enrolled = Fraction(sum(rule.enrolment(inputs)))
    paused = sum(_pauses(inputs, rule).values(), Fraction(0))
    follow_up = max(follow_up_months(inputs, reason) for reason in LOOK_FIELDS)
    return Calendar(
        *_wait(accrual, enrolled, paused),
        *_wait(accrual, enrolled, paused + follow_up),
        tuple(_look_dates(inputs, rule, accrual)),
    )


@caution
def slow_accrual(inputs: Inputs, rule: AnyRule) -> list[str]:
    enrolled = sum(rule.enrolment(inputs))
    if inputs.accrual is None or enrolled / inputs.accrual <= _MONTHS_IN_TEN_YEARS:
        return []
    return [
        f"`accrual` is {checks.shown(inputs.accrual)}, so {enrolled} patients would take "
        f"{enrolled / inputs.accrual / 12:.1f} years to enrol. It is the patients a month in the "
        "whole trial, at all sites and doses together."
    ]
