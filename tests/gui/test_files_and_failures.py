import subprocess
import sys
import threading

import pytest
from helpers import RATE_OPTIONS, run_json, run_text, sheet_text
from openpyxl import load_workbook
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QMessageBox

from merit_db.gui.common.dialogs import Reply
from merit_db.gui.help_menu import HelpMenu, ReadingDialog, VerifyDialog
from merit_db.planning import finding
from merit_db.support import progress


def test_a_saved_study_keeps_the_counts_and_works_on_the_command_line(user):
    user.type("title", "Trial A")
    user.visit(user.trial)
    user.paste_counts("46\t3\t20\n46\t30\t20")
    assert user.window.isWindowModified()
    user.next_file = user.folder / "a & b.json"
    user.press(Qt.Key.Key_S)
    assert not user.window.isWindowModified()
    assert run_json("decide --study", user.next_file)["admissible"] == [1]
    user.press(Qt.Key.Key_N)
    assert (user.fields["title"].text, user.trial.table.cell(1, 1).text(), user.asked) == (
        "",
        "",
        0,
    )
    user.window.studies.recent_menu.actions()[0].trigger()
    user.wait()
    assert (user.fields["title"].text, user.trial.table.cell(1, 1).text()) == ("Trial A", "30")


def test_an_opened_study_is_not_searched_again(user, searches):
    run_text(f"design {RATE_OPTIONS} --tox-looks 1/2 --eff-looks 1/2 --dropout 7% --save s.json")
    searches.asked.clear()
    user.next_file = user.folder / "s.json"
    before = user.next_file.read_bytes()
    user.press(Qt.Key.Key_O)
    assert (user.shown[0], user.design.card.source.text()) == ("57", "From the study file")
    user.press(Qt.Key.Key_S)
    assert user.next_file.read_bytes() == before
    assert [x.rule for x in searches.asked] == [user.design.answer.design.rule]


def test_unsaved_work_survives_a_cancel_and_a_failed_save(user):
    user.type("alpha", "20")
    user.answer = Reply.Cancel
    assert not user.window.close()
    user.answer, user.next_file = Reply.Save, user.folder / "no folder" / "s.json"
    user.press(Qt.Key.Key_N)
    assert "does not exist" in user.dismiss_message()
    assert (user.asked, user.fields["alpha"].text, user.window.isWindowModified()) == (
        2,
        "20",
        True,
    )


def test_a_damaged_study_and_a_failed_export_say_why(user):
    user.next_file = user.folder / "s.json"
    user.next_file.write_text("{")
    user.press(Qt.Key.Key_O)
    assert "is damaged" in user.dismiss_message()
    user.next_file = user.folder / "no folder" / "a.xlsx"
    user.design.export_action.trigger()
    user.wait()
    assert "does not exist" in user.dismiss_message()
    assert user.shown[0] == "46"


class SlowSearch:
    """Stands in for a search, until it is released or cancelled."""

    def __init__(self, monkeypatch, cancellable=True):
        self.started, self.release, self.ended = (threading.Event() for _ in range(3))
        real = finding.compute

        def search(*arguments):
            try:
                design = real(*arguments)
                self.started.set()
                while not self.release.wait(0.01):
                    if cancellable:
                        progress.pulse()
                return design
            finally:
                self.ended.set()

        monkeypatch.setattr(finding, "compute", search)

    def begin(self, user):
        user.fields["alpha"].set_text("3")
        assert self.started.wait(60)


def test_a_late_result_never_overwrites_a_newer_one(user, monkeypatch):
    search = SlowSearch(monkeypatch, cancellable=False)
    search.begin(user)
    assert not user.design.export_action.isEnabled()
    user.fields["alpha"].set_text("20")
    search.release.set()
    assert search.ended.wait(60)
    user.qtbot.wait(100)
    assert user.shown[0] == "44"


def test_a_search_can_be_cancelled_and_tried_again(user, monkeypatch):
    search = SlowSearch(monkeypatch)
    search.begin(user)
    user.qtbot.waitUntil(user.window.statusBar().cancel.isVisible)
    user.qtbot.keyClick(user.window, Qt.Key.Key_Escape)
    assert search.ended.wait(60)
    assert user.design.card.source.text() == "Cancelled"
    search.release.set()
    user.click(user.design.card.retry)
    assert user.design.answer.design.inputs.alpha == 0.03


