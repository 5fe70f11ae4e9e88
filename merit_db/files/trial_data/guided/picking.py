"""Tests that are picked part by part, and the options that they stand for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from merit_db.files.trial_data.cells import clean, quoted
from merit_db.files.trial_data.data_options import RIVALS, DataOptions
from merit_db.files.trial_data.guided.columns import Column
from merit_db.files.trial_data.guided.survey import Survey
from merit_db.files.trial_data.outcomes.events import split_event
from merit_db.files.trial_data.tables.comparisons import COMPARISONS
from merit_db.files.trial_data.tables.conditions import (
    fitting_test,
    likeliest_reading,
    split_condition,
)
from merit_db.model.trial.reading import EVENT_FIELDS
from merit_db.support.errors import InputError

_EQUALITIES = {"=": "is", "!=": "is not"}
_OF_NUMBERS = {">=": "is at least", ">": "is above", "<=": "is at most", "<": "is below"}
_OF_DATES = {">=": "is on or after", ">": "is after", "<=": "is on or before", "<": "is before"}


class Picked(NamedTuple):
    """``value`` is None until one is chosen. An empty one stands for an empty cell."""

    column: str = ""
    sign: str = ""
    value: str | None = None

    @property
    def is_limit(self) -> bool:
        return self.sign in COMPARISONS


# All the tests of a group must hold. The tests that choose patients or rows are one group.
Groups = list[list[Picked]]


class Picking(NamedTuple):
    """For one option: its ``groups``, and the signs in words for each column that it can test."""

    groups: Groups
    columns: dict[str, Column]
    signs: dict[str, dict[str, str]]


def sign_in_words(sign: str) -> str:
    return (_EQUALITIES | _OF_NUMBERS)[sign]


def is_ticked(file: Survey, text: str, arms: int | None = None) -> bool:
    """Whether a list of boxes shows this test. A summary has one for its ``arms`` alone."""
    found = split_condition(file.table.headers, text)
    return found is not None and _has_list(file, found[0], arms)


def _has_list(file: Survey, column: int | None, arms: int | None) -> bool:
    return column in file.values and (column == arms or not file.is_summary)


def _picked(file: Survey, text: str) -> Picked:
    """A kept test on a column that this file lacks must still be seen, to be changed."""
    if found := fitting_test(file.table.headers, text):
        return Picked(file.table.headers[found[0]], *found[1][1:])
    return Picked(*likeliest_reading(text) or (text, "=", ""))


def _groups(file: Survey, field: str, texts: Sequence[str]) -> Groups:
    if field in EVENT_FIELDS:
        return [[_picked(file, x) for x in split_event(y, file.table.headers)] for y in texts]
    return [[_picked(file, text) for text in texts]] if texts else []


def picking(file: Survey, options: DataOptions, field: str, arms: int | None) -> Picking:
    is_event = field in EVENT_FIELDS
    texts = [x for x in getattr(options, field) if is_event or not is_ticked(file, x, arms)]
    signs = {}
    for header, column in file.columns.items():
        limits = {"number": _OF_NUMBERS, "date": _OF_DATES, "text": {}}[column.kind]
        has_list = not is_event and _has_list(file, file.column(header), arms)
        if own := limits | ({} if has_list else _EQUALITIES):
            signs[header] = own
    return Picking(_groups(file, field, texts), {x: file.columns[x] for x in signs}, signs)


def with_picked(
    options: DataOptions, file: Survey, field: str, groups: Groups, arms: int | None
) -> DataOptions:
    """In place of the option's other tests, apart from those that are ticked."""
    if any(not test.column or test.value is None for group in groups for test in group):
        raise InputError(field, "A test is not complete. Give its column and value, or remove it.")
    groups = [[test._replace(value=clean(test.value or "")) for test in own] for own in groups]
    each = [[f"{test.column}{test.sign}{test.value}" for test in own] for own in groups]
    changes: dict[str, Any]
    if field in EVENT_FIELDS:
        texts = [" and ".join(own) for own in each]
        unset = DataOptions()
        changes = {x: getattr(unset, x) for x in RIVALS[field] if texts} | {field: texts}
    else:
        texts = [text for own in each for text in own]
        changes = {field: [x for x in getattr(options, field) if is_ticked(file, x, arms)] + texts}
    for meant, read in zip(groups, _groups(file, field, texts), strict=True):
        if meant != read:
            values = " or ".join(quoted(test.value or "") for test in meant)
            raise InputError(
                field, f"A sign in {values}, or in a header, would be read as part of the test."
            )
    return replace(options, **changes)
