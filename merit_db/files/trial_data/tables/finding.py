"""Find the table in a file: its sheet, its header row and its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice

from merit_db.files.trial_data.cells import Row, quoted, quoted_list
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.formats.source import HEADER_SEARCH_ROWS, Source
from merit_db.files.trial_data.results import Notes
from merit_db.files.trial_data.tables import shapes
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import PATIENT_ID, is_rate, named, recognised
from merit_db.files.trial_data.tables.loading import load
from merit_db.files.trial_data.tables.markup import note_markup, prefer_visible
from merit_db.files.trial_data.tables.other_sheets import note_other_sheets
from merit_db.files.trial_data.tables.shapes import Header, header_of, is_denominator
from merit_db.support.errors import InputError

_ROLE_NAMES = {
    "dose_column": "dose",
    "tox_column": "toxicity",
    "eff_column": "response",
    "id_column": "patient ID",
}

_MOST_BEYOND = 50

# From a row of headers to some of its columns.
Finder = Callable[[Sequence[str]], list[int]]


@dataclass(frozen=True, kw_only=True)
class Search:
    """What to look for in a file.

    ``roles`` finds the columns for each field, and ``further`` the others that are in use. Any
    other column with few values is kept too, as it may cast doubt on the counts.
    """

    options: DataOptions
    roles: dict[str, Finder]
    further: Finder
    most_rows: int
    optional: tuple[str, ...] = ()
    # The fields that are set in ``options``, but not by the user.
    implied: tuple[str, ...] = ()
    is_main: bool = True
    may_be_summary: bool = False

    def score(self, row: Row) -> int:
        headers = row.texts()
        found = sum(bool(find(headers)) for find in self.roles.values())
        # With the outcomes elsewhere, the dose alone would not tell a header from a title.
        by_id = len(self.roles) == 1 and recognised(headers, PATIENT_ID)
        return found + bool(by_id)


def likely_sheets(source: Source, search: Search) -> list[str]:
    """The sheet asked for, or else the visible ones that look most like trial data."""
    if search.is_main and search.options.sheet:
        return [_named_sheet(source, search.options.sheet)]
    visible = [sheet for sheet in source.sheets if sheet not in source.hidden_sheets]
    if len(visible) <= 1:
        return visible or list(source.sheets)
    tops = {sheet: source.top(sheet, HEADER_SEARCH_ROWS) for sheet in visible}
    scores = {sheet: max(map(search.score, top)) for sheet, top in tops.items() if top}
    for needed in (len(search.roles), len(search.roles) - len(search.optional), 0):
        if complete := [sheet for sheet, score in scores.items() if score >= needed]:
            return complete
    return visible[:1]


def _named_sheet(source: Source, name: str) -> str:
    if not source.sheets:
        raise InputError("sheet", "Only an xlsx workbook has sheets. Leave `sheet` out.")
    if name in source.sheets:
        return name
    found = named(source.sheets, name)
    if len(found) != 1:
        raise InputError(
            "sheet",
            f"The workbook has no sheet {quoted(name)}. "
            f"Set `sheet` to one of {quoted_list(source.sheets)}.",
        )
    return source.sheets[found[0]]


def find_header(rows: Sequence[Row], search: Search) -> int:
    """The index of the row with the most known headers, or else of the first wide row."""
    if rows[0].number == 0:
        return 0
    top = rows[:HEADER_SEARCH_ROWS]
    scores = [search.score(row) for row in top]
    if max(scores) >= 2:
        return scores.index(max(scores))
    widths = [len(row.filled()) for row in top]
    wide = max(min(3, max(widths)), max(widths) // 2 + 1)
    return next(index for index, width in enumerate(widths) if width >= wide)


def find_table(source: Source, search: Search, notes: Notes) -> DataTable:
    sheet = _only_sheet(source, search, notes)
    top = list(islice(source.rows(sheet), shapes.MOST_ROWS + 1))
    if not top or not top[0].cells:
        place = f"Sheet {quoted(sheet)}" if sheet else "The file"
        raise InputError("data", f"{place} is empty. It needs a header row and the trial's data.")
    hidden = source.hidden_columns(sheet)
    turned = shapes.turned(top, search.options, hidden) if search.may_be_summary else None
    start = 0 if turned else find_header(top, search)
    header_row, spans = Header(turned.rows[0]) if turned else header_of(top[start:])
    headers = header_row.texts()
    beyond = range(0) if turned else _columns_beyond(source, sheet, header_row)
    headers += [""] * len(beyond)
    table = DataTable(
        header_row=header_row,
        headers=headers,
        roles={field: find(headers) for field, find in search.roles.items()},
        named={field for field in search.roles if getattr(search.options, field)},
        notes=notes,
        above=turned.remarks if turned else top[:start],
        labels=[] if turned else list(source.labels),
        spans=spans,
        is_turned=turned is not None,
        assumes_encoding=source.assumes_encoding,
        date_order=search.options.date_order,
        hidden_columns=turned.hidden_columns if turned else hidden & set(range(len(headers))),
    )
    for field in table.roles:
        prefer_visible(table, field, is_named=field in table.named and field not in search.implied)
    if search.is_main and not (search.may_be_summary or table.roles["dose_column"]):
        _refuse_turned_summary(top, search.options)
    _check_roles(table, search)
    _caution_about_spans(table)
    notes.headers += map(table.title, range(len(headers)))
    if labelled := [] if turned else [headers[at] for at in source.labelled_columns]:
        notes.add(f"The file's value labels were read, not its codes, in {quoted_list(labelled)}.")
    in_use = {0, *search.further(headers), *(at for some in table.roles.values() for at in some)}
    rows = iter(turned.rows) if turned else source.rows(sheet)
    load(
        table,
        dropwhile(lambda row: row.number <= header_row.number, rows),
        in_use,
        watched=range(len(headers)),
        optional=beyond if search.is_main else set(range(len(headers))) - in_use,
        most_rows=search.most_rows,
        delimited=source.is_delimited,
    )
    last_row = top[-1].number if turned else max(table.numbers, default=0)
    note_markup(table, source.markup(sheet), last_row)
    note_other_sheets(table, source, sheet, search.score)
    return table


def _columns_beyond(source: Source, sheet: str | None, header: Row) -> range:
    """Those of a workbook that have a value or a comment, to the right of the last header."""
    if not source.sheets:
        return range(0)
    start = len(header.cells)
    widths = [len(row.cells) for row in source.rows(sheet) if row.number > header.number]
    widths += [at + 1 for number, at in source.markup(sheet).comments if number >= header.number]
    return range(start, min(max(widths, default=0), start + _MOST_BEYOND))


def _refuse_turned_summary(top: Sequence[Row], options: DataOptions) -> None:
    field = next(
        x for x in ("tox_data", "eff_data", "id_column") if getattr(options, x) is not None
    )
    if shapes.has_doses_across(top):
        raise InputError(
            field,
            f"The file is a summary table with the doses across its columns, but `{field}` needs "
            f"a list of patients. Leave `{field}` out, or give such a list as `data`.",
        )


def _caution_about_spans(table: DataTable) -> None:
    """Such a column is named even if it is the same for every patient."""
    for column in table.outcomes:
        own = table.headers[column]
        others = [table.headers[at] for at in table.siblings(column)]
        if others := [x for x in others if not (is_rate(x) or is_denominator(x, own))]:
            table.used.update(table.siblings(column))
            table.notes.caution(
                "shared_heading",
                f"Column {table.name(column)} shares its heading with {quoted_list(others)}, which "
                "was not counted. If that counts too, combine them in one column.",
            )


def _only_sheet(source: Source, search: Search, notes: Notes) -> str | None:
    sheets = likely_sheets(source, search)
    if len(sheets) > 1:
        doubt = f"The data could be on any of the sheets {quoted_list(sheets)}."
        if search.is_main:
            raise InputError("sheet", f"{doubt} Name one with `sheet`.")
        raise InputError("data", f"{doubt} Save the right one as a file of its own.")
    if len(source.sheets) > 1:
        notes.add(f"The data is from sheet {quoted(sheets[0])}, one of {len(source.sheets)}.")
    return sheets[0] if sheets else None


def _check_roles(table: DataTable, search: Search) -> None:
    taken: dict[int, str] = {}
    for field, found in table.roles.items():
        role, asked = _ROLE_NAMES[field], getattr(search.options, field)
        if not found and (asked or field not in search.optional):
            missing = (
                f"There is no column {quoted(asked)}" if asked else f"No {role} column was found"
            )
            advice = f"Name the {role} {table.column_word} with `{field}`"
            if search.is_main and field in ("tox_column", "eff_column") and not table.is_turned:
                advice += f", or the file that has it with `{field.replace('column', 'data')}`"
            raise InputError(field, f"{missing}. {table.describe_headers()} {advice}.")
        names = [table.headers[column] for column in found]
        if len(found) > 1 and (asked or len(set(names)) < len(names)):
            twice = max(names, key=names.count)
            raise InputError(
                "data",
                f"The file has {len(names) if asked else names.count(twice)} "
                f"{table.column_word}s named {quoted(twice)}. Give each its own name.",
            )
        # One column can hold both outcomes, if each has its own rows.
        shares = field == "eff_column" and search.options.tox_where and search.options.eff_where
        for column in found:
            if column in taken and not (shares and taken[column] == "tox_column"):
                raise InputError(
                    field,
                    f"`{taken[column]}` and `{field}` both name column {table.name(column)}. "
                    "Give each its own column.",
                )
            taken[column] = field
