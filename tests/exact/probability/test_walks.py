"""The walks against enumeration, the paper's closed formulas and each other."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from helpers import oracle_procedure, random_inputs, standard
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from merit_db.exact.probability import stacks
from merit_db.exact.probability.equal_arms_walk import EqualArmsChances
from merit_db.exact.probability.stopping_counts import stopping_rules
from merit_db.exact.probability.tables import arm_table, chance_of_both
from merit_db.exact.probability.trial import GeneralChances, Trial
from merit_db.model.question.hypotheses import (
    alternatives,
    extreme_nulls,
    leading_nulls,
    least_favourable,
    nulls,
)
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.rule import Boundaries
from merit_db.model.values.pooling import POOLINGS
from merit_db.verification.oracles import enumerate_trials, patient_cells, summarise


@pytest.mark.parametrize("rho", [-0.999999, -0.9, -0.3, 0, 0.5, 0.75, 0.99, 0.999999])
def test_the_bivariate_normal_agrees_with_owens_t(rho):
    for toxicity in (1e-6, 0.05, 0.3, 0.301, 0.5, 0.97):
        for efficacy in (0.01, 0.3, 0.5, 0.7):
            expected = patient_cells(toxicity, efficacy, rho)[1, 1]
            assert chance_of_both(toxicity, efficacy, rho) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(("n", "rho"), [(1, 0.5), (37, -0.9), (200, 0.99), (500, 0.5)])
def test_an_arm_table_equals_adding_patients_one_at_a_time(n, rho):
    expected = np.zeros((n + 1, n + 1))
    expected[0, 0] = 1
    cells = patient_cells(0.2, 0.5, rho)
    for _ in range(n):
        expected = sum(chance * np.roll(expected, cell, (0, 1)) for cell, chance in cells.items())
    table = arm_table(n, 0.2, 0.5, rho)
    rows, columns = table.mass.shape
    expected[table.tox : table.tox + rows, table.eff : table.eff + columns] -= table.mass
    assert np.abs(expected).sum() < 1e-12


def assert_matches_enumeration(trial, boundaries):
    inputs, chances = trial.inputs, GeneralChances(trial, boundaries)
    plan = oracle_procedure(trial, boundaries)
    for h in nulls(inputs.doses) + alternatives(inputs.doses) + extreme_nulls(inputs.doses):
        outcomes = enumerate_trials(plan, h.rates(inputs), inputs.rho)
        any_dose, power1, power2 = summarise(outcomes, h.safe, h.futile)
        expected = {"alpha": any_dose} if h.is_null else {"power1": power1, "power2": power2}
        for measure, value in expected.items():
            assert chances.chance(measure, h) == pytest.approx(value, abs=1e-13), (measure, h)


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize("patients", [(6, 6), (4, 7), (3, 3, 3), (3, 2, 4), (2, 1, 2, 1), (1,) * 5])
def test_the_walk_agrees_with_enumeration(pooling, patients):
    inputs = standard(doses=len(patients), pooling=pooling)
    trial = Trial(inputs, patients, stopping_rules(inputs, 6))
    assert_matches_enumeration(trial, Boundaries(Fraction(1, 3), Fraction(1, 2)))


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize(("doses", "n", "eff_looks"), [(2, 7, (2, 5)), (3, 4, (2,))])
def test_the_monitored_walk_agrees_with_enumeration(pooling, doses, n, eff_looks):
    inputs = standard(
        doses=doses, pooling=pooling, tox_looks=(1, 3), eff_looks=eff_looks, tox_cutoff=0.9
    )
    trial = Trial.as_planned(inputs, n)
    assert len(trial.arms([(0.3, 0.3)] * doses)[0].endings) > 3
    assert_matches_enumeration(trial, Rule(n, 2, 2).boundaries)


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize(
    ("enrol", "looks"), [((4, 3), ()), ((5, 4), (2, 4)), ((2, 3, 2), (2,)), ((1, 2, 1, 1), ())]
)
def test_the_walk_with_dropout_agrees_with_enumeration(pooling, enrol, looks):
    """Arms this small often end at a look, or with nobody."""
    watched = {"tox_looks": looks, "eff_looks": looks, "tox_cutoff": 0.9, "eff_cutoff": 0.9}
    inputs = standard(doses=len(enrol), pooling=pooling, dropout=0.3, **watched)
    boundaries = Boundaries(Fraction(67, 200), Fraction(2, 5))
    assert_matches_enumeration(Trial.enrolling(inputs, enrol), boundaries)


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize(("patients", "evaluable"), [((6, 5), (4, 5)), ((3, 3, 3), (2, 3, 2))])
def test_the_walk_with_separate_denominators_agrees_with_enumeration(pooling, patients, evaluable):
    inputs = standard(doses=len(patients), pooling=pooling, tox_looks=(2,), eff_looks=(2,))
    trial = Trial(inputs, patients, stopping_rules(inputs, 6), evaluable=evaluable)
    assert_matches_enumeration(trial, Boundaries(Fraction(1, 3), Fraction(1, 2)))


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize(
    ("enrol", "dropout"), [((5, 5), 0), ((4, 2, 4), 0), ((3, 2, 3), 0.3), ((2, 1, 2, 2), 0)]
)
def test_the_walk_that_closes_higher_doses_agrees_with_enumeration(pooling, enrol, dropout):
    looks = {"tox_looks": (1, 3), "tox_stops": (1, 2), "eff_looks": (2,), "eff_stops": (0,)}
    inputs = standard(
        doses=len(enrol), pooling=pooling, dropout=dropout, stop_higher_doses=True, **looks
    )
    boundaries = Boundaries(Fraction(1, 3), Fraction(2, 5))
    assert_matches_enumeration(Trial.enrolling(inputs, enrol), boundaries)


@pytest.mark.parametrize("pooling", ["both", "efficacy"])
def test_the_walk_of_arms_in_several_stacks_agrees_with_enumeration(pooling, monkeypatch):
    monkeypatch.setattr(stacks, "_CELLS_IN_A_STACK", 30)
    looks = {"tox_looks": (1,), "tox_stops": (1,), "eff_looks": (2,), "eff_stops": (0,)}
    inputs = standard(doses=3, pooling=pooling, dropout=0.3, stop_higher_doses=True, **looks)
    trial = Trial.enrolling(inputs, (3, 3, 2))
    assert len(trial.arm(1, 0.2, 0.4).stacks) > 2
    assert_matches_enumeration(trial, Boundaries(Fraction(1, 3), Fraction(2, 5)))


@pytest.mark.parametrize(
    ("enrol", "dropout", "weeks", "pooling"),
    [
        ((6, 6), 0, (2, 8), "both"),
        ((6, 6), 0, (7, 1), "toxicity"),
        ((6, 3), 0.3, (4, 2), "both"),
        ((4, 2, 4), 0, (6, 2), "both"),
        ((2, 4, 1), 0.3, (2, 8), "efficacy"),
    ],
)
@pytest.mark.parametrize("closing", [False, True])
def test_the_walk_with_lags_agrees_with_enumeration(enrol, dropout, weeks, pooling, closing):
    """Readings come out of the looks' order, fall together, and come after an arm is full."""
    inputs = standard(
        tox_looks=(1, 3),
        tox_stops=(1, 2),
        eff_looks=(2,),
        eff_stops=(0,),
        accrual=4,
        tox_follow_up=weeks[0],
        eff_follow_up=weeks[1],
        doses=len(enrol),
        pooling=pooling,
        dropout=dropout,
        stop_higher_doses=closing,
    )
    trial = Trial.enrolling(inputs, enrol)
    assert any(map(any, trial.lags))
    assert_matches_enumeration(trial, Boundaries(Fraction(1, 3), Fraction(2, 5)))


