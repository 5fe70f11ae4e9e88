"""Count a table that lists patients, with one row or several for each."""

from collections.abc import Sequence
from dataclasses import dataclass

from merit_db.files.trial_data.cells import is_missing, quoted, quoted_list
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions, endpoints
from merit_db.files.trial_data.doses.choice import choose_dose
from merit_db.files.trial_data.doses.groups import Doses, group_by_dose, refuse_controls
from merit_db.files.trial_data.doses.order import order_doses
from merit_db.files.trial_data.files_read import FilesRead
from merit_db.files.trial_data.outcomes.codes import NOT_EVALUABLE, meaning_of, yes_or_no
from merit_db.files.trial_data.outcomes.per_patient import read_outcomes
from merit_db.files.trial_data.outcomes.rivals import choose_outcome
from merit_db.files.trial_data.patients import endpoint_rows, identity
from merit_db.files.trial_data.patients.population import check_further_population, check_population
from merit_db.files.trial_data.patients.selection import Selection, select_merged, select_rows
from merit_db.files.trial_data.patients.working import EndpointResults, show_working
from merit_db.files.trial_data.results import ListedPatient, Outcome, Working
from merit_db.files.trial_data.safety_look import refuse_unrecognised_responses
from merit_db.files.trial_data.tables.conditions import read_conditions
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import STOPPED
from merit_db.model.trial.arms import Arm
from merit_db.support import progress
from merit_db.support.errors import InputError

_NOT_ASSESSED = Outcome(None, None)


@dataclass(frozen=True, kw_only=True)
class _Trial:
    """The main file, once its patients and their arms are known."""

    table: DataTable
    rows: Rows
    identifier: int | None
    selection: Selection
    names: list[str]
    doses: Doses
    options: DataOptions
    interim: bool


def count_patients(
    table: DataTable, rows: Rows, options: DataOptions, files: FilesRead, *, interim: bool
) -> tuple[list[Arm], Working, list[ListedPatient]]:
    identifier = identity.find_identifier(table, rows)
    selection = _select(table, rows, identifier, options)
    progress.pulse()
    column = choose_dose(table, selection.kept)
    refuse_controls(table, column, selection.rows)
    check_population(table, selection, options)
    doses = group_by_dose(table, column, selection.kept, options.dose_order)
    _refuse_stopped_column(table, selection.rows)
    if not options.id_column:
        _refuse_counts_without_patients(table, doses, identifier)
        table.notes.add(f"The file has one row per patient, and {len(selection.kept):,} were used.")
        table.notes.add(
            "There is no patient ID column, so repeated patients were not sought."
            if identifier is None
            else f"No patient ID repeats in column {table.name(identifier)}."
        )
    first_rows = [own[0] for own in selection.kept]
    names = [""] * len(first_rows) if identifier is None else table.texts(identifier, first_rows)
    trial = _Trial(
        table=table,
        rows=rows,
        identifier=identifier,
        selection=selection,
        names=names,
        doses=doses,
        options=options,
        interim=interim,
    )
    toxicity, response = (_read_endpoint(trial, x, files) for x in endpoints(options))
    progress.pulse()
    labels = order_doses(table, doses, options.dose_order)
    working = show_working(table, selection, doses, labels, toxicity, response)
    numbers = [table.numbers[row] for row in first_rows]
    listing = list(
        map(ListedPatient, names, numbers, doses.of_patient, toxicity.outcomes, response.outcomes)
    )
    return [_arm(label, listing, interim) for label in labels], working, listing


def _select(
    table: DataTable, rows: Rows, identifier: int | None, options: DataOptions
) -> Selection:
    if identifier is not None and options.id_column:
        return select_merged(table, identifier, rows, options.where)
    if options.tox_data is not None or options.eff_data is not None:
        if identifier is None:
            raise InputError(
                "id_column",
                "No patient ID column was found, by which to join the files. "
                f"{table.describe_headers()} Name it with `id_column`.",
            )
        # Even a patient who is left out must not share an ID, or their events would be joined.
        identity.refuse_repeated_ids(table, identifier, rows)
    return select_rows(table, identifier, rows, options.where)


def _read_endpoint(trial: _Trial, endpoint: EndpointOptions, files: FilesRead) -> EndpointResults:
    if endpoint.data is None:
        return _results(trial, trial.table, trial.rows, trial.selection.kept, endpoint)
    assert trial.identifier is not None
    id_header = trial.table.headers[trial.identifier]
    everyone = set(map(identity.id_key, trial.table.filled_values(trial.identifier, trial.rows)))
    with files.reading(endpoint.field("data"), endpoint.data) as (source, notes):
        table = endpoint_rows.further_table(source, id_header, endpoint, trial.options, notes)
        rows, patients = endpoint_rows.joined_rows(table, everyone, trial.names)
        absent = "no toxicity" if endpoint.is_toxicity else "an empty response"
        notes.add(
            f"{len(rows):,} rows were joined by column {table.name(table.roles['id_column'][0])}, "
            f"{sum(map(len, patients)):,} of them to patients who count. An event in any row "
            f"counts, and a patient with no row has {absent}."
        )
        results = _results(trial, table, rows, patients, endpoint)
        if endpoint.is_toxicity:
            pairs = zip(patients, results.outcomes, strict=True)
            counted = [own for own, outcome in pairs if outcome.event is not None]
            named = read_conditions(table, rows, endpoint.where, "tox_where")
            check_further_population(table, trial.table, counted, named)
        return results


