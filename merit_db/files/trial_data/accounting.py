"""Which unused columns the team has yet to look at, and the one caution that names them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from merit_db.files.trial_data.cells import is_missing, quoted, quoted_list
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.results import TrialData, UnusedColumn, with_notes
from merit_db.files.trial_data.tables.headers import named
from merit_db.files.trial_data.unused import digest, marks_of
from merit_db.model.trial.reading import SeenColumn
from merit_db.model.values.notes import caution
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

_MOST_NAMED, _LONGEST_NAME = 6, 40
_MANY, _TEXT = "(many values)", "(text)"
# Opens one mark that holds the digests of a column with many values.
_PACKED = "(digests)"
# Of five bytes each, in all columns together. Every analysis keeps its own, in a file of 1 MB.
_MOST_PACKED = 3_000


def _signs(column: UnusedColumn) -> list[str]:
    """What is worth knowing of a column whose values are too many to list."""
    numbers = {"(zero)": column.zero, "(negative)": column.negative, "(empty)": column.empty}
    if not column.values:
        numbers |= {_MANY: True, _TEXT: column.kind == "text"}
    return [sign for sign, number in numbers.items() if number]


def _unpacked(seen: SeenColumn) -> set[str] | None:
    """None if the column's many values were not kept."""
    packed = next((mark for mark in seen.marks if mark.startswith(_PACKED)), None)
    return None if packed is None else set(re.findall("#[^#]+", packed))


def _is_as_seen(column: UnusedColumn, seen: SeenColumn) -> bool:
    packed = _unpacked(seen)
    known = {*seen.marks, *(packed or ())}
    if not known.issuperset(_signs(column)):
        return False
    if _MANY in known and column.kind != "text":
        return True
    if column.values:
        values = (x for x, _ in column.values if packed is None or not is_missing(x))
        return all(not marks_of(text).isdisjoint(known) for text in values)
    known |= set(map(digest, seen.marks))
    return packed is None or (bool(column.marks) and known.issuperset(column.marks))


def _looked_at(column: UnusedColumn, known: dict[tuple[str, str], SeenColumn]) -> SeenColumn:
    before = known.get((column.role, column.column), SeenColumn(column.role, column.column, ()))
    if column.values:
        marks = [*before.marks, *column.marks]
    else:
        marks = [mark for mark in before.marks if not mark.startswith(_PACKED)]
        digests = {*(_unpacked(before) or ()), *column.marks}
        others = sum(len(_unpacked(x) or ()) for x in known.values() if x is not before)
        if column.marks and len(digests) + others <= _MOST_PACKED:
            marks.append(_PACKED + "".join(sorted(digests)))
    return before._replace(marks=tuple(dict.fromkeys((*marks, *_signs(column)))))


def refuse_unknown_columns(options: DataOptions, headers: Sequence[str]) -> None:
    for name in options.ignore_column:
        if not named(headers, name):
            raise InputError(
                "ignore_column",
                f"`ignore_column` is {quoted(name)}, which is in none of the files. Their headers "
                f"are {quoted_list(dict.fromkeys(headers), 60)}.",
            )


def _name(column: UnusedColumn, files: dict[str, str]) -> str:
    name = quoted(column.column, _LONGEST_NAME)
    place = f" in {quoted(files[column.role], _LONGEST_NAME)}" if files else ""
    remarks = [
        x for x, holds in (("hidden", column.hidden), ("new values", column.has_changed)) if holds
    ]
    return f"{name}{place}{f' ({listed(remarks)})' if remarks else ''}"


@caution
def _unused_columns(names: list[str]) -> list[str]:
    subject, verb = ("Column", "was") if len(names) == 1 else ("Columns", "were")
    return [
        f"{subject} {listed(names, _MOST_NAMED)} {verb} not used, and may change who or what "
        "counts. If so, add a test. If not, confirm with `ignore_column` or `ignore_other_columns`."
    ]


def accounted_for(data: TrialData, options: DataOptions, seen: Sequence[SeenColumn]) -> TrialData:
    """With what the team says now, and what it has ``seen`` in earlier files."""
    known = {(x.role, x.column): x for x in seen}
    columns = []
    for column in data.unused:
        before = known.get((column.role, column.column))
        is_named = any(named([column.column], name) for name in options.ignore_column)
        if column.needs_a_look and (is_named or options.ignore_other_columns):
            before = known[column.role, column.column] = _looked_at(column, known)
        is_seen = bool(before and _is_as_seen(column, before))
        columns.append(replace(column, ignored=is_seen, has_changed=bool(before) and not is_seen))
    columns.sort(key=lambda x: (not x.is_open, not x.has_changed, -x.weight, not x.values))
    # In '"A" and "B" in "ae.csv"', both would seem to be in that file.
    is_main_only = all(column.role == "data" for column in columns if column.is_open)
    files = {} if is_main_only else {file.role: file.name for file in data.files}
    names = [_name(column, files) for column in columns if column.is_open]
    reading = data.reading and replace(data.reading, seen=tuple(known.values()))
    others = (note for note in data._said if note.code != "unused_columns")
    data = replace(data, unused=tuple(columns), reading=reading)
    return with_notes(data, (*others, *(_unused_columns(names) if names else ())))
