"""Accrual that runs on through a look, against values computed by a separate program."""

import pytest
from helpers import TIME_AND_CHOICE, as_options, run_json


@pytest.mark.parametrize("case", TIME_AND_CHOICE["accrual"])
def test_the_figures_of_the_trial_as_it_runs(case):
    result = run_json("evaluate", *as_options(case["inputs"]))
    for name, expected in case["expected"].items():
        assert result[name] == pytest.approx(expected, abs=1e-8), name
