"""The two layouts, their headers, and which rows count."""

import subprocess
import sys

import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write

from merit_db.files.trial_data import Preview, preview_trial_data, read_trial_data
from merit_db.model.trial.arms import Arm

PER_DOSE = "Dose,Patients,Toxicities,Responses\n240 mg,29,7,11\n80 mg,24,3,5\n"
PER_PATIENT = "id,dose,tox,response\n1,240,Y,CR\n2,80,N,PR\n3,80,Y,SD\n4,240,N,PD\n5,80,N,PR\n"
PATIENT_COUNTS = [("80", 3, 1, 2), ("240", 2, 1, 1)]
ADSL = """USUBJID,SUBJID,ARM,TRT01AN,EFFFL,COMP24FL,DSRAEFL
S-1-1,1,Placebo,0,Y,Y,
S-1-2,2,Drug High Dose,81,Y,N,Y
S-2-1,1,Drug Low Dose,54,Yes,Y,
S-2-2,2,Drug Low Dose,54,N,N,Y
S-2-3,3,Drug High Dose,81,Y,Y,Y
"""
ADSL_OPTIONS = {
    "dose_column": "trt01an",
    "tox_column": "DSRAEFL",
    "eff_column": "COMP24FL",
    "tox_blank": "no",
}


def test_one_row_per_dose(tmp_path):
    assert read_trial_data(write(tmp_path, PER_DOSE)).arms == (
        Arm(label="80 mg", patients=24, toxicities=3, responses=5),
        Arm(label="240 mg", patients=29, toxicities=7, responses=11),
    )


def test_one_row_per_patient_and_its_notes(tmp_path):
    path = write(tmp_path, PER_PATIENT)
    assert counts(path) == PATIENT_COUNTS
    assert read(path).notes == (
        'The dose is from column "dose".',
        "The file has one row per patient, and 5 were used.",
        'No patient ID repeats in column "id".',
        'Toxicity is from column "tox", read as yes or no: "Y" counts.',
        'Response is from column "response", read as RECIST codes: CR and PR count, '
        "and SD, PD and NE do not.",
        'The doses are "80" and "240", lowest first, ordered by their numbers.',
    )


@pytest.mark.parametrize(
    "header",
    [
        "DOSE (mg),N,DLTs,Responders",
        "Dose level,No. of patients,Toxicity (n),n_resp",
        "arm,Treated,TOX,EFF",
    ],
)
def test_usual_headers(tmp_path, header):
    path = write(tmp_path, f"{header}\n80,24,3,5\n240,29,7,11\n")
    assert counts(path) == [("80", 24, 3, 5), ("240", 29, 7, 11)]


def test_efficacy_denominators_and_stopped_arms(tmp_path):
    text = "dose,n,tox,tox (%),resp,eff_patients,Stopped\n1,24,3,12.5,5,24,\n2,13,7,54,2,11,yes\n"
    assert read(write(tmp_path, text)).arms == (
        Arm(label="1", patients=24, toxicities=3, responses=5),
        Arm(label="2", patients=13, toxicities=7, responses=2, eff_patients=11, stopped=True),
    )


@pytest.mark.parametrize(
    ("header", "value", "expected"),
    [
        ("Evaluable", "20", "may be a denominator"),
        ("Status", "Stopped early", "may mark arms that were stopped"),
        ("Early_stop", "Y", "may mark arms that were stopped"),
        ("stopped", "futility", 'Row 2 has "futility"'),
        ("Enrolled", "25", "could give the number of patients"),
        ("tox", "1", '2 columns named "tox"'),
    ],
)
def test_columns_that_may_change_the_counts(tmp_path, header, value, expected):
    assert expected in refusal(write(tmp_path, f"dose,n,tox,resp,{header}\n80,24,3,5,{value}\n"))


@pytest.mark.parametrize("count", ["12%", "0.25", "-1", "", "3 (14%)", "1,000", "25", "1²"])
def test_bad_count_names_its_row_and_dose(tmp_path, count):
    message = refusal(write(tmp_path, PER_DOSE.replace(",3,", f',"{count}",')))
    assert message.startswith("Row 3 has")
    assert 'dose "80 mg"' in message


