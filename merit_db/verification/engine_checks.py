"""Checks of the computations against values and methods from elsewhere."""

import math
import random
from dataclasses import replace
from fractions import Fraction

from merit_db.conduct.decision import decide
from merit_db.exact.probability.equal_arms_walk import EqualArmsChances
from merit_db.model.question.hypotheses import alternatives, leading_nulls, least_favourable, nulls
from merit_db.model.question.inputs import STANDARD
from merit_db.model.question.lags import lags_of
from merit_db.model.results.evaluation import Evaluation, ScenarioResult
from merit_db.model.results.verification import Finding, largest_difference
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.rules.rate_rule import RateRule
from merit_db.model.trial.arms import Arm, responders
from merit_db.model.values.pooling import POOLINGS
from merit_db.planning.error_rates import with_error_rates
from merit_db.planning.evaluation import evaluate
from merit_db.store.published import printed_designs
from merit_db.verification import oracles

_SMALL_RULE = Rule(3, 1, 1)
_TRIALS = 20_000
STANDARD_ERRORS = 4.5


def printed_table() -> Finding:
    differences, designs = [], printed_designs()
    for printed in designs:
        design = with_error_rates(ProtocolDesign(printed.inputs, printed.rule))
        differences += [design.alpha - printed.alpha, design.power - printed.power]
    finding = largest_difference(differences, 1e-8, "144 designs")
    return replace(finding, passed=finding.passed and len(designs) == 144)


def plan_of(evaluation: Evaluation) -> oracles.Procedure:
    design = evaluation.design
    toxicity, futility = (
        {look.patients: look.count for look in looks if look.count is not None}
        for looks in (design.stopping.toxicity, design.stopping.futility)
    )
    most, least = map(float, evaluation.boundaries)
    dropout = design.inputs.dropout if evaluation.averaged else 0.0
    rule = most, least, design.inputs.pooling, toxicity, futility
    closes, lags = design.stopping.closes_higher, lags_of(design.inputs, design.enrol)
    return oracles.Procedure(
        evaluation.patients, *rule, dropout, evaluation.eff_patients, closes, lags
    )


def _paired(result: ScenarioResult, expected: tuple[float, ...]) -> list[tuple[float, float]]:
    ours = (result.any_admitted, result.power1, result.power2)
    return [(x, y) for x, y in zip(ours, expected, strict=True) if x is not None]


def _rates(result: ScenarioResult) -> oracles.Rates:
    return list(zip(result.toxicity, result.efficacy, strict=True))


def enumeration() -> Finding:
    three = replace(STANDARD, doses=3)
    cases = [evaluate(replace(three, pooling=pooling), _SMALL_RULE) for pooling in POOLINGS]
    cases.append(evaluate(STANDARD, Rule(6, 2, 2), patients=(5, 7)))
    monitored = replace(STANDARD, tox_looks=(3,), eff_looks=(4,))
    cases.append(evaluate(monitored, Rule(7, 2, 3)))
    cases.append(evaluate(monitored, Rule(7, 2, 3), patients=(6, 7), eff_patients=(5, 4)))
    cases.append(evaluate(replace(monitored, stop_higher_doses=True), Rule(7, 2, 3)))
    rates = RateRule((5, 4), Fraction(1, 3), Fraction(2, 5))
    cases.append(evaluate(replace(monitored, dropout=0.2), rates))
    running = replace(monitored, accrual=4, tox_follow_up=6, eff_follow_up=2)
    cases.append(evaluate(replace(running, stop_higher_doses=True), Rule(7, 2, 3)))
    differences = []
    for case in cases:
        inputs = case.design.inputs
        searched = leading_nulls(inputs.doses) + least_favourable(inputs.doses)
        for h, result in zip(
            nulls(inputs.doses) + alternatives(inputs.doses), case.scenarios, strict=True
        ):
            outcomes = oracles.enumerate_trials(plan_of(case), _rates(result), inputs.rho)
            expected = oracles.summarise(outcomes, h.safe, h.futile)
            differences += [ours - theirs for ours, theirs in _paired(result, expected)]
            if inputs == three and h in searched:
                fast = EqualArmsChances(inputs, _SMALL_RULE)
                if h.is_null:
                    differences.append(fast.chance("alpha", h) - expected[0])
                else:
                    differences.append(fast.chance("power1", h) - expected[1])
                    differences.append(fast.chance("power2", h) - expected[2])
    return largest_difference(differences, 1e-12, f"{len(differences)} probabilities")


def _standard_errors(case: Evaluation) -> list[float]:
    """How far each deciding figure of a two-dose design is from its simulated value."""
    scores = []
    for seed, (h, result) in enumerate(
        zip(nulls(2) + alternatives(2), case.scenarios, strict=True)
    ):
        if h in leading_nulls(2) + least_favourable(2):
            shares, _ = oracles.simulate_trials(
                plan_of(case), _rates(result), case.rho, _TRIALS, seed
            )
            scores += [
                abs(ours - theirs) / math.sqrt(max(ours * (1 - ours), 1e-12) / _TRIALS)
                for ours, theirs in _paired(result, oracles.summarise(shares, h.safe, h.futile))
            ]
    return scores


def _against_simulation(*cases: Evaluation) -> Finding:
    scores = [score for case in cases for score in _standard_errors(case)]
    return Finding(
        all(score <= STANDARD_ERRORS for score in scores),
        f"no difference in {len(scores)} probabilities, {_TRIALS:,} trials each",
        f"largest difference {max(scores):.1f} standard errors",
        f"{STANDARD_ERRORS} standard errors",
    )


def simulation() -> Finding:
    monitored = replace(STANDARD, tox_looks=(24,), eff_looks=(24,), stop_higher_doses=True)
    return _against_simulation(
        evaluate(STANDARD, Rule(46, 13, 14)), evaluate(monitored, Rule(47, 13, 14))
    )


def simulation_with_dropout() -> Finding:
    rule = RateRule((51, 51), Fraction(29, 100), Fraction(59, 200))
    return _against_simulation(evaluate(replace(STANDARD, dropout=0.1), rule))


def decision_rule(trials: int = 2000, seed: int = 2024) -> Finding:
    """Small arms, so that exact ties are common."""
    draw, agreeing = random.Random(seed), 0
    for _ in range(trials):
        n, pooling = draw.randint(2, 12), draw.choice(POOLINGS)
        rule = Rule(n, draw.randint(0, n), draw.randint(0, n))
        sizes = [draw.choice([n, 2 * n, draw.randint(1, 15)]) for _ in range(draw.randint(2, 6))]
        evaluable = [draw.choice([size, draw.randint(1, 15)]) for size in sizes]
        arms = [
            Arm(
                patients=size,
                toxicities=draw.randint(0, size),
                eff_patients=other,
                responses=draw.randint(0, other),
            )
            for size, other in zip(sizes, evaluable, strict=True)
        ]
        procedure = oracles.Procedure(sizes, rule.m_t / n, rule.m_e / n, pooling)
        expected = oracles.DoseVerdicts(
            oracles.safe_doses(procedure, [arm.toxicities for arm in arms], sizes),
            oracles.effective_doses(procedure, [responders(arm) for arm in arms], evaluable),
        )
        decision = decide(rule, arms, pooling=pooling)
        found = tuple(
            zip(*((x.toxicity.passes, x.efficacy.passes) for x in decision.doses), strict=True)
        )
        agreeing += found == expected and decision.admissible == expected.admitted
    return Finding(agreeing == trials, f"{trials:,} trials agree", f"{agreeing:,} trials agree")
