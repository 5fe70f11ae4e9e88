"""What must be said of a trial that departs from its plan."""

from collections.abc import Sequence

from merit_db.model.inputs import Inputs
from merit_db.model.kinds import setting_text
from merit_db.model.plan import sizes_on_plan
from merit_db.model.rules import AnyRule, Boundaries, Rule, boundaries_in_words, per_arm
from merit_db.model.stopping import StoppingRules
from merit_db.support.wording import count, listed

NOT_RECALIBRATED = "The arms are as planned, so the boundaries are not recalibrated."
AVERAGES_DIFFER = "The design's own are averages over all the sizes that dropout can give."
OFF_PLAN_RISK = "the type I error can be higher and the power lower"


def arms_in_words(patients: Sequence[int], evaluable: Sequence[int]) -> str:
    if tuple(patients) == tuple(evaluable):
        return f"{listed(patients)} patients"
    return f"{listed(patients)} patients for toxicity, and {listed(evaluable)} for response"


def planned_in_words(rule: AnyRule, inputs: Inputs | None) -> str:
    if isinstance(rule, Rule):
        return f"{count(rule.n, 'patient')} each were planned"
    enrolled = f"{per_arm(rule.enrol)} were to be enrolled"
    if inputs is None or not inputs.dropout:
        return f"{enrolled}, with the same patients evaluable on both endpoints"
    least = tuple(sizes_on_plan(rule, inputs, dose)[0] for dose in range(1, inputs.doses + 1))
    return f"{enrolled}, with at least {per_arm(least)} evaluable, the same on both endpoints"


def still_applies(rule: AnyRule) -> str:
    if isinstance(rule, Rule):
        return "The boundaries apply as rates"
    return "The boundaries apply as they stand"


def off_plan_note(
    inputs: Inputs, rule: AnyRule, patients: Sequence[int], evaluable: Sequence[int]
) -> str:
    planned = f"{rule.n} each" if isinstance(rule, Rule) else f"enrolments of {listed(rule.enrol)}"
    text = (
        f"The arms have {arms_in_words(patients, evaluable)}, where {planned} were planned. The "
        "error rates are those of these arms."
    )
    return f"{text} {AVERAGES_DIFFER}" if inputs.rate_rule and inputs.dropout else text


def order_note(
    stopping: StoppingRules, patients: Sequence[int], evaluable: Sequence[int]
) -> list[str]:
    """With looks, it matters which of an arm's patients are not evaluable for response."""
    pairs = zip(patients, evaluable, strict=True)
    short = [size for every, size in pairs if size < every]
    if not (short and stopping.has_looks):
        return []
    text = "The patients who are not evaluable for response are taken to be each arm's last ones"
    if min(short) >= max(look.patients for look in stopping.toxicity + stopping.futility):
        return [f"{text}, after every look."]
    return [f"{text}. A look for futility counts only those who are evaluable for it."]


def planned_rates_note(rule: AnyRule) -> str:
    return f"The planned boundaries apply as rates: {boundaries_in_words(rule, rule.boundaries)}."


def recalibration_note(inputs: Inputs, rule: AnyRule, boundaries: Boundaries) -> str:
    text = (
        f"The boundaries are recalibrated to {boundaries_in_words(rule, boundaries)}. They were "
        "chosen from the arm sizes alone, not from the outcomes"
    )
    if inputs.recalibrate:
        return f"{text}, as the design provides."
    return f"{text}, and may be used only if the protocol provided for recalibration."


def other_correlation_note(inputs: Inputs, rho: float) -> str:
    return (
        f"The error rates are for a true correlation of {setting_text(rho)}, not the "
        f"{setting_text(inputs.rho)} that the design assumes."
    )
