from helpers import sheet_text
from openpyxl import load_workbook
from PySide6.QtCore import Qt


def test_exploring_opens_a_design_and_pins_are_exported(user):
    user.press(Qt.Key.Key_D)
    user.press(Qt.Key.Key_2)
    table = user.explore.table
    assert (table.item(1, 3).text(), table.item(3, 3).text()) == ("[ 46 ]", "44")
    centre = table.visualItemRect(table.item(3, 3)).center()
    user.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=centre)
    assert (user.window.tabs.currentIndex(), user.fields["alpha"].text, user.shown[0]) == (
        0,
        "20",
        "44",
    )
    user.press(Qt.Key.Key_D)
    user.visit(user.explore)
    assert "Patients per arm\n46\n44" in user.explore.pins.view.toPlainText()
    user.next_file = user.folder / "pins.xlsx"
    user.click(user.explore.pins.export)
    assert "0.2 44 13 13" in sheet_text(load_workbook(user.next_file).active)
