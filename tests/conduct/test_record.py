"""The analyses that a study keeps: stops that carry forward, overrules and corrections."""

import datetime
import hashlib
import json
import subprocess
from dataclasses import replace
from functools import reduce
from itertools import product
from operator import getitem
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, ROOT, program, run, run_json, run_text, sheet_text
from openpyxl import load_workbook

from merit_db import Arm, InputError, Labels, decide, load_study, save_study
from merit_db.report.content.trial.analysis import Analysis
from merit_db.report.content.trial.history import history_blocks
from merit_db.report.content.trial.record_command import reproducing_arguments
from merit_db.report.render.json_forms import history_json
from merit_db.report.render.text import to_text

DESIGN = (
    f"evaluate {RATE_OPTIONS} --n 30 --m-t 9 --m-e 9 --tox-looks 10,20 --tox-stops 5,8 "
    "--eff-looks 10 --eff-stops 1"
)
LOOK, END = "interim --study s.json", "decide --study s.json"
FUTILE = "--patients 10,10 --toxicities 1,2 --responses 1,5"
TOXIC = "--patients 10,8 --toxicities 5,1 --responses 4,4"
GOOD = "--patients 30,30 --toxicities 7,7 --responses 14,15"
WHY = "--reason 'Late `responses`'"


@pytest.fixture(autouse=True)
def study(in_tmp):
    run_text(f"{DESIGN} --stop-higher-doses --save s.json")
    return Path("s.json")


def notes(result):
    return " ".join(result["notes"])


def refusal(line):
    before, result = Path("s.json").read_bytes(), run(line)
    assert (result.exit_code, result.stdout, Path("s.json").read_bytes()) == (2, "", before)
    return result.stderr


def test_a_stop_carries_forward_only_once_it_is_kept(study):
    before = study.read_bytes()
    assert run_json(f"{LOOK} {FUTILE}")["stop"] == [1]
    assert (study.read_bytes(), run_json(f"{END} {GOOD}")["admissible"]) == (before, [1, 2])
    assert run_json(f"{LOOK} {FUTILE} --keep")["kept"] == 1
    final = run_json(f"{END} {GOOD}")
    assert (final["admissible"], final["arms"][0]["stop_reason"]) == ([2], "futility")
    assert "had 10 patients when it stopped, and now has 30" in notes(final)
    assert "but analysis 1" in refusal(f"{END} {GOOD} --stopped 1:toxicity")


def test_a_kept_closure_holds_for_an_arm_that_fell_short_of_the_look():
    run_text(f"{LOOK} {TOXIC} --keep")
    assert run_json(f"{END} --patients 10,8 --toxicities 5,0 --responses 4,4")["admissible"] == []


def test_an_overruled_arm_may_be_admitted_and_the_final_output_says_what_that_costs():
    run_text(f"{LOOK} {FUTILE} --keep")
    later = "--patients 15,15 --toxicities 2,3 --responses 1,8"
    assert run_json(f"{LOOK} {later} --overrule 1 {WHY} --keep")["arms"][0]["stopped"] is False
    final = run_json(f"{END} {GOOD}")
    assert (final["admissible"], final["arms"][0]["overrule"]) == (
        [1, 2],
        {"reason": "Late `responses`"},
    )
    assert "\"Late 'responses'\". The stated error rates assume otherwise" in notes(final)


def test_an_overrule_lifts_the_refusal_to_admit_an_arm_that_must_have_stopped():
    counts = "--patients 21,30 --toxicities 9,3 --responses 14,15"
    assert "--overrule" in refusal(f"{END} {counts}")
    assert run_json(f"{END} {counts} --overrule 1 {WHY}")["admissible"] == [1, 2]


def test_an_overrule_covers_the_stop_that_was_kept_and_no_later_look():
    run_text(f"{LOOK} {TOXIC} --keep")
    line = f"{LOOK} --patients 20,20 --responses 9,9 --overrule 1,2 {WHY}"
    assert run_json(f"{line} --toxicities 7,2")["stop"] == []
    assert run_json(f"{line} --toxicities 8,2")["stop"] == [1, 2]


def test_a_closed_dose_is_let_go_on_by_an_overrule_of_its_own():
    run_text(f"{LOOK} {TOXIC} --keep")
    assert run_json(f"{END} {GOOD} --overrule 1 {WHY}")["admissible"] == [1]
    counts = "--patients 10,30 --toxicities 5,3 --responses 4,15"
    assert run_json(f"{END} {counts} --overrule 2 {WHY}")["admissible"] == [2]


def test_a_stop_that_is_overruled_at_its_own_look_closes_nothing():
    assert run_json(f"{LOOK} {TOXIC} --overrule 1 {WHY} --keep")["stop"] == []
    assert run_json(f"{END} {GOOD}")["admissible"] == [1, 2]


