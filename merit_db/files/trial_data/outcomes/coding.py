"""Which of a column's values are events, where the values and the header leave no doubt."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import plain, quoted, quoted_list
from merit_db.files.trial_data.data_options import EndpointOptions
from merit_db.files.trial_data.outcomes.codes import (
    PARTIAL_RESPONSE,
    Meaning,
    meaning_of,
    yes_or_no,
)
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import words_of
from merit_db.model.values.notes import Note, Weight
from merit_db.support.errors import InputError

DEFAULT_TOX_GRADE = 3

_RECIST_READING = "RECIST codes: CR and PR count, and SD, PD and NE do not"


class Coding(NamedTuple):
    """``reading`` completes the words "read as", and ``counts`` follows the column's name."""

    events: frozenset[str]
    reading: str
    cautions: tuple[Note, ...] = ()
    counts: str = "is yes"


@dataclass(frozen=True)
class Values:
    """The values of a column that are not empty, each with the first row that has it."""

    table: DataTable
    column: int
    first_rows: dict[str, int]

    @property
    def name(self) -> str:
        return self.table.name(self.column)

    @property
    def found(self) -> str:
        return quoted_list(sorted(self.first_rows), most=12)

    def refuse(self, values: Iterable[str], problem: str, field: str = "data") -> None:
        """Raise for the first of the values, if there is one."""
        for value in values:
            raise self.table.bad_cell(self.first_rows[value], self.column, problem, field)


def usual_coding(values: Values, endpoint: EndpointOptions) -> Coding:
    field = endpoint.field("values")
    meanings: dict[str, Meaning] = {}
    for value in values.first_rows:
        meaning = meaning_of(value)
        if meaning and _suits(meaning, endpoint):
            meanings[value] = meaning
    values.refuse(
        (value for value in values.first_rows if value not in meanings),
        f"that is not a known {endpoint.noun}. The column holds {values.found}. Correct the cell, "
        f"or name it with `{endpoint.field('missing')}` if the outcome is not known, or list every "
        f"value that counts as a {endpoint.noun} with `{field}`.",
    )
    header = plain(values.table.described(values.column))
    is_reversed = stop_words.REVERSED.search(header) or stop_words.REVERSED_RESPONSE.search(header)
    if is_reversed and any(meaning.kind == "number" for meaning in meanings.values()):
        raise InputError(
            "data",
            f"The header {values.name} gives 0 or 1 the opposite of its usual meaning. "
            f"Name the value that means a {endpoint.noun} with `{field}`.",
        )
    choice = stop_words.CHECKBOX.search(header)
    if choice and not yes_or_no(choice[1].strip()):
        raise InputError(
            field,
            f"Column {values.name} is the box for one choice among several. Name the value that "
            f"means a {endpoint.noun} with `{field}`. If several choices count, combine them in "
            "one column.",
        )
    if endpoint.is_toxicity:
        return _toxicity_coding(values, meanings, endpoint.grade)
    return _response_coding(values, meanings)


def _suits(meaning: Meaning, endpoint: EndpointOptions) -> bool:
    if meaning.kind == "number":
        return meaning.level <= (5 if endpoint.is_toxicity else 1)
    return meaning.kind == "answer" or (meaning.kind == "grade") == endpoint.is_toxicity


def _yes_or_no(meanings: dict[str, Meaning]) -> Coding:
    events = frozenset(value for value, meaning in meanings.items() if meaning.level)
    if not events:
        return Coding(events, "yes or no: no row says yes")
    verb = "counts" if len(events) == 1 else "count"
    return Coding(events, f"yes or no: {quoted_list(sorted(events))} {verb}")


def _response_coding(values: Values, meanings: dict[str, Meaning]) -> Coding:
    recist = [value for value, meaning in meanings.items() if meaning.kind == "recist"]
    if not recist:
        return _yes_or_no(meanings)
    values.refuse(
        (value for value in meanings if value not in recist),
        f"other rows have RECIST codes, such as {quoted(recist[0])}. Use one coding, or list "
        "every value that counts as a response with `eff_values`.",
    )
    events = frozenset(value for value in recist if meanings[value].level >= PARTIAL_RESPONSE)
    return Coding(events, _RECIST_READING, counts="is CR or PR")


