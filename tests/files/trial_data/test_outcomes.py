"""Outcome codes, grades and empty cells."""

import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write


def with_toxicities(folder, header, codes):
    rows = "".join(f"80;{code};N\n" for code in codes.split("|"))
    return write(folder, f"dose;{header};resp\n{rows}")


def with_responses(folder, codes):
    return write(folder, "dose;tox;resp\n" + "".join(f"80;N;{c}\n" for c in codes.split("|")))


@pytest.mark.parametrize(
    ("header", "codes", "tox_grade", "expected"),
    [
        ("Toxicity", "Y|n|yes|No|TRUE|false|1|0|1,0", None, 5),
        ("DLT (Y/N)", "1|0|1", None, 2),
        ("Worst AE grade", "0|1|2|3|4|5", None, 3),
        ("Worst AE grade", "0|1|2|3|4|5", 2, 4),
        ("Max CTCAE grade (any AE)", "0|1|3", None, 1),
        ("Toxicity grade", "0|1|2", None, 0),
        ("Toxicity grade (0-5)", "0|1|1", 1, 2),
        ("AETOXGR", "0|1|2|3", None, 1),
        ("Toxicity", "None|Grade 2|G3|grade 4", None, 2),
        ("Toxicity", "0|1|2|3", 3, 1),
        ("Grade 3+ AE", "Y|N|Y", None, 2),
        ("Grade 3+ AE", "1|0|1", 1, 2),
    ],
)
def test_toxicity_codes(tmp_path, header, codes, tox_grade, expected):
    path = with_toxicities(tmp_path, header, codes)
    assert read(path, tox_column=header, tox_grade=tox_grade).arms[0].toxicities == expected


@pytest.mark.parametrize(
    ("header", "codes", "tox_grade", "field", "cell"),
    [
        ("Toxicity", "0|1|3", None, "tox_grade", 'Row 4 has "3"'),
        ("Toxicity", "0|1", 3, "tox_values", 'Row 3 has "1"'),
        ("Toxicity", "N|Y", 3, "tox_grade", 'Row 3 has "Y"'),
        ("Grade >=3 AE", "0|1", None, "tox_values", 'Row 3 has "1"'),
        ("Toxicity grade", "0|1|1", None, "tox_values", 'Row 3 has "1"'),
        ("Grade III-IV events", "0|1|3", None, "tox_values", "number of events"),
        ("AETOXGR", "1|2", None, "tox_values", 'Row 3 has "2"'),
        ("AETOXGR", "1|2", 1, "tox_values", 'Row 3 has "2"'),
        ("DLT (per CTCAE v5.0)", "0|1|2", None, "tox_values", "number of events"),
        ("No. of grade 3 events", "0|1|4", 3, "tox_values", "`tox_values` to 1,4"),
        ("G3-4 toxicity", "0|1", 3, "tox_values", 'Row 3 has "1"'),
        ("Tox grade", "3|9", None, "data", 'Row 3 has "9"'),
        ("Tox grade", "Y|2", None, "data", 'Row 3 has "2"'),
        ("Toxicity", "Y|maybe", None, "data", 'Row 3 has "maybe"'),
        ("Toxicity", "Y|#N/A", None, "data", "spreadsheet error"),
        ("Toxicity (0=yes)", "0|1", None, "data", "opposite"),
    ],
)
def test_doubtful_toxicity_codes(tmp_path, header, codes, tox_grade, field, cell):
    path = with_toxicities(tmp_path, header, codes)
    assert cell in refusal(path, field, tox_column=header, tox_grade=tox_grade, tox_blank="no")


def test_grades_are_stated(tmp_path):
    notes = read(with_toxicities(tmp_path, "Tox grade", "0|3")).notes
    assert any('"Tox grade", read as CTCAE grades: grade 3 or higher' in note for note in notes)


def test_recist_codes(tmp_path):
    path = with_responses(tmp_path, "CR|pr|SD|PD|NE|Partial Response|Non-CR/Non-PD")
    assert counts(path) == [("80", 7, 0, 3)]


@pytest.mark.parametrize("code", ["uPR", "2", "1", "Y"])
def test_doubtful_response_codes(tmp_path, code):
    assert f'Row 3 has "{code}"' in refusal(with_responses(tmp_path, f"CR|{code}"))


@pytest.mark.parametrize("blank", ["", "NA", "n/a", "."])
def test_empty_outcomes_need_a_choice(tmp_path, blank):
    path = with_responses(tmp_path, f"PR|{blank}|PD|{blank}")
    assert "rows 3 and 5" in refusal(path, "eff_blank", tox_blank="no")
    (counted,), (excluded,) = (read(path, eff_blank=rule).arms for rule in ("no", "exclude"))
    assert (counted.patients, counted.eff_patients, counted.responses) == (4, None, 1)
    assert (excluded.patients, excluded.eff_patients, excluded.responses) == (4, 2, 1)


def test_excluding_toxicities_keeps_the_efficacy_denominator(tmp_path):
    (arm,) = read(with_toxicities(tmp_path, "tox", "Y||N"), tox_blank="exclude").arms
    assert (arm.patients, arm.eff_patients, arm.toxicities) == (2, 3, 1)


def test_na_beside_empty_cells_is_not_taken_for_no(tmp_path):
    assert 'Row 4 has "NA"' in refusal(with_toxicities(tmp_path, "tox", "Y||NA"), tox_blank="no")


def test_a_dose_with_no_known_outcome(tmp_path):
    path = with_toxicities(tmp_path, "tox", "|")
    assert 'Dose "80" has no patient' in refusal(path, tox_blank="exclude")
