"""The columns that had no part in the counts, and yet tell the counted patients or rows apart.

No list of words knows every way to write "never dosed". So any such column is named, until the team
says that it has looked.
"""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, TypeVar

from merit_db.files.trial_data import cdisc
from merit_db.files.trial_data.cells import is_missing
from merit_db.files.trial_data.dates import as_date, readings
from merit_db.files.trial_data.patients.identity import is_id_column
from merit_db.files.trial_data.results import UnusedColumn
from merit_db.files.trial_data.tables.comparisons import number_in
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.model.values.kinds import setting_text

Value = TypeVar("Value")

MOST_VALUES = 12
_MOST_DIGESTS = 500
# A column with this many values for each patient or row is as good as an ID.
_SHARE_OF_AN_ID = 0.8


class Telling(NamedTuple):
    """The rows on which an odd value is most likely to matter."""

    without_result: Collection[int] = ()
    with_event: Collection[int] = ()


def digest(text: str) -> str:
    """Enough to know a value again. It is no secret: whoever guesses the value can confirm it."""
    return "#" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:4]


def marks_of(text: str) -> set[str]:
    """Either way in which a study may have kept this value."""
    return {text, digest(text)}


def _day(text: str) -> int | None:
    """Only to show a range, so any reading will do."""
    return next((span.first for span in readings(text).values()), None)


def _every(values: Iterable[Value | None]) -> list[Value]:
    """Nothing, as soon as one is missing."""
    found = []
    for value in values:
        if value is None:
            return []
        found.append(value)
    return found


def _with_range(column: UnusedColumn, counts: Counter[str]) -> UnusedColumn:
    filled = [text for text in counts if not is_missing(text)]
    if numbers := _every(map(number_in, filled)):
        each = list(zip(numbers, map(counts.__getitem__, filled), strict=True))
        return replace(
            column,
            kind="numbers",
            least=setting_text(float(min(numbers))),
            most=setting_text(float(max(numbers))),
            zero=sum(rows for number, rows in each if number == 0),
            negative=sum(rows for number, rows in each if number < 0),
        )
    if days := _every(map(_day, filled)):
        least, most = (str(as_date(day)) for day in (min(days), max(days)))
        return replace(column, kind="dates", least=least, most=most)
    return column


def _odd_values(column: UnusedColumn, counts: Counter[str]) -> set[str]:
    if column.values:
        return set(counts) - {counts.most_common(1)[0][0]}
    is_counted = column.kind == "numbers"
    return {x for x in counts if is_missing(x) or (is_counted and (number_in(x) or 0) <= 0)}


class _Counted:
    """The rows that were counted. In the file's order, a million are gone through far sooner."""

    def __init__(self, patients: Sequence[Rows], telling: Telling) -> None:
        self.patients, self.rows = patients, sorted(chain.from_iterable(patients))
        self.most_of_one = max(map(len, patients), default=0)
        self.telling = [sorted(rows) for rows in telling]


class _Values:
    """One column's, among the counted rows."""

    def __init__(self, cells: Sequence[str], counted: _Counted, ruled_out: Iterable[str]) -> None:
        self._cells, self._counted = cells, counted
        self.counts = Counter(map(cells.__getitem__, counted.rows))
        for text in ruled_out:
            del self.counts[text]

    def is_one_patients(self, text: str) -> bool:
        if is_missing(text) or self.counts[text] > self._counted.most_of_one:
            return False
        each = (sum(self._cells[row] == text for row in own) for own in self._counted.patients)
        return next(filter(None, each)) == self.counts[text]

    def are_like_ids(self) -> bool:
        """Every cut would bring new ones."""
        size, patients = len(self.counts), self._counted.patients
        if size >= _SHARE_OF_AN_ID * len(self._counted.rows):
            return True
        each = ({self._cells[row] for row in own} - {""} for own in patients)
        return size >= _SHARE_OF_AN_ID * len(patients) and all(len(own) <= 1 for own in each)

    def weight(self, odd: Collection[str]) -> float:
        if not (size := sum(self.counts[text] for text in odd)):
            return 0
        telling = (Counter(map(self._cells.__getitem__, rows)) for rows in self._counted.telling)
        return max(sum(counts[text] for text in odd) for counts in telling) / size


def _described(table: DataTable, at: int, values: _Values, role: str) -> UnusedColumn:
    counts = values.counts
    empty = sum(number for text, number in counts.items() if is_missing(text))
    column = UnusedColumn(
        role=role,
        column=table.title(at),
        label="".join(table.labels[at : at + 1]),
        distinct=len(counts),
        empty=empty,
        hidden=at in table.hidden_columns,
    )
    column = _with_range(column, counts)
    if column.kind == "dates" or is_id_column(table, at):
        return column
    if len(counts) > MOST_VALUES:
        if column.kind != "text" or len(counts) > _MOST_DIGESTS or values.are_like_ids():
            return column
        return replace(column, marks=tuple(digest(x) for x in counts if not is_missing(x)))
    kept = tuple(digest(text) if values.is_one_patients(text) else text for text in counts)
    return replace(column, values=tuple(counts.most_common()), marks=kept)


def _may_repeat(table: DataTable, at: int, used: Collection[int]) -> bool:
    """By its header or a test. Any other is named, even if it follows a used one exactly."""
    header, headers = table.headers[at], [table.headers[x] for x in used]
    could_serve = at in table.ruled_out or any(at in columns for columns in table.roles.values())
    return could_serve or bool(cdisc.TWINS.fullmatch(header)) or header.removesuffix("N") in headers


def _says_the_same(table: DataTable, cells: Sequence[str], used: Iterable[int], rows: Rows) -> bool:
    """Whether some used column decides each of its cells. An ID would decide any."""
    own = [cells[row] for row in rows]
    return any(
        len(pairs := set(zip(table.texts(other, rows), own, strict=True))) == len(dict(pairs))
        for other in used
        if len(table.filled_values(other, rows)) <= 2 * len(set(own))
        and not is_id_column(table, other)
    )


def unused_columns(
    table: DataTable,
    used: Collection[int],
    patients: Sequence[Rows],
    telling: Telling,
    role: str,
    always: Collection[int] = (),
) -> list[UnusedColumn]:
    """``patients`` has the rows of each that were counted. In a summary table, each is an arm.

    The columns in ``always`` are named even if they have only one value.
    """
    every, counted = table.columns | table.set_aside, _Counted(patients, telling)
    found = []
    for at in sorted({*every, *table.not_kept} - set(used)):
        is_described = bool(cdisc.DESCRIPTIVE.fullmatch(table.headers[at]))
        if at in table.not_kept:
            column = UnusedColumn(role=role, column=table.title(at), distinct=None)
            found.append(replace(column, needs_a_look=not is_described))
            continue
        values = _Values(every[at], counted, table.ruled_out.get(at, ()))
        if len(values.counts) > 1 or at in always:
            column = _described(table, at, values, role)
            is_twin = _may_repeat(table, at, used) and _says_the_same(
                table, every[at], used, counted.rows
            )
            weight = values.weight(_odd_values(column, values.counts))
            found.append(replace(column, needs_a_look=not (is_described or is_twin), weight=weight))
    return found
