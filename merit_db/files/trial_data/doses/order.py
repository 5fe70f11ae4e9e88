"""Put the doses in order, where their labels leave no doubt."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import MOST_LISTED, clean, quoted, quoted_list, whole_number
from merit_db.files.trial_data.doses.groups import Doses
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import DOSE, DOSE_QUALIFIER, recognised, words_of
from merit_db.model.values.dose_labels import (
    label_key,
    legend,
    parse_label,
    readings,
    split_arm_size,
)
from merit_db.support.errors import InputError
from merit_db.support.wording import listed


def order_doses(table: DataTable, doses: Doses, asked: Sequence[str]) -> list[str]:
    """Lowest dose first: as asked, or else by number where that leaves no doubt."""
    labels = list(doses.first_rows)
    doubt, basis = doubt_about_order(labels), "by their numbers"
    if doses.schedules and doubt:
        doubt = f"their schedules in column {table.name(doses.schedules[0])} differ"
    if asked:
        ordered = _asked_order(doses, asked)
        agrees = doubt or ordered == by_number(labels)
        basis = "as given" if agrees else "as given, which is not the order of their numbers"
    elif doubt:
        raise _unclear(table, doses, doubt)
    else:
        ordered = by_number(labels)
        witness = _witness(table, doses, ordered)
        if named := _named_by_header(table, doses, ordered):
            if _stated_order(named, "dose") != named:
                doubt = f"the header {quoted(table.described(doses.column))} makes them codes"
                raise _unclear(table, doses, doubt)
        elif _are_codes(labels) and not stop_words.SAYS_DOSE.search(
            words_of(table.described(doses.column))
        ):
            if witness is None:
                doubt = f"in column {table.name(doses.column)} they may be codes for the arms"
                raise _unclear(table, doses, doubt)
            basis += f", which column {table.name(witness)} confirms"
    table.notes.add(f"The doses are {quoted_list(ordered)}, lowest first, ordered {basis}.")
    return ordered


def _unclear(table: DataTable, doses: Doses, doubt: str) -> InputError:
    cited = [f"{quoted(label)} ({table.cite([row])})" for label, row in doses.first_rows.items()]
    advice = "If two of them are one dose, spell them alike."
    if doses.schedules and len(set(doses.short_names.values())) < len(cited):
        advice = f"If column {table.name(doses.schedules[0])} is not about this drug, " + (
            "rename it."
            if doses.schedules[0] in table.other_columns(DOSE_QUALIFIER)
            else "list the doses without it."
        )
    return InputError(
        "dose_order",
        f"The order of the doses {listed(cited, MOST_LISTED)} is not clear: {doubt}. List them, "
        f"lowest first, with `dose_order`. {advice}",
    )


def _are_codes(labels: Sequence[str]) -> bool:
    """True of 1 and 2, or 101 and 102, but not of 54 and 81."""
    numbers = sorted(number for label in labels if (number := whole_number(label)) is not None)
    if len(numbers) < max(2, len(labels)):
        return False
    return numbers[-1] < 10 or any(high - low == 1 for low, high in pairwise(numbers))


def _named_by_header(table: DataTable, doses: Doses, labels: Sequence[str]) -> list[str]:
    """What the header's legend calls each label, if it has a legend of them."""
    names = legend(table.described(doses.column))
    # Not a range, as in "Dose level (1 - 3)".
    is_legend = any(x in names and (len(names) > 1 or not names[x].isdecimal()) for x in labels)
    return [names.get(x, x) for x in labels] if is_legend else []


