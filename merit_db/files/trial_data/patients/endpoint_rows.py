"""Each patient's rows for one endpoint, in the main file or in a further one."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.files.trial_data.cells import quoted, quoted_list
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions
from merit_db.files.trial_data.formats.source import MAX_ROWS, Source
from merit_db.files.trial_data.outcomes.codes import yes_or_no
from merit_db.files.trial_data.outcomes.rivals import could_be
from merit_db.files.trial_data.patients.identity import IdKey, id_key, rows_by_patient
from merit_db.files.trial_data.patients.marks import says_who_is_evaluable
from merit_db.files.trial_data.results import Excluded, Notes
from merit_db.files.trial_data.tables import headers as known
from merit_db.files.trial_data.tables.conditions import Condition, columns_named, read_conditions
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.finding import Search, find_table
from merit_db.files.trial_data.tables.row_selection import data_rows, refuse_hidden_rows
from merit_db.support.errors import InputError
from merit_db.support.wording import count

# Columns that say what a row measures, or who judged it. The first of each pair that a file has.
KINDS_OF_ROW = (
    ("paramcd|(rs|qs|fa)testcd", "param|parameter|(rs|qs|fa)test"),
    ("rseval|parqual|aeval|evaluator|assessor",),
)
# These may differ between patients, and matter only where one patient's response has several.
_JUDGES = (
    r"parcat\d?|rscat|rsevalid|aevalid|reader|reviewer|radiologist|(assess|evaluat|review)edby"
    "|(assessment|review|response)(source|type)|criteria",
)
EMERGENT = ("trtemfl|treatmentemergent(flag)?|teae(fl|flag)?",)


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
        hints = (known.recognised(headers, x) for x in (*KINDS_OF_ROW, _JUDGES, EMERGENT))
        rivals = [at for at, header in enumerate(headers) if could_be(header, endpoint)]
        marks = [at for at, header in enumerate(headers) if says_who_is_evaluable(header)]
        used = columns_named(headers, endpoint.where)
        return [*used, *(at for some in hints for at in some), *rivals, *marks]

    search = Search(
        options=replace(options, id_column=id_header),
        roles={"id_column": find_ids, field: find_outcome},
        further=find_further,
        most_rows=MAX_ROWS,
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
    rows: Rows,
    patients: Sequence[list[int]],
    doses: Sequence[str],
    endpoint: EndpointOptions,
) -> Sequence[list[int]]:
    """Each patient's rows that the endpoint's own filter keeps. ``rows`` is the whole file."""
    field = endpoint.field("where")
    conditions = read_conditions(table, rows, endpoint.where, field)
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
    _refuse_mixed_rows(table, patients, kept, conditions, endpoint)
    return patients


def _refuse_mixed_rows(
    table: DataTable,
    patients: Sequence[Rows],
    rows: Rows,
    conditions: Sequence[Condition],
    endpoint: EndpointOptions,
) -> None:
    """In ADRS, a PR at one visit stands beside the best overall response."""
    found = table.roles.get(endpoint.field("column"))
    if not found:
        return
    if endpoint.data is None and all(
        len(table.filled_values(found[0], own)) < 2 for own in patients if len(own) > 1
    ):
        return
    # Leaving one kind out may leave several in.
    chosen = {condition.column for condition in conditions if condition.keeps}
    for patterns in KINDS_OF_ROW:
        columns = [at for pattern in patterns for at in table.other_columns([pattern])]
        if columns and chosen.isdisjoint(columns):
            _refuse_several_kinds(table, columns[0], rows, endpoint)
    for column in () if endpoint.is_toxicity else set(table.other_columns(_JUDGES)) - chosen:
        for own in (own for own in patients if len(own) > 1):
            _refuse_several_kinds(table, column, own, endpoint)


def _refuse_several_kinds(
    table: DataTable, column: int, rows: Rows, endpoint: EndpointOptions
) -> None:
    if len(kinds := table.filled_values(column, rows)) > 1:
        field = endpoint.field("where")
        example = next((kind for kind in kinds if "bor" in kind.casefold()), kinds[0])
        raise InputError(
            field,
            f"The rows are of several kinds: column {table.name(column)} has "
            f"{quoted_list(kinds)}. Name the one that gives the {endpoint.noun} with "
            f"`{field}`, as in {quoted(f'{table.headers[column]}={example}')}.",
        )


def caution_about_earlier_events(table: DataTable, rows: Rows, endpoint: EndpointOptions) -> None:
    """``rows`` are those that counted as a toxicity."""
    for column in table.other_columns(EMERGENT):
        if column in columns_named(table.headers, endpoint.where):
            continue
        if earlier := sum(not yes_or_no(text) for text in table.texts(column, rows)):
            table.notes.caution(
                "not_emergent",
                f"Column {table.name(column)} does not mark {earlier:,} of the counted events as "
                "treatment-emergent. Check whether the protocol counts them.",
            )
