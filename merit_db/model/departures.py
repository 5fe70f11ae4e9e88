"""What must be said of a trial that departs from its plan."""

from collections.abc import Sequence

from merit_db.model.inputs import Inputs
from merit_db.model.kinds import setting_text
from merit_db.model.rules import Boundaries, Rule, boundaries_in_words
from merit_db.support.wording import listed

NOT_RECALIBRATED = "The arms are as planned, so the boundaries are not recalibrated."
OFF_PLAN_RISK = "the type I error can be higher and the power lower"


def off_plan_note(rule: Rule, patients: Sequence[int]) -> str:
    return (
        f"The arms have {listed(patients)} patients, where {rule.n} each were planned. The error "
        "rates are those of these arms."
    )


def planned_rates_note(rule: Rule) -> str:
    return f"The planned boundaries apply as rates: {boundaries_in_words(rule, rule.boundaries)}."


def recalibration_note(inputs: Inputs, rule: Rule, boundaries: Boundaries) -> str:
    text = (
        f"The boundaries are recalibrated to {boundaries_in_words(rule, boundaries)}. They were chosen from "
        "the arm sizes alone, not from the outcomes"
    )
    if inputs.recalibrate:
        return f"{text}, as the design provides."
    return f"{text}, and may be used only if the protocol provided for recalibration."


def other_correlation_note(inputs: Inputs, rho: float) -> str:
    return (
        f"The error rates are for a true correlation of {setting_text(rho)}, not the "
        f"{setting_text(inputs.rho)} that the design assumes."
    )
