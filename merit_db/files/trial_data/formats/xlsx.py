"""The cells of an xlsx workbook, as text.

The XML is read here because openpyxl's streaming reader does not report hidden rows or merged
cells, and cannot tell a formula with no stored value from an empty cell.
"""

import io
import posixpath
import re
import zipfile
from bisect import bisect_left
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from merit_db.files.trial_data.cells import Row, is_empty
from merit_db.files.trial_data.formats.source import (
    MAX_PATIENTS,
    MAX_ROWS,
    MAX_WORKBOOK_BYTES,
    Source,
    too_large,
)
from merit_db.support import progress
from merit_db.support.errors import InputError, MeritError

_TRUE = ("1", "true")
# In a number format, a quoted or escaped % is shown as it is, and multiplies nothing by 100.
_LITERAL_TEXT = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')
_PADDING = re.compile(r"[_*].")
# As many cells as a CSV file of that size can fill.
_MOST_CELLS = MAX_WORKBOOK_BYTES // 2


class Workbook(Source):
    def __init__(self, content: bytes) -> None:
        self._parsed: dict[str | None, list[Row]] = {}
        with _reporting_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(part.file_size for part in self._archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise too_large(MAX_WORKBOOK_BYTES)
            path = next(iter(self._links("", "officeDocument").values()))
            book = fromstring(self._part(path))
            self._list_sheets(book, self._links(path, "worksheet"))
            self._strings = [
                _rich_text(item)
                for part in self._links(path, "sharedStrings").values()
                for item in fromstring(self._part(part))
            ]
            self._formats = {
                style: code
                for part in self._links(path, "styles").values()
                for style, code in _number_formats(fromstring(self._part(part)))
            }
        self._date_styles = {style for style, code in self._formats.items() if is_date_format(code)}
        self._epoch = MAC_EPOCH if _is_set(book, "workbookPr", "date1904") else WINDOWS_EPOCH
        self._awaits_calculation = _is_set(book, "calcPr", "fullCalcOnLoad")

    def rows(self, sheet: str | None, columns: Collection[int] | None = None) -> Iterator[Row]:
        if sheet not in self._parsed:
            self._parsed[sheet] = self.top(sheet, 2 * MAX_ROWS)
        return iter(self._parsed[sheet])

    def top(self, sheet: str | None, count: int) -> list[Row]:
        with _reporting_damage():
            return self._parse(self._part(self._sheet_paths[sheet or ""]), count)

    def _part(self, path: str) -> bytes:
        with self._archive.open(path) as part:
            content = part.read(MAX_WORKBOOK_BYTES)
        # Entities could expand past the size limit, and no spreadsheet declares any.
        if b"<!DOCTYPE" in content.replace(b"\0", b""):
            raise ValueError("document type declaration")
        return content

    def _links(self, path: str, kind: str) -> dict[str, str]:
        """The paths of the parts of one kind that a part refers to, by identifier."""
        folder, name = posixpath.split(path)
        links = fromstring(self._part(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.attrib["Id"]: posixpath.normpath(
                posixpath.join(folder, link.attrib["Target"])
            ).lstrip("/")
            for link in links
            if link.attrib["Type"].endswith(f"/{kind}")
        }

    def _list_sheets(self, book: Element, paths: dict[str, str]) -> None:
        self._sheet_paths: dict[str, str] = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            if link in paths:
                self._sheet_paths[sheet.attrib["name"]] = paths[link]
                if sheet.get("state", "visible") != "visible":
                    self.hidden_sheets += (sheet.attrib["name"],)
        self.sheets = tuple(self._sheet_paths)
        if not self.sheets:
            raise ValueError("no worksheet")

    def _parse(self, content: bytes, limit: int) -> list[Row]:
        rows: list[Row] = []
        formulas: list[tuple[Row, int]] = []
        number = cell_count = 0
        for _, element in iterparse(io.BytesIO(content)):
            if element.tag.endswith("}row"):
                previous, number = number, int(element.get("r", number + 1))
                if number <= previous:
                    raise ValueError("rows out of order")
                row = Row(number, [], hidden=element.get("hidden") in _TRUE)
                formulas += [(row, column) for column in self._fill(row, element)]
                element.clear()
                progress.pulse()
                if not is_empty(row.cells):
                    rows.append(row)
                cell_count += len(row.cells)
                if cell_count > _MOST_CELLS:
                    raise too_large(MAX_WORKBOOK_BYTES)
            elif element.tag.endswith("}mergeCell"):
                _merge(rows, element.attrib["ref"])
            if len(rows) >= limit:
                break
        # Some libraries store 0 for every formula, and leave the calculation to Excel.
        if self._awaits_calculation and all(row.cells[at] == "0" for row, at in formulas):
            for row, column in formulas:
                row.cells[column] = "=..."
        return rows

    def _fill(self, row: Row, element: Element) -> list[int]:
        """Put the element's cells into the row, and return the columns that hold formulas."""
        namespace = element.tag.removesuffix("row")
        formula_columns = []
        column = -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
            if text := self._text(cell, namespace):
                _put(row, column, text)
                if cell.find(f"{namespace}f") is not None:
                    formula_columns.append(column)
        return formula_columns

    def _text(self, cell: Element, namespace: str) -> str:
        kind = cell.get("t", "n")
        if (inline := cell.find(f"{namespace}is")) is not None:
            return _rich_text(inline)
        value = cell.findtext(f"{namespace}v")
        if not value:
            formula = cell.findtext(f"{namespace}f")
            stored_empty_text = kind == "str" and value is not None
            return "" if formula is None or stored_empty_text else f"={formula}"
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "TRUE" if value in _TRUE else "FALSE"
        return self._number_text(float(value), cell.get("s", "0")) if kind == "n" else value

    def _number_text(self, number: float, style: str) -> str:
        if style in self._date_styles:
            try:
                return str(from_excel(number, self._epoch)).removesuffix(" 00:00:00")
            except (OverflowError, ValueError):
                return "#VALUE!"
        code = self._formats.get(style, "")
        if "%" in _LITERAL_TEXT.sub("", code):
            return f"{100 * number:.12g}%"
        return f"{number:.15g}{'%' if '%' in _PADDING.sub('', code) else ''}"


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except MeritError:
        raise
    except Exception as error:  # zipfile, zlib and the XML parser fail in a dozen ways.
        raise InputError(
            "data",
            "The file is damaged, or is not an xlsx workbook. Open it in its own program "
            "and save the table as xlsx or CSV.",
        ) from error


def _is_set(book: Element, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in _TRUE for element in book.iterfind(f"{{*}}{tag}"))


def _number_formats(styles: Element) -> Iterator[tuple[str, str]]:
    codes = dict(BUILTIN_FORMATS)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        yield str(index), codes.get(int(style.get("numFmtId", 0)), "")


def _rich_text(item: Element) -> str:
    pieces = []
    for child in item:
        if child.tag.endswith("}t"):
            pieces.append(child.text or "")
        elif child.tag.endswith("}r"):
            # A raised footnote mark must not become one more digit.
            if child.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None:
                pieces.append("^")
            pieces.append(child.findtext("{*}t", ""))
    return "".join(pieces).replace("_x000D_", "")


def _put(row: Row, column: int, text: str) -> None:
    row.cells += [""] * (column + 1 - len(row.cells))
    row.cells[column] = text


def _merge(rows: list[Row], reference: str) -> None:
    """Mark a merged range, and repeat its text in each of its rows."""
    corners = reference.split(":")
    (top, left), (bottom, right) = coordinate_to_tuple(corners[0]), coordinate_to_tuple(corners[-1])
    start, end = (bisect_left(rows, at, key=lambda row: row.number) for at in (top, bottom + 1))
    covered = {row.number: row for row in rows[start:end]}
    if text := top in covered and covered[top].text(left - 1):
        # A row that has only its share of a merged dose is a patient with empty outcomes.
        for number in range(top, min(bottom, top + 2 * MAX_PATIENTS) + 1):
            _put(covered.setdefault(number, Row(number, [])), left - 1, text)
        rows[start:end] = [covered[number] for number in sorted(covered)]
    for row in covered.values():
        row.merged += (range(left - 1, right),)
