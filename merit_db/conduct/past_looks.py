"""Amending a design under a record. No amendment may change a look that has taken place."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from merit_db.conduct.record import InForce, KeptAnalysis, Record, uncorrected
from merit_db.conduct.stops import tally
from merit_db.model.question.inputs import DEFAULTS, Inputs
from merit_db.model.question.tuning import TUNED_FIELDS, Tuning
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import ProtocolDesign, Question
from merit_db.model.trial.amendment import Amendment
from merit_db.model.values.looks import LOOK_FIELDS
from merit_db.model.values.stopping import REASONS, Reason, StoppingRules, counts_by_look
from merit_db.support.errors import InputError
from merit_db.support.wording import listed


class Past(NamedTuple):
    """On one endpoint: the largest arm that is kept, and the stopping counts up to there."""

    reached: int
    counts: dict[int, int]

    def is_kept_by(self, stopping: StoppingRules, reason: Reason) -> bool:
        counts = counts_by_look(stopping.by_reason[reason])
        return {k: x for k, x in counts.items() if k <= self.reached} == self.counts


def _past(record: Record, reason: Reason) -> Past:
    reached, counts = 0, dict[int, int]()
    for entry in uncorrected(record.analyses):
        size = max(tally(arm, reason).patients for arm in entry.analysis.arms)
        own = counts_by_look(record.stopping_at(entry).by_reason[reason])
        counts |= {k: x for k, x in own.items() if reached < k <= size}
        reached = max(reached, size)
    return Past(reached, counts)


def _changed(record: Record, stopping: StoppingRules) -> list[Reason]:
    return [x for x in REASONS if not _past(record, x).is_kept_by(stopping, x)]


def _refusal(record: Record, reason: Reason, field: str = "") -> InputError:
    past, names = _past(record, reason), LOOK_FIELDS[reason]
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


def amendments_for(record: Record, design: Design, reason: str = "") -> tuple[Amendment, ...]:
    """The study's amendments, if ``design`` took the place of its own today."""
    if record.protocol.is_same_trial(ProtocolDesign.of(design)):
        return record.amendments
    if changed := _changed(record, design.stopping):
        raise _refusal(record, changed[0])
    if design.stopping.closes_higher and not record.stopping.closes_higher:
        _refuse_to_close_in_the_past(record)
    replaced = Amendment(date=datetime.date.today(), reason=reason, **vars(record.protocol))
    return (*record.amendments, made_after(replaced, record.analyses))


def _refuse_to_close_in_the_past(record: Record) -> None:
    stops = InForce.of(record.analyses, None).stops
    for dose, stop in stops.items():
        if stop.reason == "toxicity" and set(range(dose, record.protocol.inputs.doses + 1)) - set(
            stops
        ):
            raise InputError(
                "stop_higher_doses",
                f"`stop_higher_doses` would close a dose that went on when dose {dose} stopped in "
                f"{stop.entry}. What has taken place stays. To close a dose now, mark it in "
                "`stopped` at the next analysis.",
            )


def _pinned(record: Record, design: Design, reason: Reason) -> dict[str, Any]:
    """The looks in patients: the past ones as they were, and the later ones as found.

    One that would move into the past stays where it was planned.
    """
    from merit_db.exact.probability.stopping_counts import stopping_rules

    past, inputs, names = _past(record, reason), design.inputs, LOOK_FIELDS[reason]
    planned = [look.patients for look in record.stopping.by_reason[reason]]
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
        alone: dict[str, Any] = {x: DEFAULTS[x] for x in (*TUNED_FIELDS, "pause_at_looks")}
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


def _with_its_tuned_stops(record: Record, inputs: Inputs, reason: Reason) -> Inputs:
    if Tuning.of(inputs) != record.protocol.tuning:
        raise _refusal(record, reason, "tune_looks")
    stops = {name: getattr(record.protocol.inputs, name) for name in TUNED_FIELDS}
    return replace(inputs, **stops, tune_looks=False, max_n=None)


def keeping_the_past(
    record: Record, question: Question, find: Callable[[Question], Design]
) -> Design:
    """The design that ``find`` gives, with the looks that have taken place.

    A look that would move only because n or a rate does is held. A change to one is refused.
    """
    inputs = question.inputs
    passed = [x for x in REASONS if _past(record, x).counts]
    if inputs.tune_looks and passed:
        inputs = _with_its_tuned_stops(record, inputs, passed[0])
    try:
        design = find(question._replace(inputs=inputs))
    except InputError as error:
        if any(error.field == LOOK_FIELDS[x].looks for x in passed):
            advice = "A look that has taken place cannot move, so the arms must outlast it."
            raise InputError(error.field, f"{error} {advice}") from error
        raise
    if not (changed := _changed(record, design.stopping)):
        return design
    if inputs.tune_looks:
        inputs = _with_its_tuned_stops(record, inputs, changed[0])
        return keeping_the_past(record, question._replace(inputs=inputs), find)
    for reason in changed:
        for name in (*LOOK_FIELDS[reason], "prior"):
            if getattr(inputs, name) != getattr(record.protocol.inputs, name):
                raise _refusal(record, reason, name)
    pinned = _pinned(record, design, "toxicity") | _pinned(record, design, "futility")
    return find(question._replace(inputs=replace(design.inputs, **pinned)))


def made_after(amendment: Amendment, analyses: Sequence[KeptAnalysis]) -> Amendment:
    sizes = (arm.patients for analysis in analyses for arm in analysis.arms)
    return replace(amendment, analyses=len(analyses), largest_arm=max(sizes, default=0))