def test_closing_during_a_search_stops_it(user, monkeypatch):
    search = SlowSearch(monkeypatch)
    search.begin(user)
    assert user.window.close()
    assert search.ended.is_set()


def test_an_unexpected_error_gives_details_and_the_work_stays(user, monkeypatch):
    monkeypatch.setattr(finding, "compute", lambda *_: 1 / 0)
    user.fields["alpha"].set_text("3")
    user.wait()
    assert "ZeroDivisionError" in user.dismiss_message()
    assert (user.fields["alpha"].text, user.design.answer) == ("3", None)


def test_a_lack_of_memory_is_said_plainly_in_a_job_and_in_the_window(user, monkeypatch):
    monkeypatch.setattr(finding, "compute", lambda *_: bytearray(1 << 60))
    user.fields["alpha"].set_text("3")
    user.wait()
    shown = [x.text() for x in user.window.findChildren(QLabel) if x.isVisible()]
    assert any("ran out of memory" in text for text in shown)
    assert not user.window.findChildren(QMessageBox)
    user.window.show_crash(MemoryError())
    assert user.dismiss_message().endswith("close other programs, and try again.")


@pytest.mark.filterwarnings("ignore::merit_db.DatabaseWarning")
def test_without_a_database_it_warns_and_computes(user):
    user.quit()
    user.start("missing.sqlite")
    assert "is missing" in user.window.database_warning.text()
    assert (user.shown[0], user.design.card.source.text()) == ("46", "Computed")


@pytest.mark.thorough
def test_the_help_menu(user, paper_database, checked_once):
    user.window.services.database = str(paper_database)
    actions = user.window.findChild(HelpMenu).actions()
    for action, expected in zip(actions, ("Pooling", "Passed:", "144", "sim.10093"), strict=True):
        action.trigger()
        user.wait()
        dialog = next(x for x in user.window.findChildren(ReadingDialog) if x.isVisible())
        user.window.services.restyled.emit()
        assert expected in dialog.view.toPlainText()
        if isinstance(dialog, VerifyDialog):
            user.next_file = user.folder / "check.xlsx"
            user.click(dialog.save)
            assert user.next_file.exists()
        dialog.reject()


def test_the_finder_is_exported_from_the_database_in_use(user, paper_database):
    user.window.services.database = str(paper_database)
    user.next_file = user.folder / "finder.xlsx"
    next(x for x in user.window.findChildren(QAction) if "every design" in x.text()).trigger()
    user.wait()
    assert "144 exact designs" in sheet_text(load_workbook(user.next_file)["Finder"])


@pytest.mark.thorough
def test_the_smoke_test_passes_and_then_refuses_to_replace_its_file(in_tmp):
    command = [
        sys.executable,
        "-c",
        "from merit_db.gui.main import main; main()",
        "--smoke-test",
        "s.xlsx",
    ]
    first, second = (
        subprocess.run(command, capture_output=True, text=True, timeout=300) for _ in range(2)
    )
    assert (first.returncode, (in_tmp / "s.xlsx").exists()) == (0, True), first.stderr
    assert (second.returncode, "--force" in second.stderr) == (1, True)


def test_it_asks_before_counts_or_their_design_are_lost(user):
    user.fields["doses"].set_text("3")
    user.visit(user.trial)
    user.paste_counts("9\t1\t5\n9\t1\t5\n9\t1\t5")
    user.fields["doses"].set_text("2")
    user.next_file = user.folder / "s.json"
    user.press(Qt.Key.Key_S)
    user.visit(user.explore)
    user.explore.table.cellClicked.emit(0, 0)
    assert (len(user.warned), user.next_file.exists(), user.shown[0]) == (2, False, "46")


def test_it_asks_before_quitting_during_an_export(user):
    user.next_file = user.folder / "a.xlsx"
    user.design.export_action.trigger()
    assert not user.window.close()
    user.wait()
    assert ("still being written" in user.warned[0], user.next_file.exists()) == (True, True)
