"""The finder workbook in the repository has every stored design, and its formulas find them."""

import io
import random
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, run, standard
from office import TYPED_COLUMNS, calculator_shown, convert, converted_cells, needs_office, typed
from openpyxl import Workbook, load_workbook

from merit_db import Arm, decide, export_finder, find_design
from merit_db.report.content import finder as words
from merit_db.report.content.words.rule_words import words_for
from merit_db.report.render.finder.front import ROWS
from merit_db.store.builder import build_database
from merit_db.store.grid import Grid
from merit_db.store.lookup import connect, database_info, database_path

FINDER = ROOT / "data/merit-finder.xlsx"
AGAIN = "Run: merit-lookup finder data/merit-finder.xlsx --force"
POWER_TYPES = {1: "I: good doses only", 2: "II: any good dose"}


def sheets_of(path):
    with closing(load_workbook(path, read_only=True)) as book:
        return {sheet.title: list(sheet.values) for sheet in book}


@pytest.fixture(scope="module")
def sheets():
    return sheets_of(FINDER)


def test_it_is_of_the_shipped_database_and_small(sheets):
    assert database_info().digest in str(sheets["Finder"]), AGAIN
    assert FINDER.stat().st_size < 10_000_000
    assert "Enable Editing" in sheets["Finder"][1][0]


def test_every_design_decodes_to_that_of_the_database(sheets):
    keys, texts = zip(*sheets["Designs"][1:], strict=True)
    digits = np.frombuffer("".join(texts).encode(), np.uint8).reshape(-1, 25) - ord("0")
    edges = ((1, 4), (4, 7), (7, 10), (10, 15), (15, 20), (20, 25))
    decoded = np.column_stack([digits[:, a:b] @ 10 ** np.arange(b - a)[::-1] for a, b in edges])
    with closing(connect(database_path(None))) as database:
        families = database.execute("SELECT * FROM families ORDER BY id").fetchall()
        targets = database.execute("SELECT * FROM targets ORDER BY id").fetchall()
        stored = np.fromiter(database.execute("SELECT * FROM results ORDER BY id"), (np.int64, 7))
    in_order = np.add.outer([x[0] for x in families], [x[0] for x in targets]).ravel()
    assert len(decoded) == 1_036_800
    assert np.array_equal(stored[:, 0], in_order)
    assert np.array_equal(decoded[:, :3], stored[:, 1:4])
    assert np.abs(decoded[:, 3:] * 100_000 - stored[:, 4:]).max() <= 50_000
    listed = [row[-1] for row in sheets["Lists"][1:]]
    for found, rows in ((keys, families), (listed, targets)):
        assert [tuple(map(int, key.split("_")[1:])) for key in found] == [x[1:] for x in rows]


def test_it_needs_nothing_new_and_nothing_of_one_language(sheets):
    with zipfile.ZipFile(FINDER) as archive:
        assert not any(re.search("vba|external|metadata", name) for name in archive.namelist())
    cells = (x for name in ("Finder", "Calculator") for row in sheets[name] for x in row)
    formulas = " ".join(re.sub('"[^"]*"', "", x) for x in cells if str(x).startswith("="))
    allowed = (
        "AND IF IFERROR INDEX INT ISBLANK ISNUMBER LEFT MATCH MAX MID MIN NOT OR ROUND "
        "ROUNDUP SUM TRIM UPPER VALUE"
    )
    assert set(re.findall(r"([A-Z_.a-z]+)\(", formulas)) <= set(allowed.split())


def test_no_formula_names_a_cell_that_can_be_cut_and_pasted(sheets):
    for name, editable in (("Finder", r"B\$?([4-9]|1[0-4])"), ("Calculator", r"[B-G]\$?[5-8]")):
        cells = (str(x) for row in sheets[name] for x in row if str(x).startswith("="))
        own = " ".join(re.sub(r'"[^"]*"|\w+![$\w:]+', "", x) for x in cells)
        assert "INDEX(" in own
        assert not re.findall(rf"\b{editable}\b", own)


@pytest.fixture(scope="module")
def shown_sheets():
    """Without the designs, which take long to load."""
    small = io.BytesIO()
    with zipfile.ZipFile(FINDER) as archive, zipfile.ZipFile(small, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, archive.read(name.replace("sheet4.xml", "sheet3.xml")))
    return [x for x in load_workbook(small) if x.sheet_state == "visible"]


