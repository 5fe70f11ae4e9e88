"""An xlsx workbook, as sheets of text.

The XML is read here because openpyxl's streaming reader does not report hidden rows or merged
cells, and cannot tell a formula with no stored value from an empty cell.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from merit_db.files.trial_data.cells import Row
from merit_db.files.trial_data.formats.source import MAX_ROWS, Markup, Source
from merit_db.files.trial_data.formats.xlsx_cells import Cells
from merit_db.files.trial_data.formats.xlsx_parts import TRUE, Parts, too_intricate, unescaped
from merit_db.files.trial_data.formats.xlsx_sheet import Sheet
from merit_db.support.errors import InputError, MeritError

_MOST_SHEETS = 2_000
_WORK_OF_A_COMMENT = 10


class Workbook(Source):
    def __init__(self, content: bytes) -> None:
        self._parsed: dict[str | None, Sheet] = {}
        self._paths: dict[str, str] = {}
        self._epoch, self._awaits_calculation = WINDOWS_EPOCH, False
        with _reporting_damage():
            self._parts = Parts(content)
            path = next(iter(self._parts.links("", "officeDocument").values()))
            self._read_book(path)
            self._cells = Cells(self._parts, path, self._epoch)

    def rows(self, sheet: str | None) -> Iterator[Row]:
        return iter(self._sheet(sheet, 2 * MAX_ROWS).rows)

    def top(self, sheet: str | None, count: int) -> list[Row]:
        return self._sheet(sheet, count).rows[:count]

    def hidden_columns(self, sheet: str | None) -> set[int]:
        return self._sheet(sheet, 1).hidden_columns()

    def markup(self, sheet: str | None) -> Markup:
        parsed = self._sheet(sheet, 2 * MAX_ROWS)
        with _reporting_damage():
            comments = sorted(set(self._commented_cells(self._paths[sheet or ""])))
        return Markup(parsed.struck, comments, parsed.fills)

    def _read_book(self, path: str) -> None:
        paths = self._parts.links(path, "worksheet")
        for kind, element in self._parts.records(path, "sheets", alone=("workbookPr", "calcPr")):
            if element.get("date1904") in TRUE:
                self._epoch = MAC_EPOCH
            if element.get("fullCalcOnLoad") in TRUE:
                self._awaits_calculation = True
            if kind != "sheets":
                continue
            link = next(value for key, value in element.items() if key.endswith("}id"))
            if link in paths:
                name = unescaped(element.attrib["name"])
                self._paths[name] = paths[link]
                if element.get("state", "visible") != "visible":
                    self.hidden_sheets += (name,)
            if max(len(self._paths), len(self.hidden_sheets)) > _MOST_SHEETS:
                raise too_intricate()
        self.sheets = tuple(self._paths)
        if not self.sheets:
            raise ValueError("no worksheet")

    def _sheet(self, name: str | None, count: int) -> Sheet:
        known = self._parsed.get(name)
        if known and (known.is_whole or len(known.rows) >= count):
            return known
        with _reporting_damage():
            sheet = Sheet(self._parts, self._cells, self._paths[name or ""], count)
        # Some libraries store 0 for every formula, and leave the calculation to Excel.
        if self._awaits_calculation and all(row.cells[at] == "0" for row, at in sheet.formulas):
            for row, column in sheet.formulas:
                row.cells[column] = "=..."
        self._parsed[name] = sheet
        return sheet

    def _commented_cells(self, sheet_path: str) -> Iterator[tuple[int, int]]:
        for path in self._parts.links(sheet_path, "comments", "threadedComment").values():
            if path not in self._parts:
                continue
            for _, comment in self._parts.records(path, "commentList", "ThreadedComments"):
                self._parts.charge(_WORK_OF_A_COMMENT)
                if reference := comment.get("ref"):
                    row, column = coordinate_to_tuple(reference.partition(":")[0])
                    yield row, column - 1


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (MeritError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib and the XML parser fail in a dozen ways.
        raise InputError(
            "data",
            "The file is damaged, or is not an xlsx workbook. Open it in its own program "
            "and save the table as xlsx or CSV.",
        ) from error
