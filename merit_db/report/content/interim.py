"""An interim decision, with its working."""

from merit_db.conduct.interim import InterimDecision, InterimVerdict
from merit_db.model.stopping import StoppingRules
from merit_db.report.content import monitoring
from merit_db.report.content.blocks import Block, Cell, Paragraph, Table, at_most
from merit_db.support import wording

HEADING = "Interim decision"


def _off_schedule(decision: InterimDecision, dose: InterimVerdict) -> tuple[bool, bool]:
    """For toxicity and for futility: whether the design has no look at this arm's size."""
    if decision.planned is None:
        return False, False
    return (
        all(look.patients != dose.arm.patients for look in decision.planned.toxicity),
        all(look.patients != dose.arm.evaluable for look in decision.planned.futility),
    )


def action(dose: InterimVerdict) -> str:
    if dose.arm.stopped:
        return "Already stopped"
    reasons = ["toxicity"] * dose.stop_for_toxicity + ["futility"] * dose.stop_for_futility
    return f"Stop for {' and '.join(reasons)}" if reasons else "Continue"


def _unplanned_stop(decision: InterimDecision, dose: InterimVerdict) -> bool:
    """Whether every rule that this arm meets is one that the design does not check here."""
    stops = zip(
        (dose.stop_for_toxicity, dose.stop_for_futility), _off_schedule(decision, dose), strict=True
    )
    unplanned = [off for stop, off in stops if stop]
    return bool(unplanned) and all(unplanned) and not dose.arm.stopped


def _verdict(decision: InterimDecision, dose: InterimVerdict) -> str:
    return action(dose) + " (unplanned look)" * _unplanned_stop(decision, dose)


def _schedule_notes(decision: InterimDecision) -> list[Block]:
    if decision.planned is None:
        return []
    sentences = []
    if not (decision.planned.toxicity or decision.planned.futility):
        text = (
            "The study has no interim looks, so its error rates do not allow for stopping an arm."
        )
        return [Paragraph(text, tone="warning")]
    schedules = ("toxicity", decision.planned.toxicity), ("futility", decision.planned.futility)
    for index, (kind, schedule) in enumerate(schedules):
        off = [
            number
            for number, dose in enumerate(decision.doses, 1)
            if _off_schedule(decision, dose)[index] and not dose.arm.stopped
        ]
        if not schedule:
            sentences.append(f"The study has no {kind} looks, so no arm stops for {kind}.")
        elif off:
            sentences.append(
                f"For {wording.doses_named(off)}, this is not one of the study's {kind} looks, "
                f"which come at {wording.listed([look.patients for look in schedule])} patients."
            )
    if not sentences:
        return []
    sentences.append("The error rates do not allow for stopping outside its looks.")
    return [Paragraph(" ".join(sentences), tone="warning")]


def outcome(decision: InterimDecision) -> str:
    groups: dict[str, list[int]] = {}
    for number, dose in enumerate(decision.doses, 1):
        groups.setdefault(_verdict(decision, dose), []).append(number)
    return " ".join(
        f"{verdict}: {wording.doses_named(doses)}." for verdict, doses in groups.items()
    )


def interim_blocks(decision: InterimDecision) -> list[Block]:
    rows: list[list[Cell]] = [
        [
            wording.dose_name(number, dose.arm.label),
            f"{dose.arm.toxicities} of {dose.arm.patients}",
            f"{dose.arm.responses} of {dose.arm.evaluable}",
            at_most(dose.prob_toxic, decision.tox_cutoff),
            at_most(dose.prob_futile, decision.eff_cutoff),
            _verdict(decision, dose),
        ]
        for number, dose in enumerate(decision.doses, 1)
    ]
    above = f"P(toxicity > {wording.percent(decision.tox_acceptable)})"
    below = f"P(response < {wording.percent(decision.eff_acceptable)})"
    planned = decision.planned or StoppingRules()
    criteria = [monitoring.prior_sentence(decision.prior)]
    if planned.futility or not planned.toxicity:
        criteria.insert(
            0, monitoring.futility_criterion(decision.eff_acceptable, decision.eff_cutoff)
        )
    if planned.toxicity or not planned.futility:
        criteria.insert(
            0, monitoring.toxicity_criterion(decision.tox_acceptable, decision.tox_cutoff)
        )
    return [
        Paragraph(outcome(decision), tone="lead"),
        Table(["Dose", "Toxicities", "Responses", above, below, "Verdict"], rows),
        *_schedule_notes(decision),
        Paragraph(" ".join(criteria), tone="note"),
    ]
