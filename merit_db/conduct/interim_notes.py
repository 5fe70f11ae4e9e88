"""What must be said beside an interim decision: cautions first, then remarks."""

from merit_db.conduct import closing, committee
from merit_db.conduct.look import InterimVerdict, LookVerdicts
from merit_db.model.question.inputs import INTERIM_FIELDS
from merit_db.model.results.cautions import control_cautions, value_cautions
from merit_db.model.values.notes import Note, caution, cautions_in, remark, remarks_in
from merit_db.model.values.stopping import REASONS, StoppingRules
from merit_db.support.wording import doses_named, sentence_case


def _open_doses(decision: LookVerdicts) -> dict[int, InterimVerdict]:
    return {number: dose for number, dose in enumerate(decision.doses, 1) if not dose.arm.stopped}


def _safety_committee(decision: LookVerdicts) -> list[Note]:
    doses, planned = dict(enumerate(decision.doses, 1)), decision.planned or StoppingRules()
    meeting_no_rule = [number for number in doses if number not in decision.stop]
    toxic = [
        number
        for number, x in doses.items()
        if (x.stop_for_toxicity and not x.referred) or x.arm.stop_reason == "toxicity"
    ]
    unexplained = [
        d for d in meeting_no_rule if doses[d].arm.stopped and not doses[d].arm.stop_reason
    ]
    if planned.closes_higher:
        unexplained = [x.dose for x in decision.evidence() if closing.reason_is_unclear(x)]
        toxic = [x.dose for x in decision.evidence() if x.dose in toxic and closing.toxic_at(x)]
    arms = {number: doses[number].arm for number in meeting_no_rule if not doses[number].waits_for}
    going_on = [
        k for k, x in arms.items() if not (x.stopped or (x.overrule and x.overrule.despite))
    ]
    return committee.safety_committee_cautions(
        toxic, unexplained, going_on, ended=False, closes_higher=planned.closes_higher
    )


@caution
def _counts_needed(decision: LookVerdicts) -> list[str]:
    found = []
    for dose, evidence in zip(decision.doses, decision.evidence(), strict=True):
        if not (first := dose.needs_first):
            continue
        reasons = [look.reason for look in evidence.unsettled() if look.patients == first]
        waiting = [k for k, x in enumerate(decision.doses, 1) if x.waits_for == evidence.dose]
        closes = f" A stop for toxicity would close {doses_named(waiting)}." if waiting else ""
        whose = " evaluable for response" if reasons == ["futility"] else ""
        keep = ", and keep that analysis" if decision.record else ""
        found.append(
            f"Dose {evidence.dose} is past the look at {first} patients, and its counts do not "
            f"show whether it met the {' or the '.join(reasons)} rule there.{closes} Give the "
            f"counts of its first {first} patients{whose}{keep}."
        )
    return found


@caution
def referrals(decision: LookVerdicts) -> list[str]:
    doses = dict(enumerate(decision.doses, 1))
    own = [number for number, x in doses.items() if x.referred and x.stop_for_toxicity]
    if not own:
        return []
    closed = [number for number, x in doses.items() if x.referred and number not in own]
    higher = [k for k in _open_doses(decision) if k > own[0] and k not in decision.stop]
    one = len(own) == 1
    text = (
        f"{sentence_case(doses_named(own))} {'passes' if one else 'pass'} the toxicity cut-off "
        "at an unplanned look. A stop there is the safety committee's decision, and no rule of the "
        "protocol."
    )
    text += f" It would close {doses_named(closed)} too." if closed else ""
    text += (
        f" The committee should also consider the higher {doses_named(higher)}." if higher else ""
    )
    if decision.record:
        text += " If the committee lets an arm go on, record that with `overrule` and `reason`."
    return [text]


@caution
def _bound_to_stop(decision: LookVerdicts) -> list[str]:
    found = []
    for dose, evidence in zip(decision.doses, decision.evidence(), strict=True):
        if dose.arm.stopped or evidence.proven() or dose.referred or dose.closed_by:
            continue
        look = evidence.foregone("futility") if dose.stop_for_futility else evidence.foregone()
        if look:
            today = "So it may stop now." if dose.stop_for_futility else "No rule stops it today."
            found.append(
                f"Dose {evidence.dose} has not reached the {look.reason} look at {look.patients} "
                f"patients, but its counts are bound to stop it there. {today}"
            )
    return found


