"""An analysis under a study's record: kept stops carry forward, and a committee may overrule."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from merit_db.conduct import closing, record_notes, stops
from merit_db.conduct.decision import Decision, decide
from merit_db.conduct.interim import InterimDecision, after_the_look, interim
from merit_db.conduct.keeping import design_in
from merit_db.conduct.record import InRecord, Standing, last_read
from merit_db.conduct.study import Study
from merit_db.model.arms import Arm, Overrule, check_arms, check_dose_count
from merit_db.model.inputs import INTERIM_FIELDS
from merit_db.model.overruling import check_cutoff_date, check_overrules
from merit_db.model.stopping import Reason, StoppingCount, StoppingRules
from merit_db.support.errors import InputError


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


def _look(study: Study, arms: Sequence[Arm]) -> InterimDecision:
    settings = {name: getattr(study.inputs, name) for name in INTERIM_FIELDS}
    return interim(arms, **settings, planned=study.stopping)


def _may_have_met_a_rule(arm: Arm, dose: int, stopping: StoppingRules, state: Standing) -> bool:
    """At a look that no kept analysis saw, unless the counts prove it whatever that said."""
    seen = [entry.analysis.arms[dose - 1] for entry in state.entries]

    def unseen(reason: Reason) -> tuple[StoppingCount, ...]:
        sizes = {stops.size_for(earlier, reason) for earlier in seen}
        return tuple(x for x in stopping.by_reason[reason] if x.patients not in sizes)

    others = replace(stopping, toxicity=unseen("toxicity"), futility=unseen("futility"))
    return bool(stops.proven_crossings(arm, stopping)) or stops.may_have_crossed(arm, others)


def _overrule(
    study: Study, arms: Sequence[Arm], state: Standing, dose: int, reason: str, *, final: bool
) -> Overrule:
    """At a look it covers the kept stop, if there is one, and no later look. At the end, all."""
    if arms[dose - 1].stopped:
        raise InputError(
            "overrule",
            f"Dose {dose} is marked in `stopped` or in the data, but `overrule` says that it went "
            "on. Leave out one of them.",
        )
    stopping, carried = study.stopping, _carried(arms, state)
    arm, stop = carried[dose - 1], state.stops.get(dose)
    if stop:
        stopped = [kept.afterwards for kept in stop.entry.analysis.doses]
    elif final:
        stopped = carried
    else:
        stopped = [after_the_look(verdict) for verdict in _look(study, carried).doses]
    # A lower dose that has since been let go on closes nothing.
    closers = tuple(
        lower
        for lower in range(1, dose if stopping.closes_higher else 0)
        if closing.toxic_at(stopped[lower - 1], stopping) and (not stop or lower in state.stops)
    )
    if not (
        stopped[dose - 1].stopped or closers or _may_have_met_a_rule(arm, dose, stopping, state)
    ):
        raise InputError(
            "overrule",
            f"`overrule` is {dose}, but that dose has no stop to overrule: none is kept, and its "
            "counts cannot have met a rule at any other look. Check the number, or "
            "leave out `overrule`.",
        )
    then = arm if final else stopped[dose - 1]
    earlier = arm.overrule or Overrule(reason=reason, patients=0, evaluable=0)
    return Overrule(
        reason="; ".join(dict.fromkeys((earlier.reason, reason))),
        patients=max(then.patients, earlier.patients),
        evaluable=max(then.evaluable, earlier.evaluable),
        despite=tuple(sorted({*closers, *earlier.despite})),
    )


def _in_record(
    study: Study,
    given: Sequence[Arm],
    overrule: Mapping[int, str] | None,
    cutoff_date: datetime.date | None,
    corrects: int | None,
    *,
    final: bool,
) -> tuple[list[Arm], InRecord]:
    arms = check_arms(given, 1, needs_responses=final)
    check_dose_count(arms, study.inputs.doses)
    reasons, cutoff_date = check_overrules(overrule, len(arms)), check_cutoff_date(cutoff_date)
    state = Standing.of(study.analyses, corrects)
    for dose, reason in sorted(reasons.items()):
        state.lift(dose, _overrule(study, arms, state, dose, reason, final=final))
    cautions = record_notes.cautions(arms, state, cutoff_date)
    cautions += record_notes.id_filter_reminders(last_read(study.analyses, corrects))
    cautions += record_notes.made_on_the_corrected(study, corrects)
    cautions += record_notes.late_weight(study) if final else []
    return _carried(arms, state), InRecord(
        analyses=study.analyses,
        design=design_in(study),
        cutoff_date=cutoff_date,
        corrects=corrects and int(corrects),
        overruled=tuple(sorted(reasons)),
        stopped_under_another_design=tuple(
            dose
            for dose, stop in state.stops.items()
            if stop.entry.analysis.amendments < len(study.amendments)
            and stop.entry.analysis.doses[dose - 1].is_stopped_by_rule
        ),
        cautions=tuple(cautions),
        remarks=tuple(record_notes.remarks(state, corrects, cutoff_date)),
    )


def look(
    study: Study,
    arms: Sequence[Arm],
    overrule: Mapping[int, str] | None,
    cutoff_date: datetime.date | None,
    corrects: int | None,
) -> InterimDecision:
    carried, record = _in_record(study, arms, overrule, cutoff_date, corrects, final=False)
    return replace(_look(study, carried), record=record)


def final(
    study: Study,
    arms: Sequence[Arm],
    overrule: Mapping[int, str] | None,
    cutoff_date: datetime.date | None,
    corrects: int | None,
    unstated: Mapping[str, Any],
) -> Decision:
    """``unstated`` has the arguments of ``decide`` that go beyond the design."""
    carried, record = _in_record(study, arms, overrule, cutoff_date, corrects, final=True)
    return replace(decide(study.rule, carried, inputs=study.inputs, **unstated), record=record)
