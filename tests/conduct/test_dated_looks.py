"""Looks while accrual runs on, from files with dates."""

import datetime
import json
import shlex
from pathlib import Path

import docx
import pytest
from helpers import RATE_OPTIONS, run, run_json, run_text

from merit_db import DataOptions, InputError, load_study, read_trial_data

DESIGN = (
    f"{RATE_OPTIONS} --n 12 --m-t 5 --m-e 2 --tox-looks 6 --tox-stops 3 --eff-looks 6 "
    "--eff-stops 0 --tox-follow-up 4 --eff-follow-up 8"
)
FIRST_DAY = datetime.date(2025, 1, 6)


def week(number):
    return FIRST_DAY + datetime.timedelta(weeks=number)


def write_trial(toxic=(), responding=range(12), vague=None):
    """Patient k of each arm starts in week k. Only the lower dose has these outcomes."""
    rows = ["USUBJID,Dose,TRTSDT,DLT,ASTDT,BOR,ADT"]
    for dose, tox, eff in ((80, toxic, responding), (240, (), range(12))):
        for k in range(12):
            start = str(week(k))[: 7 if (dose, k) == (80, vague) else 10]
            outcomes = "NY"[k in tox], week(k), ("SD", "PR")[k in eff], week(k + 6)
            rows.append(",".join(map(str, (f"S-{dose}-{k}", f"{dose} mg", start, *outcomes))))
    Path("t.csv").write_text("\n".join(rows))


def at(weeks, command="interim"):
    return f"{command} --study s.json --data t.csv --cutoff-date {week(weeks)}"


@pytest.fixture(autouse=True)
def study(in_tmp):
    run_text(f"evaluate {DESIGN} --save s.json")


def notes(line):
    return " ".join(run_json(line)["notes"])


@pytest.mark.parametrize(("toxic", "stop"), [((0, 1, 5), [1]), ((0, 1, 6, 7, 8), [])])
def test_a_look_is_judged_on_its_first_patients_however_far_the_arm_has_run(toxic, stop):
    write_trial(toxic)
    result = run_json(at(13))
    assert (result["stop"], result["cannot_tell"], result["arms"][0]["patients"]) == (stop, [], 10)


def test_a_certain_crossing_stops_the_arm_at_once_and_can_be_overruled():
    write_trial((0, 3, 4))
    result = run_json(f"{at(5)} --keep")
    low = result["arms"][0]
    assert (result["stop"], low["toxicities"], low["toxicities_so_far"]) == ([1], 1, 3)
    assert "is certain to meet the toxicity stopping rule" in " ".join(result["notes"])
    assert "now has" not in notes(at(5))
    assert run_json(f"{at(6)} --overrule 1 --reason Unrelated --keep")["stop"] == []
    assert run_json(at(13))["stop"] == []


def test_a_toxicity_after_the_first_patients_makes_nothing_certain():
    write_trial((0, 4, 6))
    assert run_json(at(7))["stop"] == []


def test_patients_who_have_not_been_scanned_do_not_stop_a_good_drug():
    write_trial(responding=(4, 5))
    result = run_json(at(9))
    assert (result["stop"], result["arms"][0]["eff_looks_due"]) == ([], {"6": str(week(13))})
    assert f"due {week(13)}" in run_text(at(9))
    write_trial(responding=(6, 7))
    assert run_json(at(17))["stop"] == [1]


def test_a_kept_look_stands():
    write_trial((0, 1))
    run_text(f"{at(10)} --keep")
    write_trial((0, 1, 2))
    result = run_json(at(13))
    assert result["stop"] == []
    assert "dose 1 would have stopped at the toxicity look" in " ".join(result["notes"])
    assert run_json(at(30, "decide"))["admissible"] == [1, 2]
    assert run_json("interim --study s.json --data t.csv --corrects 1")["stop"] == [1]


def test_a_kept_look_settles_counts_that_are_typed_later():
    write_trial((0, 1, 6, 7))
    run_text(f"{at(13)} --keep")
    typed = "interim --study s.json --patients 11,11 --toxicities 4,0"
    assert run_json(typed)["cannot_tell"] == []
    kept = json.loads(Path("s.json").read_text())["analyses"][0]["doses"][0]["timing"]
    assert kept["toxicity"]["events"] == {"6": 2}


