"""The headers and values that mark a patient as untreated, or not evaluable for toxicity."""

import re

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import plain, whole_number
from merit_db.files.trial_data.outcomes.codes import yes_or_no
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import header_key, words_of


def _short(header: str) -> str:
    return stop_words.QUESTION_WORDS.sub("", stop_words.FLAG_ENDING.sub("", words_of(header)))


def _header_words(table: DataTable, column: int) -> list[str]:
    names = (table.headers[column], *table.labels[column : column + 1])
    return [_short(name) for name in names]


def values_inside(table: DataTable, column: int, values: list[str]) -> set[str]:
    """For a column that says who is in the safety set: the values that say so."""
    headers = _header_words(table, column)
    unmarked = {text: words_of(text) for text in values if not says_outside(text, True)}
    if any(map(stop_words.INSIDE_HEADER.fullmatch, headers)):
        return {
            text
            for text, words in unmarked.items()
            if yes_or_no(text)
            or words in stop_words.TICKS
            or stop_words.INSIDE_HEADER.fullmatch(words)
        }
    if stop_words.ACTUAL_ARM.fullmatch(header_key(table.headers[column])):
        return set(unmarked)
    if stop_words.SET_HEADER.fullmatch(headers[0]) and any(
        map(stop_words.SAFETY_SET.search, unmarked.values())
    ):
        # Those who are in the sets for efficacy were treated too.
        return {text for text, words in unmarked.items() if stop_words.TREATED_SET.search(words)}
    return set()


def values_outside(table: DataTable, column: int, values: list[str]) -> list[str]:
    headers = _header_words(table, column)
    if any(map(stop_words.INSIDE_HEADER.fullmatch, headers)):
        return [text for text in values if yes_or_no(text) is False or says_outside(text, True)]
    is_about_patients = not stop_words.NOT_ABOUT_DOSING.search(headers[0])
    is_negative = any(map(stop_words.OUTSIDE_HEADER.fullmatch, headers))
    if is_negative and is_about_patients:
        return [text for text in values if yes_or_no(text) or plain(text) == "x"]
    if any(map(stop_words.DOSES_TAKEN.fullmatch, headers)):
        return [text for text in values if whole_number(text) == 0]
    if any(map(stop_words.REASON_HEADER.fullmatch, headers)):
        return [text for text in values if not stop_words.NO_REASON.fullmatch(words_of(text))]
    if any(map(stop_words.SCREENING_HEADER.fullmatch, headers)):
        return [text for text in values if stop_words.FAILED.search(plain(text))]
    if not is_about_patients:
        return [text for text in values if re.fullmatch(stop_words.SCREEN_FAILURE, words_of(text))]
    return [
        text
        for text in values
        if says_outside(text, bool(stop_words.STATUS_HEADER.fullmatch(headers[0])))
    ]


def says_outside(text: str, is_status: bool) -> bool:
    if len(text) < 3 or not any(map(str.isalpha, text)):
        return False
    words = words_of(text)
    if stop_words.LATER_DOSE.search(words) and not re.search(stop_words.EVALUABLE, words):
        return False
    if is_status and re.fullmatch(stop_words.OUTSIDE_STATUS, words):
        return True
    return bool(stop_words.OUTSIDE_SAFETY.search(words)) and not stop_words.UNTREATED_BEFORE.search(
        words
    )


def says_who_is_evaluable(header: str) -> bool:
    """Not "Treated", which in a file of events is about the event."""
    words = _short(header)
    is_flag = stop_words.INSIDE_HEADER.fullmatch(words) or stop_words.OUTSIDE_HEADER.fullmatch(
        words
    )
    return bool(is_flag and stop_words.EVALUABLE_OR_SAFETY.search(words))
