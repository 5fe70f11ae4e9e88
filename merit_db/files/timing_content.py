"""What a kept arm knows of its patients' order, as the study file holds it, and back."""

import datetime
from typing import Any

from merit_db.files.study_migrations import Content
from merit_db.model.trial.arms import MAX_PATIENTS
from merit_db.model.trial.timing import Course, Timing
from merit_db.support import checks


def _text(date: datetime.date | None) -> str | None:
    return date.isoformat() if date else None


def _date(text: str | None) -> datetime.date | None:
    return None if text is None else datetime.date.fromisoformat(text)


def _whole(name: str, value: object) -> int:
    return checks.whole(name, value, 0, MAX_PATIENTS)


def _course_content(course: Course) -> Content:
    return {
        "events": {str(k): x for k, x in course.events.items()},
        "due": {str(k): _text(x) for k, x in course.due.items()},
        "pending": course.pending,
        "pending_events": course.pending_events,
        "all_due": _text(course.all_due),
        "weeks": course.weeks,
    }


def _course(content: Content) -> Course:
    pending, weeks = content["pending"], content["weeks"]
    return Course(
        events={int(k): checks.whole("events", x, 0, int(k)) for k, x in content["events"].items()},
        due={int(k): datetime.date.fromisoformat(x) for k, x in content["due"].items()},
        pending=None if pending is None else _whole("pending", pending),
        pending_events=_whole("pending_events", content["pending_events"]),
        all_due=_date(content["all_due"]),
        weeks=None if weeks is None else checks.number("weeks", weeks, "6"),
    )


def timing_content(timing: Timing | None) -> Content | None:
    if timing is None:
        return None
    courses = {name: _course_content(getattr(timing, name)) for name in ("toxicity", "response")}
    return vars(timing) | courses | {"cutoff": _text(timing.cutoff)}


def timing_of_content(content: Any) -> Timing | None:
    if content is None:
        return None
    return Timing(
        counts=tuple(_whole("counts", x) for x in content["counts"]),
        cutoff=_date(content["cutoff"]),
        is_cut=checks.flag("is_cut", content["is_cut"]),
        toxicity=_course(content["toxicity"]),
        response=_course(content["response"]),
        unassessed=_whole("unassessed", content["unassessed"]),
    )
