from fractions import Fraction

import pytest
from helpers import standard
from scipy.stats import binomtest

from merit_db.model.rules.protocol import Question
from merit_db.planning.dossier import moved_rates, planned_interval
from merit_db.planning.finding import compute


@pytest.mark.parametrize("patients", [1, 7, 46, 500])
def test_the_planned_interval_is_clopper_pearsons_and_widest_in_the_middle(patients):
    widths = {}
    for events in {0, 1, patients // 5, patients // 2, max(0, patients // 2 - 1), patients}:
        low, high = planned_interval(events, patients)
        assert (low, high) == pytest.approx(binomtest(events, patients).proportion_ci(), abs=1e-8)
        widths[events] = high - low
    assert max(widths.values()) == pytest.approx(widths[patients // 2])


def test_the_moved_rates_are_for_equal_arms_without_looks_or_dropout():
    rows = moved_rates(standard(dropout=0.1, rate_rule=True, tox_looks=(Fraction(1, 2),)))
    assert [x.rate for x in rows[:3]] == [0.35, 0.4, 0.45]
    for row in rows:
        assert row.n == compute(Question(standard(**{row.field: row.rate}))).n


def test_a_rate_that_cannot_move_is_told_from_one_that_needs_too_many_patients():
    rows = moved_rates(standard(tox_acceptable=0.05, tox_unacceptable=0.1, eff_acceptable=0.28))
    impossible = [(x.field, x.rate) for x in rows if not x.possible]
    assert impossible == [
        ("tox_unacceptable", 0.05),
        ("tox_acceptable", 0),
        ("tox_acceptable", 0.1),
    ]
    assert ("eff_acceptable", 0.23, True, None) in rows
