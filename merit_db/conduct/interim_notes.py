"""What must be said beside an interim decision: cautions first, then remarks."""

import numpy as np

from merit_db.conduct import closing, committee, timing_notes
from merit_db.conduct.first_patients import is_in_order
from merit_db.conduct.look import InterimVerdict, LookVerdicts, is_in_doubt, rules_met
from merit_db.exact.probability.stopping_counts import stops_arm
from merit_db.model.question.inputs import INTERIM_FIELDS
from merit_db.model.results.cautions import control_cautions, value_cautions
from merit_db.model.trial.arms import course_of
from merit_db.model.values.notes import Note, caution, cautions_in, remark, remarks_in
from merit_db.model.values.stopping import REASONS, Reason, StoppingRules
from merit_db.support.wording import doses_named, listed, sentence_case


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
    futile_first = [x.dose for x in decision.evidence() if closing.closes_none(x)]
    arms = {number: doses[number].arm for number in meeting_no_rule if not doses[number].waits_for}
    going_on = [
        k for k, x in arms.items() if not (x.stopped or (x.overrule and x.overrule.despite))
    ]
    return committee.safety_committee_cautions(
        toxic, unexplained, futile_first, going_on, ended=False, closes_higher=planned.closes_higher
    )


@caution
def _counts_needed(decision: LookVerdicts) -> list[str]:
    groups: dict[tuple[int, tuple[Reason, ...]], list[int]] = {}
    for dose, evidence in zip(decision.doses, decision.evidence(), strict=True):
        if first := dose.needs_first:
            reasons = tuple(look.reason for look in evidence.unsettled() if look.patients == first)
            groups.setdefault((first, reasons), []).append(evidence.dose)
    found = []
    for (first, reasons), doses in groups.items():
        waiting = [k for k, x in enumerate(decision.doses, 1) if x.waits_for in doses]
        closes = f" A stop for toxicity would close {doses_named(waiting)}." if waiting else ""
        whose = " evaluable for response" if reasons == ("futility",) else ""
        keep = ", and keep that analysis" if decision.record else ""
        verb, its, it = ("is", "its", "it") if len(doses) == 1 else ("are", "their", "they")
        found.append(
            f"{sentence_case(doses_named(doses))} {verb} past the look at {first} patients, and "
            f"{its} counts do not show whether {it} met the {' or the '.join(reasons)} rule "
            f"there.{closes} Give the counts of {its} first {first} patients{whose}{keep}."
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
def _toxic_beyond_the_look(decision: LookVerdicts) -> list[str]:
    doses = [
        evidence.dose
        for dose, evidence in zip(decision.doses, decision.evidence(), strict=True)
        if not (dose.arm.stopped or evidence.dose in decision.stop)
        if "toxicity" not in evidence.stopping.given
        if evidence.has_a_new_look("toxicity") and not evidence.is_at_look("toxicity")
        if stops_arm(np.array(dose.prob_toxic), decision.tox_cutoff)
    ]
    if not doses:
        return []
    return [
        "With the patients who came after the look, the toxicity cut-off is passed at "
        f"{doses_named(doses)}. That is no rule of the protocol, but the safety committee should "
        "see it. If it stops an arm, mark that with `stopped`."
    ]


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
            # Where the order is known, the report shows each look with its count or its date.
            is_judged = is_judged and not is_in_order(dose.arm, reason)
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
        if x.arm.patients and x.arm.responses is None and not course_of(x.arm, "futility").pending
    ]
    if not doses:
        return []
    return [f"No response is known for {doses_named(doses)}, so futility was not judged there."]


def _would(dose: InterimVerdict) -> str:
    if met := rules_met(dose):
        return f"would stop for {' and '.join(met)}"
    if dose.closed_by:
        return "would be closed"
    return "could not be judged" if is_in_doubt(dose) else "would continue"


@caution
def _unassessed(decision: LookVerdicts) -> list[str]:
    pairs = enumerate(zip(decision.doses, decision.if_only_assessed, strict=False), 1)
    others = {
        number: (dose.arm.evaluable - other.arm.evaluable, other)
        for number, (dose, other) in pairs
        if other.arm != dose.arm and not dose.arm.stopped
    }
    if not others:
        return []
    numbers = listed([f"{size} at dose {number}" for number, (size, _) in others.items()])
    verdicts = listed([f"dose {number} {_would(other)}" for number, (_, other) in others.items()])
    return [
        f"Patients whose response is NE, pending or empty count as not responding: {numbers}. They "
        f"may only not have been scanned yet. Without them, {verdicts}."
    ]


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
        *timing_notes.revised_looks(decision.evidence()),
        *timing_notes.on_the_cutoff(decision.arms, decision.record),
        *committee.overrule_cautions(decision.arms),
        *(decision.record.notes if decision.record else ()),
        *committee.overrule_remarks(decision.arms),
        *_safety_committee(decision),
        *control_cautions([arm.label for arm in decision.arms]),
    ]
    if planned := decision.planned:
        found += _toxic_beyond_the_look(decision)
        found += [*_earlier_crossings(decision), *_bound_to_stop(decision)]
        found += [*_past_the_end(decision, planned), *_unplanned_look(planned)]
        found += [*_other_settings(decision), *_not_due(decision, planned), *_unwatched(planned)]
    found += value_cautions({name: getattr(decision, name) for name in INTERIM_FIELDS})
    if planned is None or planned.may_stop_for("futility"):
        found = [*_unassessed(decision), *found, *_without_responses(decision)]
    return cautions_in(found) + remarks_in(found)
