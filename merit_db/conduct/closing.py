"""Why an arm stopped, and the higher doses that a stop for toxicity closes."""

from collections.abc import Sequence
from typing import NamedTuple

from merit_db.conduct.stops import Evidence, Look, earliest
from merit_db.model.trial.arms import started
from merit_db.support.errors import InputError
from merit_db.support.wording import count


class Closure(NamedTuple):
    """The lower ``dose`` that stopped for toxicity, and the ``patients`` of that look."""

    dose: int
    patients: int


def _last_look(evidence: Evidence) -> int:
    """The latest look for toxicity that the arm reached, or its size if it reached none."""
    size, looks = evidence.arm.patients, evidence.stopping.toxicity
    return max((look.patients for look in looks if look.patients <= size), default=size)


def _may_be_futile_before(evidence: Evidence, toxic: Look) -> bool:
    """An arm that has already stopped closes nothing, whatever its later patients show.

    While accrual runs on, an arm's size does not tell which look stopped it.
    """
    arm = evidence.arm
    if arm.stop_reason == "toxicity":
        return False
    is_open = arm.stopped and not arm.stop_reason and evidence.stopping.lags
    may_have = arm.stop_reason == "futility" or is_open
    futile = evidence.possible("futility") if may_have else evidence.proven("futility")
    return evidence.is_planned_before(futile, toxic)


def toxic_at(evidence: Evidence) -> int | None:
    """The look at which the arm is known to have stopped for toxicity, or should have."""
    if look := evidence.proven("toxicity"):
        return None if _may_be_futile_before(evidence, look) else look.patients
    return _last_look(evidence) if evidence.arm.stop_reason == "toxicity" else None


def look_that_tells_why(evidence: Evidence) -> Look | None:
    """The first unsettled look, if it is open whether the arm met the toxicity rule first."""
    toxic, futile = evidence.possible("toxicity"), evidence.proven("futility")
    if evidence.arm.stop_reason or toxic is None or evidence.is_read_before(futile, toxic):
        return None
    toxic, futile = evidence.proven("toxicity"), evidence.possible("futility")
    if toxic and not evidence.is_read_before(futile, toxic):
        return None
    return earliest(evidence.unsettled())


def reason_is_unclear(evidence: Evidence) -> bool:
    """Whether a stopped arm may have stopped for toxicity, without that being known.

    Futility explains the stop if its look was read before any at which the arm can have met the
    rule for toxicity; or, where there are no lags, if the arm ended at that look.
    """
    arm = evidence.arm
    if not arm.stopped or arm.stop_reason or toxic_at(evidence):
        return False
    if (futile := evidence.proven("futility")) is None:
        return True
    toxic = evidence.possible("toxicity")
    may_be_first = toxic is not None and not evidence.is_planned_before(futile, toxic)
    return may_be_first and (futile.patients < arm.patients or bool(evidence.stopping.lags))


def closes_none(evidence: Evidence) -> bool:
    """Whether an arm that met the toxicity rule is known to have stopped for futility before."""
    is_toxic = evidence.stopping.closes_higher and evidence.proven("toxicity")
    return bool(is_toxic) and not (toxic_at(evidence) or reason_is_unclear(evidence))


def lower_doses(higher: Evidence, arms: Sequence[Evidence]) -> list[Evidence]:
    """Those among ``arms`` whose stop for toxicity would close this one."""
    despite = higher.arm.overrule.despite if higher.arm.overrule else ()
    closes = higher.stopping.closes_higher
    return [x for x in arms if closes and x.dose < higher.dose and x.dose not in despite]


def closure(higher: Evidence, arms: Sequence[Evidence]) -> Closure | None:
    """The earliest stop for toxicity among the lower doses."""
    found = (Closure(x.dose, look) for x in lower_doses(higher, arms) if (look := toxic_at(x)))
    return min(found, key=lambda stop: stop.patients, default=None)


def while_open(higher: Evidence, arms: Sequence[Evidence]) -> Closure | None:
    """A small arm that is already full, and so ended short of that look, is not closed."""
    found, size = closure(higher, arms), started(higher.arm)
    has_ended = size >= (higher.stopping.end_of(higher.dose) or size + 1)
    return None if found and has_ended and size < found.patients else found


def closed_at_the_end(arms: Sequence[Evidence]) -> dict[int, Closure]:
    """An arm that ended short of that look was not closed by it."""
    every = ((x, closure(x, arms)) for x in arms)
    return {x.dose: stop for x, stop in every if stop and x.arm.patients >= stop.patients}


def ask_for_unclear_reasons(arms: Sequence[Evidence], admissible: Sequence[int]) -> None:
    """Only where the answer could take a dose out of those that are admissible."""
    for lower in arms:
        higher = [x for x in admissible if x > lower.dose]
        if lower.stopping.closes_higher and higher and reason_is_unclear(lower):
            raise InputError(
                "stopped",
                f"Dose {lower.dose} stopped early, and its {count(lower.arm.patients, 'patient')} "
                f"do not show why. A stop for toxicity closes dose {higher[0]}, which is otherwise "
                "admissible. Give the reason: toxicity, futility or other. In `stopped` that reads "
                f"{lower.dose}:toxicity.",
            )
