"""Writing the standard design to each kind of file, and reading its figures back."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from merit_db.model.question.inputs import STANDARD
from merit_db.model.results.verification import CannotRunError, Finding
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import compute
from merit_db.report.export import export_document, export_workbook


@contextmanager
def _scratch_file(name: str) -> Iterator[Path]:
    try:
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    except OSError as error:
        raise CannotRunError(f"there is no temporary folder to write in ({error})") from error
    with folder:
        yield Path(folder.name) / name


def _against_the_standard(text: str, figures: dict[str, float]) -> Finding:
    rule_found = all(x in text for x in ("46 patients per arm", "13 toxicities", "14 responses"))
    expected = "rule (46, 13, 14), type I error 0.0992, power I 0.8052"
    observed = (
        f"{'rule (46, 13, 14)' if rule_found else 'another rule'}, type I error "
        f"{figures['Type I error']:.4f}, power I {figures['Power I']:.4f}"
    )
    return Finding(expected == observed, expected, observed, "4 decimals")


def workbook() -> Finding:
    from openpyxl import load_workbook

    with _scratch_file("check.xlsx") as path:
        export_workbook(path, compute(Question(STANDARD)))
        rows = [[x for x in row if x is not None] for row in load_workbook(path)["Summary"].values]
    figures = {
        str(row[0]): next(x for x in reversed(row) if isinstance(x, float))
        for row in rows
        if any(isinstance(x, float) for x in row)
    }
    return _against_the_standard(" ".join(str(row[0]) for row in rows if row), figures)


def document() -> Finding:
    import docx

    with _scratch_file("check.docx") as path:
        export_document(path, compute(Question(STANDARD)))
        read = docx.Document(str(path))
    tables = ([[cell.text for cell in row.cells] for row in table.rows] for table in read.tables)
    headers, *rows = next(table for table in tables if "Achieved" in table[0])
    figures = {row[0]: float(row[headers.index("Achieved")].rstrip("%")) / 100 for row in rows}
    return _against_the_standard(" ".join(x.text for x in read.paragraphs), figures)
