"""Fill a table from the rows below its header, without holding the whole file."""

from collections import Counter, deque
from collections.abc import Collection, Iterator
from itertools import islice

from merit_db.files.trial_data.cells import Row, clean
from merit_db.files.trial_data.formats.source import HEADER_SEARCH_ROWS, too_many_rows
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.row_selection import drop_footnotes
from merit_db.support import progress
from merit_db.support.errors import InputError

_ROWS_AT_ONCE = 200
# A column that is not in use matters only if it sorts patients into a few groups, as a status or
# a second arm does. One with more values than this is dropped.
_MOST_VALUES = 2_000
# Eight bytes each.
_MOST_CELLS = 50_000_000


class _Cleaned(dict[str, str]):
    """Cleans each text once, and lets equal cells share one string."""

    def __missing__(self, text: str) -> str:
        cleaned = clean(text)
        self[text] = shared = text if cleaned == text else cleaned
        return shared


def load(
    table: DataTable,
    rows: Iterator[Row],
    in_use: Collection[int],
    *,
    watched: Collection[int],
    most_rows: int,
    delimited: bool,
    optional: Collection[int] = (),
) -> None:
    """Keep the columns ``in_use``, and the ``watched`` ones while they have few values.

    The ``optional`` ones among those are only described, and give way if memory is short.
    """
    cleaned = {column: _Cleaned() for column in sorted({*in_use, *watched})}
    table.columns = {column: [] for column in cleaned}
    # These are kept whole, because a footnote can be in any column.
    last: deque[Row] = deque(maxlen=HEADER_SEARCH_ROWS)
    widths = _Widths(len(table.headers))

    def drop(column: int) -> None:
        del cleaned[column], table.columns[column]
        table.not_kept.add(column)

    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        progress.pulse()
        last.extend(batch)
        by_column = list(zip(*widths.padded(batch), strict=False))
        for position, row in enumerate(batch, start=len(table.numbers)):
            table.numbers.append(row.number)
            if row.hidden:
                table.hidden.add(position)
            if row.merged:
                table.merged[position] = row.merged
        for column, texts in list(cleaned.items()):
            table.columns[column].extend(map(texts.__getitem__, by_column[column]))
            if len(texts) <= _MOST_VALUES:
                continue
            if column in in_use:
                table.varied.add(column)
            else:
                drop(column)
        if len(table.numbers) > most_rows + _ROWS_AT_ONCE:  # Some may be footnotes.
            raise too_many_rows(most_rows)
        while len(table.numbers) * len(cleaned) > _MOST_CELLS and (
            spare := cleaned.keys() & set(optional)
        ):
            drop(max(spare, key=lambda column: len(cleaned[column])))
        if len(table.numbers) * len(cleaned) > _MOST_CELLS:
            raise InputError(
                "data", "The file has too many cells. Save a copy with only the needed columns."
            )
    drop_footnotes(table, list(last))
    # The garbage collector would walk through a list of a million cells again and again.
    table.set_aside = {at: tuple(table.columns.pop(at)) for at in optional if at in table.columns}
    if len(table.numbers) > most_rows:
        raise too_many_rows(most_rows)
    if delimited:
        widths.refuse_shifted_cells(table)


class _Widths:
    """In delimited text, a row longer than the header has a separator inside one of its cells."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._counts: Counter[int] = Counter()
        self._first_long: list[Row] = []
        self._first_overfilled: list[Row] = []

    def padded(self, batch: list[Row]) -> list[list[str]]:
        cells = [row.cells for row in batch]
        if set(map(len, cells)) == {self._width}:
            self._counts[self._width] += len(cells)
            return cells
        for row in batch:
            self._counts[len(row.cells)] += 1
            if len(row.cells) > self._width:
                self._first_long = self._first_long or [row]
                if any(map(clean, row.cells[self._width :])):
                    self._first_overfilled = self._first_overfilled or [row]
        return [own + [""] * (self._width - len(own)) for own in cells]

    def refuse_shifted_cells(self, table: DataTable) -> None:
        for footnote in table.below:
            self._counts[len(footnote.cells)] -= 1
        # Some exports end every row of data with a separator.
        all_alike = sum(count > 0 for count in self._counts.values()) == 1
        for row in self._first_overfilled if all_alike else self._first_long:
            if row not in table.below:
                raise InputError(
                    "data",
                    f"Row {row.number} has {len(row.cells)} cells, but the header has "
                    f"{self._width}. Remove the extra cell, or put quotation marks around a value "
                    "that holds the separator.",
                )
