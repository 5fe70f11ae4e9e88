"""What to tick for the options so far, and what is still to be settled."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions, endpoints
from merit_db.files.trial_data.doses.order import by_number
from merit_db.files.trial_data.guided.checklists import (
    GRADES,
    NONE_OF_THESE,
    Checklist,
    Tick,
    checklist_of,
    dose_column,
    filled_values,
    filter_of,
    grades_from,
    holds_grades,
    is_closed,
    kept_values,
    outcome_column,
    patients_by_value,
    readers_choice,
    with_every_grade,
)
from merit_db.files.trial_data.guided.picking import is_ticked
from merit_db.files.trial_data.guided.survey import Survey
from merit_db.files.trial_data.outcomes.codes import rank
from merit_db.files.trial_data.outcomes.coding import (
    DEFAULT_TOX_GRADE,
    Values,
    usual_coding,
)
from merit_db.files.trial_data.outcomes.events import split_event
from merit_db.files.trial_data.outcomes.named_values import named_among, named_coding
from merit_db.files.trial_data.patients.identity import IdKey
from merit_db.files.trial_data.patients.marks import values_inside, values_outside
from merit_db.files.trial_data.patients.row_kinds import KINDS_OF_ROW
from merit_db.files.trial_data.patients.selection import Selection
from merit_db.files.trial_data.stop_words import EMERGENT
from merit_db.files.trial_data.tables import headers as known
from merit_db.files.trial_data.tables.conditions import (
    columns_named,
    matching,
    read_conditions,
    split_condition,
)
from merit_db.files.trial_data.totals import kind_of_list
from merit_db.model.values.dose_labels import label_key
from merit_db.support.errors import InputError
from merit_db.support.wording import count


@dataclass
class Guide:
    """``questions`` are by the option that settles each. ``so_far`` is only a running tally: for
    each ticked arm, the patients, and those with a ticked value of each endpoint that has ticks.

    Where dates, limits or events may change a number, it ``defers`` to the reader."""

    checklists: list[Checklist] = field(default_factory=list)
    questions: dict[str, str] = field(default_factory=dict)
    so_far: dict[str, dict[str, int]] = field(default_factory=dict)
    # The header of the arms on show, if the reader would take another column unless it is named.
    must_name: str | None = None
    defers: bool = False
    is_a_list: bool = False  # of events or scans alone, which cannot give the denominators
    # By the option and the column: the values that no "is" of an event names.
    unnamed: dict[tuple[str, str], list[str]] = field(default_factory=dict)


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
        # Under a cut-off only the reader knows who is in the data, and who is pending.
        self.can_count = options.cutoff_date is None
        self.included = set(map(self.main.patients.__getitem__, self.main.rows))
        self.by_arm: dict[str, set[IdKey]] = {}

    def _rows_of_included(self, file: Survey) -> list[int]:
        return [row for row in file.rows if file.patients[row] in self.included]

    def _passing(
        self, file: Survey, option: str, tests: Sequence[str], groups: Iterable[Sequence[int]]
    ) -> list[Sequence[int]]:
        """The ``groups`` of rows that pass tests which no list shows."""
        self.guide.defers = True
        table = replace(file.table, date_order=self.options.date_order)
        if set(columns_named(table.headers, tests)) <= table.columns.keys():
            with suppress(InputError):  # The reader says what is wrong.
                conditions = read_conditions(table, file.rows, tests, option)
                return [own for own in groups if all(x.holds(table, own) for x in conditions)]
        self.can_count = False
        return list(groups)

    def _apply_limits(self, arms: int | None) -> None:
        main, rows = self.main, defaultdict[IdKey, list[int]](list)
        if limits := [x for x in self.options.where if not is_ticked(main, x, arms)]:
            for row in main.rows:
                rows[main.patients[row]].append(row)
            passing = self._passing(main, "where", limits, rows.values())
            self.included &= {main.patients[own[0]] for own in passing}

    def _keep_patients(self, column: int, values: Collection[str]) -> None:
        found = patients_by_value(self.main, column, self.main.rows)
        self.included &= set[IdKey]().union(*(found[value] for value in values))

    def arms(self, column: int, kept: Collection[str] | None) -> None:
        main = self.main
        found = patients_by_value(main, column, main.rows)
        # With several rows for a patient, only one of them need have the arm.
        found[""] -= set[IdKey]().union(*(found[x] for x in filled_values(main, column)))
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
        table, filled = self.main.table, filled_values(self.main, column)
        found = patients_by_value(self.main, column, self._rows_of_included(self.main))
        if inside := values_inside(table, column, filled):
            return bool(self.included.difference(*(found[x] for x in inside)))
        return any(found[x] for x in values_outside(table, column, filled))

    def _opened(self, option: str, file: Survey) -> list[int]:
        columns = (file.column(header) for name, header in self.opened if name == option)
        return [column for column in columns if column is not None and column in file.values]

    def patients(self) -> None:
        main, kept = self.main, kept_values(self.main, self.options.where)
        if (dose := dose_column(main, self.options)) is None:
            self.guide.questions["dose_column"] = "Choose the column that has each patient's arm."
        else:
            self.arms(dose, kept.pop(dose, None))
        if main.is_summary:
            return
        self._apply_limits(dose)
        rows, opened = self._rows_of_included(main), self._opened("where", main)
        for column, values in kept.items():
            self._keep_patients(column, values)
        if dose is not None and not self.options.dose_column:
            taken = readers_choice(main, self._rows_of_included(main))
            self.guide.must_name = None if taken in (dose, None) else main.table.headers[dose]
        here = [x for end in endpoints(self.options) if end.data is None for x in end.tests]
        tested = columns_named(main.table.headers, [*self.options.where, *here])
        others = (x for x in main.values if x not in (*tested, dose, *main.table.outcomes))
        marking = list(filter(self._marks_anyone, others))
        for column in sorted({*kept, *marking, *opened} - {dose}):
            self.guide.checklists.append(
                filter_of("where", main, column, rows, kept.get(column, ()))
            )
        if marking:
            self.guide.questions["where"] = (
                f"Tick who is included. Column {main.table.name(marking[0])} marks patients who "
                "may be untreated or not evaluable."
            )
        self.guide.so_far = {
            x: {"patients": len(own & self.included)} for x, own in self.by_arm.items()
        }

    def denominators(self) -> None:
        main, options = self.main, self.options
        if len(self.files) > 1 or main.is_summary:
            return
        rows = defaultdict[IdKey, list[int]](list)
        for row in self._rows_of_included(main):
            rows[main.patients[row]].append(row)
        found = ((x.field("column"), outcome_column(main, x, options)) for x in endpoints(options))
        roles = {name: [at] for name, at in found if at in main.table.columns and at is not None}
        table = replace(main.table, roles=roles)
        as_list = kind_of_list(table, Selection([], list(rows.values())), options) if rows else None
        self.guide.is_a_list = as_list is not None
        if as_list and as_list.is_sure and not options.patients:
            self.guide.questions["patients"] = (
                f"The file looks like a list of {as_list.kind}, which may lack the patients who "
                "have none. Type each arm's treated patients. Or, under Files, choose the file of "
                "all patients, and add this one to it."
            )

    def _endpoint_rows(self, file: Survey, endpoint: EndpointOptions) -> list[int]:
        option, table = endpoint.field("where"), file.table
        rows, kept = self._rows_of_included(file), kept_values(file, endpoint.where)
        if limits := [x for x in endpoint.where if not is_ticked(file, x)]:
            rows = [own[0] for own in self._passing(file, option, limits, zip(rows))]

        def varied(patterns: Sequence[str]) -> list[int]:
            found = known.recognised(table.headers, patterns) if endpoint.data else []
            return [x for x in found[:1] if len(file.values.get(x, ())) > 1]

        kinds = [column for patterns in KINDS_OF_ROW for column in varied(patterns)]
        emergent = varied(EMERGENT) if endpoint.is_toxicity else []
        for column in sorted({*kept, *kinds, *emergent, *self._opened(option, file)}):
            self.guide.checklists.append(
                filter_of(option, file, column, rows, kept.get(column, ()))
            )
        tested = columns_named(table.headers, endpoint.tests)
        if open_kinds := [table.name(column) for column in kinds if column not in tested]:
            self.guide.questions[option] = (
                f"Tick the rows that give the {endpoint.noun}, under {open_kinds[0]}."
            )
        return [row for row in rows if all(table.columns[at][row] in kept[at] for at in kept)]

    def _any_response_counts(self, is_by_visit: bool) -> bool:
        rule = self.options.eff_rule
        in_any_row = rule == "any" or not (is_by_visit or rule == "confirmed")
        return in_any_row and self.options.tox_blank != "drop"

    def _missing_codes(
        self,
        file: Survey,
        column: int,
        rows: list[int],
        endpoint: EndpointOptions,
        events: Collection[str],
    ) -> None:
        """Any value that is no event may be one."""
        filled = filled_values(file, column)
        ticked = named_among(endpoint.missing, filled)
        if values := [x for x in filled if x in ticked or x not in events]:
            option = endpoint.field("missing")
            self.guide.checklists.append(checklist_of(option, file, column, rows, values, ticked))

    def _values(
        self, file: Survey, column: int, rows: list[int], endpoint: EndpointOptions
    ) -> None:
        option, found = endpoint.field("values"), patients_by_value(file, column, rows)
        missing = named_among(endpoint.missing, filled_values(file, column))
        present = [x for x in filled_values(file, column) if found[x] and x not in missing]
        values = Values(file.table, column, dict.fromkeys(present, 0))
        try:
            events = (named_coding if endpoint.values else usual_coding)(values, endpoint).events
        except InputError:
            events = frozenset()
            self.guide.questions[option] = f"Tick the values that count as a {endpoint.noun}."
        else:
            with_event = set[IdKey]().union(*(found[value] for value in events))
            is_by_visit = sum(file.table.columns[column][x] != "" for x in rows) > len(
                set[IdKey]().union(*(found[value] for value in present))
            )
            if endpoint.is_toxicity or self._any_response_counts(is_by_visit):
                for arm, own in self.by_arm.items():
                    self.guide.so_far[arm][endpoint.prefix] = len(own & with_event)
        checklist = checklist_of(option, file, column, rows, sorted(present, key=rank), events)
        lowest = next((x for x in GRADES if set(endpoint.values) == set(grades_from(x))), None)
        if (
            endpoint.is_toxicity
            and (lowest or not endpoint.values)
            and holds_grades(file, column, missing)
        ):
            lowest = lowest or endpoint.grade or DEFAULT_TOX_GRADE
            checklist = with_every_grade(
                checklist, None if option in self.guide.questions else lowest
            )
        elif not events:
            none = Tick(NONE_OF_THESE, None, NONE_OF_THESE in endpoint.values)
            checklist = checklist._replace(ticks=(*checklist.ticks, none))
        names_values = not checklist.is_of_grades and bool(set(endpoint.values) - {NONE_OF_THESE})
        self.guide.checklists.append(checklist._replace(names_its_values=names_values))
        self._missing_codes(file, column, rows, endpoint, events)
        # No row is no toxicity, but an empty response.
        asked = {file.patients[row] for row in rows} if endpoint.is_toxicity else self.included
        empty = asked.difference(*(found[x] for x in present))
        if empty and not endpoint.blank and self.can_count:
            self.guide.questions[endpoint.field("blank")] = (
                f"Say what an empty {endpoint.noun} means. It is empty for "
                f"{count(len(empty), 'patient')}."
            )

    def _events(self, file: Survey, rows: list[int], endpoint: EndpointOptions) -> None:
        self.guide.defers, headers = True, file.table.headers
        named = defaultdict[int, set[str]](set)
        for text in (x for event in endpoint.events for x in split_event(event, headers)):
            if (test := split_condition(headers, text)) and test[2] and test[0] in file.values:
                named[test[0]] |= matching(test[1], file.values[test[0]])
        for column in dict.fromkeys(columns_named(headers, endpoint.event_tests)):
            if column in file.values:
                self._missing_codes(file, column, rows, endpoint, named.get(column, ()))
        for column, values in named.items():
            values |= named_among(endpoint.missing, file.values[column])
            others = [x for x in filled_values(file, column) if x not in values]
            if others and not is_closed(file, column):
                self.guide.unnamed[endpoint.field("event"), headers[column]] = others

    def endpoint(self, endpoint: EndpointOptions) -> None:
        file = self.files.get(endpoint.field("data"), self.main)
        rows = self._endpoint_rows(file, endpoint)
        if endpoint.events:
            self._events(file, rows, endpoint)
        elif (column := outcome_column(file, endpoint, self.options)) is None:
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
        guiding.denominators()
        for endpoint in () if files["data"].is_summary else endpoints(options):
            guiding.endpoint(endpoint)
    if not guiding.can_count:
        guiding.guide.so_far, guiding.guide.defers = {}, True
    return guiding.guide