def test_counts_are_neither_rates_nor_grades(tmp_path):
    path = write(tmp_path, PER_DOSE.replace("Responses", "ORR (%)"))
    assert "percentage" in refusal(path, "eff_column", eff_column="ORR (%)")
    assert "not grades" in refusal(write(tmp_path, PER_DOSE), "tox_grade", tox_grade=3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PER_DOSE + "80mg,10,1,1\n", 'Dose "80 mg" is in rows 3 and 4'),
        (PER_DOSE + "960 mg,0,0,0\n", 'dose "960 mg" has no patients'),
        ("dose,size,tox,resp\n80,20,0,1\n240,20,1,1\n", "no column with the number of patients"),
        (PER_PATIENT + ",240,N,PD\n", "its own patient ID"),
        (PER_PATIENT + "6,,N,PD\n", '`where` "dose!="'),
        (PER_PATIENT + PER_PATIENT, "Row 7 repeats the header"),
        ("9,80,Y,CR\n" + PER_PATIENT, "Row 1 looks like data"),
        ("dose,tox,resp,stopped\n80,Y,N,N\n80,Y,N,Y\n", "the patient or the whole arm"),
        ("dose,tox,resp\n", "no data below the header"),
    ],
)
def test_rows_that_would_miscount(tmp_path, text, expected):
    assert expected in refusal(write(tmp_path, text))


def test_a_repeated_id_asks_whether_to_merge(tmp_path):
    path = write(tmp_path, PER_PATIENT + "2,80,Y,PD\n")
    assert 'Row 7 has "2" in column "id": so does row 3' in refusal(path, "id_column")
    assert counts(path, id_column="id") == [("80", 3, 2, 2), ("240", 2, 1, 1)]


def test_n_beside_patient_ids_is_not_a_count(tmp_path):
    path = write(tmp_path, "id,N,dose,tox,resp\na,2,80,Y,PR\nb,1,80,N,PD\n")
    assert counts(path) == [("80", 2, 1, 1)]


@pytest.mark.parametrize(
    "row", ["Total,,2,3", ",TOTAL,2,3", ",All doses,2,3", "* by central review", "Note: a, b"]
)
def test_totals_and_footnotes_are_left_out_aloud(tmp_path, row):
    path = write(tmp_path, f"{PER_PATIENT}\n{row}\n")
    assert counts(path) == PATIENT_COUNTS
    assert read(path).notes[0].startswith("Left out row 8")


def test_a_last_patient_with_empty_outcomes_is_no_footnote(tmp_path):
    path = write(tmp_path, "dose,tox,resp\nDose level 1,Y,N\nDose level 2,N,Y\nDose level 2,,\n")
    assert counts(path, tox_blank="no", eff_blank="no")[1] == ("Dose level 2", 2, 0, 1)


def test_subject_level_data_set(tmp_path):
    path = write(tmp_path, ADSL)
    assert '"COMP24FL" and "DSRAEFL"' in refusal(path, "tox_column")
    assert '`where` "TRT01AN!=0"' in refusal(path, "where", **ADSL_OPTIONS)
    assert counts(path, where=("TRT01AN!=0",), **ADSL_OPTIONS) == [("54", 2, 1, 1), ("81", 2, 2, 1)]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        (("arm != placebo", "EFFFL=y"), [("54", 1, 0, 1), ("81", 2, 2, 1)]),
        (("TRT01AN=54.0", "TRT01AN=81"), [("54", 2, 1, 1), ("81", 2, 2, 1)]),
        (("DSRAEFL!=",), [("54", 1, 1, 0), ("81", 2, 2, 1)]),
    ],
)
def test_where(tmp_path, where, expected):
    assert counts(write(tmp_path, ADSL), where=where, **ADSL_OPTIONS) == expected


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        (("ARM!=Plcebo",), 'No row has "Plcebo"'),
        (("TRT01N>=54",), 'the column "TRT01N"'),
        (("ARM>54",), "that is not a number"),
        (("ARM",), "COLUMN=VALUE"),
        (("ARM=Placebo", "EFFFL=N"), "No row is left"),
    ],
)
def test_where_that_cannot_be_meant(tmp_path, where, expected):
    assert expected in refusal(write(tmp_path, ADSL), "where", where=where, **ADSL_OPTIONS)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("tox_blank", "yes"),
        ("eff_blank", ""),
        ("tox_grade", 0),
        ("tox_grade", 2.5),
        ("where", "dose=80"),
        ("sheet", "Data"),
        ("tox_column", "`AE`"),
    ],
)
def test_bad_options(tmp_path, field, value):
    assert f"`{field}`" in refusal(write(tmp_path, PER_PATIENT), field, **{field: value})


