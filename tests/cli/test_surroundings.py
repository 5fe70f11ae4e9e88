"""The program in a real process, whose output, locale or keyboard does not play along."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, program, run

from merit_db import load_study
from merit_db.planning import live_search
from merit_db.support import writing

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="It needs /dev/full or a C locale")
LOOK = "interim --study study.json --patients 20,20 --toxicities 2,3 --keep"


@pytest.fixture
def study(in_tmp):
    assert run(f"design {RATE_OPTIONS} --save study.json").exit_code == 0
    return in_tmp / "study.json"


def in_a_shell(line, redirection):
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *program(*line.split())]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True)


@posix_only
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_lost_output_is_one_line_that_says_what_was_kept(study, redirection):
    result = in_a_shell(LOOK, redirection)
    (line,) = result.stderr.splitlines()
    assert (result.returncode, len(load_study(study).analyses)) == (1, 1)
    assert line.startswith("Error: The output could not be written")
    assert "all the same: Kept as analysis 1" in line


@posix_only
@pytest.mark.parametrize("line", ["--version", "design --help", f"design {RATE_OPTIONS} --json"])
def test_nothing_is_claimed_where_nothing_was_written(line):
    result = in_a_shell(line, ">/dev/full")
    assert result.returncode == 1
    assert result.stderr == "Error: The output could not be written: No space left on device.\n"


@pytest.mark.parametrize("module", ["typer", "merit_db.model.question.inputs"])
def test_ctrl_c_while_the_program_loads(module):
    interrupt = (
        "import sys\n"
        "def hook(event, details):\n"
        f"    if event == 'import' and details[0] == {module!r}: raise KeyboardInterrupt\n"
        "sys.addaudithook(hook)\n"
    )
    python, option, start = program()
    result = subprocess.run([python, option, interrupt + start], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (130, "Stopped.\n")


@posix_only
def test_a_strict_ascii_locale_changes_no_label(in_tmp):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}

    def save(label):
        labels = "--dose-label", label, "--dose-label", "240 mg"
        command = program("design", *RATE_OPTIONS.split(), *labels, "--save", "é.json")
        return subprocess.run(command, capture_output=True, text=True, env=ascii_only)

    refused = save("80 µg".encode("latin-1"))
    assert (refused.returncode, list(in_tmp.iterdir())) == (2, [])
    assert "--dose-label" in refused.stderr
    assert save("80 µg").returncode == 0
    assert load_study("é.json").labels.dose_labels == ("80 µg", "240 mg")


def test_a_lack_of_memory_is_one_line(monkeypatch):
    monkeypatch.setattr(live_search, "search", lambda _: bytearray(1 << 60))
    result = run(f"design {RATE_OPTIONS} --n 30")
    (line,) = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (1, "")
    assert line.startswith("Error: The computer ran out of memory.")


def refuse(monkeypatch, name):
    rename = writing._rename

    def failing(temporary, target):
        if target.name == name:
            raise OSError(5, "Input/output error")
        rename(temporary, target)

    monkeypatch.setattr(writing, "_rename", failing)


def test_no_record_is_left_of_an_analysis_that_could_not_be_kept(study, monkeypatch):
    refuse(monkeypatch, "study.json")
    result = run(f"{LOOK} --xlsx look.xlsx")
    assert (result.exit_code, list(Path().iterdir())) == (1, [Path("study.json")])
    assert "Nothing was changed" in result.stderr


def test_a_record_that_fails_after_the_keeping_says_so(study, monkeypatch):
    refuse(monkeypatch, "look.xlsx")
    result = run(f"{LOOK} --xlsx look.xlsx")
    assert (result.exit_code, len(load_study(study).analyses)) == (1, 1)
    assert "Nothing was changed" not in result.stderr
    assert "Kept as analysis 1" in result.stderr


@pytest.mark.parametrize("name", ["study.json", "look.xlsx"])
def test_a_read_only_file_is_found_before_any_other_is_written(study, monkeypatch, name):
    Path("look.xlsx").write_bytes(b"old")
    monkeypatch.setattr(os, "access", lambda path, _mode: Path(path).name != name)
    assert run(f"{LOOK} --xlsx look.xlsx --force").exit_code == 1
    assert (load_study(study).analyses, Path("look.xlsx").read_bytes()) == ((), b"old")
