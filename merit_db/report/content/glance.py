"""A design's targets and terms, in the few words that fit on a card."""

from typing import Literal, NamedTuple

from merit_db.model.design import Design, awaits_averages
from merit_db.model.pooling import Pooling
from merit_db.model.rules import boundary_text
from merit_db.model.stopping import StoppingRules
from merit_db.report.content import phrases
from merit_db.report.content.blocks import at_least, at_most
from merit_db.report.content.error_rates import leading
from merit_db.report.content.schema import look_stages
from merit_db.report.content.timeline import stopping_lines
from merit_db.support.wording import count, percent, sentence_case

ADMISSIBLE = (
    "Admissible means that a dose passes on both, and so is a candidate for the final choice."
)
PLAIN_MEANINGS = {
    "alpha": "The chance of admitting a dose when all are toxic or futile",
    "power1": "The chance of admitting a good dose, while each poor one fails where it is poor",
    "power2": "The chance of admitting a good dose when there is one",
}


_MOST_LOOK_LINES = 3


class Card(NamedTuple):
    sign: Literal["good", "bad", "doubt", "over"]
    word: str
    subject: str
    reason: str


class _PoolingExample(NamedTuple):
    """Rates in percent, in two arms of one size."""

    lower_dose: int
    higher_dose: int
    shared: int

    @property
    def description(self) -> str:
        return (
            f"For example, {self.lower_dose}% at one dose and {self.higher_dose}% at the next, in "
            f"arms of one size, both count as {self.shared}%."
        )


POOLING_EXAMPLE = _PoolingExample(30, 10, 20)


def enrolment_figures(design: Design) -> list[tuple[str, str]]:
    """Two numbers with their captions. With dropout they are those enrolled, not the evaluable."""
    each = design.enrol_per_arm or f"{min(design.enrol)}\N{EN DASH}{max(design.enrol)}"
    in_all = "in all, at most" if design.inputs.monitored else "in all"
    return [(str(each), "patients per arm"), (str(sum(design.enrol)), in_all)]


def boundary_figures(design: Design) -> list[tuple[str, str]]:
    if design.rate_rule is None:
        return [(str(design.m_t), "toxicities at most"), (str(design.m_e), "responses at least")]
    most, least = map(boundary_text, design.rate_rule.boundaries)
    return [(most, "toxicity at most"), (least, "response at least")]


def look_lines(stopping: StoppingRules) -> list[str]:
    """A line for each look; if they are many, one for each endpoint."""
    stages = look_stages(stopping)
    if len(stages) <= _MOST_LOOK_LINES:
        return [f"{stage.title}: {stage.text[0].lower()}{stage.text[1:]}" for stage in stages]
    return stopping_lines(stopping)


def cost_of_looks(design: Design, plain: Design | None) -> str:
    """In patients enrolled. ``plain`` is the design without looks."""
    if plain is None or design.chosen == "fixed_n":
        return ""
    if (extra := sum(design.enrol) - sum(plain.enrol)) <= 0:
        return "Early stopping costs no extra patients."
    if plain.enrol_per_arm and design.enrol_per_arm:
        more = count(design.enrol_per_arm - plain.enrol_per_arm, "more patient")
        return f"Early stopping costs {more} per arm: without it, {plain.enrol_per_arm} would do."
    more = count(extra, "more patient")
    return f"Early stopping costs {more} in all: without it, {sum(plain.enrol)} would do."


def pooling_line(pooling: Pooling) -> str:
    if pooling == "none":
        return ""
    rate = {"both": "a rate", "toxicity": "toxicity", "efficacy": "response"}[pooling]
    return f"Pooling: where {rate} falls as the dose rises, those doses share their combined rate."


def target_cards(design: Design) -> list[Card]:
    """By the figures of the trial as it will be run."""
    inputs, shown = design.inputs, leading(design)
    error, power = sentence_case(phrases.error_name(inputs)), "Power"
    kind = f"power{inputs.power_type}"
    reasons = (
        f"{PLAIN_MEANINGS['alpha']}. Target: at most {percent(inputs.alpha)}.",
        f"{PLAIN_MEANINGS[kind]}. Target: at least {percent(inputs.power)}.",
    )
    if shown is None:
        word = "Not known yet" if awaits_averages(design) else "Not known"
        return [Card("doubt", word, *pair) for pair in zip((error, power), reasons, strict=True)]
    figures = (
        (shown.meets_alpha, error, at_most(shown.controlled_alpha, inputs.alpha, 3)),
        (shown.meets_power, power, at_least(shown.power, inputs.power, 3)),
    )
    return [
        Card("good" if met else "bad", "Met" if met else "Missed", f"{name} {x.text(True)}", reason)
        for (met, name, x), reason in zip(figures, reasons, strict=True)
    ]
