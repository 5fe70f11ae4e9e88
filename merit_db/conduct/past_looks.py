"""The looks that a study's kept analyses have reached. No amendment may change those."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from merit_db.conduct.record import Entry, Standing, standing
from merit_db.conduct.stops import Evidence, evidence_of, tally
from merit_db.conduct.study import Study
from merit_db.model.question.inputs import DEFAULTS, Inputs
from merit_db.model.question.tuning import TUNED_FIELDS, Tuning
from merit_db.model.results.design import Design
from merit_db.model.values.looks import LOOK_FIELDS
from merit_db.model.values.stopping import REASONS, Reason, StoppingRules, counts_by_look
from merit_db.support.errors import InputError
from merit_db.support.wording import listed


def _stopping_then(study: Study, entry: Entry) -> StoppingRules:
    since = study.amendments[entry.analysis.amendments :]
    return Study(inputs=since[0].inputs, rule=since[0].rule).stopping if since else study.stopping


def as_judged(study: Study, entry: Entry) -> tuple[Evidence, ...]:
    """The arms after a kept analysis, under the design and with the record of that time."""
    entries = standing(study.analyses)
    before = entries[: entries.index(entry)] if entry in entries else []
    arms = [dose.afterwards for dose in entry.analysis.doses]
    return evidence_of(arms, _stopping_then(study, entry), [x.analysis.arms for x in before])


class Past(NamedTuple):
    """On one endpoint: the largest arm that is kept, and the stopping counts up to there."""

    reached: int
    counts: dict[int, int]

    def is_kept_by(self, stopping: StoppingRules, reason: Reason) -> bool:
        counts = counts_by_look(stopping.by_reason[reason])
        return {k: x for k, x in counts.items() if k <= self.reached} == self.counts


def _past(study: Study, reason: Reason) -> Past:
    reached, counts = 0, dict[int, int]()
    for entry in standing(study.analyses):
        size = max(tally(arm, reason).patients for arm in entry.analysis.arms)
        own = counts_by_look(_stopping_then(study, entry).by_reason[reason])
        counts |= {k: x for k, x in own.items() if reached < k <= size}
        reached = max(reached, size)
    return Past(reached, counts)


def _changed(study: Study, stopping: StoppingRules) -> list[Reason]:
    return [x for x in REASONS if not _past(study, x).is_kept_by(stopping, x)]


def _refusal(study: Study, reason: Reason, field: str = "") -> InputError:
    past, names = _past(study, reason), LOOK_FIELDS[reason]
    start = f"A kept analysis has reached {past.reached} patients"
    if not past.counts:
        return InputError(
            field or names.looks,
            f"{start} with no {reason} look, so an amendment cannot put one there or earlier. "
            f"Give `{names.looks}` after patient {past.reached}.",
        )
    stops = listed([f"{x} in {patients}" for patients, x in past.counts.items()])
    looks, counts = (",".join(map(str, x)) for x in (past.counts, past.counts.values()))
    return InputError(
        field or names.looks,
        f"{start}, so the stopping count for {reason} of {stops} has been applied, and this "
        "amendment would change it. What has taken place stays. To change later looks, give "
        f"`{names.looks}` starting with {looks}, and `{names.stops}` starting with {counts}.",
    )


def check_kept(study: Study, design: Design) -> None:
    if changed := _changed(study, design.stopping):
        raise _refusal(study, changed[0])
    if design.stopping.closes_higher and not study.stopping.closes_higher:
        _refuse_to_close_in_the_past(study)


def _refuse_to_close_in_the_past(study: Study) -> None:
    stops = Standing.of(study.analyses, None).stops
    for dose, stop in stops.items():
        if stop.reason == "toxicity" and set(range(dose, study.inputs.doses + 1)) - set(stops):
            raise InputError(
                "stop_higher_doses",
                f"`stop_higher_doses` would close a dose that went on when dose {dose} stopped in "
                f"{stop.entry}. What has taken place stays. To close a dose now, mark it in "
                "`stopped` at the next analysis.",
            )


def _pinned(study: Study, design: Design, reason: Reason) -> dict[str, Any]:
    """The looks in patients: the past ones as they were, and the later ones as found.

    One that would move into the past stays where it was planned.
    """
    from merit_db.exact.probability.stopping_counts import stopping_rules

    past, inputs, names = _past(study, reason), design.inputs, LOOK_FIELDS[reason]
    planned = [look.patients for look in study.stopping.by_reason[reason]]
    found = list(design.stopping.by_reason[reason])
    later = {}
    for at, look in enumerate(found):
        time = look.patients
        if at < len(planned) and (planned[at] <= past.reached or time <= past.reached):
            time = planned[at]
        if time > past.reached:
            later[time] = look.count
    times = tuple(sorted(past.counts | later))
    if not getattr(inputs, names.stops):
        alone: dict[str, Any] = {x: DEFAULTS[x] for x in TUNED_FIELDS}
        alone |= {names.looks: times, names.cutoff: getattr(inputs, names.cutoff)}
        by_cutoff = stopping_rules(replace(inputs, **alone), max(times, default=0) + 1)
        if past.is_kept_by(by_cutoff, reason):
            return {names.looks: times}
        later = {x.patients: x.count for x in by_cutoff.by_reason[reason] if x.patients in later}
    counts = {k: x for k, x in sorted((past.counts | later).items()) if x is not None}
    return {
        names.looks: tuple(counts),
        names.stops: tuple(counts.values()),
        names.cutoff: DEFAULTS[names.cutoff],
    }


def _with_its_tuned_stops(study: Study, inputs: Inputs, reason: Reason) -> Inputs:
    if Tuning.of(inputs) != study.tuning:
        raise _refusal(study, reason, "tune_looks")
    stops = {name: getattr(study.inputs, name) for name in TUNED_FIELDS}
    return replace(inputs, **stops, tune_looks=False, max_n=None)


def keeping_the_past(study: Study, inputs: Inputs, find: Callable[[Inputs], Design]) -> Design:
    """The design that ``find`` gives for the inputs, with the looks that have taken place.

    A look that would move only because n or a rate does is held. A change to one is refused.
    """
    passed = [x for x in REASONS if _past(study, x).counts]
    if inputs.tune_looks and passed:
        inputs = _with_its_tuned_stops(study, inputs, passed[0])
    try:
        design = find(inputs)
    except InputError as error:
        if any(error.field == LOOK_FIELDS[x].looks for x in passed):
            advice = "A look that has taken place cannot move, so the arms must outlast it."
            raise InputError(error.field, f"{error} {advice}") from error
        raise
    if not (changed := _changed(study, design.stopping)):
        return design
    if inputs.tune_looks:
        return keeping_the_past(study, _with_its_tuned_stops(study, inputs, changed[0]), find)
    for reason in changed:
        for name in (*LOOK_FIELDS[reason], "prior"):
            if getattr(inputs, name) != getattr(study.inputs, name):
                raise _refusal(study, reason, name)
    pinned = _pinned(study, design, "toxicity") | _pinned(study, design, "futility")
    return find(replace(design.inputs, **pinned))
