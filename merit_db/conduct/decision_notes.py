"""What must be said beside a final decision: cautions first, then remarks."""

from merit_db.conduct import closing, committee, timing_notes
from merit_db.conduct.final import FinalVerdicts
from merit_db.conduct.off_plan import recalibration_of, why_no_error_rates
from merit_db.conduct.stops import Evidence
from merit_db.model.results.cautions import (
    AVERAGES_DIFFER,
    NOT_RECALIBRATED,
    OFF_PLAN_RISK,
    control_cautions,
    design_cautions,
    order_note,
    planned_rates_note,
    recalibration_note,
)
from merit_db.model.values.notes import Note, caution, cautions_in, detail, remark, remarks_in
from merit_db.model.values.sizes import likely_sizes
from merit_db.model.values.stopping import REASONS
from merit_db.support.wording import count, doses_named, listed, sentence_case


def _is_unexplained(evidence: Evidence) -> bool:
    if evidence.stopping.closes_higher or evidence.arm.stop_reason:
        return closing.reason_is_unclear(evidence)
    return evidence.arm.stopped and bool(evidence.possible("toxicity") or not evidence.proven())


def _safety_committee(decision: FinalVerdicts) -> list[Note]:
    toxic, unexplained, futile_first, going_on = [], [], [], []
    for evidence in decision.evidence():
        dose, arm = evidence.dose, evidence.arm
        if closing.closes_none(evidence):
            futile_first.append(dose)
        elif arm.stop_reason == "toxicity" or evidence.proven("toxicity"):
            toxic.append(dose)
        elif _is_unexplained(evidence):
            unexplained.append(dose)
        if not (arm.stopped or evidence.proven() or (arm.overrule and arm.overrule.despite)):
            going_on.append(dose)
    return committee.safety_committee_cautions(
        toxic,
        unexplained,
        futile_first,
        going_on,
        ended=True,
        closes_higher=decision.stopping.closes_higher,
    )


@caution
def _closed(decision: FinalVerdicts) -> list[str]:
    pools = "" if decision.pooling == "none" else ", and pools with all the patients that it has"
    return [
        f"Dose {number} is closed, because of the stop for toxicity in dose {dose.closed_by}. "
        f"It counts as stopped{pools}."
        for number, dose in enumerate(decision.doses, 1)
        if dose.closed_by
    ]


@caution
def _other_reasons(decision: FinalVerdicts) -> list[str]:
    return [
        f"The reason given for dose {x.dose} is futility, but its counts decide. {x.proof(look)}"
        for x in (decision.evidence()[:-1] if decision.stopping.closes_higher else ())
        if x.arm.stop_reason == "futility" and closing.toxic_at(x)
        if (look := x.proven("toxicity"))
    ]


@caution
def _missed_stops(decision: FinalVerdicts) -> list[str]:
    """Of arms that are not marked as stopped. One that would be admitted has been refused."""
    found = []
    for evidence in (x for x in decision.evidence() if not x.arm.stopped):
        if look := evidence.proven():
            found.append(
                f"{evidence.proof(look)} It is not marked as stopped, but could not be admitted "
                "either way."
            )
        found += [
            f"Dose {evidence.dose} ended before the {reason} look at {look.patients} patients, but "
            "its counts were bound to stop it there. No rule stopped it, so it is judged like any "
            "other arm: mark it with `stopped` if it was closed for that reason."
            for reason in REASONS
            if (look := evidence.foregone(reason))
        ]
    return found


def _resting_on_unsettled_looks(decision: FinalVerdicts) -> list[int]:
    """The admissible doses that may have stopped at a look, or have been closed at one."""
    arms = decision.evidence()
    return [
        own.dose
        for own in arms
        if own.dose in decision.admissible
        and (
            own.unsettled() or any(map(closing.look_that_tells_why, closing.lower_doses(own, arms)))
        )
    ]


@caution
def _unsettled_looks(looks: str, times: list[int], resting: list[int]) -> list[str]:
    return [
        f"{looks} These counts do not show whether a rule stopped {doses_named(resting)} there, "
        "and the verdict assumes that none did. To be sure, judge the counts of the first "
        f"{listed(times)} patients as {'an interim look' if len(times) == 1 else 'interim looks'}."
    ]


@detail
def _harmless_looks(looks: str) -> list[str]:
    return [f"{looks} No verdict here rests on that."]


def _looks_never_kept(decision: FinalVerdicts) -> list[Note]:
    arms, resting = decision.evidence(), _resting_on_unsettled_looks(decision)
    asked = (x for x in arms if not x.arm.stopped or (resting and closing.look_that_tells_why(x)))
    never_kept = [(x, look) for x in asked for look in x.never_kept()]
    if any(x.crossed_by_dates() for x in arms):  # which has a caution of its own
        never_kept = [(x, look) for x, look in never_kept if look.by_dates(x.arm) is None]
    if not (times := sorted({look.patients for _, look in never_kept})):
        return []
    looks, were = ("look", "was") if len(times) == 1 else ("looks", "were")
    text = f"The {looks} at {listed(times)} patients {were} never kept."
    return _unsettled_looks(text, times, resting) if resting else _harmless_looks(text)


@caution
def _perhaps_interim(decision: FinalVerdicts) -> list[str]:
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


@caution
def _doubtful_stops(decision: FinalVerdicts) -> list[str]:
    arms = decision.evidence()
    above_a_toxic_dose = [x.dose for x in arms if closing.closure(x, arms)]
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
        x.dose for x in arms if x.dose in stopped and not (x.possible() or x.foregone("futility"))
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


