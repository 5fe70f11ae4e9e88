"""What to tick for the options so far, and what is still to be settled."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from merit_db.files.trial_data.cells import is_missing
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions, endpoints
from merit_db.files.trial_data.doses.choice import choose_dose
from merit_db.files.trial_data.doses.order import by_number
from merit_db.files.trial_data.guided.survey import Survey
from merit_db.files.trial_data.outcomes.codes import meaning_of, rank, yes_or_no
from merit_db.files.trial_data.outcomes.coding import (
    DEFAULT_TOX_GRADE,
    Values,
    may_count_events,
    speaks_of_grades,
    usual_coding,
)
from merit_db.files.trial_data.outcomes.named_values import named_coding
from merit_db.files.trial_data.patients.endpoint_rows import EMERGENT
from merit_db.files.trial_data.patients.identity import IdKey
from merit_db.files.trial_data.patients.marks import says_outside, values_inside, values_outside
from merit_db.files.trial_data.patients.row_kinds import KINDS_OF_ROW
from merit_db.files.trial_data.tables import headers as known
from merit_db.files.trial_data.tables.conditions import matching, split_condition
from merit_db.model.values.dose_labels import is_zero_dose, label_key, names_control
from merit_db.support.errors import InputError
from merit_db.support.wording import count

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


@dataclass
class Guide:
    """``questions`` are by the option that settles each. ``so_far`` is only a running tally: for
    each ticked arm, the patients, and those with a ticked value of each endpoint that has ticks."""

    checklists: list[Checklist] = field(default_factory=list)
    questions: dict[str, str] = field(default_factory=dict)
    so_far: dict[str, dict[str, int]] = field(default_factory=dict)
    # The header of the arms on show, if the reader would take another column unless it is named.
    must_name: str | None = None


def _patients_by_value(file: Survey, column: int, rows: Sequence[int]) -> dict[str, set[IdKey]]:
    found, cells, patients = defaultdict(set), file.table.columns[column], file.patients
    for row in rows:
        found[cells[row]].add(patients[row])
    return found


def _checklist(
    option: str,
    file: Survey,
    column: int,
    rows: Sequence[int],
    values: Sequence[str],
    ticked: Collection[str],
) -> Checklist:
    found = _patients_by_value(file, column, rows)
    ticks = tuple(Tick(value, len(found[value]), value in ticked) for value in values)
    return Checklist(option, file.table.headers[column], ticks)


def _filter(
    option: str, file: Survey, column: int, rows: Sequence[int], kept: Collection[str]
) -> Checklist:
    """A flag has no third value to come, and a new kind of row is never the one that was meant."""
    is_closed = all(yes_or_no(x) is not None for x in _filled(file, column)) or (
        column in known.recognised(file.table.headers, KINDS_OF_ROW[0])
    )
    checklist = _checklist(option, file, column, rows, file.values[column], kept)
    return checklist._replace(names_its_values=bool(kept) and not is_closed)


def grade_of(value: str) -> int | None:
    meaning = meaning_of(value)
    return meaning.level if meaning and meaning.kind in ("grade", "number") else None


def grades_from(lowest: int) -> tuple[str, ...]:
    return tuple(str(grade) for grade in GRADES if grade >= lowest)


def _holds_grades(file: Survey, column: int) -> bool:
    """Up to 1, the numbers could be no and yes."""
    header, grades = file.table.described(column), set(map(grade_of, _filled(file, column)))
    is_named_so = speaks_of_grades(header) and not may_count_events(header)
    return is_named_so and grades <= {0, *GRADES} and not grades <= {0, 1}


def _with_every_grade(checklist: Checklist, lowest: int | None) -> Checklist:
    """Grade 3 can be chosen before anyone has had it."""
    absent = set(GRADES) - {grade_of(tick.value) for tick in checklist.ticks}
    ticks = [*checklist.ticks, *(Tick(str(x), 0, bool(lowest and x >= lowest)) for x in absent)]
    return checklist._replace(
        ticks=tuple(sorted(ticks, key=lambda x: rank(x.value))), is_of_grades=True
    )


def _kept_values(file: Survey, conditions: Sequence[str]) -> dict[int, set[str]]:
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


def _filled(file: Survey, column: int) -> list[str]:
    return [text for text in file.values[column] if not is_missing(text)]


def is_no_arm(value: str) -> bool:
    return (
        is_missing(value)
        or names_control(value)
        or is_zero_dose(value)
        or says_outside(value, False)
    )


def _readers_choice(main: Survey, rows: Iterable[int]) -> int | None:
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
        taken = _readers_choice(main, (row for row in main.rows if cells[row] not in controls))
        found.sort(key=lambda column: column != taken)
    return next(iter(found), None)


def outcome_column(file: Survey, endpoint: EndpointOptions, options: DataOptions) -> int | None:
    name, headers = endpoint.field("column"), file.table.headers
    found = known.candidates(headers, name, options)
    if not (found or getattr(options, name) or endpoint.is_toxicity or endpoint.data is None):
        found = known.recognised(headers, known.RESPONSE_RESULT)
    return next(iter(file.offered(found, getattr(options, name))), None)


class _Guiding:
    def __init__(
        self,
        files: Mapping[str, Survey],
        options: DataOptions,
        opened: Collection[tuple[str, str]],
        labels: Sequence[str],
    ) -> None:
        self.labels = labels
        self.files, self.main, self.options, self.opened = files, files["data"], options, opened
        self.guide = Guide()
        self.included = set(map(self.main.patients.__getitem__, self.main.rows))
        self.by_arm: dict[str, set[IdKey]] = {}

    def _rows_of_included(self, file: Survey) -> list[int]:
        return [row for row in file.rows if file.patients[row] in self.included]

    def _keep_patients(self, column: int, values: Collection[str]) -> None:
        found = _patients_by_value(self.main, column, self.main.rows)
        self.included &= set[IdKey]().union(*(found[value] for value in values))

    def arms(self, column: int, kept: Collection[str] | None) -> None:
        main = self.main
        found = _patients_by_value(main, column, main.rows)
        # With several rows for a patient, only one of them need have the arm.
        found[""] -= set[IdKey]().union(*(found[x] for x in _filled(main, column)))
        values = by_number([value for value in main.values[column] if found[value]])
        ticked = [value for value in values if kept is None or value in kept]
        asked = [label_key(x) for x in self.options.dose_order]
        if not asked and set(map(label_key, self.labels)) == set(map(label_key, ticked)):
            asked = list(map(label_key, self.labels))  # as the reader then follows the design
        places = {x: asked.index(label_key(x)) for x in values if label_key(x) in asked}
        values.sort(key=lambda x: (x not in ticked, places.get(x, len(asked))))
        ticks = tuple(
            Tick(x, None if main.is_summary else len(found[x]), x in ticked) for x in values
        )
        self.guide.checklists.append(Checklist("dose_order", main.table.headers[column], ticks))
        self.by_arm = {x: found[x] for x in values if x in ticked}
        self.included = set[IdKey]().union(*self.by_arm.values())
        if not ticked:
            self.guide.questions["dose_column"] = "Tick the arms of the design."

    def _marks_anyone(self, column: int) -> bool:
        table, filled = self.main.table, _filled(self.main, column)
        found = _patients_by_value(self.main, column, self._rows_of_included(self.main))
        if inside := values_inside(table, column, filled):
            return bool(self.included.difference(*(found[x] for x in inside)))
        return any(found[x] for x in values_outside(table, column, filled))

    def _opened(self, option: str, file: Survey) -> list[int]:
        columns = (file.column(header) for name, header in self.opened if name == option)
        return [column for column in columns if column is not None and column in file.values]

    def patients(self) -> None:
        main, kept = self.main, _kept_values(self.main, self.options.where)
        if (dose := dose_column(main, self.options)) is None:
            self.guide.questions["dose_column"] = "Choose the column that has each patient's arm."
        else:
            self.arms(dose, kept.pop(dose, None))
        if main.is_summary:
            return
        rows, opened = self._rows_of_included(main), self._opened("where", main)
        for column, values in kept.items():
            self._keep_patients(column, values)
        if dose is not None and not self.options.dose_column:
            taken = _readers_choice(main, self._rows_of_included(main))
            self.guide.must_name = None if taken in (dose, None) else main.table.headers[dose]
        others = (x for x in main.values if x not in (*kept, dose, *main.table.outcomes))
        marking = list(filter(self._marks_anyone, others))
        for column in sorted({*kept, *marking, *opened} - {dose}):
            self.guide.checklists.append(_filter("where", main, column, rows, kept.get(column, ())))
        if marking:
            self.guide.questions["where"] = (
                f"Tick who is included. Column {main.table.name(marking[0])} marks patients who "
                "may be untreated or not evaluable."
            )
        self.guide.so_far = {
            x: {"patients": len(own & self.included)} for x, own in self.by_arm.items()
        }

    def _endpoint_rows(self, file: Survey, endpoint: EndpointOptions) -> list[int]:
        option, table = endpoint.field("where"), file.table
        rows, kept = self._rows_of_included(file), _kept_values(file, endpoint.where)

        def varied(patterns: Sequence[str]) -> list[int]:
            found = known.recognised(table.headers, patterns) if endpoint.data else []
            return [x for x in found[:1] if len(file.values.get(x, ())) > 1]

        kinds = [column for patterns in KINDS_OF_ROW for column in varied(patterns)]
        emergent = varied(EMERGENT) if endpoint.is_toxicity else []
        for column in sorted({*kept, *kinds, *emergent, *self._opened(option, file)}):
            self.guide.checklists.append(_filter(option, file, column, rows, kept.get(column, ())))
        if open_kinds := [table.name(column) for column in kinds if column not in kept]:
            self.guide.questions[option] = (
                f"Tick the rows that give the {endpoint.noun}, under {open_kinds[0]}."
            )
        return [row for row in rows if all(table.columns[at][row] in kept[at] for at in kept)]

    def _values(
        self, file: Survey, column: int, rows: list[int], endpoint: EndpointOptions
    ) -> None:
        option, found = endpoint.field("values"), _patients_by_value(file, column, rows)
        present = [value for value in _filled(file, column) if found[value]]
        values = Values(file.table, column, dict.fromkeys(present, 0))
        try:
            events = (named_coding if endpoint.values else usual_coding)(values, endpoint).events
        except InputError:
            events = frozenset()
            self.guide.questions[option] = f"Tick the values that count as a {endpoint.noun}."
        else:
            with_event = set[IdKey]().union(*(found[value] for value in events))
            for arm, own in self.by_arm.items():
                self.guide.so_far[arm][endpoint.prefix] = len(own & with_event)
        checklist = _checklist(option, file, column, rows, sorted(present, key=rank), events)
        lowest = next((x for x in GRADES if set(endpoint.values) == set(grades_from(x))), None)
        if endpoint.is_toxicity and (lowest or not endpoint.values) and _holds_grades(file, column):
            lowest = lowest or endpoint.grade or DEFAULT_TOX_GRADE
            checklist = _with_every_grade(
                checklist, None if option in self.guide.questions else lowest
            )
        elif not events:
            none = Tick(NONE_OF_THESE, None, NONE_OF_THESE in endpoint.values)
            checklist = checklist._replace(ticks=(*checklist.ticks, none))
        names_values = not checklist.is_of_grades and bool(set(endpoint.values) - {NONE_OF_THESE})
        self.guide.checklists.append(checklist._replace(names_its_values=names_values))
        # No row is no toxicity, but an empty response.
        asked = {file.patients[row] for row in rows} if endpoint.is_toxicity else self.included
        if (empty := asked.difference(*(found[x] for x in present))) and not endpoint.blank:
            self.guide.questions[endpoint.field("blank")] = (
                f"Say what an empty {endpoint.noun} means. It is empty for "
                f"{count(len(empty), 'patient')}."
            )

    def endpoint(self, endpoint: EndpointOptions) -> None:
        file = self.files.get(endpoint.field("data"), self.main)
        rows = self._endpoint_rows(file, endpoint)
        if (column := outcome_column(file, endpoint, self.options)) is None:
            where = "" if endpoint.data else ", or add the file that has it"
            self.guide.questions[endpoint.field("column")] = (
                f"Choose the column of the {endpoint.noun}{where}."
            )
        elif column in file.values:
            self._values(file, column, rows, endpoint)


def guide(
    files: Mapping[str, Survey],
    options: DataOptions,
    opened: Collection[tuple[str, str]] = (),
    labels: Sequence[str] = (),
) -> Guide:
    """``files`` are by their roles. ``opened`` has the option and the column of each list that the
    user has asked for, which shows even while nothing in it is ticked.
    ``labels`` are the design's."""
    guiding = _Guiding(files, options, opened, labels)
    if files["data"].rows:
        guiding.patients()
        for endpoint in () if files["data"].is_summary else endpoints(options):
            guiding.endpoint(endpoint)
    return guiding.guide
