"""The last step of an import: each unused column leaves some out, or its values all count."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from merit_db.files.trial_data.accounting import accounted_for
from merit_db.files.trial_data.cells import is_missing, quoted_list
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.guided.survey import Survey
from merit_db.files.trial_data.results import TrialData, UnusedColumn, with_notes
from merit_db.files.trial_data.tables.comparisons import number_in
from merit_db.files.trial_data.tables.conditions import matching
from merit_db.model.values.notes import Note
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

Key = tuple[str, str]  # a file's role, and a header

_MOST_NAMED = 6
_ZERO, _NEGATIVE, _EMPTY = "zero", "negative", "empty"


class Part(NamedTuple):
    """Rows that can be left out together: those with one ``value``, or else of one ``kind``."""

    name: str
    rows: int
    value: str | None = None
    kind: str = ""


class Decided(NamedTuple):
    """With no ``parts``, all of the column's values count. The ``tests`` leave the parts out."""

    column: UnusedColumn
    parts: tuple[Part, ...] = ()
    tests: tuple[str, ...] = ()


def key_of(column: UnusedColumn) -> Key:
    return column.role, column.column


def option_for(column: UnusedColumn) -> str:
    return column.role.replace("data", "where")


def parts_of(column: UnusedColumn) -> list[Part]:
    if column.values:
        return [Part(value or "(empty)", rows, value) for value, rows in column.values]
    # An empty cell fails every limit, so it goes with the negative ones, and the name says so.
    negative = "Negative or empty" if column.empty else "Negative"
    parts = [
        Part("Zero", column.zero, kind=_ZERO),
        Part(negative, column.negative and column.negative + column.empty, kind=_NEGATIVE),
        Part("Empty", column.empty, kind=_EMPTY),
    ]
    return [part for part in parts if part.rows]


def _values_of(parts: Sequence[Part], present: Collection[str]) -> list[str]:
    kinds = {part.kind for part in parts}
    values = [part.value for part in parts if part.value is not None]
    if _ZERO in kinds:
        values += [text for text in present if number_in(text) == 0] or ["0"]
    if _NEGATIVE in kinds:
        values += [text for text in present if (number_in(text) or 0) < 0]
    if _EMPTY in kinds:
        values += [text for text in present if is_missing(text)] or [""]
    return values


def _refuse_part_of_a_patient(file: Survey, at: int, out: Collection[str]) -> None:
    """A test on the main file takes whole patients, with rows that the user did not mean."""
    cells = file.table.columns.get(at, ())
    filled = [row for row in file.rows if cells and not is_missing(cells[row])]
    gone = {file.patients[row] for row in filled if cells[row] in out}
    if any(file.patients[row] in gone for row in filled if cells[row] not in out):
        raise InputError(
            "where",
            "Some patients have these rows and others too. To leave out just the rows, choose "
            "them under Toxicity or Response. To leave out whole patients, do so under Patients.",
        )


def tests_leaving_out(file: Survey, column: UnusedColumn, parts: Sequence[Part]) -> tuple[str, ...]:
    option, header = option_for(column), column.column
    if (at := file.column(header)) is None:
        raise InputError(option, "Only a column with a header can be tested. Give it one.")
    kinds = {part.kind for part in parts}
    present = file.columns[file.table.headers[at]].values
    values, counted = _values_of(parts, present), [value for value, _ in column.values]
    if column.role == "data":
        _refuse_part_of_a_patient(file, at, set(values))
    if _NEGATIVE in kinds:
        return (f"{header}{'>' if _ZERO in kinds else '>='}0",)
    if counted and set(counted) <= set(values):
        raise InputError(
            option, "That would leave out every row. Tick only those that do not count."
        )
    out = set(values).union(*(matching(value, present) for value in values))
    if alike := sorted(out.intersection(counted) - set(values)):
        raise InputError(
            option, f"A test reads {quoted_list(alike)} as ticked too. Tick all or none."
        )
    if column.kind == "text" and at in file.values:
        # By naming those that stay, a value that is new in a later file is asked about.
        return tuple(f"{header}={value}" for value in file.values[at] if value not in out)
    return tuple(f"{header}!={value}" for value in values)


def with_tests(options: DataOptions, decided: Decided) -> DataOptions:
    option = option_for(decided.column)
    changes: dict[str, Any] = {option: (*getattr(options, option), *decided.tests)}
    return replace(options, **changes)


def without_tests(options: DataOptions, decided: Decided) -> DataOptions:
    option = option_for(decided.column)
    changes: dict[str, Any] = {
        option: [x for x in getattr(options, option) if x not in decided.tests]
    }
    return replace(options, **changes)


def _with_the_way_out(note: Note) -> Note:
    names = note.values["names"]
    subject, verb = ("Column", "was") if len(names) == 1 else ("Columns", "were")
    text = (
        f"{subject} {listed(names, _MOST_NAMED)} {verb} not used, and may change who or what "
        'counts. In the last step of the import, choose "Leave these out" or "They count".'
    )
    return replace(note, text=text)


def has_open_columns(data: TrialData | None) -> bool:
    return data is not None and any(column.is_open for column in data.unused)


@dataclass(frozen=True)
class Review:
    """What the user has decided in one import. The latest decision on a column holds."""

    decisions: tuple[Decided, ...] = ()

    def adding(self, *decided: Decided) -> "Review":
        others = self.without({key_of(x.column) for x in decided})
        return Review((*others.decisions, *decided))

    def without(self, keys: Collection[Key]) -> "Review":
        return Review(tuple(x for x in self.decisions if key_of(x.column) not in keys))

    def applied_to(self, data: TrialData) -> TrialData:
        """A column counts with the values that it was shown with, so a new one opens it again."""
        counting = tuple(x.column for x in self.decisions if not x.parts)
        everything = DataOptions(ignore_other_columns=True)
        seen = data.reading.seen if data.reading else ()
        if reading := accounted_for(replace(data, unused=counting), everything, seen).reading:
            seen = reading.seen
        data = accounted_for(data, DataOptions(), seen)
        return with_notes(
            data, (_with_the_way_out(x) if x.code == "unused_columns" else x for x in data._said)
        )

    def to_show(self, data: TrialData | None, options: DataOptions) -> list[UnusedColumn | Decided]:
        """Those that leave some out, and then the others, likeliest first.

        ``data`` is as it was read, with none of these decisions applied."""
        shown: list[UnusedColumn | Decided] = [
            x
            for x in self.decisions
            if x.tests and set(x.tests) <= set(getattr(options, option_for(x.column)))
        ]
        if data is None:
            return shown
        now = {key_of(column): column for column in self.applied_to(data).unused}
        columns = (now[key_of(column)] for column in data.unused if column.is_open)
        return shown + [column if column.is_open else Decided(column) for column in columns]
