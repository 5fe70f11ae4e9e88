"""The calendar on the command line, in a study and in the exports."""

import csv

import pytest
from docx import Document
from helpers import RATE_OPTIONS, run, run_details, run_json, run_text, sheet_text
from openpyxl import load_workbook

from merit_db import load_study

PACE = "--accrual 6 --tox-follow-up 6 --eff-follow-up 18"
LOOK = "--tox-looks 25 --tox-stops 11 --eff-looks 25 --eff-stops 4"
GIVEN = f"{RATE_OPTIONS} --n 46 --m-t 13 --m-e 14 {LOOK}"
WIDE = "--phi-t0 0.5 --phi-t1 0.15 --phi-e0 0.15 --phi-e1 0.5"
WEEK = 7 / 30.4375


def test_without_looks_the_database_answers_with_the_months():
    found = run_json(f"design {RATE_OPTIONS} {PACE} --dropout 10%")
    assert (found["source"], found["n"], found["calendar"]["looks"]) == ("database", 46, [])
    assert found["calendar"]["months_to_enrol"] == pytest.approx(104 / 6)
    assert found["calendar"]["months_to_final"] == pytest.approx(104 / 6 + 18 * WEEK)
    assert "calendar" not in run_json(f"design {RATE_OPTIONS}")


def test_each_look_has_its_month_and_the_patients_by_then():
    looks = run_json(f"evaluate {GIVEN} {PACE}")["calendar"]["looks"]
    assert [(x["endpoint"], x["patients_by_then"]) for x in looks] == [
        ("toxicity", 29),
        ("futility", 37),
    ]
    assert [x["months"] for x in looks] == pytest.approx([50 / 6 + 6 * WEEK, 50 / 6 + 18 * WEEK])


@pytest.mark.parametrize("pause", ["", "--pause-at-looks"])
def test_the_three_plans_stand_side_by_side(pause):
    text = run_text(f"evaluate {GIVEN} {PACE} {pause}")
    assert "No look 92 15.3 19.5 46.0" in text
    assert "accrual running 92 15.3 19.5 42.1" in text
    assert "with a pause 92 19.5 23.6 37.1" in text
    assert f"> This look, {'with' if pause else 'accrual'}" in text


def test_without_an_accrual_what_a_look_spares_is_said_to_need_a_pause():
    assert "37.1 patients, if accrual pauses" in run_text(f"design {RATE_OPTIONS} --n 46 {LOOK}")
    assert "Expected patients if accrual pauses" in " ".join(
        run_details(f"evaluate {GIVEN} --scenario 0.2/0.4,0.4/0.4").split()
    )
    assert "if accrual pauses" in run_text(f"table {RATE_OPTIONS} --n 46 {LOOK}")


def test_a_look_that_spares_few_draws_a_caution_if_the_lags_are_to_blame():
    fast = "--accrual 10 --tox-follow-up 9 --eff-follow-up 18"
    (note,) = run_json(f"evaluate {GIVEN} {fast}")["notes"]
    assert "a futile dose under 2 of its 46 patients" in note
    assert "a futile one 45.9. With --pause-at-looks, a bad dose would get 37.1." in note
    assert run_json(f"evaluate {GIVEN} {PACE}")["notes"] == []
    safety = f"{RATE_OPTIONS} --n 46 --m-t 13 --m-e 14 --tox-looks 25 --tox-stops 11"
    assert run_json(f"evaluate {safety} {fast}")["notes"] == []


def test_tuning_that_spares_few_shows_what_a_pause_or_earlier_endpoints_would_buy():
    def on_bad_dose(options):
        found = run_json(f"design {WIDE} --tune-looks --accrual 6 {options}")
        return f"{found['patients_on_bad_dose']:.1f}", found["notes"]

    own, (note,) = on_bad_dose("--tox-follow-up 8 --eff-follow-up 12")
    paused, _ = on_bad_dose("--tox-follow-up 8 --eff-follow-up 12 --pause-at-looks")
    sooner, _ = on_bad_dose("--tox-follow-up 4 --eff-follow-up 6")
    assert own in note
    assert f"--pause-at-looks, a bad dose would get {paused} patients" in note
    assert f"(4 and 6 weeks), {sooner}." in note


