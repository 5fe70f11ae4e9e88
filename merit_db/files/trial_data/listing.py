"""Write each patient's arm and two outcomes as a CSV file."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

from merit_db.files.trial_data.results import Outcome, TrialData
from merit_db.support.errors import InputError
from merit_db.support.writing import PathLike, check_destination, write_bytes

_HEADERS = ("patient", "row", "dose", "toxicity", "toxicity_value", "response", "response_value")
# Excel would take these for a formula, a date or a rounded number.
_CHANGED_BY_EXCEL = re.compile(
    r"(?!-\d+$)[=+@-].*|\d{1,2}[-/]\d{1,2}([-/]\d+)?|\d{1,2}[-/]\d{4}|\d{4}[-/]\d{1,2}"
    r"|\d+[Ee][+-]?\d+|\d{12,}"
)


def write_listing(path: PathLike, data: TrialData, *, overwrite: bool = False) -> None:
    if not data.listing:
        raise InputError(
            "listing", "The file is a summary table, with no patients to list. Leave `listing` out."
        )
    refuse_input_file("listing", path, (file.path for file in data.files))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADERS)
    for patient in data.listing:
        outcomes = (*_cells(patient.toxicity), *_cells(patient.response))
        writer.writerow([_as_text(patient.patient), patient.row, _as_text(patient.dose), *outcomes])
    # Without the byte-order mark, Excel on Windows would garble every accent.
    content = text.getvalue().encode("utf-8-sig")
    write_bytes(check_destination(path, overwrite, ".csv"), content, overwrite)


def refuse_input_file(field: str, target: PathLike, inputs: Iterable[PathLike | None]) -> None:
    for source in filter(None, inputs):
        try:
            is_same = Path(target).samefile(source)
        except (OSError, ValueError):  # One of the two does not exist.
            continue
        if is_same:
            raise InputError(
                field, f'"{target}" is one of the files that are read. Choose another name.'
            )


def _cells(outcome: Outcome) -> tuple[int | str, str]:
    return "" if outcome.event is None else int(outcome.event), _as_text(outcome.value or "")


def _as_text(text: str) -> str:
    return f"'{text}" if _CHANGED_BY_EXCEL.fullmatch(text) else text