def test_a_correction_withdraws_a_stop_and_drops_nothing(study):
    run_text(f"{LOOK} {FUTILE} --keep")
    run_text(f"{LOOK} --patients 10,20 --toxicities 1,4 --responses 1,9 --keep")
    before = json.loads(study.read_bytes())["analyses"]
    run_text(f"{LOOK} --patients 10,10 --toxicities 1,2 --responses 4,5 --corrects 1 --keep")
    assert json.loads(study.read_bytes())["analyses"][:2] == before
    assert run_json(f"{END} {GOOD}")["admissible"] == [1, 2]
    assert "Give one of: 3, 2" in refusal(f"{LOOK} {FUTILE} --corrects 1")
    assert run_json("history --study s.json")["analyses"][0]["corrected_by"] == 3


def test_counts_that_fall_get_a_warning_also_past_a_look_at_safety_alone():
    run_text(f"{LOOK} --patients 10,10 --toxicities 3,2 --responses 5,5 --keep")
    run_text(f"{LOOK} --patients 20,20 --toxicities 4,2 --keep")
    said = notes(run_json(f"{END} --patients 30,19 --toxicities 3,2 --responses 4,9"))
    assert all(x in said for x in ("toxicities from 4 to 3", "responses from 5 to 4", "20 to 19"))
    assert "fallen" not in notes(run_json(f"{END} {GOOD}"))


def test_the_record_of_an_analysis_repeats_its_verdict_without_the_study(study):
    run_text(f"{LOOK} {TOXIC} --keep")
    arms = [
        Arm(patients=21, toxicities=9, responses=14),
        Arm(patients=30, toxicities=3, responses=15),
    ]
    kept = load_study(study)
    for overrule in ({}, {1: "a"}, {2: "b"}, {1: "a", 2: "b"}):
        result = kept.decide(arms, overrule=overrule)
        again = run_json("", *reproducing_arguments(Analysis(result, Labels(), kept)))
        assert again["admissible"] == list(result.admissible) == sorted(overrule)


def patients(name, count, header="USUBJID,dose,grade,response,SAFFL"):
    rows = [
        f"P-{k:03},{80 * (1 + k % 2)} mg,{2 * (k % 5 == 0)},{'PR' if k % 3 else 'PD'},{'NY'[k > 1]}"
        for k in range(count)
    ]
    Path(name).write_text("\n".join([header, *rows]))
    return f"--data {name}"


@pytest.mark.parametrize("column", ["USUBJID", "Code"])
def test_the_way_of_reading_is_reused_but_no_id_is_kept(study, column):
    header = f"{column},dose,grade,response,SAFFL"
    options = f"--tox-column grade --tox-grade 2 --where SAFFL=Y --where {column}!=P-007"
    run_text(f"{LOOK} {patients('look.csv', 23, header)} {options} --keep")
    assert "P-0" not in study.read_text()
    assert hashlib.sha256(Path("look.csv").read_bytes()).hexdigest() in study.read_text()
    final = f"{END} {patients('end.csv', 62, header)}"
    reused = run_json(final)
    assert [(x["patients"], x["toxicities"]) for x in reused["arms"]] == [(30, 6), (30, 6)]
    assert f'had a filter on the column "{column}"' in notes(reused)
    again = run_json(f"{final} --where {column}!=P-007 --where SAFFL=Y")
    assert [x["patients"] for x in again["arms"]] == [30, 29]
    assert '--tox-grade is "3", and was "2"' in notes(run_json(f"{final} --tox-grade 3"))
    Path("table.csv").write_text(
        "dose,patients,toxicities,responses\n80 mg,30,6,20\n160 mg,30,6,20"
    )
    assert "--read-afresh" in refusal(f"{END} --data table.csv")
    assert run_json(f"{END} --data table.csv --read-afresh")["admissible"] == [1, 2]


def test_a_further_file_is_asked_for_and_never_taken_from_before(study):
    Path("ae.csv").write_text("USUBJID,AETOXGR\nP-002,3\nP-003,4\nP-003,1")
    Path("sl.csv").write_text(
        "USUBJID,dose\n" + "\n".join(f"P-{k:03},{1 + k % 2} mg" for k in range(20))
    )
    run_text(f"{LOOK} --data sl.csv --tox-data ae.csv --tox-where USUBJID!=P-003 --keep")
    assert "P-0" not in study.read_text()
    assert "--tox-data is missing, but analysis 1" in refusal(f"{LOOK} --data sl.csv")


