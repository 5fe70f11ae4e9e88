"""An endpoint's rows must be of one kind: one parameter, judged by one party."""

from collections.abc import Collection, Sequence

from merit_db.files.trial_data import cdisc, stop_words
from merit_db.files.trial_data.cells import quoted, quoted_list
from merit_db.files.trial_data.data_options import EndpointOptions
from merit_db.files.trial_data.outcomes.codes import yes_or_no
from merit_db.files.trial_data.questions import with_likely
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.date_columns import standard_columns
from merit_db.files.trial_data.tables.headers import header_key, recognised
from merit_db.support.errors import InputError

KINDS_OF_ROW = (cdisc.PARAMETERS, stop_words.EVALUATORS)


def columns_of(headers: Sequence[str], patterns: Sequence[str]) -> list[int]:
    return [column for pattern in patterns for column in recognised(headers, [pattern])]


def kind_columns(headers: Sequence[str]) -> list[int]:
    return columns_of(
        headers, (*cdisc.PARAMETERS, *stop_words.EVALUATORS, *stop_words.JUDGES, *cdisc.ACCEPTED)
    )


def _follows_from(table: DataTable, column: int, chosen: Collection[int], rows: Rows) -> bool:
    """As PARAM does from PARAMCD, of which the user may have chosen two."""
    cells = table.columns[column]
    return any(
        len(pairs := {(table.columns[at][x], cells[x]) for x in rows if cells[x]})
        == len(dict(pairs))
        for at in chosen
    )


def _by_visit(table: DataTable, patients: Sequence[Rows]) -> list[list[int]]:
    names = (*cdisc.VISITS, *cdisc.DATE_NAMES["eff_date"], *cdisc.STUDY_DAYS["eff_date"])
    visits: dict[tuple[int, str], list[int]] = {}
    for column in [x for x in standard_columns(table.headers, names) if x in table.columns][:1]:
        for patient, own in enumerate(patients):
            for row in own:
                visits.setdefault((patient, table.columns[column][row]), []).append(row)
    return list(visits.values())


def refuse_mixed_rows(
    table: DataTable, patients: Sequence[Rows], chosen: Collection[int], endpoint: EndpointOptions
) -> None:
    """In ADRS, a PR at one visit stands beside the best overall response.

    ``chosen`` are the columns in which the user has named the values that count.
    """
    rows, outcome = [x for own in patients for x in own], table.roles[endpoint.field("column")][0]
    if not endpoint.is_toxicity:
        _check_for_overall_responses(table, rows, chosen)
    if endpoint.data is None and all(
        len(table.filled_values(outcome, own)) < 2 for own in patients if len(own) > 1
    ):
        return

    def open_columns(patterns: Sequence[str]) -> list[int]:
        found = columns_of(table.headers, patterns)
        return [x for x in found if x in table.unused_columns() and x not in chosen]

    several = [own for own in patients if len(own) > 1]
    # An adjudicated read is taken from one reader at this visit, and from another at the next.
    is_adjudicated = not set(chosen).isdisjoint(recognised(table.headers, cdisc.ACCEPTED))
    together: dict[tuple[str, ...], Sequence[Rows]] = {
        cdisc.PARAMETERS: [rows],
        stop_words.EVALUATORS: _by_visit(table, several) if is_adjudicated else [rows],
    }
    if not endpoint.is_toxicity:
        together[stop_words.JUDGES] = _by_visit(table, several) if is_adjudicated else several
    for patterns, groups in together.items():
        for column in open_columns(patterns):
            for group in groups:
                kinds = table.filled_values(column, group)
                if len(kinds) > 1 and not _follows_from(table, column, chosen, group):
                    raise _several_kinds(table, column, kinds, endpoint, chosen)


def _several_kinds(
    table: DataTable,
    column: int,
    kinds: list[str],
    endpoint: EndpointOptions,
    chosen: Collection[int],
) -> InputError:
    field = endpoint.field("where")
    example = min(
        kinds, key=lambda x: ("bor" not in x.casefold(), header_key(x) in cdisc.PARTS_OF_A_RESPONSE)
    )
    test = f"{table.headers[column]}={example}"
    for accepted in set(recognised(table.headers, cdisc.ACCEPTED)) - set(chosen):
        is_judge = column not in columns_of(table.headers, cdisc.PARAMETERS)
        if is_judge and any(map(yes_or_no, set(table.columns[accepted]))):
            test = f"{table.headers[accepted]}=Y"
    question = InputError(
        field,
        f"The rows are of several kinds: column {table.name(column)} has {quoted_list(kinds)}. "
        f"Name the one that gives the {endpoint.noun} with `{field}`, as in {quoted(test)}.",
    )
    return with_likely(question, **{field: [test]})


def _check_for_overall_responses(table: DataTable, rows: Rows, chosen: Collection[int]) -> None:
    columns = [x for x in columns_of(table.headers, cdisc.PARAMETERS) if x in table.columns]
    for column in columns:
        kinds = table.filled_values(column, rows)
        if kinds and set(map(header_key, kinds)) <= cdisc.PARTS_OF_A_RESPONSE:
            found = (
                f"Column {table.name(column)} has only {quoted_list(kinds)}, which is no overall "
                "response: it does not take all lesions into account."
            )
            if set(chosen).isdisjoint(columns):
                test = quoted(f"{table.headers[column]}={kinds[0]}")
                raise InputError(
                    "eff_where",
                    f"{found} Use a file that has the overall response. Only if the protocol "
                    f"counts these rows, set `eff_where` to {test}.",
                )
            table.notes.caution("not_overall", f"{found} Check that the protocol counts it.")
            return
