"""The appendix for whoever applies the rule: whom it counts, its looks and its steps."""

from merit_db.model.results.design import Design
from merit_db.report.content.design import calendar, monitoring
from merit_db.report.content.protocol.appendices import Appendix
from merit_db.report.content.protocol.rule_guide import reliance, steps, worked_example
from merit_db.report.content.sections import Section
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Block, Heading, Paragraph
from merit_db.support.wording import percent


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
            "The rule is applied to the evaluable patients of each arm: those to whom the protocol "
            "gives a yes or a no on the endpoint. A patient counts once on each, however many "
            "events they have. A patient who is not evaluable is in neither the count nor the "
            "denominator. A patient who withdraws still counts if the protocol's definitions give "
            "them an outcome."
        ),
        Paragraph(
            f"The error rates assume {allowance}. Leaving out patients who "
            "withdraw because of toxicity or progression would flatter their dose, and the error "
            "rates would not hold."
        ),
    ]


def _looks(design: Design) -> list[Block]:
    if not design.inputs.monitored:
        return []
    return [
        Heading("Interim looks"),
        Paragraph(
            "The stopping counts are stated under Interim monitoring. "
            f"{monitoring.design_criteria(design)} {monitoring.stopped_arms(design.inputs.pooling)}"
        ),
        *monitoring.closing(design),
        *([Paragraph(monitoring.how_tuned(design))] if design.tuning else []),
        *monitoring.on_bad_dose(design),
        *calendar.looks_table(design),
    ]


def rule_appendix(design: Design) -> Section:
    return Appendix.RULE.section(
        [
            *_analysis_sets(design),
            *_looks(design),
            Heading("The final analysis, step by step"),
            Paragraph(phrases.pooling_sentences(design.inputs.pooling)),
            steps(design),
            Paragraph(reliance(design)),
            *worked_example(design),
        ]
    )
