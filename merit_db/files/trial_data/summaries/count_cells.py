"""Cells such as 8, 8/44 and 8 (18.2%), and the signs that a number is a percentage."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import quoted, whole_number
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import is_rate, mentions_percent
from merit_db.files.trial_data.tables.shapes import is_denominator
from merit_db.support.errors import InputError

_PERCENT = r"(?P<percent>[0-9]{1,3}(?:[.,][0-9]{1,12})?)"
_EVENTS = r"(?P<events>[0-9]{1,9})"
_OUT_OF = r" ?(?:/|of|out of) ?(?P<out_of>[0-9]{1,9})"
_FORMS = (
    re.compile(rf"{_EVENTS}(?:{_OUT_OF})?(?: ?[(\[] ?{_PERCENT} ?%? ?[)\]])?"),
    re.compile(rf"{_PERCENT} ?% ?[(\[] ?(?:n ?= ?)?{_EVENTS}(?:{_OUT_OF})? ?[)\]]"),
    re.compile(rf"{_PERCENT} ?[(\[] ?{_EVENTS}{_OUT_OF} ?[)\]]"),
)


class Count(NamedTuple):
    events: int
    out_of: int | None = None
    percent: Decimal | None = None

    @property
    def is_bare(self) -> bool:
        return self.out_of is None and self.percent is None

    def agrees_with(self, patients: int) -> bool:
        """Whether the percentage is the count's, rounded to as many decimals as it has."""
        if self.percent is None:
            return True
        half_unit = Decimal(5).scaleb(int(self.percent.as_tuple().exponent) - 1)
        return abs(Decimal(100 * self.events) / max(1, patients) - self.percent) <= half_unit


def parse_count(text: str) -> Count | None:
    if (number := whole_number(text)) is not None:
        return Count(number)
    for form in _FORMS:
        if match := form.fullmatch(text):
            return Count(
                int(match["events"]),
                int(match["out_of"]) if match["out_of"] else None,
                Decimal(match["percent"].replace(",", ".")) if match["percent"] else None,
            )
    return None


def with_siblings(count: Count, table: DataTable, row: int, column: int) -> Count:
    """A count with the denominator and the percentage that have columns beside it."""
    for other in table.siblings(column):
        header, text = table.headers[other], table.columns[other][row]
        percent = re.fullmatch(rf"\(?{_PERCENT} ?%?\)?", text)
        if is_denominator(header, table.headers[column]) and count.out_of is None:
            count = count._replace(out_of=whole_number(text))
        elif is_rate(header) and percent and count.percent is None:
            count = count._replace(percent=Decimal(percent["percent"].replace(",", ".")))
    return count


def refuse_percentages(
    table: DataTable, column: int, rows: Rows, patients: Sequence[int], field: str
) -> None:
    """A number on its own is a count only if nothing around it speaks of percentages."""
    counts = [parse_count(text) for text in table.texts(column, rows)]
    bare = [
        (x.events, n) for x, n in zip(counts, patients, strict=True) if x and x.is_bare and x.events
    ]
    advice = (
        f"Name a {table.column_word} that counts patients with `{field}`. If there is none, "
        "replace the percentages by numbers of patients. If these are numbers of patients"
    )
    header = table.described(column)
    proves_itself = not bare and all(counts)
    if is_rate(header) and not proves_itself:
        raise InputError(
            field,
            f"The header {quoted(header)} speaks of a rate or a percentage. {advice}, correct "
            "the header.",
        )
    if not bare or not all(_is_a_percentage_of(n, number) for number, n in bare):
        return
    remarks = [text for row in (*table.above, *table.below) for text in row.texts()]
    notes = [text for at in table.unused_columns() for text in table.filled_values(at, rows)]
    notes += table.columns[column]  # also of rows that were left out
    signs = [header] if mentions_percent(header) else []
    signs += [text for text in remarks if is_rate(text) and stop_words.PERCENTAGES.search(text)]
    # With no rates beside them, a title about rates may mean these. Naming the column settles it.
    if field not in table.named and not _has_rates(table, rows):
        titles = [text for row in table.above for text in row.texts()]
        signs += [text for text in titles if stop_words.RATES.search(text)]
    signs += [text for text in notes if stop_words.PERCENT_ALONE.fullmatch(text)]
    if signs:
        raise InputError(
            field,
            f"The numbers in {table.column_word} {table.name(column)} could be percentages: the "
            f"file says {quoted(signs[0])}. {advice}, write each as in "
            f"{bare[0][0]}/{bare[0][1]}.",
        )


def _has_rates(table: DataTable, rows: Rows) -> bool:
    texts = (text for column in table.columns for text in table.filled_values(column, rows))
    return any(map(mentions_percent, (*table.headers, *texts)))


def _is_a_percentage_of(patients: int, number: int) -> bool:
    nearest = round(number * patients / 100)
    return number <= 100 and abs(100 * nearest / max(1, patients) - number) <= 0.5
