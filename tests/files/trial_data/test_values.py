"""Codes with labels, other languages, and values that the user names."""

import dataclasses
import pickle

import pytest
from files.trial_data.reading_helpers import patients, read, refusal

import merit_db


@pytest.mark.parametrize(
    ("header", "event", "other"),
    [
        ("DLT", "1 - Yes", "2 - No"),
        ("DLT", "0=Yes", "1=No"),
        ("DLT", "Yes (1)", "No (0)"),
        ("DLT", "Checked", "Unchecked"),
        ("DLT", "Oui", "Non"),
        ("DLT", "Sí", "No"),
        ("DLT", "SÌ", "NO"),
        ("DLT", "WAHR", "FALSCH"),
        ("Toxicity", "Grade 4 - Life-threatening", "Grade 2 - Moderate"),
        ("Toxicity", "3, Severe", "0, None"),
        ("Toxicity", "Severe (Grade 3)", "Grade 1"),
    ],
)
def test_toxicities(tmp_path, header, event, other):
    path = patients(tmp_path, f"{header};BOR", f"{event}|{other}|{other}", "PR")
    assert [arm.toxicities for arm in read(path).arms] == [2, 2]


@pytest.mark.parametrize(
    ("event", "other"),
    [
        ("Responder", "Non-responder"),
        ("CR - Complete Response", "Not Evaluable (NE)"),
        ("2 - Partial response", "1 - Progressive disease"),
        ("PARTIAL RESPONSE", "NON-CR/NON-PD"),
    ],
)
def test_responses(tmp_path, event, other):
    path = patients(tmp_path, "DLT;BOR", "N", f"{event}|{other}|{other}")
    assert [arm.responses for arm in read(path).arms] == [2, 2]


@pytest.mark.parametrize(
    ("tox", "response"),
    [("2 - Severe", "PR"), ("Grade 1-3", "PR"), ("N", "PR (unconfirmed)"), ("N", "PR (SD)")],
)
def test_a_label_must_agree_with_its_code(tmp_path, tox, response):
    assert "not a known" in refusal(patients(tmp_path, "DLT;BOR", tox, response))


@pytest.mark.parametrize(
    ("cells", "named", "events", "caution"),
    [
        ("SEVERE|Mild|Moderate", "severe,fatal", 2, ""),
        ("Grade 3|G4|Grade 1", "3,4,5", 4, ""),
        ("1 - No|2 - Yes|1 - No", "2", 2, ""),
        ("2 - No|1 - Yes|2 - No", "1", 2, ""),
        ("1|2|2", "2", 4, ""),
        ("Rash, severe|Rash|None", "Rash, severe", 2, ""),
        ("MILD|MODERATE|MILD", "SEVERE", 0, 'never has "SEVERE"'),
        ("SEVERE|FATAL|MILD", "SEVERE", 2, 'also holds "FATAL"'),
        ("3|4|1", "3", 2, 'also holds "4"'),
        ("Y|Unknown|N", "Y", 2, 'also holds "Unknown"'),
    ],
)
def test_named_toxicities(tmp_path, cells, named, events, caution):
    data = read(patients(tmp_path, "DLT;BOR", cells, "PR"), tox_values=(named,))
    assert (data.arms[0].toxicities, bool(data.cautions)) == (events, bool(caution))
    assert caution in " ".join(data.cautions)


def test_named_responses_and_the_other_values(tmp_path):
    cells = "Very good partial response (VGPR)|Partial Response|PR (unconfirmed)|MR|MR|"
    path = patients(tmp_path, "DLT;BOR", "N", cells)
    refusal(path, "eff_blank", eff_values=("sCR,CR,VGPR,PR",))
    data = read(path, eff_values=("sCR,CR,VGPR,PR",), eff_blank="exclude")
    assert (data.arms[0].responses, data.arms[0].evaluable) == (2, 5)
    assert any('"MR" (4 patients)' in note for note in data.notes)
    assert '"PR (unconfirmed)"' in data.cautions[0]


@pytest.mark.parametrize("grades", ["0|1|2", "Grade 1|Grade 2", "0"])
def test_grades_that_never_reach_the_threshold(tmp_path, grades):
    (caution,) = read(patients(tmp_path, "Worst grade;BOR", grades, "PR")).cautions
    assert "reaches grade 3" in caution


def test_a_caution_holds_nothing_more_of_the_file(tmp_path):
    rows = [f"P{k},Name{k},{1 + k % 2} mg,N,PR" for k in range(6)]
    (tmp_path / "a.csv").write_text("\n".join(["id,name,dose,toxicity,response", *rows]))
    data = merit_db.read_trial_data(tmp_path / "a.csv", merit_db.DataOptions(eff_values=("XX",)))
    assert "never has" in dataclasses.asdict(data)["cautions"][0]
    assert b"Name3" not in pickle.dumps(data)
