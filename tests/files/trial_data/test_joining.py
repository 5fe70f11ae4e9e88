"""Patients with several rows, in one file or in three, and the working that shows them."""

import hashlib
import json

import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write

from merit_db import DataOptions, read_trial_data
from merit_db.files.trial_data import write_listing
from merit_db.report.content.trial.reading import reading_blocks
from merit_db.report.render.text import to_text

ADSL = "USUBJID,TRT01A,SAFFL\n1,80 mg,Y\n2,80 mg,Y\n3,240 mg,Y\n4,240 mg,Y\n5,240 mg,N\n6,Placebo,Y"
ADAE = "USUBJID,AETOXGR,TRTEMFL\n001,1,Y\n1,3,Y\n2,4,\n3,2,Y\n6,5,Y\n"
ADRS = "USUBJID,PARAMCD,AVALC\n1,BOR,PR\n2,OVR,PR\n2,BOR,SD\n3,BOR,CR\n"
MERGED = "id,site,dose,tox,resp\n1,A,80,,PR\n1,A,,Y,\n2,A,80,N,\n2,A,80,,SD\n3,B,240,N,PD\n"


@pytest.fixture
def study(tmp_path):
    def files(adsl=ADSL, adae=ADAE, adrs=ADRS, **changes):
        options = {
            "where": ("SAFFL=Y", "TRT01A!=Placebo"),
            "tox_data": write(tmp_path, adae, "adae.csv"),
            "tox_where": ("TRTEMFL=Y",),
            "eff_data": write(tmp_path, adrs, "adrs.csv"),
            "eff_where": ("PARAMCD=BOR",),
            "eff_blank": "no",
        }
        return {"path": write(tmp_path, adsl, "adsl.csv"), **options, **changes}

    return files


def test_denominators_come_from_the_main_file(study):
    assert counts(**study()) == [("80 mg", 2, 1, 1), ("240 mg", 2, 0, 1)]
    assert read(**study(eff_blank="exclude")).arms[1].eff_patients == 1


@pytest.mark.parametrize(
    ("change", "field", "expected"),
    [
        ({"adae": ADAE + "9,1,N\n"}, "tox_data", '"adae.csv": Column "USUBJID" names 1 patient'),
        ({"adae": ADAE + ",3,Y\n"}, "tox_data", "its own patient ID"),
        ({"adae": ADAE.replace("USUBJID", "who")}, "id_column", "same header"),
        ({"adae": ADAE + "4,,Y\n"}, "tox_blank", "is empty in row 7"),
        ({"adsl": ADSL + "\n1,Placebo,Y"}, "id_column", "counted twice"),
        ({"adsl": ADSL.replace("USUBJID", "who")}, "id_column", "by which to join"),
        ({"eff_blank": None}, "eff_blank", 'no row for 1 patient ("4")'),
        ({"eff_where": ()}, "eff_where", '"PARAMCD=BOR"'),
        ({"eff_where": ("PARAMCD=BRO",)}, "eff_where", 'No row has "BRO"'),
        ({"adrs": ADRS.replace("3,BOR", "3,OVR")}, "eff_where", "does not show that nobody"),
        ({"tox_data": "absent.csv"}, "tox_data", "was not found"),
    ],
)
def test_files_that_do_not_fit(study, change, field, expected):
    assert expected in refusal(field=field, **study(**change))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"adae": "USUBJID,AETOXGR,TRTEMFL\n"}, "No toxicity row is left"),
        ({"adae": ADAE + "3,,Y\n"}, "Check these events"),
        ({"tox_where": ()}, "1 of the counted events"),
    ],
)
def test_cautions_about_the_events(study, change, expected):
    assert expected in read(**study(**change)).cautions[0]


def test_at_a_look_an_arm_with_no_response_row_is_not_futile(study):
    options = study(adrs=ADRS.replace("3,BOR,CR\n", ""))
    data = read_trial_data(options.pop("path"), DataOptions(**options), interim=True)
    assert [arm.evaluable for arm in data.arms] == [2, 0]
    assert "only toxicity is judged there" in data.cautions[0]


def test_the_working_adds_up_and_fits_a_terminal(study):
    data = read(**study())
    record = json.loads(json.dumps(data.to_dict()))
    assert record == data.to_dict()
    assert [x["role"] for x in record["files"]] == ["data", "tox_data", "eff_data"]
    assert record["files"][1]["sha256"] == hashlib.sha256(ADAE.encode()).hexdigest()
    assert record["arms"][1] == {
        "label": "240 mg",
        "rows": 3,
        "patients": 3,
        "left_out": [{"reason": "SAFFL=Y", "patients": 1}],
        "tox_rows": 1,
        "eff_rows": 1,
        "toxicity": [
            {"value": "2", "event": False, "patients": 1},
            {"value": None, "event": False, "patients": 1},
        ],
        "response": [
            {"value": "CR", "event": True, "patients": 1},
            {"value": None, "event": False, "patients": 1},
        ],
    }
    lines = [" ".join(line.split()) for line in to_text(reading_blocks(data)).splitlines()]
    assert {"Rows read 2 3 1", 'Toxicity "3": event 1 0', "> Responses 1 1"} <= set(lines)


