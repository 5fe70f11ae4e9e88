"""The one-sheet workbooks: a comparison, a decision, and an installation check."""

from collections.abc import Sequence

from merit_db.model.labels import Labels
from merit_db.model.verification import Verification
from merit_db.planning.comparison import Row
from merit_db.report.content.blocks import Block, Paragraph, Table
from merit_db.report.content.comparison import comparison_blocks
from merit_db.report.content.design import naming_facts
from merit_db.report.content.verification import verification_blocks
from merit_db.report.render.workbook.book import PROGRAM, Book, today
from merit_db.support.writing import PathLike


def _stamp() -> str:
    return f"Written on {today()} by {PROGRAM}"


def export_comparison(path: PathLike, rows: Sequence[Row], *, overwrite: bool = False) -> None:
    book = Book(path, overwrite, _stamp())
    page = book.page("Comparison", "Comparison of MERIT designs", wide=True)
    table, *notes = comparison_blocks(rows)[1:]
    assert isinstance(table, Table)
    page.table(table, main=True)
    page.add(notes)
    page.finish()
    book.save()


def export_decision(
    path: PathLike,
    heading: str,
    blocks: Sequence[Block],
    labels: Labels,
    *,
    overwrite: bool = False,
) -> None:
    book = Book(path, overwrite, labels.title or _stamp())
    page = book.page(heading)
    page.add(blocks)
    if facts := naming_facts(labels):
        page.add([Table([], facts)])
    if labels.title:
        page.add([Paragraph(f"{_stamp()}.", tone="note")])
    page.finish(one_page=True)
    book.save()


def export_verification(path: PathLike, result: Verification, *, overwrite: bool = False) -> None:
    book = Book(path, overwrite, _stamp())
    page = book.page("Installation check")
    page.add(verification_blocks(result, full=True))
    page.finish(one_page=True)
    book.save()
