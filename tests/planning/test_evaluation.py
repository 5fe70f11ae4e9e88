"""Scenario figures against enumeration and a patient-by-patient simulation."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from helpers import standard
from scipy.stats import beta

from merit_db import (
    InputError,
    NoDesignError,
    RateRule,
    Rule,
    Scenario,
    evaluate,
    find_design,
    neighbours,
    sensitivity,
)
from merit_db.exact.probability.characteristics import global_figures
from merit_db.exact.probability.trial import Trial
from merit_db.model.question.hypotheses import alternatives, nulls
from merit_db.model.values.pooling import POOLINGS
from merit_db.verification import oracles
from merit_db.verification.engine_checks import plan_of

THIRDS = (Fraction(1, 3), Fraction(2, 3))


def rates(result):
    return list(zip(result.toxicity, result.efficacy, strict=True))


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize("looks", [(), (2,)])
def test_own_scenarios_agree_with_enumeration(pooling, looks):
    inputs = standard(doses=3, pooling=pooling, tox_looks=looks, eff_looks=looks)
    own = [Scenario((0.3, 0.1, 0.5), (0.6, 0.2, 0.4)), Scenario((0, 1, 0.2), (1, 0.5, 0))]
    evaluation = evaluate(inputs, Rule(4, 2, 2), scenarios=own, true_rho=-0.6)
    for result in evaluation.scenarios[-2:]:
        expected = Counter()
        for outcome, chance in oracles.enumerate_trials(
            plan_of(evaluation), rates(result), -0.6
        ).items():
            expected[outcome.admitted] += chance
        found = dict(result.sets)
        for doses in {*expected, *found}:
            assert found.get(doses, 0) == pytest.approx(expected[doses], abs=1e-12)
        each = [sum(x for doses, x in expected.items() if dose in doses) for dose in (1, 2, 3)]
        assert result.admitted == pytest.approx(each, abs=1e-12)
        bad = sum(x for doses, x in expected.items() if {2, 3} & set(doses))
        assert result.toxic_or_futile_admitted == pytest.approx(bad, abs=1e-12)


@pytest.mark.parametrize(
    ("inputs", "rule"),
    [
        (standard(), Rule(46, 13, 14)),
        (standard(doses=6, rho=-0.5), Rule(20, 6, 6)),
        (standard(doses=3, tox_looks=THIRDS, eff_looks=THIRDS), Rule(35, 10, 11)),
        (standard(doses=4, tox_looks=("every 6",), stop_higher_doses=True), Rule(26, 8, 8)),
        (standard(doses=4, tox_looks=(8, 15), eff_looks=(11,), pooling="toxicity"), Rule(25, 7, 8)),
    ],
)
def test_exact_figures_agree_with_simulated_patients(inputs, rule):
    trials, evaluation = 10_000, evaluate(inputs, rule)
    pairs = list(
        zip(nulls(inputs.doses) + alternatives(inputs.doses), evaluation.scenarios, strict=True)
    )
    for seed, (h, result) in enumerate(pairs[:: len(pairs) // 5]):
        shares, sizes = oracles.simulate_trials(
            plan_of(evaluation), rates(result), inputs.rho, trials, seed
        )
        exact = (result.any_admitted, result.power1, result.power2)
        for ours, theirs in zip(exact, oracles.summarise(shares, h.safe, h.futile), strict=True):
            if ours is not None:
                assert abs(ours - theirs) < 4 * math.sqrt(ours * (1 - ours) / trials) + 2 / trials
        assert result.expected_patients == pytest.approx(sizes, abs=0.4)


@pytest.mark.parametrize("pooling", POOLINGS)
def test_no_ordered_null_exceeds_the_worst_case(pooling):
    draw, own = random.Random(1), []
    for futile in (0, 1, 2, 3) * 10:
        tox = [draw.random() ** 4 if dose < futile else 0.4 for dose in range(3)]
        eff = [0.2 if dose < futile else 1 - draw.random() ** 4 * 0.8 for dose in range(3)]
        own.append(Scenario(tuple(sorted(tox)), tuple(sorted(eff))))
    result = evaluate(standard(doses=3, pooling=pooling), Rule(26, 7, 9), scenarios=own)
    highest = max(x.any_admitted for x in result.scenarios if x.kind == "user")
    assert 0.9 * result.worst_case_alpha < highest <= result.worst_case_alpha + 1e-12


def test_stopping_counts_follow_the_beta_posterior():
    inputs = standard(tox_looks=(7, 20), eff_looks=(15,), tox_cutoff=0.9, prior=(1, 2))
    stopping = evaluate(inputs, Rule(30, 9, 9)).design.stopping
    for look in stopping.toxicity:
        below, at = (
            beta.sf(0.2, 1 + x, 2 + look.patients - x) for x in (look.count - 1, look.count)
        )
        assert below <= 0.9 < at
    count = stopping.futility[0].count
    assert beta.cdf(0.4, 2 + count, 16 - count) <= 0.95 < beta.cdf(0.4, 1 + count, 17 - count)


def test_a_look_that_cannot_stop_an_arm_is_marked():
    inputs = standard(eff_looks=(1, 9, 10), eff_cutoff=0.97)
    looks = evaluate(inputs, Rule(30, 9, 9)).design.stopping.futility
    assert [(x.count, x.can_stop) for x in looks] == [(None, False), (1, True), (1, False)]


def test_a_look_that_always_stops_admits_nothing():
    result = evaluate(standard(tox_looks=(1,), tox_cutoff=0.01), Rule(30, 9, 9))
    assert (result.design.alpha, result.design.power2) == (0, 0)
    assert result.scenarios[0].expected_total_patients == pytest.approx(2)


def test_fractional_looks_round_up_in_exact_arithmetic():
    stopping = evaluate(standard(tox_looks=("7%", "0.55")), Rule(100, 30, 30)).design.stopping
    assert [look.patients for look in stopping.toxicity] == [7, 55]


def test_early_stopping_that_caps_the_power_is_explained():
    with pytest.raises(NoDesignError, match=r"caps the power.*Stop less readily"):
        find_design(standard(tox_looks=(2,), eff_looks=(2,)))


def test_too_many_doses_and_looks_are_refused_at_once():
    inputs = standard(doses=6, tox_looks=(7, 19, 37, 61, 97), eff_looks=(11, 29, 53, 83, 101))
    with pytest.raises(InputError, match="too large to compute exactly"):
        find_design(inputs, n=200)
    with pytest.raises(InputError, match="too large to compute exactly"):
        evaluate(inputs, Rule(200, 60, 60))


def test_neighbours_show_the_saw_tooth():
    rows = neighbours(find_design(standard()))
    assert [row.n for row in rows] == list(range(43, 57))
    assert [row.n for row in rows if not row.design.meets_power] == [43, 44, 45, 48]


def test_sensitivity_equals_evaluating_at_each_rho():
    rows = sensitivity(evaluate(standard(rho=0.3), Rule(26, 7, 9)))
    assert [row.rho for row in rows] == [-0.5, -0.25, 0, 0.25, 0.3, 0.5, 0.75, 0.9]
    for row in rows:
        design = evaluate(standard(rho=row.rho), Rule(26, 7, 9)).design
        assert (row.alpha, row.power1) == pytest.approx((design.alpha, design.power1), abs=1e-12)


@pytest.mark.parametrize(("n", "dropout", "enrol"), [(21, 0.3, 30), (46, 0.1, 52), (46, 0, 46)])
def test_dropout(n, dropout, enrol):
    assert find_design(standard(dropout=dropout), n=n).enrol_per_arm == enrol


def test_a_design_with_figures_off_plan_says_so_on_its_own():
    found = evaluate(standard(), Rule(46, 13, 14), patients=(24, 29))
    assert found.design.to_dict()["notes"] == list(found.notes)
    assert "24 and 29 patients, where 46 each were planned" in found.design._repr_html_()
    assert evaluate(standard(), Rule(46, 13, 14)).design.notes == ()


def test_showing_a_design_again_searches_nothing(monkeypatch):
    design = find_design(standard(alpha=0.3, power=0.6, rate_rule=True, tox_looks=(8,)))
    first = design.to_dict()
    monkeypatch.setattr("merit_db.planning.live_search.search", None)
    assert design.to_dict() == first
    assert first["without_looks"]["enrol"]


@pytest.mark.parametrize("rho", [-0.5, 0.5])
def test_ruling_hypotheses_out_by_rough_walks_loses_none_that_decides(rho):
    looks = {"tox_looks": (4,), "tox_stops": (3,), "eff_looks": (5,), "eff_stops": (0,)}
    inputs = standard(doses=3, dropout=0.2, rate_rule=True, rho=rho, **looks)
    rule = RateRule((11, 9, 9), 0.3, 0.3)
    walked = evaluate(inputs, rule).design  # it walks every hypothesis in full
    found = global_figures(Trial.as_stated(inputs, rule), rule.boundaries)
    assert found == pytest.approx((walked.alpha, walked.power1, walked.power2), abs=1e-12)
