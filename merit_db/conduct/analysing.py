"""An analysis under a study's record: kept stops apply, and may be overruled."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

from merit_db.conduct import closing, record_notes, timing_notes
from merit_db.conduct.decision import Decision, decided
from merit_db.conduct.interim import InterimDecision, judged
from merit_db.conduct.look import InterimVerdict, after_the_look, is_in_doubt, rules_met
from merit_db.conduct.record import (
    InForce,
    InRecord,
    KeptAnalysis,
    KeptDose,
    Record,
    Verdict,
    cutoff_in_force,
    last_read,
)
from merit_db.conduct.stops import evidence_of
from merit_db.conduct.verdicts import DoseVerdict
from merit_db.model.question.inputs import INTERIM_FIELDS
from merit_db.model.trial.arms import (
    Arm,
    Overrule,
    check_arms,
    check_cutoff_date,
    check_dose_count,
    check_overrules,
    check_reason,
    timing_of,
)
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.stopping import StoppingRules
from merit_db.support import checks
from merit_db.support.errors import InputError

# Gives the arms as they are after today's look. There is none at the end of the trial.
Today = Callable[[Sequence[Arm]], list[Arm]] | None


class Entered(NamedTuple):
    """What the team adds to the counts, as yet unchecked."""

    overrule: Mapping[int, str] | None
    cutoff_date: datetime.date | None
    corrects: int | None
    reason: str


def _carried(arms: Sequence[Arm], state: InForce) -> list[Arm]:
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


def _look(record: Record, arms: Sequence[Arm], placed: InRecord) -> InterimDecision:
    settings = {name: getattr(record.protocol.inputs, name) for name in INTERIM_FIELDS}
    return judged(
        InterimDecision(**settings, planned=record.stopping, doses=(), record=placed), arms
    )


def _overrule(
    record: Record, arms: Sequence[Arm], state: InForce, dose: int, reason: str, today: Today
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
    now = evidence_of(today(carried) if today else carried, record.stopping, state.kept_arms)
    then = record.as_judged(stop.entry) if stop else now
    own = then[dose - 1]
    # A lower dose that has since been let go on closes nothing.
    closers = [
        lower
        for lower in then[: dose - 1 if record.stopping.closes_higher else 0]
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
    certain = covered.proven("toxicity")  # which may be a look that is not yet due
    return replace(
        found,
        patients=max(covered.arm.patients, earlier.patients, certain.patients if certain else 0),
        evaluable=max(covered.arm.evaluable, earlier.evaluable),
        breaks_a_rule=True,
    )


def _in_record(
    record: Record, given: Sequence[Arm], entered: Entered, *, final: bool
) -> tuple[list[Arm], InRecord]:
    arms = check_arms(given, 1, needs_responses=final)
    check_dose_count(arms, record.protocol.inputs.doses)
    reasons, reason = check_overrules(entered.overrule, len(arms)), check_reason(entered.reason)
    cutoff_date, state = (
        timing_notes.cutoff_of(arms, check_cutoff_date(entered.cutoff_date)),
        InForce.of(record.analyses, entered.corrects),
    )
    corrects = entered.corrects and int(entered.corrects)
    if corrects:
        cutoff_date = cutoff_in_force(record.analyses, corrects, cutoff_date)
    elif reason:
        raise InputError("corrects", "`reason` is given without `corrects`. Name the analysis.")
    placed = InRecord(
        before=record,
        kept_arms=state.kept_arms,
        cutoff_date=cutoff_date,
        corrects=corrects,
        reason=reason,
        overruled=tuple(sorted(reasons)),
    )

    def after_todays_look(carried: Sequence[Arm]) -> list[Arm]:
        return [after_the_look(dose) for dose in _look(record, carried, placed).doses]

    for dose, why in sorted(reasons.items()):
        today = None if final else after_todays_look
        state.lift(dose, _overrule(record, arms, state, dose, why, today))
    cautions = record_notes.cautions(arms, record.stopping, state, cutoff_date)
    cautions += [
        note
        for dose, stop in sorted(state.stops.items())
        for note in record_notes.futility_off_its_looks(record, stop.entry, [dose])
    ]
    cautions += timing_notes.other_follow_up(arms, record.protocol.inputs)
    cautions += record_notes.id_filter_reminders(last_read(record.analyses, corrects))
    cautions += record_notes.made_on_the_corrected(record, corrects)
    cautions += record_notes.late_weight(record) if final else []
    return _carried(arms, state), replace(
        placed,
        stopped_under_another_design=tuple(
            dose
            for dose, stop in state.stops.items()
            if stop.entry.analysis.amendments < len(record.amendments)
            and stop.entry.analysis.doses[dose - 1].is_stopped_by_rule
        ),
        notes=(*cautions, *record_notes.carried_forward(state, placed)),
    )


def look(record: Record, arms: Sequence[Arm], entered: Entered) -> InterimDecision:
    return _look(record, *_in_record(record, arms, entered, final=False))


def final(
    record: Record, arms: Sequence[Arm], entered: Entered, unstated: Mapping[str, Any]
) -> Decision:
    """``unstated`` has the arguments of ``decide`` that go beyond the design."""
    carried, placed = _in_record(record, arms, entered, final=True)
    return decided(record.protocol, carried, placed, **unstated)


def _verdict(dose: DoseVerdict | InterimVerdict) -> Verdict:
    if isinstance(dose, DoseVerdict):
        return "admissible" if dose.admissible else "not admissible"
    if dose.arm.stopped:
        return "already stopped"
    if met := rules_met(dose):
        return cast(Verdict, f"stop for {' and '.join(met)}")
    if dose.closed_by:
        return "closed"
    return "cannot tell" if is_in_doubt(dose) else "continue"


def _new_stop(number: int, dose: DoseVerdict | InterimVerdict, state: InForce) -> str | None:
    """A reason that was unknown until now counts as new too."""
    arm = dose.arm if isinstance(dose, DoseVerdict) else after_the_look(dose)
    is_carried = state.reason(number) == arm.stop_reason
    return arm.stop_reason if arm.stopped and not is_carried else None


def _to_keep(arm: Arm, stopping: StoppingRules) -> Arm:
    if (timing := timing_of(arm)) is None:
        return replace(arm, timing=None)
    toxicity, response = (
        timing.course(reason).only_at([look.patients for look in looks])
        for reason, looks in stopping.by_reason.items()
    )
    return replace(arm, timing=replace(timing, toxicity=toxicity, response=response))


def entry_for(
    record: Record, result: Decision | InterimDecision, reading: KeptReading | None
) -> KeptAnalysis:
    if not isinstance(result, Decision | InterimDecision):
        raise checks.wrong_type("result", result, "the result of the study's interim or decide")
    placed = result.record
    if placed is None or placed.before != record:
        raise InputError(
            "result",
            "`result` is not from this study as it now stands, so it may lack a kept stop. Take "
            "it from the study's own interim or decide.",
        )
    state = InForce.of(record.analyses, placed.corrects)
    lifted = {dose: state.reason(dose) for dose in placed.overruled}
    for dose in lifted:
        state.stops.pop(dose, None)
    judged: tuple[DoseVerdict | InterimVerdict, ...] = result.doses
    decision = result if isinstance(result, Decision) else None
    return KeptAnalysis(
        date=datetime.date.today(),
        kind="final" if decision else "interim",
        doses=tuple(
            KeptDose(
                arm=_to_keep(dose.arm, record.stopping),
                verdict=_verdict(dose),
                new_stop=_new_stop(number, dose, state),
                new_overrule=number in lifted,
                lifts=lifted.get(number),
            )
            for number, dose in enumerate(judged, 1)
        ),
        amendments=len(record.amendments),
        cutoff_date=placed.cutoff_date,
        corrects=placed.corrects,
        response_weight=decision.response_weight if decision else None,
        ranking=decision.ranking if decision else None,
        notes=result.notes,
        reading=reading,
        reason=placed.reason,
        boundaries=decision.boundaries if decision else None,
    )
