"""Every input is declared once, and a stored design never answers another question."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import fields, replace

import pytest
from helpers import RATE_OPTIONS, ROOT, program, standard
from openpyxl import load_workbook

from merit_db import Inputs, find_design
from merit_db.model.question.input_values import parse_input
from merit_db.model.question.inputs import DEFAULTS, INPUTS
from merit_db.model.rules.protocol import Question
from merit_db.model.values.kinds import Lookup
from merit_db.planning.finding import compute
from merit_db.store.browse import AXES
from merit_db.store.lookup import database_path


def with_example(name):
    needs = {
        "tox_stops": {"tox_looks": (25,)},
        "eff_stops": {"eff_looks": (25,)},
        "max_n": {"tune_looks": True},
        "accrual": {"tox_follow_up": 6, "eff_follow_up": 18},
        "pause_at_looks": {"tox_looks": (25,)},
    }
    value = parse_input(name, INPUTS[name].example or "yes")
    inputs = standard(**{name: value}, **needs.get(name, {}))
    assert getattr(inputs, name) != DEFAULTS[name]
    return inputs


def test_every_input_is_declared_and_documented():
    assert list(INPUTS) == [field.name for field in fields(Inputs)]
    assert [name for name in INPUTS if name not in Inputs.__doc__] == []


def test_the_inputs_declared_to_be_in_the_key_are_those_that_the_database_holds():
    in_key = {name for name, declared in INPUTS.items() if declared.lookup is Lookup.IN_KEY}
    assert in_key == {*AXES, "pooling"}


@pytest.mark.parametrize("name", DEFAULTS)
def test_an_input_is_in_the_key_or_has_no_effect_or_is_stored_at_its_default_only(name):
    inputs = with_example(name)
    found, searched = find_design(inputs), compute(Question(inputs))
    assert (found.rule, found.stopping) == (searched.rule, searched.stopping)
    assert (found.alpha, found.power) == pytest.approx((searched.alpha, searched.power), abs=1e-9)
    if INPUTS[name].lookup is Lookup.AT_DEFAULT:
        assert found.source == "computed"
    if INPUTS[name].lookup is Lookup.NO_EFFECT:
        assert found.source == "database"
        assert replace(searched, inputs=standard()) == compute(Question(standard()))


NEW_INPUTS = """
    margin: float = with_default(0.0, kinds.RATE_OR_ZERO, "Margin", "Help.")
    tuned: bool = with_default(False, kinds.FLAG, "Tuned", "Help.")
    ratio: Any = with_default(None, RATIO, "Ratio", "Help.")
    share: Any = with_default(None, SHARE, "Share", "Help.")
"""
NEW_KINDS = """
from fractions import Fraction
from typing import Any

RATIO = kinds.optional(kinds.Kind(
    lambda _, value: tuple(value),
    lambda _, text: tuple(map(int, text.split(":"))),
    "A:B",
    is_list=True,
    write=lambda value: ":".join(map(str, value)),
))
SHARE = kinds.optional(kinds.Kind(
    lambda _, value: Fraction(value),
    lambda _, text: Fraction(text[:-1]) / 100 if text.endswith("%") else Fraction(text),
    "RATE",
    is_percentage=True,
))


@dataclass("""
FORM_ROUND_TRIP = """
from PySide6.QtWidgets import QApplication
from merit_db import load_study
from merit_db.gui.design.form import DesignForm
from merit_db.model.rules.protocol import Question

app, form = QApplication([]), DesignForm()
for name in ("s.json", "plain.json"):
    asked = Question(load_study(name).inputs)
    form.set_question(asked)
    print(form.question() == asked, *(repr(form.fields[x].text) for x in ("ratio", "share")))
"""
NEW_OPTIONS = "--margin 5% --tuned --ratio 2:1 --share 29.5%"


@pytest.fixture
def with_new_inputs(in_tmp):
    """Runs a command in a copy of the source that has four more inputs, and no other change."""
    package = in_tmp / "source" / "merit_db"
    shutil.copytree(ROOT / "merit_db", package)
    for folder in ("cli", "gui", "data"):
        shutil.copytree(ROOT / folder, package / folder, ignore=shutil.ignore_patterns("*.sqlite"))
    table = package / "model" / "question" / "subjects.py"
    text = table.read_text().replace("\n    doses: int", NEW_INPUTS + "    doses: int", 1)
    table.write_text(text.replace("\n@dataclass(", NEW_KINDS, 1))
    environment = {"PYTHONPATH": str(package.parent), "MERIT_DB": str(database_path(None))}

    def run(command):
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.mark.thorough
def test_a_new_input_needs_only_its_declaration(with_new_inputs):
    def run(line, *arguments):
        return with_new_inputs(program(*line.split(), *arguments))

    def design(line, *arguments):
        result = json.loads(run(f"design --json {line}", *arguments))
        values = [result["inputs"][x] for x in ("margin", "tuned", "ratio", "share")]
        return values, result["source"], "paper" in result

    defaults, given = [0, False, None, None], [0.05, True, [2, 1], "59/200"]
    assert design(RATE_OPTIONS) == (defaults, "database", True)
    assert design(f"{RATE_OPTIONS} {NEW_OPTIONS} --save s.json") == (given, "computed", False)
    assert design("--study s.json")[0] == given
    for released in sorted(ROOT.glob("tests/reference/study_format_*.json")):
        assert design("--study", str(released))[0] == defaults

    table = " ".join(run(f"table {RATE_OPTIONS} {NEW_OPTIONS} --share none").split())
    assert all(x in table for x in ("29.5% 46", "none 46", "Tuned yes", "Ratio 2:1"))
    # New inputs come last, in the order of their declaration, so that no released column moves.
    header, row = run("table --study s.json --csv").splitlines()
    header, row = header.removesuffix(",months_to_enrol,months_to_final"), row.removesuffix(",,")
    assert header.endswith(
        ",margin,tuned,ratio,share,tox_follow_up,eff_follow_up,accrual,pause_at_looks"
    )
    assert row.endswith(",0.05,yes,2:1,59/200,none,none,none,no")
    run("export s.xlsx --study s.json")
    cells = (x for sheet in load_workbook("s.xlsx") for row in sheet.values for x in row)
    assert any('--margin 0.05 --tuned --ratio "2:1" --share 59/200' in str(x) for x in cells)


def test_the_form_shows_a_new_input_and_reads_it_back(with_new_inputs):
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    with_new_inputs(program(*f"design {RATE_OPTIONS} {NEW_OPTIONS} --save s.json".split()))
    with_new_inputs(program(*f"design {RATE_OPTIONS} --save plain.json".split()))
    shown = with_new_inputs([sys.executable, "-c", FORM_ROUND_TRIP])
    assert shown.splitlines() == ["True '2:1' '29.5'", "True '' ''"]
