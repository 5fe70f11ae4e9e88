"""What the library returns."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from merit_db.model import departures
from merit_db.model.amendment import Amendment, amendment_notes
from merit_db.model.cautions import design_cautions, idle_looks
from merit_db.model.inputs import TOLERANCE, Inputs
from merit_db.model.presentable import Presentable
from merit_db.model.rules import Boundaries, Chosen, Rule
from merit_db.model.stopping import StoppingRules

Source = Literal["database", "computed"]


@dataclass(frozen=True, kw_only=True)
class Design(Presentable):
    """A rule with its exact error rates.

    Attributes
    ----------
    inputs : Inputs
        The assumptions and targets.
    n, m_t, m_e : int
        Evaluable patients per arm, the most toxicities and the fewest responses.
    rule : Rule
        Those three together.
    alpha, power1, power2 : float
        The type I error, power I and power II, each in its least favourable scenario.
    power : float
        The power of the type that the inputs target.
    worst_case_alpha : float or None
        The type I error at the most extreme rates. Set for a strict design, for a study's design
        and by ``evaluate``.
    controlled_alpha : float
        The type I error that the target applies to: for a strict design, the worst case.
    meets_alpha, meets_power, meets_targets : bool
        Whether each target is met, and whether both are.
    total_patients : int
        The planned total, n times the doses.
    enrol_per_arm : int
        How many to enrol so that n are expected to be evaluable.
    stopping
        The stopping counts, to give to ``interim`` as ``planned``. Its ``toxicity`` and
        ``futility`` hold each look's ``patients`` and ``count``.
    source : {"database", "computed"}
        Where the figures come from.
    chosen : {"optimal", "fixed_n", "given"}
        Whether the rule is optimal, the best for a fixed n, or the user's own.
    amendments : tuple
        The earlier designs of the study that this one is from; see ``Study``.
    departures : tuple of str
        If the error rates are those of a trial that departs from the plan, as an evaluation's
        may be: how it does.
    notes : tuple of str
        Cautions to read before using the design. They name inputs in backticks.
    """

    inputs: Inputs
    n: int
    m_t: int
    m_e: int
    alpha: float
    power1: float
    power2: float
    source: Source = "computed"
    chosen: Chosen = "optimal"
    worst_case_alpha: float | None = None
    stopping: StoppingRules = field(default_factory=StoppingRules)
    amendments: tuple[Amendment, ...] = ()
    departures: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def rule(self) -> Rule:
        return Rule(self.n, self.m_t, self.m_e)

    @property
    def power(self) -> float:
        return self.power1 if self.inputs.power_type == 1 else self.power2

    @property
    def controlled_alpha(self) -> float:
        return (self.inputs.strict_alpha and self.worst_case_alpha) or self.alpha

    @property
    def meets_alpha(self) -> bool:
        return self.controlled_alpha <= self.inputs.alpha + TOLERANCE

    @property
    def meets_power(self) -> bool:
        return self.power >= self.inputs.power - TOLERANCE

    @property
    def meets_targets(self) -> bool:
        return self.meets_alpha and self.meets_power

    @property
    def total_patients(self) -> int:
        return self.n * self.inputs.doses

    @property
    def enrol_per_arm(self) -> int:
        # In floating point 21 / 0.7 is a little over 30.
        return math.ceil(self.n / (1 - Fraction(str(self.inputs.dropout))))

    @property
    def notes(self) -> tuple[str, ...]:
        return (
            *self.departures,
            *design_cautions(self.inputs, self.n),
            *idle_looks(self.stopping),
            *amendment_notes(self.amendments, self.inputs, self.rule),
        )


@dataclass(frozen=True, kw_only=True)
class ScenarioResult(Presentable):
    """What happens under one set of true rates. Tuples run over the doses, lowest first.

    Attributes
    ----------
    name : str
        As in "H0(1,1)", "H1(0,2)" or "Scenario 1".
    kind : {"null", "alternative", "user"}
        Whether no dose is good, some dose is, or the rates are the user's own.
    toxicity, efficacy : tuple of float
        The true rates.
    admitted, stopped : tuple of float
        The chance that each dose is admitted, and that it stops early.
    sets : tuple
        Each admissible set, as dose numbers from 1, paired with its chance.
    any_admitted : float
        The chance of admitting any dose. Under a null it is the type I error.
    toxic_or_futile_admitted : float
        The chance of admitting a dose that is at or beyond an unacceptable rate.
    power1, power2 : float or None
        None except under an alternative.
    expected_patients : tuple of float
        Each arm's expected size; ``expected_total_patients`` is their sum.
    """

    name: str
    kind: Literal["null", "alternative", "user"]
    toxicity: tuple[float, ...]
    efficacy: tuple[float, ...]
    admitted: tuple[float, ...]
    sets: tuple[tuple[tuple[int, ...], float], ...]
    any_admitted: float
    toxic_or_futile_admitted: float
    power1: float | None
    power2: float | None
    stopped: tuple[float, ...]
    expected_patients: tuple[float, ...]

    @property
    def expected_total_patients(self) -> float:
        return sum(self.expected_patients)


@dataclass(frozen=True, kw_only=True)
class Evaluation(Presentable):
    """A design scenario by scenario.

    Every error rate, those of ``design`` too, is for these ``patients``, ``boundaries`` and
    ``rho``. They are the planned ones unless ``evaluate`` was given others.

    Attributes
    ----------
    design : Design
        The planned rule and sizes, with the error rates of the trial that was evaluated.
    worst_case_alpha : float
        The type I error at the most extreme rates.
    scenarios : tuple of ScenarioResult
        Every null, every alternative, and then the user's own.
    patients : tuple of int
        The size of each arm.
    real_total_patients : int
        Their sum. The planned total is ``design.total_patients``.
    off_plan : bool
        Whether any arm has other than n patients.
    departs : bool
        Whether the arms or the correlation, and so the error rates, are other than planned.
    boundaries : tuple of Fraction
        The highest ``toxicity`` rate and the lowest ``efficacy`` rate that pass.
    rho : float
        The true correlation.
    recalibrated : bool
        Whether the boundaries were chosen anew for these arms.
    recalibration_unneeded : bool
        Whether that was called for, but the arms are as planned.
    notes : tuple of str
        How the trial departs from the plan, and then the design's own notes.
    """

    design: Design
    worst_case_alpha: float
    scenarios: tuple[ScenarioResult, ...]
    patients: tuple[int, ...]
    boundaries: Boundaries
    rho: float
    recalibrated: bool = False
    recalibration_unneeded: bool = False

    @property
    def off_plan(self) -> bool:
        return any(patients != self.design.n for patients in self.patients)

    @property
    def departs(self) -> bool:
        return self.off_plan or self.rho != self.design.inputs.rho

    @property
    def real_total_patients(self) -> int:
        return sum(self.patients)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*departure_notes(self), *self.design.notes]))


def departure_notes(evaluation: Evaluation) -> list[str]:
    """How the trial that was evaluated differs from the plan."""
    inputs, rule, notes = evaluation.design.inputs, evaluation.design.rule, []
    if evaluation.off_plan:
        notes.append(departures.off_plan_note(rule, evaluation.patients))
    if evaluation.recalibrated:
        notes.append(departures.recalibration_note(inputs, rule, evaluation.boundaries))
    elif evaluation.off_plan:
        notes.append(departures.planned_rates_note(rule))
    if evaluation.recalibration_unneeded:
        notes.append(departures.NOT_RECALIBRATED)
    if evaluation.rho != inputs.rho:
        notes.append(departures.other_correlation_note(inputs, evaluation.rho))
    return notes


@dataclass(frozen=True)
class Neighbour(Presentable):
    """One sample size near a design's own.

    Attributes
    ----------
    n : int
        Patients per arm.
    design : Design or None
        The most powerful boundaries within the type I error target, if there are any.
    """

    n: int
    design: Design | None


@dataclass(frozen=True)
class SensitivityRow(Presentable):
    """A design's error rates under one correlation.

    Attributes
    ----------
    rho : float
        The true correlation.
    alpha, power1, power2 : float
        The type I error, power I and power II.
    """

    rho: float
    alpha: float
    power1: float
    power2: float
