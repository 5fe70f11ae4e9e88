"""Inputs, reference values and strategies that many tests share."""

import csv
import json
import shlex
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
import typer.testing
from hypothesis import strategies as st
from typer.testing import CliRunner

from merit_db.cli.main import app
from merit_db.model.question.inputs import Inputs
from merit_db.model.values.pooling import POOLINGS
from merit_db.support.shipped import data_file
from merit_db.verification.oracles import Procedure

ROOT = Path(__file__).parent.parent
RATES = {
    "tox_unacceptable": 0.4,
    "tox_acceptable": 0.2,
    "eff_unacceptable": 0.2,
    "eff_acceptable": 0.4,
}
# Computed by a separate program, itself checked by enumeration, and rounded to 10 decimals.
CASES = json.loads((ROOT / "tests/reference/exact_cases.json").read_text())
AS_RUN = json.loads((ROOT / "tests/reference/as_run_cases.json").read_text())
TIME_AND_CHOICE = json.loads((ROOT / "tests/reference/time_and_choice_cases.json").read_text())
TABLE2 = list(csv.DictReader(data_file("table2.csv").read_text().splitlines()))


def standard(**changes):
    return Inputs(**RATES | changes)


def table2_inputs(row):
    rates = {x: float(row[x]) for x in ("eff_unacceptable", "eff_acceptable", "alpha", "power")}
    return standard(**rates, doses=int(row["doses"]), power_type=int(row["power_type"]))


def oracle_procedure(trial, boundaries):
    stops = (
        {x.patients: x.count for x in looks if x.count is not None}
        for looks in (trial.stopping.toxicity, trial.stopping.futility)
    )
    rule = *map(float, boundaries), trial.inputs.pooling
    arms = trial.dropout, trial.evaluable, trial.stopping.closes_higher, trial.lags
    return Procedure(trial.patients, *rule, *stops, *arms)


@st.composite
def random_inputs(draw, doses=(2, 3, 4), gaps=(10, 45), monitored=False, poolings=POOLINGS):
    tox, eff = draw(st.integers(2, 35)), draw(st.integers(2, 35))
    schedules = st.sampled_from([(), (Fraction(1, 2),), (Fraction(1, 3), Fraction(2, 3)), (2,)])
    return Inputs(
        tox_acceptable=tox / 100,
        tox_unacceptable=(tox + draw(st.integers(*gaps))) / 100,
        eff_unacceptable=eff / 100,
        eff_acceptable=(eff + draw(st.integers(*gaps))) / 100,
        doses=draw(st.sampled_from(doses)),
        rho=draw(st.sampled_from([0.5, 0, 0.25, 0.75, 0.97, -0.4, -0.95])),
        pooling=draw(st.sampled_from(poolings)),
        alpha=draw(st.sampled_from([0.2, 0.1, 0.35])),
        power=draw(st.sampled_from([0.6, 0.4, 0.7])),
        power_type=draw(st.sampled_from([1, 2])),
        strict_alpha=draw(st.sampled_from([False, False, True])),
        tox_looks=draw(schedules.filter(bool)) if monitored else (),
        eff_looks=draw(schedules) if monitored else (),
        tox_cutoff=draw(st.sampled_from([0.95, 0.85])),
        stop_higher_doses=monitored and draw(st.booleans()),
    )


RATE_OPTIONS = "--phi-t0 0.4 --phi-t1 0.2 --phi-e0 0.2 --phi-e1 0.4"


# typer builds every command's options anew for each run, which takes longer than most runs do.
typer.testing._get_command = cache(typer.testing._get_command)


def run(line, *more):
    """Run merit-lookup in this process."""
    return CliRunner().invoke(app, [*shlex.split(line), *map(str, more)], catch_exceptions=False)


def run_json(line, *more):
    result = run(line, *more, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def as_options(inputs):
    for name, value in inputs.items():
        option = "--" + name.replace("_", "-")
        if value is True:
            yield option
        elif value != []:
            yield from (option, ",".join(map(str, value)) if isinstance(value, list) else value)


def run_text(line, *more):
    """The output with its line wrapping undone."""
    result = run(line, *more)
    assert result.exit_code == 0, result.stderr
    return " ".join(result.stdout.split())


def run_details(line, *more):
    return run_text(line, *more, "--details")


def program(*arguments):
    """The command that starts merit-lookup in a new process."""
    return [sys.executable, "-c", "from merit_db.cli.start import main; main()", *arguments]


def sheet_rows(sheet):
    """The rows that hold anything, without their empty cells."""
    rows = ([cell for cell in row if cell is not None] for row in sheet.values)
    return [row for row in rows if row]


def sheet_text(sheet):
    return " ".join(str(cell) for row in sheet_rows(sheet) for cell in row)


def slow_ones(cases, *slow):
    """Test cases, of which the README's test command leaves out the ``slow``."""
    return [pytest.param(x, marks=pytest.mark.thorough) if x in slow else x for x in cases]
