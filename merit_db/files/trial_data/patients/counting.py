"""Count a table that has one row per patient."""

from collections.abc import Sequence

from merit_db.files.trial_data.cells import Row, quoted, whole_number
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.patients.outcomes import (
    Events,
    read_responses,
    read_toxicities,
    yes_or_no,
)
from merit_db.files.trial_data.safety_look import doses_without_responses
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import PATIENT_ID, POPULATION_FLAG, STOPPED
from merit_db.model.arms import Arm
from merit_db.support.errors import InputError


def count_patients(
    table: DataTable, groups: dict[str, list[Row]], options: DataOptions, interim: bool
) -> list[Arm]:
    rows = sorted((row for group in groups.values() for row in group), key=lambda row: row.number)
    _refuse_counts_without_patients(table, groups)
    _refuse_stopped_column(table, rows)
    table.notes.append(f"The file has one row per patient, and {len(rows):,} were used.")
    _check_identifiers(table, rows)
    toxic = read_toxicities(table, rows, options)
    waiting = doses_without_responses(table, groups, options) if interim else []
    unassessed = {row.number for label in waiting for row in groups[label]}
    responded = read_responses(table, [x for x in rows if x.number not in unassessed], options)
    _note_population_flags(table, rows)
    arms = []
    for label, group in groups.items():
        toxicities, patients = _tally(label, group, toxic, "toxicity")
        responses, eff_patients = (
            (0, 0) if label in waiting else _tally(label, group, responded, "response")
        )
        arms.append(
            Arm(
                label=label,
                patients=patients,
                toxicities=toxicities,
                responses=responses,
                eff_patients=None if eff_patients == patients else eff_patients,
            )
        )
    return arms


def _tally(label: str, rows: Sequence[Row], events: Events, endpoint: str) -> tuple[int, int]:
    known = [events[row.number] for row in rows if row.number in events]
    if not known:
        raise InputError(
            "data",
            f"Dose {quoted(label)} has no patient with a known {endpoint}. "
            "Fill in the outcomes, or leave the dose out with `where`.",
        )
    return sum(known), len(known)


def _refuse_counts_without_patients(table: DataTable, groups: dict[str, list[Row]]) -> None:
    """Counts of 0 and 1 under an unknown header would pass for one patient on each dose."""
    if all(
        len(group) == 1 and not any(group[0].text(at)[:1].isalpha() for at in table.outcomes)
        for group in groups.values()
    ):
        raise InputError(
            "data",
            "The file has one row for each dose, but no column with the number of patients. "
            'Give that column the header "patients".',
        )


def _refuse_stopped_column(table: DataTable, rows: Sequence[Row]) -> None:
    for column in table.other_columns(STOPPED):
        for row in rows:
            if row.text(column) and yes_or_no(row.text(column)) is not False:
                problem = (
                    "that may be about the patient or the whole arm. Only a file with one row "
                    "per dose can mark an arm as stopped. Rename or remove the column."
                )
                raise table.bad_cell(row, column, problem)


def _check_identifiers(table: DataTable, rows: Sequence[Row]) -> None:
    columns = [at for at in table.other_columns(PATIENT_ID) if any(row.text(at) for row in rows)]
    if not columns:
        table.notes.append("There is no patient ID column, so repeated patients were not sought.")
    for column in columns:
        first_rows: dict[str | int, int] = {}
        for row in rows:
            text = table.value(row, column)
            if not text:
                problem = "it may continue the patient above. Give each row its own patient ID."
                raise table.bad_cell(row, column, problem)
            first = first_rows.setdefault(whole_number(text) or text.casefold(), row.number)
            if first != row.number:
                problem = (
                    f"so does row {first}, and that patient would be counted twice. "
                    "Keep one row per patient, in the file or with `where`."
                )
                raise table.bad_cell(row, column, problem)
        table.notes.append(f"No patient ID repeats in column {table.name(column)}.")


def _note_population_flags(table: DataTable, rows: Sequence[Row]) -> None:
    for column in table.other_columns(POPULATION_FLAG):
        if outside := sum(yes_or_no(row.text(column)) is False for row in rows):
            table.notes.append(
                f"Column {table.name(column)} says no for {outside:,} of these patients. "
                "It was not used to leave anyone out."
            )
