"""Small workbooks that unpack to a great deal, against one that is full of data.

Each must be read or refused within a few seconds and 500 MB.
"""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .trial_files import read_apart

_BYTES = 48 * 2**20
_LETTERS = "DEFGHIJKLMNO"


def _row(*texts: object) -> str:
    cells = "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in texts)
    return f"<row>{cells}</row>"


_TABLE = _row("Dose", "DLT", "BOR") + (_row("80 mg", "N", "PR") + _row("240 mg", "Y", "SD")) * 3


def _many(text: str, share: float = 1) -> str:
    return text * int(share * _BYTES / len(text))


def _links(*links: tuple[str, str]) -> str:
    items = (f'<Relationship Id="{path}" Type="x/{kind}" Target="{path}"/>' for kind, path in links)
    return f"<Relationships>{''.join(items)}</Relationships>"


def _write(path: Path, sheets: int = 1, table: str = _TABLE, **xml: str) -> None:
    """Each of ``xml`` goes into the part of the workbook that it names."""
    own = {key: xml.get(key, "") for key in ("cols", "rows", "merges", "styles", "strings")}
    names = [f"{number}.xml" for number in range(sheets)]
    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in names)
    other = f'<worksheet xmlns="m"><sheetData>{xml.get("other", "")}</sheetData></worksheet>'
    parts = dict.fromkeys(names, other) | {
        "_rels/.rels": _links(("officeDocument", "book.xml")),
        "_rels/book.xml.rels": _links(
            ("styles", "styles.xml"),
            ("sharedStrings", "strings.xml"),
            *(("worksheet", name) for name in names),
        ),
        "book.xml": f'<workbook xmlns="m" xmlns:r="r"><sheets>{listed}</sheets></workbook>',
        "styles.xml": f'<styleSheet xmlns="m">{own["styles"]}</styleSheet>',
        "strings.xml": f'<sst xmlns="m">{own["strings"]}</sst>',
        "0.xml": f'<worksheet xmlns="m"><cols>{own["cols"]}</cols><sheetData>{table}{own["rows"]}'
        f"</sheetData><mergeCells>{own['merges']}</mergeCells></worksheet>",
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def _patient(row: int) -> str:
    numbers = "".join(f'<c r="{x}{row}"><v>{row % 7}</v></c>' for x in _LETTERS)
    return _row(f"{80 + row % 2 * 160} mg", "NY"[row % 2], "PR").replace("</row", f"{numbers}</row")


def _shapes() -> Iterator[tuple[str, dict[str, Any]]]:
    header = _row("Dose", "DLT", "BOR", *(f"X{x}" for x in _LETTERS))
    yield "100,000 patients", {"table": header + "".join(map(_patient, range(2, 100_002)))}
    yield "bare styles", {"styles": f"<cellXfs>{_many('<xf/>')}</cellXfs>"}
    date = '<xf numFmtId="14" fontId="0"/>'
    yield "date styles", {"styles": f"<cellXfs>{_many(date, 0.7)}</cellXfs>"}
    yield (
        "named styles",
        {"styles": f"<cellStyles>{_many('<cellStyle/>')}</cellStyles>"},
    )
    yield "fonts", {"styles": f"<fonts>{_many('<font><strike/></font>')}</fonts>"}
    styled = '<c s="1"/>'
    yield "empty styled cells", {"rows": _many(f"<row>{styled * 1000}</row>", 0.9)}
    addressed = "<row>" + "".join(f'<c r="{x}{{0}}" s="1"/>' for x in _LETTERS) + "</row>"
    yield "the same, with addresses", {"rows": "".join(map(addressed.format, range(8, 180_000)))}
    yield "empty cells in one row", {"rows": f"<row>{_many('<c/>')}</row>"}
    yield "cells with empty values", {"rows": _many(f"<row>{'<c><v/></c>' * 1000}</row>")}
    yield "empty rows", {"rows": _many("<row/>")}
    yield "rows of a space", {"rows": _many(_row(" "))}
    far = '<row><c r="XFD1"><v>1</v></c></row>'
    yield "cells in the last column", {"rows": far * 1500}
    yield "fewer of those, above the table", {"table": far * 45 + _TABLE + far * 500}
    yield "empty shared strings", {"strings": _many("<si/>")}
    yield "short shared strings", {"strings": _many("<si><t>ab</t></si>")}
    long = {"strings": f"<si><t>{'- ' * 16_000}</t></si>"}
    yield "one long string, often", long | {"rows": '<row><c t="s"><v>0</v></c></row>' * 90_000}
    yield "merged ranges", {"merges": _many('<mergeCell ref="H20:I21"/>')}
    yield "overlapping merged ranges", {"merges": '<mergeCell ref="A2:A1048576"/>' * 100}
    yield "column widths", {"cols": _many('<col min="9" max="16384" hidden="1"/>')}
    yield "1,900 sheets of notes", {"sheets": 1900, "other": _row("a", "b", "c") * 60}
    yield "sheets with far cells", {"sheets": 12, "other": far * 50}
    yield "50,000 empty sheets", {"sheets": 50_000}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trial.xlsx")
        for what, shape in _shapes():
            _write(path, **shape)
            taken, result, memory = read_apart(path)
            size = path.stat().st_size / 1e3
            print(f"{what} ({size:,.0f} KB): {result} in {taken:.2f} s; peak memory {memory}")
