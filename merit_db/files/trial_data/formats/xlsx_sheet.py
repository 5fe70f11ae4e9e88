"""One sheet of a workbook: its rows, and what it hides, merges or strikes through."""

from bisect import bisect_left
from operator import attrgetter
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple

from merit_db.files.trial_data.cells import Row, is_empty
from merit_db.files.trial_data.formats.source import MAX_PATIENTS
from merit_db.files.trial_data.formats.xlsx_cells import Cells
from merit_db.files.trial_data.formats.xlsx_parts import TRUE, Parts, too_intricate

_COLUMNS = 16_384
# Below these, in characters and in points, nothing of a cell can be made out.
_LEAST_WIDTH, _LEAST_HEIGHT = 0.5, 1.0
# In the units of ``Parts.charge``.
_WORK_OF_A_RANGE = 10
_GAPS_PER_UNIT = 2
_CHARACTERS_PER_UNIT = 50
# Twice what Excel has.
_MOST_ROW_NUMBER = 2**21


class Sheet:
    """``rows`` stops at ``limit``, and ``is_whole`` says whether the sheet ended before that."""

    def __init__(self, parts: Parts, cells: Cells, path: str, limit: int) -> None:
        self._parts, self._cells = parts, cells
        self.rows: list[Row] = []
        self.formulas: list[tuple[Row, int]] = []
        self.struck: dict[int, list[int]] = {}
        self.fills: dict[int, set[str]] = {}
        self.is_whole = False
        self._number = 0
        self._hidden: dict[int, bool] = {}
        self._hidden_by_default = False
        self._levels: dict[int, int] = {}
        self._collapsed: set[int] = set()
        self._towards_group = -1  # A group's button is to its right, unless the sheet says not.
        lists, alone = ("sheetData", "cols", "mergeCells"), ("outlinePr", "sheetFormatPr")
        for kind, element in parts.records(path, *lists, alone=alone):
            if kind == "sheetData":
                self._add_row(element)
                if len(self.rows) >= limit:
                    return
            elif kind == "mergeCells":
                self._merge(element.attrib["ref"])
            elif kind == "cols":
                self._add_columns(element)
            elif kind == "sheetFormatPr":
                self._hidden_by_default = _is_below(element.get("defaultColWidth"), _LEAST_WIDTH)
            elif element.get("summaryRight", "1") not in TRUE:
                self._towards_group = 1
        self.is_whole = True

    def hidden_columns(self) -> set[int]:
        hidden = {at for at in range(_COLUMNS) if self._hidden.get(at, self._hidden_by_default)}
        # Excel also marks each column of a collapsed group as hidden, but other programs do not.
        for button in self._collapsed:
            level, column = self._levels.get(button, 0), button + self._towards_group
            if level and self._levels.get(column, 0) <= level:  # The mark is on the group itself.
                hidden.add(button)
            while self._levels.get(column, 0) > level:
                hidden.add(column)
                column += self._towards_group
        return hidden

    def _add_columns(self, element: Element) -> None:
        first = int(element.get("min", 1))
        columns = range(first - 1, min(int(element.get("max", first)), _COLUMNS))
        self._parts.charge(_WORK_OF_A_RANGE + len(columns) // _GAPS_PER_UNIT)
        width = element.get("width", "0" if element.get("customWidth") in TRUE else None)
        hidden = element.get("hidden") in TRUE or _is_below(width, _LEAST_WIDTH)
        self._hidden |= dict.fromkeys(columns, hidden)
        self._levels |= dict.fromkeys(columns, int(element.get("outlineLevel", 0)))
        if element.get("collapsed") in TRUE:
            self._collapsed.update(columns)

    def _add_row(self, element: Element) -> None:
        previous, self._number = self._number, int(element.get("r", self._number + 1))
        if self._number <= previous:
            raise ValueError("rows out of order")
        if self._number > _MOST_ROW_NUMBER:
            raise too_intricate()
        if not any(map(len, element)):
            return
        hidden = element.get("hidden") in TRUE or _is_below(element.get("ht"), _LEAST_HEIGHT)
        row = Row(self._number, [], hidden=hidden)
        self._fill(row, element)
        self._parts.charge(sum(map(len, row.cells)) // _CHARACTERS_PER_UNIT)
        if not is_empty(row.cells):
            self.rows.append(row)

    def _fill(self, row: Row, element: Element) -> None:
        namespace = element.tag.removesuffix("row")
        column = -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
            if not len(cell):
                continue
            text, is_struck = self._cells.read(cell, namespace)
            if text:
                self._put(row, column, text)
                if is_struck and text.strip():
                    self.struck.setdefault(row.number, []).append(column)
                if fill := self._cells.fill(cell):
                    self.fills.setdefault(row.number, set()).add(fill)
                if cell.find(f"{namespace}f") is not None:
                    self.formulas.append((row, column))

    def _put(self, row: Row, column: int, text: str) -> None:
        if (gap := column - len(row.cells)) < 0:
            row.cells[column] = text
            return
        if gap:
            self._parts.charge(gap // _GAPS_PER_UNIT)
            row.cells += [""] * gap
        row.cells.append(text)

    def _merge(self, reference: str) -> None:
        """Mark a merged range, and repeat its text in each of its rows."""
        corners, rows = reference.split(":"), self.rows
        (top, left), (bottom, right) = map(coordinate_to_tuple, (corners[0], corners[-1]))
        start, end = (bisect_left(rows, at, key=attrgetter("number")) for at in (top, bottom + 1))
        covered = {row.number: row for row in rows[start:end]}
        if text := top in covered and covered[top].text(left - 1):
            # A row that has only its share of a merged dose is a patient with empty outcomes.
            for number in range(top, min(bottom, top + 2 * MAX_PATIENTS) + 1):
                if number not in covered:
                    self._parts.charge(_WORK_OF_A_RANGE)
                    covered[number] = Row(number, [])
                self._put(covered[number], left - 1, text)
            rows[start:end] = [covered[number] for number in sorted(covered)]
        merged = (range(left - 1, right),)
        for row in covered.values():
            row.merged += merged
        self._parts.charge(_WORK_OF_A_RANGE + sum(len(row.merged) for row in covered.values()))


def _is_below(size: str | None, least: float) -> bool:
    return float(size) < least if size else False
