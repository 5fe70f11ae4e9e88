"""What every format offers, and the limits on all of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from merit_db.files.trial_data.cells import Row
from merit_db.support.errors import InputError

MAX_PATIENTS = 100_000
MAX_ROWS = 1_000_000
MAX_BYTES = 500 * 2**20
# A workbook is parsed whole, because it lists its merged cells last.
MAX_WORKBOOK_BYTES = 50 * 2**20
HEADER_SEARCH_ROWS = 50


@dataclass(frozen=True)
class Markup:
    """What a sheet shows beside its values. Rows go by their numbers, and columns from 0."""

    # The columns with text that is struck through, by row.
    struck: dict[int, list[int]] = field(default_factory=dict)
    # The row and the column of each.
    comments: Sequence[tuple[int, int]] = ()
    # The background colours of the cells that have text, by row. They can only be told apart.
    fills: dict[int, set[str]] = field(default_factory=dict)


class Source(ABC):
    """An open file. Only a workbook has sheets; the others are read with ``sheet=None``."""

    sheets: tuple[str, ...] = ()
    hidden_sheets: tuple[str, ...] = ()
    # A description of each column, where the format has them.
    labels: Sequence[str] = ()
    # The columns whose codes are given as their labels.
    labelled_columns: Sequence[int] = ()
    is_delimited = False
    # The text is not UTF-8 and nothing says what it is, so it is taken for Windows-1252.
    assumes_encoding = False

    @abstractmethod
    def rows(self, sheet: str | None) -> Iterator[Row]:
        """The rows that are not empty."""

    def top(self, sheet: str | None, count: int) -> list[Row]:
        """The first rows, quickly."""
        return [row for _, row in zip(range(count), self.rows(sheet), strict=False)]

    def hidden_columns(self, sheet: str | None) -> set[int]:
        return set()

    def markup(self, sheet: str | None) -> Markup:
        return Markup()


def too_many_rows(most: int = MAX_ROWS) -> InputError:
    advice = "Save only this trial's rows."
    if most < MAX_ROWS:
        advice += " If patients have several rows, name their ID column with `id_column`."
    return InputError("data", f"The file has more than {most:,} rows. {advice}")


def too_large(most: int = MAX_BYTES) -> InputError:
    return InputError(
        "data",
        f"The file holds more than {most // 2**20} MB of data. "
        "Save a CSV copy with only the rows and columns that are needed.",
    )
