from fractions import Fraction

import pytest
from helpers import standard
from scipy.stats import binom, binomtest

from merit_db import Labels, RateRule, evaluate, find_design
from merit_db.model.rules.protocol import Question
from merit_db.planning.dossier import (
    chance_of_seeing,
    compile_dossier,
    moved_rates,
    planned_interval,
    widest_interval,
)
from merit_db.planning.finding import compute
from merit_db.report.content.documents import appendix, statistics_section


@pytest.mark.parametrize("patients", [1, 7, 46, 500])
def test_the_planned_interval_is_clopper_pearsons_and_widest_in_the_middle(patients):
    widths = {}
    for events in {0, 1, patients // 5, patients // 2, max(0, patients // 2 - 1), patients}:
        low, high = planned_interval(events, patients)
        assert (low, high) == pytest.approx(binomtest(events, patients).proportion_ci(), abs=1e-8)
        widths[events] = high - low
    assert max(widths.values()) == pytest.approx(widths[patients // 2])
    assert widest_interval(patients) == pytest.approx(max(widths.values()))


@pytest.mark.parametrize("patients", [1, 46, 500])
@pytest.mark.parametrize("incidence", [0.05, 0.1])
def test_the_chance_of_seeing_an_event_is_the_binomial_tail(incidence, patients):
    assert chance_of_seeing(incidence, patients) == pytest.approx(binom.sf(0, patients, incidence))


def test_with_dropout_a_count_rules_range_is_that_of_its_rates_over_all_sizes():
    design = find_design(standard(dropout=0.1, alpha=0.3, power=0.6))
    rows = compile_dossier(design, with_neighbours=False).as_run_by_rho
    assert [row.rho for row in rows] == [0, 0.25, 0.5, 0.75]
    rates = RateRule(design.enrol, design.tox_boundary, design.eff_boundary)
    for row in rows:
        same = evaluate(standard(dropout=0.1, rate_rule=True, rho=row.rho), rates).design
        assert (row.alpha, row.power1) == pytest.approx((same.alpha, same.power1))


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


def test_a_word_document_of_a_design_that_meets_its_targets_needs_no_other_search(monkeypatch):
    design = find_design(standard(alpha=0.3, power=0.6, tox_looks=(8,)))
    asked = []
    monkeypatch.setattr("merit_db.planning.dossier.without_looks", lambda *x: asked.append(x))
    dossier = compile_dossier(design, with_neighbours=False)
    statistics_section(dossier, Labels(), "a.docx", "a4")
    assert not asked
    appendix(dossier, Labels(), "a.xlsx")
    assert asked
