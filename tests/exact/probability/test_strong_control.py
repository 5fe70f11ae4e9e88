"""The worst-case type I error bounds the chance of admitting a bad dose beside better ones."""

import random

import pytest
from helpers import standard

from merit_db import Rule, Scenario, evaluate
from merit_db.model.values.pooling import POOLINGS

# Ideal, good, in between, on the unacceptable rate, and beyond it. The bound is tightest at the
# ideal and the unacceptable rates, so they come up most.
TOXICITY = (0, 0, 0, 0.1, 0.2, 0.3, 0.39, 0.4, 0.4, 0.4, 0.6)
EFFICACY = (1, 1, 1, 0.6, 0.4, 0.3, 0.21, 0.2, 0.2, 0.2, 0.05)


def assert_strong_control(draw, pooling, doses, equal_arms):
    inputs = standard(doses=doses, pooling=pooling, rho=draw.choice([-0.9, 0, 0.5, 0.9]))
    n = draw.randint(4, 30)
    rule = Rule(n, draw.randint(n // 6, n // 3), draw.randint(n // 4, n // 2))
    patients = None if equal_arms else [draw.randint(2, 30) for _ in range(doses)]
    scenarios = [
        Scenario(*(sorted(draw.choices(rates, k=doses)) for rates in (TOXICITY, EFFICACY)))
        for _ in range(15)
    ]
    if doses > 2:
        between = doses - 2
        scenarios.append(Scenario([0, *[0] * between, 0.4], [0.2, *[1] * between, 1]))
    result = evaluate(inputs, rule, scenarios=scenarios, patients=patients)
    for scenario in result.scenarios[-len(scenarios) :]:
        assert scenario.toxic_or_futile_admitted <= result.worst_case_alpha + 1e-12, scenario


@pytest.mark.parametrize("pooling", POOLINGS)
def test_it_holds_with_equal_arms(pooling):
    draw = random.Random(1)
    for doses in (2, 3, 4, 5) * 3:
        assert_strong_control(draw, pooling, doses, equal_arms=True)


@pytest.mark.parametrize("pooling", POOLINGS)
def test_it_holds_with_unequal_arms_if_there_are_two_or_an_endpoint_is_not_pooled(pooling):
    draw = random.Random(2)
    for doses in (2,) * 9 if pooling == "both" else (2, 3, 4) * 3:
        assert_strong_control(draw, pooling, doses, equal_arms=False)


def test_three_unequal_arms_with_both_endpoints_pooled_can_break_it():
    """The example in docs/method.md."""
    ideal_between = Scenario((0, 0, 0.4), (0.2, 1, 1))
    result = evaluate(
        standard(doses=3), Rule(46, 13, 14), patients=(39, 53, 39), scenarios=[ideal_between]
    )
    assert round(result.worst_case_alpha, 3) == 0.117
    assert round(result.scenarios[-1].toxic_or_futile_admitted, 3) == 0.156
