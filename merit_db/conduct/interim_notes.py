"""What must be said beside an interim decision: cautions first, then remarks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merit_db.conduct import closing, stops
from merit_db.model.cautions import value_cautions
from merit_db.model.inputs import INTERIM_FIELDS
from merit_db.model.stopping import Reason, StoppingRules
from merit_db.support.wording import doses_named, listed, sentence_case

if TYPE_CHECKING:
    from merit_db.conduct.interim import InterimDecision, InterimVerdict


def _open_doses(decision: InterimDecision) -> dict[int, InterimVerdict]:
    return {number: dose for number, dose in enumerate(decision.doses, 1) if not dose.arm.stopped}


def _safety_committee(decision: InterimDecision) -> list[str]:
    doses, planned = dict(enumerate(decision.doses, 1)), decision.planned or StoppingRules()
    meeting_no_rule = [number for number in doses if number not in decision.stop]
    toxic = [d for d, x in doses.items() if x.stop_for_toxicity or x.arm.stop_reason == "toxicity"]
    unexplained = [
        d for d in meeting_no_rule if doses[d].arm.stopped and not doses[d].arm.stop_reason
    ]
    if planned.closes_higher:
        unexplained = [d for d, x in doses.items() if closing.reason_is_unclear(x.arm, planned)]
    arms = {number: doses[number].arm for number in meeting_no_rule}
    going_on = [
        k for k, x in arms.items() if not (x.stopped or (x.overrule and x.overrule.despite))
    ]
    return stops.safety_committee_cautions(
        toxic, unexplained, going_on, ended=False, closes_higher=planned.closes_higher
    )


def _bound_to_stop(decision: InterimDecision, planned: StoppingRules) -> list[str]:
    return [
        f"Dose {number} has not reached the {crossing.reason} look at {crossing.patients} "
        "patients, but its counts are bound to stop it there. No rule stops it today."
        for number, dose in _open_doses(decision).items()
        if number not in decision.stop
        for crossing in stops.bound_to_stop(dose.arm, planned)
    ]


def _earlier_crossings(decision: InterimDecision, planned: StoppingRules) -> list[str]:
    return [
        f"{stops.proof(number, dose.arm, crossing)} That rule is binding."
        for number, dose in _open_doses(decision).items()
        for crossing in stops.proven_crossings(dose.arm, planned)
        if crossing.patients < stops.size_for(dose.arm, crossing.reason)
    ]


def _past_the_end(decision: InterimDecision, planned: StoppingRules) -> list[str]:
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


def _rests_on_this_look(dose: InterimVerdict, reason: Reason, planned: StoppingRules) -> bool:
    """Whether the verdict on one endpoint comes from today's counts, and not from a look."""
    if reason == "futility" and stops.futility_is_not_due(dose.arm, planned):
        return False
    proven = [crossing.reason for crossing in stops.proven_crossings(dose.arm, planned)]
    stops_for_it = dose.stop_for_toxicity if reason == "toxicity" else dose.stop_for_futility
    return not proven or (stops_for_it and reason not in proven)


def _unplanned_looks(decision: InterimDecision, planned: StoppingRules) -> list[str]:
    if not planned.has_looks:
        return [
            "This is an unplanned look. The study has no interim looks, so its error rates do not "
            "allow for stopping an arm."
        ]
    sentences = []
    for reason, looks in planned.by_reason.items():
        times = [look.patients for look in looks]
        off = [
            number
            for number, dose in _open_doses(decision).items()
            if stops.size_for(dose.arm, reason) not in (0, *times)
            and _rests_on_this_look(dose, reason, planned)
        ]
        if times and off:
            sentences.append(
                f"For {doses_named(off)}, this is not one of the study's {reason} looks, which "
                f"come at {listed(times)} patients."
            )
    if not sentences:
        return []
    if planned.given:
        sentences.append(
            "Between looks, stopping counts stop an arm only if its counts prove that it met one."
        )
    sentences.append(
        "The error rates do not allow for stopping at an unplanned look. For a planned one, give "
        "the counts of just that many patients."
    )
    return [" ".join(sentences)]


def _other_settings(decision: InterimDecision) -> list[str]:
    if not any(dose.overruled for dose in decision.doses):
        return []
    return [
        "The rates, cut-offs or prior given are not those of the design. At its looks, the "
        "design's own stopping counts were applied."
    ]


def _without_responses(decision: InterimDecision) -> list[str]:
    doses = [number for number, x in _open_doses(decision).items() if x.arm.responses is None]
    if not doses:
        return []
    return [f"No response is known for {doses_named(doses)}, so futility was not judged there."]


def _futility_not_due(decision: InterimDecision, planned: StoppingRules) -> list[str]:
    doses = [
        number
        for number, dose in _open_doses(decision).items()
        if dose.arm.evaluable
        and not dose.stop_for_futility
        and stops.futility_is_not_due(dose.arm, planned)
    ]
    times = [look.patients for look in planned.futility]
    if not (doses and times):
        return []
    return [
        f"For {doses_named(doses)}, this is a look for toxicity alone, so no stop for futility "
        f"applies. Its looks are at {listed(times)} patients evaluable for response."
    ]


def cautions(decision: InterimDecision) -> list[str]:
    found = [
        *stops.overrule_cautions(decision.arms),
        *(decision.record.cautions if decision.record else ()),
    ]
    found += _safety_committee(decision)
    if planned := decision.planned:
        found += _earlier_crossings(decision, planned)
        found += _bound_to_stop(decision, planned)
        found += _past_the_end(decision, planned)
        found += _unplanned_looks(decision, planned)
        found += _other_settings(decision)
    return found + value_cautions({name: getattr(decision, name) for name in INTERIM_FIELDS})


def remarks(decision: InterimDecision) -> list[str]:
    planned = decision.planned or StoppingRules()
    found = list(decision.record.remarks if decision.record else ())
    found += [
        f"The study has no {reason} looks, so no arm stops for {reason}."
        for reason in planned.by_reason
        if not planned.may_stop_for(reason)
    ]
    if not planned.may_stop_for("futility"):
        return found
    return found + _without_responses(decision) + _futility_not_due(decision, planned)
