"""The number of patients of each dose, where everything that states it agrees."""

import re
from typing import NamedTuple

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import quoted
from merit_db.files.trial_data.summaries.count_cells import parse_count
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import EFF_PATIENTS, PATIENTS, is_rate, words_of
from merit_db.model.values.dose_labels import split_arm_size
from merit_db.support.errors import InputError
from merit_db.support.wording import listed, sentence_case


class Denominator(NamedTuple):
    """``name`` says where it is stated, for a message."""

    name: str
    sizes: list[int | None]
    column: int | None = None


def patient_columns(table: DataTable, rows: Rows) -> list[int]:
    """Those with numbers in them: "Treated" can also be a flag, and "Freq" a schedule."""
    return [
        column
        for column in table.other_columns(PATIENTS)
        if any(map(parse_count, table.filled_values(column, rows)))
        or not table.filled_values(column, rows)
    ]


def find_patients(table: DataTable, rows: Rows, dose: int, tox: int) -> Denominator:
    word = table.column_word
    stated = [_column(table, column, rows) for column in patient_columns(table, rows)]
    in_labels = [split_arm_size(text)[1] for text in table.texts(dose, rows)]
    in_cells = [x and x.out_of for x in map(parse_count, table.texts(tox, rows))]
    stated += [
        Denominator('the "N=" beside the doses', in_labels),
        Denominator(f"the fractions in {word} {table.name(tox)}", in_cells),
    ]
    chosen = next((x for x in stated if x.column is not None or None not in x.sizes), None)
    if chosen is None and any(in_labels):
        problem = 'unlike the other doses, it has no "N=". Add it, or leave it out with `where`.'
        raise table.bad_cell(rows[in_labels.index(None)], dose, problem)
    if chosen is None:
        raise InputError(
            "data",
            f"The file has one {table.row_word} for each dose, but no {word} with the number of "
            f'patients. Add one with the header "patients".',
        )
    for other in (*stated, *_rivals(table, rows, chosen)):
        pairs = zip(chosen.sizes, other.sizes, strict=True)
        if any(None not in pair and pair[0] != pair[1] for pair in pairs):
            raise InputError(
                "data",
                f"Both {_shown(chosen)} and {_shown(other)} could give the number of patients, and "
                f'they differ. Keep one {word}, with the header "patients", that counts those who '
                "were treated and can be judged for toxicity. Remove the other figures.",
            )
    return chosen


def refuse_other_size(table: DataTable, column: int, counts: list[tuple[int, int]]) -> None:
    """A header such as "Responses (N=40)" may give each dose's denominator, or a total.

    ``counts`` has the events and the patients of each dose.
    """
    events, sizes = zip(*counts, strict=True)
    stated = split_arm_size(table.headers[column])[1]
    # The sum may take in doses that were left out.
    if (
        stated is not None
        and stated != sum(events)
        and stated < sum(sizes)
        and set(sizes) != {stated}
    ):
        raise InputError(
            "data",
            f"The header {table.name(column)} has another number of patients than the doses do "
            f"({listed(sizes, 6)}). Write each count with its own denominator, as in 8/40.",
        )


def _shown(denominator: Denominator) -> str:
    sizes = ["none" if size is None else size for size in denominator.sizes]
    return f"{denominator.name} ({listed(sizes, 6)})"


def _column(table: DataTable, column: int, rows: Rows) -> Denominator:
    sizes = [x and x.events for x in map(parse_count, table.texts(column, rows))]
    return Denominator(f"{table.column_word} {table.name(column)}", sizes, column)


def _rivals(table: DataTable, rows: Rows, chosen: Denominator) -> list[Denominator]:
    header = "" if chosen.column is None else words_of(table.headers[chosen.column])
    rivals, for_efficacy = [], table.other_columns(EFF_PATIENTS)
    for column in table.unused_columns():
        if column == chosen.column or column in for_efficacy or is_rate(table.headers[column]):
            continue
        found = _column(table, column, rows)
        words = " ".join(
            stop_words.NUMBER_OF_PATIENTS.sub("", words_of(table.headers[column])).split()
        )
        if stop_words.NUMBER_NOT_TREATED.fullmatch(words):
            if any(found.sizes) and not re.search(stop_words.NUMBER_TREATED, header):
                raise InputError(
                    "data",
                    f"{sentence_case(_shown(found))} counts patients who may be among those of "
                    f'{_shown(chosen)}. Keep one {table.column_word}, with the header "patients", '
                    "that counts those who were treated and can be judged for toxicity, and "
                    f"remove {table.name(column)}.",
                )
        elif stop_words.DENOMINATOR_HINT.search(words):
            if found.sizes != chosen.sizes:
                raise _unknown_denominator(table, column)
        elif stop_words.POPULATION.fullmatch(words) or (
            re.search(stop_words.NUMBER_ENROLLED, header)
            and not stop_words.DESCRIBES_PATIENTS.search(words)
            and _is_most_of(found, chosen)
        ):
            rivals.append(found)
    return rivals


def _is_most_of(part: Denominator, whole: Denominator) -> bool:
    """Under any header, such numbers beside those enrolled may be those who were treated."""
    pairs = zip(part.sizes, whole.sizes, strict=True)
    return all(some and every and 0.7 * every <= some <= every for some, every in pairs)


def _unknown_denominator(table: DataTable, column: int) -> InputError:
    return InputError(
        "data",
        f"{table.column_word.capitalize()} {quoted(table.headers[column])} may be a denominator. "
        'If it is the one for responses, give it the header "eff_patients". If it is the one for '
        'toxicity, give it the header "patients" and remove the other number of patients. '
        "Otherwise remove it.",
    )
