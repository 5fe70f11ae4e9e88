"""Give each patient one result on an endpoint, from however many rows they have."""

from collections import Counter
from collections.abc import Sequence

from merit_db.files.trial_data.cells import is_missing, quoted, quoted_list
from merit_db.files.trial_data.data_options import EndpointOptions
from merit_db.files.trial_data.outcomes.codes import rank
from merit_db.files.trial_data.outcomes.rivals import coding_of, values_of
from merit_db.files.trial_data.results import Outcome
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed

_MOST_VALUES_LISTED = 20


def read_outcomes(
    table: DataTable,
    column: int,
    patients: Sequence[Rows],
    names: Sequence[str],
    endpoint: EndpointOptions,
) -> list[Outcome]:
    """``patients`` holds the rows of each, and ``names`` their IDs."""
    values = values_of(table, column, [row for own in patients for row in own])
    coding = coding_of(values, endpoint)
    table.notes.add(
        f"{endpoint.noun.capitalize()} is from column {values.name}, read as {coding.reading}."
    )
    table.notes.said += coding.cautions
    # A patient is listed under an event if they had one, and otherwise under their highest value.
    ranked = sorted(values.first_rows, key=lambda x: (x in coding.events, rank(x), x))
    results = [Outcome("", None), *(Outcome(text, text in coding.events) for text in ranked)]
    place, cells = {text: at for at, text in enumerate(ranked, start=1)}, table.columns[column]
    no_row = Outcome(None, False if endpoint.is_toxicity else None)
    places = [place.get(text, 0) for text in cells]
    outcomes = [results[max(map(places.__getitem__, own))] if own else no_row for own in patients]
    if endpoint.values:
        _list_other_values(table, column, patients, set(ranked) - coding.events, endpoint)
    if endpoint.is_toxicity and endpoint.data is not None and endpoint.blank != "no":
        _caution_about_ungraded_events(table, column, patients, outcomes)
    empty = [index for index, outcome in enumerate(outcomes) if outcome.event is None]
    if empty and _empty_means_no(table, column, {names[x]: patients[x] for x in empty}, endpoint):
        for index in empty:
            outcomes[index] = outcomes[index]._replace(event=False)
    return outcomes


def _list_other_values(
    table: DataTable,
    column: int,
    patients: Sequence[Rows],
    others: set[str],
    endpoint: EndpointOptions,
) -> None:
    found = Counter(x for own in patients for x in others.intersection(table.texts(column, own)))
    if found:
        parts = [f"{quoted(text)} ({count(found[text], 'patient')})" for text in sorted(found)]
        table.notes.add(
            f"Values that are no {endpoint.noun}, with the patients who have each in any row: "
            f"{listed(parts, _MOST_VALUES_LISTED)}."
        )


def _caution_about_ungraded_events(
    table: DataTable, column: int, patients: Sequence[Rows], outcomes: Sequence[Outcome]
) -> None:
    cells = table.columns[column]
    ungraded = [
        row
        for own, outcome in zip(patients, outcomes, strict=True)
        if outcome.value and not outcome.event
        for row in own
        if is_missing(cells[row])
    ]
    if ungraded:
        table.notes.caution(
            "ungraded_events",
            f"Column {table.name(column)} is empty in {table.cite(sorted(ungraded))}. Those "
            "patients count as having no toxicity, by their other rows. Check these events.",
        )


def _empty_means_no(
    table: DataTable, column: int, patients: dict[str, Rows], endpoint: EndpointOptions
) -> bool:
    """``patients`` has the rows, if any, of those whose outcome is empty."""
    field, cells = endpoint.field("blank"), table.columns[column]
    # Of a patient's empty cells, one that says NA says the most.
    blanks = sorted(max(own, key=cells.__getitem__) for own in patients.values() if own)
    absent = [name for name, own in patients.items() if not own]
    markers = sorted({cells[row] for row in blanks} - {""})
    faults = []
    if blanks:
        empty = f"empty or {quoted_list(markers)}" if markers else "empty"
        faults.append(f"is {empty} in {table.cite(blanks)}")
    if absent:
        faults.append(f"has no row for {count(len(absent), 'patient')} ({quoted_list(absent, 4)})")
    place = f"Column {table.name(column)} {', and '.join(faults)}"
    if endpoint.blank is None:
        raise InputError(
            field,
            f"{place}. That may mean no event, or not yet known. Set `{field}` to no to count "
            "no event, or to exclude to leave those patients out of this endpoint.",
        )
    if endpoint.blank == "exclude":
        table.notes.add(f"{place}: left out of that endpoint's denominator.")
        return False
    marked = [row for row in blanks if cells[row]]
    if 0 < len(marked) < len(blanks):
        problem = (
            "other cells are empty, so it may not mean no event as they do. "
            f"Fill it in or clear it, or set `{field}` to exclude."
        )
        raise table.bad_cell(marked[0], column, problem)
    table.notes.add(f"{place}: counted as no event.")
    return True
