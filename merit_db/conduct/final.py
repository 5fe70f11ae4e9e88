"""The verdicts at the end of a trial, and what follows from them. ``Decision`` adds the notes."""

from dataclasses import dataclass, field

from merit_db.conduct import verdicts
from merit_db.conduct.record import InRecord
from merit_db.conduct.stops import Evidence, evidence_of
from merit_db.conduct.verdicts import DoseVerdict
from merit_db.model.question.inputs import Inputs
from merit_db.model.results.evaluation import Evaluation
from merit_db.model.rules.rule import AnyRule, Boundaries
from merit_db.model.trial.arms import Arm
from merit_db.model.values.pooling import Pooling
from merit_db.model.values.stopping import StoppingRules
from merit_db.model.values.utility import exact_weight


@dataclass(frozen=True, kw_only=True)
class FinalVerdicts:
    rule: AnyRule
    boundaries: Boundaries
    pooling: Pooling
    doses: tuple[DoseVerdict, ...]
    inputs: Inputs | None = None
    evaluation: Evaluation | None = None
    stopping: StoppingRules = field(default_factory=StoppingRules)
    response_weight: float | None = None
    record: InRecord | None = field(default=None, repr=False)

    @property
    def admissible(self) -> tuple[int, ...]:
        return tuple(number for number, dose in enumerate(self.doses, 1) if dose.admissible)

    @property
    def arms(self) -> tuple[Arm, ...]:
        return tuple(dose.arm for dose in self.doses)

    def evidence(self) -> tuple[Evidence, ...]:
        kept = self.record.kept_arms if self.record else ()
        return evidence_of(self.arms, self.stopping, kept, end=True)

    @property
    def recalibrated(self) -> bool:
        return self.evaluation is not None and self.evaluation.recalibrated

    @property
    def off_plan(self) -> bool:
        return any(
            arm.evaluable != arm.patients
            or arm.patients not in self.rule.sizes_on_plan(self.inputs, dose)
            for dose, arm in enumerate(self.arms, 1)
            if not arm.stopped
        )

    @property
    def comparisons(self) -> tuple[verdicts.Comparison, ...]:
        return verdicts.comparisons(self.doses)

    @property
    def utilities(self) -> tuple[float, ...] | None:
        if self.response_weight is None:
            return None
        weight = exact_weight(self.response_weight)
        return tuple(float(verdicts.utility_of(dose, weight)) for dose in self.doses)

    @property
    def ranking(self) -> tuple[int, ...] | None:
        if self.response_weight is None:
            return None
        return verdicts.ranked(self.doses, exact_weight(self.response_weight))

    @property
    def stays_first(self) -> tuple[float, float] | None:
        if self.response_weight is None:
            return None
        weights = verdicts.stays_first(self.doses, exact_weight(self.response_weight))
        return weights and (float(weights[0]), float(weights[1]))
