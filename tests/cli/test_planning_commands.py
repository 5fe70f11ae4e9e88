import csv
import os
import subprocess
import sys

import pytest
from helpers import RATE_OPTIONS, program, run, run_details, run_json, run_text

from merit_db import __version__

DESIGN = f"design {RATE_OPTIONS}"
EVALUATE = f"evaluate {RATE_OPTIONS} --n 26 --m-t 7 --m-e 9"


def test_the_text_tells_a_clinician_the_rule_and_what_it_assumes():
    text = run_details(DESIGN)
    for phrase in (
        "46 patients per arm, 92 in all",
        "at most 13 toxicities and at least 14 responses",
        "at most 0.10 0.0992 yes",
        "at least 0.80 0.8052 yes",
        "0.8640",
        "pooled before they meet the boundaries",
        "neither rate falls as the dose rises",
        "--pooling toxicity",
        "47 per arm, at most 13 toxicities, at least 14 responses, with exact type I error "
        "0.0977 and power I 0.8023",
        "Correlation 0.5",
    ):
        assert phrase in text
    assert "Table 2" not in run_details(DESIGN, "--rho", "0.25")


def test_rates_may_be_typed_in_three_ways():
    typed = "design --tox-unacceptable 40% --tox-acceptable 0,2 --eff-unacceptable .2"
    typed += " --eff-acceptable '40 %'"
    assert run_json(typed) == run_json(DESIGN)


@pytest.mark.parametrize(
    ("line", "phrases"),
    [
        (
            "design --phi-t0 0.2 --phi-t1 0.4 --phi-e0 0.2 --phi-e1 0.4",
            ["--tox-acceptable is 0.4", "Swap"],
        ),
        (
            "design --phi-t0 0.4 --phi-t1 0.2 --phi-e0 0.4 --phi-e1 0.4",
            ["--eff-unacceptable is 0.4", "apart"],
        ),
        (
            "design --phi-t0 40 --phi-t1 0.2 --phi-e0 0.2 --phi-e1 0.4",
            ["--tox-unacceptable is 40", "40%"],
        ),
        (
            "design --phi-t0 0.4 --phi-t1 0 --phi-e0 0.2 --phi-e1 0.4",
            ["--tox-acceptable is 0", "above 0"],
        ),
        (
            "design --phi-t0 0.4 --phi-t1 0.2 --phi-e0 0.2 --phi-e1 1",
            ["--eff-acceptable is 1", "below 1"],
        ),
        ("design --phi-t0 0.4", ["--tox-acceptable", "missing"]),
        (f"{DESIGN} --alpha nan", ['--alpha is "nan"', "Give a number"]),
        (f"{DESIGN} --alpha 0.1 --alpha 0.2", ["--alpha is given more than once"]),
        (f"{DESIGN} --rho 1", ["--rho is 1", "below 1"]),
        (f"{DESIGN} --doses 1", ["--doses is 1", "2 to 6"]),
        (f"{DESIGN} --doses 7", ["--doses is 7", "2 to 6"]),
        (f"{DESIGN} --n 501", ["--n is 501", "500"]),
        (f"{DESIGN} --pooling all", ['--pooling is "all"', "both, toxicity"]),
        (f"{DESIGN} --dropout 100%", ["--dropout is 1"]),
        (f"{DESIGN} --tox-looks 24,12", ["--tox-looks is 24,12", "rising"]),
        (f"{DESIGN} --eff-looks 0", ['--eff-looks has a look at "0"']),
        (f"{DESIGN} --eff-looks 1/0", ['--eff-looks has a look at "1/0"']),
        (f"{DESIGN} --eff-looks 1,2,3,4,5,6,7,8,9,10,11,12,13", ["at most 12"]),
        (f"{DESIGN} --tox-cutoff 1.5", ["--tox-cutoff is 1.5"]),
        (f"{DESIGN} --prior 0,1", ["--prior is 0,1"]),
        (f"{EVALUATE} --tox-looks 26", ["--tox-looks is 26", "before patient 26"]),
        (f"{EVALUATE} --scenario 0.1/0.2", ["--scenario 0.1/0.2", "2 doses"]),
        (f"{EVALUATE} --scenario 0,1/0,2", ["--scenario is", "decimal points"]),
        (f"{EVALUATE} --true-rho -1", ["--true-rho is -1"]),
        (f"{EVALUATE} --patients 24,29,30", ["--patients is 24,29,30", "2 doses"]),
        (f"{EVALUATE} --patients 24,29 --eff-patients 24,30", ["--eff-patients", "30", "29"]),
        (f"evaluate {RATE_OPTIONS} --n 26 --m-t 27 --m-e 9", ["--m-t is 27", "0 to 26"]),
        (f"evaluate {RATE_OPTIONS} --n 26", ["--m-t and --m-e are missing"]),
        (f"table {RATE_OPTIONS} --json --csv", ["Choose one"]),
    ],
)
def test_bad_input_names_the_option_the_value_and_the_fix(line, phrases):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(phrase in result.stderr for phrase in phrases), result.stderr