def _results(
    trial: _Trial,
    table: DataTable,
    rows: Rows,
    patients: Sequence[list[int]],
    endpoint: EndpointOptions,
) -> EndpointResults:
    progress.pulse()
    outcomes = [_NOT_ASSESSED] * len(patients)
    if not table.roles[endpoint.field("column")]:
        refuse_unrecognised_responses(table, trial.selection.rows)
        return EndpointResults(outcomes)
    patients = endpoint_rows.filtered(table, rows, patients, trial.doses.of_patient, endpoint)
    column = choose_outcome(table, patients, endpoint)
    waiting = _arms_awaiting_results(trial, table, column, patients, endpoint)
    assessed = []
    for at, (label, own) in enumerate(zip(trial.doses.of_patient, patients, strict=True)):
        if label not in waiting:
            assessed.append(at)
        elif own:
            outcomes[at] = Outcome(next(iter(table.filled_values(column, own)), ""), None)
    if assessed:
        names = [
            trial.names[at] or f"row {trial.table.numbers[trial.selection.kept[at][0]]}"
            for at in assessed
        ]
        found = read_outcomes(table, column, [patients[at] for at in assessed], names, endpoint)
        for at, outcome in zip(assessed, found, strict=True):
            outcomes[at] = outcome
    elif endpoint.data is None:
        refuse_unrecognised_responses(table, trial.selection.rows)
    if endpoint.is_toxicity:
        events, cells = {x.value for x in outcomes if x.event}, table.columns[column]
        counted = [row for own in patients for row in own if cells[row] in events]
        endpoint_rows.caution_about_earlier_events(table, counted, endpoint)
    has_own_rows = endpoint.data is not None or endpoint.where
    return EndpointResults(outcomes, list(map(len, patients)) if has_own_rows else None)


def _arms_awaiting_results(
    trial: _Trial,
    table: DataTable,
    column: int,
    patients: Sequence[Rows],
    endpoint: EndpointOptions,
) -> list[str]:
    """The arms with no response yet, which only an interim look may have."""
    rows: dict[str, list[int]] = {label: [] for label in trial.doses.rows}
    for label, own in zip(trial.doses.of_patient, patients, strict=True):
        rows[label] += own
    absent = [label for label, own in rows.items() if not own]
    if endpoint.is_toxicity:
        if absent:
            table.notes.caution(
                "no_toxicity_rows",
                f"No toxicity row is left for any patient of {quoted_list(absent)}, so no "
                "toxicity was counted there. Check that the file and the filter cover every dose.",
            )
        return []
    if not trial.interim:
        if absent:
            raise InputError(
                "eff_where" if endpoint.where else "data",
                f"No response row is left for any patient of {quoted_list(absent)}, which does "
                "not show that nobody responded. Use a file that covers every dose, and check "
                "`eff_where`.",
            )
        return []
    empty = [
        x for x, own in rows.items() if all(map(_is_unassessed, table.own_values(column, own)))
    ]
    # Where empty cells mean no response, one arm can truly have none.
    return absent if endpoint.blank == "no" and len(empty) < len(rows) else empty


def _is_unassessed(text: str) -> bool:
    return is_missing(text) or meaning_of(text) == NOT_EVALUABLE


def _arm(label: str, listing: Sequence[ListedPatient], interim: bool) -> Arm:
    own = [patient for patient in listing if patient.dose == label]
    toxic = [x.toxicity.event for x in own if x.toxicity.event is not None]
    responded = [x.response.event for x in own if x.response.event is not None]
    if not toxic or not (responded or interim):
        raise InputError(
            "data",
            f"Dose {quoted(label)} has no patient with a known "
            f"{'response' if toxic else 'toxicity'}. "
            "Fill in the outcomes, or leave the dose out with `where`.",
        )
    return Arm(
        label=label,
        patients=len(toxic),
        toxicities=sum(toxic),
        responses=sum(responded),
        eff_patients=None if len(responded) == len(toxic) else len(responded),
    )


def _refuse_counts_without_patients(table: DataTable, doses: Doses, identifier: int | None) -> None:
    """Counts under an unknown header would pass for one patient on each dose."""
    cells = [table.columns[at][own[0]] for at in table.outcomes for own in doses.rows.values()]
    one_row_each = all(len(own) == 1 for own in doses.rows.values())
    if one_row_each and cells and not any(text[:1].isalpha() for text in cells):
        if_patients = "" if identifier is None else " If each row is a patient, set `id_column`."
        raise InputError(
            "data",
            f"The file has one {table.row_word} for each dose, but no {table.column_word} with the "
            f'number of patients. Give it the header "patients".{if_patients}',
        )


def _refuse_stopped_column(table: DataTable, rows: Rows) -> None:
    for column in table.other_columns(STOPPED):
        for text, row in table.values(column, rows).items():
            if text and yes_or_no(text) is not False:
                problem = (
                    "that may be about the patient or the whole arm. Only a file with one row "
                    "per dose can mark an arm as stopped. Rename or remove the column."
                )
                raise table.bad_cell(row, column, problem)
