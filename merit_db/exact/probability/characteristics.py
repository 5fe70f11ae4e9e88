"""Operating characteristics: the global figures, and everything about one scenario."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from merit_db.exact.probability.endings import in_their_trial
from merit_db.exact.probability.half_walk import Dose
from merit_db.exact.probability.trial import Figures, GeneralChances, Trial, admission_chance
from merit_db.exact.probability.verdicts import Role
from merit_db.exact.probability.walk import Walk
from merit_db.model.question.hypotheses import (
    Hypothesis,
    alternatives,
    deciding_alternatives,
    deciding_nulls,
    extreme_nulls,
    nulls,
)
from merit_db.model.question.scenarios import Scenario
from merit_db.model.results.evaluation import ScenarioKind, ScenarioResult
from merit_db.model.rules.rule import Boundaries
from merit_db.support import progress


def _in_turn(trial: Trial, hypotheses: Sequence[Hypothesis], text: str) -> Iterator[Hypothesis]:
    """Those that start with the same arms come side by side, and so share their walks."""
    for index, hypothesis in enumerate(sorted(hypotheses, key=lambda h: h.rates(trial.inputs))):
        progress.report(text, index / len(hypotheses))
        yield hypothesis


def global_figures(trial: Trial, boundaries: Boundaries) -> Figures:
    inputs, chances = trial.inputs, GeneralChances(trial, boundaries)
    text = "Averaging over all arm sizes" if trial.dropout else "Computing the error rates"
    errors, first, second = [], [], []
    for h in _in_turn(trial, deciding_nulls(inputs) + deciding_alternatives(inputs), text):
        if h.is_null:
            errors.append(chances.chance("alpha", h))
        else:
            first.append(chances.chance("power1", h))
            second.append(chances.chance("power2", h))
    return Figures(max(errors), min(first), min(second))


def worst_case_alpha(trial: Trial, boundaries: Boundaries, alpha: float) -> float:
    """With looks the extreme nulls are not proven to be worst, so ``alpha`` takes part too."""
    chances = GeneralChances(trial, boundaries)
    extremes = _in_turn(trial, extreme_nulls(trial.inputs.doses), "Computing the worst case")
    return max(alpha, *(chances.chance("alpha", h) for h in extremes))


def alpha_if_futility_ignored(trial: Trial, boundaries: Boundaries) -> float:
    """The type I error if no arm ever stops for futility."""
    inputs = replace(trial.inputs, eff_looks=(), eff_stops=())
    trial = replace(trial, inputs=inputs, stopping=replace(trial.stopping, futility=()))
    chances = GeneralChances(trial, boundaries)
    every = _in_turn(trial, deciding_nulls(inputs), "Ignoring the stops for futility")
    return max(chances.chance("alpha", null) for null in every)


def patients_on_bad_dose(trial: Trial) -> float:
    """The larger expected size of a toxic arm and a futile one, each on its own counts."""
    inputs = trial.inputs
    toxic = inputs.tox_unacceptable, inputs.eff_acceptable
    futile = inputs.tox_acceptable, inputs.eff_unacceptable
    largest = trial.patients.index(max(trial.patients))
    return max(trial.arm(largest, *rates).uncapped.expected_patients for rates in (toxic, futile))


def _result(
    trial: Trial,
    walk: Walk,
    name: str,
    kind: ScenarioKind,
    rates: Sequence[tuple[float, float]],
) -> ScenarioResult:
    inputs, arms, powered = trial.inputs, trial.arms(rates), kind == "alternative"
    flaws = [(tox >= inputs.tox_unacceptable, eff <= inputs.eff_unacceptable) for tox, eff in rates]
    bits = [1 << dose for dose in range(len(rates))]
    outcomes = walk.outcomes(
        [Dose(arm, Role(bit, *flaw)) for arm, bit, flaw in zip(arms, bits, flaws, strict=True)]
    )
    arms = in_their_trial(arms)
    bad = sum(bit for bit, flaw in zip(bits, flaws, strict=True) if any(flaw))
    good = sum(bits) - bad
    sets: dict[tuple[int, ...], float] = defaultdict(float, {(): 0.0})
    for outcome, chance in outcomes.items():
        sets[tuple(dose for dose, bit in enumerate(bits, 1) if outcome.admitted & bit)] += chance
    return ScenarioResult(
        name=name,
        kind=kind,
        toxicity=tuple(tox for tox, _ in rates),
        efficacy=tuple(eff for _, eff in rates),
        admitted=tuple(admission_chance(outcomes, bit) for bit in bits),
        sets=tuple(
            (doses, min(1.0, max(0.0, sets[doses])))
            for doses in sorted(sets, key=lambda doses: (len(doses), doses))
        ),
        any_admitted=admission_chance(outcomes, sum(bits)),
        toxic_or_futile_admitted=admission_chance(outcomes, bad),
        power1=admission_chance(outcomes, good, flawless=True) if powered else None,
        power2=admission_chance(outcomes, good) if powered else None,
        stopped=tuple(
            min(1.0, float(arm.chances @ [x.stopped for x in arm.endings])) for arm in arms
        ),
        expected_patients=tuple(arm.expected_patients for arm in arms),
    )


def _pairs(scenario: Scenario) -> list[tuple[float, float]]:
    return list(zip(scenario.toxicity, scenario.efficacy, strict=True))


def scenario_results(
    trial: Trial, boundaries: Boundaries, usual: Mapping[str, Scenario], own: Sequence[Scenario]
) -> tuple[ScenarioResult, ...]:
    """Every null, every alternative, then the usual scenarios and the user's own."""
    inputs, walk = trial.inputs, Walk(boundaries, trial.inputs.pooling)
    every, found = nulls(inputs.doses) + alternatives(inputs.doses), {}
    for h in _in_turn(trial, every, "Evaluating each scenario"):
        found[h] = _result(
            trial, walk, h.name, "null" if h.is_null else "alternative", h.rates(inputs)
        )
    results = [found[h] for h in every]
    for name, scenario in usual.items():
        results.append(_result(trial, walk, name, "usual", _pairs(scenario)))
    for number, scenario in enumerate(own, 1):
        results.append(_result(trial, walk, f"Scenario {number}", "user", _pairs(scenario)))
    return tuple(results)
