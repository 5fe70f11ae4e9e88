"""A trial's arms under given true rates, and its error rates from the general walk."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

from merit_db.exact.probability.course import Chain, arm_endings
from merit_db.exact.probability.endings import ArmEndings
from merit_db.exact.probability.half_walk import Dose
from merit_db.exact.probability.stopping_counts import stopping_for, stopping_of, stopping_rules
from merit_db.exact.probability.tables import NEGLIGIBLE, PatientRates
from merit_db.exact.probability.verdicts import Outcome, Role
from merit_db.exact.probability.walk import Walk
from merit_db.model.question.hypotheses import Hypothesis
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import Lags, lags_of
from merit_db.model.rules.rule import AnyRule, Boundaries
from merit_db.model.values.sizes import size_chances
from merit_db.model.values.stopping import StoppingRules

# Dropout makes many thousands of states, so their tails are cut sooner. Under 1e-10 is lost in all.
_NEGLIGIBLE_WITH_DROPOUT = 1e-13
# Tails that rough trials leave out, which affects only the speed. With dropout their walks take a
# tenth and a quarter of the time, and are within about 0.02 and 0.0005.
_ROUGHLY = 5e-4, 1e-5
# The cells of the arms that a trial keeps: 130 MB. A usual trial's arms take a tenth of that.
_KEPT_CELLS = 16_000_000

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
    """``patients`` are each arm's, unless a look stops it. With ``dropout`` they are the enrolled.

    ``evaluable`` is those with a response outcome, where that is not all of them.
    """

    inputs: Inputs
    patients: tuple[int, ...]
    stopping: StoppingRules
    dropout: float = 0.0
    evaluable: tuple[int, ...] | None = None
    negligible: float = NEGLIGIBLE
    _arms: dict[tuple[object, ...], ArmEndings] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @classmethod
    def as_planned(cls, inputs: Inputs, n: int) -> "Trial":
        return cls(inputs, (n,) * inputs.doses, stopping_rules(inputs, n))

    @classmethod
    def enrolling(cls, inputs: Inputs, enrol: tuple[int, ...]) -> "Trial":
        """Under a rate rule."""
        return cls(inputs, enrol, stopping_for(inputs, enrol))._with_dropout()

    @classmethod
    def as_run(cls, inputs: Inputs, rule: AnyRule) -> "Trial":
        """With every size that dropout can leave the arms with."""
        return cls(inputs, rule.enrolment(inputs), stopping_of(inputs, rule))._with_dropout()

    @classmethod
    def as_stated(cls, inputs: Inputs, rule: AnyRule) -> "Trial":
        """The one that a design's own figures are for."""
        patients, dropout = rule.stated_arms(inputs)
        trial = cls(inputs, patients, stopping_of(inputs, rule))
        return trial._with_dropout() if dropout else trial

    def _with_dropout(self) -> "Trial":
        if not self.inputs.dropout:
            return self
        return replace(self, dropout=self.inputs.dropout, negligible=_NEGLIGIBLE_WITH_DROPOUT)

    @cached_property
    def lags(self) -> tuple[Lags, ...]:
        """They follow the planned enrolment, whatever the arms' real sizes."""
        return lags_of(self.inputs, self.stopping.enrol)

    @cached_property
    def rougher(self) -> tuple["Trial", ...]:
        """The same trial with its tails cut short, roughest first; none if that saves no time."""
        return tuple(replace(self, negligible=x) for x in _ROUGHLY) if self.dropout else ()

    def arm(self, dose: int, toxicity: float, efficacy: float) -> ArmEndings:
        """Doses are numbered from 0. Like arms are one object, which lets walks share work."""
        patients, evaluable = self.patients[dose], self.evaluable and self.evaluable[dose]
        closing = self.stopping.closes_higher
        chain = Chain(closing and dose > 0, closing and dose < len(self.patients) - 1)
        key = patients, evaluable, toxicity, efficacy, chain, self.lags[dose]
        arm = self._arms.pop(key, None)
        if arm is None:
            while sum(kept.cells for kept in self._arms.values()) > _KEPT_CELLS:
                del self._arms[next(iter(self._arms))]  # the one that was used longest ago
            rates = PatientRates(toxicity, efficacy, self.inputs.rho)
            sizes, lags = size_chances(patients, self.dropout), self.lags[dose]
            arm = arm_endings(
                sizes, rates, self.stopping, evaluable or None, self.negligible, chain, lags
            )
        self._arms[key] = arm
        return arm

    def arms(self, rates: Sequence[tuple[float, float]]) -> list[ArmEndings]:
        return [self.arm(dose, *pair) for dose, pair in enumerate(rates)]


def admission_chance(outcomes: dict[Outcome, float], bits: int, *, flawless: bool = False) -> float:
    """The chance of admitting one of these doses; if ``flawless``, with no mistaken verdict."""
    chance = sum(
        chance
        for outcome, chance in outcomes.items()
        if outcome.admitted & bits and not (flawless and outcome.mistaken)
    )
    return min(1.0, max(0.0, chance))


_GOOD, _BAD = 1, 2


def _role(hypothesis: Hypothesis, dose: int) -> Role:
    """It follows from the dose's own rates, so that nulls and alternatives share their halves."""
    toxic, futile = dose >= hypothesis.safe, dose < hypothesis.futile
    return Role(_BAD if toxic or futile else _GOOD, toxic, futile)


class GeneralChances:
    def __init__(self, trial: Trial, boundaries: Boundaries) -> None:
        self._trial = trial
        self._walk = Walk(boundaries, trial.inputs.pooling)
        self._outcomes: dict[Hypothesis, dict[Outcome, float]] = {}

    def _outcomes_under(self, hypothesis: Hypothesis) -> dict[Outcome, float]:
        if hypothesis not in self._outcomes:
            arms = self._trial.arms(hypothesis.rates(self._trial.inputs))
            doses = [Dose(arm, _role(hypothesis, dose)) for dose, arm in enumerate(arms)]
            self._outcomes[hypothesis] = self._walk.outcomes(doses)
        return self._outcomes[hypothesis]

    def chance(self, measure: Measure, hypothesis: Hypothesis) -> float:
        bits = _BAD if measure == "alpha" else _GOOD
        outcomes = self._outcomes_under(hypothesis)
        return admission_chance(outcomes, bits, flawless=measure == "power1")

    def lost(self, hypothesis: Hypothesis) -> float:
        """The chance that the walk left out."""
        return max(0.0, 1 - sum(self._outcomes_under(hypothesis).values()))
