"""Delimited text as people save it, and files that are something else."""

from contextlib import suppress
from pathlib import Path

import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write
from hypothesis import given
from hypothesis import strategies as st

from merit_db.files.trial_data import preview_trial_data
from merit_db.files.trial_data.formats.source import MAX_BYTES, MAX_PATIENTS
from merit_db.support.errors import InputError

CLEAN = "dose,n,tox,resp\n20 µg,29,7,11\n5 µg,24,3,5\n"
COUNTS = [("5 µg", 24, 3, 5), ("20 µg", 29, 7, 11)]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_encodings_and_separators(tmp_path, encoding, separator):
    assert counts(write(tmp_path, CLEAN.replace(",", separator).encode(encoding))) == COUNTS


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace("\n", ",,\n,,,,,\n"),
        CLEAN.replace(",", " ,\xa0"),
        "Dose, toxicity and response, by arm\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("29", ' "29" ').replace("24", '="24"').replace("11", "'11"),
        CLEAN.replace("29", "29.0").replace("24", "2.4E+01").replace("7", "\uff17"),
        CLEAN + "\x1a",
    ],
)
def test_untidy_files(tmp_path, text):
    assert counts(write(tmp_path, text)) == COUNTS


def test_decimal_commas(tmp_path):
    text = "Dose (mg, daily);n;tox;resp\n10,0;29,0;7,0;11,0\n2,5;24,0;3,0;5,0\n"
    assert counts(write(tmp_path, text)) == [("2,5", 24, 3, 5), ("10,0", 29, 7, 11)]


def test_rows_are_numbered_as_in_a_spreadsheet(tmp_path):
    text = 'sep=,\r\nTitle\r\n\r\ndose,tox,resp,remark\r\n80,Y,N,"a\r\nb"\r\n80,?,N,\r\n'
    assert refusal(write(tmp_path, text)).startswith('Row 5 has "?"')


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("1,1,0,\n1,1,1,0,\n", "Row 3 has 5 cells"),
        ('80,Y,N,"a\n80,Y,N,b\n', "Row 2 has a stray quotation mark"),
        ('80,Y,N,"\n80,Y,N,b\n80,Y,N,"\n', "Row 2 has a stray quotation mark"),
        pytest.param("80,Y,N," + "x" * 140_000, "far too long", id="long cell"),
    ],
)
def test_broken_rows(tmp_path, rows, expected):
    assert expected in refusal(write(tmp_path, "dose,tox,resp,remark\n" + rows))


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.xlsx", b"\xd0\xcf\x11\xe0\xa1\xb1", "Save As"),
        ("a.XLS", b"<table>", "Save As"),
        ("a.sas7bdat", b"\0\0", "PROC EXPORT"),
        ("a.csv", b"HEADER RECORD*******LIBRARY", "PROC EXPORT"),
        ("a.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("a.csv", b"\x89PNG\r\n\x1a\n\0\0", "damaged"),
        ("a.csv", b"\xff\xfed\0o", "damaged"),
        ("a.csv", b" \n", "empty"),
    ],
)
def test_other_kinds_of_file(tmp_path, name, content, expected):
    assert expected in refusal(write(tmp_path, content, name))


def test_files_that_cannot_be_opened(tmp_path, monkeypatch):
    def locked(*_, **__):
        raise PermissionError

    assert "is a folder" in refusal(tmp_path)
    assert "was not found" in refusal(tmp_path / "absent.csv")
    path = write(tmp_path, CLEAN)
    monkeypatch.setattr(Path, "open", locked)
    assert "Close it" in refusal(path)


def test_limits(tmp_path):
    path = write(tmp_path, "dose,tox,resp\n" + "1,Y,N\n" * (MAX_PATIENTS + 1))
    assert "100,000 rows" in refusal(path)
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert "500 MB" in refusal(path)


PIECES = [*',,,;\t"\n\n\n -.0123YN=*\0\ufeff', "PR", " mg", "dose", "Total", "1,000", "1E+99"]


@given(
    header=st.sampled_from(["", "dose,tox,resp\n", "id,dose,n,tox,resp\n"]),
    body=st.lists(st.sampled_from(PIECES), max_size=40),
)
def test_any_text_gives_a_result_or_a_message(tmp_path_factory, header, body):
    path = write(tmp_path_factory.getbasetemp(), header + "".join(body))
    with suppress(InputError):
        preview_trial_data(path)
    with suppress(InputError):
        assert all(arm.patients > 0 for arm in read(path, tox_blank="no", eff_blank="no").arms)
