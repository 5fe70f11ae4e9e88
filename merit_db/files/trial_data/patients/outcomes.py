"""Read a column of patients' outcomes: yes or no, RECIST codes, or CTCAE grades."""

import re
from collections.abc import Iterable, Sequence

from merit_db.files.trial_data.cells import (
    MISSING,
    NO,
    YES,
    Row,
    quoted,
    quoted_list,
    row_list,
    whole_number,
)
from merit_db.files.trial_data.data_options import BlankRule, DataOptions
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.support.errors import InputError

DEFAULT_TOX_GRADE = 3

# Whether each row, by number, had the event. Rows outside the denominator are absent.
Events = dict[int, bool]

_RECIST = {
    **dict.fromkeys(["cr", "pr", "complete response", "partial response"], True),
    **dict.fromkeys(["sd", "pd", "ne", "stable disease", "progressive disease"], False),
    **dict.fromkeys(["not evaluable", "non-cr/non-pd"], False),
}
_RECIST_READING = "RECIST codes: CR and PR count, and SD, PD and NE do not"
_GRADE_WORD = re.compile(r"(grade|gr|g) ?", re.IGNORECASE)
_GRADE_HEADER = re.compile(r"grad(e|ing)|ctc|tox_?gr|(?<![a-z])gr?(?![a-z])", re.IGNORECASE)
_THRESHOLD_HEADER = re.compile(
    r"(grades?|(?<![a-z])gr?)(\W|_|ge)*[2-5]|[>\u2265]|[2-5] ?\+", re.IGNORECASE
)
_REVERSED_CODING = re.compile(r"\b0 ?[=:] ?(y|yes|true)\b|\b1 ?[=:] ?(n|no|false)\b", re.IGNORECASE)


def yes_or_no(text: str) -> bool | None:
    lower, number = text.casefold(), whole_number(text)
    if lower in YES or number == 1:
        return True
    return False if lower in NO or lower == "none" or number == 0 else None


def is_outcome(text: str) -> bool:
    """Whether a cell could be an outcome or a count."""
    readings = (yes_or_no(text), whole_number(text), _grade(text), _RECIST.get(text.casefold()))
    return any(reading is not None for reading in readings)


def _grade(text: str) -> int | None:
    if yes_or_no(text) is False:
        return 0
    word = _GRADE_WORD.match(text)
    number = whole_number(text[word.end() :] if word else text)
    return number if number is not None and number <= 5 else None


class _OutcomeColumn:
    """A column's rows, by the text that they hold."""

    def __init__(self, table: DataTable, rows: Sequence[Row], index: int) -> None:
        self.table, self.index, self.name = table, index, table.name(index)
        self.codes: dict[str, list[Row]] = {}
        self.blanks: list[Row] = []
        for row in rows:
            text = table.own_value(row, index)
            if text.casefold() in MISSING:
                self.blanks.append(row)
            else:
                self.codes.setdefault(text, []).append(row)
        if _REVERSED_CODING.search(table.headers[index]):
            raise InputError(
                "data",
                f"The header {self.name} gives 0 and 1 the opposite of their usual meaning. "
                "Write Y and N in the column, and remove the remark from the header.",
            )

    def refuse(self, codes: Iterable[str], problem: str, field: str = "data") -> None:
        """Raise for the first of the codes, if there is one."""
        for code in codes:
            raise self.table.bad_cell(self.codes[code][0], self.index, problem, field)

    def events(self, counted: set[str], rule: BlankRule | None, field: str) -> Events:
        events = {row.number: code in counted for code, rows in self.codes.items() for row in rows}
        if not self.blanks:
            return events
        markers = sorted({row.text(self.index) for row in self.blanks} - {""})
        empty = f"empty or {quoted_list(markers)}" if markers else "empty"
        place = f"Column {self.name} is {empty} in {row_list(self.blanks)}"
        if rule is None:
            raise InputError(
                field,
                f"{place}. That may mean no event, or not yet known. Set `{field}` to no to count "
                "no event, or to exclude to leave those patients out of this endpoint.",
            )
        if rule == "exclude":
            self.table.notes.append(f"{place}: left out of that endpoint's denominator.")
            return events
        marked = [row for row in self.blanks if row.text(self.index)]
        if 0 < len(marked) < len(self.blanks):
            problem = (
                "other cells are empty, so it may not mean no event as they do. "
                f"Fill it in or clear it, or set `{field}` to exclude."
            )
            raise self.table.bad_cell(marked[0], self.index, problem)
        self.table.notes.append(f"{place}: counted as no event.")
        return events | {row.number: False for row in self.blanks}


