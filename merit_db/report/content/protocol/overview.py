"""The synopsis, and the objectives, endpoints and analysis sets."""

from merit_db.model.results.cautions import doubts_about
from merit_db.model.results.design import Basis, Design
from merit_db.model.values.labels import Labels
from merit_db.report.content.design.error_rates import verdict
from merit_db.report.content.design.glance import look_stages, schema
from merit_db.report.content.design.summary import randomization
from merit_db.report.content.sections import Section
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Heading,
    Paragraph,
    Part,
    at_least,
    at_most,
    note_paragraph,
    placeholder,
)
from merit_db.report.content.words.phrases import enrolment_in_words
from merit_db.report.content.words.rule_words import words_for
from merit_db.support.wording import count, listed, percent


def _among_doses(design: Design, labels: Labels) -> str:
    doses = f"{design.inputs.doses} doses"
    if any(labels.dose_labels):
        names = [label or f"dose {number}" for number, label in enumerate(labels.dose_labels, 1)]
        doses += f" ({listed(names)})"
    if design.enrol_per_arm:
        return f"equally among {doses}"
    return f"among {doses} {randomization(design)}"


def _figures(design: Design) -> list[Part]:
    inputs, shown = design.inputs, design.achieved_as_run()
    if shown is None:
        return [*verdict(design).parts]
    basis = "Over all the arm sizes that dropout can give, the" if inputs.dropout else "The"
    return [
        f"{basis} {phrases.error_name(inputs)} is ",
        at_most(shown.controlled_alpha, inputs.alpha),
        f" (target: at most {percent(inputs.alpha)}) and {phrases.power_name(inputs)} is ",
        at_least(shown.power, inputs.power),
        f" (target: at least {percent(inputs.power)}).",
        *(() if shown.meets_targets else (" ", *verdict(design).parts)),
    ]


def _qualifications(design: Design) -> list[str]:
    sentences = []
    if design.inputs.pooling != "none":
        sentences.append("Pooling combines adjacent doses where a rate falls as the dose rises. ")
    if design.inputs.recalibrate:
        sentences.append(
            "If an arm ends with another number of patients, the boundaries are recalibrated from "
            "the arm sizes alone; the error rates that follow do not allow for that. "
        )
    elif design.achieved().basis is Basis.EXACTLY_N:
        sentences.append("In arms of other sizes, the same boundaries apply as rates. ")
    return sentences


def synopsis(design: Design, labels: Labels) -> Section:
    inputs = design.inputs
    size = f"{'up to ' if inputs.monitored else ''}{enrolment_in_words(design)}"
    if inputs.dropout:
        size += f", which allows for {percent(inputs.dropout)} dropout"
    looks = "There is no interim look."
    if inputs.monitored:
        reasons = " or ".join(name for name, x in design.stopping.by_reason.items() if x)
        times = count(len(look_stages(design.stopping)), "interim look")
        looks = f"An arm can stop early for {reasons}, at {times}."
    text = Paragraph(
        f"Patients will be randomized {_among_doses(design, labels)}, to find the admissible "
        "doses: those whose toxicity and response both meet boundaries set in advance. The trial "
        f"follows the MERIT design (Yang et al. 2024), and will enrol {size}. It aims to tell "
        f"a toxicity rate of {percent(inputs.tox_acceptable)} from one of "
        f"{percent(inputs.tox_unacceptable)}, and a response rate of "
        f"{percent(inputs.eff_acceptable)} from one of {percent(inputs.eff_unacceptable)}. {looks} "
        f"{words_for(design.rule).rule_sentence(inputs)} ",
        *_qualifications(design),
        *_figures(design),
        " The dose to take forward is then chosen among the admissible ones.",
        " The design has been amended: see Amendments." if design.amendments else "",
    )
    # These doubt what was typed, so they are for the team, and must not stay in the protocol.
    cautions = [
        placeholder(f"Check the inputs, and then delete this. {note_paragraph(caution).text()}")
        for caution in doubts_about(inputs, design.rule, labels)
    ]
    return Section("Synopsis", [text, *cautions, schema(design, labels)])


def _endpoints(labels: Labels) -> list[Block]:
    toxicity, response = (f" ({x})" if x else "" for x in (labels.tox_name, labels.eff_name))
    return [
        Heading("Endpoints"),
        Paragraph(
            f"Two yes-or-no outcomes will be recorded for each patient: toxicity{toxicity} and "
            f"response{response}. Both are primary, as a dose must pass on both. A patient counts "
            "once on each, however many events they have."
        ),
        placeholder(
            "Define toxicity: the events and grades that count, the grading scale, and the window "
            "of time in which they count."
        ),
        placeholder(
            "Define response: the criteria, who assesses it, whether it must be confirmed, and the "
            "window of time in which it counts."
        ),
    ]


def _analysis_sets(design: Design) -> list[Block]:
    dropout, allowance = design.inputs.dropout, "that every enrolled patient is evaluable"
    if dropout:
        allowance = (
            f"that each patient has a {percent(dropout)} chance of being evaluable on neither "
            "endpoint, whatever the dose and the outcomes, and is otherwise evaluable on both"
        )
    return [
        Heading("Analysis sets, withdrawals and missing outcomes"),
        Paragraph(
            "The rule is applied to the evaluable patients of each arm: those to whom this "
            "protocol gives a yes or a no on the endpoint. Those evaluable for response must be "
            "among those evaluable for toxicity. A patient who is not evaluable is in neither the "
            "count nor the denominator. A patient who withdraws still counts if the definitions "
            "below give them an outcome."
        ),
        Paragraph(
            f"The error rates assume {allowance}. Leaving out patients who "
            "withdraw because of toxicity or progression would flatter their dose, and the error "
            "rates would not hold."
        ),
        placeholder(
            "State who is evaluable for toxicity and who for response, and in which arm a patient "
            "counts whose dose was changed."
        ),
        placeholder(
            "State how withdrawals, deaths, protocol violations and missing assessments count: for "
            "example, whether a treated patient with no assessment is a non-responder."
        ),
    ]


def objectives(design: Design, labels: Labels) -> Section:
    return Section(
        "Objectives, endpoints and analysis sets",
        [
            Heading("Objectives"),
            Paragraph(
                "The primary objective is to identify the admissible doses, as the first step in "
                "choosing one for further development. Each dose's toxicity rate and response rate "
                "will also be estimated, with 95% confidence intervals."
            ),
            Heading("Randomization"),
            Paragraph(f"Patients will be randomized {_among_doses(design, labels)}."),
            placeholder(
                "Describe the method of randomization, any stratification, and who is blinded to "
                "the dose. The decision rule and its error rates take no account of strata."
            ),
            *_endpoints(labels),
            *_analysis_sets(design),
        ],
    )
