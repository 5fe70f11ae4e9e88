"""An analysis on record: one page for a committee to sign, and then the working."""

from dataclasses import replace

from merit_db.conduct.decision import Decision
from merit_db.conduct.interim import InterimDecision
from merit_db.conduct.record import Entry
from merit_db.conduct.stops import Evidence, evidence_of
from merit_db.conduct.study import Study
from merit_db.conduct.timing_notes import cutoff_of
from merit_db.model.fields import option_of
from merit_db.model.question.inputs import INTERIM_FIELDS
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import LONGEST, Labels
from merit_db.report.content.design.summary import naming_facts
from merit_db.report.content.sections import Document, Item, Section, SignOff, provenance, stamp
from merit_db.report.content.trial import history
from merit_db.report.content.trial.analysis import Analysis, analysis_working
from merit_db.report.content.trial.brief import analysis_brief
from merit_db.report.content.trial.dated import are_in_order
from merit_db.report.content.trial.pictures import picture_of
from merit_db.report.content.trial.verdict_cards import as_kept
from merit_db.report.content.words import command
from merit_db.report.content.words.blocks import (
    Block,
    Brief,
    Heading,
    Paragraph,
    RatePicture,
    Table,
    caution_paragraphs,
    note_paragraph,
)

_SIGN_OFF = SignOff("The committee's recommendation", ("Name", "Role", "Signature", "Date"))


def _about(labels: Labels) -> list[Block]:
    return [Heading("This record"), Table([], provenance() + naming_facts(labels))]


def _record(
    heading: str, labels: Labels, brief: Brief, picture: RatePicture | None, working: list[Block]
) -> Document:
    front: list[Item] = [*brief.answer, *brief.cautions, *brief.figures]
    front += [picture] if picture else []
    return Document(
        ". ".join(filter(None, (labels.title, stamp()))),
        [
            Section(heading, [*front, _SIGN_OFF], single_page=True),
            Section("The working", working, new_page=True),
        ],
    )


def _decide_arguments(result: Decision) -> list[str]:
    design = command.valued({"pooling": result.pooling})
    if result.inputs:
        # Without a study, the option asks for recalibration, and is refused where there is none.
        inputs = replace(result.inputs, recalibrate=result.recalibrated, response_weight=None)
        design = command.input_arguments(inputs)
    weight = {"response_weight": result.response_weight}
    return ["decide", *design, *command.valued(result.rule.parts() | weight)]


def _interim_arguments(result: InterimDecision, study: Study | None) -> list[str]:
    settings = {name: getattr(result, name) for name in INTERIM_FIELDS}
    if study is None:
        return ["interim", *command.valued(settings)]
    inputs = replace(study.inputs, recalibrate=False, response_weight=None)  # no part in a look
    return ["interim", *command.input_arguments(inputs), *command.valued(study.rule.parts())]


def _overrule_arguments(result: Decision | InterimDecision, study: Study | None) -> list[str]:
    """Only those that the counts need: an arm that went on may since have stopped."""
    arguments = []
    stopping_now = result.stop if isinstance(result, InterimDecision) else ()
    for dose, arm in enumerate(result.arms, 1):
        if study and arm.overrule and not arm.stopped and dose not in stopping_now:
            sizes = arm.overrule.patients, arm.overrule.between_looks
            is_fresh = isinstance(result, InterimDecision) and arm.patients in sizes
            crossed = Evidence(dose, replace(arm, overrule=None), study.stopping).possible()
            if is_fresh or (arm.overrule.breaks_a_rule and crossed) or arm.overrule.despite:
                arguments += command.valued({"overrule": dose, "reason": arm.overrule.reason})
    return arguments


def _files_needed(analysis: Analysis) -> KeptReading | None:
    """Counts alone do not say who came first, or who is pending."""
    return analysis.reading if are_in_order(analysis.result.arms) else None


def reproducing_arguments(analysis: Analysis) -> list[str]:
    """They need no study file. Unless dates had a part, the record alone repeats the verdict."""
    result = analysis.result
    if isinstance(result, Decision):
        start = _decide_arguments(result)
    else:
        start = _interim_arguments(result, analysis.study)
    labels = replace(
        analysis.labels,
        dose_labels=tuple(arm.label[: LONGEST["dose_label"]] for arm in result.arms),
    )
    start += _overrule_arguments(result, analysis.study)
    if reading := _files_needed(analysis):
        cutoff, stops = cutoff_of(result.arms, None), command.stop_arguments(result.arms)
        options = tuple(x for x in reading.options if option_of(x[0]) not in start)
        files = command.reading_arguments(replace(reading, options=options), cutoff)
        files += command.valued(
            {"patients": None if reading.totals == "not checked" else reading.treated}
        )
        return [*start, *files, *stops, *command.label_arguments(analysis.labels)]
    return [*start, *command.count_arguments(result.arms), *command.label_arguments(labels)]


def _unlike_the_study(analysis: Analysis) -> str:
    result = analysis.result
    if reading := _files_needed(analysis):
        ids = " Any test on patient IDs must be added." if reading.id_filters else ""
        return f"It reads the same data files, and knows of no kept look.{ids}"
    if (
        isinstance(result, Decision)
        and result.recalibrated
        and result.inputs
        and result.inputs.recalibrate
    ):
        return "It asks for recalibration, and cautions that the protocol must provide for that."
    if analysis.study and any(
        alone.never_kept() != kept.never_kept()
        for alone, kept in zip(
            evidence_of(result.arms, analysis.study.stopping), result.evidence(), strict=True
        )
    ):
        return "So it does not know which looks were kept, and may ask about them."
    return ""


def analysis_document(analysis: Analysis) -> Document:
    working = [
        *analysis_working(analysis, pictured=False),
        *_about(analysis.labels),
        Heading("The command that reproduces this decision"),
        command.command_table(reproducing_arguments(analysis)),
        *command.left_out(
            amendments=bool(analysis.amendment_notes), more=_unlike_the_study(analysis)
        ),
    ]
    brief, picture = analysis_brief(analysis), picture_of(analysis.result)
    return _record(analysis.heading, analysis.labels, brief, picture, working)


def kept_document(study: Study, entry: Entry) -> Document:
    glance = as_kept(study, entry)
    brief = Brief(
        [Paragraph(glance.outcome, tone="lead")],
        [*caution_paragraphs(glance.cautions)],
        [
            *history.kept_tables(study, entry),
            *history.endpoints_in_words(entry.analysis.reading),
            Paragraph(f"This is {entry}, as it was kept."),
            *map(note_paragraph, glance.remarks),
        ],
    )
    working = [*history.kept_blocks(study, entry), *_about(study.labels)]
    return _record(history.heading_of(entry.analysis), study.labels, brief, glance.picture, working)


def history_document(study: Study) -> Document:
    blocks = [*history.history_blocks(study), *_about(study.labels)]
    return Document(study.labels.title or stamp(), [Section(history.HEADING, blocks)])
