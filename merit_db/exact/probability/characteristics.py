"""Operating characteristics: the global figures, and everything about one scenario."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from merit_db.exact.probability.trial import Figures, GeneralChances, Trial, admission_chance
from merit_db.exact.probability.walk import Dose, Role, Walk
from merit_db.model.hypotheses import Hypothesis, alternatives, extreme_nulls, nulls
from merit_db.model.results import ScenarioResult
from merit_db.model.rules import Boundaries
from merit_db.model.scenarios import Scenario
from merit_db.support import progress


def _in_sharing_order(trial: Trial) -> list[Hypothesis]:
    """Every hypothesis, with those that start with the same arms side by side."""
    every = nulls(trial.inputs.doses) + alternatives(trial.inputs.doses)
    return sorted(every, key=lambda h: (not h.is_null, h.rates(trial.inputs)))


def global_figures(trial: Trial, boundaries: Boundaries) -> Figures:
    chances = GeneralChances(trial, boundaries)
    every = _in_sharing_order(trial)
    return Figures(
        max(chances.chance("alpha", h) for h in every if h.is_null),
        min(chances.chance("power1", h) for h in every if not h.is_null),
        min(chances.chance("power2", h) for h in every if not h.is_null),
    )


def worst_case_alpha(trial: Trial, boundaries: Boundaries, alpha: float) -> float:
    """With looks the extreme nulls are not proven to be worst, so ``alpha`` takes part too."""
    chances = GeneralChances(trial, boundaries)
    return max(alpha, *(chances.chance("alpha", h) for h in extreme_nulls(trial.inputs.doses)))


def _result(
    trial: Trial,
    walk: Walk,
    name: str,
    kind: Literal["null", "alternative", "user"],
    rates: Sequence[tuple[float, float]],
) -> ScenarioResult:
    inputs, arms, powered = trial.inputs, trial.arms(rates), kind == "alternative"
    flaws = [(tox >= inputs.tox_unacceptable, eff <= inputs.eff_unacceptable) for tox, eff in rates]
    bits = [1 << dose for dose in range(len(rates))]
    outcomes = walk.outcomes(
        [
            Dose(arm, Role(bit, *flaw) if powered else Role(bit))
            for arm, bit, flaw in zip(arms, bits, flaws, strict=True)
        ]
    )
    bad = sum(bit for bit, flaw in zip(bits, flaws, strict=True) if any(flaw))
    good = sum(bits) - bad
    sets: dict[tuple[int, ...], float] = defaultdict(float, {(): 0.0})
    for verdicts, chance in outcomes.items():
        sets[tuple(dose for dose, bit in enumerate(bits, 1) if verdicts.admitted & bit)] += chance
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
        stopped=tuple(min(1.0, sum((x.table.total for x in arm[:-1]), 0.0)) for arm in arms),
        expected_patients=tuple(
            size - sum(((size - x.patients) * x.table.total for x in arm), 0.0)
            for size, arm in zip(trial.patients, arms, strict=True)
        ),
    )


def scenario_results(
    trial: Trial, boundaries: Boundaries, own: Sequence[Scenario]
) -> tuple[ScenarioResult, ...]:
    """Every null, every alternative, then the user's own scenarios."""
    inputs, walk = trial.inputs, Walk(boundaries, trial.inputs.pooling)
    every, found = _in_sharing_order(trial), {}
    for index, h in enumerate(every):
        progress.report(f"Scenario {h.name}", index / len(every))
        found[h] = _result(
            trial, walk, h.name, "null" if h.is_null else "alternative", h.rates(inputs)
        )
    results = [found[h] for h in nulls(inputs.doses) + alternatives(inputs.doses)]
    for number, scenario in enumerate(own, 1):
        rates = list(zip(scenario.toxicity, scenario.efficacy, strict=True))
        results.append(_result(trial, walk, f"Scenario {number}", "user", rates))
    return tuple(results)