def test_it_fits_a_small_screen_in_a_wider_font_too(shown_sheets):
    assert [sheet.title for sheet in shown_sheets] == ["Finder", "Calculator"]
    for sheet in shown_sheets:
        default = sheet["Z99"].font  # whose digit is the unit of widths
        digit = 0.636 * default.sz * 96 / 72  # of DejaVu Sans, in pixels
        digits = sum(x.width for x in sheet.column_dimensions.values() if not x.hidden)
        row_numbers, scroll_bar, side_bar = 40, 20, 45
        assert digits * digit + row_numbers + scroll_bar + side_bar <= 1366, AGAIN


def test_its_calculator_takes_names_and_counts_as_the_app_does(shown_sheets):
    sheet = shown_sheets[1]
    headers = [x.value.split()[0] for x in sheet[4][:7]]
    assert headers == [
        "Dose",
        "Name",
        "Patients",
        "Toxicities",
        "Responses",
        "Evaluable",
        "Stopped",
    ]
    assert [x.protection.locked for x in sheet[5][:8]] == [True, *[False] * 6, True]
    words_shown = " ".join(x.value for row in sheet for x in row if x.data_type == "s")
    assert not re.findall(r"\w_\w|\b[nSR]\b", words_shown), AGAIN


def choices_for(inputs):
    chosen = {name: getattr(inputs, name) for name in ROWS if name not in words.CHOICES}
    return chosen | {"power_type": POWER_TYPES[inputs.power_type]}


def recalculated(folder, sheets, cases):
    """Each case, of choices and typed counts, gets its own copy of the two sheets of formulas."""
    book = Workbook()
    for name in ("Lists", "Designs"):
        sheet = book.create_sheet(name)
        for row in sheets[name]:
            sheet.append(row)
    for number, (choices, counts) in enumerate(cases):
        front, calculator = book.create_sheet(f"F_{number}"), book.create_sheet(f"C_{number}")
        for row in sheets["Finder"]:
            front.append(row)
        for row in sheets["Calculator"]:
            calculator.append(
                [x.replace("Finder!", f"F_{number}!") if isinstance(x, str) else x for x in row]
            )
        for name, value in choices.items():
            front[f"B{ROWS[name]}"] = value
        for row, values in enumerate(counts, 5):
            for column, value in zip(TYPED_COLUMNS, values, strict=True):
                calculator[f"{column}{row}"] = value
    convert(folder, book)
    rows = sum(str(row[0]).startswith("Dose ") for row in sheets["Calculator"]) // 2
    return [
        (converted_cells(folder, f"F_{number}"), calculator_shown(folder, f"C_{number}", rows))
        for number in range(len(cases))
    ]


def sizes(front):
    return [int(text) for text in front[3][3:10] if text]


def drawn_case(draw, families):
    alpha, power, power_type = draw.choice(Grid().targets())
    dropout = draw.choice((0, 0.07, 0.1, 0.2, 0.3))
    inputs = replace(
        draw.choice(families), alpha=alpha, power=power, power_type=power_type, dropout=dropout
    )
    design = find_design(replace(inputs, dropout=0))

    def arm():
        patients = design.n + draw.choice((0, 0, 1, 3))
        toxicities, responses = (
            min(patients, max(0, x + draw.randint(-3, 3))) for x in (design.m_t - 1, design.m_e + 1)
        )
        stopped = draw.random() < 0.1
        return Arm(patients=patients, toxicities=toxicities, responses=responses, stopped=stopped)

    return inputs, design, [arm() for _ in range(inputs.doses)]


OFF_THE_GRID = (
    ({"tox_unacceptable": 0.55}, "must be 10, 15, 20 or 25 points above"),
    ({"eff_acceptable": 0.25}, "must be 10, 15, 20, 25 or 30 points above"),
    ({"eff_acceptable": 0.15}, "Swap them"),
    ({"tox_unacceptable": 0.4000001}, '"Toxicity rate that is unacceptable" is not one'),
    ({"alpha": 0.11}, '"Type I error, at most" is not one'),
    ({"power": 80}, '"Power, at least" is not one'),
    ({"rho": None}, '"Correlation" is not one'),
    ({"doses": 2.5}, '"Number of doses" is not one'),
    ({"eff_unacceptable": "20%"}, "is not one"),
    ({"dropout": 1}, '"Dropout" is not one'),
)


