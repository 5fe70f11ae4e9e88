"""A column's values as a list to tick, and the columns that get such a list."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from merit_db.files.trial_data.cells import is_missing
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions
from merit_db.files.trial_data.doses.choice import choose_dose
from merit_db.files.trial_data.guided.survey import Survey
from merit_db.files.trial_data.outcomes.codes import meaning_of, rank, yes_or_no
from merit_db.files.trial_data.outcomes.coding import (
    may_count_events,
    speaks_of_grades,
)
from merit_db.files.trial_data.patients.identity import IdKey
from merit_db.files.trial_data.patients.marks import says_outside
from merit_db.files.trial_data.patients.row_kinds import KINDS_OF_ROW
from merit_db.files.trial_data.tables import headers as known
from merit_db.files.trial_data.tables.conditions import (
    matching,
    split_condition,
)
from merit_db.model.values.dose_labels import is_zero_dose, names_control
from merit_db.support.errors import InputError

# In place of a value, for a trial in which nothing that counts has happened yet.
NONE_OF_THESE = "(none of these)"
GRADES = range(1, 6)


class Tick(NamedTuple):
    """A summary's rows have no number of patients to show."""

    value: str
    patients: int | None
    ticked: bool


class Checklist(NamedTuple):
    """The values of a column, for the option ``field``. "dose_order" has the arms, in order.

    In a list of grades, the ticked ones are always a grade and all above it. A list that
    ``names_its_values`` leaves out any value that a later file brings.
    """

    field: str
    column: str
    ticks: tuple[Tick, ...]
    is_of_grades: bool = False
    names_its_values: bool = False

    @property
    def ticked(self) -> list[str]:
        return [tick.value for tick in self.ticks if tick.ticked]


def patients_by_value(file: Survey, column: int, rows: Sequence[int]) -> dict[str, set[IdKey]]:
    found, cells, patients = defaultdict(set), file.table.columns[column], file.patients
    for row in rows:
        found[cells[row]].add(patients[row])
    return found


def checklist_of(
    option: str,
    file: Survey,
    column: int,
    rows: Sequence[int],
    values: Sequence[str],
    ticked: Collection[str],
) -> Checklist:
    found = patients_by_value(file, column, rows)
    ticks = tuple(Tick(value, len(found[value]), value in ticked) for value in values)
    return Checklist(option, file.table.headers[column], ticks)


def is_closed(file: Survey, column: int) -> bool:
    """A flag has no third value to come, and a new kind of row is never the one that was meant."""
    return all(yes_or_no(x) is not None for x in filled_values(file, column)) or (
        column in known.recognised(file.table.headers, KINDS_OF_ROW[0])
    )


def filter_of(
    option: str, file: Survey, column: int, rows: Sequence[int], kept: Collection[str]
) -> Checklist:
    checklist = checklist_of(option, file, column, rows, file.values[column], kept)
    return checklist._replace(names_its_values=bool(kept) and not is_closed(file, column))


def grade_of(value: str) -> int | None:
    meaning = meaning_of(value)
    return meaning.level if meaning and meaning.kind in ("grade", "number") else None


def grades_from(lowest: int) -> tuple[str, ...]:
    return tuple(str(grade) for grade in GRADES if grade >= lowest)


def holds_grades(file: Survey, column: int, missing: Collection[str]) -> bool:
    """Up to 1, the numbers could be no and yes."""
    header = file.table.described(column)
    grades = {grade_of(value) for value in filled_values(file, column) if value not in missing}
    is_named_so = speaks_of_grades(header) and not may_count_events(header)
    return is_named_so and grades <= {0, *GRADES} and not grades <= {0, 1}


def with_every_grade(checklist: Checklist, lowest: int | None) -> Checklist:
    """Grade 3 can be chosen before anyone has had it."""
    absent = set(GRADES) - {grade_of(tick.value) for tick in checklist.ticks}
    ticks = [*checklist.ticks, *(Tick(str(x), 0, bool(lowest and x >= lowest)) for x in absent)]
    return checklist._replace(
        ticks=tuple(sorted(ticks, key=lambda x: rank(x.value))), is_of_grades=True
    )


def kept_values(file: Survey, conditions: Sequence[str]) -> dict[int, set[str]]:
    """By column: the values that pass. Several wanted values are alternatives."""
    wanted, unwanted = defaultdict[int, set[str]](set), defaultdict[int, set[str]](set)
    for column, value, keeps in filter(
        None, (split_condition(file.table.headers, x) for x in conditions)
    ):
        if column in file.values:
            (wanted if keeps else unwanted)[column] |= matching(value, file.values[column])
    return {
        column: wanted.get(column, set(file.values[column])) - unwanted[column]
        for column in dict.fromkeys((*wanted, *unwanted))
    }


def filled_values(file: Survey, column: int) -> list[str]:
    return [text for text in file.values[column] if not is_missing(text)]


def is_no_arm(value: str) -> bool:
    return (
        is_missing(value)
        or names_control(value)
        or is_zero_dose(value)
        or says_outside(value, False)
    )


def readers_choice(main: Survey, rows: Iterable[int]) -> int | None:
    """None where the reader would ask."""
    patients = defaultdict[IdKey, list[int]](list)
    for row in rows:
        patients[main.patients[row]].append(row)
    try:
        return choose_dose(main.table, list(patients.values())) if patients else None
    except InputError:
        return None


def dose_column(main: Survey, options: DataOptions) -> int | None:
    """The one that is named, or else the one that the reader takes, whatever is ticked."""
    candidates = known.candidates(main.table.headers, "dose_column", options)
    found = [x for x in main.offered(candidates, options.dose_column) if x in main.values]
    if len(found) > 1 and not options.dose_column:
        controls = set(filter(is_no_arm, main.values[found[0]]))
        cells = main.table.columns[found[0]]
        taken = readers_choice(main, (row for row in main.rows if cells[row] not in controls))
        found.sort(key=lambda column: column != taken)
    return next(iter(found), None)


def outcome_column(file: Survey, endpoint: EndpointOptions, options: DataOptions) -> int | None:
    name, headers = endpoint.field("column"), file.table.headers
    found = known.candidates(headers, name, options)
    if not (found or getattr(options, name) or endpoint.is_toxicity or endpoint.data is None):
        found = known.recognised(headers, known.RESPONSE_RESULT)
    return next(iter(file.offered(found, getattr(options, name))), None)
