"""A trial's arms under given true rates, and its error rates from the general walk."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from merit_db.exact.probability.endings import Ending, arm_endings
from merit_db.exact.probability.stopping_counts import stopping_rules
from merit_db.exact.probability.walk import Dose, Role, Verdicts, Walk
from merit_db.model.hypotheses import Hypothesis
from merit_db.model.inputs import Inputs
from merit_db.model.rules import Boundaries
from merit_db.model.stopping import StoppingRules

Measure = Literal["alpha", "power1", "power2"]


class Figures(NamedTuple):
    alpha: float
    power1: float
    power2: float


class Chances(Protocol):
    """The exact figures of one pair of boundaries."""

    def chance(self, measure: Measure, hypothesis: Hypothesis) -> float: ...


@dataclass(frozen=True)
class Trial:
    inputs: Inputs
    patients: tuple[int, ...]
    stopping: StoppingRules

    @classmethod
    def as_planned(cls, inputs: Inputs, n: int) -> "Trial":
        return cls(inputs, (n,) * inputs.doses, stopping_rules(inputs, n))

    def arms(self, rates: Sequence[tuple[float, float]]) -> list[tuple[Ending, ...]]:
        return [
            arm_endings(patients, toxicity, efficacy, self.inputs.rho, self.stopping)
            for patients, (toxicity, efficacy) in zip(self.patients, rates, strict=True)
        ]


def admission_chance(
    outcomes: dict[Verdicts, float], bits: int, *, flawless: bool = False
) -> float:
    """The chance of admitting one of these doses; if ``flawless``, with no mistaken verdict."""
    chance = sum(
        chance
        for verdicts, chance in outcomes.items()
        if verdicts.admitted & bits and not (flawless and verdicts.mistaken)
    )
    return min(1.0, max(0.0, chance))


def _role(hypothesis: Hypothesis, dose: int) -> Role:
    if hypothesis.is_null:
        return Role(1)
    toxic, futile = dose >= hypothesis.safe, dose < hypothesis.futile
    return Role(0 if toxic or futile else 1, toxic, futile)


class GeneralChances:
    def __init__(self, trial: Trial, boundaries: Boundaries) -> None:
        self._trial = trial
        self._walk = Walk(boundaries, trial.inputs.pooling)
        self._outcomes: dict[Hypothesis, dict[Verdicts, float]] = {}

    def chance(self, measure: Measure, hypothesis: Hypothesis) -> float:
        if hypothesis not in self._outcomes:
            arms = self._trial.arms(hypothesis.rates(self._trial.inputs))
            doses = [Dose(arm, _role(hypothesis, dose)) for dose, arm in enumerate(arms)]
            self._outcomes[hypothesis] = self._walk.outcomes(doses)
        return admission_chance(self._outcomes[hypothesis], 1, flawless=measure == "power1")