@pytest.mark.parametrize("doses", [2, 4, 6])
def test_without_pooling_the_walk_gives_the_papers_closed_formulas(doses):
    n, m_t, m_e = 30, 9, 10
    inputs = standard(doses=doses, pooling="none")

    def admitted(toxicity, efficacy):
        cells = patient_cells(toxicity, efficacy, inputs.rho)
        return sum(
            binom.pmf(t, n, toxicity)
            * binom.pmf(np.arange(t + 1), t, cells[1, 1] / toxicity)
            @ binom.sf(m_e - 1 - np.arange(t + 1), n - t, cells[0, 1] / (1 - toxicity))
            for t in range(m_t + 1)
        )

    chances = GeneralChances(Trial.as_planned(inputs, n), Rule(n, m_t, m_e).boundaries)
    futile, both_bad, toxic, good = (
        1 - admitted(t, e) for t, e in ((0.2, 0.2), (0.4, 0.2), (0.4, 0.4), (0.2, 0.4))
    )
    for h in nulls(doses):
        expected = 1 - futile**h.safe * both_bad ** (h.futile - h.safe) * toxic ** (
            doses - h.futile
        )
        assert chances.chance("alpha", h) == pytest.approx(expected, abs=1e-12)
    for h in alternatives(doses):
        power2 = 1 - good ** (h.safe - h.futile)
        rightly = binom.cdf(m_e - 1, n, 0.2) ** h.futile * binom.sf(m_t, n, 0.4) ** (doses - h.safe)
        assert chances.chance("power2", h) == pytest.approx(power2, abs=1e-12)
        assert chances.chance("power1", h) == pytest.approx(power2 * rightly, abs=1e-12)