def test_a_type_ii_error_given_as_power_gets_a_warning():
    result = run(f"{DESIGN} --power 0.2 --json")
    assert (result.exit_code, result.stdout[0]) == (0, "{")
    assert "beta is power, not the type II error" in result.stderr


def test_unreachable_targets_say_what_to_relax():
    result = run("design --phi-t0 0.21 --phi-t1 0.2 --phi-e0 0.2 --phi-e1 0.4")
    assert result.exit_code == 1
    assert "Widen the gap between --tox-acceptable (0.2) and --tox-unacceptable" in result.stderr


def test_monitoring_says_what_it_costs_and_which_looks_are_idle():
    text = run_details(f"{DESIGN} --tox-looks 1/2 --eff-looks 50%")
    assert "cost 7 more patients per arm" in text
    assert "27 10 6" in text
    assert "can never stop an arm" in run_details(f"{EVALUATE} --eff-looks 1")


def test_a_fixed_budget_says_plainly_that_power_falls_short():
    assert "The power target is not met: 0.6069 is below 0.80" in run_text(f"{DESIGN} --n 30")


def test_dropout_keeps_the_two_numbers_apart():
    text = run_details(f"{DESIGN} --n 21 --dropout 30%")
    assert "21 evaluable patients per arm" in text
    assert "enrol 30 per arm (60 in all)" in text
    assert "apply as rates" in text


def test_what_if_options():
    assert len(run_json(f"{DESIGN} --neighbours")["neighbours"]) == 14
    result = run_json(f"{EVALUATE} --true-rho 0 --sensitivity --scenario 15%/25%,0.30/0.45")
    assert result["alpha"] == pytest.approx(0.1232378537)
    assert {row["rho"]: row["alpha"] for row in result["sensitivity"]}[0.5] == pytest.approx(
        0.0952480938
    )
    assert sum(x["chance"] for x in result["scenarios"][-1]["sets"]) == pytest.approx(1)


def test_a_table_has_a_row_for_each_combination():
    line = f"table {RATE_OPTIONS} --alpha 0.1 --alpha 0.12 --doses 2 --doses 3"
    rows = run_json(line)["rows"]
    assert [row["source"] for row in rows] == ["database", "computed"] * 2
    for row in rows:
        inputs = row["inputs"]
        assert row == run_json(f"{DESIGN} --alpha {inputs['alpha']} --doses {inputs['doses']}")
    records = list(csv.DictReader(run(line, "--csv").stdout.splitlines()))
    assert [(int(x["n"]), float(x["alpha_target"])) for x in records] == [
        (x["n"], x["inputs"]["alpha"]) for x in rows
    ]
    assert "2 10% 46 13 14 92 0.0992" in run_text(line)


def test_a_table_keeps_a_row_with_no_design_and_says_why():
    rows = run_json(f"table {RATE_OPTIONS} --phi-t0 0.21 --phi-t0 0.1")["rows"]
    assert [row["n"] for row in rows] == [46, None, None]
    assert "Widen" in rows[1]["problem"]
    assert "must be below" in rows[2]["problem"]


def test_more_than_10000_rows_are_refused():
    many = " ".join(f"--{x} 0.{i}" for x in ("alpha", "power", "rho") for i in range(11, 33))
    result = run(f"table {RATE_OPTIONS} {many}")
    assert (result.exit_code, "10,648 rows" in result.stderr) == (2, True)


def test_help_and_version():
    assert run_text("--version") == f"merit-lookup {__version__}"
    text = run_text("design --help")
    assert text.index("The four rates") < text.index("phi_T0") < text.index("Interim looks")


def test_a_lookup_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *program(*DESIGN.split())[1:]]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "sqlite3" in imported
    assert not imported & {"numpy", "scipy", "PySide6", "openpyxl", "sqlalchemy", "rich"}


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "ascii"])
def test_a_legacy_console_gets_readable_output(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    for arguments, expected in (
        ([*DESIGN.split(), "--title", "≥ 剂量"], b"46 patients"),
        (["design", "--help"], b"phi_T0"),
    ):
        done = subprocess.run(program(*arguments), capture_output=True, env=environment, check=True)
        assert expected in done.stdout
