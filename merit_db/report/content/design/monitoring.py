"""The interim looks in words, and how they were tuned."""

from merit_db.model.question.lags import runs_on
from merit_db.model.results.cautions import idle_looks
from merit_db.model.results.design import Basis, Design, looks_cautions
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.pooling import Pooling
from merit_db.model.values.stopping import Reason, StoppingCount, StoppingRules, counts_by_look
from merit_db.report.content.design.calendar import given_accrual
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    InputName,
    Number,
    Paragraph,
    Part,
    Table,
    at_least,
    at_most,
    caution_paragraphs,
    note_paragraph,
)
from merit_db.support import wording
from merit_db.support.wording import percent, sentence_case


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


_BY_COUNTS: dict[Reason, str] = {
    "toxicity": "An arm stops for toxicity if, at a look, it has at least the toxicities stated.",
    "futility": "An arm stops for futility if, at a look, it has at most the responses stated.",
}


def criteria(
    stopping: StoppingRules, by_posterior: dict[Reason, str], prior: tuple[float, float]
) -> str:
    """``by_posterior`` has the criterion of each endpoint that is judged, if it has a cut-off."""
    sentences = [_BY_COUNTS[x] if x in stopping.given else by_posterior[x] for x in by_posterior]
    own = "Each arm is judged on its own counts, without pooling"
    if set(by_posterior) - set(stopping.given):
        own += f", under a Beta({setting_text(prior[0])}, {setting_text(prior[1])}) prior"
    return " ".join([*sentences, f"{own}."])


def design_criteria(design: Design) -> str:
    inputs = design.inputs
    every: dict[Reason, str] = {
        "toxicity": toxicity_criterion(inputs.tox_acceptable, inputs.tox_cutoff),
        "futility": futility_criterion(inputs.eff_acceptable, inputs.eff_cutoff),
    }
    watched = {
        reason: every[reason] for reason, looks in design.stopping.by_reason.items() if looks
    }
    return criteria(design.stopping, watched, inputs.prior)


def closing_rule(stopping: StoppingRules) -> str:
    both = "An arm that meets both stopping rules stops for toxicity."
    if stopping.lags:
        both = (
            "An arm that meets both stopping rules stops for toxicity, unless the planned accrual "
            "and follow-up put the reading for futility first. It then closes no other."
        )
    return (
        "A stop for toxicity also closes every higher dose that is still open. A closed arm counts "
        f"as stopped. {both}"
    )


def closing(design: Design) -> list[Block]:
    if not design.stopping.closes_higher:
        return []
    text = (
        f"{closing_rule(design.stopping)} The error rates take a closed arm to end with as many "
        "patients as that look has"
    )
    if runs_on(design.inputs):
        text += ", and those who join it before the look is read"
    return [Paragraph(f"{text}.")]


def _basis(design: Design) -> str:
    return (
        f" in arms sized for exactly {design.n}"
        if design.achieved().basis is Basis.EXACTLY_N
        else ""
    )


def futility_overruled(design: Design) -> list[Block]:
    if not design.inputs.eff_looks or design.alpha_if_futility_ignored is None:
        return []
    return [
        Paragraph(
            f"If every stop for futility is overruled, the type I error{_basis(design)} is ",
            at_most(design.alpha_if_futility_ignored, design.inputs.alpha),
            ", where it is ",
            at_most(design.alpha, design.inputs.alpha),
            " if all are followed.",
        )
    ]


def on_bad_dose(design: Design) -> list[Block]:
    if design.patients_on_bad_dose is None:
        return []
    return [
        Paragraph(
            f"A bad dose is expected to get {design.patients_on_bad_dose:.1f} evaluable "
            f"patients{_basis(design)}, {given_accrual(design.inputs)}. That is for a dose with "
            "one unacceptable rate, on its own counts, and is the larger of the figures for a "
            "toxic dose and a futile one."
        )
    ]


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
    table = Table(headers, rows, caption="Stopping counts at each look")
    return [table, *(note_paragraph(x, "warning") for x in idle_looks(stopping))]


def stopping_counts(stopping: StoppingRules) -> list[Block]:
    """For the record of a decision."""
    return [Heading("Stopping counts"), *stopping_table(stopping)] if stopping.has_looks else []


