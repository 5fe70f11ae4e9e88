"""The rule for someone who applies it by hand: its steps, its counts by size, and an example."""

import math
from collections.abc import Callable
from fractions import Fraction

from merit_db.conduct.stops import evidence_of
from merit_db.conduct.verdicts import DoseVerdict, EndpointVerdict, judge_efficacy, judge_toxicity
from merit_db.model.results.design import Design
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.rule import Boundaries
from merit_db.model.trial.arms import Arm, responders
from merit_db.model.values.pooling import Pooling, pools_efficacy, pools_toxicity
from merit_db.model.values.sizes import RARELY, likely_sizes, size_chances
from merit_db.report.content.design.calculator import rate_header
from merit_db.report.content.sections import Item, PairGrid, Section, Together
from merit_db.report.content.trial.decision import outcome_of, rate_beside
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Block, Cell, Chance, Heading, Paragraph, Table
from merit_db.report.content.words.rule_words import words_for
from merit_db.support import wording
from merit_db.support.wording import doses_named, per_arm, percent

POOLED_RATE = {"both": "a rate", "toxicity": "the toxicity rate", "efficacy": "the response rate"}
# Without dropout, the sizes that are listed on either side of the planned one.
_AROUND = 5
# With dropout, the list goes on to the whole enrolment if that is no further than this.
_NEARLY = 4


def unreliable(design: Design) -> str:
    """A sentence without its full stop."""
    smallest = design.smallest_reliable_sizes
    sizes = f"{smallest[0]} evaluable patients"
    if design.enrol_per_arm is None:
        sizes = f"its smallest reliable size ({per_arm(smallest)} evaluable, lowest dose first)"
    arm = "an arm that was not stopped" if design.inputs.monitored else "an arm"
    return f"The stated error rates should not be relied on if {arm} ends below {sizes}"


def reliance(design: Design) -> str:
    text = unreliable(design)
    if not design.inputs.dropout:
        return f"{text}: they are for just the planned size, and a few patients can change them."
    return (
        f"{text}: with {percent(design.inputs.dropout)} dropout, under {percent(RARELY)} of arms "
        "do, so such sizes have almost no weight in the average. The error rates of a trial with "
        "given arm sizes can lie on either side of the average, and can be computed at its end."
    )


def _listed_sizes(enrolled: int, dropout: float) -> range:
    if not dropout:
        return range(max(1, enrolled - _AROUND), enrolled + _AROUND + 1)
    likely = likely_sizes(enrolled, dropout)
    return range(likely[0], enrolled + 1) if enrolled - likely[-1] <= _NEARLY else likely


def passing_table(design: Design) -> Table:
    dropout, (toxicity, efficacy) = design.inputs.dropout, design.rule.boundaries
    by_dose = [_listed_sizes(enrolled, dropout) for enrolled in design.enrol]
    sizes = sorted({size for listed in by_dose for size in listed})
    columns: dict[str, list[Cell]] = {
        "Evaluable patients": list(sizes),
        "Most toxicities that pass": [math.floor(toxicity * size) for size in sizes],
        "Fewest responses that pass": [math.ceil(efficacy * size) for size in sizes],
    }
    if design.enrol_per_arm is None:
        columns["Likely for"] = [
            doses_named([dose for dose, listed in enumerate(by_dose, 1) if size in listed])
            for size in sizes
        ]
    elif dropout:
        chances = size_chances(design.enrol_per_arm, dropout)
        columns["Chance of this size"] = [Chance(chances.get(size, 0), 3) for size in sizes]
    planned = design.rule.planned_sizes(design.inputs)
    # With dropout a rate rule plans no one size.
    marked = (
        []
        if design.rule.is_averaged(design.inputs)
        else [sizes.index(x) for x in planned if x in sizes]
    )
    return Table(
        list(columns),
        list(zip(*columns.values(), strict=True)),
        marked,
        caption="Decision table: the counts that pass at each arm size",
    )


def on_passing_counts(design: Design) -> str:
    inputs = design.inputs
    alone = "" if inputs.pooling == "none" else " for a dose that is not pooled"
    text = f"The table gives the counts that pass{alone}.{words_for(design.rule).ON_PASSING_COUNTS}"
    if inputs.recalibrate:
        text += " Off plan, they apply only where the boundaries are not recalibrated."
    return text


def passing_counts(design: Design) -> list[Block]:
    return [
        Heading("The counts that pass at each likely arm size"),
        Paragraph(reliance(design)),
        Paragraph(on_passing_counts(design)),
        passing_table(design),
    ]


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
            design.rule.planned_sizes(design.inputs), *beyond, strict=False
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
    tox_limit, eff_limit = design.rule.boundary_rates()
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


