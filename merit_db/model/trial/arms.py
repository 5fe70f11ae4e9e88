"""What a team enters for an analysis: each arm's counts, a cut-off date, overrules and reasons."""

import dataclasses
import datetime
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from merit_db.model.question.subjects import MAX_DOSES
from merit_db.model.trial.timing import Course, Timing
from merit_db.model.values import parsing
from merit_db.model.values.labels import Labels
from merit_db.model.values.stopping import REASONS, Reason
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed

MAX_PATIENTS = 1_000_000
COUNT_FIELDS = ("patients", "toxicities", "responses", "eff_patients")
STOP_REASONS = (*REASONS, "other")


@dataclass(frozen=True, kw_only=True)
class Overrule:
    """A committee let an arm go on past its looks up to these sizes, for this ``reason``.

    ``despite`` has the lower doses whose stop for toxicity would have closed it. Up to
    ``between_looks`` patients, it is not stopped between looks either. An overrule of such a stop
    alone covers no look, and ``breaks_a_rule`` is then False.
    """

    reason: str
    patients: int = 0
    evaluable: int = 0
    despite: tuple[int, ...] = ()
    between_looks: int = 0
    breaks_a_rule: bool = True

    def __post_init__(self) -> None:
        checks.instance("reason", self.reason, str, "text")
        checks.flag("breaks_a_rule", self.breaks_a_rule)
        for field in ("patients", "evaluable", "between_looks"):
            size = checks.whole(field, getattr(self, field), 0, MAX_PATIENTS)
            object.__setattr__(self, field, size)
        doses = checks.sequence("despite", self.despite, "[1]")
        object.__setattr__(
            self, "despite", tuple(checks.whole("despite", x, 1, MAX_DOSES) for x in doses)
        )

    def up_to(self, reason: Reason) -> int:
        return self.patients if reason == "toxicity" else self.evaluable


@dataclass(frozen=True, kw_only=True)
class Arm:
    """One dose's counts.

    Attributes
    ----------
    patients : int
        The patients evaluable for toxicity. At an interim look there may be none yet.
    toxicities : int
        How many of them had a toxicity.
    responses : int or None
        How many patients responded. At an interim look it may be left out, if none is known yet.
    eff_patients : int or None
        The patients evaluable for response, if they are not ``patients``.
    stopped : bool
        Whether the arm stopped early. It then stays in the pooling, and is never admitted.
    label : str
        The name of the dose.
    stop_reason : {"", "toxicity", "futility", "other"}
        Why a stopped arm stopped. It is needed only if its counts leave that unclear, in a design
        that closes the doses above one that stops for toxicity.
    overrule
        Set by ``Study.interim`` and ``Study.decide`` if a stop was overruled, with its ``reason``.
    timing
        Set by ``read_trial_data``: the order of the patients, by which a look is judged, and who
        is pending. It is ignored if the counts are changed.
    evaluable : int
        The patients among whom responses were counted.
    """

    patients: int
    toxicities: int
    responses: int | None = None
    eff_patients: int | None = None
    stopped: bool = False
    label: str = ""
    stop_reason: str = ""
    overrule: Overrule | None = None
    timing: Timing | None = dataclasses.field(default=None, compare=False, repr=False)

    @property
    def evaluable(self) -> int:
        if self.eff_patients is not None:
            return self.eff_patients
        return 0 if self.responses is None else self.patients


def responders(arm: Arm) -> int:
    """The responses among those evaluable, of whom there are none if no response is known."""
    return arm.responses or 0


def counts_of(arm: Arm) -> tuple[int, ...]:
    return arm.patients, arm.toxicities, arm.evaluable, responders(arm)


def timing_of(arm: Arm) -> Timing | None:
    return arm.timing if arm.timing and arm.timing.counts == counts_of(arm) else None


def course_of(arm: Arm, reason: Reason) -> Course:
    timing = timing_of(arm)
    return timing.course(reason) if timing else Course()


def started(arm: Arm) -> int:
    """Its patients, with those who are pending for toxicity."""
    return arm.patients + (course_of(arm, "toxicity").pending or 0)


