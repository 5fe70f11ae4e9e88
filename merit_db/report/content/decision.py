"""The final decision, with its working."""

from fractions import Fraction

from merit_db.conduct.decision import Decision, DoseVerdict, EndpointVerdict, why_no_error_rates
from merit_db.model.inputs import pools_efficacy, pools_toxicity
from merit_db.model.rules import boundary_rates, triple
from merit_db.report.content import phrases
from merit_db.report.content.blocks import Block, Cell, Heading, Number, Paragraph, Table
from merit_db.report.content.design import targets_table, verdict
from merit_db.report.content.monitoring import stopped_arms
from merit_db.report.content.scenarios import NOT_RECALIBRATED, RECALIBRATION_PROVISO
from merit_db.support import wording
from merit_db.support.wording import dose_name, yes_no

HEADING = "Final decision"


def _rate(rate: Fraction, boundary: Fraction) -> Number:
    """With enough decimals to tell it from the boundary, unless they are equal."""
    shown = Number(float(rate), 1, percent=True)
    while rate != boundary and shown.text() == shown._replace(value=float(boundary)).text():
        shown = shown._replace(decimals=shown.decimals + 1)
    return shown


def _against(name: str, endpoint: EndpointVerdict, boundary: Fraction) -> str:
    rate = _rate(endpoint.pooled, boundary)
    limit = rate._replace(value=float(boundary)).text()
    subject = f"its {'pooled ' * (endpoint.pooled != endpoint.observed)}{name} rate"
    if endpoint.pooled == boundary:
        return f"{subject} equals the boundary of {limit}, which passes"
    side = "above" if endpoint.pooled > boundary else "below"
    return f"{subject}, {rate.text()}, is {side} the boundary of {limit}"


def reason(decision: Decision, dose: DoseVerdict) -> str:
    toxicity = _against("toxicity", dose.toxicity, decision.boundaries.toxicity)
    efficacy = _against("response", dose.efficacy, decision.boundaries.efficacy)
    if dose.admissible:
        return f"Safe and effective: {toxicity}; {efficacy}."
    faults = ["The arm stopped early."] if dose.arm.stopped else []
    faults += [] if dose.toxicity.passes else [f"Too toxic: {toxicity}."]
    faults += [] if dose.efficacy.passes else [f"Not effective enough: {efficacy}."]
    return " ".join(faults)


def outcome(decision: Decision) -> str:
    names = [dose_name(x, decision.doses[x - 1].arm.label) for x in decision.admissible]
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
                _rate(endpoint.observed, boundary),
                f"{low:.1%} to {high:.1%}",
                _rate(endpoint.pooled, boundary) if pooled else "not pooled",
                yes_no(endpoint.passes),
            ]
        )
    events, passes = ("Toxicities", "Safe") if toxicity else ("Responses", "Effective")
    return Table(["Dose", events, "Patients", "Rate", "95% interval", "Pooled rate", passes], rows)


def _pooling_changes(decision: Decision) -> list[Block]:
    changes = [
        f"dose {number} is {quality} "
        + (
            "after pooling but not on its own counts"
            if x.passes
            else "on its own counts but not after pooling"
        )
        for number, dose in enumerate(decision.doses, 1)
        for quality, x in (("safe", dose.toxicity), ("effective", dose.efficacy))
        if x.passes != x.passes_alone
    ]
    if not changes:
        return []
    return [Paragraph(f"Pooling changed a verdict: {'; '.join(changes)}.", tone="warning")]


def _off_plan(decision: Decision) -> list[Block]:
    if not decision.off_plan:
        return []
    text = (
        f"The arms are off plan: {wording.count(decision.rule.n, 'patient')} each were planned. "
        "The boundaries apply as rates, and the planned error rates no longer hold."
    )
    if decision.evaluation is None:
        obstacle = why_no_error_rates([dose.arm for dose in decision.doses], decision.inputs)
        return [Paragraph(f"{text} The real ones cannot be shown, because {obstacle}.")]
    real = decision.evaluation.design
    missed = [] if real.meets_alpha and real.meets_power else [verdict(real)]
    return [Paragraph(f"{text} The real ones are below."), *missed]


def _departures(decision: Decision) -> list[Block]:
    arms, blocks = [dose.arm for dose in decision.doses], list[Block]()
    if any(arm.stopped for arm in arms):
        blocks.append(Paragraph(stopped_arms(decision.pooling)))
        if any(arm.stopped and arm.patients >= decision.rule.n for arm in arms):
            text = (
                "A stopped arm has all its planned patients. Check them: they weigh in the pooling."
            )
            blocks += [Paragraph(text, tone="warning")] * (decision.pooling != "none")
        if decision.inputs and not decision.inputs.monitored:
            text = "The design has no interim looks, so its error rates do not cover an early stop."
            blocks.append(Paragraph(text, tone="warning"))
    if decision.evaluation:
        design = decision.evaluation.design
        blocks += [
            Heading("Error rates at these arm sizes"),
            targets_table(design),
        ]
    return blocks


def decision_blocks(decision: Decision) -> list[Block]:
    verdicts = [
        [
            dose_name(number, dose.arm.label),
            "Admissible" if dose.admissible else "Not admissible",
            reason(decision, dose),
        ]
        for number, dose in enumerate(decision.doses, 1)
    ]
    tox, eff = boundary_rates(decision.rule, decision.boundaries)
    blocks: list[Block] = [Paragraph(outcome(decision), tone="lead"), *_off_plan(decision)]
    if decision.evaluation and decision.evaluation.recalibration_unneeded:
        blocks.append(Paragraph(NOT_RECALIBRATED))
    if decision.recalibrated:
        planned = triple(decision.rule)
        text = f"The boundaries of the planned design ({planned}) were recalibrated. "
        blocks.append(Paragraph(text + RECALIBRATION_PROVISO, tone="warning"))
    intervals = " Intervals are Clopper-Pearson, on each dose's own counts."
    blocks += [
        Table(["Dose", "Verdict", "Reason"], verdicts),
        *_pooling_changes(decision),
        *([Paragraph(phrases.FINAL_CHOICE)] if decision.admissible else []),
        Heading(f"Toxicity: at most {tox}"),
        _endpoint_table(decision, toxicity=True),
        Heading(f"Response: at least {eff}"),
        _endpoint_table(decision, toxicity=False),
        Paragraph(phrases.pooling_sentences(decision.pooling) + intervals, tone="note"),
        *_departures(decision),
    ]
    return blocks
