"""From rows to the patients who count, and those whom ``where`` leaves out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from merit_db.files.trial_data.cells import is_missing, quoted, quoted_list
from merit_db.files.trial_data.formats.source import MAX_PATIENTS
from merit_db.files.trial_data.outcomes.codes import PARTIAL_RESPONSE, meaning_of, rank
from merit_db.files.trial_data.patients import identity
from merit_db.files.trial_data.tables.conditions import Condition, read_conditions
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headings import (
    account_for_headings,
    refuse_headings_without_id,
)
from merit_db.files.trial_data.tables.markup import caution_about_struck_rows
from merit_db.files.trial_data.tables.remarks import caution_about_remarks
from merit_db.files.trial_data.tables.row_selection import refuse_hidden_rows
from merit_db.support.errors import InputError


@dataclass
class Selection:
    """Each patient is a list of rows. ``left_out`` pairs one with the condition that failed."""

    conditions: list[Condition]
    kept: list[list[int]] = field(default_factory=list)
    left_out: list[tuple[list[int], str]] = field(default_factory=list)
    # Rows that were left out, of patients who were kept, by the patient's place in ``kept``.
    unused_rows: dict[int, list[int]] = field(default_factory=dict)

    @cached_property
    def rows(self) -> list[int]:
        return [row for own in self.kept for row in own]


def select(
    table: DataTable, entries: Sequence[list[int]], where: Sequence[str], each: str = "patient"
) -> Selection:
    """Apply ``where`` to entries that are single rows, or all the rows of a patient."""
    rows = [row for own in entries for row in own]
    selection = Selection(read_conditions(table, rows, where, "where"))
    for own in entries:
        for condition in selection.conditions:
            if not condition.holds(table, own):
                selection.left_out.append((own, condition.text))
                break
        else:
            selection.kept.append(own)
    if not selection.kept:
        raise InputError("where", f"No row is left by `where` {quoted_list(where)}. Loosen it.")
    if where:
        unit = "patients" if "id_column" in table.roles else f"{table.row_word}s"
        table.notes.add(
            f"Kept {len(selection.kept):,} of {len(entries):,} {unit} by {quoted_list(where)}."
        )
    refuse_hidden_rows(table, selection.rows, "where")
    caution_about_struck_rows(table, selection.rows)
    caution_about_remarks(table, selection.rows)
    account_for_headings(table, rows, selection.kept, each)
    return selection


def select_merged(table: DataTable, identifier: int, rows: Rows, where: Sequence[str]) -> Selection:
    refuse_headings_without_id(table, rows, identifier)
    patients = list(identity.rows_by_patient(table, identifier, rows).values())
    if len(patients) > MAX_PATIENTS:
        raise InputError(
            "id_column",
            f"Column {table.name(identifier)} names more than {MAX_PATIENTS:,} patients. "
            "Check `id_column`, or save only this trial's rows.",
        )
    table.notes.add(
        f"{len(rows):,} rows were merged into {len(patients):,} patients by column "
        f"{table.name(identifier)}."
    )
    selection = select(table, patients, where)
    identity.refuse_shared_ids(table, identifier, selection.kept)
    several = [own for own in patients if len(own) > 1]
    for own in several:
        if len(spellings := table.filled_values(identifier, own)) > 1:
            table.notes.caution(
                "ids_merged", f"{quoted_list(spellings)} were read as the same patient."
            )
            break
    for condition in selection.conditions:
        if any(len(table.filled_values(condition.column, own)) > 1 for own in several):
            table.notes.caution(
                "filter_varies",
                f"Column {table.name(condition.column)} differs between the rows of one patient. "
                f"{quoted(condition.text)} kept or left out whole patients, with all their rows. "
                "To choose rows, use the filter of one endpoint instead.",
            )
    return selection


def select_rows(
    table: DataTable, identifier: int | None, rows: Rows, where: Sequence[str]
) -> Selection:
    """Each row that ``where`` keeps is one patient."""
    selection = select(table, [[row] for row in rows], where)
    identity.refuse_repeats(table, identifier, selection.rows)
    if identifier is None and selection.left_out:
        identifier = identity.identifier_by_values(table, rows)
    if identifier is not None and selection.left_out:
        _join_left_out_rows(table, identifier, rows, selection)
    dose = table.columns[table.roles["dose_column"][0]]
    no_dose = [own[0] for own, _ in selection.left_out if is_missing(dose[own[0]])]
    if lost := [row for row in no_dose if any(_is_event(table, at, row) for at in table.outcomes)]:
        toxic = [
            x for x in lost for at in table.roles.get("tox_column", ()) if _is_event(table, at, x)
        ]
        if toxic and identifier is None:
            raise InputError(
                "id_column",
                f"`where` would drop the toxicity in {table.cite(toxic)}, where the dose is empty, "
                "and no ID shows whose it is. Name the patients' ID column with `id_column`. If "
                "there is none, fill in the doses, or delete the rows of untreated patients.",
            )
        table.notes.caution(
            "events_left_out",
            f"Events were left out with {table.cite(lost)}, where the dose is empty. "
            "Check that they belong to no patient who counts.",
        )
    return selection


def _is_event(table: DataTable, column: int, row: int) -> bool:
    meaning = meaning_of(table.columns[column][row])
    least = PARTIAL_RESPONSE if meaning and meaning.kind == "recist" else 1
    return meaning is not None and meaning.level >= least


def _join_left_out_rows(
    table: DataTable, identifier: int, rows: Rows, selection: Selection
) -> None:
    """Rows are not patients: those left out may belong to one who is kept, or to one another."""
    ids, places = table.columns[identifier], identity.place_columns(table)
    dose = table.columns[table.roles["dose_column"][0]]
    owner: dict[int, object] = {}
    current: object = None
    for row in rows:
        # A row with neither an ID nor a dose continues the patient above.
        if not is_missing(ids[row]):
            current = identity.id_key(ids[row])
        elif not is_missing(dose[row]):
            current = ("row", row)
        owner[row] = current
    kept = {owner[own[0]]: index for index, own in enumerate(selection.kept)}
    others: dict[object, tuple[list[int], str]] = {}
    for (row,), reason in selection.left_out:
        index = kept.get(owner[row])
        if index is None:
            others.setdefault(owner[row], ([], reason))[0].append(row)
            continue
        counted = selection.kept[index][0]
        if any(len(table.filled_values(at, (row, counted))) > 1 for at in places):
            others[("row", row)] = ([row], reason)
        else:
            _refuse_lost_outcome(table, identifier, counted, row, reason)
            selection.unused_rows.setdefault(index, []).append(row)
    selection.left_out = list(others.values())


def _refuse_lost_outcome(
    table: DataTable, identifier: int, counted: int, dropped: int, reason: str
) -> None:
    for column in table.outcomes:
        ours, theirs = table.texts(column, (counted, dropped))
        if is_missing(theirs) or theirs == ours:
            continue
        # A response is chosen by its visit, but a toxicity at any time is a toxicity.
        is_toxicity = column in table.roles.get("tox_column", ())
        is_worse = meaning_of(theirs) is None or rank(theirs) > rank(ours)
        if is_missing(ours) or (is_toxicity and is_worse):
            raise table.bad_cell(
                dropped,
                column,
                f"`where` {quoted(reason)} would drop that, though row {table.numbers[counted]} "
                f"is the same patient and counts. Remove that `where`. "
                f"{identity.merge_advice(table, identifier)}",
                "id_column",
            )