@caution
def _missed_targets(decision: FinalVerdicts) -> list[str]:
    if decision.evaluation is None or not decision.off_plan:
        return []
    missed = decision.evaluation.achieved().missed_targets
    return [f"At these arm sizes the trial misses {listed(missed)}."] if missed else []


@caution
def _too_small(decision: FinalVerdicts) -> list[str]:
    """Without dropout, that is any arm short of its plan, and the note on those says it."""
    inputs = decision.inputs
    if inputs is None or not inputs.dropout:
        return []
    smallest = [likely_sizes(x, inputs.dropout)[0] for x in decision.rule.enrolment(inputs)]
    return [
        f"Dose {dose} has only {count(size, 'evaluable patient')}. Below {least}, the design's "
        "stated error rates should not be relied on."
        for dose, (arm, least) in enumerate(zip(decision.arms, smallest, strict=True), 1)
        if not arm.stopped and (size := min(arm.patients, arm.evaluable)) < least
    ]


@caution
def _pooling_changes(decision: FinalVerdicts) -> list[str]:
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


@caution
def _unstated_weight(decision: FinalVerdicts) -> list[str]:
    stated = decision.inputs.response_weight if decision.inputs else None
    if decision.response_weight is None or stated is not None:
        return []
    return [
        "The response weight comes from no study, so it may not have been stated in advance. A "
        "weight that is chosen once the counts are known can favour the dose that one prefers."
    ]


def plan_in_words(decision: FinalVerdicts) -> str:
    return f"The arms are off plan: {decision.rule.plan_in_words(decision.inputs)}."


def _no_longer_hold(decision: FinalVerdicts) -> str:
    applies = decision.rule.APPLIES_OFF_PLAN
    return f"{plan_in_words(decision)} {applies}, and the planned error rates no longer hold"


@detail
def _off_plan(decision: FinalVerdicts) -> list[str]:
    if not (decision.off_plan and decision.evaluation):
        return []
    if decision.recalibrated:
        return [f"{plan_in_words(decision)} The error rates given are those of these arms."]
    return [f"{_no_longer_hold(decision)}. The ones given are those of these arms."]


@remark
def _off_plan_without_figures(decision: FinalVerdicts) -> list[str]:
    if decision.evaluation or not decision.off_plan:
        return []
    text = _no_longer_hold(decision)
    obstacle = why_no_error_rates(decision.rule, decision.arms, decision.inputs)
    return [f"{text}: {OFF_PLAN_RISK}. The real ones cannot be shown, because {obstacle}."]


@detail
def _on_the_error_rates(decision: FinalVerdicts) -> list[str]:
    """What the error rates at these arm sizes assume."""
    if (evaluation := decision.evaluation) is None:
        return []
    found = []
    if evaluation.off_plan and not decision.off_plan:
        found.append(
            "The rule is meant for arms of these sizes. The error rates given are those of just "
            f"these arms, and may lie on either side of a target. {AVERAGES_DIFFER}"
        )
    inputs = evaluation.design.inputs
    expected = ", the evaluable patients expected" if decision.rule.is_averaged(inputs) else ""
    found += [
        f"Dose {dose} stopped early. For the error rates, its arm is taken at its planned size of "
        f"{evaluation.patients[dose - 1]}{expected}, as the size of a stopped arm is itself an "
        "outcome."
        for dose, arm in enumerate(decision.arms, 1)
        if arm.stopped
    ]
    return found + order_note(decision.stopping, evaluation.patients, evaluation.eff_patients)


@caution
def _unprovided_recalibration(decision: FinalVerdicts) -> list[str]:
    inputs = decision.inputs
    if inputs and decision.recalibrated and not inputs.recalibrate:
        return [recalibration_note(inputs, decision.rule, decision.boundaries)]
    return []


@remark
def _recalibration(decision: FinalVerdicts) -> list[str]:
    inputs, rule = decision.inputs, decision.rule
    is_unneeded = decision.evaluation and decision.evaluation.recalibration_unneeded
    found = [NOT_RECALIBRATED] if is_unneeded else []
    if inputs and inputs.recalibrate:
        if decision.recalibrated:
            found.append(recalibration_note(inputs, rule, decision.boundaries))
        elif exception := recalibration_of(rule, decision.arms, inputs).exception:
            found.append(
                f"The design provides for recalibration, but not here, because {exception}. "
                + planned_rates_note(rule)
            )
    return found


def notes(decision: FinalVerdicts) -> list[Note]:
    """The cautions and then the remarks, each with the most urgent first."""
    found = [
        *timing_notes.too_early(decision.arms),
        *timing_notes.crossed_and_never_kept(decision.evidence()),
        *timing_notes.revised_looks(decision.evidence()),
        *control_cautions([arm.label for arm in decision.arms]),
        *timing_notes.on_the_cutoff(decision.arms, decision.record),
        *committee.overrule_cautions(decision.arms),
        *(decision.record.notes if decision.record else ()),
        *committee.overrule_remarks(decision.arms),
    ]
    for about in (
        *(_closed, _other_reasons, _safety_committee, _perhaps_interim, _missed_stops),
        *(_looks_never_kept, _unprovided_recalibration, _too_small, _missed_targets),
        *(_pooling_changes, _doubtful_stops, _unstated_weight),
        *(_off_plan, _off_plan_without_figures, _on_the_error_rates, _recalibration),
    ):
        found += about(decision)
    found += design_cautions(decision.inputs, decision.rule) if decision.inputs else []
    return cautions_in(found) + remarks_in(found)
