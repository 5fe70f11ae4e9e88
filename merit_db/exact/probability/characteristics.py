"""Operating characteristics: the global figures, and everything about one scenario."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from merit_db.exact.probability.endings import in_their_trial
from merit_db.exact.probability.half_walk import Dose
from merit_db.exact.probability.refining import Refining, Walks
from merit_db.exact.probability.trial import (
    Figures,
    Measure,
    Trial,
    admission_chance,
)
from merit_db.exact.probability.verdicts import Outcome, Role
from merit_db.exact.probability.walk import Walk
from merit_db.model.question.hypotheses import (
    Hypothesis,
    alternatives,
    deciding_alternatives,
    deciding_nulls,
    extreme_nulls,
    nulls,
)
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.scenarios import Scenario
from merit_db.model.results.evaluation import ScenarioKind, ScenarioResult
from merit_db.model.results.sparing import OnBadDose
from merit_db.model.rules.rule import Boundaries
from merit_db.support import progress

Rates = tuple[tuple[float, float], ...]  # each dose's toxicity and response


def _least_favourable(
    trial: Trial, figures: Refining, measure: Measure, hypotheses: Sequence[Hypothesis], text: str
) -> float:
    progress.report(text)
    side_by_side = sorted(hypotheses, key=lambda h: h.rates(trial.inputs))
    return figures.least_favourable(measure, side_by_side)[0]


def global_figures(trial: Trial, boundaries: Boundaries) -> Figures:
    inputs, figures = trial.inputs, Refining(Walks.of(trial, boundaries))
    text = "Averaging over all arm sizes" if trial.dropout else "Computing the error rates"
    return Figures(
        _least_favourable(trial, figures, "alpha", deciding_nulls(inputs), text),
        _least_favourable(trial, figures, "power1", deciding_alternatives(inputs), text),
        _least_favourable(trial, figures, "power2", deciding_alternatives(inputs), text),
    )


def type_one_error(trial: Trial, boundaries: Boundaries, text: str) -> float:
    """``text`` reports the progress."""
    figures = Refining(Walks.of(trial, boundaries))
    return _least_favourable(trial, figures, "alpha", deciding_nulls(trial.inputs), text)


def worst_case_alpha(trial: Trial, boundaries: Boundaries, alpha: float) -> float:
    """With looks the extreme nulls are not proven to be worst, so ``alpha`` takes part too."""
    figures, extremes = Refining(Walks.of(trial, boundaries)), extreme_nulls(trial.inputs.doses)
    return max(
        alpha, _least_favourable(trial, figures, "alpha", extremes, "Computing the worst case")
    )


def alpha_if_futility_ignored(trial: Trial, boundaries: Boundaries) -> float:
    """The type I error if no arm ever stops for futility."""
    pauses = trial.inputs.pause_at_looks and bool(trial.inputs.tox_looks)
    inputs = replace(trial.inputs, eff_looks=(), eff_stops=(), pause_at_looks=pauses)
    trial = replace(trial, inputs=inputs, stopping=replace(trial.stopping, futility=()))
    return type_one_error(trial, boundaries, "Ignoring the stops for futility")


def _on_bad_doses(trial: Trial) -> list[float]:
    """The expected size of a toxic arm and of a futile one, each on its own counts."""
    inputs, largest = trial.inputs, trial.patients.index(max(trial.patients))
    toxic = inputs.tox_unacceptable, inputs.eff_acceptable
    futile = inputs.tox_acceptable, inputs.eff_unacceptable
    return [trial.arm(largest, *rates).uncapped.expected_patients for rates in (toxic, futile)]


def patients_on_bad_dose(trial: Trial) -> float:
    return max(_on_bad_doses(trial))


def on_bad_dose_by_plan(trial: Trial) -> OnBadDose:
    (toxic, futile), paused = (
        _on_bad_doses(replace(trial, inputs=replace(trial.inputs, pause_at_looks=pauses)))
        for pauses in (False, True)
    )
    return OnBadDose(max(trial.patients) * (1 - trial.dropout), toxic, futile, max(paused))


def _roles(inputs: Inputs, rates: Rates) -> list[Role]:
    return [
        Role(1 << dose, tox >= inputs.tox_unacceptable, eff <= inputs.eff_unacceptable)
        for dose, (tox, eff) in enumerate(rates)
    ]


def _result(
    trial: Trial, outcomes: dict[Outcome, float], name: str, kind: ScenarioKind, rates: Rates
) -> ScenarioResult:
    arms, powered = in_their_trial(trial.arms(rates)), kind == "alternative"
    roles = _roles(trial.inputs, rates)
    bits = [role.bit for role in roles]
    bad = sum(role.bit for role in roles if role.toxic or role.futile)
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


def _pairs(scenario: Scenario) -> Rates:
    return tuple(zip(scenario.toxicity, scenario.efficacy, strict=True))


def scenario_results(
    trial: Trial, boundaries: Boundaries, usual: Mapping[str, Scenario], own: Sequence[Scenario]
) -> tuple[ScenarioResult, ...]:
    """Every null, every alternative, then the usual scenarios and the user's own."""
    inputs, walk = trial.inputs, Walk(boundaries, trial.inputs.pooling)
    wanted: list[tuple[str, ScenarioKind, Rates]] = [
        *((h.name, "null", tuple(h.rates(inputs))) for h in nulls(inputs.doses)),
        *((h.name, "alternative", tuple(h.rates(inputs))) for h in alternatives(inputs.doses)),
        *((name, "usual", _pairs(scenario)) for name, scenario in usual.items()),
        *((f"Scenario {number}", "user", _pairs(x)) for number, x in enumerate(own, 1)),
    ]
    # Equal rates are walked once, and those that start alike share the start of their walks.
    distinct, walked = sorted({rates for *_, rates in wanted}), {}
    for index, rates in enumerate(distinct):
        progress.report("Evaluating each scenario", index / len(distinct))
        doses = zip(trial.arms(rates), _roles(inputs, rates), strict=True)
        walked[rates] = walk.outcomes([Dose(*dose) for dose in doses])
    return tuple(_result(trial, walked[rates], name, kind, rates) for name, kind, rates in wanted)
