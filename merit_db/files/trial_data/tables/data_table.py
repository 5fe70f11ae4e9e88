"""A file's table, held by column, and how messages point into it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from merit_db.files.trial_data.cells import Row, is_missing, quoted, quoted_list, row_list
from merit_db.files.trial_data.dates import DateOrder
from merit_db.files.trial_data.formats import encodings
from merit_db.files.trial_data.results import Notes
from merit_db.files.trial_data.tables.headers import recognised
from merit_db.support.errors import InputError

# Positions in a table's columns. ``DataTable.numbers`` has the row numbers that the user sees.
Rows = Sequence[int]

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|#+)")


@dataclass(kw_only=True)
class DataTable:
    header_row: Row
    headers: list[str]
    # The columns that could serve each of "dose_column", "tox_column" and so on, and which of
    # those fields the user gave.
    roles: dict[str, list[int]]
    named: set[str]
    notes: Notes
    # Titles and footnotes.
    above: list[Row] = field(default_factory=list)
    below: list[Row] = field(default_factory=list)
    # Longer names for the columns, from the format or from a second header row.
    labels: list[str] = field(default_factory=list)
    # The columns under each heading that is spread over several.
    spans: Sequence[range] = ()
    # The file has its doses across the columns, and the table was turned.
    is_turned: bool = False
    assumes_encoding: bool = False
    date_order: DateOrder | None = None
    # The cleaned cells of the columns that were kept.
    columns: dict[int, list[str]] = field(default_factory=dict)
    # Those of them with too many values to mark a group, such as IDs.
    varied: set[int] = field(default_factory=set)
    # In a further file, the columns that nothing looks for. In any, those too large to hold.
    set_aside: dict[int, tuple[str, ...]] = field(default_factory=dict)
    not_kept: set[int] = field(default_factory=set)
    # Those that a test or a date has had a part for, beside the ones with a role.
    used: set[int] = field(default_factory=set)
    # The values that a != has left out. The rest of such a column is still to be accounted for.
    ruled_out: dict[int, set[str]] = field(default_factory=dict)
    numbers: list[int] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # The rows with text that is struck through, until a caution has named them.
    struck: set[int] = field(default_factory=set)
    # The background colours in each row, by its number.
    fills: dict[int, set[str]] = field(default_factory=dict)
    merged: dict[int, tuple[range, ...]] = field(default_factory=dict)

    @property
    def outcomes(self) -> list[int]:
        """The likeliest column of each outcome that the table has."""
        return [self.roles[x][0] for x in ("tox_column", "eff_column") if self.roles.get(x)]

    @property
    def row_word(self) -> str:
        return "column" if self.is_turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.is_turned else "column"

    def name(self, column: int) -> str:
        return quoted(self.headers[column])

    def title(self, column: int) -> str:
        """The header, or a name for a column that has none."""
        return self.headers[column] or f"(no header, column {column + 1})"

    def described(self, column: int) -> str:
        """The header with its label, either of which may say what the values mean."""
        return " ".join([self.headers[column], *self.labels[column : column + 1]]).strip()

    def siblings(self, column: int) -> list[int]:
        """The other columns under the same spread heading."""
        return [at for span in self.spans if column in span for at in span if at != column]

    def describe_headers(self) -> str:
        names = quoted_list(filter(None, self.headers), most=60)
        if self.is_turned:
            return f"The doses run across the columns, and the rows are {names}."
        place = f" in row {self.header_row.number}" if self.header_row.number else ""
        return f"The headers{place} are {names}."

    def cite(self, rows: Iterable[int]) -> str:
        return row_list([self.numbers[row] for row in rows], self.row_word)

    def unused_columns(self) -> list[int]:
        """The columns that were kept, apart from those that could have a role."""
        used = {column for columns in self.roles.values() for column in columns}
        return [column for column in self.columns if column not in used]

    def grouping_columns(self) -> list[int]:
        """The unused columns with few enough values to sort patients into groups."""
        return [column for column in self.unused_columns() if column not in self.varied]

    def other_columns(self, patterns: Sequence[str]) -> list[int]:
        """The unused columns with one of the usual headers."""
        unused = set(self.unused_columns())
        return recognised(
            [x if at in unused else "" for at, x in enumerate(self.headers)], patterns
        )

    def texts(self, column: int, rows: Iterable[int]) -> list[str]:
        return list(map(self.columns[column].__getitem__, rows))

    def filled_values(self, column: int, rows: Rows) -> list[str]:
        cells = self.columns[column]
        texts = cells if len(rows) == len(cells) else self.texts(column, rows)
        return [text for text in dict.fromkeys(texts) if not is_missing(text)]

    def values(self, column: int, rows: Rows) -> dict[str, int]:
        """Each text with its first row. None may be an error, a bare formula or garbled."""
        texts = self.texts(column, rows)
        first_rows = dict(zip(reversed(texts), reversed(rows), strict=True))
        values = {text: first_rows[text] for text in dict.fromkeys(texts)}
        for text, row in values.items():
            if text.startswith("="):
                problem = (
                    "a formula with no stored value. Open the file in Excel and save it again."
                )
                raise self.bad_cell(row, column, problem)
            if text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text):
                raise self.bad_cell(row, column, "a spreadsheet error. Correct the cell.")
            if self.assumes_encoding and encodings.looks_garbled(text):
                problem = f"that does not look right as Windows-1252. {encodings.ADVICE}"
                raise self.bad_cell(row, column, problem, "encoding")
        return values

    def own_values(self, column: int, rows: Rows) -> dict[str, int]:
        """The values of cells that cannot be shared, such as outcomes and counts."""
        for row in rows if self.merged else ():
            if any(column in merged for merged in self.merged.get(row, ())):
                raise InputError(
                    "data",
                    f"Row {self.numbers[row]} has a merged cell in column {self.name(column)}. "
                    "Unmerge it, and give each cell its own value.",
                )
        return self.values(column, rows)

    def bad_cell(self, row: int, column: int, problem: str, field: str = "data") -> InputError:
        text = self.columns[column][row]
        return InputError(
            field,
            f"{self.cite([row]).capitalize()} has {quoted(text) if text else 'nothing'} in "
            f"{self.column_word} {self.name(column)}: {problem}",
        )