def cost(design: Design, plain: Design | None) -> list[Block]:
    if plain is None or design.chosen == "tuned":
        return []
    if design.chosen == "optimal":
        extra, where = design.total_patients - plain.total_patients, "in all"
        if design.enrol_per_arm:
            extra, where = extra // design.inputs.doses, "per arm"
        change = f"cost {wording.count(extra, 'more patient')} {where}, at most"
        if extra <= 0:
            change = "cost no extra patients"
        rule = plain.rule.in_plain_words()
        parts: list[Part] = [f"The looks {change}: without them the design is {rule}."]
        if extra > 0 and not design.tuning:
            tuning = InputName("--tune-looks", "Tuning the looks")
            parts += [" ", tuning, " finds stops that cost fewer patients, or none."]
        return [Paragraph(*parts)]
    which = (
        "the same rule"
        if design.chosen == "given"
        else f"the best rule ({plain.rule.in_plain_words()})"
    )
    return [
        Paragraph(
            f"Without the looks, {which} has {phrases.power_name(design.inputs)} of ",
            at_least(plain.power, design.inputs.power),
            f" and a {phrases.error_name(design.inputs)} of ",
            at_most(plain.controlled_alpha, design.inputs.alpha),
            " in arms of exactly that size." if design.achieved().basis is Basis.EXACTLY_N else ".",
        )
    ]


def looks_blocks(design: Design, plain: Design | None) -> list[Block]:
    if not design.inputs.monitored:
        return [*caution_paragraphs(looks_cautions(design))]
    return [
        Heading("Interim looks"),
        *stopping_table(design.stopping),
        *on_bad_dose(design),
        *cost(design, plain),
        *caution_paragraphs(looks_cautions(design)),
        *tuning_blocks(design, plain),
        *futility_overruled(design),
        *closing(design),
        Paragraph(
            f"{design_criteria(design)} {stopped_arms(design.inputs.pooling)} The error rates "
            "take the looks as binding.",
            tone="note",
        ),
    ]


def how_tuned(design: Design) -> str:
    """For a design that has a ``tuning``."""
    assert design.tuning is not None
    what = "The time of the look, its stopping counts"
    if design.tuning.keeps_times:
        what = "The cut-offs at the looks"
    if design.chosen == "fixed_n":
        tried = "those tried" if design.inputs.dropout or design.rate_rule else "all"
        return (
            f"{what} and the boundaries were chosen to give a bad dose the fewest patients, among "
            f"{tried} that meet both targets at this size."
        )
    most = design.tuning.max_n
    limit = f"up to {most} patients per arm" if most else "no more patients than without looks"
    aim = "give a bad dose the fewest patients, among the designs that meet both targets with "
    aim += limit
    if design.chosen != "tuned":
        return (
            f"The stopping counts were chosen, for equal arms without dropout, to {aim}. The "
            "enrolment and the boundaries were then found for those counts, and may need more "
            "patients."
        )
    basis = ", if there is no dropout" if design.inputs.dropout else ""
    return f"{what}, the number per arm and the boundaries were chosen to {aim}{basis}."


def _stops(design: Design) -> str:
    """One look's counts in full. Several looks are told apart by their cut-offs."""
    inputs, stopping = design.inputs, design.stopping
    if not inputs.monitored:
        return "none"
    if not stopping.given:
        cutoffs = (
            ("toxicity", inputs.tox_looks, inputs.tox_cutoff),
            ("futility", inputs.eff_looks, inputs.eff_cutoff),
        )
        return ", ".join(f"{name} cut-off {cutoff:g}" for name, looks, cutoff in cutoffs if looks)
    toxicity, futility = counts_by_look(stopping.toxicity), counts_by_look(stopping.futility)
    stops = [f"{count} or more toxicities" for count in toxicity.values()]
    stops += [f"{count} or fewer responses" for count in futility.values()]
    return f"at {min(toxicity | futility)}: {', '.join(stops)}"


def _row(name: str, design: Design) -> list[Cell]:
    return [
        name,
        f"{design.n}, {design.m_t}, {design.m_e}",
        _stops(design),
        at_most(design.controlled_alpha, design.inputs.alpha),
        at_least(design.power, design.inputs.power),
        Number(design.patients_on_bad_dose or design.rule.size(), 1),
    ]


def tuning_blocks(design: Design, plain: Design | None) -> list[Block]:
    if design.tuning is None:
        return []
    blocks: list[Block] = [Paragraph(how_tuned(design))]
    if design.chosen != "tuned":
        return blocks
    rows = [_row("No looks", plain)] if plain else []
    rows += [_row("Tuned", design), *(_row("Larger", x) for x in design.with_more_patients)]
    error, power = phrases.error_name(design.inputs), phrases.POWER_NAMES[design.inputs.power_type]
    headers = ["Design", "Patients, toxicities, responses", "Stops", sentence_case(error), power]
    blocks.append(Table([*headers, "On a bad dose"], rows, [int(plain is not None)]))
    if design.with_more_patients:
        most = InputName("--max-n", "the most patients per arm for tuning")
        blocks.append(
            Paragraph("To get a larger design, set ", most, " to its patients.", tone="note")
        )
    return blocks
