"""Events as the user lists them, with ``tox_values`` or ``eff_values``."""

import re
from collections.abc import Collection, Sequence

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import (
    clean,
    declared_missing,
    is_missing,
    plain,
    quoted_list,
    whole_number,
)
from merit_db.files.trial_data.data_options import EndpointOptions
from merit_db.files.trial_data.formats import encodings
from merit_db.files.trial_data.outcomes.codes import meaning_of, parts, rank, severity
from merit_db.files.trial_data.outcomes.coding import Coding, Values
from merit_db.files.trial_data.tables.conditions import columns_named
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.model.values.notes import caution
from merit_db.support.errors import InputError

_GRADES = {
    text: grade
    for grade, roman in enumerate(("i", "ii", "iii", "iv", "v"), 1)
    for text in (str(grade), roman)
}


@caution
def never_found(values: Values, endpoint: EndpointOptions, names: Sequence[str]) -> list[str]:
    return [
        f"No {endpoint.noun} was counted: column {values.name} never has {quoted_list(names)}. "
        f"It holds {values.found}. Check the spelling."
    ]


@caution
def _others_not_counted(
    values: Values, endpoint: EndpointOptions, names: Sequence[str], others: list[str]
) -> list[str]:
    return [
        f"Column {values.name} also holds {quoted_list(others)}, which counted as no "
        f"{endpoint.noun}: only {quoted_list(names)} counted. Check that this is meant. "
        f"Name any code for an unknown result with `{endpoint.field('missing')}`."
    ]


def named_coding(values: Values, endpoint: EndpointOptions) -> Coding:
    names = _names(endpoint, values.first_rows)
    if values.table.assumes_encoding and not all(map(encodings.fits_assumed, names)):
        raise InputError(
            "encoding",
            f"The file is not UTF-8, and as Windows-1252 it cannot hold {quoted_list(names)}. "
            f"{encodings.ADVICE}",
        )
    events = frozenset(
        value for value in values.first_rows if any(_matches(name, value) for name in names)
    )
    others = sorted(set(values.first_rows) - events)
    reading = f"named values: {quoted_list(names, 20)} {'counts' if len(names) == 1 else 'count'}"
    doubtful = [value for value in others if _may_be_event(value, names, endpoint)]
    cautions = _others_not_counted(values, endpoint, names, doubtful) if doubtful else []
    if others and not events:
        cautions = never_found(values, endpoint, names)
    return Coding(events, reading, tuple(cautions), "has one of the values that were named")


def mark_as_missing(table: DataTable, endpoint: EndpointOptions) -> None:
    """The codes that the user has named, in the outcome's column or in those that events test."""
    tested = columns_named(table.headers, endpoint.event_tests)
    for column in {*table.roles.get(endpoint.field("column"), ()), *tested}:
        cells = table.columns[column]
        found = set(cells) if endpoint.missing else set()
        codes = {x: declared_missing(x) for x in named_among(endpoint.missing, found)}
        if codes:
            table.columns[column] = [codes.get(text, text) for text in cells]


def named_among(entries: Sequence[str], values: Collection[str]) -> set[str]:
    names = _split(entries, values)
    return {value for value in values if any(_matches(name, value) for name in names)}


def _split(entries: Sequence[str], values: Collection[str]) -> list[str]:
    """Each entry is split at its commas, unless it is one of the column's values as it stands."""
    whole = {value.casefold() for value in values}
    names: list[str] = []
    for entry in map(clean, entries):
        names += (
            [entry] if entry.casefold() in whole else filter(None, map(clean, entry.split(",")))
        )
    return names


def _names(endpoint: EndpointOptions, values: Collection[str]) -> list[str]:
    names, field = _split(endpoint.values, values), endpoint.field("values")
    if not names or any(map(is_missing, names)):
        raise InputError(
            field,
            f"`{field}` names an empty value. List the values that count, and say what an empty "
            f"cell means with `{endpoint.field('blank')}`.",
        )
    return list(dict.fromkeys(names))


def _key(text: str) -> str | int:
    number = whole_number(text)
    return plain(text).replace(" ", "") if number is None else number


def _matches(name: str, value: str) -> bool:
    """A value may be named by its code or its label: 1, Yes and "1 - Yes" all name the last."""
    if _key(name) in map(_key, (value, *_names_within(value))):
        return True
    named, found = meaning_of(name), meaning_of(value)
    if named is None or found is None:
        return False
    if named.kind == "number":
        # Not by way of a label: the 1 that names "1 - No" must not also name "2 - Yes".
        return found.level == named.level and (
            found.kind == "grade" or (found.kind == "answer" and not parts(value))
        )
    return named == found or (named.kind == "grade" and found == ("number", named.level))


def _names_within(value: str) -> tuple[str, ...]:
    """The two parts of a value, if they name one thing. Those of "PR (unconfirmed)" do not."""
    both = parts(value)
    if not both or meaning_of(value):
        return both
    short, long = sorted(both, key=len)
    initials = "".join(word[0] for word in re.findall(r"\w+", plain(long)))
    is_code = whole_number(both[0]) is not None and whole_number(both[1]) is None
    return both if is_code or plain(short) == initials else ()


def _grades_within(value: str) -> list[int]:
    """The grades in a value such as "IV", "3/4" or "Grade 3-4"."""
    words = [
        x
        for x in re.findall(r"[a-z]+|\d+", plain(value))
        if not stop_words.AROUND_GRADES.fullmatch(x)
    ]
    return [_GRADES[x] for x in words] if all(x in _GRADES for x in words) else []


def _may_be_event(value: str, names: list[str], endpoint: EndpointOptions) -> bool:
    """Whether a value that was not named is close to one that was, or beyond it."""
    if endpoint.is_toxicity and stop_words.UNKNOWN_RESULT.fullmatch(plain(value)):
        return True
    words = re.findall(r"[\w/-]+", plain(value))
    negated = any(word in stop_words.NEGATIONS for word in words)
    if not negated and any(plain(name) in words for name in names):
        return True
    meaning = meaning_of(value)
    if meaning is None:
        if endpoint.is_toxicity and (grades := _grades_within(value)):
            return any(0 < rank(name) <= max(grades) for name in names)
        ranks = [level for level in map(severity, names) if level]
        return bool(ranks) and rank(value) > min(ranks)
    # 1 and 2 are as often yes and no as they are a scale.
    is_scale = meaning.kind in ("recist", "grade") or (endpoint.is_toxicity and meaning.level > 2)
    ranks = [level for level in map(rank, names) if level]
    return is_scale and bool(ranks) and meaning.level > min(ranks)
