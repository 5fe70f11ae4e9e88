"""Accrual that runs on through a look, against values computed by a separate program."""

import pytest
from helpers import TIME_AND_CHOICE, as_options, run_json, standard
from scipy.stats import gamma

from merit_db import Inputs, RateRule, Rule, evaluate
from merit_db.model.question.lags import lags_of
from merit_db.model.results.calendar import gamma_quantile
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import answer
from merit_db.verification.calendar_checks import MONTHS, PATIENTS, largest_gaps


@pytest.mark.parametrize("case", TIME_AND_CHOICE["accrual"])
def test_the_figures_of_the_trial_as_it_runs(case):
    result = run_json("evaluate", *as_options(case["inputs"]))
    for name, expected in case["expected"].items():
        assert result[name] == pytest.approx(expected, abs=1e-8), name


@pytest.mark.parametrize("case", TIME_AND_CHOICE["tuned_with_accrual"])
def test_tuning_allows_for_the_lags(case):
    found = answer(Question(Inputs(**case["inputs"]))).to_dict()
    for name, expected in case["to_match_or_beat"].items():
        assert (found["inputs"] | found)[name] == pytest.approx(expected, abs=1e-8), name


PACE = {"accrual": 6, "tox_follow_up": 6, "eff_follow_up": 18}
LOOK = {"tox_looks": (25,), "tox_stops": (11,), "eff_looks": (25,), "eff_stops": (4,)}
APART = {"tox_looks": (10, 20), "tox_stops": (6, 10), "eff_looks": (15,), "eff_stops": (2,)}
RULE = Rule(46, 13, 14)


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({}, RULE),
        (LOOK | {"accrual": 10, "tox_follow_up": 9}, RULE),
        (APART | {"pause_at_looks": True}, RULE),
        (APART | {"doses": 3, "accrual": 9, "stop_higher_doses": True}, Rule(30, 9, 9)),
        (APART | {"dropout": 0.15}, RateRule((60, 30), "29%", "30%")),
    ],
)
def test_simulated_arrivals_in_permuted_blocks_agree_on_months_and_sizes(changes, rule):
    months, patients = largest_gaps(evaluate(standard(**PACE | changes), rule), trials=3000)
    assert months <= MONTHS
    assert patients <= PATIENTS


@pytest.mark.parametrize("shape", [0.3, 1, 2, 37.5, 92, 30_000])
def test_the_ranges_agree_with_scipy(shape):
    for chance in (0.1, 0.9):
        assert gamma_quantile(shape, chance) == pytest.approx(
            gamma.ppf(chance, shape), rel=1e-6, abs=1e-6
        )


@pytest.mark.parametrize(
    ("changes", "enrol", "expected"),
    [
        ({}, (), [(4, 12), (4, 12)]),
        ({"pause_at_looks": True}, (), [(0, 0), (0, 0)]),
        ({"dropout": 0.25}, (2, 1), [(4, 12), (2, 6)]),
        ({"accrual": 7.609375, "tox_follow_up": 4}, (), [(4, 16), (4, 16)]),  # 3.5 and 15.75
    ],
)
def test_a_lag_is_the_evaluable_patients_who_join_an_arm_meanwhile(changes, enrol, expected):
    assert list(lags_of(standard(**PACE | LOOK | changes), enrol)) == expected
