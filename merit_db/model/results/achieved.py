"""Error rates that say which trial they are of, and how they stand against the targets."""

from dataclasses import dataclass
from enum import Enum, auto

from merit_db.model.question.inputs import TOLERANCE, Inputs


class Basis(Enum):
    """The arms that error rates are of."""

    AS_PLANNED = auto()  # there is no dropout, so they end at their planned sizes
    EXACTLY_N = auto()  # those that a count rule is chosen for, which dropout will seldom give
    OVER_ALL_SIZES = auto()
    REAL_SIZES = auto()


@dataclass(frozen=True)
class Achieved:
    """``true_rho`` is the correlation that they are at, if not the one that ``inputs`` assume."""

    inputs: Inputs
    basis: Basis
    alpha: float
    power1: float
    power2: float
    worst_case_alpha: float | None
    true_rho: float | None = None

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
    def missed_targets(self) -> list[str]:
        met = {"the type I error target": self.meets_alpha, "the power target": self.meets_power}
        return [target for target, is_met in met.items() if not is_met]
