"""An analysis on record: one page for a committee to sign, and then the working."""

from merit_db.conduct.record import Entry
from merit_db.conduct.study import Study
from merit_db.model.values.labels import Labels
from merit_db.report.content.design.summary import naming_facts
from merit_db.report.content.sections import Document, Item, Section, SignOff, provenance, stamp
from merit_db.report.content.trial import history
from merit_db.report.content.trial.analysis import Analysis, analysis_working
from merit_db.report.content.trial.brief import analysis_brief
from merit_db.report.content.trial.pictures import picture_of
from merit_db.report.content.trial.record_command import command_blocks
from merit_db.report.content.trial.verdict_cards import as_kept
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


def analysis_document(analysis: Analysis) -> Document:
    working = [
        *analysis_working(analysis, pictured=False),
        *_about(analysis.labels),
        *command_blocks(analysis),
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
