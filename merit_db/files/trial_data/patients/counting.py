"""Count a table that lists patients, with one row or several for each."""

from collections.abc import Mapping

from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions, endpoints
from merit_db.files.trial_data.doses.choice import choose_dose
from merit_db.files.trial_data.doses.groups import Doses, group_by_dose, refuse_controls
from merit_db.files.trial_data.doses.order import order_doses
from merit_db.files.trial_data.files_read import FilesRead
from merit_db.files.trial_data.outcomes.codes import yes_or_no
from merit_db.files.trial_data.patients import arms, endpoint_rows, identity
from merit_db.files.trial_data.patients.alike_ids import check_alike_ids
from merit_db.files.trial_data.patients.endpoint import EndpointReader, Trial, is_unassessed
from merit_db.files.trial_data.patients.population import check_further_population, check_population
from merit_db.files.trial_data.patients.selection import Selection, select_merged, select_rows
from merit_db.files.trial_data.patients.starts import read_starts
from merit_db.files.trial_data.patients.working import EndpointResults, show_working
from merit_db.files.trial_data.questions import Independent
from merit_db.files.trial_data.results import (
    DROPPED,
    PENDING,
    Counted,
    ListedPatient,
    Outcome,
)
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import STOPPED
from merit_db.files.trial_data.tables.markup import refuse_hidden_columns
from merit_db.files.trial_data.totals import kind_of_list, refuse_list_alone, with_denominators
from merit_db.files.trial_data.unused import Telling, unused_columns
from merit_db.support import progress
from merit_db.support.errors import InputError


def count_patients(
    table: DataTable, rows: Rows, options: DataOptions, files: FilesRead, *, interim: bool
) -> Counted:
    identifier = identity.find_identifier(table, rows)
    if not options.id_column:
        refuse_hidden_columns(table, [identifier], "id_column")
    selection, starts = read_starts(table, _select(table, rows, identifier, options), options)
    if identifier is not None:
        check_alike_ids(table, identifier, selection.rows, is_named=bool(options.id_column))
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
    trial = Trial(
        table=table,
        rows=rows,
        identifier=identifier,
        selection=selection,
        names=names,
        doses=doses,
        starts=starts,
        options=options,
        interim=interim,
    )
    if starts and options.cutoff_date:
        starts.after(options.cutoff_date.toordinal(), "whether the patient started by the cut-off")
    as_list = kind_of_list(table, selection, options)
    steps, (tox, eff), dropped = Independent(), endpoints(options), {}
    with steps.step():
        refuse_list_alone(table, as_list, options)
    with steps.step():
        toxicity = _read_endpoint(trial, tox, files, {})
        unknown = (
            at for at, x in enumerate(toxicity.outcomes) if x.event is None and x is not PENDING
        )
        dropped = dict.fromkeys(unknown, DROPPED) if tox.blank == "drop" else {}
    with steps.step():
        response = _read_endpoint(trial, eff, files, dropped)
    with steps.step():
        labels = order_doses(table, doses, options.dose_order)
    steps.raise_any()
    working = show_working(table, selection, doses, labels, toxicity, response)
    numbers = [table.numbers[row] for row in first_rows]
    listing = list(
        map(ListedPatient, names, numbers, doses.of_patient, toxicity.outcomes, response.outcomes)
    )
    arms.caution_about_missing_dates(trial, toxicity, response)
    arms.caution_about_denominators(trial, labels, toxicity, response)
    _account_for_the_main_file(trial, toxicity, response)
    counted = [arms.arm_of(trial, label, toxicity, response) for label in labels]
    treated = [doses.of_patient.count(label) for label in labels]
    is_alone = options.tox_data is None and options.eff_data is None
    if as_list and is_alone and options.patients and list(options.patients) != treated:
        counted = with_denominators(counted, treated, as_list.kind, options, table.notes)
        return Counted(counted, working, options.patients, listing, are_given=True)
    return Counted(counted, working, treated, listing)


def _account_for_the_main_file(trial: Trial, *results: EndpointResults) -> None:
    table, patients = trial.table, trial.selection.kept
    each = list(zip(patients, *(x.outcomes for x in results), strict=True))
    has_responses = any(x.value is not None for x in results[1].outcomes)
    telling = Telling(
        {
            row
            for own, tox, eff in each
            if tox.value == "" or (has_responses and is_unassessed(eff.value or ""))
            for row in own
        },
        {row for own, *outcomes in each if any(x.event for x in outcomes) for row in own},
    )
    used = {*table.used, *trial.doses.label_columns}
    used |= set() if trial.identifier is None else {trial.identifier}
    table.notes.unused += unused_columns(table, used, patients, telling, "data")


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
        identity.refuse_repeated_ids(table, identifier, rows, key=identity.id_key)
    return select_rows(table, identifier, rows, options.where)


def _read_endpoint(
    trial: Trial, endpoint: EndpointOptions, files: FilesRead, left_out: Mapping[int, Outcome]
) -> EndpointResults:
    if endpoint.data is None:
        reader = EndpointReader(trial, trial.table, trial.rows, endpoint)
        return reader.results(trial.selection.kept, left_out)
    assert trial.identifier is not None
    id_header = trial.table.headers[trial.identifier]
    everyone = set(map(identity.id_key, trial.table.filled_values(trial.identifier, trial.rows)))
    with files.reading(endpoint.field("data"), endpoint.data) as (source, notes):
        table = endpoint_rows.further_table(source, id_header, endpoint, trial.options, notes)
        rows, patients = endpoint_rows.joined_rows(table, everyone, trial.names)
        absent = "no toxicity" if endpoint.is_toxicity else "an empty response"
        notes.add(
            f"{len(rows):,} rows were joined by column {table.name(table.roles['id_column'][0])}, "
            f"{sum(map(len, patients)):,} of them to patients who count. A patient with no row "
            f"has {absent}."
        )
        reader = EndpointReader(trial, table, rows, endpoint)
        results = reader.results(patients, left_out)
        if endpoint.is_toxicity:
            pairs = zip(patients, results.outcomes, strict=True)
            counted = [own for own, outcome in pairs if outcome.event is not None]
            check_further_population(table, trial.table, counted, reader.conditions)
        used = {*table.used, *table.roles["id_column"]}
        telling = Telling(with_event=results.event_rows)
        notes.unused += unused_columns(table, used, results.rows, telling, endpoint.field("data"))
        return results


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
