"""Put each patient in an arm."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from merit_db.files.trial_data.cells import is_date, is_missing, quoted, quoted_list
from merit_db.files.trial_data.doses.qualifiers import varying_qualifiers
from merit_db.files.trial_data.outcomes.codes import meaning_of
from merit_db.files.trial_data.questions import with_likely
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import DOSE, mentions_percent, recognised
from merit_db.files.trial_data.tables.markup import refuse_hidden_columns
from merit_db.model.values.dose_labels import (
    LabelKey,
    is_zero_dose,
    label_key,
    names_control,
    split_arm_size,
)
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

# Beyond this it is not a column of arms, and sorting them would only be slow.
_MOST_ARMS = 200


@dataclass
class Doses:
    """The arm of each patient, by the first spelling of its label."""

    column: int
    schedules: list[int]
    of_patient: list[str] = field(default_factory=list)
    rows: dict[str, list[int]] = field(default_factory=dict)
    # The first row that states each label, and the label without its unit and schedule.
    first_rows: dict[str, int] = field(default_factory=dict)
    short_names: dict[str, str] = field(default_factory=dict)
    label_columns: list[int] = field(default_factory=list)

    def label_in(self, table: DataTable, row: int) -> str:
        """The label as this row spells it, or nothing if it has no dose."""
        dose, *qualifiers = (table.columns[column][row] for column in self.label_columns)
        return "" if is_missing(dose) else " ".join(filter(None, [_dose_name(dose), *qualifiers]))


def _dose_name(text: str) -> str:
    return (split_arm_size(text)[0] or text) if "=" in text else text


def group_by_dose(
    table: DataTable,
    column: int,
    patients: Sequence[Rows],
    asked: Sequence[str],
    count_columns: Sequence[int] = (),
) -> Doses:
    """``patients`` holds the rows of each. In a summary table each row is one.

    ``count_columns`` are that table's numbers of patients, where "Freq" is not a schedule.
    ``asked`` is the user's order of the doses.
    """
    rows = [row for own in patients for row in own]
    stated = _rows_with_a_dose(table, column, rows)
    units, schedules = varying_qualifiers(table, column, stated, count_columns, asked)
    refuse_hidden_columns(table, [*units, *schedules])
    doses = Doses(column, schedules, label_columns=[column, *sorted([*units, *schedules])])
    spellings: dict[LabelKey, dict[str, None]] = {}
    label_of_row: dict[int, str] = {}
    label_of_cells: dict[tuple[str, ...], str] = {}
    each_row = zip(*(table.texts(at, stated) for at in doses.label_columns), strict=True)
    for row, cells in zip(stated, each_row, strict=True):
        if cells in label_of_cells:
            label_of_row[row] = label_of_cells[cells]
            continue
        spelling = doses.label_in(table, row)
        seen = spellings.setdefault(label_key(spelling), {})
        seen[spelling] = None
        label = label_of_row[row] = label_of_cells[cells] = next(iter(seen))
        if label not in doses.first_rows:
            doses.first_rows[label], doses.rows[label] = row, []
            doses.short_names[label] = _dose_name(table.columns[column][row])
    if len(spellings) > _MOST_ARMS:
        raise InputError(
            "dose_column",
            f"Column {table.name(column)} has {len(spellings):,} different values. "
            "Name the column of the arms with `dose_column`.",
        )
    for own in patients:
        labels = {label_of_row[row]: row for row in own if row in label_of_row}
        if len(labels) != 1:
            raise _two_arms(table, column, labels) if labels else _no_dose(table, column, own[0])
        (label,) = labels
        doses.of_patient.append(label)
        doses.rows[label] += own
    if not table.is_turned:
        names = listed([table.name(at) for at in doses.label_columns])
        table.notes.add(
            f"The dose is from {'columns' if units or schedules else 'column'} {names}."
        )
    for seen in spellings.values():
        if len(seen) > 1:
            table.notes.add(f"{quoted_list(seen)} were read as the same dose.")
    return doses


def _rows_with_a_dose(table: DataTable, column: int, rows: Rows) -> list[int]:
    values = table.values(column, rows)
    for text, row in values.items():
        if is_date(text):
            problem = "that is a date or a time. Format the column as text and type the dose again."
            raise table.bad_cell(row, column, problem)
    empty, cells = set(filter(is_missing, values)), table.columns[column]
    return [row for row in rows if cells[row] not in empty]


def _no_dose(table: DataTable, column: int, row: int) -> InputError:
    test = f"{table.headers[column]}!={table.columns[column][row]}"
    leave_out = quoted(test)
    texts = [table.columns[at][row] for at in table.outcomes]
    if any(mentions_percent(text) and not text[0].isdigit() for text in texts):
        problem = "the row may give the units of its columns. Put those in the header instead."
        return table.bad_cell(row, column, problem)
    problem = "every patient needs a dose. Fill it in"
    # Where the dose is typed only once for several rows, leaving the rest out would lose events.
    if any(map(meaning_of, texts)):
        problem += (
            ", also where it is the same as in the row above. Only if the rows with no dose are "
            f"patients who were never treated, leave them out with `where` {leave_out}."
        )
    else:
        problem += (
            f", or leave out those with no dose with `where` {leave_out}. If the row is a heading, "
            "that keeps the patients below it."
        )
    return with_likely(table.bad_cell(row, column, problem), where=[test])


def _two_arms(table: DataTable, column: int, labels: dict[str, int]) -> InputError:
    (identifier,) = table.roles["id_column"]
    patient = table.columns[identifier][next(iter(labels.values()))]
    places = listed([f"{quoted(label)} in {table.cite([row])}" for label, row in labels.items()])
    return InputError(
        "dose_column",
        f"Patient {quoted(patient)} has more than one arm in column {table.name(column)}: "
        f"{places}. If the dose was changed, name the column of the randomized dose with "
        "`dose_column`. If these are different patients, name a column that tells them apart "
        "with `id_column`. Otherwise correct the rows.",
    )


def refuse_controls(table: DataTable, chosen: int, rows: Rows) -> None:
    # A matching placebo can have a nominal dose, and show only in the arm column beside it.
    others = [
        "" if at == chosen or at not in table.columns else x for at, x in enumerate(table.headers)
    ]
    for column in (chosen, *recognised(others, DOSE)):
        for text in table.filled_values(column, rows):
            if names_control(text) or (column == chosen and is_zero_dose(_dose_name(text))):
                leave_out = quoted(f"{table.headers[column]}!={text}", longest=400)
                problem = (
                    f"that looks like a control, not a dose. Leave it out with `where` {leave_out}."
                )
                row = next(row for row in rows if table.columns[column][row] == text)
                question = table.bad_cell(row, column, problem, "where")
                raise with_likely(question, where=[f"{table.headers[column]}!={text}"])