def test_one_column_cannot_be_both_outcomes(tmp_path):
    path = write(tmp_path, PER_PATIENT)
    assert "both name" in refusal(path, "eff_column", tox_column="tox", eff_column="TOX")


def test_preview_with_unknown_headers(tmp_path):
    preview = preview_trial_data(write(tmp_path, "Study 1\n\nDose;AE;Outcome\n" + "1,5;Y\n" * 60))
    assert preview == Preview(
        sheets=(),
        sheet=None,
        headers=("Dose", "AE", "Outcome"),
        rows=(("1,5", "Y", ""),) * 50,
        row_numbers=tuple(range(4, 54)),
        dose_column="Dose",
    )


def test_reading_text_needs_no_slow_imports(tmp_path):
    script = (
        "import sys; from merit_db.files.trial_data import read_trial_data;"
        "read_trial_data(sys.argv[1]); sys.exit(bool({'numpy', 'openpyxl'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script, write(tmp_path, PER_DOSE)], check=True)


def test_a_heading_spread_over_two_columns_names_both(tmp_path):
    text = "id,Dose,DLT,,BOR\n,,Cycle 1,Cycle 2,\n1,80,N,Y,PR\n2,240,Y,Y,SD\n"
    path = write(tmp_path, text)
    assert '"DLT Cycle 1", "DLT Cycle 2"' in refusal(path, "tox_column")
    assert preview_trial_data(path).headers[2:4] == ("DLT Cycle 1", "DLT Cycle 2")
    data = read(path, tox_column="DLT Cycle 1")
    assert [arm.toxicities for arm in data.arms] == [0, 1]
    assert '"DLT Cycle 2", which was not counted' in data.cautions[0]


@pytest.mark.parametrize(
    ("lower", "cells", "options"),
    [
        ("n,%", "4,10", {}),
        ("No,Yes", "36,4", {"tox_column": "DLT Yes"}),
        ("N,Y", "36,4", {"tox_column": "DLT Y"}),
        ("Events,Patients", "6,4", {"tox_column": "DLT Patients"}),
    ],
)
def test_a_summary_with_a_spread_heading(tmp_path, lower, cells, options):
    path = write(tmp_path, f"Dose,N,DLT,,Responses\n,,{lower},\n80 mg,40,{cells},14\n")
    assert counts(path, **options) == [("80 mg", 40, 4, 14)]
    if options:
        refusal(path, "tox_column")


def test_a_remark_with_no_header_is_no_second_tier(tmp_path):
    path = write(tmp_path, "Dose,DLT,BOR,\n80 mg,N,PR,seen late\n240 mg,Y,SD,\n")
    assert counts(path) == [("80 mg", 1, 0, 1), ("240 mg", 1, 1, 0)]


def test_a_row_of_units_is_never_to_be_filtered_away(tmp_path):
    path = write(tmp_path, "Dose,N,DLT,Responses\n80 mg,40,10,35\n240 mg,40,25,40\n,,%,%\n")
    assert "`where`" not in refusal(path)
    assert "could be percentages" in refusal(path, "tox_column", where=("Dose!=",))


def test_a_table_with_doses_across_cannot_be_joined(tmp_path):
    path = write(tmp_path, ",80 mg (N=44),240 mg (N=44)\nDLT,8,15\nResponse,10,14\n")
    assert "needs a list of patients" in refusal(path, "tox_data", tox_data=path)
