"""The decision rule, the interim monitoring, and what follows the verdict."""

from merit_db.model.results.design import Design
from merit_db.model.results.evaluation import Evaluation
from merit_db.report.content.design import monitoring
from merit_db.report.content.design.monitoring import how_tuned
from merit_db.report.content.protocol.characteristics import outcomes
from merit_db.report.content.protocol.rule_guide import passing_counts, steps, worked_example
from merit_db.report.content.sections import Section
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Block, Chance, Heading, Paragraph, placeholder
from merit_db.report.content.words.rule_words import words_for


def _off_plan(design: Design) -> list[Block]:
    heading, text = words_for(design.rule).other_sizes(design)
    if design.inputs.pooling != "none":
        text += " Pooling weights each arm by its patients."
    return [Heading(heading), Paragraph(text)]


def decision_rule(design: Design) -> Section:
    inputs = design.inputs
    rule = words_for(design.rule).rule_sentence(inputs)
    pooling = phrases.pooling_sentences(inputs.pooling)
    if inputs.pooling != "none":
        pooling += (
            " If such a rate truly falls, pooling can admit a poor dose or reject a good one."
        )
    measure = words_for(design.rule).MEASURE
    return Section(
        "Decision rule",
        [
            Paragraph(rule, tone="lead"),
            Paragraph(f"A {measure} equal to its boundary passes. {pooling}"),
            steps(design),
            *_off_plan(design),
            *passing_counts(design),
            *worked_example(design),
        ],
    )


def _looks(design: Design) -> list[Block]:
    if not design.inputs.monitored:
        return [Paragraph("The design has no interim looks, and its error rates assume none.")]
    return [
        Paragraph(
            f"Each arm will be reviewed at the numbers of evaluable patients below. "
            f"{monitoring.design_criteria(design)} "
            f"{monitoring.stopped_arms(design.inputs.pooling)} The "
            "stopping rules are binding, and the error rates above include them. An arm that "
            "met one is not admitted, even if it went on to take more patients."
        ),
        *monitoring.stopping_table(design.stopping),
        *monitoring.higher_doses(design.stopping),
        *monitoring.on_bad_dose(design),
        *([Paragraph(how_tuned(design))] if design.tuning and design.chosen != "tuned" else []),
        *monitoring.futility_overruled(design),
    ]


def interim_monitoring(design: Design) -> Section:
    review = "Safety will be reviewed throughout the trial all the same"
    pauses = "State whether accrual pauses while the committee reviews a safety signal."
    if design.inputs.monitored:
        review = "Apart from these looks, safety will be reviewed throughout the trial"
        pauses = (
            "State whether accrual to an arm pauses at a look until the outcomes are known. The "
            "expected numbers of patients in this section assume that it does."
        )
    return Section(
        "Interim monitoring",
        [
            *_looks(design),
            Paragraph(
                f"{review}, and an arm may be closed for safety at any time. A closed arm is not "
                "admitted. The error rates do not allow for such a closure."
            ),
            placeholder(
                "Name the safety committee: its members' roles, how often it meets, what it sees, "
                "and what makes it close an arm."
            ),
            placeholder(pauses),
        ],
    )


def _none_admissible(design: Design) -> list[Block]:
    parts: list[str | Chance] = [
        "The null hypothesis is not rejected, and the trial supports no dose. That does not prove "
        "that every dose is toxic or futile"
    ]
    if shown := design.achieved_as_run():
        parts += [
            ": in the least favourable alternative scenario, the chance that no good dose is "
            "admitted is ",
            Chance(1 - shown.power2),
            " over all arm sizes" if design.inputs.dropout else "",
        ]
    return [
        Heading("If no dose is admissible"),
        Paragraph(*parts, ". The boundaries will not be moved after the outcomes are seen."),
        placeholder(
            "State what the sponsor will then do: for example, study other doses or schedules, or "
            "end development."
        ),
    ]


def _some_admissible(design: Design) -> list[Block]:
    weight, ranking = design.inputs.response_weight, ""
    if weight is not None:
        utility = phrases.utility_sentences(weight)
        ranking = f"The admissible doses will be ranked by their utility. {utility} "
    return [
        Heading("If one or several are admissible"),
        Paragraph(
            "The doses are not tested against each other, and the trial is not sized to show that "
            "one is better than, or as good as, another. If several are admissible, each will be "
            "compared with the lowest of them, by the differences in the two rates with their 95% "
            "Newcombe intervals, as description only."
        ),
        Paragraph(f"{ranking}{phrases.final_choice(weight)}"),
        placeholder(
            "List the pharmacokinetic evidence for that choice: the sampling plan, and the "
            "analyses of exposure against response and against toxicity. See the FDA's guidance "
            "of 2024."
        ),
        placeholder(
            "List the evidence on tolerability for that choice: for example, interruptions, "
            "reductions and discontinuations of the dose, lasting low-grade events, and outcomes "
            "that patients report. Say who makes the choice."
        ),
    ]


def after_the_verdict(planned: Evaluation, design: Design) -> Section:
    blocks = [*outcomes(planned), *_none_admissible(design), *_some_admissible(design)]
    return Section("Choosing the dose", blocks)
