import errno
import os
import random
import re
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, run, run_json, run_text, sheet_rows, sheet_text, standard
from openpyxl import load_workbook

from merit_db import Arm, Labels, decide, evaluate, export_workbook, find_design
from merit_db.model.values.pooling import POOLINGS
from merit_db.report.content.words.command import commands

SHEETS = [
    "Summary",
    "Protocol text",
    "Decision table",
    "Interim",
    "Operating characteristics",
    "Sensitivity",
    "Calculator",
    "About",
]
EXPORT = f"export a.xlsx {RATE_OPTIONS}"


def exported(options="", *more):
    run_text(f"{EXPORT} {options}", *more)
    return load_workbook("a.xlsx")


def test_every_sheet_is_set_up_as_a_document(in_tmp):
    book = exported("--tox-looks 1/2 --dropout 10%")
    assert book.sheetnames == SHEETS
    for sheet in book:
        assert all((sheet.freeze_panes, sheet.print_area, sheet.print_title_rows))
        assert (sheet.page_setup.fitToWidth, sheet.oddFooter.right.text) == (1, "Page &P of &N")
        formulas = any(cell.data_type == "f" for row in sheet.iter_rows() for cell in row)
        assert formulas == (sheet.title == "Calculator")
    text = sheet_text(book["Protocol text"])
    for phrase in (
        "smallest number per arm",
        "not tested against each other",
        "binding",
        "dropout",
        "sim.10093",
    ):
        assert phrase in text
    with zipfile.ZipFile("a.xlsx") as archive:
        charts = [archive.read(x).decode() for x in archive.namelist() if "charts/chart" in x]
    assert [(x.count('<delete val="0"'), x.count("<title>")) for x in charts] == [(2, 2)] * len(
        charts
    )
    assert charts
    assert all('<overlay val="0"' in x.partition("<legend>")[2] for x in charts)


def test_the_figures_are_the_librarys_as_numbers(in_tmp):
    book = exported("--doses 3 --scenario 0.1/0.5,0.2/0.4,0.3/0.1")
    assert "Interim" not in book.sheetnames
    design = find_design(standard(doses=3))
    rows = sheet_rows(book["Operating characteristics"])
    for result in evaluate(design.inputs, design.rule).scenarios:
        at = next(index for index, row in enumerate(rows) if row[0] == result.name)
        figures = [result.any_admitted] if result.kind == "null" else [result.power1, result.power2]
        assert rows[at][3:] == pytest.approx([*result.toxicity, *figures, 165])
        assert rows[at + 2][1:] == pytest.approx(result.admitted)
    assert ["Type I error", "at most", 0.1, pytest.approx(design.alpha), "yes"] in sheet_rows(
        book["Summary"]
    )


def test_a_missed_target_is_shown_as_missed(in_tmp):
    book = exported("--n 46 --m-t 13 --m-e 14 --alpha 0.09919")
    cell = next(
        x for row in book["Summary"].iter_rows() for x in row if x.value == pytest.approx(0.0991909)
    )
    assert round(cell.value, len(cell.number_format) - 1) > 0.09919
    assert "target is not met" in sheet_text(book["Protocol text"])
    assert "smallest" not in sheet_text(book["Protocol text"])


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize("n", [None, 9])
def test_every_cell_of_the_two_dose_grids_is_the_librarys_verdict(tmp_path, pooling, n):
    design = find_design(standard(pooling=pooling), n=n)
    export_workbook(tmp_path / "a.xlsx", design)
    rows = sheet_rows(load_workbook(tmp_path / "a.xlsx")["Decision table"])
    for title, endpoint in (("Toxicities", "toxicity"), ("Responses", "efficacy")):
        top = rows.index([f"{title}, dose 2"])
        seconds = rows[top + 1]
        assert len(seconds) == min(15, design.n + 1)
        for row in rows[top + 2 : top + 2 + len(seconds)]:
            first, *codes = row[-len(seconds) - 1 :]
            for second, code in zip(seconds, codes, strict=True):
                arms = [Arm(patients=design.n, toxicities=x, responses=x) for x in (first, second)]
                passes = [
                    getattr(x, endpoint).passes
                    for x in decide(design.rule, arms, pooling=pooling).doses
                ]
                assert passes == [code in ("Both", 1), code in ("Both", 2)]


@pytest.mark.parametrize("text", ["=1+1", "+x", "@x", "#N/A", "-2", "a\r\nb\x0bc\x00"])
def test_users_text_stays_text(tmp_path, text):
    labels = Labels(title=text, dose_labels=(text, "b"), tox_name=text)
    export_workbook(tmp_path / "a.xlsx", find_design(standard(), n=10), labels=labels)
    for sheet in load_workbook(tmp_path / "a.xlsx"):
        assert (sheet["A2"].value, sheet["A2"].data_type) == (
            text if len(text) < 5 else "a b c",
            "s",
        )


