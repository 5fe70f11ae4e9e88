import pytest

from merit_db.report.content.words.blocks import Table
from merit_db.report.render.text import to_tab_separated


@pytest.mark.parametrize("cell", ["1/2", "1/3,2/3", "2:1", "12,24", "0.1,0.1", "25%,50%"])
def test_what_excel_would_take_for_a_date_or_a_number_stays_text(cell):
    assert to_tab_separated([Table([], [[cell]])]) == f"\xa0{cell}\n"


@pytest.mark.parametrize("cell", ["46", "0.5", "-0.25", "9.92%", "2026-03-31", "1/2 of n"])
def test_numbers_dates_and_words_are_copied_as_they_are(cell):
    assert to_tab_separated([Table([], [[cell]])]) == f"{cell}\n"
