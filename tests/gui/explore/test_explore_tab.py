import itertools
import time

from helpers import run_text, sheet_text
from openpyxl import load_workbook
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from merit_db import load_study
from merit_db.files.recovery import read_unsaved, write_unsaved
from merit_db.planning import finding
from merit_db.support import progress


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


def test_pins_are_saved_with_the_study(user):
    user.press(Qt.Key.Key_D)
    assert user.window.isWindowModified()
    user.type("power", "70")
    user.next_file = user.folder / "s.json"
    user.press(Qt.Key.Key_S)
    user.press(Qt.Key.Key_N)
    assert user.explore.pins.pins == ()
    user.press(Qt.Key.Key_O)
    user.visit(user.explore)
    assert "Patients per arm\n46" in user.explore.pins.view.toPlainText()
    assert not user.window.isWindowModified()


def test_the_name_of_a_pin_stays_text_and_goes_wherever_the_pin_goes(user):
    pins = user.explore.pins
    for power in ("60", "70", "80"):
        user.type("power", power)
        user.press(Qt.Key.Key_D)
    user.visit(user.explore)
    user.qtbot.keyClicks(pins.name, "<b> bold")
    user.qtbot.keyClick(pins.which, Qt.Key.Key_Home)
    user.qtbot.keyClicks(pins.name, "old")
    pins.name.selectAll()
    user.qtbot.keyClicks(pins.name, "=1+1")
    user.press(Qt.Key.Key_D)  # the last one again
    assert "=1+1\nDesign 2\n<b> bold\n" in pins.view.toPlainText()
    pins.view.copy_tables()
    assert QApplication.clipboard().text().startswith("\t =1+1\tDesign 2\t<b> bold\n")
    user.next_file = user.folder / "pins.xlsx"
    user.click(pins.export)
    kinds = {x.value: x.data_type for x in load_workbook(user.next_file).active["A"]}
    assert [kinds[name] for name in ("=1+1", "Design 2", "<b> bold")] == ["s"] * 3

    write_unsaved(user.folder / "work.json", user.window.studies.unsaved_work())
    user.next_file = user.folder / "s.json"
    user.press(Qt.Key.Key_S)
    run_text("design --power 70% --amend --save s.json --study s.json")
    for kept in (read_unsaved(user.folder / "work.json"), load_study("s.json")):
        assert [pin.labels.title for pin in kept.pins] == ["=1+1", "", "<b> bold"]
    pins.name.selectAll()
    user.qtbot.keyClick(pins.name, Qt.Key.Key_Delete)
    assert user.window.isWindowModified()
    pins.which.setCurrentIndex(1)
    user.click(pins.remove)
    assert "=1+1\nDesign 2\nPower target" in pins.view.toPlainText()


def test_cells_fill_in_one_by_one_and_stay_after_a_cancel(user, monkeypatch):
    real, calls = finding.compute, []

    def two_then_slow(inputs):
        calls.append(inputs)
        while len(calls) > 3:  # the design itself, and two cells
            time.sleep(0.01)
            progress.pulse()
        return real(inputs)

    monkeypatch.setattr(finding, "compute", two_then_slow)
    user.fields["rho"].set_text("0.33")
    user.wait()
    user.window.tabs.setCurrentWidget(user.explore)
    table = user.explore.table

    def filled():
        cells = itertools.product(range(table.rowCount()), range(table.columnCount()))
        return [
            text for at in cells if (text := table.item(*at).text()) != "\N{HORIZONTAL ELLIPSIS}"
        ]

    user.qtbot.waitUntil(lambda: len(filled()) == 3, timeout=60_000)
    user.window.services.jobs.cancel_all()
    assert f"[ {user.shown[0]} ]" in filled()
    assert "Dots mark" in user.explore.legend.text()