@pytest.mark.parametrize(
    "options",
    [
        '--doses 3 --rho -0.3 --strict-alpha --title "Bob\'s 50% trial; $HOME `id` &"',
        "--n 30 --tox-looks 1/3,2/3 --prior 1,1 --dose-label '80 mg' --dose-label=-1",
        "--n 26 --m-t 7 --m-e 9 --patients 24,29 --recalibrate --true-rho 0 --scenario .1/.2,.3/.4",
    ],
)
@pytest.mark.thorough
def test_the_reproducing_command_gives_the_same_workbook(in_tmp, monkeypatch, options):
    first = exported(options)
    shell = "In the Command Prompt" if sys.platform == "win32" else "On macOS and Linux"
    (line,) = (row[1] for row in sheet_rows(first["About"]) if row[0] in (shell, "In any terminal"))
    Path("a.xlsx").unlink()
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    subprocess.run(line, shell=True, check=True, capture_output=True)
    assert [sheet_rows(x) for x in load_workbook("a.xlsx")] == [sheet_rows(x) for x in first]


@pytest.mark.skipif(sys.platform != "win32", reason="it needs the Command Prompt")
def test_the_command_prompt_hands_on_each_word_as_it_is():
    words = ["50% & more", "%PATH%", "%OS:W=x%", 'a "b" <c> | ^d', "C:\\a b\\", '\\"', "5 \u00b5g!"]
    line = commands(words)["In the Command Prompt"].removeprefix("merit-lookup")
    echo = f'"{sys.executable}" -c "import sys; print(ascii(sys.argv[1:]))"'
    assert subprocess.check_output(echo + line, shell=True, text=True).strip() == ascii(words)


def test_powershell_gets_its_own_quoting():
    assert commands(["--title", "it's $5"])["In PowerShell"] == "merit-lookup --title 'it''s $5'"


def test_a_study_gives_the_same_protocol_text(in_tmp):
    first = sheet_rows(exported("--title T --save s.json")["Protocol text"])
    assert run_json("export b.xlsx --study s.json")["n"] == 46
    assert sheet_rows(load_workbook("b.xlsx")["Protocol text"]) == first


@pytest.mark.parametrize(
    ("method", "error", "message"),
    [
        ("replace", PermissionError(errno.EACCES, "denied"), "open in another program"),
        ("write_bytes", OSError(errno.ENOSPC, "full"), "disk is full"),
    ],
)
def test_a_failed_write_leaves_the_old_file(in_tmp, monkeypatch, method, error, message):
    def fail(*_):
        raise error

    Path("a.xlsx").write_text("old")
    monkeypatch.setattr(Path, method, fail)
    result = run(f"{EXPORT} --force")
    assert (result.exit_code, message in result.stderr) == (1, True)
    assert {x.name: x.read_text() for x in in_tmp.iterdir()} == {"a.xlsx": "old"}


@pytest.mark.parametrize(
    ("name", "message"),
    [("no/a.xlsx", "does not exist"), ("a.xls", "must end in .xlsx"), (".", "is a folder")],
)
def test_a_bad_destination_is_refused(in_tmp, name, message):
    result = run(f"export {name} {RATE_OPTIONS}")
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_a_comparison_workbook(in_tmp):
    run_text(f"table {RATE_OPTIONS} --doses 2 --doses 3 --xlsx t.xlsx")
    assert [row[:4] for row in sheet_rows(load_workbook("t.xlsx").active)[3:5]] == [
        [2, 46, 13, 14],
        [3, 55, 16, 17],
    ]


@pytest.mark.parametrize("options", ["--tox-looks 1/2", "--rate-rule --dropout 10%"])
def test_no_number_is_stored_as_text(in_tmp, options):
    for sheet in exported(options):
        texts = [x for row in sheet_rows(sheet) for x in row if isinstance(x, str)]
        assert not [x for x in texts if re.fullmatch(r"-?[\d.]+%?", x)], sheet.title


def as_the_command_prompt_passes_it(line):
    """By Microsoft's two sets of rules: the prompt's own, and then those of a C program."""
    assert all(name.endswith("^") for name in line.split("%")[1:-1]), "a variable could expand"
    passed, is_quoted, characters = "", False, iter(line)
    for character in characters:
        assert is_quoted or character not in "&|<>()"
        is_quoted ^= character == '"'
        passed += next(characters) if character == "^" and not is_quoted else character
    words, is_quoted = [""], False
    for slashes, quote, other in re.findall(r'(\\*)(")|(.)', passed):
        words[-1] += "\\" * (len(slashes) // 2) + '"' * (len(slashes) % 2)
        is_quoted ^= bool(quote) and len(slashes) % 2 == 0
        if other == " " and not is_quoted:
            words.append("")
        else:
            words[-1] += other
    return words


def test_any_label_has_a_form_for_the_command_prompt():
    draw = random.Random(7)
    labels = ["50% dose", "%PATH%", *("".join(draw.choices('a %"\\^&|', k=6)) for _ in range(300))]
    for label in labels:
        line = commands([label, "5%"])["In the Command Prompt"]
        assert as_the_command_prompt_passes_it(line) == ["merit-lookup", label, "5%"]
