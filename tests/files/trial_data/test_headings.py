"""A line of text among the patients."""

import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write


def trial(folder, line):
    rows = ["K01,80 mg,N,PR,", "K02,240 mg,Y,SD,", line, "K03,240 mg,N,NE,", "K04,240 mg,N,PD,"]
    return write(folder, "\n".join(["Patient,Dose,DLT,BOR,Note", *rows]))


@pytest.mark.parametrize("merged", [None, "Patient"])
@pytest.mark.parametrize(
    "line",
    ["Excluded from the analysis", "Ausgeschlossen,,,,", "解析から除外", "Part 2,,,,see memo"],
)
def test_it_is_quoted_whether_or_not_it_is_dropped(tmp_path, line, merged):
    path, said = trial(tmp_path, line), f'"{line.split(",")[0]}" (row 4) may head the 2 patients'
    message = refusal(path, id_column=merged)
    assert said in message
    assert "Dose!=" not in message
    (caution,) = read(path, where=("Dose!=",), id_column=merged).cautions
    assert said in caution


@pytest.mark.parametrize("line", [",Not treated,,,", ",,Not treated,,", ",,,,Not treated"])
@pytest.mark.parametrize("merged", [None, "Patient"])
def test_it_can_be_in_any_column(tmp_path, line, merged):
    assert "may head the 2 patients" in refusal(trial(tmp_path, line), id_column=merged)


def test_no_caution_once_those_below_are_left_out(tmp_path):
    data = read(trial(tmp_path, "Excluded"), where=("Dose!=", "Patient!=K03", "Patient!=K04"))
    assert not data.cautions
    assert any('"Excluded"' in note for note in data.notes)


def test_an_id_in_it_is_not_quoted(tmp_path):
    (caution,) = read(trial(tmp_path, "K03 and on withdrew"), where=("Dose!=",)).cautions
    assert '"... and on withdrew"' in caution


@pytest.mark.parametrize("line", ["K09", "K09,,,,moved away", "K-09/b"])
def test_a_patient_with_only_an_id_heads_nobody(tmp_path, line):
    assert not read(trial(tmp_path, line), where=("Dose!=",)).cautions


def test_a_dose_alone_is_a_patient(tmp_path):
    path = write(tmp_path, "Dose,DLT,BOR\n80 mg,N,PR\n80MG,,\n240 mg,Y,SD\n")
    assert counts(path, tox_blank="no", eff_blank="no")[0] == ("80 mg", 2, 0, 1)


def test_it_may_be_numbered_like_the_other_rows(tmp_path):
    path = write(tmp_path, "#,Dose,Patient,DLT,BOR\n1,80,K1,N,PR\n2,,Exclus,,\n3,240,K2,Y,SD\n")
    assert '"Exclus" (row 3) may head the 1 patient' in refusal(path)


def test_a_further_row_of_a_patient_heads_nobody(tmp_path):
    text = "Event,Patient,Dose,DLT,BOR\nRash,AB,80,N,PR\nDry mouth,AB,,,\nRash,CD,240,Y,SD\n"
    assert not read(write(tmp_path, text), id_column="Patient", ignore_column="Event").cautions


@pytest.mark.parametrize(
    ("line", "test"),
    [("Niet behandeld,n=2,see log,,", "Dose!=n=2"), (",,Not evaluable,,", "Dose!=")],
)
def test_it_may_fill_more_cells_or_read_like_another_outcome(tmp_path, line, test):
    path = trial(tmp_path, line)
    assert "may head the 2 patients" in refusal(path)
    assert "may head the 2 patients" in read(path, where=(test,)).cautions[0]
