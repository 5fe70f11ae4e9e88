"""The trial as it is run, against values computed by a separate program (helpers.AS_RUN)."""

from fractions import Fraction

import pytest
from helpers import AS_RUN, as_options, run_json


def cases(*groups):
    return [
        pytest.param(x, id=f"{name}-{i}") for name in groups for i, x in enumerate(AS_RUN[name])
    ]


@pytest.mark.parametrize(
    "case", cases("dropout", "rate_rule", "off_plan", "own_stops", "stop_higher_doses")
)
def test_the_figures_of_a_given_design(case):
    result = run_json("evaluate", *as_options(case["inputs"]))
    for name, expected in case["expected"].items():
        assert result[name] == pytest.approx(expected, abs=1e-8), name


@pytest.mark.parametrize("case", cases("rate_rule_search"))
def test_the_smallest_rate_rule(case):
    result = run_json("design", *as_options(case["inputs"]))
    for name, expected in case["to_match_or_beat"].items():
        found = float(Fraction(result[name])) if name.endswith("boundary") else result[name]
        assert found == pytest.approx(expected, abs=1e-8), name


@pytest.mark.parametrize("case", cases("ranking"))
def test_the_chance_of_being_ranked_first(case):
    scenario = run_json("evaluate", *as_options(case["inputs"]))["scenarios"][-1]
    assert scenario["ranked_first"] == pytest.approx(case["expected"]["ranked_first"], abs=1e-8)


@pytest.mark.parametrize("case", cases("tuned_looks"))
def test_tuned_looks(case):
    result = run_json("design", *as_options(case["inputs"]))
    for name, expected in case["to_match_or_beat"].items():
        assert (result["inputs"] | result)[name] == pytest.approx(expected, abs=1e-8), name
