"""When arms that end off plan have error rates, and when their boundaries are recalibrated."""

from collections.abc import Sequence

from merit_db.model.arms import Arm
from merit_db.model.inputs import MAX_N, Inputs
from merit_db.model.results import Evaluation
from merit_db.model.rules import Rule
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
    return not inputs.monitored


def why_no_error_rates(arms: Sequence[Arm], inputs: Inputs | None) -> str:
    """Why these arms have no error rates off plan; empty if they have."""
    if exception := why_planned_rates_apply(arms):
        return exception
    if inputs is None:
        return "the four rates and the targets were not given"
    if inputs.monitored:
        return "the design has interim looks"
    if any(arm.patients > MAX_N for arm in arms):
        return f"an arm has more than {MAX_N} patients"
    return ""


def real_trial(
    rule: Rule, arms: Sequence[Arm], inputs: Inputs | None, asked_to_recalibrate: bool
) -> Evaluation | None:
    """The boundaries and error rates of these arms, if they are off plan and these are known."""
    provided = inputs is not None and inputs.recalibrate
    obstacle = why_no_error_rates(arms, inputs)
    if obstacle and provided and not why_planned_rates_apply(arms):
        raise InputError(
            "patients",
            f"The design provides for recalibration, which cannot be computed: {obstacle}. "
            "Check `patients`.",
        )
    if obstacle and asked_to_recalibrate and not provided:
        raise InputError(
            "recalibrate",
            f"`recalibrate` needs the error rates of this trial, which cannot be computed: "
            f"{obstacle}. Without `recalibrate` the plain decision still works.",
        )
    patients = [arm.patients for arm in arms]
    if inputs is None or obstacle or (set(patients) == {rule.n} and not asked_to_recalibrate):
        return None
    from merit_db.planning.evaluation import evaluate  # a plain decision needs no numpy

    return evaluate(inputs, rule, patients=patients, recalibrate=asked_to_recalibrate)
