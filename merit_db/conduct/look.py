"""The verdicts at an interim look. ``InterimDecision`` adds the notes."""

from dataclasses import dataclass, field, replace

from merit_db.conduct.record import InRecord
from merit_db.conduct.stops import Evidence, evidence_of
from merit_db.model.trial.arms import Arm
from merit_db.model.values.stopping import StoppingRules


@dataclass(frozen=True, kw_only=True)
class InterimVerdict:
    """One dose at an interim look.

    Attributes
    ----------
    arm : Arm
        Its counts.
    prob_toxic : float
        The posterior probability that its toxicity rate is above the acceptable one.
    prob_futile : float or None
        The same for a response rate below the acceptable one; None if no response is known.
    stop_for_toxicity, stop_for_futility : bool
        Whether it meets each stopping rule.
    unplanned_look : bool
        Whether it meets a rule only at a size where the design has no look.
    overruled : bool
        Whether the design's stopping count gave another answer than the settings passed.
    closed_by : int or None
        The lower dose whose stop for toxicity closes it, if the design says so.
    referred : bool
        Whether its stop is for the safety committee to decide: it, or the dose that closes it,
        passes the toxicity cut-off between looks, which is no rule of the protocol.
    needs_first : int or None
        The patients of a look that it has passed, if the verdict needs the counts of just those.
    waits_for : int or None
        The lower dose that may close it, once the counts of that one's first patients are known.
    bound_to_stop_at : int or None
        The patients of a look still to come at which it is certain to meet a rule.
    """

    arm: Arm
    prob_toxic: float
    prob_futile: float | None
    stop_for_toxicity: bool
    stop_for_futility: bool
    unplanned_look: bool = False
    overruled: bool = False
    closed_by: int | None = None
    referred: bool = False
    needs_first: int | None = None
    waits_for: int | None = None
    bound_to_stop_at: int | None = None
    stop_reason: str = field(default="", repr=False)


def rules_met(dose: InterimVerdict) -> list[str]:
    met = {"toxicity": dose.stop_for_toxicity, "futility": dose.stop_for_futility}
    return [reason for reason, is_met in met.items() if is_met]


def stops_now(dose: InterimVerdict) -> bool:
    return bool(rules_met(dose) or dose.closed_by)


def is_in_doubt(dose: InterimVerdict) -> bool:
    return bool(dose.needs_first or dose.waits_for) and not (dose.arm.stopped or stops_now(dose))


def after_the_look(dose: InterimVerdict) -> Arm:
    """The reason of an earlier stop may only now be known."""
    if not (dose.arm.stopped or stops_now(dose)):
        return dose.arm
    return replace(dose.arm, stopped=True, stop_reason=dose.arm.stop_reason or dose.stop_reason)


@dataclass(frozen=True, kw_only=True)
class LookVerdicts:
    tox_acceptable: float
    eff_acceptable: float | None
    tox_cutoff: float
    eff_cutoff: float
    prior: tuple[float, float]
    planned: StoppingRules | None
    doses: tuple[InterimVerdict, ...]
    record: InRecord | None = field(default=None, repr=False)
    if_only_assessed: tuple[InterimVerdict, ...] = field(default=(), repr=False, compare=False)

    @property
    def stop(self) -> tuple[int, ...]:
        return tuple(number for number, dose in enumerate(self.doses, 1) if stops_now(dose))

    @property
    def cannot_tell(self) -> tuple[int, ...]:
        return tuple(number for number, dose in enumerate(self.doses, 1) if is_in_doubt(dose))

    @property
    def arms(self) -> tuple[Arm, ...]:
        return tuple(dose.arm for dose in self.doses)

    def evidence(self) -> tuple[Evidence, ...]:
        kept = self.record.kept_arms if self.record else ()
        return evidence_of(self.arms, self.planned or StoppingRules(), kept)
