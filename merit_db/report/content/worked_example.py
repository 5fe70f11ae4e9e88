"""Made-up counts, taken through the real rule to a verdict."""

import math
from fractions import Fraction

from merit_db.conduct.stops import evidence_of
from merit_db.conduct.verdicts import DoseVerdict, EndpointVerdict, judge_efficacy, judge_toxicity
from merit_db.model.arms import Arm, responders
from merit_db.model.design import Design
from merit_db.model.plan import planned_sizes
from merit_db.model.pooling import pools_efficacy, pools_toxicity
from merit_db.model.rules import boundary_rates
from merit_db.report.content.blocks import Block, Cell, Heading, Paragraph, Table
from merit_db.report.content.calculator import rate_header
from merit_db.report.content.decision import outcome_of, rate_beside
from merit_db.support.wording import doses_named

# How far each dose's toxicities and responses lie above the last counts that pass. In the first
# two, pooling turns a failure into a pass. The last is for looks that would stop a poorer count.
_POOLS_TOXICITY = (2, -4, 3, 4, 5, 6), (-3, 3, 4, 5, 6, 7)
_POOLS_RESPONSE = (-3, -2, 2, 3, 4, 5), (4, -2, 5, 6, 7, 8)
_POOLS_NOTHING = (-3, -2, 2, 3, 4, 5), (-2, 3, 4, 5, 6, 7)
_MILD = (-2, -4, -2, -1, -1, 0), (4, 2, 4, 5, 6, 7)


def _arms(design: Design, beyond: tuple[tuple[int, ...], tuple[int, ...]]) -> list[Arm]:
    most, least = design.rule.boundaries
    return [
        Arm(
            patients=n,
            toxicities=min(n, max(0, math.floor(most * n) + toxicities)),
            responses=min(n, max(0, math.ceil(least * n) + responses)),
        )
        for n, toxicities, responses in zip(
            planned_sizes(design.inputs, design.rule), *beyond, strict=False
        )
    ]


def example_verdicts(design: Design) -> list[DoseVerdict]:
    """Nothing, if no counts near the boundaries could have come through the looks."""
    pooling, boundaries = design.inputs.pooling, design.rule.boundaries
    telling = _POOLS_RESPONSE if pools_efficacy(pooling) else _POOLS_NOTHING
    for beyond in (_POOLS_TOXICITY if pools_toxicity(pooling) else telling, _MILD):
        arms = _arms(design, beyond)
        if not any(arm.proven() for arm in evidence_of(arms, design.stopping)):
            sizes = [arm.patients for arm in arms]
            toxicity = judge_toxicity([x.toxicities for x in arms], sizes, boundaries, pooling)
            response = judge_efficacy([responders(x) for x in arms], sizes, boundaries, pooling)
            return [DoseVerdict(*parts) for parts in zip(arms, toxicity, response, strict=True)]
    return []


def _pooling(name: str, verdicts: list[EndpointVerdict], boundary: Fraction) -> list[str]:
    """A sentence for each group of doses that shares a rate."""
    sentences = []
    for rate in dict.fromkeys(x.pooled for x in verdicts if x.pooled != x.observed):
        group = {dose: x for dose, x in enumerate(verdicts, 1) if x.pooled == rate}
        events = " + ".join(str(x.events) for x in group.values())
        patients = " + ".join(str(x.patients) for x in group.values())
        sentences.append(
            f"The {name} rate falls among {doses_named(list(group))}, so they are pooled: "
            f"({events}) / ({patients}) = {rate_beside(rate, boundary).text()} for each."
        )
        sentences += [
            f"On its own count, dose {dose} would {'meet' if x.passes_alone else 'fail'} that "
            "boundary."
            for dose, x in group.items()
            if x.passes != x.passes_alone
        ]
    return sentences


def _verdict(dose: DoseVerdict) -> str:
    endpoints = {"toxicity": dose.toxicity, "response": dose.efficacy}
    failed = " and ".join(name for name, x in endpoints.items() if not x.passes)
    return f"Not admissible: fails on {failed}" if failed else "Admissible"


def worked_example(design: Design) -> list[Block]:
    if not (doses := example_verdicts(design)):
        return []
    pooling, (most, least) = design.inputs.pooling, design.rule.boundaries
    rows: list[list[Cell]] = [
        [
            f"Dose {number}",
            x.arm.patients,
            x.toxicity.events,
            rate_beside(x.toxicity.pooled, most),
            x.efficacy.events,
            rate_beside(x.efficacy.pooled, least),
            _verdict(x),
        ]
        for number, x in enumerate(doses, 1)
    ]
    tox = rate_header("toxicity", pools_toxicity(pooling))
    eff = rate_header("response", pools_efficacy(pooling))
    tox_limit, eff_limit = boundary_rates(design.rule, design.rule.boundaries)
    sentences = [
        "These counts are made up"
        + (
            ", for a trial in which no arm met a stopping rule." if design.inputs.monitored else "."
        ),
        *_pooling("toxicity", [x.toxicity for x in doses], most),
        *_pooling("response", [x.efficacy for x in doses], least),
        f"Toxicity must be at most {tox_limit}, and response at least {eff_limit}.",
        outcome_of([f"Dose {number}" for number, x in enumerate(doses, 1) if x.admissible]),
    ]
    headers = ["Dose", "Patients", "Toxicities", tox, "Responses", eff, "Verdict"]
    return [
        Heading("A worked example"),
        Paragraph(" ".join(sentences)),
        Table(headers, rows, caption="The rule applied to made-up counts"),
    ]