def is_recist(text: str) -> bool:
    return text.casefold() in _RECIST


def read_responses(table: DataTable, rows: Sequence[Row], options: DataOptions) -> Events:
    if table.eff is None or not rows:
        return {}
    column = _OutcomeColumn(table, rows, table.eff)
    recist = [code for code in column.codes if code.casefold() in _RECIST]
    others = [code for code in column.codes if code not in recist]
    column.refuse(
        (code for code in others if yes_or_no(code) is None),
        "that is not a known response. Use Y/N, yes/no, 1/0, TRUE/FALSE, or CR, PR, SD, PD and NE.",
    )
    if recist:
        column.refuse(
            others, f"other rows have RECIST codes, such as {quoted(recist[0])}. Use one coding."
        )
    counted = {code for code in column.codes if _RECIST.get(code.casefold()) or yes_or_no(code)}
    reading = _RECIST_READING if recist else _yes_no_reading(counted)
    table.notes.append(f"Response is from column {column.name}, read as {reading}.")
    return column.events(counted, options.eff_blank, "eff_blank")


def read_toxicities(table: DataTable, rows: Sequence[Row], options: DataOptions) -> Events:
    column = _OutcomeColumn(table, rows, table.tox)
    column.refuse(
        (code for code in column.codes if yes_or_no(code) is None and _grade(code) is None),
        "that is not a known toxicity. Use Y/N, yes/no, 1/0, TRUE/FALSE, or a grade from 0 to 5.",
    )
    if _holds_grades(column, options.tox_grade):
        lowest = options.tox_grade or DEFAULT_TOX_GRADE
        counted = {code for code in column.codes if (_grade(code) or 0) >= lowest}
        reading = f"CTCAE grades: grade {lowest} or higher counts"
    else:
        counted = {code for code in column.codes if yes_or_no(code)}
        reading = _yes_no_reading(counted)
    table.notes.append(f"Toxicity is from column {column.name}, read as {reading}.")
    return column.events(counted, options.tox_blank, "tox_blank")


def _yes_no_reading(counted: set[str]) -> str:
    if not counted:
        return "yes or no: no row says yes"
    return f"yes or no: {quoted_list(sorted(counted))} {'counts' if len(counted) == 1 else 'count'}"


def _holds_grades(column: _OutcomeColumn, tox_grade: int | None) -> bool:
    header = column.table.headers[column.index]
    speaks_of_grades = bool(_GRADE_HEADER.search(header))
    grades = [code for code in column.codes if yes_or_no(code) is None]
    yeses = [code for code in column.codes if code.casefold() in YES]
    if yeses:
        column.refuse(grades, f"other rows have {quoted(yeses[0])}. Use either grades or Y/N.")
        if tox_grade is not None:
            column.refuse(yeses, "that is not a grade. Leave `tox_grade` out.", "tox_grade")
        return False
    if grades:
        if not (speaks_of_grades or tox_grade or any(map(_GRADE_WORD.match, grades))):
            column.refuse(
                grades,
                "that may be a grade, a count or a code. If the column holds CTCAE grades, set "
                f"`tox_grade` to the lowest that counts, usually {DEFAULT_TOX_GRADE}. If it "
                "counts each dose's patients, add a column named patients.",
                "tox_grade",
            )
        return True
    # Only 0 and 1 are left. Read as grades, every 1 would count as no toxicity.
    ones = [code for code in column.codes if yes_or_no(code)]
    if tox_grade != 1 and speaks_of_grades and _THRESHOLD_HEADER.search(header):
        problem = "that may mean yes or grade 1. If it means yes, set `tox_grade` to 1."
        column.refuse(ones, problem, "tox_grade")
    if tox_grade not in (None, 1) and not speaks_of_grades:
        problem = (
            "that may mean yes or grade 1. If it means yes, leave `tox_grade` out. "
            "If not, put the word grade in the header."
        )
        column.refuse(ones, problem, "tox_grade")
    return speaks_of_grades
