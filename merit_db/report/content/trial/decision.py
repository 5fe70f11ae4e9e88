"""The final decision, with its working."""

from collections.abc import Sequence
from fractions import Fraction

from merit_db.conduct import decision_notes
from merit_db.conduct.decision import Decision
from merit_db.conduct.verdicts import DoseVerdict, EndpointVerdict
from merit_db.model.values.notes import remarks_in
from merit_db.model.values.pooling import pools_efficacy, pools_toxicity
from merit_db.report.content.design.error_rates import own_verdict, targets_table
from merit_db.report.content.design.monitoring import stopped_arms, stopping_counts
from merit_db.report.content.trial import choosing
from merit_db.report.content.trial.pictures import final_picture
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Number,
    Paragraph,
    Table,
    note_paragraph,
)
from merit_db.support import wording
from merit_db.support.wording import dose_name, yes_no

HEADING = "Final decision"


def rate_beside(rate: Fraction, boundary: Fraction) -> Number:
    """With enough decimals to tell it from the boundary, unless they are equal."""
    shown = Number(float(rate), 1, percent=True)
    while rate != boundary and shown.text() == shown._replace(value=float(boundary)).text():
        shown = shown._replace(decimals=shown.decimals + 1)
    return shown


def _against(name: str, endpoint: EndpointVerdict, boundary: Fraction) -> str:
    rate = rate_beside(endpoint.pooled, boundary)
    limit = rate._replace(value=float(boundary)).text()
    subject = (
        f"its {name} rate" if endpoint.pooled == endpoint.observed else f"its pooled {name} rate"
    )
    if endpoint.pooled == boundary:
        return f"{subject} equals the boundary of {limit}, which passes"
    side = "above" if endpoint.pooled > boundary else "below"
    return f"{subject}, {rate.text()}, is {side} the boundary of {limit}"


def reason(decision: Decision, dose: DoseVerdict) -> str:
    toxicity = _against("toxicity", dose.toxicity, decision.boundaries.toxicity)
    efficacy = _against("response", dose.efficacy, decision.boundaries.efficacy)
    if dose.admissible:
        return f"Meets both boundaries: {toxicity}; {efficacy}."
    faults = ["The arm stopped early."] if dose.arm.stopped else []
    if dose.closed_by:
        faults = [f"Closed when dose {dose.closed_by} stopped for toxicity."]
    faults += [] if dose.toxicity.passes else [f"Fails the toxicity boundary: {toxicity}."]
    faults += [] if dose.efficacy.passes else [f"Fails the response boundary: {efficacy}."]
    return " ".join(faults)


def _briefly(name: str, endpoint: EndpointVerdict, boundary: Fraction) -> str:
    rate = rate_beside(endpoint.pooled, boundary)
    limit = rate._replace(value=float(boundary)).text()
    pooled = "" if endpoint.pooled == endpoint.observed else "pooled "
    passes, fails = ("at most", "above") if name == "toxicity" else ("at least", "below")
    return f"{pooled}{name} {rate.text()} is {passes if endpoint.passes else fails} {limit}"


def short_reason(decision: Decision, dose: DoseVerdict) -> str:
    if dose.closed_by:
        return f"closed when dose {dose.closed_by} stopped for toxicity"
    if dose.arm.stopped:
        why = dose.arm.stop_reason
        return "the arm stopped early" + (f" for {why}" if why not in ("", "other") else "")
    most, least = decision.boundaries
    endpoints = ("toxicity", dose.toxicity, most), ("response", dose.efficacy, least)
    return "; ".join(_briefly(*x) for x in endpoints if dose.admissible or not x[1].passes)


def verdict_of(dose: DoseVerdict) -> str:
    return "Admissible" if dose.admissible else "Not admissible"


def outcome(decision: Decision) -> str:
    return outcome_of([dose_name(x, decision.doses[x - 1].arm.label) for x in decision.admissible])


def outcome_of(names: Sequence[str]) -> str:
    """``names`` are those of the admissible doses."""
    if not names:
        return "No dose is admissible."
    listed = wording.listed([name[0].lower() + name[1:] for name in names])
    return f"{wording.sentence_case(listed)} {'is' if len(names) == 1 else 'are'} admissible."


def _endpoint_table(decision: Decision, toxicity: bool) -> Table:
    pooled = (pools_toxicity if toxicity else pools_efficacy)(decision.pooling)
    boundary = decision.boundaries[0 if toxicity else 1]
    rows: list[list[Cell]] = []
    for number, dose in enumerate(decision.doses, 1):
        endpoint = dose.toxicity if toxicity else dose.efficacy
        low, high = endpoint.interval
        rows.append(
            [
                dose_name(number, dose.arm.label),
                endpoint.events,
                endpoint.patients,
                rate_beside(endpoint.observed, boundary),
                f"{low:.1%} to {high:.1%}",
                rate_beside(endpoint.pooled, boundary) if pooled else "not pooled",
                yes_no(endpoint.passes),
            ]
        )
    events = "Toxicities" if toxicity else "Responses"
    headers = ["Dose", events, "Patients", "Rate", "95% interval", "Pooled rate", "Meets boundary"]
    return Table(headers, rows, caption=f"{events} against the boundary")


def _departures(decision: Decision) -> list[Block]:
    blocks = stopping_counts(decision.stopping)
    if any(arm.stopped for arm in decision.arms):
        blocks.append(Paragraph(stopped_arms(decision.pooling), tone="note"))
    if decision.evaluation:
        real = decision.evaluation.achieved()
        blocks += [Heading("Error rates at these arm sizes"), targets_table(real)]
        # A rate rule's targets are for the average, so likely sizes neither meet nor miss them.
        if decision.off_plan or not decision.evaluation.off_plan:
            blocks.append(own_verdict(real))
    return blocks


def working(decision: Decision, *, pictured: bool) -> list[Block]:
    verdicts = [
        [
            dose_name(number, dose.arm.label),
            verdict_of(dose),
            reason(decision, dose),
        ]
        for number, dose in enumerate(decision.doses, 1)
    ]
    picture = final_picture(decision.doses, decision.rule, decision.boundaries)
    toxicity, response = (Heading(panel.title) for panel in picture.panels)
    drawn: list[Block] = [Heading("Each dose against the boundaries"), picture]
    intervals = " Intervals are Clopper-Pearson, on each dose's own counts."
    return [
        Table(["Dose", "Verdict", "Reason"], verdicts, caption="The verdict on each dose"),
        *map(note_paragraph, remarks_in(decision_notes.notes(decision))),
        *choosing.comparison_blocks(decision),
        *choosing.ranking_blocks(decision),
        *(
            [Paragraph(phrases.final_choice(decision.response_weight))]
            if decision.admissible
            else []
        ),
        *(drawn if pictured else []),
        toxicity,
        _endpoint_table(decision, toxicity=True),
        response,
        _endpoint_table(decision, toxicity=False),
        Paragraph(phrases.pooling_sentences(decision.pooling) + intervals, tone="note"),
        *_departures(decision),
    ]
