"""The options that a set of ticks stands for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.guided.checklists import (
    GRADES,
    NONE_OF_THESE,
    Checklist,
    dose_column,
    grade_of,
    grades_from,
    is_no_arm,
)
from merit_db.files.trial_data.guided.survey import Survey
from merit_db.files.trial_data.outcomes.named_values import named_among
from merit_db.files.trial_data.tables.conditions import matching, split_condition


def _with_conditions(
    options: DataOptions, field: str, column: str, new: Sequence[str]
) -> DataOptions:
    """In place of those that were on this column."""
    others = [x for x in getattr(options, field) if not split_condition([column], x)]
    changes: dict[str, Any] = {field: (*others, *new)}
    return replace(options, **changes)


def _lowest_grade(checklist: Checklist, ticked: Sequence[str]) -> int:
    """A tick takes every higher grade with it, and an untick every lower one."""
    if taken_off := set(checklist.ticked) - set(ticked):
        lowest = 1 + max(grade_of(value) or 0 for value in taken_off)
    else:
        lowest = min((grade_of(value) or 0 for value in ticked), default=GRADES[-1])
    return min(max(lowest, GRADES[0]), GRADES[-1])


def _with_missing(options: DataOptions, checklist: Checklist, ticked: Sequence[str]) -> DataOptions:
    """Codes that this column does not have stay, for another column or a later file."""
    values, others = [tick.value for tick in checklist.ticks], []
    for entry in getattr(options, checklist.field):
        if not named_among([entry], values):
            others.append(entry)
        elif entry not in values:
            others += [x.strip() for x in entry.split(",") if not named_among([x], values)]
    changes: dict[str, Any] = {checklist.field: (*filter(None, others), *ticked)}
    return replace(options, **changes)


def with_ticks(options: DataOptions, checklist: Checklist, ticked: Sequence[str]) -> DataOptions:
    field, column = checklist.field, checklist.column
    if field == "dose_order":
        left_out = [f"{column}!={x.value}" for x in checklist.ticks if x.value not in ticked]
        # An order that was given holds only while no arm is added to it.
        order = tuple(ticked) if options.dose_order and set(ticked) <= set(checklist.ticked) else ()
        return replace(_with_conditions(options, "where", column, left_out), dose_order=order)
    if field.endswith("_missing"):
        return _with_missing(options, checklist, ticked)
    if checklist.is_of_grades:
        lowest = _lowest_grade(checklist, ticked)
        # These could be codes for yes and no, so the reader wants the grades by name.
        if {tick.value for tick in checklist.ticks if tick.patients} <= {"0", "1", "2"}:
            return replace(options, tox_grade=None, tox_values=grades_from(lowest))
        return replace(options, tox_grade=lowest, tox_values=())
    if field.endswith("_values"):
        changes: dict[str, Any] = {
            field: tuple(x for x in ticked if x != NONE_OF_THESE) or (NONE_OF_THESE,)
        }
        if field == "tox_values":
            changes["tox_grade"] = None
        return replace(options, **changes)
    return _with_conditions(options, field, column, [f"{column}={value}" for value in ticked])


def with_choice(options: DataOptions, field: str, value: object) -> DataOptions:
    """What was ticked under another column or file goes with it."""
    prefix, _, kind = field.partition("_")
    changes: dict[str, Any] = {field: value or None}
    if prefix in ("tox", "eff") and kind in ("data", "column"):
        changes |= {f"{prefix}_values": (), f"{prefix}_missing": ()}
        changes |= {"tox_grade": None} if prefix == "tox" else {}
        if kind == "data":
            changes |= {f"{prefix}_{x}": None for x in ("column", "where", "event", "date")}
            changes |= {"eff_rule": None} if prefix == "eff" else {}
    return replace(options, **changes)


def with_arms_from(options: DataOptions, main: Survey, header: str | None) -> DataOptions:
    """With ``header`` as the column of the arms. Controls and the untreated start unticked."""
    if header != options.dose_column:
        if (old := dose_column(main, options)) is not None:
            options = _with_conditions(options, "where", main.table.headers[old], [])
        options = replace(options, dose_column=header, dose_order=())
    if (column := dose_column(main, options)) is None:
        return options
    name, present = main.table.headers[column], main.values[column]
    given = [
        (text, *parts[1:]) for text in options.where if (parts := split_condition([name], text))
    ]
    if any(keeps for _, _, keeps in given):
        return options
    # An arm that an earlier file had may have gone. An empty one may be a patient's further row.
    still_there = {text: found for text, value, _ in given if (found := matching(value, present))}
    covered = set[str]().union(*still_there.values())
    new = [f"{name}!={x}" for x in present if x and x not in covered and is_no_arm(x)]
    return _with_conditions(options, "where", name, [*still_there, *new])
