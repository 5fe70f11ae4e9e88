"""Workbooks: sheets, formats, formulas, and hidden and merged cells."""

import re
import zipfile
from datetime import date

import pytest
from files.trial_data.reading_helpers import counts, read, refusal
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

from merit_db.files.trial_data import preview_trial_data
from merit_db.files.trial_data.data_options import DataOptions, endpoints
from merit_db.files.trial_data.formats import xlsx_parts
from merit_db.files.trial_data.formats.source import MAX_WORKBOOK_BYTES
from merit_db.files.trial_data.guided.checklists import dose_column, outcome_column
from merit_db.files.trial_data.guided.survey import survey

ROWS = [["Dose", "Tox", "Resp"], [80, True, 1], [80, False, "0"], ["240", True, 1], [240, True, 0]]
COUNTS = [("80", 2, 1, 1), ("240", 2, 2, 1)]


@pytest.fixture
def book():
    book = Workbook()
    book.active.title = "Final"
    for row in ROWS:
        book.active.append(row)
    return book


@pytest.fixture
def saved(book, tmp_path):
    """Save the workbook, with replacements in the XML for what openpyxl does not write."""

    def save(*replacements):
        path = tmp_path / "trial.xlsx"
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for pattern, replacement in replacements:
            (name,) = [name for name, text in parts.items() if re.search(pattern, text)]
            parts[name] = re.sub(pattern, replacement, parts[name])
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, text)
        return path

    return save


def test_wrong_stored_dimensions_lose_no_rows(saved):
    assert counts(saved(('<dimension ref="A1:C5"', '<dimension ref="A1:C2"'))) == COUNTS


def test_the_only_sheet_with_data_is_used(book, saved):
    book.create_sheet("Read me", 0).append(["Cut of May"])
    book.copy_worksheet(book["Final"]).sheet_state = "hidden"
    path = saved()
    assert counts(path) == COUNTS
    assert read(path).notes[0] == 'The data is from sheet "Final", one of 3.'
    assert preview_trial_data(path).sheet == "Final"
    assert preview_trial_data(path, "Read me").headers == ("Cut of May",)


def test_several_sheets_with_data_need_a_choice(book, saved):
    book.copy_worksheet(book.active).append([80, True, 1])
    path = saved()
    assert '"Final" and "Final Copy"' in refusal(path, "sheet")
    assert 'no sheet "Interim"' in refusal(path, "sheet", sheet="Interim")
    assert counts(path, sheet="final copy")[0] == ("80", 3, 2, 2)
    assert preview_trial_data(path).sheets == ("Final", "Final Copy")


def test_hidden_rows_need_a_choice(book, saved):
    book.active.append([960, True, 1])
    book.active.row_dimensions[6].hidden = True
    assert "hides row 6" in refusal(saved())
    assert counts(saved(), where=("Dose!=960",)) == COUNTS


def test_a_merged_dose_holds_for_each_of_its_rows(book, saved):
    book.active.merge_cells("A2:A3")
    assert counts(saved()) == COUNTS
    book.active.merge_cells("A5:A6")
    assert "empty in row 6" in refusal(saved(), "tox_blank")


def test_a_merged_outcome_is_refused(book, saved):
    book.active.merge_cells("B4:B5")
    assert "Row 4 has a merged cell" in refusal(saved(), tox_blank="no")


@pytest.mark.parametrize(
    ("cell", "value", "number_format", "expected"),
    [
        ("A3", date(2024, 5, 1), "d-mmm", 'Row 3 has "2024-05-01"'),
        ("B3", 1e12, "d-mmm", "spreadsheet error"),
        ("C3", 1, "0%", 'Row 3 has "100%"'),
        ("C3", "#REF!", "General", "spreadsheet error"),
        ("C3", "=1-1", "General", "formula with no stored value"),
    ],
)
def test_cells_that_are_not_what_they_seem(book, saved, cell, value, number_format, expected):
    book.active[cell] = value
    book.active[cell].number_format = number_format
    assert expected in refusal(saved(), eff_blank="no")


