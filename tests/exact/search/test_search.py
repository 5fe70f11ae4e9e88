"""The pruned searches against trying every pair, and the bounds against the walk."""

from dataclasses import replace
from fractions import Fraction
from itertools import chain, product, zip_longest
from math import ceil, floor

import pytest
from helpers import random_inputs, standard
from hypothesis import given, settings
from hypothesis import strategies as st

from merit_db.exact.probability.trial import GeneralChances, Trial
from merit_db.exact.search import designs, rate_rules
from merit_db.exact.search.bounds import Target
from merit_db.exact.search.candidates import Hints
from merit_db.exact.search.end_dose_bounds import end_dose_bounds
from merit_db.exact.search.endpoint_terms import endpoints
from merit_db.exact.search.own_counts import Rates, Windows
from merit_db.exact.search.screen import Screen
from merit_db.exact.search.windows import EndpointTerms, Limits
from merit_db.model.question.hypotheses import alternatives, extreme_nulls, nulls
from merit_db.model.question.inputs import looks_fit
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.rule import Boundaries
from merit_db.model.values.stopping import StoppingRules

TIE = 1e-10


def unpruned_best(trial, least_power, shares=None):
    inputs = trial.inputs
    every_null = nulls(inputs.doses) + (extreme_nulls(inputs.doses) if inputs.strict_alpha else [])
    shares = shares or {Fraction(k, n) for n in trial.patients for k in range(n + 1)}
    feasible = []
    for pair in product(shares, shares):
        chances = GeneralChances(trial, Boundaries(*pair))
        # Every pair is walked, but only until one exact figure shows that it cannot be the best.
        measure, every = f"power{inputs.power_type}", alternatives(inputs.doses)
        needed = max([least_power, *(x[0] for x in feasible)]) - TIE
        too_weak = (chances.chance(measure, h) < needed for h in every)
        too_lenient = (chances.chance("alpha", h) > inputs.alpha + TIE for h in every_null)
        if not any(chain.from_iterable(zip_longest(too_weak, too_lenient))):
            alpha = max(chances.chance("alpha", h) for h in every_null)
            feasible.append((min(chances.chance(measure, h) for h in every), alpha, pair))
    feasible = [x for x in feasible if x[0] >= max(feasible)[0] - TIE]
    feasible = [x for x in feasible if x[1] <= min(y[1] for y in feasible) + TIE]
    return min((x[2] for x in feasible), key=lambda pair: (pair[0], -pair[1]), default=None)


def assert_optimal(inputs, largest_n):
    found = designs.optimal(inputs, largest_n)
    for n in range(1, largest_n + 1):
        if not looks_fit(inputs, n):
            continue
        if expected := unpruned_best(Trial.as_planned(inputs, n), inputs.power):
            assert (found.rule.n, found.rule.boundaries) == (n, expected)
            return
    assert found is None or found.rule.n > largest_n


@settings(max_examples=25)
@given(random_inputs(gaps=(35, 60)))
def test_the_search_equals_an_unpruned_one(inputs):
    assert_optimal(inputs, 12)


@settings(max_examples=12)
@given(random_inputs(doses=(2, 3), gaps=(40, 60), monitored=True))
def test_the_monitored_search_equals_an_unpruned_one(inputs):
    assert_optimal(inputs, 9)


@settings(max_examples=25)
@given(random_inputs(doses=(2, 3)) | random_inputs((2,), monitored=True), st.integers(4, 14))
def test_a_fixed_n_equals_an_unpruned_search(inputs, n):
    found = designs.best_at(inputs, n, Hints())
    assert (found and found.rule.boundaries) == unpruned_best(Trial.as_planned(inputs, n), 0)


@pytest.mark.parametrize("power_type", [1, 2])
def test_ties_in_saturated_power_follow_the_tie_break(power_type):
    rates = {"tox_acceptable": 0.01, "tox_unacceptable": 0.97, "eff_acceptable": 0.6}
    inputs = standard(**rates, power_type=power_type)
    expected = unpruned_best(Trial.as_planned(inputs, 30), 0)
    assert designs.best_at(inputs, 30, Hints()).rule.boundaries == expected


@settings(max_examples=15)
@given(random_inputs(doses=(2, 3), gaps=(25, 50)), st.data())
def test_recalibration_equals_an_unpruned_search(inputs, data):
    patients = tuple(data.draw(st.integers(3, 8)) for _ in range(inputs.doses))
    trial = Trial(inputs, patients, StoppingRules())
    assert designs.recalibrated(trial) == unpruned_best(trial, 0)


def distinct_half_points(enrol):
    """The strictest toxicity and response boundaries among those that give the same verdicts."""
    shares = {Fraction(k, n) for n in range(1, sum(enrol) + 1) for k in range(n + 1)}
    return {Fraction(whole(200 * share), 200) for share in shares for whole in (ceil, floor)}


