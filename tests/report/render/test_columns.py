"""No column is narrower than its longest word, by the font file of DejaVu Sans itself."""

import string
from functools import cache

import docx
import pytest
from helpers import RATE_OPTIONS, run_text
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font, LoadFlags
from openpyxl import load_workbook
from openpyxl.utils import get_column_letter

from merit_db.report.content.words.blocks import Table
from merit_db.report.render.columns import ems, fit_columns

RULE = f"{RATE_OPTIONS} --n 12 --m-t 3 --m-e 4"
NAMES = "--dose-label Pembrolizumab/200mg --dose-label Pembrolizumab/400mg"
RECORD = f"decide {RULE} {NAMES} --toxicities 2,9 --responses 8,9 --docx a.docx --xlsx a.xlsx"
FOUR_DOSES = f"{RULE} --doses 4 --tox-looks 1/2 --eff-looks 1/2 --response-weight 0.6"


@cache
def true_ems(text, bold):
    face = FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal")
    font = FT2Font(findfont(face))
    units = sum(font.load_char(ord(x), flags=LoadFlags.NO_SCALE).horiAdvance for x in text)
    return units / font.units_per_EM


def words_too_wide(text, size, bold, room):
    return [word for word in text.split() if true_ems(word, bold) * size > room]


def broken_in_word(path):
    for table in docx.Document(path).tables:
        for column in table.columns:
            for paragraph in (cell.paragraphs[0] for cell in column.cells):
                style = paragraph.style
                size, bold = style.font.size.pt, "Heading" in style.name
                yield from words_too_wide(paragraph.text, size, bold, column.width.pt - 8)


def broken_in_tables_of_sheets(path):
    for sheet in (x for x in load_workbook(path) if x.title != "Calculator"):
        ends = {(x.min_row, x.min_col): x.max_col for x in sheet.merged_cells.ranges}
        for cell in (x for row in sheet for x in row if x.data_type == "s"):
            if cell.border.bottom and cell.border.bottom.style:
                spanned = range(cell.column, ends.get((cell.row, cell.column), cell.column) + 1)
                width = sum(sheet.column_dimensions[get_column_letter(x)].width for x in spanned)
                yield from words_too_wide(cell.value, cell.font.sz, cell.font.b, width * 5.25 - 4)


@pytest.mark.parametrize("bold", [False, True])
def test_no_character_is_wider_than_we_measure(bold):
    characters = f"{string.ascii_letters}{string.digits}{string.punctuation} éüµ≤≥"
    assert [x for x in characters if true_ems(x, bold) > ems(x, bold=bold) + 0.001] == []


def test_a_wide_table_gets_smaller_type_and_a_hash_does_not():
    wide = Table(["Patients"] * 9, [["100.00%"] * 9])
    size, widths = fit_columns(wide, 468, 9, [9] * 9)
    assert size < 9
    assert min(widths) >= true_ems("Patients", True) * size + 9
    size, widths = fit_columns(Table(["Patients", "Hash"], [[12, "0" * 200]]), 468, 9, [9, 9])
    assert (size, sum(widths)) == (9, pytest.approx(468))
    assert widths[0] >= true_ems("Patients", True) * 9 + 9


@pytest.mark.parametrize(
    "commands",
    [
        [RECORD],
        pytest.param(
            [f"export a.{x} {FOUR_DOSES}" for x in ("docx", "xlsx")], marks=pytest.mark.thorough
        ),
    ],
    ids=["record", "protocol"],
)
def test_no_word_is_broken(in_tmp, commands):
    for command in commands:
        run_text(command)
    assert [*broken_in_word("a.docx"), *broken_in_tables_of_sheets("a.xlsx")] == []
