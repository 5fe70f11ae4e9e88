from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from merit_db import Labels

COUNTS = "46\t15\t12\n44\t9\t19"


def test_the_verdict_is_reached_and_scrolled_by_keyboard(user):
    def press(key):
        user.qtbot.keyClick(QApplication.focusWidget(), key)
        return area.verticalScrollBar().value()

    user.window.resize(900, 420)
    user.visit(user.trial)
    user.paste_counts(COUNTS)
    area = user.trial.result.verdict.area
    user.qtbot.waitUntil(lambda: area.verticalScrollBar().maximum() > 100)
    user.trial.result.pages.tabBar().setFocus()
    edge = area.grab().toImage().pixel(0, 50)
    press(Qt.Key.Key_Tab)
    assert area.hasFocus()
    assert area.grab().toImage().pixel(0, 50) != edge
    assert 0 == press(Qt.Key.Key_Up) < press(Qt.Key.Key_Down) < press(Qt.Key.Key_PageDown)
    assert press(Qt.Key.Key_PageUp) < 100
    press(Qt.Key.Key_Tab)
    assert user.trial.result.save.hasFocus()


def test_long_names_show_what_tells_them_apart(user):
    user.visit(user.trial)
    table, names = user.trial.table, [f"Pembrolizumab {x} mg every 3 weeks" for x in (200, 400)]
    table.show_doses(2, Labels(dose_labels=names), asks_why=False)
    header = table.verticalHeader()
    for row, dose in enumerate(("200", "400")):
        assert dose in table.verticalHeaderItem(row).text()
        assert names[row] in table.verticalHeaderItem(row).toolTip()
        assert header.sectionSizeFromContents(row).width() <= header.maximumWidth()


def test_a_name_without_spaces_does_not_push_the_verdict_out_of_view(user):
    user.window.resize(1000, 600)
    user.trial.intake.labels_found.emit(
        tuple(f"ABC123_pembrolizumab_expansion_{x}mg" for x in (20, 40))
    )
    user.wait()
    user.visit(user.trial)
    user.paste_counts(COUNTS)
    area = user.trial.result.verdict.area
    assert "40mg" in user.trial.result.verdict.headline.text()
    assert area.widget().minimumSizeHint().width() <= area.viewport().width()
