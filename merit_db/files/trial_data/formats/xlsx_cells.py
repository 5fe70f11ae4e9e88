"""The text of a workbook's cell, by its value, the shared strings and its style."""

import re
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import from_excel

from merit_db.files.trial_data.formats.xlsx_parts import TRUE, Parts, name_of, unescaped

# Dates and times of Chinese, Japanese and Korean Excel. A file gives only their numbers.
_EAST_ASIAN_DATES = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd")
# In a number format, a quoted or escaped % is shown as it is, and multiplies nothing by 100.
_LITERAL_TEXT = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')
_PADDING = re.compile(r"[_*].")
_LONGEST_FORMAT = 255  # in Excel
# Each is looked into, which takes longer than to parse it.
_WORK_OF_A_STYLE = 3


class Cells:
    def __init__(self, parts: Parts, book: str, epoch: datetime) -> None:
        self._epoch = epoch
        self._strings: list[str] = []
        self._struck_strings: set[int] = set()
        self._formats: dict[str, str] = {}
        self._struck_styles: set[str] = set()
        self._fills: dict[str, str] = {}
        for path in parts.links(book, "sharedStrings").values():
            for _, item in parts.records(path, "sst"):
                if _has_struck_run(item):
                    self._struck_strings.add(len(self._strings))
                self._strings.append(_rich_text(item))
        for path in parts.links(book, "styles").values():
            self._read_styles(parts, path)

    def _read_styles(self, parts: Parts, path: str) -> None:
        codes = {**BUILTIN_FORMATS, **_EAST_ASIAN_DATES}
        struck_fonts: list[bool] = []
        styles: list[tuple[int, int]] = []
        for kind, item in parts.records(path, "numFmts", "fonts", "cellXfs"):
            parts.charge(_WORK_OF_A_STYLE)
            if name_of(item) == "numFmt":
                codes[int(item.attrib["numFmtId"])] = item.get("formatCode", "")[:_LONGEST_FORMAT]
            elif kind == "fonts":
                struck_fonts.append(_strikes(item))
            elif name_of(item) == "xf":
                if (fill := item.get("fillId", "0")) != "0":
                    self._fills[str(len(styles))] = fill
                styles.append((int(item.get("numFmtId", 0)), int(item.get("fontId", 0))))
        for index, (code, font) in enumerate(styles):
            if codes.get(code, "General") != "General":
                self._formats[str(index)] = codes[code]
            if any(struck_fonts[font : font + 1]):
                self._struck_styles.add(str(index))

    def read(self, cell: Element, namespace: str) -> tuple[str, bool]:
        """Its text, and whether any of that is struck through."""
        kind, style = cell.get("t", "n"), cell.get("s", "0")
        struck = style in self._struck_styles
        if (inline := cell.find(f"{namespace}is")) is not None:
            return _rich_text(inline), struck or _has_struck_run(inline)
        value = cell.findtext(f"{namespace}v")
        if not value:
            formula = cell.findtext(f"{namespace}f")
            stored_empty_text = kind == "str" and value is not None
            return "" if formula is None or stored_empty_text else f"={formula}", struck
        if kind == "s":
            return self._strings[int(value)], struck or int(value) in self._struck_strings
        if kind == "b":
            return "TRUE" if value in TRUE else "FALSE", struck
        return self._number_text(float(value), style) if kind == "n" else unescaped(value), struck

    def fill(self, cell: Element) -> str:
        """Equal for cells of one colour, and empty for those of none."""
        return self._fills.get(cell.get("s", "0"), "")

    def _number_text(self, number: float, style: str) -> str:
        is_date, is_scaled, sign = _meaning(self._formats.get(style, ""))
        if is_date:
            try:
                return str(from_excel(number, self._epoch)).removesuffix(" 00:00:00")
            except (OverflowError, ValueError):
                return "#VALUE!"
        return f"{100 * number:.12g}%" if is_scaled else f"{number:.15g}{sign}"


@lru_cache(maxsize=1024)
def _meaning(code: str) -> tuple[bool, bool, str]:
    """Whether a number format is a date, whether it multiplies by 100, and any % that it shows."""
    sign = "%" if "%" in _PADDING.sub("", code) else ""
    return is_date_format(code), "%" in _LITERAL_TEXT.sub("", code), sign


def _strikes(font: Iterable[Element]) -> bool:
    return any(x.tag.endswith("}strike") and x.get("val", "1") in TRUE for x in font)


def _has_struck_run(item: Element) -> bool:
    for run in item:
        if len(run) and _strikes(run.iter()) and run.findtext("{*}t", "").strip():
            return True
    return False


def _rich_text(item: Element) -> str:
    pieces = []
    for child in item:
        if child.tag.endswith("}t"):
            pieces.append(unescaped(child.text or ""))
        elif child.tag.endswith("}r"):
            for piece in child.iter():
                # A raised footnote mark must not become one more digit.
                if piece.get("val") == "superscript":
                    pieces.append("^")
                elif piece.tag.endswith("}t"):
                    pieces.append(unescaped(piece.text or ""))
    return "".join(pieces)
