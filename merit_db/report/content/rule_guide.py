"""The end-of-trial rule for someone who applies it by hand."""

from collections.abc import Callable
from fractions import Fraction

from merit_db.conduct.decision import EndpointVerdict, judge_efficacy, judge_toxicity
from merit_db.model.inputs import Pooling, pools_efficacy, pools_toxicity
from merit_db.model.results import Design
from merit_db.model.rules import Boundaries, boundary_rates
from merit_db.report.content.blocks import Block, Cell, Heading, Number, Paragraph, Table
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
    texts += [
        f"A dose is safe if its {'pooled ' * pools_toxicity(inputs.pooling)}toxicity rate is at "
        f"most {tox}.",
        f"A dose is effective if its {'pooled ' * pools_efficacy(inputs.pooling)}response rate is "
        f"at least {eff}.",
        "A dose is admissible if it is safe and effective, and was not stopped early. Compare with "
        "the fractions, not the rounded percentages; a tie passes.",
    ]
    return Table([], [[f"Step {number}", text] for number, text in enumerate(texts, 1)])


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
    events, quality = ("toxicities", "Safe") if toxicity else ("responses", "Effective")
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
        f"{quality} on its own count",
        f"{quality} after pooling",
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
