"""Tally, for each arm, the steps from the rows of a file to its counts."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from merit_db.files.trial_data.doses.groups import Doses
from merit_db.files.trial_data.outcomes.codes import rank
from merit_db.files.trial_data.patients.selection import Selection
from merit_db.files.trial_data.results import (
    ArmWorking,
    Excluded,
    LeftOut,
    Outcome,
    ValueCount,
    Working,
)
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.model.values.dose_labels import label_key


class EndpointResults(NamedTuple):
    """For each patient, the outcome. Also their number of rows, if the endpoint chose its own.

    ``pending_events`` and ``unassessed`` hold patients, by their places. ``rows`` has each
    patient's that were read, and ``event_rows`` those that made an event.
    """

    outcomes: list[Outcome]
    row_counts: list[int] | None = None
    is_cut: bool = False
    knows_pending: bool = False
    pending_events: Collection[int] = ()
    unassessed: Collection[int] = ()
    rows: Sequence[Rows] = ()
    event_rows: Collection[int] = ()


def show_working(
    table: DataTable,
    selection: Selection,
    doses: Doses,
    labels: Sequence[str],
    toxicity: EndpointResults,
    response: EndpointResults,
) -> Working:
    known = {label_key(label): label for label in labels}
    reasons: dict[str, Counter[str]] = {label: Counter() for label in labels}
    rows: Counter[str] = Counter()
    for own, reason in selection.left_out:
        spelling = next(filter(None, (doses.label_in(table, row) for row in own)), "")
        label = known.setdefault(label_key(spelling), spelling)
        reasons.setdefault(label, Counter())[reason] += 1
        rows[label] += len(own)
        failed = (x.text for x in selection.conditions if not x.holds(table, own))
        table.notes.excluded.append(
            Excluded("where", tuple(dict.fromkeys((reason, *failed))), label)
        )
    members: dict[str, list[int]] = {label: [] for label in reasons}
    for index, label in enumerate(doses.of_patient):
        members[label].append(index)
        rows[label] += len(selection.kept[index]) + len(selection.unused_rows.get(index, ()))
    arms = [
        ArmWorking(
            label=label,
            rows=rows[label],
            patients=len(own) + reasons[label].total(),
            left_out=tuple(LeftOut(reason=x, patients=n) for x, n in reasons[label].items()),
            tox_rows=_rows_used(toxicity, own),
            eff_rows=_rows_used(response, own),
            toxicity=_value_counts(toxicity, own),
            response=_value_counts(response, own),
        )
        for label, own in members.items()
    ]
    return Working(arms=tuple(arms[: len(labels)]), other=tuple(arms[len(labels) :]))


def _rows_used(results: EndpointResults, patients: Sequence[int]) -> int | None:
    counts = results.row_counts
    return sum(counts[index] for index in patients) if counts and patients else None


def _value_counts(results: EndpointResults, patients: Sequence[int]) -> tuple[ValueCount, ...]:
    found = Counter(results.outcomes[index] for index in patients)
    return tuple(
        ValueCount(value=outcome.value, event=outcome.event, patients=found[outcome])
        for outcome in sorted(found, key=display_order)
    )


def display_order(outcome: Outcome) -> tuple[bool, bool, bool, int, str]:
    """Events first, from the highest value down, and empty outcomes last."""
    value = outcome.value or ""
    return not outcome.event, outcome.event is None, not value, -rank(value), value
