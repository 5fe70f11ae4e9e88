"""The study is the protocol: what it states is kept, applied and put on record."""

import datetime
import shlex
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, ROOT, run, run_json, run_text, sheet_rows, sheet_text, standard
from openpyxl import load_workbook

from merit_db import Rule, Study, load_study, save_study
from merit_db.conduct.study import EnteredCounts

SMALL = f"{RATE_OPTIONS} --n 26 --m-t 7 --m-e 9 --power-type 2 --power 0.6"
OFF_PLAN = "--patients 24,29 --toxicities 5,8 --responses 8,9"
LOOKS = "--tox-looks 1/2 --eff-looks 1/2"


def notes(line):
    return " ".join(run_json(line)["notes"])


@pytest.mark.parametrize(
    "command",
    [
        f"design {RATE_OPTIONS} --power-type 2 --power 0.6",
        f"evaluate {SMALL}",
        f"export a.xlsx {SMALL}",
    ],
)
def test_a_provision_is_kept_and_then_applied_unasked(in_tmp, command):
    run_text(f"{command} --recalibrate --save s.json")
    result = run_json(f"decide --study s.json {OFF_PLAN}")
    assert (result["admissible"], result["eff_boundary"]) == ([1], "9/29")
    assert "as the design provides" in result["notes"][-1]
    assert run_json("evaluate --study s.json --patients 24,29")["recalibrated"]
    assert not run_json("decide --study s.json --toxicities 5,8 --responses 8,9")["recalibrated"]


def test_every_sheet_that_states_the_rule_states_the_provision(in_tmp):
    run_text(f"export a.xlsx {SMALL} --recalibrate --dropout 10%")
    book = load_workbook("a.xlsx")
    for name in ("Summary", "Protocol text", "Decision table", "Calculator", "About"):
        assert "recalibrat" in sheet_text(book[name])
    assert "apply as rates" not in sheet_text(book["Summary"])


@pytest.mark.parametrize("exception", ["--stopped 1", "--eff-patients 24,28"])
@pytest.mark.parametrize("asked", ["", "--recalibrate"])
def test_after_a_stop_or_with_separate_denominators_the_planned_rates_apply(
    in_tmp, exception, asked
):
    run_text(f"evaluate {SMALL} --recalibrate --save s.json")
    line = f"decide --study s.json {OFF_PLAN} {exception} {asked}"
    assert run_json(line)["eff_boundary"] == "9/26"
    assert "provides for recalibration, but not here" in notes(line)


def test_without_a_provision_recalibration_works_with_a_caution(in_tmp):
    run_text(f"evaluate {SMALL} --save s.json")
    assert run_json(f"decide --study s.json {OFF_PLAN}")["admissible"] == []
    line = f"decide --study s.json {OFF_PLAN} --recalibrate"
    assert run_json(line)["admissible"] == [1]
    assert "only if the protocol provided" in notes(line)
    assert "does not provide" in run("export a.xlsx --study s.json --recalibrate").stderr


def test_a_provision_never_falls_back_on_the_planned_rates_in_silence(in_tmp):
    run_text(f"evaluate {SMALL} --recalibrate --save s.json")
    result = run("decide --study s.json --patients 501,26 --toxicities 5,8 --responses 200,9")
    assert (result.exit_code, "more than 500" in result.stderr) == (2, True)


@pytest.mark.parametrize("command", [f"design {RATE_OPTIONS}", f"export a.xlsx {SMALL}"])
def test_a_provision_is_refused_with_looks(in_tmp, command):
    result = run(f"{command} --recalibrate --tox-looks 1/2")
    assert (result.exit_code, "cannot be used with interim looks" in result.stderr) == (2, True)


def test_a_study_of_format_1_decides_as_it_did():
    line = f"decide {OFF_PLAN.replace('8,9', '12,14')} --study"
    result = run_json(line, ROOT / "tests/reference/study_format_1.json")
    assert (result["admissible"], result["recalibrated"]) == ([1, 2], False)


