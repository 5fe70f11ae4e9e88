"""Columns of units and schedules that differ between rows, and so are part of the dose."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from merit_db.files.trial_data.cells import clean, is_date, plain
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import DOSE_QUALIFIER, words_of
from merit_db.model.values.dose_labels import label_key, parse_label

_SCHEDULE_HEADER = re.compile(
    r"(dos\w+ |admin\w* )?(sched\w*|dosing|(dos\w+|times|admin\w*) (per|a) (day|week)|schema"
    r"|posologi[ea]|pauta|freq|frequen[cz]\w*|frecuencia)|dos\w+ (freq|frq|interval)"
)
_SCHEDULE = re.compile(
    r"(qd|bid|tid|qid|qod|qw|biw|tiw|q ?\d+ ?[hdw]|\d ?x ?(/|per )? ?(daily|day|tag\w*|j\w*)"
    r"|(once|twice|(three|\d) times)( a| per)? (daily|day|weekly|week)|daily|weekly"
    r"|every (\d+|other) (days?|weeks?)|continuous|intermittent|\d+ ?\w* on.*off"
    r"|\w+ (fois par|veces al|vez al|volt[ae] al) \w+|\w*mal (taglich|wochentlich))"
)
# These are signs only in a column that has one value for each dose.
_INTERVAL_HEADER = re.compile(r"(interval|intervall|intervalle|intervalo)( in)?( \w+)?")
_WITHIN_TEXT = re.compile(r"\b(qd|bid|tid|qid|qod|qw|q ?\d+ ?[hdw]|(once|twice) (a )?da\w+)\b")
_UNIT = re.compile(r"([mnu\u03bc]?g|mcg|[km]?iu|ml|c?gy|[kmg]bq|mci)(/(kg|m[2\u00b2]|d|day))*")
_ABOUT_SOMETHING_ELSE = re.compile(
    r"\b(prior|previous|concom\w*|conmed\w*|cm\w*|assess\w*|scan\w*|imaging|alcohol|smok\w+|lab\w*)\b"
)


class Qualifiers(NamedTuple):
    units: list[int]
    schedules: list[int]


def varying_qualifiers(
    table: DataTable, dose: int, rows: Rows, count_columns: Sequence[int], asked: Sequence[str]
) -> Qualifiers:
    """``count_columns`` hold numbers of patients, and ``asked`` is the user's order of doses."""
    usual = table.other_columns(DOSE_QUALIFIER)
    found = Qualifiers([], [])
    taken: set[str] = set()
    for column in table.grouping_columns():
        words = words_of(table.headers[column])
        if column in usual:
            if _varies(list(table.values(column, rows))):
                is_unit = bool(re.search(r"units?\b|dose?u", words))
                (found.units if is_unit else found.schedules).append(column)
                taken.add(words)
            continue
        values = table.filled_values(column, rows)
        is_other = column in count_columns or _ABOUT_SOMETHING_ELSE.search(words)
        if is_other or words in taken or not _varies(values):
            continue
        is_unit = _is_unit(table, dose, column, rows)
        if not (is_unit or _is_schedule(table, dose, column, rows, found.schedules)):
            continue
        if _follows_dose(table, dose, column, rows) or not _lists_doses(table, dose, rows, asked):
            (found.units if is_unit else found.schedules).append(column)
            taken.add(words)
        else:
            table.notes.caution(
                "qualifier_unused",
                f"Column {table.name(column)} looks like a {'unit' if is_unit else 'schedule'}, "
                "and differs within a dose. It was not used, because the doses were listed "
                "without it.",
            )
    return found


def _varies(values: Sequence[str]) -> bool:
    return len(set(map(label_key, values))) > 1


def _follows_dose(table: DataTable, dose: int, column: int, rows: Rows) -> bool:
    """Whether each dose has one value throughout."""
    cells = set(zip(table.texts(dose, rows), table.texts(column, rows), strict=True))
    pairs = {(label_key(amount), label_key(text)) for amount, text in cells}
    return len(pairs) == len({amount for amount, _ in pairs})


def _lists_doses(table: DataTable, dose: int, rows: Rows, asked: Sequence[str]) -> bool:
    """Whether the user's order names just the doses, with no unit or schedule."""
    names = asked[0].split(",") if len(asked) == 1 else asked
    doses = table.filled_values(dose, rows)
    return set(map(label_key, map(clean, names))) == set(map(label_key, doses))


def _is_unit(table: DataTable, dose: int, column: int, rows: Rows) -> bool:
    are_bare = all(parse_label(text).is_bare_number() for text in table.filled_values(dose, rows))
    if not (are_bare and all(_UNIT.fullmatch(plain(x)) for x in table.filled_values(column, rows))):
        return False
    # A header of two words, such as "Creatinine unit", says whose unit it is.
    first, *more = words_of(table.headers[column]).split() or [""]
    return not more or first.startswith("dos") or _follows_dose(table, dose, column, rows)


def _is_schedule(
    table: DataTable, dose: int, column: int, rows: Rows, others: Sequence[int]
) -> bool:
    """For a header that is not a usual one. ``others`` are the schedules found so far."""
    words, values = words_of(table.headers[column]), table.filled_values(column, rows)
    texts = [plain(text).replace(".", "") for text in values]
    if _SCHEDULE_HEADER.fullmatch(words) and not all(map(is_date, values)):
        return True
    if all(map(_SCHEDULE.fullmatch, texts)):
        return True
    is_known = others or any(_WITHIN_TEXT.search(plain(x)) for x in table.filled_values(dose, rows))
    within = {match and match[0] for match in map(_WITHIN_TEXT.search, texts)}
    is_hinted = _INTERVAL_HEADER.fullmatch(words) or (None not in within and len(within) > 1)
    return bool(is_hinted and not is_known and _follows_dose(table, dose, column, rows))
