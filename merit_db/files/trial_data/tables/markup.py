"""What a sheet hides, strikes through or comments on, none of which shows in its values."""

from collections.abc import Iterable

from merit_db.files.trial_data.cells import quoted_list
from merit_db.files.trial_data.formats.source import Markup
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

_MOST_CELLS_CITED = 6


def prefer_visible(table: DataTable, field: str, *, is_named: bool) -> None:
    """A hidden column may be an outdated one, so it has a role only if the user names it."""
    found = table.roles[field]
    if visible := [column for column in found if column not in table.hidden_columns]:
        table.roles[field] = visible
    elif not is_named:
        refuse_hidden_columns(table, found, field)
    elif found:
        table.notes.add(
            f"{table.column_word.capitalize()} {table.name(found[0])} is hidden in the sheet, and "
            "was read because it was named."
        )


def refuse_hidden_columns(
    table: DataTable, columns: Iterable[int | None], field: str = "data"
) -> None:
    """``field`` is the option that could name the column, if there is one."""
    word = table.column_word
    for column in sorted(table.hidden_columns.intersection(columns)):
        advice = f"Name the {word} to read with `{field}`: this one, or the one that replaces it."
        raise InputError(
            field,
            f"{word.capitalize()} {table.name(column)} is hidden in the sheet, so it may be out of "
            f"date. {table.describe_headers()} "
            f"{'Unhide it if it holds, or else delete it.' if field == 'data' else advice}",
        )


def note_markup(table: DataTable, markup: Markup, last_row: int) -> None:
    """``last_row`` is the number of the table's last row in the sheet."""
    in_roles = {column for columns in table.roles.values() for column in columns}
    hidden = [table.headers[at] for at in sorted(table.hidden_columns - in_roles)]
    if any(hidden):
        table.notes.add(
            f"The sheet hides {quoted_list(filter(None, hidden))}. A hidden {table.column_word} "
            "gives no counts unless an option names it."
        )
    table.fills = markup.fills
    first_row = 0 if table.is_turned else table.header_row.number
    width = max(table.numbers, default=0) if table.is_turned else len(table.headers)
    cells = [at for at in markup.comments if first_row <= at[0] <= last_row and at[1] < width]
    if cells:
        table.notes.caution(
            "cell_comments",
            f"The comments on {_cited(cells)} were not read. Check that none changes a value or "
            "who counts.",
        )
    if table.is_turned:
        table.struck = {
            row
            for row, number in enumerate(table.numbers)
            if any(number - 1 in columns for columns in markup.struck.values())
        }
    elif markup.struck:
        table.struck = {
            row
            for row, number in enumerate(table.numbers)
            if min(markup.struck.get(number, [width])) < width
        }


def caution_about_struck_rows(table: DataTable, rows: Iterable[int]) -> None:
    """``rows`` are those that count. Each is named only once."""
    if struck := sorted(table.struck.intersection(rows)):
        table.struck.difference_update(struck)
        table.notes.caution(
            "struck_through",
            f"Text is struck through in {table.cite(struck)}, but was read like any other. "
            "If it is not meant to count, delete it.",
        )


def _cited(cells: list[tuple[int, int]]) -> str:
    from openpyxl.utils.cell import get_column_letter  # Slow to load, and CSV does not need it.

    names = [f"{get_column_letter(column + 1)}{row}" for row, column in cells]
    return f"{'cells' if len(names) > 1 else 'cell'} {listed(names, _MOST_CELLS_CITED)}"
