"""LibreOffice recalculates the Calculator, and the library must agree with it every time."""

import os
import random
import shutil
import subprocess

import pytest
from helpers import standard
from openpyxl import load_workbook

from merit_db import Arm, Rule, Study, decide, export_workbook
from merit_db.model.inputs import POOLINGS
from merit_db.report.render.workbook.calculator_formulas import FIRST_DOSE_ROW, INPUT_COLUMNS

OFFICE = shutil.which("soffice") or shutil.which("libreoffice")
pytestmark = pytest.mark.skipif(
    not (OFFICE or os.environ.get("MERIT_REQUIRE_LIBREOFFICE")),
    reason="LibreOffice is not installed, and nothing else here can recalculate formulas",
)
RULE = Rule(12, 4, 6)


def recalculated(folder, inputs, trials):
    """Each trial is typed into its own copy of the real sheet."""
    export_workbook(folder / "a.xlsx", Study(inputs=inputs, rule=RULE).design())
    book = load_workbook(folder / "a.xlsx")
    for number, trial in enumerate(trials):
        sheet = book.copy_worksheet(book["Calculator"])
        sheet.title = f"T{number}"
        for row, values in enumerate(trial, FIRST_DOSE_ROW):
            for column, value in zip(INPUT_COLUMNS.values(), values, strict=True):
                sheet[f"{column}{row}"] = value
    book.save(folder / "typed.xlsx")
    profile = f"-env:UserInstallation={(folder.parent / 'office').as_uri()}"
    command = [OFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, folder / "typed.xlsx"], check=True, capture_output=True, timeout=300)
    book = load_workbook(folder / "out/typed.xlsx", data_only=True)
    rows = range(FIRST_DOSE_ROW, FIRST_DOSE_ROW + inputs.doses)
    for number in range(len(trials)):
        sheet = book[f"T{number}"]
        assert not any(cell.data_type == "e" for row in sheet.iter_rows() for cell in row)
        yield (
            [[sheet[f"{x}{row}"].value for x in "GHI"] for row in rows],
            sheet[f"B{rows[-1] + 2}"].value,
        )


def random_arm(draw):
    patients = draw.choice([12, 12, 6, 24, draw.randint(1, 30)])
    separate = draw.choice([None, None, 12, draw.randint(1, 30)])

    def near(size, share):
        return max(0, min(size, round(size * share) + draw.randint(-2, 2)))

    return Arm(
        patients=patients,
        toxicities=near(patients, 1 / 3),
        eff_patients=separate,
        responses=near(separate or patients, 1 / 2),
        stopped=draw.random() < 0.1,
    )


@pytest.mark.parametrize(
    ("pooling", "doses"), [*zip(POOLINGS, (3, 4, 3, 2), strict=True), ("both", 6)]
)
def test_the_calculator_agrees_with_the_library(tmp_path, pooling, doses):
    draw = random.Random(doses)
    trials = [[random_arm(draw) for _ in range(doses)] for _ in range(80)]
    typed = [
        [
            (
                x.patients,
                x.toxicities,
                x.eff_patients,
                x.responses,
                draw.choice(["Y", "y"] if x.stopped else ["N", None]),
            )
            for x in trial
        ]
        for trial in trials
    ]
    ties = 0
    shown = recalculated(tmp_path, standard(doses=doses, pooling=pooling), typed)
    for trial, (verdicts, answer) in zip(trials, shown, strict=True):
        decision = decide(RULE, trial, pooling=pooling)
        expected = [[x.toxicity.passes, x.efficacy.passes, x.admissible] for x in decision.doses]
        assert [[x in ("yes", "Admissible") for x in row] for row in verdicts] == expected
        assert answer == (", ".join(map(str, decision.admissible)) or "None")
        ties += any(x.toxicity.pooled == RULE.boundaries.toxicity for x in decision.doses)
    assert ties >= 10


def test_empty_or_impossible_input_shows_no_verdict(tmp_path):
    wrong = [
        (None, None, None, None, None),
        (12, None, None, 7, None),
        (12, 13, None, 7, None),
        (12, 1, 5, 7, None),
        (12, -1, None, 7, None),
        (12, 1.5, None, 7, None),
        (0, 0, None, 0, None),
        (12, "two", None, 7, None),
        (12, 1, "x", 7, None),
        (12, 1, 0, 0, None),
        (12, 1, None, 7, "maybe"),
    ]
    trials = [[(12, 1, None, 7, None), row] for row in wrong]
    for (good, bad), answer in recalculated(tmp_path, standard(), trials):
        assert good + bad[:2] == [None] * 5
        assert bad[2] in (None, "Check this row")
        assert answer.startswith("No verdict")
