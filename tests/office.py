"""Typing counts into real Calculator sheets, and having LibreOffice recalculate them."""

import os
import shutil
import subprocess
from contextlib import closing
from typing import NamedTuple

import pytest
from openpyxl import Workbook, load_workbook

from merit_db.report.render.workbook.calculator_formulas import FIRST_DOSE_ROW, INPUT_COLUMNS

OFFICE = shutil.which("soffice") or shutil.which("libreoffice")
needs_office = pytest.mark.skipif(
    not (OFFICE or os.environ.get("MERIT_REQUIRE_LIBREOFFICE")),
    reason="LibreOffice is not installed, and nothing else here can recalculate formulas",
)


class Shown(NamedTuple):
    """For each dose its three verdicts and its two rates, then the answer and the warnings."""

    verdicts: list
    rates: list
    answer: str
    warnings: str


def typed(arm, stopped_as="Y"):
    stopped = stopped_as if arm.stopped else None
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
            for column, value in zip(INPUT_COLUMNS.values(), values, strict=True):
                sheet[f"{column}{row}"] = value
    book.save(folder / "typed.xlsx")
    profile = f"-env:UserInstallation={(folder.parent / 'office').as_uri()}"
    command = [OFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, folder / "typed.xlsx"], check=True, capture_output=True, timeout=300)
    book = load_workbook(folder / "out/typed.xlsx", data_only=True)
    for number, (_, rows) in enumerate(cases):
        sheet, doses = book[f"T{number}"], range(FIRST_DOSE_ROW, FIRST_DOSE_ROW + len(rows))
        assert not any(cell.data_type == "e" for row in sheet.iter_rows() for cell in row)
        yield Shown(
            [[sheet[f"{column}{row}"].value for column in "GHI"] for row in doses],
            [[sheet[f"{column}{row}"].value for column in "JK"] for row in doses],
            sheet[f"B{doses[-1] + 2}"].value,
            sheet[f"A{doses[-1] + 3}"].value or "",
        )