def test_an_amendment_keeps_the_earlier_design_and_shows_wherever_the_study_is_used(in_tmp):
    run_text(f"design {RATE_OPTIONS} --save s.json")
    assert "--amend" in run("design --study s.json --power 0.7").stderr
    assert run("design --study s.json --power 0.7 --amend").exit_code == 2
    run_text("design --study s.json --power 0.7 --amend --save s.json")
    run_text("design --study s.json --recalibrate --amend --save s.json")
    study = load_study("s.json")
    assert [x.rule.n for x in (*study.amendments, study)] == [46, 38, 38]
    assert (study.chosen, study.inputs.recalibrate) == ("optimal", True)
    change = f"amended on {study.amendments[0].date}, changing --power from 80% to 70%"
    for command in ("design", "evaluate", "decide --toxicities 5,8 --responses 18,19"):
        assert change in notes(f"{command} --study s.json")
        assert change in run_text(f"{command} --study s.json")
    run_text("export a.xlsx --study s.json --save t.json")
    assert "amended on" in sheet_text(load_workbook("a.xlsx")["Protocol text"])
    assert load_study("t.json") == study


def test_a_rule_of_ones_own_can_amend_a_study(in_tmp):
    run_text(f"design {RATE_OPTIONS} --save s.json")
    run_text("evaluate --study s.json --n 47 --amend --save s.json")
    study = load_study("s.json")
    assert (study.rule.n, study.chosen, study.amendments[0].chosen) == (47, "given", "optimal")


@pytest.fixture
def watched(in_tmp):
    names = "--title '=Étude $1' --dose-label '80 mg' --dose-label '240 mg'"
    run_text(f"design {RATE_OPTIONS} {LOOKS} {names} --save s.json")
    return "--study s.json"


def test_six_responses_in_28_prove_the_stop_at_27(watched):
    counts = "--patients 53,28 --toxicities 8,3 --responses 30,6"
    result = run(f"decide {watched} {counts}")
    assert (result.exit_code, "mark dose 2 with --stopped" in result.stderr) == (2, True)
    assert "Stop for futility: dose 2." in run_text(f"interim {watched} {counts}")


def test_json_has_the_warnings_that_the_text_has(watched):
    line = f"interim {watched} --patients 20,27 --toxicities 9,3 --responses 9,12"
    result, text = run_json(line), run_text(line)
    assert [arm["unplanned_look"] for arm in result["arms"]] == [True, False]
    assert ("safety committee" in result["notes"][0], "unplanned look" in notes(line)) == (
        True,
        True,
    )
    assert all(note in text for note in result["notes"])


def test_a_safety_look_works_with_no_responses(watched):
    counts = "--patients 27,27 --toxicities 3,10"
    Path("safety.csv").write_text("dose,patients,toxicities\n80 mg,27,3\n240 mg,27,10\n")
    assert run(f"decide {watched} --data safety.csv").exit_code == 2
    for line in (
        f"interim {watched} {counts}",
        f"interim {watched} --data safety.csv",
        f"interim --tox-acceptable 0.2 {counts}",
    ):
        result = run_json(line)
        assert (result["stop"], result["arms"][0]["responses"]) == ([2], None)
        assert "futility was not judged" in run_text(line)


@pytest.mark.parametrize(
    ("looks", "question"),
    [
        ("50", "a look after patient 50 of 51. Did you mean percentages of the arm? Then give 50%"),
        ("1", "Did you mean 1 look, evenly spaced? Then give 1/2"),
    ],
)
def test_a_look_that_may_mean_something_else_is_kept_and_queried(looks, question):
    line = f"design {RATE_OPTIONS} --eff-looks {looks}"
    assert list(run_json(line)["stop_if_responses_at_most"]) == [looks]
    assert question in run(line).stderr
    assert question in notes(line)


def test_the_query_comes_even_if_such_a_look_leaves_no_design():
    result = run(f"design {RATE_OPTIONS} --eff-looks 2")
    assert result.exit_code == 1
    assert "Did you mean 2 looks, evenly spaced? Then give 1/3,2/3" in result.stderr


@pytest.mark.parametrize("looks", ["50%", "24", "12,24"])
def test_an_ordinary_look_is_not_queried(looks):
    assert run(f"design {RATE_OPTIONS} --eff-looks {looks}").stderr == ""


