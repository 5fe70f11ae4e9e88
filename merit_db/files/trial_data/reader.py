"""From a file to a trial's counts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from merit_db.files.trial_data.accounting import accounted_for, refuse_unknown_columns
from merit_db.files.trial_data.data_options import DataOptions, endpoints
from merit_db.files.trial_data.files_read import FilesRead
from merit_db.files.trial_data.formats.opening import Data, check_data
from merit_db.files.trial_data.formats.source import MAX_PATIENTS, MAX_ROWS
from merit_db.files.trial_data.keeping import to_keep
from merit_db.files.trial_data.patients.counting import count_patients
from merit_db.files.trial_data.patients.identity import id_like_columns
from merit_db.files.trial_data.questions import asking_all
from merit_db.files.trial_data.results import Notes, TrialData, with_notes
from merit_db.files.trial_data.safety_look import caution_toxicity_only
from merit_db.files.trial_data.summaries.counting import is_summary, read_summary
from merit_db.files.trial_data.tables.conditions import columns_named
from merit_db.files.trial_data.tables.date_columns import time_columns
from merit_db.files.trial_data.tables.finding import Finder, Search, find_table
from merit_db.files.trial_data.tables.headers import (
    DOSE_QUALIFIER,
    PATIENTS,
    candidates,
    named,
    recognised,
)
from merit_db.files.trial_data.tables.row_selection import data_rows
from merit_db.support.checks import is_boolean, wrong_type
from merit_db.support.errors import InputError


def read_trial_data(
    path: Data, options: DataOptions | None = None, *, interim: bool = False
) -> TrialData:
    """Read a trial's counts from a summary table or a list of patients.

    A file is read unasked only if its values and headers leave one sensible reading. Otherwise
    the error says what was found, and names the option that settles each question.

    Parameters
    ----------
    path : str, path or data frame
        A CSV, TSV, xlsx, SAS (xpt or sas7bdat), Stata, SPSS or Dataset-JSON file, or a pandas or
        polars data frame.
    options : DataOptions, optional
        Which columns, values and patients count, and any further files.
    interim : bool, default False
        Allow arms that have no responses yet. They get ``eff_patients=0`` and a caution.

    Returns
    -------
    TrialData
        The ``arms``, lowest dose first, with the ``notes``, ``cautions``, ``working`` and
        ``files`` by which they can be checked.

    Raises
    ------
    InputError
        If a file cannot be read, or can be read in more than one way. Its ``field`` is the option
        that settles the matter, or else the file at fault: "data", "tox_data" or "eff_data".

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from merit_db import DataOptions, read_trial_data
    >>> rows = ["id,dose,ae,bor", "1,80 mg,mild,PR", "1,,severe,", "2,240 mg,mild,SD"]
    >>> options = DataOptions(id_column="id", tox_column="ae", tox_values=("severe",))
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "trial.csv").write_text("\\n".join(rows))
    ...     data = read_trial_data(Path(folder, "trial.csv"), options)
    >>> [(arm.label, arm.patients, arm.toxicities, arm.responses) for arm in data.arms]
    [('80 mg', 1, 1, 1), ('240 mg', 1, 0, 0)]
    """
    options = checked_arguments(path, options, interim)
    return asking_all(partial(read_once, path, interim=bool(interim)), path, options)


def read_once(path: Data, options: DataOptions, *, interim: bool) -> TrialData:
    """It stops at the first question on whose answer the rest depends."""
    notes = Notes()
    files = FilesRead(options.encoding, notes)
    search = main_search(options, interim=interim)
    with files.reading("data", path) as (source, _):
        table = find_table(source, search, notes)
        rows = data_rows(table)
        if not rows:
            place = f" in row {table.header_row.number}" if table.header_row.number else ""
            raise InputError("data", f"There is no data below the header{place}.")
        if search.may_be_summary and is_summary(table, rows):
            counted = read_summary(table, rows, options, interim=interim)
        else:
            counted = count_patients(table, rows, options, files, interim=interim)
    caution_toxicity_only(counted.arms, notes)
    refuse_unknown_columns(options, notes.headers)
    reading = to_keep(options, files.files, notes, counted.listing)
    reading = replace(reading, treated=tuple(counted.treated))
    if counted.are_given:
        reading = replace(reading, totals="given")
    elif options.patients:
        reading = reading.checked_against(options.patients)
    data = TrialData(
        arms=tuple(counted.arms),
        notes=(),
        working=counted.working,
        files=tuple(files.files),
        listing=tuple(counted.listing),
        reading=reading,
        _excluded=tuple(notes.excluded),
        unused=tuple(notes.unused),
    )
    return accounted_for(with_notes(data, notes.said), options, ())


def checked_arguments(path: object, options: object, interim: object) -> DataOptions:
    check_data("data", path)
    if not is_boolean(interim):
        raise wrong_type("interim", interim, "True or False")
    if not isinstance(options, DataOptions | None):
        raise wrong_type("options", options, "a merit_db.DataOptions")
    return options or DataOptions()


def main_search(options: DataOptions, *, interim: bool = False) -> Search:
    """What the main file must have: the dose, and each outcome with no file of its own."""
    here = [endpoint for endpoint in endpoints(options) if endpoint.data is None]
    fields = ["dose_column", *(x.field("column") for x in here if not x.events)]
    roles: dict[str, Finder] = {x: partial(candidates, field=x, options=options) for x in fields}
    if options.id_column:
        roles["id_column"] = partial(named, wanted=options.id_column)
    conditions = [*options.where, *(text for endpoint in here for text in endpoint.tests)]
    dated = ["start_column", *(endpoint.field("date") for endpoint in here)]

    def further(headers: Sequence[str]) -> list[int]:
        usual = (*recognised(headers, PATIENTS), *recognised(headers, DOSE_QUALIFIER))
        times = (at for field in dated for at in time_columns(headers, field, options))
        return [*columns_named(headers, conditions), *id_like_columns(headers), *usual, *times]

    asks_for_responses = options.eff_values or options.eff_where or options.eff_rule
    return Search(
        options=options,
        roles=roles,
        further=further,
        most_rows=MAX_ROWS if options.id_column else MAX_PATIENTS,
        optional=("eff_column",) if interim and not asks_for_responses else (),
        may_be_summary=len(fields) == 3 and not options.id_column,
    )