def _toxicity_coding(values: Values, meanings: dict[str, Meaning], lowest: int | None) -> Coding:
    yeses = [value for value, meaning in meanings.items() if meaning == ("answer", 1)]
    grades = [value for value, x in meanings.items() if x.kind == "grade" or x.level > 1]
    if yeses:
        problem = (
            f"other rows have {quoted(yeses[0])}. Use either grades or Y/N, or list every value "
            "that counts as a toxicity with `tox_values`."
        )
        values.refuse(grades, problem)
        if lowest is not None:
            values.refuse(yeses, "that is not a grade. Leave `tox_grade` out.", "tox_grade")
        return _yes_or_no(meanings)
    header = values.table.described(values.column)
    if not any(meaning.kind == "grade" for meaning in meanings.values()):
        if not grades and (lowest == 1 or not (lowest or speaks_of_grades(header))):
            return _yes_or_no(meanings)
        _refuse_numbers_that_need_not_be_grades(values, meanings, header, lowest)
    lowest = lowest or DEFAULT_TOX_GRADE
    events = frozenset(value for value, meaning in meanings.items() if meaning.level >= lowest)
    reading = f"CTCAE grades: grade {lowest} or higher counts"
    coding = Coding(events, reading, counts=f"is grade {lowest} or higher")
    if events or not meanings:
        return coding
    caution = (
        f"No toxicity was counted: column {values.name} was read as grades, and none of "
        f"{values.found} reaches grade {lowest}. Check that the column holds grades."
    )
    return coding._replace(cautions=(Note("no_grade_counts", Weight.CAUTION, caution),))


def speaks_of_grades(header: str) -> bool:
    return bool(stop_words.GRADE_WORD.search(words_of(header))) or "ctc" in plain(header)


def may_count_events(header: str) -> bool:
    """True of "Grade 3+ AEs" and "Number of DLTs", whose numbers are not grades."""
    words = stop_words.NUMERIC_GRADE.sub("grade", words_of(header))
    counts = stop_words.COUNT_OR_FLAG.search(words) or "#" in header
    return bool(
        stop_words.THRESHOLD.search(plain(header))
        or (counts and not stop_words.WORST_GRADE.match(words))
    )


def _refuse_numbers_that_need_not_be_grades(
    values: Values, meanings: dict[str, Meaning], header: str, lowest: int | None
) -> None:
    levels, words = {meaning.level for meaning in meanings.values()}, words_of(header)
    if not any(levels):
        return
    highest = [value for value, meaning in meanings.items() if meaning.level == max(levels)]
    if speaks_of_grades(header):  # Rows that a test or a cut-off leaves out show the scale too.
        others = filter(None, map(meaning_of, set(values.table.columns[values.column])))
        levels |= {x.level for x in others if x.kind == "number" and 3 <= x.level <= 5}
    names_events = stop_words.EVENTS.search(words) and not (
        lowest or stop_words.GRADE_WORD.search(words)
    )
    if levels <= {0, 1}:
        doubt = "1 may mean yes or grade 1. If it means yes, set `tox_values` to 1."
    elif levels <= {1, 2}:
        doubt = (
            "these may be grades, or codes for yes and no. If they are codes, set `tox_values` to "
            "the one that means yes."
        )
    elif may_count_events(header) or names_events:
        doubt = (
            "its header may mean a flag or a number of events. If they are numbers of events, set "
            f"`tox_values` to {','.join(map(str, sorted(levels - {0})))}. If they are codes, set "
            "it to those that mean yes."
        )
    else:
        if not (lowest or speaks_of_grades(header)):
            problem = (
                "that may be a grade, a count or a code. If the column holds CTCAE grades, set "
                f"`tox_grade` to the lowest that counts, usually {DEFAULT_TOX_GRADE}. Otherwise "
                f"list which of {values.found} count as a toxicity with `tox_values`. If it "
                "counts each dose's patients, add a column named patients."
            )
            values.refuse(highest, problem, "tox_grade")
        return
    grades = ",".join(map(str, range(lowest or DEFAULT_TOX_GRADE, 6)))
    problem = (
        f"the column holds {values.found}, and {doubt} If they are grades, set `tox_values` to "
        f"the grades that count, as in {grades}.{' Leave `tox_grade` out.' if lowest else ''}"
    )
    values.refuse(highest, problem, "tox_values")
