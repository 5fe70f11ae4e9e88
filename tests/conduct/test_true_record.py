"""What a study keeps stays true: through amendments, corrections and later readings."""

import datetime
import json
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, ROOT, run, run_json, run_text, sheet_text
from openpyxl import load_workbook

from merit_db import DataOptions, InputError, find_design, load_study, read_trial_data, save_study
from merit_db.conduct.study import EnteredCounts

LOOK, END, AMEND = "interim --study s.json", "decide --study s.json", "--amend --save s.json"
STOPS = "stop_if_toxicities_at_least", "stop_if_responses_at_most"


@pytest.fixture(autouse=True)
def _in_a_folder(in_tmp):
    return in_tmp


def after_a_look(options, patients):
    design = run_json(f"design {RATE_OPTIONS} {options} --save s.json")
    run_text(f"{LOOK} --patients {patients},{patients} --toxicities 2,3 --responses 9,10 --keep")
    return [design[key] for key in STOPS]


def refusal(line):
    before, result = Path("s.json").read_bytes(), run(line)
    assert (result.exit_code, Path("s.json").read_bytes()) == (2, before)
    return result.stderr


def test_an_amendment_keeps_the_tuned_look_that_took_place():
    before = after_a_look("--tune-looks", 25)
    amended = run_json(f"design --study s.json --power 70% {AMEND} --reason 'Slow accrual'")
    assert [amended[key] for key in STOPS] == before == [{"25": 11}, {"25": 4}]
    looks = "--tox-looks 25 --tox-stops 11 --eff-looks 25 --eff-stops 4"
    assert amended["n"] == run_json(f"design {RATE_OPTIONS} --power 70% {looks}")["n"] < 46
    said = run_text(f"{END} --toxicities 3,4 --responses 20,20")
    assert 'The reason is "Slow accrual". That was after analysis 1.' in said
    assert "do not allow for a change that was made after seeing data" in said


@pytest.mark.parametrize(
    "change",
    ["design --power 70%", "design --power 85%", "design --phi-t1 0.15", "evaluate --n 70"],
)
def test_a_share_of_the_arm_stays_where_it_fell_and_later_looks_move(change):
    before = after_a_look("--tox-looks 1/3,2/3 --eff-looks 1/3,2/3", 22)
    amended = run_json(f"{change} --study s.json {AMEND}")
    for old, key in zip(before, STOPS, strict=True):
        (first, _), (first_now, second_now) = old.items(), amended[key].items()
        assert (first_now, int(second_now[0]) > 22) == (first, True)
    assert load_study("s.json").inputs.tox_looks[0] == int(first[0])


@pytest.mark.parametrize(
    "change",
    ["--tox-looks 27", "--tox-stops 12", "--tox-looks 20,25 --tox-stops 9,11", "--max-n 53"],
)
def test_an_amendment_that_contradicts_a_past_look_is_refused(change):
    after_a_look("--tune-looks", 25)
    assert "has taken place stays" in refusal(f"design --study s.json {change} {AMEND}")


def test_a_later_look_may_be_added_but_none_in_the_past():
    run_text(f"design {RATE_OPTIONS} --save s.json")
    run_text(f"{LOOK} --patients 20,20 --toxicities 2,3 --keep")
    assert "after patient 20" in refusal(f"design --study s.json --tox-looks 15 {AMEND}")
    assert list(run_json(f"design --study s.json --tox-looks 30 {AMEND}")[STOPS[0]]) == ["30"]


def test_python_refuses_to_move_a_past_look_too():
    after_a_look("--tox-looks 1/2", 30)
    study = load_study("s.json")
    with pytest.raises(InputError, match="has taken place stays"):
        study.amended(find_design(replace(study.inputs, power=0.6)))


def test_a_correction_keeps_the_cut_off_date_and_its_reason():
    run_text(f"design {RATE_OPTIONS} --save s.json")
    counts = "--patients 20,20 --toxicities 2,3"
    run_text(f"{LOOK} {counts} --cutoff-date 2020-03-31 --keep")
    run_text(f"{LOOK} {counts} --corrects 1 --reason 'A typing slip' --keep")
    run_text(f"{LOOK} {counts} --corrects 2 --cutoff-date 2020-04-01 --keep")
    kept = run_json("history --study s.json")["analyses"]
    assert [(x["cutoff_date"], x["reason"]) for x in kept[1:]] == [
        ("2020-03-31", "A typing slip"),
        ("2020-04-01", ""),
    ]
    assert "without --amend" in refusal("design --study s.json --reason Why")


def patients(per_arm, first=15):
    rows = [
        f"P-{k:03},{80 * (1 + k % 2)} mg,{'Y' if k % 7 == 0 else 'N'},PR,{'NY'[k < 2 * first]}"
        for k in range(2 * per_arm)
    ]
    Path("a.csv").write_text("\n".join(["USUBJID,dose,dlt,response,IA1FL", *rows]))
    return "--data a.csv"


