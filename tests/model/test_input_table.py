"""Every input is declared once, and a stored design never answers another question."""

import json
import os
import shutil
import subprocess
from dataclasses import fields, replace

import pytest
from helpers import RATE_OPTIONS, ROOT, program, standard

from merit_db import Inputs, find_design
from merit_db.model.declaration import Lookup
from merit_db.model.input_values import parse_input
from merit_db.model.inputs import DEFAULTS, INPUTS
from merit_db.planning.finding import compute_design
from merit_db.store.browse import AXES
from merit_db.store.lookup import database_path


def with_example(name):
    inputs = standard(**{name: parse_input(name, INPUTS[name].example or "yes")})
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
    found, searched = find_design(inputs), compute_design(inputs)
    assert (found.rule, found.stopping) == (searched.rule, searched.stopping)
    assert (found.alpha, found.power) == pytest.approx((searched.alpha, searched.power), abs=1e-9)
    if INPUTS[name].lookup is Lookup.AT_DEFAULT:
        assert found.source == "computed"
    if INPUTS[name].lookup is Lookup.NO_EFFECT:
        assert found.source == "database"
        assert replace(searched, inputs=standard()) == compute_design(standard())


NEW_INPUT = """
    margin: float = field(
        default=0.0, metadata=declared(kinds.RATE_OR_ZERO, Group.ASSUMPTIONS, "Margin", "A margin.")
    )

    def __post_init__(self)"""


def test_a_new_input_needs_only_its_declaration(in_tmp):
    """In a copy of the source that has one more input, and no other change."""
    package = in_tmp / "source" / "merit_db"
    for folder, place in (("merit_db", package), ("cli", package / "cli")):
        shutil.copytree(ROOT / folder, place)
    shutil.copytree(ROOT / "data", package / "data", ignore=shutil.ignore_patterns("*.sqlite"))
    table = package / "model" / "inputs.py"
    table.write_text(table.read_text().replace("\n    def __post_init__(self)", NEW_INPUT, 1))
    environment = {"PYTHONPATH": str(package.parent), "MERIT_DB": str(database_path(None))}

    def design(*arguments):
        command = program("design", *arguments, "--json")
        done = subprocess.run(command, capture_output=True, env=os.environ | environment)
        assert done.returncode == 0, done.stderr
        result = json.loads(done.stdout)
        return result["inputs"]["margin"], result["source"], "paper" in result

    rates = RATE_OPTIONS.split()
    assert design(*rates) == (0, "database", True)
    assert design(*rates, "--margin", "5%", "--save", "s.json") == (0.05, "computed", False)
    assert design("--study", "s.json")[0] == 0.05
    for released in sorted(ROOT.glob("tests/reference/study_format_*.json")):
        assert design("--study", str(released))[0] == 0