def test_the_decision_says_what_a_look_would_have_done_and_that_it_is_early():
    write_trial((0, 1, 5))
    result = run_json(at(30, "decide"))
    assert result["admissible"] == [1, 2]
    assert "its first 6 have 3 toxicities" in result["notes"][0]
    assert "do not show" not in " ".join(result["notes"])
    early = f"not counted: 6 patients for response. All can be judged from {week(19)}"
    assert early in notes(at(16, "decide"))


def test_a_vague_start_is_asked_about_only_if_it_changes_a_look():
    write_trial((0, 1), vague=6)
    assert run_json(at(30))["stop"] == []
    write_trial((0, 1, 6), vague=6)
    assert "decides who is in a look" in run(at(30)).stderr


def test_without_dates_the_verdict_is_also_given_without_the_unscanned():
    rows = [
        f"{dose} mg,N,{code}" for dose in (80, 240) for code in ["SD", "SD", "SD", "NE", "pending"]
    ]
    Path("p.csv").write_text("\n".join(["Dose,DLT,BOR", *rows, "80 mg,N,PD", "240 mg,N,PR"]))
    result = run_json("interim --study s.json --data p.csv --cutoff-date 2025-01-01")
    text = " ".join(result["notes"])
    assert result["stop"] == [1]
    assert "2 at dose 1 and 2 at dose 2" in text
    assert "Without them, dose 1 would continue" in text
    assert "is only a label" in text


@pytest.mark.parametrize("command", ["design", "interim --data t.csv"])
def test_definitions_are_saved_without_an_analysis_and_then_apply(command):
    write_trial((0, 1, 5))
    run_text(f"{command} --study s.json --tox-event 'DLT=Y and ASTDT>2025-01-06' --save s.json")
    assert load_study("s.json").analyses == ()
    assert run_json(f"{at(13)} --docx r.docx")["arms"][0]["toxicities"] == 2
    run_text("export p.docx --study s.json")
    for name in ("r.docx", "p.docx"):
        text = " ".join(x.text for x in docx.Document(name).paragraphs)
        assert "Toxicity: DLT is Y and ASTDT is after 2025-01-06." in text
    assert "for toxicity after 4 weeks and for response after 8 weeks" in text
    run_text(f"{at(13)} --tox-column DLT --keep")
    assert "not read as in the study's definitions" in notes(at(14))


def test_the_command_in_a_record_repeats_the_look():
    write_trial((0, 1, 5))
    first = run_json(f"{at(13)} --where 'Dose!=' --docx r.docx")
    command = next(x.text for x in docx.Document("r.docx").paragraphs if "merit-lookup" in x.text)
    assert run_json("", *shlex.split(command)[1:])["arms"] == first["arms"]


def test_the_study_and_the_reading_must_agree():
    write_trial()
    assert "the study has 4" in run(f"{at(13)} --tox-follow-up 5").stderr
    study = load_study("s.json")
    arms = read_trial_data("t.csv", DataOptions(cutoff_date=week(30)), interim=True).arms
    assert "the files were not read with that" in " ".join(study.interim(arms).notes)
    with pytest.raises(InputError, match="were cut off at"):
        study.interim(arms, cutoff_date=week(31))


def test_a_look_that_is_passed_is_no_unplanned_look_until_it_is_kept():
    run_text(f"evaluate {DESIGN.replace('--tox-stops 3', '')} --save s.json --force")
    write_trial((0, 6, 7, 8, 9))
    result = run_json(f"{at(13)} --keep")
    assert result["stop"] == []
    assert "the safety committee should see it" in " ".join(result["notes"])
    assert run_json(at(14))["stop"] == [1]


def test_a_record_gives_no_command_that_would_contradict_it():
    write_trial((0, 1))
    run_text(f"{at(10)} --keep")
    for toxic, has_command in (((0, 1), True), ((0, 1, 2), False)):
        write_trial(toxic)
        assert run_json(f"{at(11)} --docx r.docx --force")["stop"] == []
        text = " ".join(x.text for x in docx.Document("r.docx").paragraphs)
        assert ("The command that reproduces" in text) is has_command
        assert ("without the study file" in text) is not has_command