def check_stop_reason(reason: object, stopped: object) -> str:
    checked = "" if reason == "" else checks.choice("stop_reason", reason, STOP_REASONS)
    if checked and not stopped:
        raise InputError(
            "stop_reason",
            f"`stop_reason` is {checked}, for an arm that is not marked as `stopped`. Mark it, or "
            "leave out the reason.",
        )
    return checked


def _checked(arm: Arm, dose: int, needs_responses: bool) -> Arm:
    label = checks.plain_text(str(arm.label))
    of = f" for dose {dose} ({label})" if label else f" for dose {dose}"

    def events(field: str, among: int) -> int:
        whose = f"{of}, which has {among} patients"
        return checks.whole(field, getattr(arm, field), 0, among, of=whose)

    fewest = 1 if needs_responses else 0
    patients = checks.whole("patients", arm.patients, fewest, MAX_PATIENTS, of=of)
    checked = Arm(
        patients=patients,
        toxicities=events("toxicities", patients),
        stopped=checks.flag("stopped", arm.stopped),
        label=label,
        stop_reason=check_stop_reason(arm.stop_reason, arm.stopped),
        overrule=arm.overrule and checks.instance("overrule", arm.overrule, Overrule, "None"),
        timing=arm.timing and checks.instance("timing", arm.timing, Timing, "None"),
    )
    if not needs_responses and isinstance(arm.responses, float) and math.isnan(arm.responses):
        raise InputError(
            "responses", f"`responses` is nan{of}. Give None if no response is known yet."
        )
    if arm.responses is None and (needs_responses or checks.as_whole(arm.evaluable) != 0):
        raise InputError("responses", f"`responses` is empty{of}. Give the count.")
    evaluable = checks.whole("eff_patients", arm.evaluable, fewest, MAX_PATIENTS, of=of)
    responses = 0 if arm.responses is None else events("responses", evaluable)
    if evaluable == 0:
        return checked
    separate = None if evaluable == patients else evaluable
    return replace(checked, responses=responses, eff_patients=separate)


def check_arms(given: object, fewest: int, *, needs_responses: bool = True) -> tuple[Arm, ...]:
    """In the result, an arm with nobody evaluable for response has None for its responses."""
    arms = checks.instances("arms", given, Arm)
    if not fewest <= len(arms) <= MAX_DOSES:
        raise InputError(
            "toxicities",
            f"The counts cover {count(len(arms), 'dose')}. Give `toxicities` and `responses` for "
            f"{fewest} to {MAX_DOSES} doses, lowest first.",
        )
    return tuple(_checked(arm, dose, needs_responses) for dose, arm in enumerate(arms, 1))


def check_dose_count(arms: Sequence[Arm], doses: int) -> None:
    if len(arms) != doses:
        raise InputError(
            "toxicities",
            f"The design has {doses} doses, but the counts cover {len(arms)}. "
            "Give counts for every dose, stopped ones too.",
        )


def arms_from_lists(lists: dict[str, tuple[int, ...]]) -> tuple[Arm, ...]:
    """Arms from a list for each count field of ``Arm``."""
    longest = max(lists, key=lambda field: len(lists[field]))
    doses = len(lists[longest])
    for field, values in lists.items():
        if len(values) < doses:
            raise InputError(
                field,
                f"`{field}` has no value for dose {len(values) + 1}, but `{longest}` has {doses} "
                "values. Give one for each dose, lowest first.",
            )
    columns: list[dict[str, Any]] = [
        {field: values[dose] for field, values in lists.items()} for dose in range(doses)
    ]
    return tuple(Arm(**counts) for counts in columns)