@settings(max_examples=3)
@given(random_inputs((2,), gaps=(55, 62)), st.sampled_from([(1, 1), (2, 1)]), st.booleans())
def test_the_rate_rule_search_equals_an_unpruned_one(inputs, ratio, has_a_look):
    inputs = replace(inputs, dropout=0.15, rate_rule=True, tox_looks=(2,) if has_a_look else ())
    enrolments = [x for x in rate_rules.multiples(ratio) if sum(x) <= 6]
    found = rate_rules.optimal(inputs, enrolments)
    for enrol in enrolments:
        if not rate_rules.has_room_for_looks(inputs, enrol):
            continue
        trial, shares = Trial.enrolling(inputs, enrol), distinct_half_points(enrol)
        if expected := unpruned_best(trial, inputs.power, shares):
            assert (found.rule.enrol, found.rule.boundaries) == (enrol, expected)
            return
    assert found is None


def assert_bounds_hold(bounds, pair, chances, slack=0):
    for measure, bound in bounds.items():
        for index, hypothesis in enumerate(bound.hypotheses):
            exact = chances.chance(measure, hypothesis)
            low, high = bound.low[index][pair], bound.high[index][pair]
            assert low - slack <= exact <= high + slack, (measure, hypothesis)


@settings(max_examples=60)
@given(random_inputs(doses=(2, 3, 4, 5, 6), gaps=(5, 30)), st.integers(1, 160), st.data())
def test_the_screen_brackets_the_exact_figures(inputs, n, data):
    windows, terms = [], []
    for endpoint in endpoints(inputs):
        block = EndpointTerms(endpoint, Limits(0.02, 0.999), block_size=1).block(n)
        windows.append(block.window(n, Limits(0.02, 0.999)))
        terms.append(block.terms(n, windows[-1]))
    screen = Screen(inputs)
    bounds = screen.unpooled(n, *windows) if inputs.pooling == "none" else screen.expanded(*terms)
    i, j = (data.draw(st.integers(0, len(window) - 1)) for window in windows)
    rule = Rule(n, windows[0][i], n - windows[1][j])
    assert_bounds_hold(bounds, (i, j), GeneralChances(Trial.as_planned(inputs, n), rule.boundaries))


@settings(max_examples=40)
@given(random_inputs(monitored=True), st.integers(6, 40), st.data())
def test_the_bounds_hold_with_monitoring(inputs, n, data):
    trial = Trial.as_planned(inputs, n)
    bounds = end_dose_bounds(
        trial, Windows.both(Rates.shares(n)), Target(1, 0, inputs.power_type)
    ).bounds
    i = data.draw(st.integers(int(n * inputs.tox_acceptable), int(n * inputs.tox_unacceptable)))
    m_e = data.draw(st.integers(int(n * inputs.eff_unacceptable), int(n * inputs.eff_acceptable)))
    assert_bounds_hold(bounds, (i, n - m_e), GeneralChances(trial, Rule(n, i, m_e).boundaries))


@settings(max_examples=25)
@given(random_inputs(doses=(2, 3)), st.sampled_from([0, 0.1, 0.3]), st.booleans(), st.data())
def test_the_bounds_hold_with_dropout_and_unequal_arms(inputs, dropout, has_looks, data):
    looks = (4,) if has_looks else ()
    inputs = replace(inputs, dropout=dropout, tox_looks=looks, eff_looks=looks)
    if has_looks and data.draw(st.booleans()):
        inputs = replace(inputs, tox_looks=(2, 4), tox_cutoff=0.8, stop_higher_doses=True)
    if has_looks and data.draw(st.booleans()):
        inputs = replace(
            inputs, accrual=6, tox_follow_up=data.draw(st.integers(1, 9)), eff_follow_up=5
        )
    trial = Trial.enrolling(
        inputs, tuple(data.draw(st.integers(5, 22)) for _ in range(inputs.doses))
    )
    bounds = end_dose_bounds(
        trial, Windows.both(Rates.shares(20)), Target(1, 0, inputs.power_type)
    ).bounds
    i, j = data.draw(st.integers(2, 10)), data.draw(st.integers(2, 10))
    chances = GeneralChances(trial, Boundaries(Fraction(i, 20), Fraction(j, 20)))
    assert_bounds_hold(bounds, (i, 20 - j), chances, slack=TIE)


def test_one_pass_for_many_targets_equals_a_search_for_each():
    """A single target also narrows its windows, which a shared pass does not."""
    targets = [Target(*x) for x in product((0.05, 0.3), (0.6, 0.9), (1, 2))]
    rates = {"tox_acceptable": 0.05, "tox_unacceptable": 0.3, "eff_acceptable": 0.3, "doses": 3}
    together = designs.optimal_for_targets(standard(**rates), targets)
    for target in targets:
        assert designs.optimal(standard(**rates, **target._asdict())) == together[target]