Judge = Callable[[list[int], list[int], Boundaries, Pooling], list[EndpointVerdict]]

GRID_REACH = 7
# A dose's number stays a number: Excel marks one that is stored as text.
GRID_CODES: dict[tuple[bool, bool], Cell] = {
    (True, True): "Both",
    (True, False): 1,
    (False, True): 2,
    (False, False): "-",
}


def steps(design: Design) -> Table:
    inputs = design.inputs
    tox, eff = design.rule.boundary_rates()
    pooled = {
        "both": "toxicity and then for response",
        "toxicity": "toxicity only",
        "efficacy": "response only",
    }
    order = "" if inputs.pooling == "none" else " from lowest to highest"
    texts = [
        f"List the doses{order}, with each one's toxicity rate and response rate among its "
        "evaluable patients."
    ]
    if inputs.monitored:
        texts[0] += " Include stopped arms, with the patients they have."
    if inputs.pooling != "none":
        texts.append(
            f"Pool, for {pooled[inputs.pooling]}. Wherever a dose has a higher rate than the next "
            "dose up, join the two into a group whose rate is its total events over its total "
            "patients. Treat a group as one dose, and repeat until no rate falls."
        )
    toxicity = "pooled toxicity" if pools_toxicity(inputs.pooling) else "toxicity"
    response = "pooled response" if pools_efficacy(inputs.pooling) else "response"
    exactly = words_for(design.rule).COMPARE
    texts += [
        f"A dose meets the toxicity boundary if its {toxicity} rate is at most {tox}.",
        f"A dose meets the response boundary if its {response} rate is at least {eff}.",
        f"A dose is admissible if it meets both boundaries, {_not_stopped(design)}. Compare "
        f"{exactly}; a tie passes.",
    ]
    if inputs.recalibrate:
        texts.insert(
            0,
            f"Check the arm sizes. {phrases.provision_sentence(design)} MERIT Lookup then "
            "computes the boundaries, and they replace those below.",
        )
    return Table([], [[f"Step {number}", text] for number, text in enumerate(texts, 1)])


def _not_stopped(design: Design) -> str:
    if design.inputs.monitored:
        return "and neither was stopped early nor met a stopping rule at any look"
    return "and was not stopped early"


def passing_grid(rule: Rule, pooling: Pooling, judge: Judge, boundary: int) -> Table:
    """For two doses: which pass, by dose 1's count (rows) and dose 2's (columns)."""
    size = 2 * GRID_REACH + 1
    first = max(0, min(boundary - GRID_REACH, rule.n + 1 - size))
    counts = range(first, min(rule.n + 1, first + size))

    def code(low: int, high: int) -> Cell:
        verdicts = judge([low, high], [rule.n] * 2, rule.boundaries, pooling)
        return GRID_CODES[verdicts[0].passes, verdicts[1].passes]

    rows: list[list[Cell]] = [[low, *(code(low, high) for high in counts)] for low in counts]
    return Table(["", *map(str, counts)], rows)


def _grids(design: Design, rule: Rule) -> list[Item]:
    passing = {code: sum(doses) for doses, code in GRID_CODES.items()}
    items: list[Item] = []
    for events, endpoint, judge, boundary in (
        ("Toxicities", "toxicity", judge_toxicity, rule.m_t),
        ("Responses", "response", judge_efficacy, rule.m_e),
    ):
        key = (
            f"For two arms that each end with exactly {wording.count(rule.n, 'patient')}; any "
            "pooling is already done. Both: both doses meet it. 1 or 2: only that dose does. A "
            "dash: neither does. For other counts or arm sizes, follow the steps."
        )
        table = passing_grid(rule, design.inputs.pooling, judge, boundary)
        heading = Heading(f"Which doses meet the {endpoint} boundary")
        items.append(Together([heading, Paragraph(key, tone="note")]))
        items.append(PairGrid(table, f"{events}, dose 1", f"{events}, dose 2", passing))
    ending = f"A dose is admissible if it passes in both grids, {_not_stopped(design)}."
    return [*items, Paragraph(ending)]


def decision_table(design: Design) -> Section:
    inputs = design.inputs
    items: list[Item] = [
        Paragraph(words_for(design.rule).rule_sentence(inputs), tone="lead"),
        steps(design),
        Together(worked_example(design)),
        Together(passing_counts(design)),
    ]
    if isinstance(design.rule, Rule) and inputs.doses == 2:
        items += _grids(design, design.rule)
    return Section("Decision table", items)
