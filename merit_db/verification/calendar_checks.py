"""The calendar and the expected sizes, against trials that are simulated in time."""

from dataclasses import replace

import numpy as np

from merit_db.model.question.inputs import STANDARD
from merit_db.model.question.lags import follow_up_weeks
from merit_db.model.results.calendar import RANGE
from merit_db.model.results.evaluation import Evaluation
from merit_db.model.results.verification import Finding
from merit_db.model.rules.count_rule import Rule
from merit_db.planning.evaluation import evaluate
from merit_db.verification.calendar_oracle import Floats, Pace, simulate_calendar
from merit_db.verification.engine_checks import plan_of

_TRIALS = 4000
# A block's patients come in any order, which moves a month by about one patient's wait.
MONTHS, PATIENTS = 0.3, 1


def _gaps(simulated: Floats, months: float, limits: tuple[float, float]) -> list[float]:
    low, high = np.nanquantile(simulated, [(1 - RANGE) / 2, (1 + RANGE) / 2])
    return [abs(np.nanmean(simulated) - months), abs(low - limits[0]), abs(high - limits[1])]


def largest_gaps(case: Evaluation, trials: int = _TRIALS) -> tuple[float, float]:
    """In months, and in an arm's expected patients under each hypothesis."""
    inputs, calendar = case.design.inputs, case.design.calendar
    if calendar is None or inputs.accrual is None:
        raise ValueError("the design has no accrual")
    weeks = follow_up_weeks(inputs, "toxicity"), follow_up_weeks(inputs, "futility")
    pace = Pace(inputs.accrual, *weeks, inputs.pause_at_looks)
    patients = []
    for seed, result in enumerate(case.scenarios):
        rates = list(zip(result.toxicity, result.efficacy, strict=True))
        found = simulate_calendar(plan_of(case), pace, rates, inputs.rho, trials, seed)
        patients += list(abs(found.sizes.mean(axis=1) - result.expected_patients))
    months = _gaps(found.months_to_enrol, calendar.months_to_enrol, calendar.months_to_enrol_range)
    months += _gaps(found.months_to_final, calendar.months_to_final, calendar.months_to_final_range)
    for look in calendar.looks:
        readings = [found.readings[look.endpoint, look.patients, dose - 1] for dose in look.doses]
        months += _gaps(np.concatenate(readings), look.months, look.months_range)
    return max(months), max(patients)


def simulated_accrual() -> Finding:
    running = replace(
        STANDARD,
        tox_looks=(25,),
        tox_stops=(11,),
        eff_looks=(25,),
        eff_stops=(4,),
        accrual=6,
        tox_follow_up=6,
        eff_follow_up=18,
    )
    plans = running, replace(running, pause_at_looks=True)
    months, patients = np.max([largest_gaps(evaluate(x, Rule(46, 13, 14))) for x in plans], axis=0)
    return Finding(
        bool(months <= MONTHS and patients <= PATIENTS),
        f"the same months and sizes, in {_TRIALS:,} trials for each scenario",
        f"largest differences {months:.2f} months and {patients:.2f} patients",
        f"{MONTHS} months and {PATIENTS} patient",
    )
