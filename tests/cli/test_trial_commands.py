import subprocess
import sys
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, program, run, run_details, run_json, run_text, sheet_text
from openpyxl import load_workbook

DECIDE = "decide --n 46 --m-t 13 --m-e 14"
SOTORASIB = "decide --n 44 --m-t 12 --m-e 8 --patients 104,104 --toxicities 20,37 --responses 26,34"


@pytest.fixture
def study(in_tmp):
    looks = "--tox-looks 1/2 --eff-looks 1/2"
    run_text(
        f"design {RATE_OPTIONS} {looks} --title Étude --dose-label Low --dose-label High --save "
        "s.json"
    )
    return "--study s.json"


def test_the_decision_shows_its_working():
    result = run_json(SOTORASIB)
    assert result["admissible"] == [1]
    expected = {"patients": 104, "eff_patients": 104, "toxicities": 37, "responses": 34}
    assert (
        result["arms"][1].items()
        >= (expected | {"label": "Dose 2", "safe": False, "effective": True}).items()
    )
    text = run_details(SOTORASIB)
    for phrase in (
        "Dose 1 is admissible",
        "35.6%, is above",
        "26.4% to 45.6%",
        "off plan",
        "all the evidence",
    ):
        assert phrase in text


def test_it_says_when_pooling_changed_a_verdict():
    line = f"{DECIDE} --toxicities 15,9 --responses 14,20"
    assert "dose 1 meets the toxicity boundary after pooling but not on its own counts" in run_text(
        line
    )
    assert run_json(line)["admissible"] == [1, 2]
    assert run_json(f"{line} --pooling none")["admissible"] == [2]
    assert run_json(f"{line} --stopped 2 --patients 46,40")["admissible"] == [1]
    assert run_json(f"{line} --eff-patients 47,46")["admissible"] == [2]


def test_a_rate_near_the_boundary_is_not_rounded_onto_it():
    text = run_text(f"{DECIDE} --patients 99,99 --toxicities 28,50 --responses 50,50")
    assert "toxicity 28.28% is above 28.26%" in text


def test_recalibration_says_that_the_protocol_must_provide_for_it():
    line = "decide --n 26 --m-t 7 --m-e 9 --patients 24,29 --toxicities 6,20 --responses 8,9"
    line += f" {RATE_OPTIONS} --power-type 2"
    assert run_json(line)["alpha"] == pytest.approx(0.0440881032)
    assert run_json(f"{line} --recalibrate")["eff_boundary"] == "9/29"
    assert "only if the protocol provided" in run_text(f"{line} --recalibrate")


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ("--toxicities 1,2,3 --responses 1,2", "--responses has no value for dose 3"),
        ("--toxicities 1,47 --responses 1,2", "--toxicities is 47 for dose 2, which has 46"),
        ("--toxicities 1,2 --responses 1,-2", "--responses is -2 for dose 2"),
        ("--toxicities 1.5,2 --responses 1,2", '--toxicities is "1.5" for dose 1'),
        ("--toxicities 0,2 --responses 0,2 --patients 0,9", "--patients is 0 for dose 1"),
        ("--toxicities 1 --responses 1", "cover 1 dose"),
        ("--toxicities 1,2 --responses 1,2 --patients 9,9 --stopped 3", "--stopped is 3"),
        ("--toxicities 1,2 --responses 1,2 --stopped 2", "--patients is missing"),
        ("--toxicities 1,2 --responses 1,2 --doses 3", "has 3 doses"),
        ("--toxicities 1,2 --responses 1,2 --recalibrate", "four rates"),
        ("--toxicities 1,2 --data x.csv", "both give counts"),
        ("--toxicities 1,2 --responses 1,2 --sheet A", "--data"),
        ("--toxicities 1,2", "--responses is missing"),
    ],
)
def test_bad_counts_name_the_dose(counts, message):
    result = run(f"{DECIDE} {counts}")
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_a_study_gives_its_design_back_to_every_command(study):
    for command in ("design", "evaluate", "export out.xlsx"):
        assert run_json(f"{command} {study}")["n"] == 53
    assert run_json(f"table {study} --alpha 0.1 --alpha 0.2")["rows"][0]["n"] == 53
    decision = run_json(f"decide {study} --toxicities 15,16 --responses 16,16")
    assert (decision["admissible"], decision["arms"][0]["label"]) == ([1], "Low")


def test_a_study_is_never_searched_again(in_tmp):
    run_text(f"evaluate {RATE_OPTIONS} --n 47 --m-t 13 --m-e 14 --save s.json")
    assert run_json("design --study s.json")["n"] == 47
    assert run_json("table --study s.json")["rows"][0]["n"] == 47


