"""What must be said beside a final decision: cautions first, then remarks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merit_db.conduct import stops
from merit_db.conduct.off_plan import why_no_error_rates, why_planned_rates_apply
from merit_db.model import departures
from merit_db.model.cautions import design_cautions
from merit_db.model.stopping import REASONS
from merit_db.support.wording import count, doses_named, listed, sentence_case

if TYPE_CHECKING:
    from merit_db.conduct.decision import Decision
    from merit_db.model.arms import Arm


def _may_be_toxic(arm: Arm, decision: Decision) -> bool:
    return stops.may_have_crossed(arm, decision.stopping, ["toxicity"])


def _safety_committee(decision: Decision) -> list[str]:
    toxic, unexplained, going_on = [], [], []
    for dose, arm in enumerate(decision.arms, 1):
        reasons = [crossing.reason for crossing in stops.proven_crossings(arm, decision.stopping)]
        if "toxicity" in reasons:
            toxic.append(dose)
        elif arm.stopped and (not reasons or _may_be_toxic(arm, decision)):
            unexplained.append(dose)
        if not (arm.stopped or reasons):
            going_on.append(dose)
    return stops.safety_committee_cautions(toxic, unexplained, going_on, ended=True)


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
    limit = decision.stopping.interim_below
    running = [arm.patients for arm in decision.arms if not arm.stopped]
    if limit is not None and running and max(running) < limit:
        return [
            f"No arm is near the planned {decision.rule.n} patients. If these counts are from an "
            "interim look, this final decision does not apply: ask for the interim one."
        ]
    return []


def _doubtful_stops(decision: Decision) -> list[str]:
    stopped = {dose: arm for dose, arm in enumerate(decision.arms, 1) if arm.stopped}
    found = []
    if decision.pooling != "none" and any(x.patients >= decision.rule.n for x in stopped.values()):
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
    real = decision.evaluation.design
    met = {"the type I error target": real.meets_alpha, "the power target": real.meets_power}
    missed = [target for target, is_met in met.items() if not is_met]
    return [f"At these arm sizes the trial misses {listed(missed)}."] if missed else []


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


def cautions(decision: Decision) -> list[str]:
    inputs = decision.inputs
    found = [*_safety_committee(decision), *_perhaps_interim(decision), *_missed_stops(decision)]
    if inputs and decision.recalibrated and not inputs.recalibrate:
        found.append(departures.recalibration_note(inputs, decision.rule, decision.boundaries))
    found += [*_missed_targets(decision), *_pooling_changes(decision), *_doubtful_stops(decision)]
    return found + (design_cautions(inputs, decision.rule.n) if inputs else [])


def _off_plan(decision: Decision) -> str:
    text = f"The arms are off plan: {count(decision.rule.n, 'patient')} each were planned."
    if decision.recalibrated:
        return f"{text} The error rates given are those of these arms."
    text += " The boundaries apply as rates, and the planned error rates no longer hold"
    if decision.evaluation:
        return f"{text}. The ones given are those of these arms."
    obstacle = why_no_error_rates(decision.arms, decision.inputs)
    return f"{text}: {departures.OFF_PLAN_RISK}. The real ones cannot be shown, because {obstacle}."


def remarks(decision: Decision) -> list[str]:
    inputs, found = decision.inputs, []
    if decision.off_plan:
        found.append(_off_plan(decision))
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
