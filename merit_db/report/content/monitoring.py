"""The interim monitoring plan in words."""

from merit_db.model.cautions import idle_looks
from merit_db.model.design import Design, is_for_exactly_n
from merit_db.model.inputs import Inputs
from merit_db.model.kinds import setting_text
from merit_db.model.pooling import Pooling
from merit_db.model.rules import in_brief
from merit_db.model.stopping import StoppingCount, StoppingRules
from merit_db.report.content import phrases
from merit_db.report.content.blocks import Block, Cell, Heading, Paragraph, Table, at_least, at_most
from merit_db.support import wording
from merit_db.support.wording import percent


def stopped_arms(pooling: Pooling) -> str:
    text = "A stopped arm takes no more patients and is never admitted."
    if pooling == "none":
        return text
    return (
        f"{text} Its patients stay in the pooling, at their weight; the paper leaves that open, "
        "and this is MERIT Lookup's choice."
    )


def toxicity_criterion(acceptable: float, cutoff: float) -> str:
    return (
        "An arm stops for toxicity if the posterior probability that its toxicity rate is above "
        f"{percent(acceptable)} exceeds {percent(cutoff)}."
    )


def futility_criterion(acceptable: float, cutoff: float) -> str:
    return (
        "An arm stops for futility if the posterior probability that its response rate is below "
        f"{percent(acceptable)} exceeds {percent(cutoff)}."
    )


def prior_sentence(prior: tuple[float, float]) -> str:
    return (
        "Each arm is judged on its own counts, without pooling, under a "
        f"Beta({setting_text(prior[0])}, {setting_text(prior[1])}) prior."
    )


def criteria(inputs: Inputs) -> str:
    sentences = [
        toxicity_criterion(inputs.tox_acceptable, inputs.tox_cutoff) if inputs.tox_looks else "",
        futility_criterion(inputs.eff_acceptable, inputs.eff_cutoff) if inputs.eff_looks else "",
        prior_sentence(inputs.prior),
    ]
    return " ".join(filter(None, sentences))


def _count_cell(look: StoppingCount | None) -> Cell:
    if look is None:
        return "no look"
    return "never stops" if look.count is None else look.count


def stopping_table(stopping: StoppingRules) -> list[Block]:
    toxicity = {look.patients: look for look in stopping.toxicity}
    futility = {look.patients: look for look in stopping.futility}
    rows = [
        [patients, _count_cell(toxicity.get(patients)), _count_cell(futility.get(patients))]
        for patients in sorted(toxicity | futility)
    ]
    headers = [
        "Patients in the arm",
        "Stop if toxicities are at least",
        "Stop if responses are at most",
    ]
    return [Table(headers, rows), *(Paragraph(x, tone="warning") for x in idle_looks(stopping))]


def stopping_counts(stopping: StoppingRules) -> list[Block]:
    """For the record of a decision."""
    return [Heading("Stopping counts"), *stopping_table(stopping)] if stopping.has_looks else []


def cost(design: Design, plain: Design | None) -> list[Block]:
    if plain is None:
        return []
    if design.chosen == "optimal":
        extra, where = design.total_patients - plain.total_patients, "in all"
        if design.enrol_per_arm:
            extra, where = extra // design.inputs.doses, "per arm"
        change = f"cost {wording.count(extra, 'more patient')} {where}, at most"
        if extra <= 0:
            change = "cost no extra patients"
        rule = in_brief(plain.rule)
        return [Paragraph(f"The looks {change}: without them the design is {rule}.")]
    which = (
        "the same rule" if design.chosen == "given" else f"the best rule ({in_brief(plain.rule)})"
    )
    return [
        Paragraph(
            f"Without the looks, {which} has {phrases.power_name(design.inputs)} of ",
            at_least(plain.power, design.inputs.power),
            f" and a {phrases.error_name(design.inputs)} of ",
            at_most(plain.controlled_alpha, design.inputs.alpha),
            " in arms of exactly that size." if is_for_exactly_n(design) else ".",
        )
    ]


def looks_blocks(design: Design, plain: Design | None) -> list[Block]:
    if not design.inputs.monitored:
        return []
    return [
        Heading("Interim looks"),
        *stopping_table(design.stopping),
        *cost(design, plain),
        Paragraph(
            f"{criteria(design.inputs)} {stopped_arms(design.inputs.pooling)} The error rates "
            "take the looks as binding.",
            tone="note",
        ),
    ]