@pytest.mark.parametrize("test", ["--where IA1FL=Y", "--eff-where IA1FL=Y --eff-blank exclude"])
def test_an_inherited_test_is_named_and_may_not_halve_the_final_analysis(test):
    run_text(f"design {RATE_OPTIONS} --tox-looks 15 --n 30 --save s.json")
    run_text(f"{LOOK} {patients(18)} {test} --keep")
    assert "6 patients" in run_json(f"{LOOK} {patients(18)}")["reading"]["cautions"][0]
    said = refusal(f"{END} {patients(30)}")
    assert '"IA1FL=Y" from analysis 1' in said
    assert "15 patients, short of its plan, where it would have 30" in said
    assert run_json(f"{END} --data a.csv {test}")["arms"][0]["eff_patients"] == 15
    assert run_json(f"{END} --data a.csv --read-afresh")["arms"][0]["eff_patients"] == 30
    assert run(f"{END} --data a.csv --stopped 1,2").exit_code == 0
    assert "28 patients" in run_json(f"{END} {patients(29)}")["reading"]["cautions"][0]


def test_a_dose_that_is_labelled_like_a_control_gets_a_caution_everywhere():
    labels, caution = "--dose-label 'Standard of care' --dose-label '80 mg'", "looks like a control"
    designed = run(f"export a.xlsx {RATE_OPTIONS} {labels} --save s.json")
    assert caution in designed.stderr
    assert caution in sheet_text(load_workbook("a.xlsx")["Summary"])
    counts = "--patients 46,46 --toxicities 20,5 --responses 20,20"
    for line in ("design --study s.json", f"{END} {counts}", f"{LOOK} {counts}"):
        assert any(caution in note for note in run_json(line)["notes"][:2])


def test_a_file_of_format_5_opens_whole():
    """Never regenerate this file once it is released: it stands for those that users hold."""
    sample = ROOT / "tests/reference/study_format_5.json"
    study = load_study(sample)
    assert [dose.verdict for dose in study.analyses[0].doses] == ["continue", "cannot tell"]
    assert not study.analyses[0].doses[1].arm.overrule.breaks_a_rule
    assert (study.amendments[0].reason, study.amendments[0].analyses) == ("Slow accrual", 3)
    assert (study.analyses[2].reason, study.analyses[2].cutoff_date) == (
        "A typing slip",
        datetime.date(2026, 3, 31),
    )
    save_study("s.json", study)
    assert load_study("s.json") == study
    run_text(f"{LOOK} --keep")
    assert load_study("s.json").analyses[-1].reading == study.counts_source is not None


def test_a_file_with_dates_and_definitions_opens_whole():
    """Never regenerate this file once it is released."""
    sample = ROOT / "tests/reference/study_format_5_dated.json"
    study = load_study(sample)
    look, final = study.analyses
    assert "AEREL is RELATED" in study.definitions.words.toxicity
    assert [column.column for column in study.definitions.seen] == ["TUMOUR"]
    assert (look.reading.totals, look.arms[0].timing.response.pending) == ("checked", 12)
    assert final.boundaries == study.rule.boundaries
    save_study("s.json", study)
    before, after = (
        json.loads(x.read_text()) | {"written_by": ""} for x in (sample, Path("s.json"))
    )
    assert after | {"inputs": {name: after["inputs"][name] for name in before["inputs"]}} == before


def test_an_amendment_closes_no_dose_in_the_past_and_names_an_arm_that_is_past_its_size():
    run_text(f"design {RATE_OPTIONS} --tox-looks 25 --tox-stops 11 --save s.json")
    run_text(f"{LOOK} --patients 25,40 --toxicities 11,4 --keep")
    assert "would close a dose" in refusal(f"design --study s.json --stop-higher-doses {AMEND}")
    assert "cannot move" in refusal(f"design --study s.json --n 24 {AMEND}")
    assert "already had 40 patients" in run_text(f"design --study s.json --power 50% {AMEND}")


def test_saved_counts_do_not_lose_sight_of_the_cautions_about_their_files():
    rows = (f"P{k},{80 + k % 2 * 80} mg,N,PR,{'YN'[k == 3]}" for k in range(8))
    Path("t.csv").write_text("\n".join(["ID,Dose,DLT,BOR,Infused", *rows]))
    run_text(f"design {RATE_OPTIONS} --save s.json")
    study = load_study("s.json")
    for options, is_cautioned in ((None, True), (DataOptions(ignore_other_columns=True), False)):
        data = read_trial_data("t.csv", options)
        counts = tuple(EnteredCounts(patients=4, toxicities=0, responses=4) for _ in data.arms)
        save_study(
            "s.json", replace(study, counts=counts, counts_source=data.reading), overwrite=True
        )
        assert ("read with 1 caution" in " ".join(run_text(LOOK).split())) is is_cautioned
