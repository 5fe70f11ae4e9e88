"""Read a trial's counts from a CSV, TSV or xlsx file. Where a file is ambiguous, stop and ask."""

import os
from dataclasses import dataclass

from merit_db.files.trial_data.cells import HEADER_SEARCH_ROWS
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.doses.groups import group_by_dose, order_doses
from merit_db.files.trial_data.formats.opening import open_source
from merit_db.files.trial_data.patients.counting import count_patients
from merit_db.files.trial_data.safety_look import (
    refuse_unrecognised_responses,
    toxicity_only_cautions,
)
from merit_db.files.trial_data.summary import has_counts, read_counts
from merit_db.files.trial_data.tables.data_table import find_table, likely_sheets
from merit_db.files.trial_data.tables.headers import candidates, find_header, header_texts
from merit_db.files.trial_data.tables.row_selection import select_rows
from merit_db.model.arms import Arm

__all__ = ["DataOptions", "Preview", "TrialData", "preview_trial_data", "read_trial_data"]

PREVIEW_ROWS = 50


@dataclass(frozen=True)
class TrialData:
    """The arms, lowest dose first, and sentences that say how the file was read.

    ``cautions`` repeats the notes that the user must not miss.
    """

    arms: tuple[Arm, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Preview:
    """The top of a table. A column is None unless exactly one header is recognised for it."""

    sheets: tuple[str, ...]
    sheet: str | None
    headers: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    row_numbers: tuple[int, ...] = ()
    dose_column: str | None = None
    tox_column: str | None = None
    eff_column: str | None = None


def read_trial_data(
    path: str | os.PathLike[str], options: DataOptions | None = None, *, interim: bool = False
) -> TrialData:
    """Read a file with one row per dose or one row per patient.

    With ``interim``, an arm with no responses yet has ``eff_patients=0``.
    Every problem is an ``InputError``, whose field is "data" or the option that settles it.
    """
    options = options or DataOptions()
    source = open_source(path)
    table = find_table(source, options, interim)
    rows = select_rows(table, options.where, delimited=not source.sheets)
    if table.eff is None:
        refuse_unrecognised_responses(table, rows)
    groups = group_by_dose(table, rows)
    read_arms = read_counts if has_counts(table, rows) else count_patients
    arms = {arm.label: arm for arm in read_arms(table, groups, options, interim)}
    labels = order_doses(groups, options.dose_order, table.notes)
    ordered = tuple(arms[label] for label in labels)
    cautions = toxicity_only_cautions(ordered)
    return TrialData(ordered, (*table.notes, *cautions), cautions)


def preview_trial_data(path: str | os.PathLike[str], sheet: str | None = None) -> Preview:
    """The headers and first rows of ``sheet``, or of the likeliest one, for choosing columns."""
    options = DataOptions(sheet=sheet)
    source = open_source(path)
    sheet = next(iter(likely_sheets(source, options)), None)
    rows = source.rows(sheet, HEADER_SEARCH_ROWS + PREVIEW_ROWS)
    if not rows:
        return Preview(sheets=source.sheets, sheet=sheet)
    start = find_header(rows, options)
    headers = header_texts(rows[start])
    shown = rows[start + 1 :][:PREVIEW_ROWS]

    def recognised_header(field: str) -> str | None:
        columns = candidates(headers, field, options)
        return headers[columns[0]] if len(columns) == 1 else None

    return Preview(
        sheets=source.sheets,
        sheet=sheet,
        headers=tuple(headers),
        rows=tuple(tuple(map(row.text, range(len(headers)))) for row in shown),
        row_numbers=tuple(row.number for row in shown),
        dose_column=recognised_header("dose_column"),
        tox_column=recognised_header("tox_column"),
        eff_column=recognised_header("eff_column"),
    )
