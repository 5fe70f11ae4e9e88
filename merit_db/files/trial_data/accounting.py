"""Which unused columns the team has yet to look at, and the one caution that names them."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.files.trial_data.cells import quoted, quoted_list
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.results import TrialData, UnusedColumn, with_notes
from merit_db.files.trial_data.tables.headers import named
from merit_db.files.trial_data.unused import marks_of
from merit_db.model.trial.reading import SeenColumn
from merit_db.model.values.notes import caution
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

_MOST_NAMED, _LONGEST_NAME = 6, 40
_MANY = "(many values)"


def _signs(column: UnusedColumn) -> list[str]:
    """What is worth knowing of a column whose values are too many to list."""
    numbers = {"(zero)": column.zero, "(negative)": column.negative, "(empty)": column.empty}
    return [sign for sign, number in numbers.items() if number] + [_MANY] * (not column.values)


def _is_as_seen(column: UnusedColumn, seen: SeenColumn) -> bool:
    values = () if _MANY in seen.marks and column.kind != "text" else column.values
    are_known = (not marks_of(text).isdisjoint(seen.marks) for text, _ in values)
    return set(_signs(column)) <= set(seen.marks) and all(are_known)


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
    place = f" in {quoted(files[column.role], _LONGEST_NAME)}" if column.role != "data" else ""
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
            marks = (*(before.marks if before else ()), *column.marks, *_signs(column))
            before = SeenColumn(column.role, column.column, tuple(dict.fromkeys(marks)))
            known[column.role, column.column] = before
        is_seen = bool(before and _is_as_seen(column, before))
        columns.append(replace(column, ignored=is_seen, has_changed=bool(before) and not is_seen))
    columns.sort(key=lambda x: (not x.is_open, not x.has_changed, -x.weight, not x.values))
    files = {file.role: file.name for file in data.files}
    names = [_name(column, files) for column in columns if column.is_open]
    reading = data.reading and replace(data.reading, seen=tuple(known.values()))
    others = (note for note in data._said if note.code != "unused_columns")
    data = replace(data, unused=tuple(columns), reading=reading)
    return with_notes(data, (*others, *(_unused_columns(names) if names else ())))
