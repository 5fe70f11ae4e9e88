"""An interim decision, with its working."""

from collections.abc import Sequence

from merit_db.conduct import interim_notes
from merit_db.conduct.interim import InterimDecision
from merit_db.conduct.look import InterimVerdict, is_in_doubt, rules_met
from merit_db.model.trial.arms import Arm
from merit_db.model.values.notes import remarks_in
from merit_db.model.values.stopping import Reason, StoppingRules
from merit_db.report.content.design import monitoring
from merit_db.report.content.trial.dated import looks_table, with_pending
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Paragraph,
    Table,
    at_most,
    note_paragraph,
)
from merit_db.support.wording import dose_name, doses_named, percent

HEADING = "Interim decision"
CONTINUE = "Continue"


def verdict_of(dose: InterimVerdict) -> str:
    if dose.arm.stopped:
        return "Already stopped"
    proviso = ", if the safety committee so decides" if dose.referred else ""
    if reasons := " and ".join(rules_met(dose)):
        if dose.unplanned_look and not dose.referred:
            proviso = " (certain at its look)" if dose.bound_to_stop_at else " (unplanned look)"
        return f"Stop for {reasons}{proviso}"
    if dose.closed_by:
        return f"Close, {'if' if dose.referred else 'as'} dose {dose.closed_by} stops for toxicity"
    if is_in_doubt(dose):
        return "Cannot tell"
    if dose.bound_to_stop_at:
        return f"Bound to stop at {dose.bound_to_stop_at} patients"
    is_overruled = dose.arm.overrule and dose.arm.overrule.breaks_a_rule
    return "Continue (a stop was overruled)" if is_overruled else CONTINUE


def outcome_of(verdicts: Sequence[str]) -> str:
    groups: dict[str, list[int]] = {}
    for number, verdict in enumerate(verdicts, 1):
        groups.setdefault(verdict, []).append(number)
    return " ".join(f"{verdict}: {doses_named(doses)}." for verdict, doses in groups.items())


def outcome(decision: InterimDecision) -> str:
    return outcome_of([verdict_of(dose) for dose in decision.doses])


def _responses(arm: Arm) -> str:
    return "none known" if arm.responses is None else f"{arm.responses} of {arm.evaluable}"


def count_columns(arms: Sequence[Arm]) -> dict[str, list[Cell]]:
    return {
        "Dose": [dose_name(number, arm.label) for number, arm in enumerate(arms, 1)],
        "Toxicities": [
            with_pending(f"{x.toxicities} of {x.patients}", x, "toxicity") for x in arms
        ],
        "Responses": [with_pending(_responses(x), x, "futility") for x in arms],
    }


def probabilities(decision: InterimDecision) -> dict[str, list[Cell]]:
    """A column for each endpoint that has a cut-off."""
    doses, acceptable = decision.doses, decision.eff_acceptable
    columns: dict[str, list[Cell]] = {}
    by_counts = decision.planned.given if decision.planned else ()
    if by_counts and decision.planned:  # nor has an endpoint with no looks a cut-off then
        by_counts += tuple(x for x, looks in decision.planned.by_reason.items() if not looks)
    if "toxicity" not in by_counts:
        columns[f"P(toxicity > {percent(decision.tox_acceptable)})"] = [
            at_most(dose.prob_toxic, decision.tox_cutoff) if dose.arm.patients else "-"
            for dose in doses
        ]
    has_responses = any(dose.prob_futile is not None for dose in doses)
    if acceptable is not None and has_responses and "futility" not in by_counts:
        columns[f"P(response < {percent(acceptable)})"] = [
            "-" if dose.prob_futile is None else at_most(dose.prob_futile, decision.eff_cutoff)
            for dose in doses
        ]
    return columns


def verdict_table(decision: InterimDecision, more: dict[str, list[Cell]]) -> Table:
    columns = count_columns(decision.arms) | more
    columns["Verdict"] = [verdict_of(dose) for dose in decision.doses]
    return Table.of_columns(columns, caption="The verdict on each arm")


def working(decision: InterimDecision) -> list[Block]:
    planned = decision.planned or StoppingRules()
    judged: dict[Reason, str] = {}
    if planned.may_stop_for("toxicity"):
        judged["toxicity"] = monitoring.toxicity_criterion(
            decision.tox_acceptable, decision.tox_cutoff
        )
    if planned.may_stop_for("futility") and decision.eff_acceptable is not None:
        judged["futility"] = monitoring.futility_criterion(
            decision.eff_acceptable, decision.eff_cutoff
        )
    return [
        verdict_table(decision, probabilities(decision)),
        *looks_table(decision.arms, planned),
        *map(note_paragraph, remarks_in(interim_notes.notes(decision))),
        Paragraph(monitoring.criteria(planned, judged, decision.prior), tone="note"),
        *monitoring.stopping_counts(planned),
        *([Paragraph(monitoring.closing_rule(planned))] if planned.closes_higher else []),
    ]