def test_a_raised_footnote_mark_is_not_a_digit(book, saved):
    book.active["A3"] = CellRichText("80", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    assert '"80^1" (row 3)' in refusal(saved(), "dose_order")


def test_shared_strings_as_excel_writes_them(saved):
    link = '<Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/>'
    path = saved(
        ('(<Relationship [^>]*Target="styles.xml")', rf"{link}\1"),
        ('<c r="B3".*?</c>', '<c r="B3" t="s"><v>1</v></c>'),
    )
    with zipfile.ZipFile(path, "a") as archive:
        items = "<si><t>no</t></si><si><r><t>y</t></r><r><t>es</t></r><rPh><t>x</t></rPh></si>"
        archive.writestr("xl/strings.xml", f'<sst xmlns="main">{items}</sst>')
    assert counts(path)[0] == ("80", 2, 2, 1)


def stored(attributes, value):
    return '<c r="C3".*?</c>', f'<c r="C3" {attributes}><f>X1</f><v>{value}</v></c>'


def test_stored_formula_values(saved):
    calculated = ('fullCalcOnLoad="1"', "")
    assert counts(saved(stored("", 1)))[0] == ("80", 2, 1, 2)
    assert counts(saved(stored("", 0), calculated)) == COUNTS
    assert "no stored value" in refusal(saved(stored("", 0)))
    assert "empty in row 3" in refusal(saved(stored('t="str"', "")), "eff_blank")


@pytest.mark.parametrize(
    "damage",
    [
        ("</sheetData>", ""),
        ('<row r="4"', '<row r="3"'),
        ("<worksheet ", '<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet '),
    ],
)
def test_damaged_workbooks(saved, damage):
    assert "damaged" in refusal(saved(damage))


def test_the_size_limit_counts_unpacked_bytes(saved):
    path = saved()
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/media/image.bmp", bytes(MAX_WORKBOOK_BYTES))
    assert "50 MB" in refusal(path)


@pytest.mark.parametrize(
    ("number_format", "labels"),
    [('0.0"%"', ["0.5%", "2%"]), ("0.0\\%", ["0.5%", "2%"]), ("0.0%", ["50%", "200%"])],
)
def test_a_percent_sign_that_is_only_text_scales_nothing(book, saved, number_format, labels):
    for row, dose in enumerate([0.5, 0.5, 2, 2], start=2):
        book.active.cell(row, 1, dose).number_format = number_format
    assert [arm.label for arm in read(saved()).arms] == labels


def columns(*attributes):
    return "<sheetData>", f"<cols>{''.join(f'<col {x}/>' for x in attributes)}</cols><sheetData>"


@pytest.mark.parametrize(
    "hiding",
    [
        columns('min="2" max="2" hidden="1"'),
        columns('min="2" max="2" width="0" customWidth="1"'),
        columns('min="2" max="2" outlineLevel="1"', 'min="3" max="3" collapsed="1"'),
        columns('min="2" max="2" outlineLevel="1" collapsed="1"'),
    ],
)
def test_a_hidden_column_is_read_only_by_name(saved, hiding):
    path = saved(hiding)
    assert '"Tox" is hidden' in refusal(path, "tox_column")
    assert preview_trial_data(path).tox_column is None
    assert counts(path, tox_column="Tox") == COUNTS
    assert '"Tox" is hidden' in read(path, tox_column="Tox").notes[0]


def test_the_app_offers_no_hidden_column(saved):
    file = survey(saved(columns('min="1" max="2" hidden="1"')), DataOptions(), is_main=True)
    assert dose_column(file, DataOptions()) is None
    assert dose_column(file, DataOptions(dose_column="Dose")) == 0
    assert outcome_column(file, endpoints(DataOptions())[0], DataOptions()) is None


def test_an_open_group_hides_nothing(saved):
    assert counts(saved(columns('min="1" max="3" width="9" outlineLevel="1"'))) == COUNTS


@pytest.mark.parametrize(
    ("header", "values", "field"),
    [("Patient", [1, 2, 3, 4], "id_column"), ("Schedule", ["QD", "QD", "BID", "BID"], "data")],
)
def test_other_hidden_columns_that_would_be_read(book, saved, header, values, field):
    for row, value in enumerate([header, *values], start=1):
        book.active.cell(row, 4, value)
    book.active.column_dimensions["D"].hidden = True
    assert f'"{header}" is hidden' in refusal(saved(), field)


def test_a_hidden_id_joins_no_files_unasked(book, saved, tmp_path):
    for row, value in enumerate(["Patient", 1, 2, 3, 4], start=1):
        book.active.cell(row, 4, value)
    main = saved().rename(tmp_path / "main.xlsx")
    book.active.column_dimensions["D"].hidden = True
    assert "is hidden" in refusal(main, "id_column", tox_data=saved())
    assert counts(main, tox_data=saved(), id_column="Patient") == COUNTS


@pytest.mark.parametrize("is_turned", [False, True])
def test_what_a_summary_hides(book, saved, is_turned):
    rows = [["Dose", "Patients", "DLT", "Responders"], ["80 mg", 9, 1, 3], ["240 mg", 9, 2, 4]]
    sheet = book.active
    sheet.delete_rows(1, 5)
    for row in zip(*rows, strict=True) if is_turned else rows:
        sheet.append(row)
    sizes, dose = sheet.column_dimensions["B"], sheet.row_dimensions[2]
    if is_turned:
        sizes, dose = dose, sizes
    sizes.hidden = True
    assert '"Patients" is hidden' in refusal(saved())
    sizes.hidden, dose.hidden = False, True
    assert "The sheet hides" in refusal(saved())


def test_a_row_of_no_height_is_hidden(saved):
    assert "hides row 3" in refusal(saved(('<row r="3"', '<row r="3" ht="0" customHeight="1"')))


def test_struck_rows_are_named_if_they_count(book, saved):
    book.active.append([960, True, 1])
    book.active["A2"].font = book.active["A6"].font = Font(strike=True)
    book.active["A3"].font = Font(strike=False, bold=True)
    book.active["A4"] = CellRichText(TextBlock(InlineFont(strike=True), "240"))
    (caution,) = read(saved(), where=("Dose!=960",)).cautions
    assert "struck through in rows 2 and 4," in caution


def test_comments_are_cited_but_not_quoted(book, saved):
    for cell in ("B3", "H3", "B30"):
        book.active[cell].comment = Comment("K02 was never dosed", "monitor")
    link = '<Relationship Id="t" Type="x/threadedComment" Target="/xl/thread.xml"/>'
    path = saved(('(<Relationship [^>]*Id="comments")', rf"{link}\1"))
    with zipfile.ZipFile(path, "a") as archive:
        thread = '<threadedComment ref="C4"><text>K03</text></threadedComment>' * 2
        archive.writestr(
            "xl/thread.xml", f'<ThreadedComments xmlns="t">{thread}</ThreadedComments>'
        )
    (caution,) = read(path).cautions
    assert "cells B3, H3 and C4 were" in caution
    assert "K0" not in caution


@pytest.mark.parametrize("state", ["visible", "hidden"])
@pytest.mark.parametrize(
    ("rows", "is_data"),
    [
        (ROWS[:2], True),
        ([["Osoba", "Dawka", "Wynik"], ["K9", "80 mg", "PR"]], True),
        ([["Cut of May"], ["Checked by", "AB"]], False),
        (ROWS[:1], False),
    ],
)
def test_other_sheets_are_named(book, saved, rows, is_data, state):
    other = book.create_sheet("Site 2")
    other.sheet_state = state
    for row in rows:
        other.append(row)
    data = read(saved(), sheet="Final")
    assert any('"Site 2"' in note for note in data.notes)
    assert bool(data.cautions) == is_data


def test_another_sheet_that_is_damaged_stops_nothing(book, saved):
    book.create_sheet("Old").append(["broken"])
    assert '"Old"' in read(saved(("broken", "<")), sheet="Final").cautions[0]


def test_escapes_are_undone_once(saved):
    path = saved((">Tox<", ">T_x006F_x_x000D__x000A_(_x005F_x0041_ _xD83D__xDE00_)<"))
    assert preview_trial_data(path).headers[1] == "Tox (_x0041_ \N{GRINNING FACE})"


@pytest.mark.parametrize("code", [27, 31, 36, 50, 58])
def test_east_asian_dates(book, saved, code):
    book.active["A3"], book.active["A3"].number_format = 45413, "mm-dd-yy"
    assert '"2024-05-01"' in refusal(saved(('numFmtId="14"', f'numFmtId="{code}"')))


@pytest.mark.parametrize(
    ("place", "filler"),
    [
        ("</cellXfs>", "<xf/>" * 30_000),
        ("</sheetData>", f"<row>{'<c/>' * 100}</row>" * 300),
        ("</sheetData>", '<row><c r="XFD1"><v>1</v></c></row>' * 9),
        ("<pageMargins", '<mergeCells><mergeCell ref="A5:A99999"/></mergeCells>'),
    ],
    ids=["styles", "empty cells", "far cells", "merged cells"],
)
def test_the_work_on_a_workbook_is_limited(saved, monkeypatch, place, filler):
    monkeypatch.setattr(xlsx_parts, "_MOST_WORK", 20_000)
    assert counts(saved()) == COUNTS
    assert "too many cells, styles" in refusal(saved((place, filler + place)))


def test_blocks_may_end_anywhere(book, saved, monkeypatch):
    monkeypatch.setattr(xlsx_parts, "_BLOCK_BYTES", 7)
    book.active.merge_cells("A2:A3")
    assert counts(saved()) == COUNTS


def test_a_hidden_date_decides_nothing_unasked(book, saved):
    for row, value in enumerate(["TRTSDT", *["2024-05-01"] * 4], start=1):
        book.active.cell(row, 4, value)
    book.active.column_dimensions["D"].hidden = True
    assert counts(saved()) == COUNTS
    assert '"TRTSDT" is hidden' in refusal(saved(), "start_column", cutoff_date="2025-01-01")
