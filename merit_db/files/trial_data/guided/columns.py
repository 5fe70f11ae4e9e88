"""A file's columns as a list offers them: with their labels, their values and their kind."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from merit_db.files.trial_data.cells import is_missing
from merit_db.files.trial_data.dates import read_dates
from merit_db.files.trial_data.tables.comparisons import number_in
from merit_db.files.trial_data.tables.data_table import DataTable, Rows

Kind = Literal["number", "date", "text"]

_MOST_VALUES = 5_000  # that a list with a search box is given
_VALUES_SAMPLED = 200


class Column(NamedTuple):
    """``values`` is empty if there are too many."""

    header: str
    label: str = ""
    values: tuple[str, ...] = ()
    kind: Kind = "text"

    @property
    def caption(self) -> str:
        return f"{self.header}: {self.label}" if self.label else self.header


def _kind(values: Sequence[str]) -> Kind:
    """By most of the values, so that the reader can point to the few that do not fit."""
    filled = [text for text in values[:_VALUES_SAMPLED] if not is_missing(text)]
    if 2 * sum(number_in(text) is not None for text in filled) >= len(filled):
        return "number"
    return "date" if 2 * len(read_dates(filled, None).unreadable) <= len(filled) else "text"


def column_of(table: DataTable, at: int, rows: Rows, top: Sequence[Sequence[str]]) -> Column:
    """The ``top`` rows stand in for a column that was too varied to load."""
    header, label = table.headers[at], "".join(table.labels[at : at + 1])
    is_loaded = at in table.columns
    values = list(dict.fromkeys(table.texts(at, rows) if is_loaded else (row[at] for row in top)))
    listed = values if is_loaded and len(values) <= _MOST_VALUES else []
    in_order = sorted(listed, key=lambda text: (number_in(text) or 0, text.casefold()))
    return Column(header, "" if label == header else label, tuple(in_order), _kind(values))
