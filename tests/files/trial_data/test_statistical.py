"""SAS, Stata and SPSS: value labels, dates and the kinds of missing value."""

from datetime import date

import pandas as pd
import pyreadstat
import pytest
from files.trial_data.reading_helpers import counts, patients, read, refusal, write

from merit_db.files.trial_data import preview_trial_data
from merit_db.files.trial_data.formats import statistical

CODES = pd.DataFrame({"dose": [2, 2, 1, 1], "tox": [1, 2, 1, 1], "resp": [1, 3, 2, 3]})
LABELS = {
    "dose": {2: "80 mg", 1: "240 mg"},
    "tox": {1: "Yes", 2: "No", 9: "Not done"},
    "resp": {1: "CR", 2: "PR", 3: "PD"},
}
WRITERS = {
    "a.dta": pyreadstat.write_dta,
    "old.dta": lambda *given, **more: pyreadstat.write_dta(*given, version=10, **more),
    "a.sav": pyreadstat.write_sav,
    "a.zsav": lambda *given, **more: pyreadstat.write_sav(*given, compress=True, **more),
}


@pytest.fixture(autouse=True)
def _in_parts(monkeypatch):
    monkeypatch.setattr(statistical, "_FIRST_ROWS", 1)
    monkeypatch.setattr(statistical, "_CELLS_AT_ONCE", 8)


@pytest.mark.parametrize("name", WRITERS)
def test_labels_are_read_in_place_of_codes(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](CODES, path, variable_value_labels=LABELS)
    assert counts(path) == [("80 mg", 2, 1, 1), ("240 mg", 2, 2, 1)]
    assert any("labels" in note and '"dose"' in note for note in read(path).notes)
    assert "damaged" in refusal(write(tmp_path, path.read_bytes()[:300], name))


def test_codes_that_share_a_label_stay_apart(tmp_path):
    path, labels = tmp_path / "a.sav", {"dose": {1: "Active", 2: "Active"}}
    pyreadstat.write_sav(CODES, path, variable_value_labels=LABELS | labels)
    assert len(counts(path, dose_order=("1 - Active", "2 - Active"))) == 2


@pytest.mark.parametrize(("name", "code"), [("a.dta", "%tdDD/NN/CCYY"), ("a.sav", "EDATE8")])
def test_dates_are_iso_text(tmp_path, name, code):
    frame = CODES.assign(start=date(2024, 5, 1))
    WRITERS[name](frame, tmp_path / name, variable_format={"start": code})
    assert preview_trial_data(tmp_path / name).rows[0][3] == "2024-05-01"


def with_missing(folder, kind):
    """The third patient's toxicity is missing for a reason, and the second's is empty."""
    path = folder / f"a.{kind}"

    def frame(value):
        return pd.DataFrame({"dose": [80, 80, 240, 240], "tox": [1, None, value, 0], "resp": "PR"})

    if kind == "sav":
        pyreadstat.write_sav(frame(9), path, missing_ranges={"tox": [{"lo": 8, "hi": 99}]})
    elif kind == "dta":
        pyreadstat.write_dta(frame("n"), path, missing_user_values={"tox": ["n"]})
    elif kind == "sas7bdat":
        pyreadstat.write_sas7bdat(frame("N"), path, missing_user_values={"tox": ["N"]})
    elif kind == "csv":
        frame("._").to_csv(path, index=False)
    else:
        pyreadstat.write_xport(frame(None), path, file_format_version=int(kind[-1]))
        before, _, after = path.read_bytes().rpartition(b"." + bytes(7))
        path.write_bytes(before + b"N" + bytes(7) + after)
    return path


@pytest.mark.parametrize(
    ("kind", "shown"),
    [
        *((kind, ".N") for kind in ("sas7bdat", "xpt5", "xpt8")),
        *{"dta": ".n", "sav": "<missing 9>", "csv": "._"}.items(),
    ],
)
def test_a_special_missing_value_is_no_value_and_no_empty_cell(tmp_path, kind, shown):
    path = with_missing(tmp_path, kind)
    assert f'empty or "{shown}"' in refusal(path, "tox_blank", tox_values=("1",))
    assert f'has "{shown}"' in refusal(path, tox_blank="no")
    expected = [("80", 1, 1), ("240", 1, 0)]
    assert [arm[:3] for arm in counts(path, where=("tox!=",))] == expected
    assert [arm.patients for arm in read(path, tox_blank="exclude").arms] == [1, 1]


def test_special_missing_values_alone_are_not_silently_no_event(tmp_path):
    (caution,) = read(patients(tmp_path, "DLT;BOR", "Y|N|.N", "PR"), tox_blank="no").cautions
    assert '".N"' in caution


def test_tests_for_an_event_keep_special_missing_values(tmp_path):
    path = patients(tmp_path, "Grade;BOR", "3|1||.N", "PR")
    assert '".N"' in refusal(path, tox_event=("Grade>=3",), tox_blank="no")


def test_a_special_missing_grade_beside_a_low_one(tmp_path):
    path = write(tmp_path, "id,dose,AE grade,BOR\n1,80,0,PR\n1,80,.N,\n2,240,3,SD\n")
    (caution,) = read(path, id_column="id", tox_blank="no").cautions
    assert "row 3" in caution