@pytest.mark.thorough
@needs_office
def test_libreoffice_finds_the_librarys_designs_and_verdicts_and_no_neighbour(sheets, tmp_path):
    draw, families = random.Random(19), list(Grid().families())
    drawn = [drawn_case(draw, families) for _ in range(30)]
    cases = [(choices_for(inputs), list(map(typed, arms))) for inputs, _, arms in drawn]
    good = [(46, 3, None, 20, None)]
    cases += [(choices, good * 2) for choices, _ in OFF_THE_GRID] + [({}, good * 3)]
    *shown, (example, too_many) = recalculated(tmp_path, sheets, cases)
    for (inputs, design, arms), (front, calculator) in zip(drawn, shown, strict=False):
        enrol = replace(design, inputs=inputs).enrol
        assert sizes(front) == [enrol[0], sum(enrol), design.n, design.m_t, design.m_e]
        assert front[6][3] == words_for(design.rule).rule_sentence(design.inputs)
        figures = [float(row[4]) for row in front[8:11]]
        assert figures == pytest.approx([design.alpha, design.power1, design.power2], abs=5.01e-5)
        assert bool(front[11][3]) == bool(inputs.dropout)
        other = find_design(replace(design.inputs, alpha=0.15, power=0.9))
        assert front[18][9] == str(other.n)
        decision = decide(design.rule, arms)
        assert calculator.answer == (", ".join(map(str, decision.admissible)) or "None")
        assert ("off plan" in calculator.warnings) == any(
            arm.patients != design.n and not arm.stopped for arm in arms
        )
        for caution in ("has all its planned", "Pooling changed"):
            assert (caution in calculator.warnings) == (caution in " ".join(decision.notes))
        pooled = [float(x.toxicity.pooled) for x in decision.doses]
        assert [row[0] for row in calculator.rates[: len(arms)]] == pytest.approx(pooled)
    for (_, reason), (front, calculator) in zip(OFF_THE_GRID, shown[len(drawn) :], strict=True):
        assert (sizes(front), calculator.answer) == ([], words.NO_DESIGN)
        assert reason in front[6][3]
    assert (sizes(example), too_many.answer) == ([46, 92, 46, 13, 14], words.ROWS_TO_CLEAR)


@needs_office
def test_another_database_with_other_pooling_and_a_cell_without_a_design(tmp_path):
    grid = Grid(
        tox_acceptable=(0.125,),
        tox_gap=(0.01, 0.3),
        eff_unacceptable=(0.2,),
        eff_gap=(0.3,),
        doses=(2,),
        rho=(-0.25,),
        alpha=(0.025,),
        power=(0.8,),
        pooling="toxicity",
    )
    build_database(grid, tmp_path / "own.sqlite", workers=1)
    export_finder(tmp_path / "own.xlsx", database=tmp_path / "own.sqlite")
    assert load_workbook(tmp_path / "own.xlsx")["Finder"]["B5"].number_format == "0.0%"
    cases = [({"tox_unacceptable": rate}, []) for rate in (0.425, 0.135)]
    (found, _), (none, _) = recalculated(tmp_path, sheets_of(tmp_path / "own.xlsx"), cases)
    rates = {"tox_acceptable": 0.125, "tox_unacceptable": 0.425, "eff_acceptable": 0.5}
    design = find_design(standard(**rates, rho=-0.25, alpha=0.025, pooling="toxicity"))
    assert found[6][3] == words_for(design.rule).rule_sentence(design.inputs)
    assert (none[6][3], none[16][4]) == (words.TOO_LARGE, "over 500")


def test_a_damaged_database_gives_no_finder(in_tmp, paper_database):
    shutil.copy(paper_database, "changed.sqlite")
    with closing(sqlite3.connect("changed.sqlite")) as database, database:
        database.execute("UPDATE results SET n = n + 1 WHERE id = 5")
    result = run("finder f.xlsx --database changed.sqlite")
    assert ("digest" in result.stderr, (in_tmp / "f.xlsx").exists()) == (True, False)
