import threading
from pathlib import Path

import pytest
from matplotlib import get_data_path
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication, QMessageBox

from merit_db.gui.common import dialogs
from merit_db.gui.trial.totals_dialog import TotalsDialog
from merit_db.gui.window import MainWindow
from merit_db.planning import finding
from merit_db.planning.design_memory import DESIGNS
from merit_db.support import progress


class User:
    """Works the real widgets. Only the file dialogs and questions are answered for it."""

    def __init__(self, qtbot, monkeypatch, folder):
        self.qtbot, self.folder = qtbot, folder
        self.next_file, self.answer, self.asked = None, dialogs.Reply.Discard, 0
        self.warned, self.agrees = [], False
        for method in ("to_open", "to_save"):
            monkeypatch.setattr(dialogs.FileChooser, method, lambda *_: self.next_file)
        monkeypatch.setattr(dialogs.FileChooser, "several_to_open", lambda *_: [self.next_file])
        monkeypatch.setattr(dialogs, "ask_to_save", self._reply)
        monkeypatch.setattr(dialogs, "confirm", self._confirm)
        # What the user does when asked for the enrolment log's numbers.
        self.at_totals = lambda dialog: dialog.no_numbers.click()
        monkeypatch.setattr(TotalsDialog, "exec", lambda dialog: self._check_totals(dialog))

    def _check_totals(self, dialog):
        dialog.show()
        self.at_totals(dialog)
        dialog.hide()
        return dialog.result()

    def _confirm(self, _parent, consequence, _action):
        self.warned.append(consequence)
        return self.agrees

    def _reply(self, _parent):
        self.asked += 1
        return self.answer

    def start(self, database=None):
        settings = QSettings(str(self.folder / "settings.ini"), QSettings.Format.IniFormat)
        self.window = MainWindow(settings, database, self.folder / "unsaved")
        self.design, self.trial, self.explore = (
            self.window.design,
            self.window.trial,
            self.window.explore,
        )
        self.fields = self.design.form.fields
        with self.qtbot.waitActive(self.window):
            self.window.show()
            self.window.activateWindow()
        self.wait()

    def quit(self):
        self.answer, self.agrees = dialogs.Reply.Discard, True
        self.window.close()
        self.window.deleteLater()

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.window.services.jobs.busy, timeout=120_000)

    def type(self, field, text, wait=True):
        editor = self.fields[field].editor if isinstance(field, str) else field.editor
        editor.selectAll()
        self.qtbot.keyClick(editor, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(editor, text)
        if wait:
            self.wait()

    def click(self, button):
        # A new row has no height until its layout has settled, and a click would miss it.
        self.qtbot.waitUntil(lambda: not button.size().isEmpty())
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.wait()

    def press(self, key):
        self.qtbot.keyClick(self.window, key, Qt.KeyboardModifier.ControlModifier)
        self.wait()

    def visit(self, page):
        is_tab = self.window.tabs.indexOf(page) >= 0
        (self.window.tabs if is_tab else self.design.details).setCurrentWidget(page)
        self.wait()

    def add_look(self, reason, time="50", unit="percent", stop=""):
        stopping = self.design.form.stopping
        stopping.choices["own"].click()
        getattr(stopping.tables["own"], f"add_{reason}").click()
        QApplication.processEvents()  # for its layout
        line = stopping.tables["own"].lines[-1]
        line.unit.choose(unit)
        line.time.setText(time)
        line.stop.setText(stop)
        self.wait()
        return line

    def choose_occasion(self, occasion):
        getattr(self.trial.occasion, occasion).click()
        self.wait()

    @property
    def cards(self):
        return [view.card for view in self.trial.result.verdict.cards if view.isVisible()]

    def paste_counts(self, text):
        QApplication.clipboard().setText(text)
        self.trial.table.setCurrentCell(0, 0)
        self.qtbot.keyClick(self.trial.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
        self.wait()

    @property
    def shown(self):
        return [label.text() for label in self.design.card.figures]

    @staticmethod
    def fits_a_small_laptop(window):
        """1366 by 768 at 150%, less Windows' taskbar and the window's frame."""
        least = window.minimumSizeHint()
        return least.width() <= 890 and least.height() <= 414

    def dismiss_message(self):
        box = next(x for x in self.window.findChildren(QMessageBox) if x.isVisible())
        text = box.text() + box.detailedText()
        box.accept()
        return text


class Searches:
    """Lists the real searches as they start. They wait, cancellably, while ``go`` is clear."""

    def __init__(self, monkeypatch):
        self.asked, self.go, real = [], threading.Event(), finding.compute
        self.go.set()

        def compute(question):
            self.asked.append(question)
            while not self.go.wait(0.005):
                progress.pulse()
            return real(question)

        monkeypatch.setattr(finding, "compute", compute)


@pytest.fixture
def searches(monkeypatch):
    return Searches(monkeypatch)


@pytest.fixture(scope="session")
def font(qapp):
    """One font on every system. Off screen Windows has none, and each letter is a wide square."""
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
        QFontDatabase.addApplicationFont(str(Path(get_data_path(), "fonts/ttf", name)))
    qapp.setFont(QFont("DejaVu Sans", qapp.font().pointSize()))


@pytest.fixture
def user(qtbot, font, monkeypatch, in_tmp):
    DESIGNS.cache_clear()
    result = User(qtbot, monkeypatch, in_tmp)
    result.start()
    yield result
    result.quit()
    # Left as they are, the old window and its style sheet would slow the next window's start.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.instance().setStyleSheet("")
    QApplication.clipboard().clear()  # Offscreen, Qt would free its content after Python has gone.