def test_the_history_in_each_medium():
    run_text(f"{LOOK} {FUTILE} --cutoff-date 2020-03-31 --keep")
    run_text("design --study s.json --response-weight 0.6 --amend --save s.json")
    run_text(f"{END} {GOOD} --overrule 1 --reason =1+1 --keep")
    history = run_json("history --study s.json --xlsx h.xlsx")
    look, final = history["analyses"]
    assert (look["date"], look["cutoff_date"]) == (datetime.date.today().isoformat(), "2020-03-31")
    assert (look["stop"], final["admissible"], final["ranking"]) == ([1], [1, 2], [2, 1])
    assert "weight was set after analysis 1" in notes(final)
    assert (history["design"]["n"], len(history["amendments"])) == (30, 1)
    for text in (
        run_text("history --study s.json"),
        sheet_text(load_workbook("h.xlsx")["History"]),
    ):
        assert all(
            x in text for x in ("Stop for futility", "2020-03-31", "=1+1", "before the amendment")
        )


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        (f"interim --phi-t1 0.2 --phi-e1 0.4 {FUTILE} --keep", "Name the file with --study"),
        (f"{LOOK} {FUTILE} --overrule 1", "--reason is missing"),
        (f"{LOOK} {FUTILE} {WHY}", "without --overrule"),
        (f"{LOOK} {FUTILE} --overrule 3 {WHY}", "not the number of a dose"),
        (f"{LOOK} {FUTILE} --overrule 2 {WHY} --keep", "no stop to overrule"),
        (f"{LOOK} {FUTILE} --overrule 1 {WHY} --stopped 1", "Leave out one"),
        (f"{LOOK} {FUTILE} --cutoff-date 03/04/2026 --keep", "year-month-day"),
        (f"{LOOK} {FUTILE} --cutoff-date 2999-01-01 --keep", "in the future"),
        (f"{LOOK} {FUTILE} --corrects 1 --keep", "keeps none yet"),
        ("history", "--study is missing"),
    ],
)
def test_bad_input_is_named_and_nothing_is_kept(line, phrase):
    assert phrase in refusal(line)


def test_a_study_with_analyses_is_not_replaced_even_by_force_or_when_damaged(study):
    run_text(f"{LOOK} {FUTILE} --keep")
    kept = load_study(study)
    with pytest.raises(InputError, match="never replaced"):
        save_study(study, replace(kept, analyses=()), overwrite=True)
    assert "analyses of 2 doses" in refusal(
        "evaluate --study s.json --doses 3 --amend --save s.json"
    )
    for content in (study.read_bytes(), study.read_bytes()[:-20]):
        study.write_bytes(content)
        assert "never replaced" in refusal(f"export a.xlsx {RATE_OPTIONS} --save s.json --force")
    assert not Path("a.xlsx").exists()


def test_a_study_may_be_saved_again_and_again_but_not_over_another_programs_change(study):
    opened = load_study(study)
    for title in "AB":
        save_study(study, replace(opened, labels=Labels(title=title)), overwrite=True)
    run_text("design --study s.json --tox-name DLT --save s.json --force")
    with pytest.raises(InputError, match="changed by another program"):
        save_study(study, opened, overwrite=True)


def test_of_programs_that_keep_at_once_none_loses_anothers_analysis(study):
    command = program(*f"{LOOK} {FUTILE} --keep".split())
    started = [
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        for _ in range(3)
    ]
    assert [x.wait() for x in started].count(0) == len(load_study(study).analyses) > 0


def test_only_a_result_of_the_study_as_it_stands_can_be_kept(study):
    opened, arms = load_study(study), [Arm(patients=30, toxicities=2, responses=15)] * 2
    result = opened.decide(arms)
    for holder, stale in ((opened, decide(opened.rule, arms)), (opened.keeping(result), result)):
        with pytest.raises(InputError, match="not from this study"):
            holder.keeping(stale)


def test_a_look_at_safety_alone_does_not_erase_how_responses_are_read():
    rows = [f"P-{k:03},{1 + k % 2} mg" for k in range(20)]
    Path("sl.csv").write_text("\n".join(["USUBJID,dose,dlt", *(f"{x},no" for x in rows)]))
    responses = (f"P-{k:03},{'CR' if k < 6 else 'PR'}" for k in range(20))
    Path("rs.csv").write_text("\n".join(["USUBJID,response", *responses]))
    run_text(f"{LOOK} --data sl.csv --eff-data rs.csv --eff-values CR --keep")
    assert "not read as in" not in notes(run_json(f"{LOOK} --data sl.csv --keep"))
    assert run_json(f"{END} --data sl.csv --eff-data rs.csv")["arms"][0]["responses"] == 3