@pytest.mark.parametrize(
    "option",
    [
        "--alpha 0.2",
        "--n 46",
        "--pooling none",
        "--strict-alpha",
        "--tox-looks 20",
        "--title Other",
    ],
)
def test_an_option_that_contradicts_the_study_is_refused(study, option):
    result = run(f"design {study} {option}")
    assert (result.exit_code, f"{option.split()[0]} is" in result.stderr) == (2, True)
    assert run(f"design {study} --alpha 10% --n 53 --tox-looks 27 --tox-name DLT").exit_code == 0


def test_interim_says_when_it_is_not_a_planned_look(study):
    planned = f"interim {study} --patients 27,27 --toxicities 3,10 --responses 7,12"
    assert run_json(planned)["stop"] == [2]
    assert "Continue: dose 1. Stop for toxicity: dose 2." in run_text(planned)
    assert "look is due" not in run_text(planned)
    unplanned = f"interim {study} --patients 27,20 --toxicities 3,3 --responses 7,1"
    assert "No look is due for dose 2: the next is at 27 patients." in run_text(unplanned)


def test_counts_come_from_a_file_in_the_studys_dose_order(study):
    Path("d.csv").write_text("Dose;Patients;Toxicities;Responses\nHigh;53;25;20\nLow;53;9;20\n")
    result = run_json(f"decide {study} --data d.csv")
    assert (result["admissible"], result["arms"][0]["toxicities"]) == ([1], 9)
    assert "--dose-order" in run(f"{DECIDE} --data d.csv").stderr
    assert run(f"decide {study} --data d.csv --dose-order High,Low").exit_code == 2


def test_patient_rows_with_the_reading_options(in_tmp):
    rows = ["1,0,,Y", "2,10,Y,Y", "3,10,,N", "4,20,,Y", "5,20,Y,"]
    Path("adsl.csv").write_text("\n".join(["USUBJID,TRT01AN,AEFL,OKFL", *rows]))
    line = f"{DECIDE} --data adsl.csv --tox-column AEFL --eff-column OKFL --tox-blank no"
    assert "--where" in run(line, "--eff-blank", "exclude").stderr
    arms = run_json(f"{line} --eff-blank exclude --where TRT01AN!=0")["arms"]
    assert [(x["patients"], x["toxicities"], x["eff_patients"]) for x in arms] == [
        (2, 1, 2),
        (2, 1, 1),
    ]


def test_records_are_one_page_and_replace_a_file_only_with_force(study):
    line = f"interim {study} --patients 27,27 --toxicities 3,10 --responses 7,12 --xlsx r.xlsx"
    run_text(line)
    assert "Stop for toxicity: dose 2" in sheet_text(load_workbook("r.xlsx").active)
    result = run(f"{SOTORASIB} --xlsx r.xlsx")
    assert (result.exit_code, "--force" in result.stderr) == (2, True)
    run_text(f"{SOTORASIB} --xlsx r.xlsx --force")
    sheet = load_workbook("r.xlsx").active
    assert ("Dose 1 is admissible" in sheet_text(sheet), sheet.page_setup.fitToHeight) == (True, 1)


def test_an_arm_that_met_a_binding_rule_is_never_admitted(study):
    line = f"decide {study} --patients 27,53 --toxicities 10,5 --responses 12,25"
    assert "mark dose 1 with --stopped" in run(line).stderr
    assert run_json(line, "--stopped", "1")["admissible"] == [2]


def test_an_endpoint_that_the_study_does_not_monitor_stops_no_arm(in_tmp):
    run_text(f"design {RATE_OPTIONS} --tox-looks 12 --save s.json")
    line = "interim --study s.json --patients 12,12 --toxicities 1,9 --responses 0,5"
    assert run_json(line)["stop"] == [2]
    assert "no arm stops for futility" in run_text(line)


def test_arms_that_end_as_planned_are_not_recalibrated():
    line = f"decide {RATE_OPTIONS} --n 47 --m-t 13 --m-e 14 --alpha 0.2 --power-type 2"
    line += " --toxicities 14,14 --responses 13,13 --recalibrate"
    assert run_json(line)["admissible"] == []
    assert "not recalibrated" in run_text(line)


def test_typed_counts_do_not_load_the_reader_of_files():
    _, _, start, *_ = program()
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    line = "decide --n 9 --m-t 3 --m-e 3 --toxicities 1,2 --responses 4,5"
    command = [sys.executable, "-c", report + start, *line.split()]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "merit_db.conduct.decision" in loaded
    assert "trial_data" not in loaded
