"""What the patients' dates add to either kind of analysis."""

import datetime
from collections.abc import Sequence

from merit_db.conduct.record import InRecord
from merit_db.conduct.stops import Evidence
from merit_db.model.question.inputs import Inputs
from merit_db.model.trial.arms import Arm, course_of, timing_of
from merit_db.model.trial.timing import cutoff_read
from merit_db.model.values.notes import caution, remark
from merit_db.model.values.stopping import REASONS
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed


def cutoff_of(arms: Sequence[Arm], stated: datetime.date | None) -> datetime.date | None:
    """The one with which the files were read, or else the one that is ``stated``."""
    read = cutoff_read(map(timing_of, arms))
    if read and stated and read != stated:
        raise InputError(
            "cutoff_date",
            f"`cutoff_date` is {stated}, but the files were cut off at {read}. Read them again "
            "with this date.",
        )
    return read or stated


@remark
def on_the_cutoff(arms: Sequence[Arm], record: InRecord | None) -> list[str]:
    if (cutoff := record.cutoff_date if record else cutoff_of(arms, None)) is None:
        return []
    if any(timing and timing.cutoff and timing.is_cut for timing in map(timing_of, arms)):
        return [f"The data are cut off at {cutoff}."]
    return [f"The cut-off date, {cutoff}, is only a label: the counts were not cut by any dates."]


@caution
def other_follow_up(arms: Sequence[Arm], inputs: Inputs) -> list[str]:
    timing = timing_of(arms[0])
    if not (timing and timing.is_cut and timing.cutoff):
        return []
    return [
        f"The design has `{name}` set to {stated:g}, but the files were not read with that."
        for name, reason in zip(("tox_follow_up", "eff_follow_up"), REASONS, strict=True)
        if (stated := getattr(inputs, name)) and stated != timing.course(reason).weeks
    ]


@caution
def revised_looks(evidence: Sequence[Evidence]) -> list[str]:
    return [
        f"By these files, dose {own.dose} {'would' if stops else 'would not'} have stopped at the "
        f"{look.reason} look at {look.patients} patients. The look stands as it was kept. If the "
        "data of that analysis were wrong, keep a new one with `corrects`."
        for own in evidence
        for look, stops in own.revised()
    ]


@caution
def crossed_and_never_kept(evidence: Sequence[Evidence]) -> list[str]:
    found = []
    for own in evidence:
        higher = [x.dose for x in evidence[own.dose :] if not x.arm.stopped]
        for look in own.crossed_by_dates()[:1]:
            closes = own.stopping.closes_higher and look.reason == "toxicity" and higher
            if own.arm.stopped and not closes:
                continue
            found.append(
                f"{own.proof(look)} That look was never kept, and this verdict does not apply it"
                f"{' or close the higher doses' if closes else ''}. To apply it, keep an interim "
                "analysis first."
            )
    return found


@caution
def too_early(arms: Sequence[Arm]) -> list[str]:
    courses = {
        name: [course_of(arm, reason) for arm in arms]
        for name, reason in zip(("toxicity", "response"), REASONS, strict=True)
    }
    pending = {name: sum(x.pending or 0 for x in own) for name, own in courses.items()}
    parts = [f"{count(size, 'patient')} for {name}" for name, size in pending.items() if size]
    if not parts:
        return []
    last = max(x.all_due for own in courses.values() for x in own if x.all_due)
    return [
        f"This decision is early. Still pending, and not counted: {listed(parts)}. All can be "
        f"judged from {last}."
    ]
