"""Read a table that has one row of counts per dose."""

import re
from collections.abc import Sequence

from merit_db.files.trial_data.cells import (
    MISSING,
    Row,
    listed,
    quoted,
    quoted_list,
    row_list,
    whole_number,
)
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.patients.outcomes import yes_or_no
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import (
    EFF_PATIENTS,
    PATIENT_ID,
    PATIENTS,
    STOPPED,
    is_rate,
)
from merit_db.model.arms import Arm
from merit_db.support.errors import InputError

_DENOMINATOR_HINT = re.compile(r"eval|assess|denom", re.IGNORECASE)
_STOP_HINT = re.compile(r"\b(stop|closed|dropped|halted|terminated|suspended)", re.IGNORECASE)


def has_counts(table: DataTable, rows: Sequence[Row]) -> bool:
    """A patients column marks counts, except beside IDs and worded outcomes: N is also a stage."""
    if not table.other_columns(PATIENTS):
        return False
    worded = any(row.text(at).isalpha() for row in rows for at in table.outcomes)
    return not (worded and table.other_columns(PATIENT_ID))


def read_counts(
    table: DataTable, groups: dict[str, list[Row]], options: DataOptions, interim: bool
) -> list[Arm]:
    patients = _only_column(table, PATIENTS, "the number of patients")
    assert patients is not None
    eff_patients = _only_column(table, EFF_PATIENTS, "the efficacy denominator")
    stopped = _only_column(table, STOPPED, "the stopped arms")
    rows = {label: _only_row(table, label, group, patients) for label, group in groups.items()}
    _refuse_rates_and_grades(table, options)
    sources = {
        "patients": patients,
        "toxicities": table.tox,
        "responses": table.eff,
        "efficacy denominators": eff_patients,
        "stopped arms": stopped,
    }
    used = {what: column for what, column in sources.items() if column is not None}
    _check_unused_columns(table, list(rows.values()), {table.dose, *used.values()})
    origins = listed([f"{what} from {table.name(column)}" for what, column in used.items()])
    table.notes.append(f"The file has one row per dose: {origins}.")
    return [
        _arm(table, label, row, patients, eff_patients, stopped, interim)
        for label, row in rows.items()
    ]


def _only_column(table: DataTable, patterns: Sequence[str], meaning: str) -> int | None:
    columns = table.other_columns(patterns)
    if len(columns) > 1:
        names = listed([table.name(column) for column in columns])
        raise InputError(
            "data", f"Each of the columns {names} could give {meaning}. Remove all but one."
        )
    return columns[0] if columns else None


def _only_row(table: DataTable, label: str, rows: list[Row], patients: int) -> Row:
    if len(rows) > 1:
        raise InputError(
            "data",
            f"Dose {quoted(label)} is in {row_list(rows)}, but column {table.name(patients)} "
            "suggests one row per dose. Keep one, in the file or with `where`. "
            "If each row is a patient, rename that column.",
        )
    return rows[0]


def _refuse_rates_and_grades(table: DataTable, options: DataOptions) -> None:
    for field, column in zip(("tox_column", "eff_column"), table.outcomes, strict=False):
        if is_rate(table.headers[column]):
            raise InputError(
                field,
                f"The header {table.name(column)} speaks of a rate or a percentage. "
                f"Name a column that counts patients with `{field}`, or correct the header.",
            )
    if options.tox_grade is not None:
        raise InputError(
            "tox_grade",
            f"Column {table.name(table.tox)} holds a count for each dose, not grades. "
            "Leave `tox_grade` out.",
        )


def _check_unused_columns(table: DataTable, rows: Sequence[Row], used: set[int]) -> None:
    """Refuse what would change the decision if it means what it seems to, and name the rest."""
    unused = {at: header for at, header in enumerate(table.headers) if header and at not in used}
    knows_stops = bool(table.other_columns(STOPPED))
    for column, header in unused.items():
        if _DENOMINATOR_HINT.search(header) and not is_rate(header):
            raise InputError(
                "data",
                f"Column {quoted(header)} may be a denominator. Give it the header "
                '"eff_patients" if it is the one for responses, and otherwise remove it.',
            )
        texts = [header.replace("_", " "), *(row.text(column) for row in rows)]
        if not knows_stops and any(map(_STOP_HINT.search, texts)):
            raise InputError(
                "data",
                f"Column {quoted(header)} may mark arms that were stopped. Add a column "
                '"stopped" with Y or N for each dose.',
            )
    if unused:
        table.notes.append(f"Columns not used for the counts: {quoted_list([*unused.values()])}.")


def _arm(
    table: DataTable,
    label: str,
    row: Row,
    patients: int,
    eff_patients: int | None,
    stopped: int | None,
    interim: bool,
) -> Arm:
    treated = _denominator(table, label, row, patients)
    if table.eff is None or (interim and _awaits_responses(table, row, table.eff, eff_patients)):
        responses = evaluated = 0
    else:
        evaluated = (
            treated if eff_patients is None else _denominator(table, label, row, eff_patients)
        )
        responses = _events(table, label, row, table.eff, evaluated)
    return Arm(
        label=label,
        patients=treated,
        toxicities=_events(table, label, row, table.tox, treated),
        responses=responses,
        eff_patients=None if evaluated == treated else evaluated,
        stopped=stopped is not None and _is_stopped(table, row, stopped),
    )


def _awaits_responses(table: DataTable, row: Row, eff: int, eff_patients: int | None) -> bool:
    responses = table.own_value(row, eff)
    nobody = eff_patients is not None and whole_number(row.text(eff_patients)) == 0
    return responses.casefold() in MISSING or (nobody and whole_number(responses) == 0)


def _count(table: DataTable, label: str, row: Row, column: int) -> int:
    count = whole_number(table.own_value(row, column))
    if count is None:
        problem = (
            f"dose {quoted(label)} needs a count there. "
            "Write a whole number of patients, 0 or more, in digits alone."
        )
        raise table.bad_cell(row, column, problem)
    return count


def _denominator(table: DataTable, label: str, row: Row, column: int) -> int:
    count = _count(table, label, row, column)
    if count == 0:
        problem = f"dose {quoted(label)} has no patients. Correct it, or leave it out with `where`."
        raise table.bad_cell(row, column, problem)
    return count


def _events(table: DataTable, label: str, row: Row, column: int, patients: int) -> int:
    count = _count(table, label, row, column)
    if count > patients:
        problem = (
            f"that is more than the {patients} patients of dose {quoted(label)}. "
            "Count patients, not events or percentages."
        )
        raise table.bad_cell(row, column, problem)
    return count


def _is_stopped(table: DataTable, row: Row, column: int) -> bool:
    stopped = yes_or_no(table.own_value(row, column) or "no")
    if stopped is None:
        raise table.bad_cell(row, column, "write Y if the arm was stopped, and otherwise N.")
    return stopped