def test_six_long_doses_fit_79_columns(tmp_path):
    doses = [*(f"Hydroxychloroquine {dose} mg" for dose in range(100, 700, 100)), "Placebo"]
    text = "dose,tox,resp\n" + "".join(f"{dose},Grade 3 - Severe,PR\n" for dose in doses)
    data = read(write(tmp_path, text), where=("dose!=Placebo",))
    assert max(map(len, to_text(reading_blocks(data)).splitlines())) <= 79


def test_merged_rows(tmp_path):
    path = write(tmp_path, MERGED)
    assert counts(path, id_column="id") == [("80", 2, 1, 1), ("240", 1, 0, 0)]
    assert counts(path, id_column="id", where=("dose=80",)) == [("80", 2, 1, 1)]
    assert (
        "whole patients"
        in read(write(tmp_path, MERGED + "3,B,,Y,\n"), id_column="id", where=("tox=Y",)).cautions[0]
    )


@pytest.mark.parametrize(
    ("row", "field", "expected"),
    [
        ("3,B,80,N,PD", "dose_column", 'Patient "3" has more than one arm'),
        ("2,B,80,N,PD", "id_column", "may be different patients"),
        ("4,B,,Y,PD", "data", "every patient needs a dose"),
        ("4,B,80,,PD", "tox_blank", "is empty in row 7"),
    ],
)
def test_rows_that_cannot_be_merged(tmp_path, row, field, expected):
    assert expected in refusal(write(tmp_path, MERGED + row), field, id_column="id")


def test_a_file_with_an_id_column_is_never_a_summary(tmp_path):
    path = write(tmp_path, "id,n,dose,tox,resp\n1,5,80,1,0\n2,7,240,0,1\n")
    assert counts(path, id_column="id") == [("80", 1, 1, 0), ("240", 1, 0, 1)]


def test_a_listing_holds_no_formula_and_no_date(tmp_path):
    text = "id,dose,tox,resp\n@SUM(1),5 µg,Y,+x\n1-02,5 µg,N,\n"
    data = read(write(tmp_path, text), eff_values=("+x",), eff_blank="exclude")
    write_listing(tmp_path / "out.csv", data)
    assert (tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()[1:] == [
        "'@SUM(1),2,5 µg,1,Y,1,'+x",
        "'1-02,3,5 µg,0,N,,",
    ]


def test_a_first_event_is_not_taken_for_a_row_of_labels(tmp_path):
    main = write(tmp_path, "subject,dose,resp\nAnn,80,PR\nBob,240,SD\n")
    for labels in ("", "Name of the subject,Reported term\n"):
        events = write(tmp_path, f"subject,tox\n{labels}Ann,Sepsis\nBob,Rash\n", "ae.csv")
        assert counts(main, tox_data=events, tox_values="Sepsis")[0] == ("80", 1, 1, 1)


def test_a_toxicity_file_that_says_who_is_not_evaluable(study):
    adae = "USUBJID,DLT,DLT evaluable\n1,Y,Y\n2,{},N\n3,N,Y\n"
    for where in ((), ("DLT evaluable=Y",)):
        options = study(adae=adae.format("N"), tox_where=where)
        assert "never shrinks a denominator" in refusal(field="where", **options)
    options = study(adae=adae.format("N"), tox_where=("DLT evaluable=Y", "DLT evaluable=N"))
    assert counts(**options)[0][1:3] == (2, 1)
    options = study(adae=adae.format(""), tox_where=(), tox_blank="exclude")
    assert counts(**options)[0][1:3] == (1, 1)


@pytest.mark.parametrize("header", ["PARCAT1", "RSEVALID", "Reader"])
def test_one_patients_response_by_two_readers(study, header):
    adrs = f"USUBJID,{header},AVALC\n1,A,PR\n2,A,SD\n3,B,SD\n"
    options = study(adrs=adrs, eff_where=())
    assert counts(**options)[0][3] == 1
    options = study(adrs=f"{adrs}2,B,PR\n", eff_where=())
    assert f'"{header}=A"' in refusal(field="eff_where", **options)


def test_leaving_out_one_parameter_may_leave_several(study):
    options = study(adrs=f"{ADRS}3,CBOR,CR\n", eff_where=("PARAMCD!=CBOR",))
    assert '"PARAMCD=BOR"' in refusal(field="eff_where", **options)
