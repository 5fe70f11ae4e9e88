"""Choose the column of the arm, and stop if another could be it and says otherwise."""

from collections.abc import Sequence
from decimal import Decimal

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import is_date, is_missing, quoted, quoted_list
from merit_db.files.trial_data.doses.order import doubt_about_order
from merit_db.files.trial_data.outcomes.codes import yes_or_no
from merit_db.files.trial_data.questions import with_likely
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import is_rate, words_of
from merit_db.model.values.dose_labels import LabelKey, label_key, parse_label, readings
from merit_db.support.errors import InputError


def choose_dose(table: DataTable, patients: Sequence[Rows]) -> int:
    """``patients`` holds the rows of each."""
    found = table.roles["dose_column"]
    if "dose_column" in table.named:
        return found[0]
    rows = [row for own in patients for row in own]
    values = {column: table.filled_values(column, rows) for column in found}
    # A column that names the one drug of the trial is not its arm.
    found = [at for at in found if len(values[at]) > 1 or _state_doses(values[at])] or found
    best = max(found, key=lambda at: _merit(table.headers[at], values[at]))
    rivals = [at for at in table.grouping_columns() if _is_rival(table, at, rows, values[best])]
    if len(found) == 1 and not rivals:
        return best
    ours = _arms(table, best, patients)
    for column in (*found, *rivals):
        pairs = {
            (mine, theirs): own[0]
            for own, mine, theirs in zip(
                patients, ours, _arms(table, column, patients), strict=True
            )
            if mine is not None and (theirs is not None or column in found)
        }
        if (row := _disagreement(pairs)) is not None:
            names = quoted_list(table.headers[at] for at in sorted((best, column)))
            both = " and ".join(quoted(table.columns[at][row]) for at in sorted((best, column)))
            question = InputError(
                "dose_column",
                f"The dose could be in any of {names}, and they differ: {table.cite([row])} has "
                f"{both}. Name the one that the protocol means, usually the randomized dose, "
                "with `dose_column`.",
            )
            raise with_likely(question, dose_column=table.headers[best])
    return best


def _state_doses(values: Sequence[str]) -> bool:
    return bool(values) and all(parse_label(text).states_dose() for text in values)


def _merit(header: str, values: Sequence[str]) -> tuple[bool, ...]:
    """Among columns that agree, amounts are better than levels, and levels than codes."""
    amounts = all(x.numbers and x.is_amount(len(x.numbers) - 1) for x in map(parse_label, values))
    ordered = bool(values) and not doubt_about_order(values)
    words = words_of(header)
    says_dose = ordered and "dos" in words
    return ordered and amounts, says_dose and "level" not in words, says_dose, ordered


def _is_rival(table: DataTable, column: int, rows: Rows, doses: Sequence[str]) -> bool:
    header, values = table.headers[column], table.filled_values(column, rows)
    words = words_of(header)
    # Amounts that follow each patient's weight are too many to be arms.
    if not 2 <= len(values) <= max(8, 3 * len(doses)) or any(map(is_date, values)):
        return False
    is_flag = all(yes_or_no(text) is not None for text in values)
    if stop_words.NOT_AN_ARM.search(words) or is_rate(header) or (is_flag and "arm" not in words):
        return False
    shares_labels = bool(set(map(label_key, doses)) & set(map(label_key, values)))
    if stop_words.ASSIGNED_HEADER.fullmatch(words):
        return True
    if stop_words.GIVEN_HEADER.fullmatch(words):
        return shares_labels or "arm" in words or all(parse_label(x).numbers for x in values)
    if len(doses) < 2 or stop_words.OTHER_DRUG.search(words):
        return False
    # Under any other header, only a column that plainly holds our doses.
    if all(stop_words.DOSE_BY_SIZE.search(words_of(text)) for text in values):
        return True
    if not _amounts(doses):
        return set(map(label_key, doses)) <= set(map(label_key, values)) and "dos" in words
    # Small bare numbers could as well be grades, codes or ages.
    is_telling = _state_doses(values) or "dos" in words or max(_amounts(doses)) >= 120
    return is_telling and _amounts(doses) <= _amounts(values)


def _amounts(labels: Sequence[str]) -> set[Decimal]:
    """The size of each dose, in "80", "80 mg" or "Arm A (80 mg)"."""
    return {
        size
        for label in map(parse_label, labels)
        for at, number in enumerate(label.numbers)
        if label.is_bare_number() or label.is_amount(at) or label.is_level(at)
        for size in readings(number)[:1]
    }


def _arms(table: DataTable, column: int, patients: Sequence[Rows]) -> list[LabelKey | None]:
    cells = table.columns[column]
    return [
        next((label_key(cells[row]) for row in own if not is_missing(cells[row])), None)
        for own in patients
    ]


def _disagreement(pairs: dict[tuple[LabelKey, LabelKey | None], int]) -> int | None:
    """A row that shows that two columns do not sort the patients into the same arms."""
    ours, theirs = ([pair[side] for pair in pairs] for side in (0, 1))
    one_to_one = len(set(ours)) == len(set(theirs)) == len(pairs)
    if one_to_one and set(ours) != set(theirs):  # Other names for the same arms.
        return None
    odd = [row for (mine, other), row in pairs.items() if mine != other]
    return odd[-1] if odd else None
