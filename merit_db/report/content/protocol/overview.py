"""The synopsis, the schema with the randomization, and the objectives and endpoints."""

from merit_db.model.question.inputs import Inputs
from merit_db.model.results.cautions import doubts_about
from merit_db.model.results.design import Basis, Design
from merit_db.model.values.labels import Labels
from merit_db.report.content.design.calendar import duration
from merit_db.report.content.design.glance import look_stages, schema
from merit_db.report.content.design.summary import randomization
from merit_db.report.content.protocol import stated_rates
from merit_db.report.content.protocol.rule_guide import POOLED_RATE
from merit_db.report.content.sections import Section
from merit_db.report.content.words.blocks import Paragraph, note_paragraph, placeholder
from merit_db.report.content.words.phrases import enrolment_in_words, up_to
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


def _looks(design: Design) -> str:
    if not design.inputs.monitored:
        return "There is no interim look."
    by_reason = design.stopping.by_reason
    reasons = [name for name, looks in by_reason.items() if any(x.can_stop for x in looks)]
    times = count(len(look_stages(design.stopping)), "interim look")
    if not reasons:
        return f"The trial has {times}, at which no count can stop an arm."
    return f"The trial has {times}, and an arm can stop early for {' or '.join(reasons)}."


def _qualifications(design: Design) -> list[str]:
    sentences = []
    if rate := POOLED_RATE.get(design.inputs.pooling):
        sentences.append(f"Pooling combines adjacent doses where {rate} falls as the dose rises. ")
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
    size = f"{up_to(inputs)}{enrolment_in_words(design)}"
    if inputs.dropout:
        size += f", which allows for {percent(inputs.dropout)} dropout"
    text = Paragraph(
        f"Patients will be randomized {_among_doses(design, labels)}, to find the admissible "
        "doses: those that pass on both toxicity and response. The trial "
        f"follows the MERIT design (Yang et al. 2024), and will enrol {size}. It aims to tell "
        f"a toxicity rate of {percent(inputs.tox_acceptable)} from one of "
        f"{percent(inputs.tox_unacceptable)}, and a response rate of "
        f"{percent(inputs.eff_acceptable)} from one of {percent(inputs.eff_unacceptable)}. "
        f"{_looks(design)} {words_for(design.rule).rule_sentence(inputs)} ",
        *_qualifications(design),
        *stated_rates.in_brief(design),
        " The final dose will be chosen among the admissible ones.",
        " The design has been amended: see Amendments." if design.amendments else "",
    )
    # These doubt what was typed, so they are for the team, and must not stay in the protocol.
    cautions = [
        placeholder(f"Check the inputs, and then delete this. {note_paragraph(caution).text()}")
        for caution in doubts_about(inputs, design.rule, labels)
    ]
    return Section("Synopsis", [text, *cautions])


def schema_and_randomization(design: Design, labels: Labels) -> Section:
    # The draft names no block size, as a site that knew it could foresee the next dose.
    method = placeholder(
        "Describe the randomization, any stratification, and who is blinded to the dose. Draft: "
        '"Patients will be assigned centrally, in permuted blocks of varying size that are not '
        'disclosed to the sites." The error rates take no account of strata.'
    )
    return Section("Schema and randomization", [schema(design, labels), *duration(design), method])


def _follow_up(inputs: Inputs) -> str:
    weeks = {"toxicity": inputs.tox_follow_up, "response": inputs.eff_follow_up}
    times = [
        f"for {name} after {x:g} week{'' if x == 1 else 's'}" for name, x in weeks.items() if x
    ]
    if not times:
        return ""
    return (
        f" From their start, a patient can be judged {listed(times)}. Until then they are pending, "
        "whatever has happened."
    )


def _definition(words: str, instruction: str, in_addition: str) -> list[Paragraph]:
    """Tests on the data say what is counted, and leave its clinical meaning to the team."""
    if not words:
        return [placeholder(instruction)]
    return [Paragraph(words), placeholder(in_addition)]


def endpoints(design: Design, labels: Labels) -> Section:
    defined = design.definitions
    toxicity, response = (f" ({x})" if x else "" for x in (labels.tox_name, labels.eff_name))
    return Section(
        "Objectives and endpoints",
        [
            Paragraph(
                "The primary objective is to identify the admissible doses. The two primary "
                f"endpoints are toxicity{toxicity} and response{response}, each recorded once for "
                f"a patient, as yes or no.{_follow_up(design.inputs)}"
            ),
            *_definition(
                defined.toxicity,
                "Define toxicity: the events and grades that count, the grading scale, and the "
                "time window.",
                "Add the grading scale and any time window.",
            ),
            *_definition(
                defined.response,
                "Define response: the criteria, the assessor, any confirmation, and the time "
                "window.",
                "Add the criteria, the assessor and any time window.",
            ),
            Paragraph(
                "Each rate is among the patients evaluable for that endpoint. Those evaluable for "
                "response must also be evaluable for toxicity. The error rates "
                "assume that no patient is left out because of toxicity or progression.",
                defined.patients and f" {defined.patients}",
            ),
            placeholder(
                "State who is evaluable for each endpoint, and in which arm a patient counts whose "
                "dose was changed."
            ),
            placeholder(
                "State how withdrawals, deaths, protocol violations and missing assessments count."
            ),
        ],
    )
