import math
from itertools import product

import pytest
from helpers import standard
from scipy.stats import beta, binomtest

from merit_db import Arm, InputError, Rule, decide, evaluate, interim
from merit_db.model.values.pooling import POOLINGS
from merit_db.verification.engine_checks import decision_rule
from merit_db.verification.oracles import patient_cells


def arms(*counts, **extra):
    return [Arm(patients=n, toxicities=t, responses=e, **extra) for n, t, e in counts]


def test_the_decision_agrees_with_scipys_isotonic_regression():
    assert decision_rule(trials=3000, seed=1).observed == "3,000 trials agree"


def arm_chances(patients, toxicity, efficacy):
    chances = {}
    for outcomes in product(patient_cells(toxicity, efficacy, 0.5).items(), repeat=patients):
        counts = (patients, *map(sum, zip(*(cell for cell, _ in outcomes), strict=True)))
        chances[counts] = chances.get(counts, 0) + math.prod(chance for _, chance in outcomes)
    return chances.items()


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize("patients", [(4, 4), (3, 5), (2, 3, 2)])
def test_the_rule_that_decides_is_the_rule_whose_error_rates_we_compute(pooling, patients):
    rule = Rule(4, 2, 2)
    evaluation = evaluate(standard(doses=len(patients), pooling=pooling), rule, patients=patients)
    result = next(x for x in evaluation.scenarios if x.name == "H1(1,2)")
    sets = dict.fromkeys(dict(result.sets), 0.0)
    for trial in product(*map(arm_chances, patients, result.toxicity, result.efficacy)):
        admissible = decide(
            rule, arms(*(counts for counts, _ in trial)), pooling=pooling
        ).admissible
        sets[admissible] += math.prod(chance for _, chance in trial)
    assert sets == pytest.approx(dict(result.sets), abs=1e-13)


def test_a_stopped_arm_is_pooled_but_never_admitted():
    counts = [*arms((46, 15, 20)), *arms((20, 2, 9), stopped=True)]
    decision = decide(Rule(46, 13, 14), counts)
    assert decision.admissible == (1,)
    assert not decision.doses[0].toxicity.passes_alone
    assert not decision.off_plan


@pytest.mark.parametrize("events", [0, 7, 20])
def test_intervals_are_clopper_pearson(events):
    dose = decide(Rule(20, 5, 5), arms((20, events, 3), (20, 0, 0))).doses[0]
    assert dose.toxicity.interval == pytest.approx(binomtest(events, 20).proportion_ci())


def test_recalibration_ignores_the_outcomes_and_is_never_unasked():
    rule, inputs = Rule(26, 7, 9), standard(power_type=2)
    one, other = arms((24, 6, 8), (29, 20, 9)), arms((24, 0, 0), (29, 1, 29))
    plain = decide(rule, one, inputs=inputs)
    changed = decide(rule, one, inputs=inputs, recalibrate=True)
    assert (plain.admissible, changed.admissible) == ((), (1,))
    assert plain.boundaries == rule.boundaries
    assert decide(rule, other, inputs=inputs, recalibrate=True).boundaries == changed.boundaries


@pytest.mark.parametrize(
    ("extra", "inputs", "reason"),
    [
        ({"stopped": True}, standard(), "stopped early"),
        ({"eff_patients": 20}, standard(), "separate denominators"),
        ({}, standard(tox_looks=(10,)), "interim looks"),
        ({}, None, "four rates"),
    ],
)
def test_recalibration_is_refused_where_error_rates_are_unknown(extra, inputs, reason):
    counts = [*arms((24, 3, 12)), *arms((29, 20, 12), **extra)]
    with pytest.raises(InputError, match=reason):
        decide(Rule(26, 7, 9), counts, inputs=inputs, recalibrate=True)
    assert decide(Rule(26, 7, 9), counts, inputs=inputs).admissible == (1,)


def test_the_interim_decision_agrees_with_the_designs_stopping_counts():
    for toxicities, responses in product(range(25), repeat=2):
        result = interim(arms((24, toxicities, responses)), tox_acceptable=0.2, eff_acceptable=0.4)
        assert bool(result.stop) == (toxicities >= 9 or responses <= 5)


def test_the_interim_posterior_uses_each_endpoints_denominator():
    counts = arms((24, 6, 3), eff_patients=15)
    dose = interim(counts, tox_acceptable=0.2, eff_acceptable=0.4, prior=(1, 2)).doses[0]
    assert dose.prob_toxic == pytest.approx(beta.sf(0.2, 7, 20))
    assert dose.prob_futile == pytest.approx(beta.cdf(0.4, 4, 14))
