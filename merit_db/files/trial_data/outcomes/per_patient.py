"""Give each patient one result on an endpoint, from however many rows they have."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from merit_db.files.trial_data.cells import is_missing, is_special_missing, quoted, quoted_list
from merit_db.files.trial_data.data_options import EndpointOptions
from merit_db.files.trial_data.outcomes.codes import rank
from merit_db.files.trial_data.outcomes.coding import Coding
from merit_db.files.trial_data.results import Outcome, ReadAs
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed

_MOST_VALUES_LISTED = 20


def note_coding(table: DataTable, column: int, coding: Coding, endpoint: EndpointOptions) -> None:
    noun = endpoint.noun.capitalize()
    table.notes.add(f"{noun} is from column {table.name(column)}, read as {coding.reading}.")
    table.notes.said += coding.cautions
    table.notes.read_as[endpoint.prefix] = ReadAs(table.headers[column], coding.counts)


def highest_outcomes(
    table: DataTable,
    column: int,
    patients: Sequence[Rows],
    coding: Coding,
    endpoint: EndpointOptions,
) -> list[Outcome]:
    """A patient is listed under an event if any row has one, and otherwise under their highest
    value. ``patients`` holds the rows of each."""
    cells = table.columns[column]
    filled = (text for text in set(cells) if not is_missing(text))
    ranked = sorted(filled, key=lambda x: (x in coding.events, rank(x), x))
    results = [Outcome("", None), *(Outcome(text, text in coding.events) for text in ranked)]
    place = {text: at for at, text in enumerate(ranked, start=1)}
    no_row = Outcome(None, False if endpoint.is_toxicity else None)
    places = [place.get(text, 0) for text in cells]
    return [results[max(map(places.__getitem__, own))] if own else no_row for own in patients]


def settled(
    table: DataTable,
    column: int,
    patients: Mapping[int, Rows],
    empty: Mapping[int, str],
    outcomes: Sequence[Outcome],
    coding: Coding,
    endpoint: EndpointOptions,
    *,
    is_cut: bool,
) -> list[Outcome]:
    """The outcomes, once the ``empty`` ones have their meaning. That has those patients' IDs."""
    if endpoint.values:
        _list_other_values(table, column, [*patients.values()], coding.events, endpoint)
    if endpoint.is_toxicity and not endpoint.events:
        own = [outcomes[at] for at in patients]
        # In the main file, or if the user says so, a plain empty cell is a row with no event.
        is_plain_none = endpoint.data is None or endpoint.blank == "no"
        is_ungraded = is_special_missing if is_plain_none else is_missing
        _caution_about_ungraded_events(table, column, [*patients.values()], own, is_ungraded)
    rows = {name: patients[at] for at, name in empty.items()}
    means_no = empty and _empty_means_no(table, column, rows, endpoint, is_cut)
    are_none = empty.keys() if means_no else ()
    return [x._replace(event=False) if at in are_none else x for at, x in enumerate(outcomes)]


def _list_other_values(
    table: DataTable,
    column: int,
    patients: Sequence[Rows],
    events: frozenset[str],
    endpoint: EndpointOptions,
) -> None:
    others = set(table.filled_values(column, range(len(table.numbers)))) - events
    found = Counter(x for own in patients for x in others.intersection(table.texts(column, own)))
    if found:
        parts = [f"{quoted(text)} ({count(found[text], 'patient')})" for text in sorted(found)]
        table.notes.add(
            f"Values that are no {endpoint.noun}, with the patients who have each in any row: "
            f"{listed(parts, _MOST_VALUES_LISTED)}."
        )


def _caution_about_ungraded_events(
    table: DataTable,
    column: int,
    patients: Sequence[Rows],
    outcomes: Sequence[Outcome],
    is_ungraded: Callable[[str], bool],
) -> None:
    cells = table.columns[column]
    ungraded = [
        row
        for own, outcome in zip(patients, outcomes, strict=True)
        if outcome.value and not outcome.event
        for row in own
        if is_ungraded(cells[row])
    ]
    if ungraded:
        empty = "empty or missing" if any(cells[row] for row in ungraded) else "empty"
        table.notes.caution(
            "ungraded_events",
            f"Column {table.name(column)} is {empty} in {table.cite(sorted(ungraded))}. Those "
            "patients count as having no toxicity, by their other rows. Check these events.",
        )


def _empty_means_no(
    table: DataTable,
    column: int,
    patients: dict[str, Rows],
    endpoint: EndpointOptions,
    is_cut: bool,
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
        who = f"{count(len(absent), 'patient')} ({quoted_list(absent, 4)})"
        faults.append(f"has no row{' by the cut-off' if is_cut else ''} for {who}")
    place = f"Column {table.name(column)} {', and '.join(faults)}"
    if endpoint.blank is None:
        raise InputError(
            field,
            f"{place}. That may mean no event, or not yet known. Set `{field}` to no to count "
            "no event, or to exclude to leave those patients out of this endpoint.",
        )
    if endpoint.blank != "no":
        which = "both denominators" if endpoint.blank == "drop" else "that endpoint's denominator"
        table.notes.add(f"{place}: left out of {which}.")
        return False
    marked = [row for row in blanks if cells[row]]
    if 0 < len(marked) < len(blanks):
        problem = (
            "other cells are empty, so it may not mean no event as they do. "
            f"Fill it in or clear it, or set `{field}` to exclude."
        )
        raise table.bad_cell(marked[0], column, problem)
    if any(map(is_special_missing, markers)):
        table.notes.caution(
            "special_missing",
            f"{place}: counted as no event, though the file says that it is missing for a reason. "
            f"If it is not known, set `{field}` to exclude.",
        )
    else:
        table.notes.add(f"{place}: counted as no event.")
    return True