def test_the_size_of_an_arm_whose_stop_is_kept_is_never_taken_to_be_n():
    run_text(f"{LOOK} {FUTILE} --keep")
    assert "--patients is missing" in refusal(f"{END} --toxicities 1,9 --responses 1,15")


@pytest.mark.parametrize(
    ("corrected", "admissible", "is_overruled"),
    [
        ("5,2 --responses 4,5", [], False),
        ("1,3 --responses 1,5", [1, 2], True),
        ("1,2 --responses 4,5", [1, 2], False),
    ],
)
def test_an_overrule_outlasts_a_correction_only_with_its_own_stop(
    corrected, admissible, is_overruled
):
    run_text(f"{LOOK} {FUTILE} --keep")
    run_text(f"{LOOK} --patients 20,20 --toxicities 5,4 --responses 8,9 --overrule 1 {WHY} --keep")
    said = run_text(f"{LOOK} --patients 10,10 --toxicities {corrected} --corrects 1 --keep")
    assert "so its verdicts may no longer hold" in said
    assert "It rests on analysis 1" in run_text("history --study s.json")
    final = run_json(f"{END} {GOOD}")
    assert (final["admissible"], bool(final["arms"][0]["overrule"])) == (admissible, is_overruled)


def test_there_is_nothing_to_overrule_if_every_look_was_kept_without_a_stop():
    for patients in (10, 20):
        run_text(f"{LOOK} --patients {patients},{patients} --toxicities 2,2 --responses 5,5 --keep")
    assert "no stop to overrule" in refusal(f"{END} {GOOD} --overrule 1 {WHY}")


def test_a_stop_under_the_design_before_an_amendment_was_by_its_rule(study):
    """Release 1.1 let an amendment change a look that had taken place."""
    run_text("evaluate --study s.json --eff-stops 0 --amend --save amended.json")
    run_text(f"{LOOK} {FUTILE} --keep")
    old = replace(load_study("amended.json"), analyses=load_study(study).analyses)
    save_study("old.json", old)
    counts = "--patients 10,30 --toxicities 1,7 --responses 1,15"
    assert "without meeting" not in run_text(f"decide --study old.json {counts}")


@pytest.mark.parametrize(
    "options",
    [
        "--id-column record_id --where ENRL!=H9003",
        "--where prior!=P-001",
        "--tox-column record_id --tox-values P-001,P-002",
    ],
)
def test_no_id_is_kept_under_another_header_or_option(study, options):
    rows = [
        f"P-{k:03},H{9000 + k},{'P-001' * (k == 4)},{1 + k % 2} mg,no,PR"
        for k in range(20)
        for _ in range(3 if "--id-column" in options else 1)
    ]
    Path("a.csv").write_text("\n".join(["record_id,ENRL,prior,dose,dlt,response", *rows]))
    run_text(f"{LOOK} --data a.csv {options} --keep")
    assert not any(x in study.read_text() for x in ("H900", "P-0"))
    assert load_study(study).analyses[0].reading.id_filters


def test_a_workbook_never_replaces_the_study_that_is_being_read():
    run_text(f"{DESIGN} --save s.xlsx")
    assert "is the --study file" in refusal("history --study s.xlsx --xlsx s.xlsx --force")


def places_in(content, path=()):
    items = content.items() if isinstance(content, dict) else enumerate(content)
    for key, value in items:
        yield (*path, key)
        if isinstance(value, dict | list):
            yield from places_in(value, (*path, key))


@pytest.mark.parametrize("version", ["3", "5_dated"])
def test_no_damage_to_a_kept_analysis_gives_a_traceback(study, version):
    sample = (ROOT / f"tests/reference/study_format_{version}.json").read_text(encoding="utf-8")
    refused = 0
    for (*path, key), wrong in product(
        places_in(json.loads(sample)["analyses"]), (None, 7, "x", [])
    ):
        content = json.loads(sample)
        reduce(getitem, path, content["analyses"])[key] = wrong
        study.write_text(json.dumps(content))
        try:
            opened = load_study(study)
        except InputError:
            refused += 1
        else:
            assert all((to_text(history_blocks(opened)), json.dumps(history_json(opened))))
    assert refused > 500


@pytest.mark.parametrize("version", [3, 4, 5, "5_dated"])
def test_a_whole_number_that_is_written_as_a_decimal_is_the_same_number(study, version):
    sample = ROOT / f"tests/reference/study_format_{version}.json"
    decimals = json.loads(sample.read_bytes(), parse_int=float)
    study.write_text(json.dumps(decimals))
    for name, path in (("a.json", sample), ("b.json", study)):
        save_study(name, load_study(path))
    assert Path("a.json").read_bytes() == Path("b.json").read_bytes()