def _witness(table: DataTable, doses: Doses, ordered: list[str]) -> int | None:
    """Another column that gives the arms this order. One that gives them another is refused."""
    if len(ordered) < 2 or any(parse_label(x).is_amount(0) for x in ordered):
        return None
    are_only_ranks = _are_codes(ordered) or all(parse_label(x).is_level(0) for x in ordered)
    witness = None
    for column, cells in table.columns.items():
        header = table.headers[column]
        names = [cells[doses.first_rows[label]] for label in ordered]
        is_arm = any(recognised([header], [pattern]) for pattern in DOSE)
        if column == doses.column or len(set(names)) < len(names):
            continue
        is_amount = bool(stop_words.AMOUNT_HEADER.fullmatch(words_of(header)))
        if not (is_arm or is_amount or all(parse_label(name).states_dose() for name in names)):
            continue
        if any(len(table.filled_values(column, rows)) > 1 for rows in doses.rows.values()):
            continue
        theirs = _stated_order(names, "dose" if is_amount else header)
        if theirs == names:
            witness = witness if column in table.hidden_columns else column
        elif theirs and (is_arm or is_amount or are_only_ranks):
            pairs = [
                f"{quoted(x)} is {quoted(name)}" for x, name in zip(ordered, names, strict=True)
            ]
            raise InputError(
                "dose_column",
                f"The numbers in column {table.name(doses.column)} do not follow the doses in "
                f"column {table.name(column)}: {listed(pairs, MOST_LISTED)}. Set `dose_column` to "
                f"{table.name(column)}, or list the arms, lowest dose first, with `dose_order`.",
            )
    return witness


def _stated_order(names: list[str], header: str) -> list[str] | None:
    """The order that amounts, or words such as low and high, give to these names."""
    words = words_of(header)
    holds_doses = stop_words.SAYS_DOSE.search(words) and not stop_words.SAYS_CODE.search(words)
    if (holds_doses or all(parse_label(x).states_dose() for x in names)) and not doubt_about_order(
        names
    ):
        return by_number(names)
    sizes = {
        name: size
        for size, pattern in enumerate(stop_words.SIZE_WORDS)
        for name in names
        if re.search(rf"\b({pattern})( dose\b|$)", words_of(name))
    }
    return sorted(names, key=sizes.__getitem__) if len(set(sizes.values())) == len(names) else None


def by_number(labels: Sequence[str]) -> list[str]:
    return sorted(labels, key=lambda text: [readings(at) for at in parse_label(text).numbers])


def doubt_about_order(labels: Sequence[str]) -> str | None:
    if len(labels) == 1:
        return None
    parsed = [parse_label(text) for text in by_number(labels)]
    if not all(label.numbers for label in parsed):
        return "they do not all have a number"
    if len({label.wording for label in parsed}) > 1:
        return "their units, schedules or wording differ"
    for index in range(len(parsed[0].numbers)):
        numbers = [label.numbers[index] for label in parsed]
        if len({label_key(number) for number in numbers}) == 1:
            continue
        if not all(x.is_bare_number() or x.is_amount(index) or x.is_level(index) for x in parsed):
            return "they differ in a number that need not be the size of the dose"
        if all(number.startswith("-") for number in numbers):
            return "the dashes may or may not be minus signs"
        values = [readings(number) for number in numbers]
        if not all(values) or not _rises([value[0] for value in values]):
            return "their numbers do not give one order"
        if not _rises([value[-1] for value in values]):
            unclear = next(number for number in numbers if len(readings(number)) > 1)
            return f"{quoted(unclear)} may have a thousands separator or a decimal mark"
    return None


def _rises(values: Sequence[Decimal]) -> bool:
    return all(low < high for low, high in pairwise(values))


def _asked_order(doses: Doses, asked: Sequence[str]) -> list[str]:
    labels = list(doses.first_rows)
    # An arm may be named without its schedule, where its dose alone tells it from the others.
    short = [label_key(text) for text in doses.short_names.values()]
    known = {key: label for key, label in zip(short, labels, strict=True) if short.count(key) == 1}
    known |= {label_key(label): label for label in labels}
    if len(asked) == 1 and label_key(clean(asked[0])) not in known:
        asked = asked[0].split(",")
    ordered: list[str] = []
    for name in map(clean, asked):
        label = known.get(label_key(split_arm_size(name)[0]))
        if label is None or label in ordered:
            fault = "twice" if label else "but no row has that dose"
            raise InputError(
                "dose_order",
                f"`dose_order` names {quoted(name)} {fault}. "
                f"List each of {quoted_list(labels)} once, lowest first.",
            )
        ordered.append(label)
    if missing := [label for label in labels if label not in ordered]:
        raise InputError(
            "dose_order",
            f"`dose_order` lacks {quoted_list(missing)}. "
            "List every dose, or leave one out with `where`.",
        )
    return ordered
