"""Who each row is about, and the signs that one patient has several."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import is_date, is_missing, plain, quoted, whole_number
from merit_db.files.trial_data.outcomes.codes import meaning_of
from merit_db.files.trial_data.questions import with_likely
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import (
    PATIENT_ID,
    PERSON_ID,
    UNIQUE_ID,
    header_key,
    recognised,
    words_of,
)
from merit_db.support.errors import InputError

IdKey = str | int

_CODE = re.compile(r"\w*\d\w*([-_/]\w+)*|[a-z]+([-_ ]\w*\d\w*)+", re.IGNORECASE)
_MERGE = (
    "If a patient has several rows, merge them with `id_column` {}: an event in any row then "
    "counts, and `tox_where` and `eff_where` can choose among the rows."
)


def id_key(text: str) -> IdKey:
    """Equal for 007 and 7, because spreadsheets drop the zeros."""
    return whole_number(text) or text.casefold()


def id_like_columns(headers: Sequence[str]) -> list[int]:
    """Every column whose header could name the patient, the likeliest first."""
    usual = [column for pattern in PATIENT_ID for column in recognised(headers, [pattern])]
    others = [
        at for at, header in enumerate(headers) if stop_words.ID_HEADER.fullmatch(words_of(header))
    ]
    return list(dict.fromkeys([*recognised(headers, PERSON_ID), *others, *usual]))


def may_name_patients(table: DataTable, column: int, rows: Rows) -> bool:
    """In doubt it may, as this decides what a study must not keep."""
    words, values = words_of(table.headers[column]), table.filled_values(column, rows)
    if column in table.roles.get("id_column", ()):
        return True
    if stop_words.PLACE.search(words) and len(values) == 1 < len(rows):  # as in STUDYID
        return False
    if is_id_column(table, column):
        return True
    return len(values) >= 8 and len(values) >= 0.8 * _most_values_of_an_id(table, column, rows)


def is_id_column(table: DataTable, column: int) -> bool:
    """By its role or its header alone."""
    return column in (*table.roles.get("id_column", ()), *id_like_columns(table.headers)) or bool(
        stop_words.NAME_HEADER.fullmatch(words_of(table.headers[column]))
    )


def _most_values_of_an_id(table: DataTable, column: int, rows: Rows) -> int:
    """The patients, if each has one value in this column. Otherwise the rows."""
    for identifier in (*table.roles.get("id_column", ()), *id_like_columns(table.headers)):
        if identifier in table.columns:
            ids, cells = table.columns[identifier], table.columns[column]
            pairs = {(ids[row], cells[row]) for row in rows if cells[row]}
            if len(pairs) == len(dict(pairs)) > 1:
                return len({ids[row] for row in rows})
    return len(rows)


def find_identifier(table: DataTable, rows: Rows) -> int | None:
    if "id_column" in table.roles:
        return table.roles["id_column"][0]
    unused = table.unused_columns()
    for column in sorted(id_like_columns(table.headers), key=table.hidden_columns.__contains__):
        values = table.filled_values(column, rows) if column in unused else []
        is_usual = recognised([table.headers[column]], PATIENT_ID)
        # "Study ID" names the patient in one export, and the study in another.
        if (
            values
            and (is_usual or len(values) > min(2, len(rows) - 1))
            and not _are_answers(values)
        ):
            return column
    return None


def identifier_by_values(table: DataTable, rows: Rows) -> int | None:
    """A column that repeats as an ID would, whatever its header."""
    return next((at for at in table.unused_columns() if _looks_like_ids(table, at, rows)), None)


def _are_answers(values: Sequence[str]) -> bool:
    return all((meaning := meaning_of(text)) and meaning.kind == "answer" for text in values)


def rows_by_patient(
    table: DataTable, column: int, rows: Rows, key: Callable[[str], IdKey] = id_key
) -> dict[IdKey, list[int]]:
    values = table.values(column, rows)
    for text in filter(is_missing, values):
        problem = "it may continue the patient above. Give each row its own patient ID."
        raise table.bad_cell(values[text], column, problem)
    patients: dict[IdKey, list[int]] = {}
    rows_of = {text: patients.setdefault(key(text), []) for text in values}
    for row, text in zip(rows, table.texts(column, rows), strict=True):
        rows_of[text].append(row)
    return patients


def place_columns(table: DataTable) -> list[int]:
    """Columns, such as the site, that tell apart patients who share a number."""
    return [
        column
        for column in table.unused_columns()
        if re.fullmatch(UNIQUE_ID, header_key(table.headers[column]))
        or stop_words.PLACE_HEADER.fullmatch(words_of(table.headers[column]))
    ]


def refuse_shared_ids(table: DataTable, identifier: int, patients: Sequence[Rows]) -> None:
    for column in place_columns(table):
        for rows in (rows for rows in patients if len(rows) > 1):
            if len(set(map(id_key, values := table.filled_values(column, rows)))) > 1:
                raise InputError(
                    "id_column",
                    f"The rows of {quoted(table.columns[identifier][rows[0]])} in column "
                    f"{table.name(identifier)} have both {quoted(values[0])} and "
                    f"{quoted(values[1])} in column {table.name(column)}, so they may be different "
                    "patients. Give each patient an ID of their own, and name its column with "
                    "`id_column`.",
                )


def refuse_repeats(table: DataTable, identifier: int | None, rows: Rows) -> None:
    """Each row is about to be counted as a patient, so nothing may suggest otherwise."""
    checked = [] if identifier is None else [identifier]
    checked += [at for at in table.other_columns(PATIENT_ID) if table.filled_values(at, rows)]
    for column in dict.fromkeys(checked):
        # An ID such as a randomization number is empty for those who did not get that far.
        is_usual = recognised([table.headers[column]], PATIENT_ID)
        stated = rows if is_usual else [x for x in rows if not is_missing(table.columns[column][x])]
        refuse_repeated_ids(table, column, stated)
        if len(stated) < len(rows):
            _refuse_visits(table, rows)
    if identifier is not None and recognised([table.headers[identifier]], PERSON_ID):
        return
    # Any other, such as "id" or "Record", may only number the rows.
    for column in table.unused_columns():
        if column != identifier and _looks_like_ids(table, column, rows):
            stated = [row for row in rows if not is_missing(table.columns[column][row])]
            refuse_repeated_ids(table, column, stated, certain=False)
    if identifier is None:
        _refuse_visits(table, rows)


def refuse_repeated_ids(
    table: DataTable,
    column: int,
    rows: Rows,
    certain: bool = True,
    key: Callable[[str], IdKey] = str.casefold,
) -> None:
    """Unless the ``key`` says otherwise, 17 and 0017 are two patients."""
    values = table.values(column, rows)
    # A lone NA passes: it may be someone's initials.
    if "" not in values and len(set(map(key, values))) == len(rows):
        return
    repeats = [
        own[:2] for own in rows_by_patient(table, column, rows, key).values() if len(own) > 1
    ]
    if repeats:
        first, second = min(repeats, key=lambda pair: pair[1])
        harm = "and that patient would be" if certain else "so one patient may be"
        question = table.bad_cell(
            second,
            column,
            f"so does row {table.numbers[first]}, {harm} counted twice. "
            f"{_MERGE.format(table.name(column))} If they are different patients, give each an ID "
            "of their own, and name its column with `id_column`.",
            "id_column",
        )
        raise with_likely(question, id_column=table.headers[column])


def _looks_like_ids(table: DataTable, column: int, rows: Rows) -> bool:
    """Whatever the header: many values, each of which stays within one arm when it repeats."""
    words = words_of(table.headers[column])
    if stop_words.ID_HEADER.fullmatch(words):
        return len(table.filled_values(column, rows)) > 2
    if stop_words.NAME_HEADER.fullmatch(words):
        arms_found = table.filled_values(table.roles["dose_column"][0], rows)
        return len(table.filled_values(column, rows)) > len(arms_found)
    if stop_words.NOT_A_PATIENT.search(words):
        return False
    cells, doses = table.columns[column], table.columns[table.roles["dose_column"][0]]
    counts = Counter(text for text in table.texts(column, rows) if not is_missing(text))
    arms: dict[str, set[str]] = {text: set() for text, count in counts.items() if count > 1}
    if not arms or len(counts) < 4 or any(map(is_date, counts)):
        return False
    for row in rows:
        if cells[row] in arms and doses[row]:
            arms[cells[row]].add(doses[row].casefold())
    stays = sum(len(own) <= 1 for own in arms.values()) / len(arms)
    are_codes = all(_CODE.fullmatch(text) for text in counts)
    is_labelled = are_codes and not any(text.isdecimal() for text in counts)
    if (column == 0 and are_codes) or (is_labelled and len(counts) >= 10):
        return stays >= 0.75 or len(arms) <= len(counts) // 10
    # By chance, a value that repeats crosses the arms about every other time.
    several_arms = len(table.filled_values(table.roles["dose_column"][0], rows)) > 1
    return several_arms and len(arms) >= 8 and stays >= 0.9


def _refuse_visits(table: DataTable, rows: Rows) -> None:
    for column in table.unused_columns():
        header, values = table.headers[column], table.filled_values(column, rows)
        if len(values) < 2 or _are_answers(values) or set(values) == {"0", "1"}:
            continue
        names_visits = all(stop_words.VISIT_VALUE.fullmatch(plain(text)) for text in values)
        if stop_words.VISIT_HEADER.fullmatch(header_key(header)) or (
            names_visits and not stop_words.ONE_OCCASION.search(words_of(header))
        ):
            raise InputError(
                "id_column",
                f"The rows may be visits or events, not patients: column {table.name(column)} "
                f"has {quoted(values[0])} and {quoted(values[1])}, and no column was recognised "
                f"as the patient's ID. {table.describe_headers()} Name the ID column with "
                "`id_column`. If there is none, add one, even if each row is one patient.",
            )


def merge_advice(table: DataTable, identifier: int) -> str:
    return _MERGE.format(table.name(identifier))
