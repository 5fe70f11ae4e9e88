"""A viewer that reads no cells still draws each chart."""

import zipfile
from xml.etree import ElementTree

import pytest
from helpers import standard
from openpyxl import load_workbook

from merit_db import export_workbook, find_design


def test_each_reference_has_a_cache_that_equals_its_cells(tmp_path):
    export_workbook(tmp_path / "a.xlsx", find_design(standard(), n=12))
    book = load_workbook(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        charts = [archive.read(x) for x in archive.namelist() if "charts/chart" in x]
    assert len(charts) >= 3
    for series in (x for xml in charts for x in ElementTree.fromstring(xml).findall(".//{*}ser")):
        for part in ("tx", "cat", "val"):
            (reference,) = series.find(f"{{*}}{part}")
            sheet, place = reference.findtext("{*}f").replace("$", "").split("!")
            rows = book[sheet.strip("'")][place if ":" in place else f"{place}:{place}"]
            cells = {at: x.value for at, (x,) in enumerate(rows) if x.value is not None}
            read = float if reference.tag.endswith("numRef") else str
            points = reference.findall(".//{*}pt")
            cached = {int(x.get("idx")): read(x.findtext("{*}v")) for x in points}
            assert cached == (cells if read is str else pytest.approx(cells, rel=1e-14))
            assert int(reference.find(".//{*}ptCount").get("val")) == len(rows)
