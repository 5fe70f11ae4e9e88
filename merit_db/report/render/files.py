"""A document as the kind of file that its name asks for. Each library loads only when used."""

from merit_db.model.values.paper import DEFAULT_PAPER, Paper
from merit_db.report.content.sections import Document
from merit_db.support.writing import PathLike, check_destination

WORD, WORKBOOK = ".docx", ".xlsx"


def write_file(
    path: PathLike, document: Document, paper: Paper = DEFAULT_PAPER, *, overwrite: bool
) -> None:
    target = check_destination(path, overwrite, WORKBOOK, WORD)
    if target.suffix.lower() == WORD:
        from merit_db.report.render.word.document import write_document

        write_document(target, document, paper, overwrite=overwrite)
    else:
        from merit_db.report.render.workbook.book import write_workbook

        write_workbook(target, document, paper, overwrite=overwrite)
