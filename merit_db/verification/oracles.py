"""Slow, plain reference computations. They import nothing from the rest of the package."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import ndtri, owens_t

Rates = Sequence[tuple[float, float]]
Flags = tuple[bool, ...]

_TIE = 1e-9


@dataclass(frozen=True)
class Procedure:
    """Arm sizes, rate boundaries, and stopping counts keyed by the look's patients.

    Each patient drops out with the chance ``dropout``. Only each arm's first ``evaluable`` have a
    response outcome. With ``closes_higher``, a stop for toxicity also stops every higher dose
    that reaches that look. ``lags`` are each arm's, for toxicity and for futility: a stop takes
    effect so many patients after its look.
    """

    patients: Sequence[int]
    most_toxicity: float
    least_efficacy: float
    pooling: str = "both"
    stop_toxicities: Mapping[int, int] = field(default_factory=dict)
    stop_responses: Mapping[int, int] = field(default_factory=dict)
    dropout: float = 0.0
    evaluable: Sequence[int] | None = None
    closes_higher: bool = False
    lags: Sequence[tuple[int, int]] = ()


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
    """An arm with no patients has no rate, and no part in the fit."""
    rates = {arm: events[arm] / size for arm, size in enumerate(patients) if size}
    own = list(rates.values())
    if pooled and own != sorted(own):  # rates that never fall are their own fit
        fit = isotonic_regression(own, weights=[patients[arm] for arm in rates]).x
        rates = dict(zip(rates, fit.tolist(), strict=True))
    return [rates.get(arm, math.nan) for arm in range(len(patients))]


def safe_doses(procedure: Procedure, toxicities: Sequence[int], patients: Sequence[int]) -> Flags:
    rates = fitted_rates(toxicities, patients, procedure.pooling in ("both", "toxicity"))
    return tuple(rate <= procedure.most_toxicity + _TIE for rate in rates)


def effective_doses(
    procedure: Procedure, responses: Sequence[int], patients: Sequence[int]
) -> Flags:
    rates = fitted_rates(responses, patients, procedure.pooling in ("both", "efficacy"))
    return tuple(rate >= procedure.least_efficacy - _TIE for rate in rates)


class _Counts(NamedTuple):
    patients: int = 0
    evaluable: int = 0
    toxicities: int = 0
    responses: int = 0
    stopped: bool = False


class _Stop(NamedTuple):
    """Of two stops, the lesser is the one that holds."""

    takes_effect_at: float = math.inf
    is_for_futility: bool = False
    toxic_look: float = math.inf


_Arm = tuple[_Counts, _Stop]


def _after_patient(
    procedure: Procedure, arm: int, state: _Arm, cap: float, toxic: int, responds: int
) -> _Arm:
    (counts, stop), lags = state, procedure.lags[arm] if procedure.lags else (0, 0)
    patients, toxicities = counts.patients + 1, counts.toxicities + toxic
    evaluable, responses = counts.evaluable, counts.responses
    if patients == cap or toxicities >= procedure.stop_toxicities.get(patients, math.inf):
        stop = min(stop, _Stop(patients + lags[0], False, patients))
    if not procedure.evaluable or patients <= procedure.evaluable[arm]:
        evaluable, responses = patients, responses + responds
        if responses <= procedure.stop_responses.get(patients, -1):
            stop = min(stop, _Stop(patients + lags[1], True))
    return _Counts(patients, evaluable, toxicities, responses, stop != _Stop()), stop


def _arm_endings(
    procedure: Procedure, rates: Rates, rho: float, arm: int, cap: float
) -> dict[_Arm, float]:
    """The chance of each way of ending, one enrolled patient at a time. ``cap`` closes it."""
    cells = patient_cells(*rates[arm], rho)
    chances = {(_Counts(), _Stop()): 1.0}
    for _ in range(procedure.patients[arm]):
        grown: dict[_Arm, float] = defaultdict(float)
        for state, chance in chances.items():
            counts, stop = state
            joins = 0 if counts.patients >= stop.takes_effect_at else 1 - procedure.dropout
            grown[state] += chance * (1 - joins)
            for outcome, cell in cells.items() if joins else ():
                grown[_after_patient(procedure, arm, state, cap, *outcome)] += chance * joins * cell
        chances = {state: chance for state, chance in grown.items() if chance}
    return chances


class _Judge:
    """Applies the rule, fitting each set of counts once."""

    def __init__(self, procedure: Procedure) -> None:
        self._safe = cache(partial(safe_doses, procedure))
        self._effective = cache(partial(effective_doses, procedure))

    def outcome(self, arms: Sequence[Sequence[int]]) -> DoseVerdicts:
        """Each arm has the fields of ``_Counts``."""
        patients, evaluable, toxicities, responses, stopped = zip(*arms, strict=True)
        safe, effective = (
            tuple(passed and not ended for passed, ended in zip(flags, stopped, strict=True))
            for flags in (self._safe(toxicities, patients), self._effective(responses, evaluable))
        )
        return DoseVerdicts(safe, effective)


def enumerate_trials(procedure: Procedure, rates: Rates, rho: float) -> dict[DoseVerdicts, float]:
    """The chance of each outcome, by listing every possible trial."""
    endings, judge = cache(partial(_arm_endings, procedure, rates, rho)), _Judge(procedure)
    chances: dict[DoseVerdicts, float] = defaultdict(float)

    def go_on(lower: tuple[_Counts, ...], chance: float, cap: float) -> None:
        if len(lower) == len(rates):
            chances[judge.outcome(lower)] += chance
            return
        for (arm, stop), own in endings(len(lower), cap).items():
            next_cap = min(cap, stop.toxic_look) if procedure.closes_higher else cap
            go_on((*lower, arm), chance * own, next_cap)

    go_on((), 1.0, math.inf)
    return chances


def simulate_trials(
    procedure: Procedure, rates: Rates, rho: float, trials: int, seed: int
) -> tuple[dict[DoseVerdicts, float], list[float]]:
    """The share of each outcome and each arm's mean size, drawing latent normals per patient.

    Every stop takes effect at once. ``calendar_oracle`` has the trial whose accrual runs on.
    """
    random = np.random.default_rng(seed)
    counts = np.zeros((len(rates), len(_Counts._fields), trials), dtype=int)
    cap = np.full(trials, -1)  # the look at which a lower dose stopped for toxicity
    for arm, (size, (toxicity, efficacy)) in enumerate(zip(procedure.patients, rates, strict=True)):
        patients, evaluable, toxicities, responses, stopped = counts[arm]
        too_toxic = np.array([procedure.stop_toxicities.get(k, k + 1) for k in range(size + 1)])
        futile = np.array([procedure.stop_responses.get(k, -1) for k in range(size + 1)])
        for _ in range(size):
            first, noise = random.standard_normal((2, trials))
            second = rho * first + (1 - rho**2) ** 0.5 * noise
            joins = stopped == 0
            if procedure.dropout:
                joins &= random.random(trials) >= procedure.dropout
            assessed = joins & (patients < (procedure.evaluable or procedure.patients)[arm])
            patients += joins
            evaluable += assessed
            toxicities += joins & (first <= ndtri(toxicity))
            responses += assessed & (second <= ndtri(efficacy))
            stopped |= joins & (toxicities >= too_toxic[patients])
            stopped |= assessed & (responses <= futile[patients])
            stopped |= patients == cap
        if procedure.closes_higher:
            cap = np.where(toxicities >= too_toxic[patients], patients, cap)
    judge = _Judge(procedure)
    shares: dict[DoseVerdicts, float] = defaultdict(float)
    for trial in counts.transpose(2, 0, 1).tolist():
        shares[judge.outcome(trial)] += 1 / trials
    return shares, counts[:, 0].mean(axis=1).tolist()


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
