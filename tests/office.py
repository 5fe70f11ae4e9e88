"""Having LibreOffice recalculate Calculator sheets with counts typed in, and lay out documents."""

import csv
import os
import shutil
import subprocess
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pytest
from openpyxl import Workbook, load_workbook

from merit_db.report.render.workbook.calculator_formulas import FIRST_DOSE_ROW, INPUT_COLUMNS

# The order of a typed row in the tests.
TYPED_COLUMNS = [
    INPUT_COLUMNS[x] for x in ("patients", "toxicities", "eff_patients", "responses", "stopped")
]
OFFICE = shutil.which("soffice") or shutil.which("libreoffice")
# Every sheet, in UTF-8 and at full precision. LibreOffice takes twice as long to write a workbook.
AS_CSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,false,false,false,false,-1"
needs_office = pytest.mark.skipif(
    not (OFFICE or os.environ.get("MERIT_REQUIRE_LIBREOFFICE")),
    reason="LibreOffice is not installed, and nothing else here can recalculate formulas",
)
_HAS_WRITER = OFFICE and any(Path(OFFICE).resolve().parent.glob("swriter*"))
_CAN_COUNT_PAGES = _HAS_WRITER and shutil.which("pdftotext")
needs_writer = pytest.mark.skipif(
    not (_CAN_COUNT_PAGES or os.environ.get("MERIT_REQUIRE_LIBREOFFICE")),
    reason="Counting a document's pages needs LibreOffice Writer and pdftotext",
)


class Shown(NamedTuple):
    """For each dose its three verdicts and its two rates, then the answer and the warnings."""

    verdicts: list
    rates: list
    answer: str
    warnings: str


def typed(arm, stopped_as="Y"):
    stopped = (arm.stop_reason[:1] or stopped_as) if arm.stopped else None
    return arm.patients, arm.toxicities, arm.eff_patients, arm.responses, stopped


def _calculator_rows(path):
    with closing(load_workbook(path, read_only=True)) as book:
        return list(book["Calculator"].values)


def recalculated(folder, cases):
    """A case is a workbook's path and the rows to type. Each gets its own copy of the formulas."""
    originals = {path: _calculator_rows(path) for path in {path for path, _ in cases}}
    book = Workbook()
    for number, (path, rows) in enumerate(cases):
        sheet = book.create_sheet(f"T{number}")
        for row in originals[path]:
            sheet.append(row)
        for row, values in enumerate(rows, FIRST_DOSE_ROW):
            for column, value in zip(TYPED_COLUMNS, values, strict=True):
                sheet[f"{column}{row}"] = value
    convert(folder, book)
    for number, (_, rows) in enumerate(cases):
        yield calculator_shown(folder, f"T{number}", len(rows))


def _export(folder, kind, *paths):
    profile = f"-env:UserInstallation={(folder.parent / 'office').as_uri()}"
    command = [OFFICE, profile, "--headless", "--convert-to", kind, "--outdir", folder / "out"]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)


def convert(folder, book):
    book.save(folder / "typed.xlsx")
    _export(folder, AS_CSV, folder / "typed.xlsx")


def pages_of(*paths):
    """For each Word document in one folder, the text of each page."""
    folder = paths[0].parent
    _export(folder, "pdf", *paths)
    for path in paths:
        command = ["pdftotext", folder / f"out/{path.stem}.pdf", "-"]
        yield subprocess.check_output(command, encoding="utf-8").split("\f")


def converted_cells(folder, sheet):
    text = (folder / f"out/typed-{sheet}.csv").read_text(encoding="utf-8")
    cells = list(csv.reader(text.splitlines()))
    assert not any(text.startswith(("#", "Err:")) for row in cells for text in row)
    return cells


def calculator_shown(folder, sheet, doses):
    cells = converted_cells(folder, sheet)
    *typed_rows, _, answer, warnings = cells[FIRST_DOSE_ROW - 1 :][: doses + 3]
    return Shown(
        [[text or None for text in row[7:10]] for row in typed_rows],  # columns H to J
        [[float(text) if text else None for text in row[10:12]] for row in typed_rows],
        answer[2],
        warnings[0],
    )
