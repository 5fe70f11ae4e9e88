"""Columns of units and schedules that differ between rows, and so are part of the dose."""

from collections.abc import Sequence
from typing import NamedTuple

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import clean, is_date, plain
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import DOSE_QUALIFIER, words_of
from merit_db.model.values.dose_labels import label_key, parse_label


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
                is_unit = bool(stop_words.UNIT_HEADER.search(words))
                (found.units if is_unit else found.schedules).append(column)
                taken.add(words)
            continue
        values = table.filled_values(column, rows)
        is_other = column in count_columns or stop_words.NOT_ABOUT_THE_DRUG.search(words)
        if is_other or words in taken or not _varies(values):
            continue
        is_unit = _is_unit(table, dose, column, rows)
        if not (is_unit or _is_schedule(table, dose, column, rows, found.schedules)):
            continue
        # One that the user's list of doses leaves out is named with the other unused columns.
        if _follows_dose(table, dose, column, rows) or not _lists_doses(table, dose, rows, asked):
            (found.units if is_unit else found.schedules).append(column)
            taken.add(words)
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
    if not (
        are_bare
        and all(stop_words.UNIT.fullmatch(plain(x)) for x in table.filled_values(column, rows))
    ):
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
    if stop_words.SCHEDULE_HEADER.fullmatch(words) and not all(map(is_date, values)):
        return True
    if all(map(stop_words.SCHEDULE.fullmatch, texts)):
        return True
    is_known = others or any(
        stop_words.SCHEDULE_WITHIN_TEXT.search(plain(x)) for x in table.filled_values(dose, rows)
    )
    within = {match and match[0] for match in map(stop_words.SCHEDULE_WITHIN_TEXT.search, texts)}
    is_hinted = stop_words.INTERVAL_HEADER.fullmatch(words) or (
        None not in within and len(within) > 1
    )
    return bool(is_hinted and not is_known and _follows_dose(table, dose, column, rows))
