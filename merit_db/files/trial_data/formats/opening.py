"""Open a trial data file by what it holds, whatever its name says."""

import os
import stat
from pathlib import Path

from merit_db.files.trial_data.cells import MAX_BYTES, Source, quoted, too_large
from merit_db.files.trial_data.formats.delimited import DelimitedText
from merit_db.support.errors import InputError

_SAS = "a SAS file. Export it as CSV, for example with PROC EXPORT and DBMS=CSV."
_OLD_EXCEL = (
    "an old .xls workbook, or one with a password. "
    "In Excel, use Save As to make an .xlsx or CSV file with no password."
)
_OTHER = "not a CSV, TSV or xlsx file. Open it in its own program and save it as CSV or xlsx."
_REFUSED_SUFFIXES = {".xls": _OLD_EXCEL, ".sas7bdat": _SAS, ".xpt": _SAS}
_REFUSED_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": _OLD_EXCEL,
    bytes(12) + b"\xc2\xea\x81\x60": _SAS,
    b"HEADER RECORD*******": _SAS,
    b"%PDF": _OTHER,
    b"<?xml": _OTHER,
    b"<html": _OTHER,
    b"{\\rtf": _OTHER,
}


def open_source(path: str | os.PathLike[str]) -> Source:
    file = Path(path)
    content = _read(file)
    if content.startswith(b"PK\x03\x04"):
        from merit_db.files.trial_data.formats.xlsx import Workbook  # openpyxl is slow to import.

        return Workbook(content)
    refusal = next(
        (why for start, why in _REFUSED_SIGNATURES.items() if content.startswith(start)),
        _REFUSED_SUFFIXES.get(file.suffix.lower()),
    )
    if refusal:
        raise InputError("data", f"{quoted(file.name)} is {refusal}")
    return DelimitedText(content)


def _read(file: Path) -> bytes:
    try:
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            problem = "is a folder. Choose a CSV, TSV or xlsx file."
        elif not stat.S_ISREG(status.st_mode):
            problem = "is not an ordinary file. Save the data as a CSV, TSV or xlsx file."
        elif status.st_size > MAX_BYTES:
            raise too_large()
        else:
            return file.read_bytes()
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        problem = "was not found. Check its name and its folder."
    except PermissionError:
        problem = "cannot be opened. Close it in other programs, and check that you may read it."
    except OSError as error:
        problem = f"cannot be read ({error.strerror}). Check its name, or try a local copy."
    raise InputError("data", f"{quoted(str(file), longest=400)} {problem}")
