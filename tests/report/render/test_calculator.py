"""LibreOffice recalculates the Calculator, and the library must agree with it every time."""

import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import standard
from office import convert, converted_cells, needs_office, recalculated
from openpyxl import load_workbook

from merit_db import Arm, Design, Labels, Rule, Study, decide, export_workbook, find_design
from merit_db.model.values.looks import MAX_LOOKS
from merit_db.model.values.pooling import POOLINGS
from merit_db.report.content.design.calculator import Calculator
from merit_db.report.content.sections import Document
from merit_db.report.render.files import write_file
from merit_db.report.render.workbook.calculator_formulas import Formulas

pytestmark = needs_office
RULE = Rule(12, 4, 6)


def calculated(folder, inputs, trials):
    export_workbook(folder / "a.xlsx", Study(inputs=inputs, rule=RULE).design())
    return recalculated(folder, [(folder / "a.xlsx", trial) for trial in trials])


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
    ("pooling", "doses"),
    [
        *zip(POOLINGS, (3, 4, 3, 2), strict=True),
        pytest.param("both", 6, marks=pytest.mark.thorough),
    ],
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
    shown = calculated(tmp_path, standard(doses=doses, pooling=pooling), typed)
    for trial, (verdicts, rates, answer, _) in zip(trials, shown, strict=True):
        decision = decide(RULE, trial, pooling=pooling)
        expected = [[x.toxicity.passes, x.efficacy.passes, x.admissible] for x in decision.doses]
        assert [[x in ("yes", "Admissible") for x in row] for row in verdicts] == expected
        assert answer == (", ".join(map(str, decision.admissible)) or "None")
        pooled = [[float(x.toxicity.pooled), float(x.efficacy.pooled)] for x in decision.doses]
        assert np.array(rates) == pytest.approx(np.array(pooled), abs=1e-12)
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
    for (good, bad), _, answer, _ in calculated(tmp_path, standard(), trials):
        assert good + bad[:2] == [None] * 5
        assert bad[2] in (None, "Check this row")
        assert answer.startswith("No verdict")


def test_the_answer_has_the_names_as_typed(tmp_path):
    design = Study(inputs=standard(doses=3), rule=RULE).design()
    labels = Labels(dose_labels=("=1+1", "Dose 2", "240 mg twice daily"))
    write_file(tmp_path / "a.xlsx", Document("", [Calculator(design, labels)]), overwrite=True)
    book = load_workbook(tmp_path / "a.xlsx")
    for row in (5, 6, 7):
        for column, number in zip("CDE", (12, 1, 9), strict=True):
            book.active[f"{column}{row}"] = number
    convert(tmp_path, book)
    rows = converted_cells(tmp_path, "Calculator")
    assert ["Admissible doses", "", "1 (=1+1), 2, 3 (240 mg twice daily)"] in [x[:3] for x in rows]


def test_the_longest_formulas_are_within_excels_limits(tmp_path):
    looks = {"tox_looks": (2, 4, 6, 8, 10), "eff_looks": (2, 4, 6, 8, 10), "tox_cutoff": 0.6}
    inputs = standard(doses=6, **looks)
    stopping = Study(inputs=inputs, rule=RULE).stopping
    figures = {"alpha": 0, "power1": 0, "power2": 0}
    design = Design(inputs=inputs, n=12, m_t=4, m_e=6, stopping=stopping, **figures)
    write_file(tmp_path / "a.xlsx", Document("", [Calculator(design, Labels())]), overwrite=True)
    cells = [cell for row in load_workbook(tmp_path / "a.xlsx").active.values for cell in row]
    formulas = [cell for cell in cells if str(cell).startswith("=")]
    assert max(map(len, formulas)) <= 8192
    assert max(len(text) for x in formulas for text in x.split('"')[1::2]) <= 255


def test_the_longest_formula_is_within_excels_limit():
    looks = tuple(range(100, 100 + 20 * MAX_LOOKS, 20))
    inputs = standard(doses=6, tox_looks=looks, eff_looks=looks)
    stopping = Study(inputs=inputs, rule=Rule(500, 150, 150)).stopping
    design = replace(find_design(standard()), inputs=inputs, stopping=stopping)
    assert len(Formulas(Calculator(design, Labels())).warnings()) < 8192
