"""Trials simulated on the calendar. Like ``oracles``, this imports nothing from the engine.

Patients arrive as a Poisson process and are assigned in permuted blocks. There is no lag here: a
look is read when its last patient has been followed up, and the arm has whoever came by then. The
places of an arm that has stopped or paused stay empty, so the other arms fill no faster.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from merit_db.verification.oracles import Procedure, Rates

Floats = NDArray[np.float64]

_WEEKS_IN_A_MONTH = 30.4375 / 7


class Pace(NamedTuple):
    accrual: float
    tox_weeks: float
    eff_weeks: float
    pauses: bool = False


class Simulated(NamedTuple):
    """The last axis is the trial. The months are those of a trial in which no arm stops.

    ``readings`` has each look's month by endpoint, patients and arm; NaN if it is not reached.
    """

    sizes: Floats  # each arm's evaluable patients at its end
    months_to_enrol: Floats
    months_to_final: Floats
    readings: Mapping[tuple[str, int, int], Floats]


def _arrivals(
    procedure: Procedure, accrual: float, trials: int, random: np.random.Generator
) -> list[Floats]:
    """For each arm, the months at which its patients come. Axes: trial, patient."""
    enrol = procedure.patients
    blocks = math.gcd(*enrol)
    block = np.repeat(np.arange(len(enrol)), [size // blocks for size in enrol])
    arms = random.permuted(np.tile(block, (trials, blocks, 1)), axis=2).reshape(trials, -1)
    months = random.exponential(1 / accrual, arms.shape).cumsum(axis=1)
    return [months[arms == arm].reshape(trials, size) for arm, size in enumerate(enrol)]


class _Arm:
    """Arrays have the axes trial and enrolled patient."""

    def __init__(
        self, procedure: Procedure, pace: Pace, starts: Floats, random: np.random.Generator
    ) -> None:
        self.starts, self.waits = starts, {"toxicity": pace.tox_weeks, "futility": pace.eff_weeks}
        self.is_evaluable = random.random(starts.shape) >= procedure.dropout
        self.so_far = self.is_evaluable.cumsum(axis=1)
        self.stops = {"toxicity": procedure.stop_toxicities, "futility": procedure.stop_responses}
        for look in sorted(
            {k for stops in self.stops.values() for k in stops} if pace.pauses else ()
        ):
            weeks = max(self.waits[name] for name, stops in self.stops.items() if look in stops)
            is_later = self.so_far - self.is_evaluable >= look
            self.starts = self.starts + is_later * weeks / _WEEKS_IN_A_MONTH

    def reading(self, endpoint: str, look: int) -> Floats:
        start = np.where(self.so_far >= look, self.starts, np.nan)
        months: Floats = np.fmin.reduce(start, axis=1) + self.waits[endpoint] / _WEEKS_IN_A_MONTH
        return months

    def among_first(self, look: int, events: NDArray[np.bool_]) -> NDArray[np.int64]:
        count: NDArray[np.int64] = (events & self.is_evaluable & (self.so_far <= look)).sum(axis=1)
        return count


def simulate_calendar(
    procedure: Procedure, pace: Pace, rates: Rates, rho: float, trials: int, seed: int
) -> Simulated:
    random = np.random.default_rng(seed)
    starts = _arrivals(procedure, pace.accrual, trials, random)
    arms = [_Arm(procedure, pace, own, random) for own in starts]
    sizes, readings, closed_at = [], {}, np.full(trials, np.inf)
    for number, (arm, (toxicity, efficacy)) in enumerate(zip(arms, rates, strict=True)):
        first, noise = random.standard_normal((2, *arm.starts.shape))
        toxic = first <= ndtri(toxicity)
        responds = rho * first + (1 - rho**2) ** 0.5 * noise <= ndtri(efficacy)
        ends = {}
        for endpoint, stops in arm.stops.items():
            ends[endpoint] = np.full(trials, np.inf)
            for look, count in stops.items():
                month = readings[endpoint, look, number] = arm.reading(endpoint, look)
                crosses = arm.among_first(look, responds) <= count
                if endpoint == "toxicity":
                    crosses = arm.among_first(look, toxic) >= count
                ends[endpoint] = np.fmin(ends[endpoint], np.where(crosses, month, np.inf))
        end = np.minimum.reduce([closed_at, *ends.values()])
        sizes.append((arm.is_evaluable & (arm.starts <= end[:, None])).sum(axis=1))
        if procedure.closes_higher:
            closed_at = np.where(ends["toxicity"] == end, end, closed_at)
    enrolled = np.max([arm.starts[:, -1] for arm in arms], axis=0)
    final = enrolled + max(pace.tox_weeks, pace.eff_weeks) / _WEEKS_IN_A_MONTH
    return Simulated(np.array(sizes, dtype=float), enrolled, final, readings)
