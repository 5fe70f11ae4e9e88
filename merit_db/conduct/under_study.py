"""An analysis under a study's record: kept stops carry forward, and a committee may overrule."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from merit_db.conduct import closing, past_looks, record_notes
from merit_db.conduct.decision import Decision, decided
from merit_db.conduct.interim import InterimDecision, after_the_look, judged
from merit_db.conduct.keeping import design_in
from merit_db.conduct.record import InRecord, Standing, last_read
from merit_db.conduct.stops import evidence_of
from merit_db.conduct.study import Study
from merit_db.model.question.inputs import INTERIM_FIELDS
from merit_db.model.trial.arms import (
    Arm,
    Overrule,
    check_arms,
    check_cutoff_date,
    check_dose_count,
    check_overrules,
    check_reason,
)
from merit_db.support.errors import InputError

# Gives the arms as they are after today's look. There is none at the end of the trial.
Today = Callable[[Sequence[Arm]], list[Arm]] | None


class Entered(NamedTuple):
    """What the team adds to the counts, as yet unchecked."""

    overrule: Mapping[int, str] | None
    cutoff_date: datetime.date | None
    corrects: int | None
    reason: str


def _carried(arms: Sequence[Arm], state: Standing) -> list[Arm]:
    carried = []
    for dose, arm in enumerate(arms, 1):
        arm = replace(arm, overrule=state.overrules.get(dose))
        if stop := state.stops.get(dose):
            if stop.reason and arm.stop_reason not in ("", stop.reason):
                raise InputError(
                    "stopped",
                    f"`stopped` gives {arm.stop_reason} for dose {dose}, but {stop.entry} has "
                    f"{stop.reason}. Leave it out, or correct that analysis with `corrects`.",
                )
            arm = replace(arm, stopped=True, stop_reason=stop.reason or arm.stop_reason)
        carried.append(arm)
    return carried


def _look(study: Study, arms: Sequence[Arm], record: InRecord) -> InterimDecision:
    settings = {name: getattr(study.inputs, name) for name in INTERIM_FIELDS}
    return judged(
        InterimDecision(**settings, planned=study.stopping, doses=(), record=record), arms
    )


def _overrule(
    study: Study, arms: Sequence[Arm], state: Standing, dose: int, reason: str, today: Today
) -> Overrule:
    """At a look it covers the kept stop, if there is one, and no later look. At the end, all.

    Of a stop that no look made, it covers that stop alone.
    """
    if arms[dose - 1].stopped:
        raise InputError(
            "overrule",
            f"Dose {dose} is marked in `stopped` or in the data, but `overrule` says that it went "
            "on. Leave out one of them.",
        )
    carried, stop = _carried(arms, state), state.stops.get(dose)
    now = evidence_of(today(carried) if today else carried, study.stopping, state.kept_arms)
    then = past_looks.as_judged(study, stop.entry) if stop else now
    own = then[dose - 1]
    # A lower dose that has since been let go on closes nothing.
    closers = [
        lower
        for lower in then[: dose - 1 if study.stopping.closes_higher else 0]
        if closing.toxic_at(lower) and (not stop or lower.dose in state.stops)
    ]
    if not (own.arm.stopped or closers or own.possible()):
        raise InputError(
            "overrule",
            f"`overrule` is {dose}, but that dose has no stop to overrule: none is kept, and its "
            "counts cannot have met a rule at any other look. Check the number, or "
            "leave out `overrule`.",
        )
    covered = own if today else now[dose - 1]
    breaks_a_rule = (
        not own.stopping.has_looks
        or not (own.arm.stopped or closers)
        or bool(own.proven() or covered.proven())
        or any(lower.proven("toxicity") for lower in closers)
    )
    earlier = carried[dose - 1].overrule or Overrule(reason=reason, breaks_a_rule=False)
    found = replace(
        earlier,
        reason="; ".join(dict.fromkeys((earlier.reason, reason))),
        despite=tuple(sorted({*(lower.dose for lower in closers), *earlier.despite})),
    )
    if not breaks_a_rule:
        return replace(found, between_looks=carried[dose - 1].patients)
    return replace(
        found,
        patients=max(covered.arm.patients, earlier.patients),
        evaluable=max(covered.arm.evaluable, earlier.evaluable),
        breaks_a_rule=True,
    )


def _in_record(
    study: Study, given: Sequence[Arm], entered: Entered, *, final: bool
) -> tuple[list[Arm], InRecord]:
    arms = check_arms(given, 1, needs_responses=final)
    check_dose_count(arms, study.inputs.doses)
    reasons, reason = check_overrules(entered.overrule, len(arms)), check_reason(entered.reason)
    cutoff_date, state = (
        check_cutoff_date(entered.cutoff_date),
        Standing.of(study.analyses, entered.corrects),
    )
    corrects = entered.corrects and int(entered.corrects)
    if corrects:
        cutoff_date = cutoff_date or study.analyses[corrects - 1].cutoff_date
    elif reason:
        raise InputError("corrects", "`reason` is given without `corrects`. Name the analysis.")
    record = InRecord(
        analyses=study.analyses,
        kept_arms=state.kept_arms,
        design=design_in(study),
        cutoff_date=cutoff_date,
        corrects=corrects,
        reason=reason,
        overruled=tuple(sorted(reasons)),
    )

    def after_todays_look(carried: Sequence[Arm]) -> list[Arm]:
        return [after_the_look(dose) for dose in _look(study, carried, record).doses]

    for dose, why in sorted(reasons.items()):
        today = None if final else after_todays_look
        state.lift(dose, _overrule(study, arms, state, dose, why, today))
    cautions = record_notes.cautions(arms, study.stopping, state, cutoff_date)
    cautions += [
        note
        for dose, stop in sorted(state.stops.items())
        for note in record_notes.futility_off_its_looks(study, stop.entry, [dose])
    ]
    cautions += record_notes.id_filter_reminders(last_read(study.analyses, corrects))
    cautions += record_notes.made_on_the_corrected(study, corrects)
    cautions += record_notes.late_weight(study) if final else []
    return _carried(arms, state), replace(
        record,
        stopped_under_another_design=tuple(
            dose
            for dose, stop in state.stops.items()
            if stop.entry.analysis.amendments < len(study.amendments)
            and stop.entry.analysis.doses[dose - 1].is_stopped_by_rule
        ),
        cautions=tuple(cautions),
        remarks=tuple(record_notes.remarks(state, record)),
    )


def look(study: Study, arms: Sequence[Arm], entered: Entered) -> InterimDecision:
    return _look(study, *_in_record(study, arms, entered, final=False))


def final(
    study: Study, arms: Sequence[Arm], entered: Entered, unstated: Mapping[str, Any]
) -> Decision:
    """``unstated`` has the arguments of ``decide`` that go beyond the design."""
    carried, record = _in_record(study, arms, entered, final=True)
    return decided(study.rule, carried, study.inputs, record, **unstated)
