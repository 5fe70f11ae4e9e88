"""The documents of one section: a comparison, a decision, a history and an installation check."""

from collections.abc import Sequence

from merit_db.conduct.record import Entry
from merit_db.conduct.study import Study
from merit_db.model.verification import Verification
from merit_db.planning.comparison import ComparisonRow
from merit_db.report.content import history
from merit_db.report.content.analysis import Analysis, record_section
from merit_db.report.content.blocks import Heading, Table
from merit_db.report.content.comparison import comparison_blocks
from merit_db.report.content.design import naming_facts
from merit_db.report.content.sections import Document, MainTable, Section, provenance, stamp
from merit_db.report.content.verification import verification_blocks


def comparison_document(rows: Sequence[ComparisonRow]) -> Document:
    _heading, table, *notes = comparison_blocks(rows)
    assert isinstance(table, Table)
    title = "Comparison of MERIT designs"
    return Document(stamp(), [Section("Comparison", [MainTable(table), *notes], title, wide=True)])


def analysis_document(analysis: Analysis) -> Document:
    return Document(analysis.labels.title or stamp(), [record_section(analysis)])


def kept_document(study: Study, entry: Entry) -> Document:
    blocks = [
        *history.kept_blocks(study, entry),
        Heading("This record"),
        Table([], provenance() + naming_facts(study.labels)),
    ]
    return Document(study.labels.title or stamp(), [Section(f"Analysis {entry.number}", blocks)])


def history_document(study: Study) -> Document:
    blocks = [
        *history.history_blocks(study),
        Heading("This record"),
        Table([], provenance() + naming_facts(study.labels)),
    ]
    return Document(study.labels.title or stamp(), [Section(history.HEADING, blocks)])


def verification_document(result: Verification) -> Document:
    blocks = verification_blocks(result, full=True)
    return Document(stamp(), [Section("Installation check", blocks, single_page=True)])