@st.composite
def rules(draw, inputs, n):
    """Boundaries between each endpoint's two rates, or anywhere."""
    low, high = int(n * inputs.tox_acceptable), int(n * inputs.tox_unacceptable)
    m_t = draw(st.integers(low, high) | st.integers(0, n))
    low, high = int(n * inputs.eff_unacceptable), int(n * inputs.eff_acceptable)
    return Rule(n, m_t, draw(st.integers(low, high) | st.integers(0, n)))


@settings(max_examples=60)
@given(random_inputs(doses=(2, 3, 4, 5, 6), poolings=("both",)), st.integers(1, 150), st.data())
def test_the_fast_walk_gives_the_global_figures_of_the_general_one(inputs, n, data):
    """This also tests that H0(s,s) and H1(j-1,j) hold the extremes."""
    rule = data.draw(rules(inputs, n))
    fast = EqualArmsChances(inputs, rule)
    general = GeneralChances(Trial.as_planned(inputs, n), rule.boundaries)
    for measure, extreme, few, every in (
        ("alpha", max, leading_nulls, nulls),
        ("power1", min, least_favourable, alternatives),
        ("power2", min, least_favourable, alternatives),
    ):
        figures = [fast.chance(measure, h) for h in few(inputs.doses)]
        expected = {h: general.chance(measure, h) for h in every(inputs.doses)}
        assert figures == pytest.approx([expected[h] for h in few(inputs.doses)], abs=1e-12)
        assert extreme(figures) == pytest.approx(extreme(expected.values()), abs=1e-12)


@settings(max_examples=40)
@given(random_inputs(doses=(3, 4, 5, 6), poolings=("both",)), st.integers(1, 60), st.data())
@pytest.mark.thorough
def test_the_fast_walk_equals_the_general_one_in_every_hypothesis(inputs, n, data):
    rule = data.draw(rules(inputs, n))
    fast = EqualArmsChances(inputs, rule)
    general = GeneralChances(Trial.as_planned(inputs, n), rule.boundaries)
    asked = [("alpha", h) for h in nulls(inputs.doses)]
    asked += product(("power1", "power2"), alternatives(inputs.doses))
    for question in asked:
        assert fast.chance(*question) == pytest.approx(general.chance(*question), abs=1e-12)