def test_tuning_offers_no_look_that_is_read_only_when_the_arms_are_full(in_tmp):
    line = f"design {WIDE} --accrual 60 --tox-follow-up 9 --eff-follow-up 18"
    found = run_json(f"{line} --tune-looks --stop-higher-doses --save s.json")
    assert (found["n"], found["inputs"]["tox_looks"]) == (run_json(line)["n"], [])
    (note,) = found["notes"]
    assert note.startswith("No look was chosen")
    assert "--pause-at-looks, a bad dose would get" in note
    slower = run_json("design --study s.json --accrual 1 --amend --save s.json")["inputs"]
    assert slower["tox_looks"]
    assert slower["stop_higher_doses"]


def test_arms_off_plan_are_not_given_the_plans_calendar():
    assert "enrolment takes" not in run_text(f"evaluate {GIVEN} {PACE} --patients 30,50")


def test_a_study_keeps_the_pace_and_a_change_of_it_is_a_new_question(in_tmp):
    first = run_json(f"design {WIDE} --tune-looks {PACE} --accrual 6 --save s.json")
    assert load_study("s.json").design().calendar.months_to_final == pytest.approx(
        first["calendar"]["months_to_final"]
    )
    amended = run_json("design --study s.json --eff-follow-up 2 --amend --save s.json")
    afresh = run_json(f"design {WIDE} --tune-looks --accrual 6 --tox-follow-up 6 --eff-follow-up 2")
    assert amended["inputs"] == afresh["inputs"] != first["inputs"] | {"eff_follow_up": 2}


@pytest.mark.parametrize(
    ("pause", "sentence"), [("", "will not pause"), ("--pause-at-looks", "will pause at each look")]
)
def test_the_protocol_states_the_pace_in_place_of_its_placeholder(pause, sentence, in_tmp):
    rule = f"{WIDE} --n 14 --m-t 4 --m-e 4 --tox-looks 7 --eff-looks 7"
    run_text(f"export a.xlsx {rule} {PACE} {pause}")
    book = load_workbook("a.xlsx")
    text = sheet_text(book["Protocol text"])
    assert "6 patients a month, and a follow-up of 6 weeks for toxicity and 18 for response" in text
    assert sentence in text
    assert "State whether accrual" not in text
    assert "Futility look at 7 " in text
    assert "with a pause" in sheet_text(book["Interim"])
    assert f"--accrual 6 {pause}".strip() in sheet_text(book["About"])


def test_the_documents_schema_has_the_timeline(in_tmp):
    run_text(f"export a.docx {WIDE} {PACE}")
    assert "End of enrolment: " in Document("a.docx").element.xml


def test_a_table_has_the_months():
    line = f"table {RATE_OPTIONS} {PACE} --accrual 12"
    assert [x in run_text(line) for x in ("19.5", "11.8")] == [True, True]
    row = next(csv.DictReader(run(f"{line} --csv").stdout.splitlines()))
    assert float(row["months_to_enrol"]) == pytest.approx(92 / 6)


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        ("--accrual 0 --tox-follow-up 6 --eff-follow-up 18", ["--accrual is 0", "a month"]),
        ("--accrual nan --tox-follow-up 6 --eff-follow-up 18", ["--accrual"]),
        (f"{PACE} --pause-at-looks", ["--pause-at-looks", "no look", "--tune-looks"]),
        ("--accrual 6 --tox-follow-up 6", ["--eff-follow-up is missing", "response"]),
        ("--accrual 6 --eff-follow-up 6", ["--tox-follow-up is missing", "toxicity"]),
        ("--accrual 6 --tox-follow-up 105 --eff-follow-up 6", ["--tox-follow-up is 105", "104"]),
    ],
)
def test_bad_input_is_named(options, phrases):
    result = run(f"design {RATE_OPTIONS} {options}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(phrase in " ".join(result.stderr.split()) for phrase in phrases), result.stderr


def test_over_ten_years_of_accrual_draws_a_caution():
    line = f"design {RATE_OPTIONS} --tox-follow-up 6 --eff-follow-up 18 --accrual"
    assert "10.2 years" in run_json(line, 0.75)["notes"][0]
    assert run_json(line, 0.8)["notes"] == []
