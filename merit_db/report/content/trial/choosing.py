"""What helps a team to choose among the admissible doses: differences and a ranking."""

from fractions import Fraction

from merit_db.conduct import verdicts
from merit_db.conduct.decision import Decision
from merit_db.model.values.utility import exact_weight
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Number,
    Paragraph,
    Table,
)
from merit_db.support.wording import dose_name, doses_named

_NOT_SIZED = (
    "The trial was not sized for these comparisons. An interval that includes 0 does not show that "
    "two doses are alike, and none allows for choosing the doses by their results. The intervals "
    "are Newcombe's, on each dose's own counts."
)


def _name(decision: Decision, dose: int) -> str:
    return dose_name(dose, decision.arms[dose - 1].label)


def _points(difference: float) -> str:
    return f"{difference * 100:+.1f}" if difference else "0.0"


def _with_interval(difference: float, interval: tuple[float, float]) -> str:
    return f"{_points(difference)} points ({_points(interval[0])} to {_points(interval[1])})"


def comparison_blocks(decision: Decision) -> list[Block]:
    if not (comparisons := decision.comparisons):
        return []
    rows = [
        [
            _name(decision, x.dose),
            _with_interval(x.eff_difference, x.eff_interval),
            _with_interval(x.tox_difference, x.tox_interval),
        ]
        for x in comparisons
    ]
    headers = [f"Difference in {rate} (95% interval)" for rate in ("response", "toxicity")]
    return [
        Heading(f"Against dose {comparisons[0].against}, the lowest admissible dose"),
        Table(["Dose", *headers], rows, caption="Differences between the admissible doses"),
        Paragraph(_NOT_SIZED),
    ]


def _other_weights(decision: Decision, weight: Fraction) -> str:
    """By hundredths, so that the dose is first at both of the weights that are named."""
    weights = sorted({weight, *(Fraction(x, 100) for x in range(101))})
    firsts = [verdicts.ranked(decision.doses, x)[0] for x in weights]
    first = firsts[weights.index(weight)]
    own = [place for place, dose in enumerate(firsts) if dose == first]
    if len(own) == len(weights):
        return "It is first at every weight from 0 to 1."
    least, most = (f"{float(weights[place]):g}" for place in (own[0], own[-1]))
    text = f"It stays first for weights from {least} to {most}."
    if least == most:
        text = "Any other weight, to two decimals, puts another dose first."
    for place in (own[0] - 1, own[-1] + 1):
        if 0 <= place < len(weights):
            text += f" At {float(weights[place]):g}, dose {firsts[place]} is first."
    return text


def _decimals_to_part(utilities: list[Fraction]) -> int:
    """Utilities that differ must not look like a tie."""
    distinct = set(utilities)
    shown = ((x, {f"{float(u):.{x}f}" for u in distinct}) for x in range(3, 16))
    return next((decimals for decimals, texts in shown if len(texts) == len(distinct)), 16)


def ranking_outcome(decision: Decision) -> list[str]:
    if decision.response_weight is None or not decision.ranking:
        return []
    weight, order = exact_weight(decision.response_weight), decision.ranking
    utilities = [verdicts.utility_of(dose, weight) for dose in decision.doses]
    lead = f"{_name(decision, order[0])} is the only admissible dose, so the weight has no effect."
    if len(order) > 1:
        tied = [dose for dose in order[1:] if utilities[dose - 1] == utilities[order[0] - 1]]
        how = f", but only as the lower dose: it ties with {doses_named(tied)}" if tied else ""
        lead = f"{_name(decision, order[0])} ranks first{how}. {_other_weights(decision, weight)}"
    return [lead]


def ranking_blocks(decision: Decision) -> list[Block]:
    if decision.response_weight is None or not decision.ranking:
        return []
    weight, order = exact_weight(decision.response_weight), decision.ranking
    utilities = [verdicts.utility_of(dose, weight) for dose in decision.doses]
    decimals = _decimals_to_part(utilities)
    rows: list[list[Cell]] = [
        [
            _name(decision, dose),
            Number(float(utilities[dose - 1]), decimals),
            order.index(dose) + 1 if dose in order else "not admissible",
        ]
        for dose in dict.fromkeys((*order, *range(1, len(utilities) + 1)))
    ]
    return [
        Heading(f"Ranking, with a response weight of {decision.response_weight:g}"),
        *map(Paragraph, ranking_outcome(decision)),
        Table(["Dose", "Utility", "Rank"], rows, caption="The ranking"),
        Paragraph(phrases.utility_sentences(decision.response_weight), tone="note"),
    ]
