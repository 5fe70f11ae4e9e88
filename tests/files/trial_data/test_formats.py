"""SAS, Dataset-JSON, data frames, encodings, and values of the wrong Python type."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from files.trial_data.reading_helpers import FIELDS, counts, read, refusal, write

from merit_db import DataOptions, InputError, read_trial_data
from merit_db.files.trial_data.formats import dataset_json, statistical
from merit_db.support import progress

COLUMNS = [{"name": name} for name in ("ID", "DOSE", "TOX", "RESP")]
ROWS = [[1, 80, "Y", 1], [2, 80.0, "N", 0], [3, 240, "Y", True], [4, 240, "Y", 0]]
FRAME = pd.DataFrame(ROWS, columns=[x["name"] for x in COLUMNS]).astype({"RESP": float})
COUNTS = [("80", 2, 1, 1), ("240", 2, 2, 1)]


@pytest.fixture
def transport(tmp_path):
    path = tmp_path / "données 1.xpt"
    pyreadstat.write_xport(FRAME, path, file_format_version=5)
    return path


def test_sas_files_are_read_in_parts(tmp_path, transport, monkeypatch):
    monkeypatch.setattr(statistical, "_FIRST_ROWS", 1)
    monkeypatch.setattr(statistical, "_CELLS_AT_ONCE", 4)
    pyreadstat.write_sas7bdat(FRAME, tmp_path / "a.sas7bdat")
    assert counts(transport) == counts(tmp_path / "a.sas7bdat") == COUNTS
    assert counts(FRAME, tox_data=transport, eff_data=tmp_path / "a.sas7bdat") == COUNTS


def test_transport_files_that_pyreadstat_would_miscount(tmp_path, transport):
    content = transport.read_bytes()
    assert "cut short" in refusal(write(tmp_path, content[:-30]))
    assert "2 data sets" in refusal(write(tmp_path, content + content[240:]))


def test_sas_needs_no_pandas(transport):
    script = (
        "import sys; from merit_db import read_trial_data; assert 'pyreadstat' not in sys.modules;"
        "read_trial_data(sys.argv[1]); sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, transport], check=True)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"records": 4, "columns": COLUMNS, "rows": ROWS}, indent=1),
        json.dumps({"rows": ROWS, "columns": COLUMNS}),
        "\n".join(map(json.dumps, [{"columns": COLUMNS, "records": 4}, *ROWS])),
        json.dumps(
            {"clinicalData": {"itemGroupData": {"a": {"items": COLUMNS, "itemData": ROWS}}}}
        ),
    ],
)
def test_dataset_json(tmp_path, monkeypatch, text):
    monkeypatch.setattr(dataset_json, "_BLOCK_CHARACTERS", 3)
    assert counts(write(tmp_path, text, "a.json")) == COUNTS


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.json", json.dumps({"records": 5, "columns": COLUMNS, "rows": ROWS}), "has 5 records"),
        ("a.json", json.dumps({"columns": COLUMNS, "rows": ROWS})[:-9], "damaged"),
        ("a.json", json.dumps({"columns": COLUMNS, "rows": [[1]]}), "have 4 values"),
        ("a.json", '[{"dose": 1}]', "not CDISC Dataset-JSON"),
        ("a.json", '{"columns": 3}', "not CDISC Dataset-JSON"),
        ("a.RData", b"\x1f\x8b\x08", "write.csv"),
        ("a.dat", b"PAR1\x15", "a Parquet file"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "an old .xls workbook"),
        ("a.dat", b"RDX3\nX\n", "an R data file"),
    ],
)
def test_files_that_are_refused(tmp_path, name, content, expected):
    assert expected in refusal(write(tmp_path, content, name))


def test_data_frames_with_numpy_and_pandas_values():
    frame = pd.DataFrame(
        {
            "dose": pd.Categorical(["80 mg", "80 mg", "240 mg", "240 mg"]),
            "tox": pd.array([True, pd.NA, False, True], dtype="boolean"),
            "resp": [np.bool_(True), np.nan, 1.0, np.int8(0)],
        },
        index=pd.Index([1, 2, 3, 4], name="id"),
    )
    data = read(frame, tox_blank="no", eff_blank="exclude", tox_values=np.array([True]))
    assert [(x.toxicities, x.evaluable, x.responses) for x in data.arms] == [(1, 1, 1), (1, 2, 1)]
    assert (data.listing[3].patient, data.files[0].name) == ("4", "data frame")
    assert DataOptions(tox_grade=np.float64(3), dose_order=[80, 240.0]) == DataOptions(
        tox_grade=3, dose_order=("80", "240")
    )


@pytest.mark.parametrize("field", sorted(FIELDS - {"data"}))
@pytest.mark.parametrize("value", [{"a": 1}, b"x", 1j, pd.NA])
def test_options_of_the_wrong_type(field, value):
    with pytest.raises(InputError, match=f"`{field}` has the type {type(value).__name__}"):
        DataOptions(**{field: value})


@pytest.mark.parametrize(
    ("arguments", "kind"),
    [({"path": 3}, "int"), ({"options": {}}, "dict"), ({"interim": "no"}, "str")],
)
def test_arguments_of_the_wrong_type(arguments, kind):
    with pytest.raises(InputError, match=f"has the type {kind}"):
        read_trial_data(**{"path": FRAME, **arguments})


@pytest.mark.parametrize(
    ("encoding", "yes", "no"),
    [("shift_jis", "有", "無"), ("gbk", "是", "否"), ("cp1251", "да", "нет")],
)
def test_other_encodings(tmp_path, encoding, yes, no):
    path = write(tmp_path, f"dose,tox,resp\n80,{yes},PR\n240,{no},SD\n".encode(encoding))
    for wrong in (None, "utf-8", "hex", "nonsense"):
        assert "`encoding`" in refusal(path, "encoding", tox_values=(yes,), encoding=wrong)
    assert counts(path, tox_values=(yes,), encoding=encoding) == [("80", 1, 1, 1), ("240", 1, 0, 0)]


def test_garbled_text_that_is_not_used_is_a_caution(tmp_path):
    text = "dose,tox,resp,remark\n80,Y,PR,{}\n240,N,SD,\n"
    garbled = write(tmp_path, text.format("最良総合効果").encode("shift_jis"))
    assert read(garbled, ignore_column="remark").cautions
    sound = write(tmp_path, text.format("créé à Gößnitz").encode("cp1252"))
    assert not read(sound, ignore_column="remark").cautions


def test_a_long_read_can_be_cancelled(tmp_path):
    pulses = []

    def cancel(step):
        pulses.append(step)
        if len(pulses) > 20:
            raise KeyboardInterrupt

    path = write(tmp_path, "dose,tox,resp\n" + "80,Y,N\n" * 20_000)
    with pytest.raises(KeyboardInterrupt), progress.watch(cancel):
        read(path)


def test_a_dose_in_32_bits_keeps_its_digits():
    frame = pd.DataFrame({"dose": [0.1, 0.3], "tox": ["N", "Y"], "resp": ["PR", "SD"]})
    assert [arm[0] for arm in counts(frame.astype({"dose": "float32"}))] == ["0.1", "0.3"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_what_is_named_xls_is_read_by_what_it_holds(tmp_path, encoding):
    def named_xls(text):
        return write(tmp_path, text.encode(encoding), "export.xls")

    assert counts(named_xls(FRAME.to_csv(sep="\t", index=False, float_format="%g"))) == COUNTS
    assert "a web page (HTML)" in refusal(named_xls("\n <TABLE><tr><td>dose"))
    assert "an XML file" in refusal(named_xls('<?xml version="1.0"?><Workbook>'))
