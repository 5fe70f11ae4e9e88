"""Each patient's rows for one endpoint, in the main file or in a further one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from merit_db.files.trial_data import cdisc, stop_words
from merit_db.files.trial_data.cells import quoted, quoted_list
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions
from merit_db.files.trial_data.formats.source import MAX_ROWS, Source
from merit_db.files.trial_data.outcomes.codes import yes_or_no
from merit_db.files.trial_data.outcomes.rivals import could_be
from merit_db.files.trial_data.patients.identity import IdKey, id_key, rows_by_patient
from merit_db.files.trial_data.patients.marks import says_who_is_evaluable
from merit_db.files.trial_data.patients.row_kinds import columns_of, kind_columns
from merit_db.files.trial_data.patients.row_times import RowTimes
from merit_db.files.trial_data.results import Excluded, Notes
from merit_db.files.trial_data.tables import headers as known
from merit_db.files.trial_data.tables.conditions import Condition, columns_named
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.date_columns import time_columns
from merit_db.files.trial_data.tables.finding import Search, find_table
from merit_db.files.trial_data.tables.markup import caution_about_struck_rows
from merit_db.files.trial_data.tables.row_selection import data_rows, refuse_hidden_rows
from merit_db.support.errors import InputError
from merit_db.support.wording import count

# Flags that mark the rows which are meant to count, and as what.
_FLAGS = {stop_words.EMERGENT[0]: "as treatment-emergent", cdisc.FOR_ANALYSIS: "for the analysis"}


def further_table(
    source: Source, id_header: str, endpoint: EndpointOptions, options: DataOptions, notes: Notes
) -> DataTable:
    field = endpoint.field("column")
    patterns = known.TOXICITY if endpoint.is_toxicity else known.RESPONSE_RESULT

    def find_ids(headers: Sequence[str]) -> list[int]:
        person = known.recognised(headers, known.PERSON_ID)[:1]
        # Beside a patient's ID, a bare "id" numbers the events.
        is_doubtful = person and known.header_key(id_header) == "id" and not options.id_column
        return person if is_doubtful else known.named(headers, id_header) or person

    def find_outcome(headers: Sequence[str]) -> list[int]:
        name = getattr(options, field)
        return known.named(headers, name) if name else known.recognised(headers, patterns)

    def find_further(headers: Sequence[str]) -> list[int]:
        hints = (
            kind_columns(headers),
            columns_of(headers, [*_FLAGS, *known.RESPONSE_RESULT]),
            time_columns(headers, endpoint.field("date"), options),
        )
        rivals = [at for at, header in enumerate(headers) if could_be(header, endpoint)]
        marks = [at for at, header in enumerate(headers) if says_who_is_evaluable(header)]
        used = columns_named(headers, endpoint.tests)
        return [*used, *(at for some in hints for at in some), *rivals, *marks]

    search = Search(
        options=replace(options, id_column=id_header),
        roles={"id_column": find_ids} | ({} if endpoint.events else {field: find_outcome}),
        further=find_further,
        most_rows=MAX_ROWS,
        implied=() if options.id_column else ("id_column",),
        is_main=False,
    )
    try:
        return find_table(source, search, notes)
    except InputError as error:
        if error.field != "id_column":
            raise
        raise InputError(
            "id_column", f"{error} It needs the same header in this file and in `data`."
        ) from None


def joined_rows(
    table: DataTable, everyone: set[IdKey], counted: Sequence[str]
) -> tuple[list[int], list[list[int]]]:
    """All the rows of a further file, and those of each counted patient."""
    (identifier,) = table.roles["id_column"]
    first = "".join(table.columns[identifier][:1])
    is_patient = id_key(first) in everyone or any(map(str.isdigit, first))
    rows = data_rows(table, may_have_labels=not is_patient)
    patients = rows_by_patient(table, identifier, rows)
    if strangers := [own[0] for key, own in patients.items() if key not in everyone]:
        raise InputError(
            "data",
            f"Column {table.name(identifier)} names {count(len(strangers), 'patient')} whom "
            f"`data` does not have: {quoted_list(table.texts(identifier, strangers), 4)}, first "
            f"in {table.cite(strangers[:1])}. IDs in `data` look like {quoted(counted[0])}. "
            "Use files from one data cut, and name the ID column that they share with `id_column`. "
            "To leave patients out, keep them in `data` and use `where`.",
        )
    return rows, [patients.get(id_key(name), []) for name in counted]


def filtered(
    table: DataTable,
    patients: Sequence[list[int]],
    doses: Sequence[str],
    conditions: Sequence[Condition],
    endpoint: EndpointOptions,
) -> Sequence[list[int]]:
    """Each patient's rows that the endpoint's own filter keeps."""
    field = endpoint.field("where")
    before = sum(map(len, patients))
    # A patient who is left with no row has no toxicity, but has no known response.
    for own, dose in (
        zip(patients, doses, strict=True) if conditions and not endpoint.is_toxicity else ()
    ):
        if own and (failed := [x.text for x in conditions if not x.rows_kept(table, own)]):
            table.notes.excluded.append(Excluded(field, tuple(failed), dose))
    for condition in conditions:
        patients = [condition.rows_kept(table, own) for own in patients]
    kept = [row for own in patients for row in own]
    if conditions:
        table.notes.add(
            f"For {endpoint.noun}, kept {len(kept):,} of these patients' {before:,} rows by "
            f"{quoted_list(endpoint.where)}."
        )
    refuse_hidden_rows(table, kept, field)
    caution_about_struck_rows(table, kept)
    return patients


def scans_left_out(
    times: RowTimes, patients: Mapping[int, Rows], conditions: Sequence[Condition]
) -> dict[int, Rows]:
    """By tests other than those on a scan's kind, flag or time, which plainly exclude it."""
    table = times.table
    deliberate = {*kind_columns(table.headers), *columns_of(table.headers, tuple(_FLAGS))}
    others = [x for x in conditions if x.column not in deliberate]
    others = [x for x in others if all(x.column != order.column for order in times.orders)]
    found: dict[int, Rows] = {}
    for at, own in patients.items() if others else ():
        for condition in (x for x in conditions if x not in others):
            own = condition.rows_kept(table, own)
        found[at] = [row for row in own if not all(x.rows_kept(table, [row]) for x in others)]
    return found


def caution_about_marked_rows(
    times: RowTimes,
    deciding: Sequence[Rows],
    what: str,
    tests: Sequence[Condition],
    endpoint: EndpointOptions,
) -> None:
    """``deciding`` has each patient's rows on which their outcome rests; ``what`` names them."""
    table, tested = times.table, {test.column for test in tests}
    rows = [x for own in deciding for x in own]
    early, named = times.before_the_start(deciding), set()
    for pattern, meaning in _FLAGS.items():
        if pattern in stop_words.EMERGENT and not endpoint.is_toxicity:
            continue
        for column in set(table.other_columns([pattern])) - tested:
            table.used.add(column)
            if unmarked := [x for x in rows if not yes_or_no(table.columns[column][x])]:
                named.update(unmarked)
                table.notes.caution(
                    "not_emergent",
                    f"Column {table.name(column)} does not mark {len(unmarked):,} of the {what} "
                    f"{meaning}. Check whether the protocol counts them.",
                )
    if not named.issuperset(early):
        table.notes.caution(
            "before_first_dose",
            f"By column {table.name(times.source_of_starts)}, {len(early):,} of the {what} came "
            f"before the first dose ({table.cite(sorted(early))}). Check whether the protocol "
            "counts them.",
        )