@caution
def _earlier_crossings(decision: LookVerdicts) -> list[str]:
    return [
        f"{evidence.proof(look)} That rule is binding."
        for evidence in decision.evidence()
        for reason in REASONS
        if not evidence.arm.stopped and (look := evidence.proven(reason))
        if look.patients != evidence.size(reason)
    ]


@caution
def _past_the_end(decision: LookVerdicts, planned: StoppingRules) -> list[str]:
    groups: dict[tuple[str, int], list[int]] = {}
    for number, dose in _open_doses(decision).items():
        size, end = max(dose.arm.patients, dose.arm.evaluable), planned.end_of(number)
        if end is not None and size >= end:
            groups.setdefault(("past" if size > end else "at", end), []).append(number)
    return [
        f"{sentence_case(doses_named(doses))} {'is' if len(doses) == 1 else 'are'} {relation} the "
        f"planned {end} patients{' per arm' if planned.n else ''}. An interim look admits no dose: "
        "once every arm has ended, ask for the final decision."
        for (relation, end), doses in sorted(groups.items(), reverse=True)
    ]


@remark
def _not_due(decision: LookVerdicts, planned: StoppingRules) -> list[str]:
    """For the arms that go on, and are between looks."""
    groups: dict[int, dict[int, list[str]]] = {}
    for dose, evidence in zip(decision.doses, decision.evidence(), strict=True):
        if dose.arm.stopped or evidence.dose in (*decision.stop, *decision.cannot_tell):
            continue
        for reason, looks in planned.by_reason.items():
            is_judged = reason == "toxicity" or dose.arm.evaluable
            if looks and is_judged and not evidence.is_at_look(reason):
                following = next((look.patients for look in evidence.ahead(reason)), 0)
                own = groups.setdefault(following, {})
                own.setdefault(evidence.dose, []).append(reason)
    watched = [reason for reason, looks in planned.by_reason.items() if looks]
    found = []
    for following, doses in groups.items():
        for reasons in dict.fromkeys(map(tuple, doses.values())):
            named = doses_named([dose for dose, own in doses.items() if tuple(own) == reasons])
            start = "No" if list(reasons) == watched else f"For {reasons[0]}, no"
            whose = " evaluable for response" if reasons == ("futility",) else ""
            when = f"the next is at {following} patients{whose}" if following else "none is left"
            found.append(f"{start} look is due for {named}: {when}.")
    return found


@caution
def _other_settings(decision: LookVerdicts) -> list[str]:
    if not any(dose.overruled for dose in decision.doses):
        return []
    return [
        "The rates, cut-offs or prior given are not those of the design. At its looks, the "
        "design's own stopping counts were applied."
    ]


@remark
def _without_responses(decision: LookVerdicts) -> list[str]:
    doses = [
        number
        for number, x in _open_doses(decision).items()
        if x.arm.patients and x.arm.responses is None
    ]
    if not doses:
        return []
    return [f"No response is known for {doses_named(doses)}, so futility was not judged there."]


@caution
def _unplanned_look(planned: StoppingRules) -> list[str]:
    text = (
        "This is an unplanned look. The study has no interim looks, so its error rates do not "
        "allow for stopping an arm."
    )
    return [] if planned.has_looks else [text]


@remark
def _unwatched(planned: StoppingRules) -> list[str]:
    unwatched = (reason for reason in REASONS if not planned.may_stop_for(reason))
    return [
        f"The study has no {reason} looks, so no arm stops for {reason}." for reason in unwatched
    ]


def notes(decision: LookVerdicts) -> list[Note]:
    """The cautions and then the remarks, each with the most urgent first."""
    found = [
        *_counts_needed(decision),
        *referrals(decision),
        *committee.overrule_cautions(decision.arms),
        *(decision.record.notes if decision.record else ()),
        *committee.overrule_remarks(decision.arms),
        *_safety_committee(decision),
        *control_cautions([arm.label for arm in decision.arms]),
    ]
    if planned := decision.planned:
        found += [*_earlier_crossings(decision), *_bound_to_stop(decision)]
        found += [*_past_the_end(decision, planned), *_unplanned_look(planned)]
        found += [*_other_settings(decision), *_not_due(decision, planned), *_unwatched(planned)]
    found += value_cautions({name: getattr(decision, name) for name in INTERIM_FIELDS})
    if planned is None or planned.may_stop_for("futility"):
        found += _without_responses(decision)
    return cautions_in(found) + remarks_in(found)
