"""The ways to fit a budget, in words: what each changes, gives and gives up."""

from dataclasses import replace
from typing import NamedTuple

from merit_db.model.fields import option_of
from merit_db.model.question.easing import MOST_ALPHA
from merit_db.model.question.input_values import input_text
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.subjects import MIN_DOSES
from merit_db.model.results.design import Basis, Design
from merit_db.model.results.ways import Ways, WayToFit
from merit_db.report.content.design.glance import stopping_lines
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Heading,
    InputName,
    Paragraph,
    Part,
    at_least,
    at_most,
)
from merit_db.support.wording import count, per_arm, percent, sentence_case


class WayCard(NamedTuple):
    title: str
    gives: Paragraph
    gives_up: str


def _false_findings(before: Inputs, after: Inputs) -> str:
    return (
        f"If every dose is poor, one may be admitted in up to {percent(after.alpha)} of trials, "
        f"not {percent(before.alpha)}."
    )


def _lower_power(before: Design, after: Design) -> tuple[str, str]:
    old, new = before.inputs, after.inputs
    what = "may miss a good dose" + (", or pass a poor one," if new.power_type == 1 else "")
    return (
        f"Accept a power of {percent(new.power)}",
        f"The trial {what} up to {percent(1 - new.power)} of the time, not "
        f"{percent(1 - old.power)}.",
    )


def _higher_alpha(before: Design, after: Design) -> tuple[str, str]:
    name = phrases.error_name(after.inputs)
    title = f"Allow a {name} of {percent(after.inputs.alpha)}"
    return title, _false_findings(before.inputs, after.inputs)


def _power_two(before: Design, after: Design) -> tuple[str, str]:
    old, new = before.inputs, after.inputs
    title, loss = "Aim for power II", "A poor dose may pass beside the good one."
    if new.alpha == old.alpha:
        return title, loss
    error = f"a {phrases.error_name(new)} of {percent(new.alpha)}"
    return f"{title}, with {error}", f"{loss} {_false_findings(old, new)}"


def _wider_rates(before: Design, after: Design) -> tuple[str, str]:
    old, new = before.inputs, after.inputs
    return (
        f"Call toxicity of {percent(new.tox_unacceptable)} unacceptable, and response of "
        f"{percent(new.eff_acceptable)} acceptable",
        f"Nothing is promised at {percent(old.tox_unacceptable)} toxicity or "
        f"{percent(old.eff_acceptable)} response. This is honest only if the team believes the new "
        "rates.",
    )


def _fewer_doses(_before: Design, after: Design) -> tuple[str, str]:
    return (
        f"Study {count(after.inputs.doses, 'dose')}, enrolling {per_arm(after.enrol)}",
        "Nothing is learnt of the dose that is left out, which is taken to be the highest.",
    )


_WORDS = {
    "power": _lower_power,
    "alpha": _higher_alpha,
    "power_type": _power_two,
    "rates": _wider_rates,
    "doses": _fewer_doses,
}


def _gives(design: Design) -> Paragraph:
    inputs, shown = design.inputs, design.achieved_to_state()
    stops = stopping_lines(replace(design.stopping, closes_higher=False)) if design.tuning else []
    if design.tuning and not stops:
        stops = ["No look."]
    return Paragraph(
        " ".join([f"{sentence_case(design.rule.limits_in_words())}.", *stops, ""]),
        f"{sentence_case(phrases.error_name(inputs))} ",
        at_most(shown.controlled_alpha, inputs.alpha, 3),
        f", {phrases.power_name(inputs)} ",
        at_least(shown.power, inputs.power, 3),
        ".",
    )


def card_of(design: Design, way: WayToFit) -> WayCard:
    title, gives_up = _WORDS[way.way](design, way.design)
    return WayCard(title, _gives(way.design), gives_up)


def heading(design: Design) -> str:
    return f"Ways to fit an enrolment of {per_arm(design.enrol)}"


def smaller_size_note(ways: Ways) -> str:
    if ways.smaller_size is None:
        return ""
    return (
        f"No change of targets is needed with {ways.design.rule.size_in_words(ways.smaller_size)}, "
        "which meets both. Counts are whole numbers, so a smaller trial can have more power."
    )


def _not_enough(ways: Ways) -> str:
    """The ways that were tried in vain."""
    inputs, found = ways.design.inputs, {way.way for way in ways.found}
    most, failed = percent(MOST_ALPHA), []
    if (power := ways.power_at_most_alpha) is not None and power < inputs.power:
        reached = at_least(power, inputs.power, 2).text(percent=True)
        failed.append(f"a type I error of {most} ({phrases.power_name(inputs)} reaches {reached})")
    if inputs.power_type == 1 and "power_type" not in found:
        failed.append(
            f"power II, with a type I error of up to {percent(max(inputs.alpha, MOST_ALPHA))}"
        )
    if "rates" not in found:
        failed.append("wider rates")
    if inputs.doses > MIN_DOSES and "doses" not in found:
        failed.append("one dose fewer")
    return f"These would not be enough: {'; '.join(failed)}." if failed else ""


def closing_note(ways: Ways) -> Paragraph:
    failed = _not_enough(ways)
    parts: list[Part] = [failed]
    if ways.design.achieved().basis is Basis.EXACTLY_N:
        rates = InputName(f"--enrol {ways.design.enrol[0]}", "a rate rule")
        parts += [
            " " if failed else "",
            "These figures are over all arm sizes. A count rule is chosen for its n, and "
            "must meet the targets at exactly that size too, so a way can ask for more than its "
            "figures suggest. The same patients usually buy more with ",
            rates,
            ".",
        ]
    return Paragraph(*parts, tone="note")


def _options(way: WayToFit) -> Part:
    def text(name: str, value: object) -> str:
        return percent(value) if isinstance(value, float) else input_text(name, value)

    options = " ".join(f"{option_of(name)} {text(name, x)}" for name, x in way.change.items())
    return InputName(f": {options}", "")


def ways_blocks(ways: Ways | None) -> list[Block]:
    if ways is None:
        return []
    blocks: list[Block] = [Heading(heading(ways.design))]
    if smaller := smaller_size_note(ways):
        blocks.append(Paragraph(smaller))
    for number, way in enumerate(ways.found, 1):
        card = card_of(ways.design, way)
        title = Paragraph(f"{number}. {card.title}", _options(way), tone="lead")
        blocks += [title, Paragraph(*card.gives.parts, f" {card.gives_up}")]
    note = closing_note(ways)
    return [*blocks, note] if note.text() else blocks


def ways_not_taken(ways: Ways | None) -> list[Block]:
    """For a file that describes the design which misses."""
    if not (blocks := ways_blocks(ways)):
        return []
    text = (
        "Each change below would meet both targets with no more patients. None has been adopted: "
        "everything else here describes the design that misses a target."
    )
    return [blocks[0], Paragraph(text), *blocks[1:]]