def parse_stopped(text: str) -> dict[int, str]:
    """From "1:toxicity,2" to each dose's reason, which may be empty."""
    stops: dict[int, str] = {}
    for item in parsing.items(text):
        number, _, reason = (part.strip().lower() for part in item.partition(":"))
        dose = parsing.whole("stopped", number)
        if reason not in ("", *STOP_REASONS) or stops.get(dose, reason) != reason:
            raise InputError(
                "stopped",
                f"`stopped` is {checks.shown(text)}. Give each dose once, and after a colon at "
                f"most one of {listed(STOP_REASONS)}, as in 1:toxicity.",
            )
        stops[dose] = reason
    return stops


def mark_stopped(arms: Sequence[Arm], stops: Mapping[int, str]) -> tuple[Arm, ...]:
    """Mark the doses with these numbers as stopped early, each for its reason if that is known."""
    for dose in stops:
        checks.whole("stopped", dose, 1, len(arms), of=", which is not the number of a dose")
    return tuple(
        replace(arm, stopped=True, stop_reason=stops[dose] or arm.stop_reason)
        if dose in stops
        else arm
        for dose, arm in enumerate(arms, 1)
    )


def label_arms(arms: Sequence[Arm], labels: Labels) -> tuple[Arm, ...]:
    """Give the user's dose labels to arms that have none of their own."""
    labels.check_doses(len(arms))
    return tuple(
        replace(x, label=x.label or labels.of_dose(dose)) for dose, x in enumerate(arms, 1)
    )


_LONGEST_REASON = 500


def parse_cutoff_date(text: str) -> datetime.date:
    """Year first only, as 03/04 is March to some and April to others."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text.strip(), re.ASCII):
        with suppress(ValueError):
            return datetime.date.fromisoformat(text.strip())
    raise InputError(
        "cutoff_date",
        f"`cutoff_date` is {checks.shown(text)}. Give a date as year-month-day, such as "
        "2026-03-31.",
    )


def check_cutoff_date(given: object) -> datetime.date | None:
    if given is None:
        return None
    date = checks.instance("cutoff_date", given, datetime.date, "a datetime.date")
    date = date.date() if isinstance(date, datetime.datetime) else date
    if date > datetime.date.today():
        raise InputError(
            "cutoff_date",
            f"`cutoff_date` is {date.isoformat()}, which is in the future. Give the last day whose "
            "data are counted.",
        )
    return date


def check_reason(given: object) -> str:
    """For an overrule, a correction or an amendment."""
    reason = checks.plain_text(checks.instance("reason", given, str, "text"))
    if len(reason) > _LONGEST_REASON:
        raise InputError(
            "reason", f"`reason` is too long. Give up to {_LONGEST_REASON} characters."
        )
    return reason


def share_reasons(reasons: Sequence[str], overrules: int) -> tuple[Sequence[str], str]:
    """Those of the overrules, and that of a correction: the only one, or the one after theirs."""
    if len(reasons) == overrules + 1:
        return reasons[:-1], reasons[-1]
    return reasons, reasons[0] if len(reasons) == 1 else ""


def parse_overrules(doses: Sequence[str], reasons: Sequence[str]) -> dict[int, str]:
    """Each text of ``doses`` is a list. There is one reason for all, or one for each text."""
    if reasons and not doses:
        raise InputError(
            "overrule", "`reason` is given without `overrule` or `corrects`. Give one of them."
        )
    if len(reasons) not in (0, 1, len(doses)):
        raise InputError(
            "reason",
            f"`reason` is given {len(reasons)} times. Give it once, or once for each `overrule`.",
        )
    each = reasons if len(reasons) > 1 else [*reasons, ""][:1] * len(doses)
    return {
        parsing.whole("overrule", item): reason
        for text, reason in zip(doses, each, strict=True)
        for item in parsing.items(text) or [text]
    }


def check_overrules(given: object, doses: int) -> dict[int, str]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise checks.wrong_type("overrule", given, 'a reason for each dose, as in {1: "..."}')
    checked = {}
    for key, value in given.items():
        dose = checks.whole("overrule", key, 1, doses, of=", which is not the number of a dose")
        checked[dose] = check_reason(value)
        if not checked[dose]:
            raise InputError(
                "reason",
                f"`reason` is missing for dose {dose}. Say why the committee let it go on.",
            )
    return checked
