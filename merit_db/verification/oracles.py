"""Slow, plain reference computations. They import nothing from the rest of the package."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import ndtri, owens_t

Rates = Sequence[tuple[float, float]]
Flags = tuple[bool, ...]

_TIE = 1e-9


@dataclass(frozen=True)
class Plan:
    """Arm sizes, rate boundaries, and stopping counts keyed by the look's patients."""

    patients: Sequence[int]
    most_toxicity: float
    least_efficacy: float
    pooling: str = "both"
    stop_toxicities: Mapping[int, int] = field(default_factory=dict)
    stop_responses: Mapping[int, int] = field(default_factory=dict)


class DoseVerdicts(NamedTuple):
    """Each dose's verdicts. A stopped dose is neither safe nor effective."""

    safe: Flags
    effective: Flags

    @property
    def admitted(self) -> tuple[int, ...]:
        return tuple(j + 1 for j, both in enumerate(zip(*self, strict=True)) if all(both))


def patient_cells(toxicity: float, efficacy: float, rho: float) -> dict[tuple[int, int], float]:
    """The chance of each (toxicity, response) outcome, by Owen's T function."""
    both = toxicity * efficacy
    if 0 < toxicity < 1 and 0 < efficacy < 1:
        h, k = (float(ndtri(rate)) or 1e-18 for rate in (toxicity, efficacy))
        scale = (1 - rho**2) ** 0.5
        both = (toxicity + efficacy) / 2 - (0.5 if h * k < 0 else 0)
        both -= float(owens_t(h, (k / h - rho) / scale) + owens_t(k, (h / k - rho) / scale))
    neither = 1 - toxicity - efficacy + both
    return {(1, 1): both, (1, 0): toxicity - both, (0, 1): efficacy - both, (0, 0): neither}


def fitted_rates(events: Sequence[int], patients: Sequence[int], pooled: bool) -> list[float]:
    rates = np.divide(events, patients)
    if pooled:
        rates = isotonic_regression(rates, weights=np.array(patients, dtype=float)).x
    return [float(rate) for rate in rates]


def safe_doses(plan: Plan, toxicities: Sequence[int], patients: Sequence[int]) -> Flags:
    rates = fitted_rates(toxicities, patients, plan.pooling in ("both", "toxicity"))
    return tuple(rate <= plan.most_toxicity + _TIE for rate in rates)


def effective_doses(plan: Plan, responses: Sequence[int], patients: Sequence[int]) -> Flags:
    rates = fitted_rates(responses, patients, plan.pooling in ("both", "efficacy"))
    return tuple(rate >= plan.least_efficacy - _TIE for rate in rates)


def _arm_endings(
    plan: Plan, size: int, cells: dict[tuple[int, int], float]
) -> dict[tuple[int, int, int], float]:
    """The chance of each (patients, toxicities, responses), one patient at a time."""
    endings, running = {}, {(0, 0): 1.0}
    for treated in range(1, size + 1):
        grown: dict[tuple[int, int], float] = defaultdict(float)
        for ((t, e), chance), ((dt, de), cell) in product(running.items(), cells.items()):
            grown[t + dt, e + de] += chance * cell
        running = {}
        for (t, e), chance in grown.items():
            too_toxic = t >= plan.stop_toxicities.get(treated, size + 1)
            if treated == size or too_toxic or e <= plan.stop_responses.get(treated, -1):
                endings[treated, t, e] = chance
            else:
                running[t, e] = chance
    return endings


class _Judge:
    """Applies the rule, fitting each set of counts once."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._seen: dict[tuple[object, ...], Flags] = {}

    def outcome(
        self, patients: Sequence[int], toxicities: Sequence[int], responses: Sequence[int]
    ) -> DoseVerdicts:
        verdicts = []
        for rule, events in ((safe_doses, toxicities), (effective_doses, responses)):
            key = (rule, *patients, *events)
            if key not in self._seen:
                arms = zip(
                    rule(self._plan, events, patients), patients, self._plan.patients, strict=True
                )
                self._seen[key] = tuple(passed and got == size for passed, got, size in arms)
            verdicts.append(self._seen[key])
        return DoseVerdicts(*verdicts)


def enumerate_trials(plan: Plan, rates: Rates, rho: float) -> dict[DoseVerdicts, float]:
    """The chance of each outcome, by listing every possible trial."""
    arms = [
        _arm_endings(plan, size, patient_cells(*arm, rho)).items()
        for size, arm in zip(plan.patients, rates, strict=True)
    ]
    judge = _Judge(plan)
    chances: dict[DoseVerdicts, float] = defaultdict(float)
    for trial in product(*arms):
        chance = 1.0
        for _, arm_chance in trial:
            chance *= arm_chance
        chances[judge.outcome(*zip(*(counts for counts, _ in trial), strict=True))] += chance
    return chances


def simulate_trials(
    plan: Plan, rates: Rates, rho: float, trials: int, seed: int
) -> tuple[dict[DoseVerdicts, float], list[float]]:
    """The share of each outcome and each arm's mean size, drawing latent normals per patient."""
    random = np.random.default_rng(seed)
    counts = np.zeros((3, len(rates), trials), dtype=int)
    for arm, (size, (toxicity, efficacy)) in enumerate(zip(plan.patients, rates, strict=True)):
        patients, toxicities, responses = counts[:, arm]
        enrolling = np.ones(trials, dtype=bool)
        for treated in range(1, size + 1):
            first, noise = random.standard_normal((2, trials))
            second = rho * first + (1 - rho**2) ** 0.5 * noise
            patients += enrolling
            toxicities += enrolling & (first <= ndtri(toxicity))
            responses += enrolling & (second <= ndtri(efficacy))
            enrolling &= toxicities < plan.stop_toxicities.get(treated, size + 1)
            enrolling &= responses > plan.stop_responses.get(treated, -1)
    judge = _Judge(plan)
    shares: dict[DoseVerdicts, float] = defaultdict(float)
    for trial in counts.transpose(2, 0, 1).tolist():
        shares[judge.outcome(*trial)] += 1 / trials
    return shares, counts[0].mean(axis=1).tolist()


def summarise(outcomes: Mapping[DoseVerdicts, float], safe: int, futile: int) -> tuple[float, ...]:
    """The chance of admitting any dose, power I and power II, when futile+1..safe are good."""
    any_dose = power1 = power2 = 0.0
    for outcome, chance in outcomes.items():
        good = any(futile < dose <= safe for dose in outcome.admitted)
        mistaken = any(outcome.effective[:futile]) or any(outcome.safe[safe:])
        any_dose += chance * bool(outcome.admitted)
        power1 += chance * (good and not mistaken)
        power2 += chance * good
    return any_dose, power1, power2
