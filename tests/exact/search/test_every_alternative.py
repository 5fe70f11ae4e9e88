"""Power I is the least over every alternative: each is either proven harmless or walked."""

from dataclasses import replace

import pytest
from helpers import random_inputs, standard
from hypothesis import given, settings
from hypothesis import strategies as st

from merit_db.exact.probability.characteristics import global_figures
from merit_db.exact.probability.equal_arms_walk import EqualArmsChances
from merit_db.exact.probability.trial import GeneralChances, Trial
from merit_db.exact.search import designs
from merit_db.exact.search.candidates import Hints
from merit_db.model.question.hypotheses import Hypothesis, alternatives, unproven_alternatives
from merit_db.model.rules.count_rule import Rule

FOUR_DOSES = standard(doses=4)
H1_1_3 = Hypothesis(safe=3, futile=1)


@settings(max_examples=60)
@given(random_inputs(doses=(2, 3, 4, 5)), st.integers(1, 20), st.data())
def test_an_alternative_that_is_not_walked_has_the_power_that_the_proof_gives(inputs, n, data):
    rule = Rule(n, data.draw(st.integers(0, n)), data.draw(st.integers(0, n)))
    chances = GeneralChances(Trial.as_planned(inputs, n), rule.boundaries)
    for h in set(alternatives(inputs.doses)) - set(unproven_alternatives(inputs)):
        if h.futile == 0 or inputs.pooling in ("toxicity", "none"):
            lone_good = h.safe
        elif h.safe == inputs.doses or inputs.pooling == "efficacy":
            lone_good = h.futile + 1
        else:
            assert h.safe - h.futile == 1
            continue
        harder = Hypothesis(lone_good, lone_good - 1)
        assert chances.chance("power1", h) >= chances.chance("power1", harder) - 1e-12


@pytest.fixture
def plant(monkeypatch):
    """No real counter-example is known, so give H1(1,3) a low power I under chosen rules."""

    def plant(power, applies):
        class Planted(EqualArmsChances):
            def chance(self, measure, hypothesis):
                if (measure, hypothesis) == ("power1", H1_1_3) and applies(self._rule):
                    return power
                return super().chance(measure, hypothesis)

        monkeypatch.setattr(designs, "EqualArmsChances", Planted)

    return plant


def test_the_search_goes_on_to_the_next_n_that_holds_in_every_alternative(plant):
    first = designs.optimal(FOUR_DOSES).rule.n
    later = (designs.best_at(FOUR_DOSES, n, Hints()) for n in range(first + 1, first + 10))
    expected = next(x for x in later if x.figures.power1 >= FOUR_DOSES.power)
    plant(0.79, lambda rule: rule.n == first)
    assert designs.optimal(FOUR_DOSES) == expected
    target = designs.target_of(FOUR_DOSES)
    shared = designs.optimal_for_targets(FOUR_DOSES, [target, target._replace(alpha=0.2)])
    assert shared[target] == expected


def test_a_fixed_n_takes_the_next_best_pair(plant):
    n = 20
    inputs = replace(FOUR_DOSES, alpha=0.3)
    best, trial = designs.best_at(inputs, n, Hints()).rule, Trial.as_planned(inputs, n)
    others = [Rule(n, m_t, m_e) for m_t in range(3, 9) for m_e in range(4, 10)]
    figures = {x: global_figures(trial, x.boundaries) for x in others if x != best}
    expected = max(x.power1 for x in figures.values() if x.alpha <= inputs.alpha)
    plant(0.01, lambda rule: rule == best)
    found = designs.best_at(inputs, n, Hints())
    assert found.figures.power1 == pytest.approx(expected, abs=1e-12)
    assert found.figures == pytest.approx(figures[found.rule], abs=1e-12)


@pytest.mark.parametrize(("power_type", "planted"), [(1, 0.8000001), (2, 0.1)])
def test_the_reported_power_is_the_least_over_every_alternative(plant, power_type, planted):
    plant(planted, lambda rule: True)
    assert designs.optimal(replace(FOUR_DOSES, power_type=power_type)).figures.power1 == planted
