"""Where an arm stands at each look, if the order of its patients is known."""

import datetime

from merit_db.conduct.stops import tally
from merit_db.model.trial.arms import Arm, course_of
from merit_db.model.values.stopping import Reason, StoppingRules


def events_at_looks(arm: Arm, stopping: StoppingRules, reason: Reason) -> dict[int, int]:
    """Among the first patients of each look that is due."""
    events, size = course_of(arm, reason).events, tally(arm, reason).patients
    looks = (look.patients for look in stopping.by_reason[reason])
    return {k: events[k] for k in looks if k <= size and k in events}


def dates_of_looks(arm: Arm, stopping: StoppingRules, reason: Reason) -> dict[int, datetime.date]:
    """Of those that are not yet due, and whose patients have all started."""
    due = course_of(arm, reason).due
    return {x.patients: due[x.patients] for x in stopping.by_reason[reason] if x.patients in due}


def is_in_order(arm: Arm, reason: Reason) -> bool:
    course = course_of(arm, reason)
    return bool(course.events) or course.pending is not None


def toxicities_so_far(arm: Arm) -> int:
    """Those of pending patients included."""
    return arm.toxicities + course_of(arm, "toxicity").pending_events
