"""Choose the column of an outcome, and stop if another could be it and says otherwise."""

from collections.abc import Sequence

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import is_missing, quoted_list
from merit_db.files.trial_data.data_options import EndpointOptions
from merit_db.files.trial_data.outcomes.codes import PARTIAL_RESPONSE, is_recist, meaning_of, rank
from merit_db.files.trial_data.outcomes.coding import (
    DEFAULT_TOX_GRADE,
    Coding,
    Values,
    may_count_events,
    speaks_of_grades,
    usual_coding,
)
from merit_db.files.trial_data.outcomes.named_values import named_coding
from merit_db.files.trial_data.questions import with_likely
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import is_rate, words_of
from merit_db.support.errors import InputError


def could_be(header: str, endpoint: EndpointOptions) -> bool:
    """Whether a header that is none of the usual ones speaks of this trial's outcome."""
    hint = stop_words.TOXICITY if endpoint.is_toxicity else stop_words.RESPONSE
    return bool(hint.search(words_of(header))) and not (
        is_aside(header) or stop_words.PART_OF_AN_OUTCOME.search(words_of(header))
    )


def is_aside(header: str) -> bool:
    words = words_of(header)
    is_about_it = stop_words.ABOUT_AN_OUTCOME.search(words) and not stop_words.WITHIN_A_TIME.match(
        words
    )
    return bool(stop_words.BEFORE_TRIAL.search(words) or is_about_it) or words == "efffl"


def holds_recist(values: Sequence[str]) -> bool:
    # One code alone proves little: PD is also a drug target, and NE and SD are regions.
    has_response = any(is_recist(text) and rank(text) >= PARTIAL_RESPONSE for text in values)
    return has_response and 4 * sum(map(is_recist, values)) > 3 * max(2, len(values))


def undecided(table: DataTable, columns: Sequence[int], endpoint: EndpointOptions) -> InputError:
    field = endpoint.field("column")
    names = quoted_list(table.headers[column] for column in columns)
    question = InputError(
        field,
        f"The {endpoint.noun} could be in any of {names}, and they differ. Name the one that the "
        f"protocol means with `{field}`. If several count, give a test on each in "
        f"`{endpoint.field('event')}`.",
    )
    return with_likely(question, **{field: table.headers[columns[0]]})


def refuse_earlier_outcome(table: DataTable, column: int, endpoint: EndpointOptions) -> None:
    if stop_words.BEFORE_TRIAL.search(words_of(table.described(column))):
        field = endpoint.field("column")
        raise InputError(
            field,
            f"Column {table.name(column)} may be about the time before this trial. "
            f"{table.describe_headers()} Name the {endpoint.noun} column with `{field}`.",
        )


def values_of(table: DataTable, column: int, rows: Rows) -> Values:
    found = table.own_values(column, rows)
    return Values(table, column, {text: row for text, row in found.items() if not is_missing(text)})


def coding_of(values: Values, endpoint: EndpointOptions) -> Coding:
    return named_coding(values, endpoint) if endpoint.values else usual_coding(values, endpoint)


def choose_outcome(table: DataTable, patients: Sequence[Rows], endpoint: EndpointOptions) -> int:
    """``patients`` holds the rows of each."""
    field = endpoint.field("column")
    first, *others = table.roles[field]
    if field in table.named:
        return first
    rows = [row for own in patients for row in own]
    rivals = _rivals(table, rows, first, endpoint)
    if others or rivals:
        ours = _results(table, first, patients, _likely_events(table, first, rows, endpoint))
        differing = []
        for column in (*others, *rivals):
            events = _likely_events(table, column, rows, endpoint)
            theirs = _results(table, column, patients, events)
            if column in others:
                differs = events is None or theirs != ours
            else:
                # A rival is often filled in only for the patients who had the event.
                differs = events is not None and list(map(bool, theirs)) != list(map(bool, ours))
            if differs:
                differing.append(column)
        if differing:
            raise undecided(table, [first, *differing], endpoint)
    refuse_earlier_outcome(table, first, endpoint)
    if stop_words.WHETHER_KNOWN.search(table.headers[first]) and not holds_recist(
        table.filled_values(first, rows)
    ):
        raise InputError(
            field,
            f"Column {table.name(first)} may only say whether the {endpoint.noun} is known. "
            f"{table.describe_headers()} Name the {endpoint.noun} column with `{field}`.",
        )
    return first


def _rivals(table: DataTable, rows: Rows, chosen: int, endpoint: EndpointOptions) -> list[int]:
    is_best = stop_words.BEST.search(words_of(table.headers[chosen]))
    rivals = []
    for column in table.grouping_columns():
        header = table.described(column)
        if (
            is_aside(header)
            or is_rate(header)
            or (is_best and stop_words.ONE_VISIT.search(words_of(header)))
        ):
            continue
        if endpoint.is_toxicity:
            is_alike = bool(stop_words.FURTHER_GRADE.fullmatch(words_of(header)))
        else:
            is_alike = holds_recist(table.filled_values(column, rows))
        if is_alike or could_be(header, endpoint):
            rivals.append(column)
    return rivals


def _likely_events(
    table: DataTable, column: int, rows: Rows, endpoint: EndpointOptions
) -> frozenset[str] | None:
    """A guess that serves only to compare columns. None if the column holds no outcomes."""
    values = table.filled_values(column, rows)
    if endpoint.values and column in table.roles[endpoint.field("column")]:
        return named_coding(values_of(table, column, rows), endpoint).events
    meanings = {value: meaning for value in values if (meaning := meaning_of(value))}
    if 2 * len(meanings) <= len(values):
        return None
    header = table.described(column)
    graded = speaks_of_grades(header) and not may_count_events(header)
    grade = endpoint.grade or DEFAULT_TOX_GRADE
    is_scale = graded and any(meaning.level > 1 for meaning in meanings.values())
    lowest = {"recist": PARTIAL_RESPONSE, "grade": grade, "number": grade if is_scale else 1}
    return frozenset(value for value, x in meanings.items() if x.level >= lowest.get(x.kind, 1))


def _results(
    table: DataTable, column: int, patients: Sequence[Rows], events: frozenset[str] | None
) -> list[bool | None]:
    """Whether each patient had the event, or None where all their cells are empty."""
    cells = table.columns[column]
    filled = ({cells[row] for row in rows if not is_missing(cells[row])} for rows in patients)
    return [not texts.isdisjoint(events or ()) if texts else None for texts in filled]
