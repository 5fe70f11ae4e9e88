"""Open a trial data file by what it holds, whatever its name says."""

import hashlib
import json
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from merit_db.files.trial_data.cells import quoted
from merit_db.files.trial_data.formats import encodings
from merit_db.files.trial_data.formats.dataset_json import DatasetJson
from merit_db.files.trial_data.formats.delimited import DelimitedText
from merit_db.files.trial_data.formats.frames import DataFrame, Frame, is_frame
from merit_db.files.trial_data.formats.source import (
    MAX_BYTES,
    MAX_WORKBOOK_BYTES,
    Source,
    too_large,
    too_many_rows,
)
from merit_db.files.trial_data.results import DataFile
from merit_db.support import checks, progress
from merit_db.support.checks import wrong_type
from merit_db.support.errors import InputError

Data = str | os.PathLike[str] | Frame

_OLD_EXCEL = (
    "an old .xls workbook, or one with a password. "
    "In Excel, use Save As to make an .xlsx or CSV file with no password."
)
_R = 'an R data file. In R, save the table with write.csv(x, "trial.csv", row.names = FALSE).'
_CPORT = "a SAS CPORT file. Unpack it with PROC CIMPORT, and use the sas7bdat file."
_PACKED = "compressed. Unpack it first."
_OTHER = "not in a format that can be read. Open it in its own program and save it as CSV or xlsx."
_PARQUET = "a Parquet file. Save it as CSV, or in Python give it as a data frame."
_SAVE_AS = "whatever its name says. Open it in Excel, and use Save As to make an .xlsx or CSV file."
_HTML = f"a web page (HTML), {_SAVE_AS}"
_XML = f"an XML file, {_SAVE_AS}"
# Many systems export these under the name .xls.
_REFUSED_MARKUP = {
    ("<!doctype html", "<html", "<head", "<meta", "<style", "<body", "<div", "<table"): _HTML,
    ("mime-version:",): _HTML,
    ("<?xml", "<workbook"): _XML,
}
_REFUSED_SUFFIXES = {".rds": _R, ".rda": _R, ".rdata": _R, ".dsjc": _PACKED}
_REFUSED_SIGNATURES = {
    (b"\xd0\xcf\x11\xe0",): _OLD_EXCEL,
    (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0"): _R,
    (b"**COMPRESSED**",): _CPORT,
    (b"PAR1",): _PARQUET,
    (b"%PDF", b"{\\rtf"): _OTHER,
}
_COMPRESSED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ")
_SAS_DATA_SET = bytes(12) + b"\xc2\xea\x81\x60"
_SAS_TRANSPORT = b"HEADER RECORD*******"
_SPSS = (b"$FL2", b"$FL3")
# Before Stata 13: the format's number, the byte order and a 1.
_STATA = (b"<stata_dta>", *(bytes([x, order, 1]) for x in range(104, 116) for order in (1, 2)))
_JSON = re.compile(r'\ufeff?\s*(\{\s*"|\[\s*[\[{])')
# A spreadsheet can save this many empty rows below the data.
_MOST_LINES = 2**20 + 1


def check_data(field: str, data: object) -> None:
    is_path = isinstance(data, os.PathLike) and isinstance(data.__fspath__(), str)
    if not (isinstance(data, str) or is_path or is_frame(data)):
        raise wrong_type(field, data, "a file's name or a data frame")


@contextmanager
def opened(data: Data, encoding: str | None) -> Iterator[Source]:
    """The source, with messages for whatever the system refuses while it is read."""
    if not isinstance(data, str | os.PathLike):
        yield DataFrame(data)
        return
    file = Path(data)
    try:
        before = _status(file)
        yield _source(file, encoding)
        if _status(file) == before:
            return
        problem = "changed while it was being read. Try again."
    except (FileNotFoundError, NotADirectoryError):
        problem = "was not found. Check its name and its folder."
    except PermissionError:
        problem = "cannot be opened. Close it in other programs, and check that you may read it."
    except OSError as error:
        problem = f"cannot be read ({error.strerror}). Check its name, or try a local copy."
    raise _unusable(file, problem)


def fingerprint(field: str, data: Data, source: Source) -> DataFile:
    """A file's name and SHA-256. For a data frame, the digest is that of its cells."""
    digest = hashlib.sha256()
    if not isinstance(data, str | os.PathLike):
        for row in source.rows(None):
            digest.update(json.dumps(row.cells).encode())
        return DataFile(role=field, name="data frame", sha256=digest.hexdigest())
    file = Path(data)
    for block in _blocks(file):
        digest.update(block)
    name = checks.plain_text(file.name)
    return DataFile(role=field, name=name, sha256=digest.hexdigest(), path=file.absolute())


def _blocks(file: Path) -> Iterator[bytes]:
    with file.open("rb") as stream:
        while block := stream.read(2**20):
            progress.pulse()
            yield block


def _unusable(file: Path, problem: str) -> InputError:
    return InputError("data", f"{quoted(str(file), longest=400)} {problem}")


def _status(file: Path) -> tuple[int, int]:
    try:
        status = file.stat()
    except ValueError as error:  # The name has a character that no file's can have.
        raise FileNotFoundError from error
    if stat.S_ISDIR(status.st_mode):
        raise _unusable(file, "is a folder. Choose a file.")
    if not stat.S_ISREG(status.st_mode):
        raise _unusable(file, "is not an ordinary file. Save the data as a CSV or xlsx file.")
    if status.st_size > MAX_BYTES:
        raise too_large()
    return status.st_size, status.st_mtime_ns


def _source(file: Path, encoding: str | None) -> Source:
    start, suffix = next(_blocks(file), b""), file.suffix.lower()
    # Some are imported here, because openpyxl and pyreadstat are slow to load.
    if start.startswith(b"PK\x03\x04"):
        from merit_db.files.trial_data.formats.xlsx import Workbook

        if file.stat().st_size > MAX_WORKBOOK_BYTES:
            raise too_large(MAX_WORKBOOK_BYTES)
        return Workbook(file.read_bytes())
    if refusal := _refusal(start, suffix):
        raise InputError("data", f"{quoted(file.name)} is {refusal}")
    if start.startswith((_SAS_DATA_SET, _SAS_TRANSPORT)) or suffix == ".sas7bdat":
        from merit_db.files.trial_data.formats.sas import SasDataSet, SasTransport

        return (SasTransport if start.startswith(_SAS_TRANSPORT) else SasDataSet)(file, encoding)
    if start.startswith(_STATA):
        from merit_db.files.trial_data.formats.stata import StataFile

        return StataFile(file, encoding)
    if start.startswith(_SPSS):
        from merit_db.files.trial_data.formats.spss import SpssFile

        return SpssFile(file, encoding)
    if _JSON.match(_first_text(start)):
        return DatasetJson(file, start, encoding)
    if sum(block.count(b"\n") for block in _blocks(file)) > _MOST_LINES:
        raise too_many_rows()
    return DelimitedText(file, start, encoding)


def _first_text(start: bytes) -> str:
    return start[:400].decode(encodings.evident_encoding(start) or "utf-8", "replace")


def _refusal(start: bytes, suffix: str) -> str | None:
    for tags, refusal in _REFUSED_MARKUP.items():
        if _first_text(start).lstrip().lower().startswith(tags):
            return refusal
    for signatures, refusal in _REFUSED_SIGNATURES.items():
        if start.startswith(signatures):
            return refusal
    return _REFUSED_SUFFIXES.get(suffix, _PACKED if start.startswith(_COMPRESSED) else None)
