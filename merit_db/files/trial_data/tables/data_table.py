"""Find the table in a file: its sheet, its header row and its three columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from merit_db.files.trial_data.cells import (
    HEADER_SEARCH_ROWS,
    MAX_PARSED_ROWS,
    MAX_ROWS,
    Row,
    Source,
    quoted,
    quoted_list,
    too_many_rows,
)
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.tables.headers import (
    ROLES,
    candidates,
    find_header,
    header_texts,
    named,
    recognised,
    roles_found,
)
from merit_db.support.errors import InputError

_ROLE_NAMES = {"dose_column": "dose", "tox_column": "toxicity", "eff_column": "response"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|#+)")


@dataclass(frozen=True, kw_only=True)
class DataTable:
    """``dose``, ``tox`` and ``eff`` are column indexes. ``notes`` grows as the table is read."""

    headers: list[str]
    header_row: Row
    above: list[Row]
    body: list[Row]
    dose: int
    tox: int
    eff: int | None
    notes: list[str]

    @property
    def outcomes(self) -> tuple[int, ...]:
        return (self.tox,) if self.eff is None else (self.tox, self.eff)

    def name(self, column: int) -> str:
        return quoted(self.headers[column])

    def other_columns(self, patterns: Sequence[str]) -> list[int]:
        """Recognised columns, apart from the dose and the two outcomes."""
        used = (self.dose, self.tox, self.eff)
        return recognised(["" if at in used else h for at, h in enumerate(self.headers)], patterns)

    def value(self, row: Row, column: int) -> str:
        """A cell's text, if it is neither a spreadsheet error nor a bare formula."""
        text = row.text(column)
        if text.startswith("="):
            raise self.bad_cell(
                row,
                column,
                "a formula with no stored value. Open the file in Excel and save it again.",
            )
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise self.bad_cell(row, column, "a spreadsheet error. Correct the cell.")
        return text

    def own_value(self, row: Row, column: int) -> str:
        """The value of a cell that cannot be shared, such as an outcome or a count."""
        if any(column in merged for merged in row.merged):
            raise InputError(
                "data",
                f"Row {row.number} has a merged cell in column {self.name(column)}. "
                "Unmerge it, and give each cell its own value.",
            )
        return self.value(row, column)

    def bad_cell(self, row: Row, column: int, problem: str, field: str = "data") -> InputError:
        shown = quoted(row.text(column)) if row.text(column) else "nothing"
        return InputError(
            field, f"Row {row.number} has {shown} in column {self.name(column)}: {problem}"
        )


def likely_sheets(source: Source, options: DataOptions) -> list[str]:
    """The sheet asked for, or else the visible ones that look most like trial data."""
    if options.sheet:
        return [_named_sheet(source, options.sheet)]
    visible = [sheet for sheet in source.sheets if sheet not in source.hidden_sheets]
    if len(visible) <= 1:
        return visible or list(source.sheets)
    tops = {sheet: source.rows(sheet, HEADER_SEARCH_ROWS) for sheet in visible}
    complete = [
        sheet
        for sheet, top in tops.items()
        if any(roles_found(row, options) == len(ROLES) for row in top)
    ]
    return complete or [sheet for sheet, top in tops.items() if top] or visible[:1]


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


def find_table(source: Source, options: DataOptions, interim: bool) -> DataTable:
    sheets = likely_sheets(source, options)
    if len(sheets) > 1:
        raise InputError(
            "sheet",
            f"The data could be on any of the sheets {quoted_list(sheets)}. Name one with `sheet`.",
        )
    sheet = sheets[0] if sheets else None
    rows = source.rows(sheet, MAX_PARSED_ROWS + 1)
    if not rows:
        place = f"Sheet {quoted(sheet)}" if sheet else "The file"
        raise InputError("data", f"{place} is empty. It needs a header row and the trial's data.")
    start = find_header(rows, options)
    if len(rows) - start - 1 > MAX_ROWS:
        raise too_many_rows()
    notes = list(source.notes)
    if sheet and len(source.sheets) > 1:
        notes.append(f"The data is from sheet {quoted(sheet)}, one of {len(source.sheets)}.")
    has_responses = options.eff_column or candidates(
        header_texts(rows[start]), "eff_column", options
    )
    fields = list(ROLES) if has_responses or not interim else ["dose_column", "tox_column"]
    dose, tox, *eff = _columns(rows[start], fields, options)
    return DataTable(
        headers=header_texts(rows[start]),
        header_row=rows[start],
        above=rows[:start],
        body=rows[start + 1 :],
        dose=dose,
        tox=tox,
        eff=eff[0] if eff else None,
        notes=notes,
    )


def _columns(header_row: Row, fields: Sequence[str], options: DataOptions) -> list[int]:
    columns: dict[int, str] = {}
    for field in fields:
        column = _column(header_row, field, options)
        if column in columns:
            raise InputError(
                field,
                f"`{columns[column]}` and `{field}` both name column "
                f"{quoted(header_row.text(column))}. Give each its own column.",
            )
        columns[column] = field
    return list(columns)


def _column(header_row: Row, field: str, options: DataOptions) -> int:
    headers = header_texts(header_row)
    found = candidates(headers, field, options)
    if len(found) == 1:
        return found[0]
    role, asked = _ROLE_NAMES[field], getattr(options, field)
    names = [headers[column] for column in found]
    if not found:
        missing = f"There is no column {quoted(asked)}" if asked else f"No {role} column was found"
        raise InputError(
            field,
            f"{missing}. {describe_headers(header_row)} Name the {role} column with `{field}`.",
        )
    if len(set(names)) == 1:
        raise InputError(
            "data",
            f"Row {header_row.number} has {len(names)} columns named {quoted(names[0])}. "
            "Give each its own name.",
        )
    raise InputError(
        field, f"The {role} could be in any of {quoted_list(names)}. Name one with `{field}`."
    )


def describe_headers(header_row: Row) -> str:
    names = list(header_row.filled().values())
    return f"The headers in row {header_row.number} are {quoted_list(names, most=60)}."
