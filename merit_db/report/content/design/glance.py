"""A design at a glance: its schema, and its targets in the few words that fit on a card."""

from typing import Literal, NamedTuple

from merit_db.model.results.design import Basis, Design
from merit_db.model.values.labels import Labels
from merit_db.model.values.pooling import Pooling
from merit_db.model.values.stopping import StoppingRules, counts_by_look
from merit_db.report.content.design.calendar import given_accrual, timeline
from merit_db.report.content.design.summary import randomization
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Schema, Stage, at_least, at_most, cell_text
from merit_db.report.content.words.rule_words import words_for
from merit_db.support.wording import count, dose_name, percent, sentence_case


def _stop_conditions(stopping: StoppingRules, patients: int) -> str:
    """As in "8 or more toxicities, or 5 or fewer responses"; nothing if no count stops an arm."""
    toxicities = counts_by_look(stopping.toxicity).get(patients)
    responses = counts_by_look(stopping.futility).get(patients)
    conditions = [] if toxicities is None else [f"{toxicities} or more toxicities"]
    if responses is not None:
        conditions.append(f"{responses} or fewer responses" if responses else "no responses")
    return ", or ".join(conditions)


def look_stages(stopping: StoppingRules) -> tuple[Stage, ...]:
    stages = []
    for patients in sorted({look.patients for look in stopping.toxicity + stopping.futility}):
        conditions = _stop_conditions(stopping, patients)
        text = f"Stop the arm with {conditions}." if conditions else "No count stops the arm."
        if stopping.closes_higher and patients in counts_by_look(stopping.toxicity):
            text += " A stop for toxicity also closes the higher doses."
        stages.append(Stage(f"Look at {count(patients, 'evaluable patient')} in an arm", text))
    return tuple(stages)


def final_stage(design: Design) -> Stage:
    inputs = design.inputs
    text = words_for(design.rule).rule_sentence(inputs)
    if inputs.recalibrate:
        text += " Arms that end off plan get recalibrated boundaries."
    elif inputs.dropout and design.rule.IS_FOR_ONE_SIZE:
        text += " In arms of other sizes, the same rates apply."
    return Stage("Final analysis", text)


def schema(design: Design, labels: Labels) -> Schema:
    inputs = design.inputs
    up_to = "up to " if inputs.monitored else ""
    start = f"Randomized to {inputs.doses} doses {randomization(design)}"
    if inputs.dropout:
        start += f", allowing for {percent(inputs.dropout)} dropout"
    arms = []
    sizes = zip(design.enrol, design.rule.planned_sizes(inputs), strict=True)
    for dose, (enrol, evaluable) in enumerate(sizes, 1):
        text = f"Enrol {up_to}{enrol}" + (
            f", for about {evaluable} evaluable" if inputs.dropout else ""
        )
        arms.append(Stage(dose_name(dose, labels.of_dose(dose)), text))
    return Schema(
        Stage(f"Enrol {up_to}{sum(design.enrol)} patients", f"{start}."),
        tuple(arms),
        look_stages(design.stopping),
        final_stage(design),
        "Trial schema",
        timeline(design),
    )


def stopping_lines(stopping: StoppingRules) -> list[str]:
    """Every stopping count, in a line for each endpoint."""
    lines = []
    for reason, events in (("toxicity", "toxicities reach"), ("futility", "responses are at most")):
        counts = counts_by_look(stopping.toxicity if reason == "toxicity" else stopping.futility)
        if counts:
            each = ", ".join(f"{stop_at} in {patients}" for patients, stop_at in counts.items())
            lines.append(f"Stop an arm if its {events} {each} patients.")
    if stopping.closes_higher and counts_by_look(stopping.toxicity):
        lines.append("A stop for toxicity also closes the higher doses.")
    return lines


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
    words = words_for(design.rule)
    return list(zip(map(cell_text, words.boundary_cells()), words.TILES, strict=True))


def look_lines(stopping: StoppingRules) -> list[str]:
    """A line for each look; if they are many, one for each endpoint."""
    stages = look_stages(stopping)
    if len(stages) <= _MOST_LOOK_LINES:
        return [f"{stage.title}: {stage.text[0].lower()}{stage.text[1:]}" for stage in stages]
    return stopping_lines(stopping)


def what_looks_spare(design: Design) -> str:
    if design.patients_on_bad_dose is None:
        return ""
    size = f"{design.patients_on_bad_dose:.1f}{' evaluable' if design.inputs.dropout else ''}"
    text = f"A dose with one unacceptable rate is expected to get up to {size} patients"
    if design.achieved().basis is Basis.EXACTLY_N:
        text += f" of {design.n}"
    return f"{text}, {given_accrual(design.inputs)}."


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
    inputs, shown = design.inputs, design.achieved_as_run()
    error, power = sentence_case(phrases.error_name(inputs)), "Power"
    kind = f"power{inputs.power_type}"
    reasons = (
        f"{PLAIN_MEANINGS['alpha']}. Target: at most {percent(inputs.alpha)}.",
        f"{PLAIN_MEANINGS[kind]}. Target: at least {percent(inputs.power)}.",
    )
    if shown is None:
        word = "Not known yet" if design.awaits_averages() else "Not known"
        return [Card("doubt", word, *pair) for pair in zip((error, power), reasons, strict=True)]
    figures = (
        (shown.meets_alpha, error, at_most(shown.controlled_alpha, inputs.alpha, 3)),
        (shown.meets_power, power, at_least(shown.power, inputs.power, 3)),
    )
    return [
        Card("good" if met else "bad", "Met" if met else "Missed", f"{name} {x.text(True)}", reason)
        for (met, name, x), reason in zip(figures, reasons, strict=True)
    ]
