"""What must be said beside a final decision: cautions first, then remarks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merit_db.conduct import closing, stops
from merit_db.conduct.off_plan import why_no_error_rates, why_planned_rates_apply
from merit_db.model import departures
from merit_db.model.cautions import design_cautions
from merit_db.model.design import missed_targets
from merit_db.model.plan import enrolment
from merit_db.model.sizes import likely_sizes
from merit_db.model.stopping import REASONS, StoppingRules
from merit_db.support.wording import count, doses_named, listed, sentence_case

if TYPE_CHECKING:
    from merit_db.conduct.decision import Decision
    from merit_db.model.arms import Arm


def _is_unexplained(arm: Arm, stopping: StoppingRules) -> bool:
    if stopping.closes_higher or arm.stop_reason:
        return closing.reason_is_unclear(arm, stopping)
    may_be_toxic = stops.may_have_crossed(arm, stopping, ["toxicity"])
    return arm.stopped and (may_be_toxic or not stops.proven_crossings(arm, stopping))


def _safety_committee(decision: Decision) -> list[str]:
    stopping, toxic, unexplained, going_on = decision.stopping, [], [], []
    for dose, arm in enumerate(decision.arms, 1):
        crossings = stops.proven_crossings(arm, stopping)
        if arm.stop_reason == "toxicity" or any(x.reason == "toxicity" for x in crossings):
            toxic.append(dose)
        elif _is_unexplained(arm, stopping):
            unexplained.append(dose)
        if not (arm.stopped or crossings or (arm.overrule and arm.overrule.despite)):
            going_on.append(dose)
    return stops.safety_committee_cautions(
        toxic, unexplained, going_on, ended=True, closes_higher=stopping.closes_higher
    )


def _closed(decision: Decision) -> list[str]:
    pools = "" if decision.pooling == "none" else ", and pools with all the patients that it has"
    return [
        f"Dose {number} is closed, because of the stop for toxicity in dose {dose.closed_by}. "
        f"It counts as stopped{pools}."
        for number, dose in enumerate(decision.doses, 1)
        if dose.closed_by
    ]


def _other_reasons(decision: Decision) -> list[str]:
    stopping = decision.stopping
    return [
        f"The reason given for dose {dose} is {arm.stop_reason}, but its counts decide. "
        + stops.proof(dose, arm, crossing)
        for dose, arm in enumerate(decision.arms[:-1] if stopping.closes_higher else (), 1)
        if arm.stop_reason == "futility" and closing.toxic_at(arm, stopping)
        if (crossing := stops.proven_crossing(arm, stopping, "toxicity"))
    ]


def _missed_stops(decision: Decision) -> list[str]:
    """Of arms that are not marked as stopped. One that would be admitted has been refused."""
    found = []
    for dose, arm in enumerate(decision.arms, 1):
        if arm.stopped:
            continue
        found += [
            f"{stops.proof(dose, arm, crossing)} It is not marked as stopped, but could not be "
            "admitted either way."
            for crossing in stops.proven_crossings(arm, decision.stopping)[:1]
        ]
        found += [
            f"Dose {dose} ended before the {reason} look at {crossing.patients} patients, but its "
            "counts were bound to stop it there. No rule stopped it, so it is judged like any "
            "other arm: mark it with `stopped` if it was closed for that reason."
            for reason in REASONS
            if (crossing := stops.foregone_crossing(arm, decision.stopping, reason))
        ]
    return found


def _perhaps_interim(decision: Decision) -> list[str]:
    limits = {
        dose: decision.stopping.interim_below(dose) or 0
        for dose, arm in enumerate(decision.arms, 1)
        if not arm.stopped
    }
    if limits and all(decision.arms[dose - 1].patients < limit for dose, limit in limits.items()):
        n = decision.stopping.n
        return [
            f"No open arm is near {f'the planned {n} patients' if n else 'its planned size'}. If "
            "these counts are from an interim look, this final decision does not apply: ask for "
            "the interim one."
        ]
    return []


def _doubtful_stops(decision: Decision) -> list[str]:
    above_a_toxic_dose = closing.closures(decision.arms, decision.stopping)
    earlier = decision.record.stopped_under_another_design if decision.record else ()
    stopped = {
        dose: arm
        for dose, arm in enumerate(decision.arms, 1)
        if arm.stopped and dose not in (*above_a_toxic_dose, *earlier)
    }
    found = []
    are_full = (x.patients >= (decision.stopping.end_of(dose) or 0) for dose, x in stopped.items())
    if decision.pooling != "none" and any(are_full):
        found.append(
            "A stopped arm has all its planned patients. Check them: they weigh in the pooling."
        )
    outside = [
        d for d, arm in stopped.items() if not stops.may_have_crossed(arm, decision.stopping)
    ]
    if outside and decision.stopping.has_looks:
        found.append(
            f"{sentence_case(doses_named(outside))} stopped without meeting a stopping rule. The "
            "design's error rates do not cover such a stop."
        )
    elif outside and decision.inputs:
        found.append(
            "The design has no interim looks, so its error rates do not cover an early stop."
        )
    return found


def _missed_targets(decision: Decision) -> list[str]:
    if decision.evaluation is None or not decision.off_plan:
        return []
    missed = missed_targets(decision.evaluation.design)
    return [f"At these arm sizes the trial misses {listed(missed)}."] if missed else []


def _too_small(decision: Decision) -> list[str]:
    """Without dropout, that is any arm short of its plan, and the note on those says it."""
    inputs = decision.inputs
    if inputs is None or not inputs.dropout:
        return []
    smallest = [likely_sizes(x, inputs.dropout)[0] for x in enrolment(inputs, decision.rule)]
    return [
        f"Dose {dose} has only {count(size, 'evaluable patient')}. Below {least}, the design's "
        "stated error rates should not be relied on."
        for dose, (arm, least) in enumerate(zip(decision.arms, smallest, strict=True), 1)
        if not arm.stopped and (size := min(arm.patients, arm.evaluable)) < least
    ]


def _pooling_changes(decision: Decision) -> list[str]:
    changes = [
        f"dose {number} meets the {name} boundary "
        + (
            "after pooling but not on its own counts"
            if endpoint.passes
            else "on its own counts but not after pooling"
        )
        for number, dose in enumerate(decision.doses, 1)
        for name, endpoint in (("toxicity", dose.toxicity), ("response", dose.efficacy))
        if endpoint.passes != endpoint.passes_alone and not dose.arm.stopped
    ]
    return [f"Pooling changed a verdict: {'; '.join(changes)}."] if changes else []


def _unstated_weight(decision: Decision) -> list[str]:
    stated = decision.inputs.response_weight if decision.inputs else None
    if decision.response_weight is None or stated is not None:
        return []
    return [
        "The response weight comes from no study, so it may not have been stated in advance. A "
        "weight that is chosen once the counts are known can favour the dose that one prefers."
    ]


def cautions(decision: Decision) -> list[str]:
    inputs = decision.inputs
    found = [
        *stops.overrule_cautions(decision.arms),
        *(decision.record.cautions if decision.record else ()),
    ]
    found += [*_closed(decision), *_other_reasons(decision), *_safety_committee(decision)]
    found += [*_perhaps_interim(decision), *_missed_stops(decision)]
    if inputs and decision.recalibrated and not inputs.recalibrate:
        found.append(departures.recalibration_note(inputs, decision.rule, decision.boundaries))
    found += [*_too_small(decision), *_missed_targets(decision)]
    found += [*_pooling_changes(decision), *_doubtful_stops(decision), *_unstated_weight(decision)]
    return found + (design_cautions(inputs, decision.rule) if inputs else [])


def _off_plan(decision: Decision) -> str:
    text = f"The arms are off plan: {departures.planned_in_words(decision.rule, decision.inputs)}."
    if decision.recalibrated:
        return f"{text} The error rates given are those of these arms."
    text += (
        f" {departures.still_applies(decision.rule)}, and the planned error rates no longer hold"
    )
    if decision.evaluation:
        return f"{text}. The ones given are those of these arms."
    obstacle = why_no_error_rates(decision.rule, decision.arms, decision.inputs)
    return f"{text}: {departures.OFF_PLAN_RISK}. The real ones cannot be shown, because {obstacle}."


def _on_the_error_rates(decision: Decision) -> list[str]:
    """What the error rates at these arm sizes assume."""
    if (evaluation := decision.evaluation) is None:
        return []
    found = []
    if evaluation.off_plan and not decision.off_plan:
        found.append(
            "The rule is meant for arms of these sizes. The error rates given are those of just "
            f"these arms, and may lie on either side of a target. {departures.AVERAGES_DIFFER}"
        )
    inputs = evaluation.design.inputs
    expected = ", the evaluable patients expected" if inputs.rate_rule and inputs.dropout else ""
    found += [
        f"Dose {dose} stopped early. For the error rates, its arm is taken at its planned size of "
        f"{evaluation.patients[dose - 1]}{expected}, as the size of a stopped arm is itself an "
        "outcome."
        for dose, arm in enumerate(decision.arms, 1)
        if arm.stopped
    ]
    return found + departures.order_note(
        decision.stopping, evaluation.patients, evaluation.eff_patients
    )


def remarks(decision: Decision) -> list[str]:
    inputs = decision.inputs
    found = list(decision.record.remarks if decision.record else ())
    found += [_off_plan(decision)] if decision.off_plan else []
    found += _on_the_error_rates(decision)
    if decision.evaluation and decision.evaluation.recalibration_unneeded:
        found.append(departures.NOT_RECALIBRATED)
    if inputs and inputs.recalibrate:
        if decision.recalibrated:
            found.append(departures.recalibration_note(inputs, decision.rule, decision.boundaries))
        elif exception := why_planned_rates_apply(decision.arms):
            found.append(
                f"The design provides for recalibration, but not here, because {exception}. "
                + departures.planned_rates_note(decision.rule)
            )
    return found
