import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from merit_db import Scenario

FALLING = Scenario((0.1, 0.15), (0.5, 0.2))


@pytest.fixture
def page(user):
    user.visit(user.design.scenarios)
    user.design.scenarios.grid.cells["toxicity", 1].setFocus()
    return user.design.scenarios


def keys(user, *strokes):
    for stroke in strokes:
        send = user.qtbot.keyClicks if isinstance(stroke, str) else user.qtbot.keyClick
        send(QApplication.focusWidget(), stroke)
    user.wait()


def paste(user, text):
    QApplication.clipboard().setText(text)
    user.qtbot.keyClick(QApplication.focusWidget(), "v", Qt.KeyboardModifier.ControlModifier)


def shown(page):
    return [cell.text() for cell in page.grid.cells.values() if cell.isVisible()]


def test_a_scenario_is_added_changed_and_removed_by_the_keyboard(user, page):
    tab, enter, down = Qt.Key.Key_Tab, Qt.Key.Key_Return, Qt.Key.Key_Down
    keys(user, "10", tab, "150", tab, "50", enter)
    assert page.problem.text() == (
        "True toxicity of Dose 2 is 150%. Give a percentage between 0 and 100."
    )
    assert (shown(page), page.scenarios) == (["10", "150", "50", ""], ())
    keys(user, "15", enter)
    assert "True response of Dose 2 is empty" in page.problem.text()
    keys(user, "20", enter)
    assert (shown(page), page.scenarios) == ([""] * 4, (FALLING,))
    user.design.copy_tables.click()
    assert "\tAdmitted\t86.09%\t85.53%" in QApplication.clipboard().text()
    keys(user, Qt.Key.Key_Backtab, down, tab, down, "7,5", enter)
    assert page.scenarios == (Scenario((0.1, 0.15), (0.075, 0.2)),)
    keys(user, tab, tab, tab, Qt.Key.Key_Space)
    assert "Your scenarios" not in page.view.toPlainText()
    assert (shown(page), page.scenarios) == (["10", "15", "7.5", "20"], ())


def test_cells_from_excel_are_pasted_or_refused_whole(user, page):
    keys(user, Qt.Key.Key_Down)
    paste(user, "0.1\t0.15\r\n0.5\t0.2\r\n")
    user.click(page.use)
    assert "For 25%, write 25" in page.problem.text()
    page.grid.cells["response", 1].setFocus()
    paste(user, "\tLow\tHigh\r\nToxicity\t1\t2\r\nResponse\t3\t4\r\n")
    assert "3 by 3 cells do not fit" in page.problem.text()
    assert shown(page) == ["0.1", "0.15", "0.5", "0.2"]
    paste(user, "50%\t20%\r\n")
    keys(user, Qt.Key.Key_Up)
    paste(user, "10%\t15%\r\n")
    keys(user, Qt.Key.Key_Return)
    paste(user, "10\t15\n50\t20")
    keys(user, Qt.Key.Key_Return)
    assert "Scenario 1 has these rates" in page.problem.text()
    assert page.scenarios == (FALLING,)


def test_what_is_typed_outlasts_another_scenario_and_other_doses(user, page):
    page.set_scenarios((FALLING,))
    keys(user, "33")
    page.which.setCurrentIndex(1)
    keys(user, "x")
    user.fields["doses"].set_text("3")
    user.wait()
    assert (shown(page), page.which.count()) == (["33", *[""] * 5], 1)
    user.fields["doses"].set_text("2")
    user.type("dose_label_1", "<b>80 mg")
    user.type("dose_label_2", "160 mg")
    page.which.setCurrentIndex(1)
    assert (shown(page), page.scenarios) == (["10x", "15", "50", "20"], (FALLING,))
    user.click(page.use)
    assert page.problem.text().startswith('True toxicity of Dose 1 (<b>80 mg) is "10x".')
    assert page.grid.headers[1].text() == "Dose 2\n160 mg"
    name = page.grid.cells["response", 2].accessibleName()
    assert name == "True response of Dose 2 (160 mg), in percent"
    page.grid.show_doses(6, page.grid.labels)
    QApplication.processEvents()  # for its layout
    assert user.fits_a_small_laptop(user.window)
