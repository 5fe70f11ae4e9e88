"""Operating characteristics: the global figures, and everything about one scenario."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from merit_db.exact.probability.endings import in_their_trial
from merit_db.exact.probability.half_walk import Dose
from merit_db.exact.probability.trial import (
    ROUGHLY,
    Figures,
    GeneralChances,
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
from merit_db.model.results.sparing import FEW, OnBadDose
from merit_db.model.rules.rule import Boundaries
from merit_db.support import progress

_ROUNDING = 1e-9

Rates = tuple[tuple[float, float], ...]  # each dose's toxicity and response


def _in_turn(trial: Trial, hypotheses: Sequence[Hypothesis], text: str) -> Iterator[Hypothesis]:
    """Those that start with the same arms come side by side, and so share their walks."""
    for index, hypothesis in enumerate(sorted(hypotheses, key=lambda h: h.rates(trial.inputs))):
        progress.report(text, index / len(hypotheses))
        yield hypothesis


def _contenders(
    trial: Trial, boundaries: Boundaries, hypotheses: Sequence[Hypothesis], text: str
) -> Sequence[Hypothesis]:
    """Those that may be the least favourable. Where walks are slow, rough ones rule most out."""
    if not trial.dropout or trial.inputs.doses == 2:
        return hypotheses
    rough = GeneralChances(replace(trial, negligible=ROUGHLY), boundaries)
    # Bounds on how unfavourable each is: on its type I error, or on minus its power.
    bounds: dict[Measure, dict[Hypothesis, tuple[float, float]]] = defaultdict(dict)
    for h in _in_turn(trial, hypotheses, text):
        measures: tuple[Measure, ...] = ("alpha",) if h.is_null else ("power1", "power2")
        for measure in measures:
            least = rough.chance(measure, h)
            most = least + rough.lost(h)
            bounds[measure][h] = (least, most) if h.is_null else (-most, -least)
    kept: set[Hypothesis] = set()
    for by_hypothesis in bounds.values():
        reached = max(low for low, _ in by_hypothesis.values())
        kept |= {h for h, (_, high) in by_hypothesis.items() if high + _ROUNDING >= reached}
    return [h for h in hypotheses if h in kept]


def global_figures(trial: Trial, boundaries: Boundaries) -> Figures:
    inputs, chances = trial.inputs, GeneralChances(trial, boundaries)
    text = "Averaging over all arm sizes" if trial.dropout else "Computing the error rates"
    deciding = deciding_nulls(inputs) + deciding_alternatives(inputs)
    errors, first, second = [], [], []
    for h in _in_turn(trial, _contenders(trial, boundaries, deciding, text), text):
        if h.is_null:
            errors.append(chances.chance("alpha", h))
        else:
            first.append(chances.chance("power1", h))
            second.append(chances.chance("power2", h))
    return Figures(max(errors), min(first), min(second))


def type_one_error(trial: Trial, boundaries: Boundaries, text: str) -> float:
    """``text`` reports the progress."""
    chances = GeneralChances(trial, boundaries)
    contenders = _contenders(trial, boundaries, deciding_nulls(trial.inputs), text)
    return max(chances.chance("alpha", null) for null in _in_turn(trial, contenders, text))


def worst_case_alpha(trial: Trial, boundaries: Boundaries, alpha: float) -> float:
    """With looks the extreme nulls are not proven to be worst, so ``alpha`` takes part too."""
    chances = GeneralChances(trial, boundaries)
    extremes = _in_turn(trial, extreme_nulls(trial.inputs.doses), "Computing the worst case")
    return max(alpha, *(chances.chance("alpha", h) for h in extremes))


def alpha_if_futility_ignored(trial: Trial, boundaries: Boundaries) -> float:
    """The type I error if no arm ever stops for futility."""
    pauses = trial.inputs.pause_at_looks and bool(trial.inputs.tox_looks)
    inputs = replace(trial.inputs, eff_looks=(), eff_stops=(), pause_at_looks=pauses)
    trial = replace(trial, inputs=inputs, stopping=replace(trial.stopping, futility=()))
    return type_one_error(trial, boundaries, "Ignoring the stops for futility")


def _on_bad_doses(trial: Trial) -> dict[str, float]:
    inputs, largest = trial.inputs, trial.patients.index(max(trial.patients))
    rates = {
        "toxic": (inputs.tox_unacceptable, inputs.eff_acceptable),
        "futile": (inputs.tox_acceptable, inputs.eff_unacceptable),
    }
    return {kind: trial.arm(largest, *x).uncapped.expected_patients for kind, x in rates.items()}


def patients_on_bad_dose(trial: Trial) -> float:
    """The larger expected size of a toxic arm and a futile one, each on its own counts."""
    return max(_on_bad_doses(trial).values())


def on_bad_dose_by_plan(trial: Trial) -> OnBadDose:
    running, paused = (
        _on_bad_doses(replace(trial, inputs=replace(trial.inputs, pause_at_looks=pauses)))
        for pauses in (False, True)
    )
    kind = max(running, key=running.__getitem__)
    unwatched = max(trial.patients) * (1 - trial.dropout)
    is_either = unwatched - min(running.values()) < FEW
    return OnBadDose(unwatched, running[kind], max(paused.values()), "bad" if is_either else kind)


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