@pytest.mark.parametrize(
    "analysis",
    [
        "decide --study s.json --patients 27,55 --toxicities 10,9 --responses 9,24 --stopped 1",
        "decide --study s.json --toxicities 8,9 --responses 19,24 --eff-patients 50,53",
        "interim --study s.json --patients 27,30 --toxicities 10,9",
        "interim --study s.json --patients 9,9 --toxicities 1,2 --responses 0,3 --eff-patients 0,9",
        "interim --tox-acceptable 0.2 --tox-cutoff 0.8 --patients 9,9 --toxicities 1,4",
        "interim --study p.json --patients 9,9 --toxicities 1,6 --responses 4,4",
        f"decide --study p.json {OFF_PLAN}",
        f"decide --study p.json {OFF_PLAN} --stopped 2",
        f"decide --n 26 --m-t 7 --m-e 9 --pooling none {OFF_PLAN}",
    ],
)
def test_a_record_has_the_date_the_stopping_counts_and_a_command_that_needs_no_file(
    watched, analysis
):
    run_text(f"evaluate {SMALL} --recalibrate --save p.json")
    before = datetime.date.today()
    first = run_json(f"{analysis} --xlsx r.xlsx")
    rows = sheet_rows(load_workbook("r.xlsx")["The working"])
    facts = {row[0]: row[1] for row in rows if len(row) == 2}
    assert facts["Date"] in (str(before), str(datetime.date.today()))
    assert ([27, 10, 6] in rows) == ("s.json" in analysis)
    for study in ("s.json", "p.json"):
        Path(study).unlink()
    command = facts.get("On macOS and Linux") or facts["In any terminal"]
    again = run_json("", *shlex.split(command)[1:])
    assert again | {"notes": []} == first | {"notes": []}


def test_export_labels_the_planned_and_the_real_verdict(in_tmp):
    text = run_text(f"export a.xlsx {RATE_OPTIONS} --patients 49,49")
    assert "As planned: The type I error target and the power target are both met." in text
    assert "With 49 and 49 patients: The power target is not met: 0.788" in text
    result = run_json(f"export b.xlsx {RATE_OPTIONS} --patients 49,49")
    assert (result["meets_power"], result["what_if"]["meets_power"]) == (True, False)


def test_figures_off_plan_say_so():
    text = run_text(f"evaluate {SMALL} --patients 24,29 --sensitivity")
    assert "Other correlations, with 24 and 29 patients" in text
    result = run_json(f"evaluate {SMALL} --patients 24,29")
    assert (result["real_total_patients"], result["planned_total_patients"]) == (53, 52)


@pytest.mark.parametrize("command", ["design", "export a.xlsx"])
def test_the_database_option_reaches_every_lookup(in_tmp, monkeypatch, paper_database, command):
    monkeypatch.setenv("MERIT_DB", "missing.sqlite")
    line = f"{command} {RATE_OPTIONS} --tox-looks 1/2 --force"
    assert "missing.sqlite" in run(line).stderr
    assert run(line, "--database", paper_database).stderr == ""


def test_asking_for_recalibration_amends_no_study_that_is_not_saved(in_tmp):
    run_text(f"evaluate {SMALL} --save s.json")
    asked = "--study s.json --recalibrate --patients 24,29"
    result = run_json(f"evaluate {asked}")
    assert (result["recalibrated"], result["inputs"]["recalibrate"]) == (True, False)
    assert "only if the protocol provided" in " ".join(result["notes"])
    assert run_json(f"export a.xlsx {asked}")["what_if"]["recalibrated"]
    book = load_workbook("a.xlsx")
    assert not any("amended" in sheet_text(sheet) for sheet in book)
    assert not any("ecalibrat" in sheet_text(book[x]) for x in ("Summary", "Protocol text"))


def test_a_refused_amendment_leaves_no_workbook(in_tmp):
    counts = (EnteredCounts(patients=9, toxicities=1),) * 2
    save_study("s.json", Study(inputs=standard(), rule=Rule(46, 13, 14), counts=counts))
    result = run("export a.xlsx --study s.json --amend --doses 3 --save s.json")
    assert (result.exit_code, Path("a.xlsx").exists()) == (2, False)
    assert "counts for 2 doses" in result.stderr


def test_a_printed_command_says_what_it_leaves_out(in_tmp):
    run_text(f"evaluate {SMALL} --save s.json")
    run_text("evaluate --study s.json --recalibrate --amend --save s.json")
    run_text("export a.xlsx --study s.json")
    run_text(f"decide --study s.json {OFF_PLAN} --xlsx b.xlsx")
    record = sheet_text(load_workbook("b.xlsx")["The working"])
    assert "leaves out the study's amendments. It asks for recalibration" in record
    assert "leaves out the study's amendments" in sheet_text(load_workbook("a.xlsx")["About"])


def test_a_round_percentage_is_queried_wherever_it_is_past_half_way():
    assert "Then give 50%" in notes(f"design {RATE_OPTIONS} --eff-looks 50 --n 86")
    assert notes(f"design {RATE_OPTIONS} --eff-looks 50 --n 100") == ""
