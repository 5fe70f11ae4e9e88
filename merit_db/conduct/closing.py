"""Why an arm stopped, and the higher doses that a stop for toxicity closes."""

from collections.abc import Sequence
from typing import NamedTuple

from merit_db.conduct import stops
from merit_db.model.arms import Arm
from merit_db.model.stopping import StoppingRules
from merit_db.support.errors import InputError
from merit_db.support.wording import count


class Closure(NamedTuple):
    """The lower ``dose`` that stopped for toxicity, and the ``patients`` of that look."""

    dose: int
    patients: int


def _last_look(arm: Arm, stopping: StoppingRules) -> int:
    """The latest look for toxicity that the arm reached, or its size if it reached none."""
    reached = (look.patients for look in stopping.toxicity if look.patients <= arm.patients)
    return max(reached, default=arm.patients)


def _was_futile_before(arm: Arm, stopping: StoppingRules, patients: int) -> bool:
    """An arm that has already stopped closes nothing, whatever its later patients show."""
    if arm.stop_reason == "toxicity":
        return False
    proven = stops.proven_crossing(arm, stopping, "futility")
    possible = stops.possible_crossing(arm, stopping, "futility")
    futile = possible if arm.stop_reason == "futility" else proven
    return futile is not None and futile.patients < patients


def toxic_at(arm: Arm, stopping: StoppingRules) -> int | None:
    """The look at which the arm is known to have stopped for toxicity, or should have."""
    if crossing := stops.proven_crossing(arm, stopping, "toxicity"):
        return None if _was_futile_before(arm, stopping, crossing.patients) else crossing.patients
    return _last_look(arm, stopping) if arm.stop_reason == "toxicity" else None


def reason_is_unclear(arm: Arm, stopping: StoppingRules) -> bool:
    """Whether a stopped arm may have stopped for toxicity, without that being known.

    Futility explains the stop if the arm ended at a look where it met that rule, or if it met the
    rule no later than it can have met the one for toxicity.
    """
    if not arm.stopped or arm.stop_reason or toxic_at(arm, stopping):
        return False
    if (futile := stops.proven_crossing(arm, stopping, "futility")) is None:
        return True
    toxic = stops.possible_crossing(arm, stopping, "toxicity")
    return (
        futile.patients < arm.patients and toxic is not None and toxic.patients <= futile.patients
    )


def closures(arms: Sequence[Arm], stopping: StoppingRules) -> dict[int, Closure]:
    """For each dose above one that stopped for toxicity, the earliest such stop."""
    found: dict[int, Closure] = {}
    below: list[Closure] = []
    for dose, arm in enumerate(arms if stopping.closes_higher else (), 1):
        if binding := [x for x in below if not (arm.overrule and x.dose in arm.overrule.despite)]:
            found[dose] = min(binding, key=lambda stop: stop.patients)
        if look := toxic_at(arm, stopping):
            below.append(Closure(dose, look))
    return found


def closed_at_the_end(arms: Sequence[Arm], stopping: StoppingRules) -> dict[int, Closure]:
    """An arm that ended short of that look was not closed by it."""
    every = closures(arms, stopping).items()
    return {dose: stop for dose, stop in every if arms[dose - 1].patients >= stop.patients}


def ask_for_unclear_reasons(
    arms: Sequence[Arm], stopping: StoppingRules, admissible: Sequence[int]
) -> None:
    """Only where the answer could take a dose out of those that are admissible."""
    for dose, arm in enumerate(arms if stopping.closes_higher else (), 1):
        if reason_is_unclear(arm, stopping) and (higher := [x for x in admissible if x > dose]):
            raise InputError(
                "stopped",
                f"Dose {dose} stopped early, and its {count(arm.patients, 'patient')} do not show "
                f"why. A stop for toxicity closes dose {higher[0]}, which is otherwise admissible. "
                f"Give the reason: toxicity, futility or other. In `stopped` that reads "
                f"{dose}:toxicity.",
            )
