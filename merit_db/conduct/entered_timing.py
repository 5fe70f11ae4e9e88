"""Counts that were read from files and wait to be judged: what of their timing stays with them."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from merit_db.conduct.first_patients import is_in_order
from merit_db.conduct.stops import tally
from merit_db.conduct.study import EnteredCounts
from merit_db.model.trial.arms import Arm, course_of, timing_of
from merit_db.model.trial.reading import KeptReading
from merit_db.model.trial.timing import Course, Timing, cutoff_read
from merit_db.model.values.stopping import REASONS, Reason, StoppingRules
from merit_db.support.errors import InputError

Timings = tuple[Timing | None, ...]


def with_timings(counts: Sequence[EnteredCounts], timings: Timings) -> tuple[EnteredCounts, ...]:
    by_dose = dict(enumerate(timings))
    return tuple(replace(row, timing=by_dose.get(at)) for at, row in enumerate(counts))


def to_store(timings: Timings, stopping: StoppingRules | None) -> Timings:
    """Only what the looks need, as the whole order gives each patient's outcome."""

    def at_looks(course: Course, reason: Reason) -> Course:
        kept = course.only_at([x.patients for x in stopping.by_reason[reason]] if stopping else ())
        # Nobody has an event among the first 0, and that still shows that there was an order.
        return replace(kept, events={0: 0, **kept.events}) if course.events else kept

    return tuple(
        timing
        and replace(
            timing,
            toxicity=at_looks(timing.toxicity, "toxicity"),
            response=at_looks(timing.response, "futility"),
        )
        for timing in timings
    )


def on_totals(last_read: Timings, source: KeptReading | None, stopping: StoppingRules) -> str:
    """For counts with no timing: a warning, if files might have given them one."""
    if any(x and (x.is_cut or x.toxicity.events or x.response.events) for x in last_read):
        why = "These are not the files' counts"
    elif source and stopping.has_looks:
        why = "These counts were saved without the order of the patients"
    else:
        return ""
    return (
        f"{why}, so no dates apply: a look is judged on these totals, and nobody is pending. For "
        "the first patients of each arm, read the files again."
    )


def check_cutoff(arms: Sequence[Arm], stated: datetime.date | None) -> None:
    """With any other date, or with none, the files might have given other counts."""
    timings = tuple(map(timing_of, arms))
    if any(timings) and (read := cutoff_read(timings)) != stated:
        raise InputError(
            "cutoff_date",
            f"`cutoff_date` is {stated or 'empty'}, but these counts were read from files with "
            f"{read or 'none'}. Read the files again, or change the date back.",
        )


def check_stored_order(arms: Sequence[Arm], stopping: StoppingRules) -> None:
    """A look that was added since they were stored would be judged on the totals."""
    for dose, arm in enumerate(arms, 1):
        for reason in (x for x in REASONS if is_in_order(arm, x)):
            course = course_of(arm, reason)
            started = tally(arm, reason).patients + (course.pending or 0)
            for look in stopping.by_reason[reason]:
                if look.patients <= started and look.patients not in course.events:
                    raise InputError(
                        "data",
                        f"The {reason} look is judged on the first {look.patients} patients, and "
                        f"the saved counts of dose {dose} do not tell how those fared. Read the "
                        "files again.",
                    )
