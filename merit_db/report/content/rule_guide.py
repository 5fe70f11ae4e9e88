"""The end-of-trial rule for someone who applies it by hand."""

from collections.abc import Callable
from fractions import Fraction

from merit_db.conduct.verdicts import EndpointVerdict, judge_efficacy, judge_toxicity
from merit_db.model.pooling import Pooling, pools_efficacy, pools_toxicity
from merit_db.model.results import Design
from merit_db.model.rules import Boundaries, boundary_rates
from merit_db.report.content import phrases
from merit_db.report.content.blocks import Block, Cell, Heading, Number, Paragraph, Table
from merit_db.report.content.sections import Item, PairGrid, Section, Together
from merit_db.support import wording

Judge = Callable[[list[int], list[int], Boundaries, Pooling], list[EndpointVerdict]]

GRID_REACH = 7
GRID_CODES = {(True, True): "Both", (True, False): "1", (False, True): "2", (False, False): "-"}


def steps(design: Design) -> Table:
    inputs = design.inputs
    tox, eff = boundary_rates(design.rule, design.rule.boundaries)
    pooled = {
        "both": "toxicity and then for response",
        "toxicity": "toxicity only",
        "efficacy": "response only",
    }
    texts = [
        "List the doses from lowest to highest, with each one's toxicity rate and response rate."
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
    texts += [
        f"A dose meets the toxicity boundary if its {toxicity} rate is at most {tox}.",
        f"A dose meets the response boundary if its {response} rate is at least {eff}.",
        f"A dose is admissible if it meets both boundaries, {_not_stopped(design)}. Compare with "
        "the fractions, not the rounded percentages; a tie passes.",
    ]
    if inputs.recalibrate:
        texts.insert(
            0,
            f"Check the arm sizes. {phrases.provision_sentence(design.rule)} MERIT Lookup then "
            "computes the boundaries, and they replace those below.",
        )
    return Table([], [[f"Step {number}", text] for number, text in enumerate(texts, 1)])


def _not_stopped(design: Design) -> str:
    if design.inputs.monitored:
        return "and neither was stopped early nor met a stopping rule at any look"
    return "and was not stopped early"


def worked_example(design: Design) -> list[Block]:
    """Made-up counts on which pooling matters, judged by the real rule."""
    n, pooling, doses = design.n, design.inputs.pooling, design.inputs.doses
    if pooling == "none":
        return []
    toxicity = pools_toxicity(pooling)
    if toxicity:
        counts = [design.m_t + 2, design.m_t - 4, *range(design.m_t + 3, design.m_t + doses + 1)]
    else:
        counts = [design.m_e + 4, design.m_e - 2, *range(design.m_e + 5, design.m_e + doses + 3)]
    counts = [min(n, max(0, count)) for count in counts]
    judge = judge_toxicity if toxicity else judge_efficacy
    verdicts = judge(counts, [n] * doses, design.rule.boundaries, pooling)
    events = "toxicities" if toxicity else "responses"
    rows: list[list[Cell]] = [
        [
            f"Dose {number}",
            x.events,
            n,
            Number(float(x.pooled * n), 1),
            wording.yes_no(x.passes_alone),
            wording.yes_no(x.passes),
        ]
        for number, x in enumerate(verdicts, 1)
    ]
    boundary = f"at most {design.m_t}" if toxicity else f"at least {design.m_e}"
    text = (
        f"These counts are made up. Dose 1 has more {events} than dose 2, so the two are pooled: "
        f"({counts[0]} + {counts[1]}) / 2 = {float(Fraction(counts[0] + counts[1], 2)):g} each. It "
        f"is the pooled count that must be {boundary}."
    )
    headers = [
        "Dose",
        events.capitalize(),
        "Patients",
        "Pooled count",
        "Meets the boundary on its own count",
        "Meets it after pooling",
    ]
    return [Heading("A worked example of pooling"), Paragraph(text), Table(headers, rows)]


def passing_grid(design: Design, judge: Judge, boundary: int) -> Table:
    """For two doses: which pass, by dose 1's count (rows) and dose 2's (columns)."""
    size = 2 * GRID_REACH + 1
    first = max(0, min(boundary - GRID_REACH, design.n + 1 - size))
    counts = range(first, min(design.n + 1, first + size))

    def code(low: int, high: int) -> str:
        verdicts = judge([low, high], [design.n] * 2, design.rule.boundaries, design.inputs.pooling)
        return GRID_CODES[verdicts[0].passes, verdicts[1].passes]

    rows: list[list[Cell]] = [[low, *(code(low, high) for high in counts)] for low in counts]
    return Table(["", *map(str, counts)], rows)


def _grids(design: Design) -> list[Item]:
    passing = {code: sum(doses) for doses, code in GRID_CODES.items()}
    items: list[Item] = []
    for events, endpoint, judge, boundary in (
        ("Toxicities", "toxicity", judge_toxicity, design.m_t),
        ("Responses", "response", judge_efficacy, design.m_e),
    ):
        key = (
            f"For two arms that each end with exactly {wording.count(design.n, 'patient')}; any "
            "pooling is already done. Both: both doses meet it. 1 or 2: only that dose does. A "
            "dash: neither does. For other counts or arm sizes, follow the steps."
        )
        table = passing_grid(design, judge, boundary)
        heading = Heading(f"Which doses meet the {endpoint} boundary")
        items.append(Together([heading, Paragraph(key, tone="note")]))
        items.append(PairGrid(table, f"{events}, dose 1", f"{events}, dose 2", passing))
    ending = f"A dose is admissible if it passes in both grids, {_not_stopped(design)}."
    return [*items, Paragraph(ending)]


def decision_table(design: Design) -> Section:
    inputs = design.inputs
    items: list[Item] = [
        Paragraph(
            phrases.rule_sentence(design.rule, inputs.pooling, inputs.monitored), tone="lead"
        ),
        steps(design),
        Together(worked_example(design)),
    ]
    return Section("Decision table", items + _grids(design) if inputs.doses == 2 else items)
