"""What the library returns."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from merit_db.model.amendment import Amendment
from merit_db.model.inputs import TOLERANCE, Inputs
from merit_db.model.rules import Boundaries, Chosen, Rule
from merit_db.model.stopping import StoppingRules

Source = Literal["database", "computed"]


@dataclass(frozen=True, kw_only=True)
class Design:
    """A rule with its exact global type I error (``alpha``), power I and power II.

    ``worst_case_alpha`` is set for strict designs and by ``evaluate``. ``chosen`` says whether n
    and the boundaries are optimal, the best for a fixed n, or given by the user.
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

    @property
    def rule(self) -> Rule:
        return Rule(self.n, self.m_t, self.m_e)

    @property
    def power(self) -> float:
        """The power of the type that the inputs target."""
        return self.power1 if self.inputs.power_type == 1 else self.power2

    @property
    def controlled_alpha(self) -> float:
        """The type I error that the target applies to: for a strict design, the worst case."""
        return (self.inputs.strict_alpha and self.worst_case_alpha) or self.alpha

    @property
    def meets_alpha(self) -> bool:
        return self.controlled_alpha <= self.inputs.alpha + TOLERANCE

    @property
    def meets_power(self) -> bool:
        return self.power >= self.inputs.power - TOLERANCE

    @property
    def total_patients(self) -> int:
        return self.n * self.inputs.doses

    @property
    def enrol_per_arm(self) -> int:
        """How many to enrol so that n are expected to be evaluable."""
        # In floating point 21 / 0.7 is a little over 30.
        return math.ceil(self.n / (1 - Fraction(str(self.inputs.dropout))))


@dataclass(frozen=True, kw_only=True)
class ScenarioResult:
    """What happens under one set of true rates. Tuples run over the doses, lowest first.

    ``sets`` pairs each admissible set (dose numbers from 1) with its chance. ``any_admitted`` is
    the type I error of a null. The powers are None except under an alternative.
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
class Evaluation:
    """A design scenario by scenario.

    Every figure, those of ``design`` too, is for these ``patients``, ``boundaries`` and ``rho``.
    They are the planned ones unless ``evaluate`` was given others.
    """

    design: Design
    worst_case_alpha: float
    scenarios: tuple[ScenarioResult, ...]
    patients: tuple[int, ...]
    boundaries: Boundaries
    rho: float
    recalibrated: bool = False
    recalibration_unneeded: bool = False  # it was asked for, but the arms are as planned

    @property
    def off_plan(self) -> bool:
        return any(patients != self.design.n for patients in self.patients)


@dataclass(frozen=True)
class Neighbour:
    """The best design with n patients per arm, or None if no boundaries are allowed there."""

    n: int
    design: Design | None


@dataclass(frozen=True)
class SensitivityRow:
    """The global error rates under another correlation."""

    rho: float
    alpha: float
    power1: float
    power2: float
