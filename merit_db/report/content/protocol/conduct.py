"""The interim monitoring, the decision rule, and the choice of dose."""

from merit_db.model.results.design import Design
from merit_db.model.values.stopping import StoppingRules
from merit_db.report.content.design import calendar, monitoring
from merit_db.report.content.protocol.appendices import Appendix
from merit_db.report.content.protocol.rule_guide import (
    POOLED_RATE,
    on_passing_counts,
    passing_table,
    unreliable,
)
from merit_db.report.content.sections import Section
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Block, Paragraph, placeholder
from merit_db.report.content.words.rule_words import words_for


def _higher_doses(stopping: StoppingRules) -> str:
    if not stopping.toxicity:
        return ""
    if stopping.closes_higher:
        return " A stop for toxicity also stops every higher dose."
    return (
        " If a dose stops for toxicity while a higher dose is open, the matter will be referred to "
        "the safety committee."
    )


def _looks(design: Design) -> list[Block]:
    if not design.inputs.monitored:
        return [Paragraph("The design has no interim looks, and its error rates assume none.")]
    is_followed = design.inputs.tox_follow_up or design.inputs.eff_follow_up
    first = (
        " A look counts the arm's first patients in order of start, and a crossing that is already "
        "certain applies at once."
    )
    pooled = "" if design.inputs.pooling == "none" else " Its patients remain in the pooling."
    return [
        Paragraph(
            "Each arm will be reviewed on its own counts when its evaluable patients reach a "
            f"number in the table.{first if is_followed else ''} "
            "An arm that meets a stopping rule will take no more patients, "
            f"and will not be admitted.{pooled}{_higher_doses(design.stopping)} The stopping rules "
            "are binding, and the error rates include them."
        ),
        *monitoring.stopping_table(design.stopping),
    ]


def _accrual(design: Design) -> Paragraph:
    if stated := calendar.accrual_plan(design):
        return Paragraph(stated)
    if design.inputs.monitored:
        return placeholder(
            "State whether accrual to an arm pauses at a look until the outcomes are known. The "
            f"expected patients in {Appendix.CHARACTERISTICS} assume a pause."
        )
    return placeholder("State whether accrual pauses while the committee reviews a safety signal.")


def interim_monitoring(design: Design) -> Section:
    return Section(
        "Interim monitoring",
        [
            *_looks(design),
            Paragraph(
                "A committee will review safety throughout and may end any arm, whose dose will "
                "then not be admitted. The error rates do not allow for such a decision."
            ),
            placeholder(
                "Describe the safety committee: its members, meetings, data and grounds for ending "
                "an arm."
            ),
            _accrual(design),
        ],
    )


def _pooling(design: Design) -> str:
    if design.inputs.pooling == "none":
        return phrases.pooling_sentences("none")
    return (
        f"Where {POOLED_RATE[design.inputs.pooling]} falls from one dose to the next, those doses "
        "are pooled and share their combined rate, until it nowhere falls (isotonic regression; "
        f"see {Appendix.RULE}). If the true rate falls, pooling can admit a poor dose or reject a "
        "good one, and the targets do not cover that."
    )


def _other_sizes(design: Design) -> str:
    text = words_for(design.rule).other_sizes(design)
    # A count rule without dropout has just said that any other size changes the error rates.
    if design.inputs.dropout or not design.rule.IS_FOR_ONE_SIZE:
        text += f" {unreliable(design)}."
    return f"{text} {on_passing_counts(design)}"


def decision_rule(design: Design) -> Section:
    words = words_for(design.rule)
    return Section(
        "Decision rule",
        [
            Paragraph(words.rule_sentence(design.inputs), tone="lead"),
            Paragraph(f"A {words.MEASURE} equal to its boundary passes. {_pooling(design)}"),
            Paragraph(_other_sizes(design)),
            passing_table(design),
        ],
    )


def _final_choice(weight: float | None) -> str:
    choice = (
        "The final dose will be chosen among the admissible ones on all the evidence: "
        "safety, efficacy, tolerability and pharmacology."
    )
    if weight is None:
        return f"{choice} The rule does not rank them."
    return (
        f"{choice} A ranking by utility will inform that choice, but not decide it. "
        f"Utility is {weight:g} x the response rate + {1 - weight:g} x (1 - the toxicity rate), on "
        "a dose's own counts; a tie goes to the lower dose."
    )


def choice_of_dose(design: Design) -> Section:
    return Section(
        "Choice of dose",
        [
            Paragraph(_final_choice(design.inputs.response_weight)),
            Paragraph(
                "The doses are not tested against each other, and the trial is not sized to show "
                "that one is better than, or as good as, another. If several are admissible, the "
                "differences in both rates from the lowest of them will be described, with 95% "
                "intervals by method 10 of Newcombe (1998)."
            ),
            placeholder(
                "List the pharmacokinetic evidence for the choice: the sampling plan and the "
                "exposure-response analyses (FDA 2024)."
            ),
            placeholder(
                "List the evidence on tolerability, such as dose reductions, discontinuations and "
                "patient-reported outcomes. Say who makes the choice."
            ),
            Paragraph(
                "If no dose is admissible, the trial supports none, though that does not prove "
                "every dose toxic or futile. The boundaries will not be moved in the light of the "
                "final outcomes."
            ),
            placeholder("State what the sponsor will then do, such as study other doses."),
        ],
    )
