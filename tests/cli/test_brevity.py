"""The answer comes first, in few lines. These limits hold for every later feature."""

import json
import shlex
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, ROOT, run
from typer.main import get_command

from merit_db.cli.main import app

DATED_TRIAL = ROOT / "tests/files/trial_data/samples/dated_trial"
RULE = "--n 30 --m-t 9 --m-e 9"
LOOKS = "--tox-looks 15 --tox-stops 7 --eff-looks 15 --eff-stops 2"
FILES = "--data adsl.csv --tox-data adae.csv --eff-data adrs.csv --where SAFFL=Y --eff-blank no"


def lines_of(line):
    result = run(line)
    assert result.exit_code == 0, result.stderr
    return result.output.splitlines()


def write_three_files(size):
    subjects, events, scans = ["USUBJID,TRT01A,SAFFL"], ["USUBJID,AETOXGR"], ["USUBJID,BOR"]
    for dose, toxic in ((80, 4), (240, 13)):
        for k in range(size + 2):
            subjects.append(f"S-{dose}-{k},{dose} mg,{'Y' if k < size else 'N'}")
            events.append(f"S-{dose}-{k},{3 if k < toxic else 1}")
            scans.append(f"S-{dose}-{k},{'PR' if k % 2 else 'SD'}")
    for name, rows in (("adsl", subjects), ("adae", events), ("adrs", scans)):
        Path(f"{name}.csv").write_text("\n".join(rows))


@pytest.mark.parametrize(
    ("line", "most"),
    [
        ("design", 15),
        ("design --tune-looks", 22),
        ("evaluate --n 46 --m-t 13 --m-e 14 --scenario 0.1/0.3,0.3/0.45", 30),
    ],
)
def test_a_design_is_short_and_starts_with_its_size(line, most):
    lines = lines_of(f"{line} {RATE_OPTIONS}")
    assert len(lines) <= most
    assert "46 patients per arm" in lines[0]
    assert lines[-1].startswith("Add --details")


@pytest.mark.parametrize(
    ("command", "size", "verdict"),
    [("decide", 29, "Dose 1 (80 mg) is admissible."), ("interim", 15, "Stop for toxicity: dose 2")],
)
def test_a_verdict_from_three_files_keeps_its_counts_in_view(command, size, verdict, in_tmp):
    write_three_files(size)
    lines = lines_of(f"{command} {RATE_OPTIONS} {RULE} {LOOKS} {FILES}")
    text = " ".join(" ".join(lines).split())
    assert len(lines) <= 30
    assert verdict in lines[0]
    assert f"Dose 2 (240 mg) 13 of {size} {size // 2} of {size}" in text
    assert "Left out, not meeting SAFFL=Y: 2 at dose 1 and 2 at dose 2." in text
    assert "SHA-256" not in text
    details = " ".join(lines_of(f"{command} {RATE_OPTIONS} {RULE} {LOOKS} {FILES} --details"))
    assert details.index(verdict) < details.index("SHA-256")


def test_a_caution_stands_between_the_answer_and_the_figures():
    text = " ".join(
        lines_of(f"design {RATE_OPTIONS} --n 30 --eff-looks 25 --dose-label Placebo --dose-label B")
    )
    places = [
        text.index(x) for x in ("30 patients", "power target is not met", "control", "Measure")
    ]
    assert places == sorted(places)


@pytest.mark.parametrize("command", [x.name for x in app.registered_commands])
def test_help_opens_with_an_example_and_the_usual_options(command):
    short, whole = (lines_of(f"{command} {x}") for x in ("--help", "--help-all"))
    assert short[1].startswith(f"Example: merit-lookup {command}")
    assert short.index("Usual options") < 15
    assert len(short) <= 75
    flags = [x.opts[0] for x in get_command(app).commands[command].params if x.name != "file"]
    assert set(flags) <= set(" ".join(short).split())
    assert set(flags) <= {x.split()[0] for x in whole if x.startswith("  --")}


def test_the_examples_in_the_help_work(in_tmp):
    for command in ("design", "evaluate", "interim", "decide", "history", "table"):
        assert lines_of(lines_of(f"{command} --help")[1].removeprefix("Example: merit-lookup"))


@pytest.mark.parametrize("case", json.loads((DATED_TRIAL / "cases.json").read_text()))
def test_a_verdict_from_dated_files_with_its_definitions(case, monkeypatch):
    monkeypatch.chdir(DATED_TRIAL)
    lines = lines_of(shlex.join(case["run"]))
    assert len(lines) <= 30
    assert "admissible" in lines[0] or "Continue" in lines[0]
