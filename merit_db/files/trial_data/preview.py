"""The top of a file, for a window in which to choose its columns."""

from dataclasses import dataclass, field

from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.formats.opening import Data, opened
from merit_db.files.trial_data.formats.source import HEADER_SEARCH_ROWS, Source
from merit_db.files.trial_data.reader import checked_arguments, main_search
from merit_db.files.trial_data.tables import shapes
from merit_db.files.trial_data.tables.finding import find_header, likely_sheets
from merit_db.files.trial_data.tables.headers import candidates
from merit_db.files.trial_data.tables.shapes import header_of

PREVIEW_ROWS = 50


@dataclass(frozen=True, kw_only=True)
class Preview:
    """The top of a table. A column is None unless exactly one header is recognised for it."""

    sheets: tuple[str, ...]
    sheet: str | None
    headers: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    row_numbers: tuple[int, ...] = ()
    dose_column: str | None = None
    tox_column: str | None = None
    eff_column: str | None = None
    header_number: int = field(default=0, compare=False)
    is_turned: bool = field(default=False, compare=False)
    hidden_columns: frozenset[int] = field(default=frozenset(), compare=False, repr=False)


def preview_trial_data(
    path: Data, sheet: str | None = None, encoding: str | None = None
) -> Preview:
    """The headers and first rows of ``sheet``, or of the likeliest one.

    A table with its doses across the columns is shown turned, as it is read.
    """
    options = checked_arguments(path, DataOptions(sheet=sheet, encoding=encoding), False)
    with opened(path, encoding) as source:
        return preview_of(source, options)


def preview_of(source: Source, options: DataOptions) -> Preview:
    search = main_search(options)
    sheet = next(iter(likely_sheets(source, search)), None)
    rows = source.top(sheet, max(HEADER_SEARCH_ROWS + PREVIEW_ROWS, shapes.MOST_ROWS + 1))
    if not rows:
        return Preview(sheets=source.sheets, sheet=sheet)
    turned = shapes.turned(rows, options)
    hidden = turned.hidden_columns if turned else source.hidden_columns(sheet)
    rows = turned.rows if turned else rows[find_header(rows, search) :]
    header_row = rows[0] if turned else header_of(rows).row
    body = [row for row in rows[1:] if turned or row.number > header_row.number]
    headers, shown = header_row.texts(), body[:PREVIEW_ROWS]

    def recognised_header(field: str) -> str | None:
        columns = [at for at in candidates(headers, field, options) if at not in hidden]
        return headers[columns[0]] if len(columns) == 1 else None

    return Preview(
        sheets=source.sheets,
        sheet=sheet,
        header_number=header_row.number,
        is_turned=turned is not None,
        hidden_columns=frozenset(at for at in hidden if at < len(headers)),
        headers=tuple(headers),
        rows=tuple(tuple(map(row.text, range(len(headers)))) for row in shown),
        row_numbers=tuple(row.number for row in shown),
        dose_column=recognised_header("dose_column"),
        tox_column=recognised_header("tox_column"),
        eff_column=recognised_header("eff_column"),
    )
