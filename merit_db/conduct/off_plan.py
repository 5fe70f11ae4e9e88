"""The real sizes of arms that end off plan, and their error rates."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.recalibration import Recalibration
from merit_db.model.question.subjects import MAX_N
from merit_db.model.results.evaluation import Evaluation
from merit_db.model.rules.rule import AnyRule, Arms
from merit_db.model.trial.arms import Arm
from merit_db.planning.workload import Task, is_within


def _real_sizes(
    rule: AnyRule, arms: Sequence[Arm], inputs: Inputs
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The patients for toxicity and for response.

    The size of a stopped arm is itself an outcome, so its planned size stands in for it.
    """
    pairs = list(zip(arms, rule.planned_sizes(inputs), strict=True))
    return (
        tuple(planned if arm.stopped else arm.patients for arm, planned in pairs),
        tuple(planned if arm.stopped else arm.evaluable for arm, planned in pairs),
    )


def why_no_error_rates(rule: AnyRule, arms: Sequence[Arm], inputs: Inputs | None) -> str:
    """Why these arms have no error rates of their own; empty if they have."""
    if inputs is None:
        return "the four rates and the targets were not given"
    patients, evaluable = _real_sizes(rule, arms, inputs)
    if max(patients) > MAX_N:
        return f"an arm has more than {MAX_N} patients"
    if any(size > most for size, most in zip(evaluable, patients, strict=True)):
        return "an arm has more patients evaluable for response than for toxicity"
    if not is_within(inputs, Arms(patients, 0.0), Task.DECIDE):
        return "with these doses and looks they take too long to compute"
    return ""


def recalibration_of(
    rule: AnyRule, arms: Sequence[Arm], inputs: Inputs | None, *, asked: bool = False
) -> Recalibration:
    return replace(
        rule.recalibration(inputs, asked=asked),
        has_stopped_arm=any(arm.stopped for arm in arms),
        has_separate_denominators=any(arm.evaluable != arm.patients for arm in arms),
        incomputable=why_no_error_rates(rule, arms, inputs),
    )


def real_trial(
    rule: AnyRule, arms: Sequence[Arm], inputs: Inputs | None, asked_to_recalibrate: bool
) -> Evaluation | None:
    """The boundaries and error rates of these arms, if they are known and are not the plan's."""
    recalibrate = recalibration_of(rule, arms, inputs, asked=asked_to_recalibrate).applies()
    if inputs is None or why_no_error_rates(rule, arms, inputs):
        return None
    real, planned = _real_sizes(rule, arms, inputs), rule.planned_sizes(inputs)
    any_stopped = any(arm.stopped for arm in arms)
    if real == (planned, planned) and not (inputs.dropout or any_stopped or asked_to_recalibrate):
        return None
    from merit_db.planning.evaluation import evaluate_arms  # a plain decision needs no numpy

    return evaluate_arms(inputs, rule, real, recalibrate=recalibrate)
