"""When arms that end off plan have error rates, and when their boundaries are recalibrated."""

from collections.abc import Sequence

from merit_db.model.question.combinations import rate_rule_recalibrated
from merit_db.model.question.inputs import MAX_N, Inputs
from merit_db.model.results.evaluation import Evaluation
from merit_db.model.rules.plan import planned_sizes
from merit_db.model.rules.rule import AnyRule, RateRule
from merit_db.model.trial.arms import Arm
from merit_db.planning.workload import Task, is_within
from merit_db.support.errors import InputError


def why_planned_rates_apply(arms: Sequence[Arm]) -> str:
    """The two exceptions that a provision for recalibration makes; empty if neither holds."""
    if any(arm.stopped for arm in arms):
        return "an arm stopped early, and the size of such an arm is itself an outcome"
    if any(arm.evaluable != arm.patients for arm in arms):
        return "the two endpoints have separate denominators"
    return ""


def may_be_recalibrated(inputs: Inputs) -> bool:
    """With looks an arm's size depends on its outcomes, and recalibration must not."""
    return not (inputs.monitored or inputs.rate_rule)


def _real_sizes(
    rule: AnyRule, arms: Sequence[Arm], inputs: Inputs
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The patients for toxicity and for response.

    The size of a stopped arm is itself an outcome, so its planned size stands in for it.
    """
    pairs = list(zip(arms, planned_sizes(inputs, rule), strict=True))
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
    if not is_within(inputs, (patients, 0.0), Task.DECIDE):
        return "with these doses and looks they take too long to compute"
    return ""


def _why_no_recalibration(rule: AnyRule, arms: Sequence[Arm], inputs: Inputs | None) -> str:
    looks = "the design has interim looks" if inputs and inputs.monitored else ""
    return why_planned_rates_apply(arms) or looks or why_no_error_rates(rule, arms, inputs)


def _recalibrates(rule: AnyRule, arms: Sequence[Arm], inputs: Inputs | None, asked: bool) -> bool:
    provided = inputs is not None and inputs.recalibrate
    if not (asked or provided):
        return False
    if isinstance(rule, RateRule):
        raise rate_rule_recalibrated()
    obstacle = _why_no_recalibration(rule, arms, inputs)
    if obstacle and provided and not why_planned_rates_apply(arms):
        raise InputError(
            "patients",
            f"The design provides for recalibration, which cannot be computed: {obstacle}. "
            "Check `patients`.",
        )
    if obstacle and not provided:
        raise InputError(
            "recalibrate",
            f"`recalibrate` cannot be used here, because {obstacle}. Without `recalibrate` the "
            "plain decision still works.",
        )
    return not obstacle


def real_trial(
    rule: AnyRule, arms: Sequence[Arm], inputs: Inputs | None, asked_to_recalibrate: bool
) -> Evaluation | None:
    """The boundaries and error rates of these arms, if they are known and are not the plan's."""
    recalibrate = _recalibrates(rule, arms, inputs, asked_to_recalibrate)
    if inputs is None or why_no_error_rates(rule, arms, inputs):
        return None
    real, planned = _real_sizes(rule, arms, inputs), planned_sizes(inputs, rule)
    any_stopped = any(arm.stopped for arm in arms)
    if real == (planned, planned) and not (inputs.dropout or any_stopped or asked_to_recalibrate):
        return None
    from merit_db.planning.evaluation import evaluate_arms  # a plain decision needs no numpy

    return evaluate_arms(inputs, rule, real, recalibrate=recalibrate)
