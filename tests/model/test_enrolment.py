import pytest
from helpers import standard

from merit_db import Design, RateRule, evaluate


def design(n, dropout):
    figures = {"alpha": 0.1, "power1": 0.8, "power2": 0.9}
    return Design(inputs=standard(dropout=dropout), n=n, m_t=0, m_e=0, **figures)


def test_a_count_rule_enrols_the_fewest_of_whom_n_are_expected_to_be_evaluable():
    for percent in range(60):
        for n in range(1, 101):
            enrol = design(n, percent / 100).enrol_per_arm
            assert (enrol - 1) * (100 - percent) < 100 * n <= enrol * (100 - percent)


@pytest.mark.parametrize(("enrol", "look"), [(20, 9), (21, 10), (19, 9)])
def test_under_a_rate_rule_half_an_arm_is_of_the_expected_patients_rounded_up(enrol, look):
    inputs = standard(dropout=0.1, tox_looks=("1/2",))
    stopping = evaluate(inputs, RateRule((enrol, enrol), 0.3, 0.3)).design.stopping
    assert stopping.toxicity[0].patients == look


@pytest.mark.parametrize(("enrol", "expected"), [(15, 14), (16, 14), (5, 5), (6, 5)])
def test_the_patients_expected_under_a_rate_rule_are_rounded_to_the_nearest(enrol, expected):
    stopping = evaluate(standard(dropout=0.1), RateRule((enrol, enrol), 0.3, 0.3)).design.stopping
    assert stopping.sizes == (expected, expected)
