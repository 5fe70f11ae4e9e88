"""Work that was never saved comes back after a crash or a restart."""

import shutil
import subprocess
import sys

import pytest
from helpers import RATE_OPTIONS, ROOT, run_text
from PySide6.QtCore import Qt

from merit_db import load_study
from merit_db.gui.common import dialogs


@pytest.fixture
def crash(user, monkeypatch):
    """Ends the window, leaving what a killed process would, and starts another."""

    def and_start_again(reply=dialogs.Reply.Yes):
        folder = user.folder / "unsaved"
        left = {path: path.read_bytes() for path in folder.glob("*.json")}
        user.quit()
        for path, content in left.items():
            path.write_bytes(content)
        monkeypatch.setattr(dialogs, "ask_to_recover", lambda *_: reply)
        user.start()
        user.agrees = False
        user.window.begin(None)
        user.wait()

    return and_start_again


def copies(user):
    return list((user.folder / "unsaved").glob("*.json"))


def test_entries_come_back_as_they_were_typed_even_if_wrong(user, crash):
    user.press(Qt.Key.Key_D)
    user.visit(user.trial)
    user.paste_counts("46\t3\t20\n46\tx\t")
    user.add_look("futility", "2x", "patients")
    user.type("title", "Étude")
    user.window.protect_work()
    before = user.window.studies.unsaved_work()
    crash()
    assert user.window.studies.unsaved_work() == before
    assert (user.window.isWindowModified(), len(copies(user))) == (True, 1)


def test_a_copy_is_kept_unasked_and_goes_once_the_work_is_saved(user):
    user.type("power", "70")
    user.qtbot.waitUntil(lambda: len(copies(user)) == 1)
    user.next_file = user.folder / "s.json"
    user.press(Qt.Key.Key_S)
    user.quit()
    assert copies(user) == []
    user.start()


@pytest.mark.parametrize(("reply", "left"), [(dialogs.Reply.Cancel, 1), (dialogs.Reply.Discard, 0)])
def test_the_offer_can_be_put_off_or_declined(user, crash, reply, left):
    user.type("power", "70")
    user.window.protect_work()
    crash(reply)
    assert (user.fields["power"].text, len(copies(user))) == ("80", left)


def retitle_a_saved_study(user):
    run_text(f"design {RATE_OPTIONS} --save s.json")
    user.window.studies.open(user.folder / "s.json")
    user.wait()
    user.type("title", "Trial A")
    user.window.protect_work()


def test_recovery_keeps_what_the_study_has_gained_since(user, crash):
    retitle_a_saved_study(user)
    run_text("design --study s.json --power 0.7 --amend --save s.json")
    crash()
    user.press(Qt.Key.Key_S)
    study = load_study("s.json")
    assert (study.labels.title, study.rule.n, len(study.amendments)) == ("Trial A", 38, 1)


def test_work_is_not_recovered_without_its_study_unasked(user, crash):
    retitle_a_saved_study(user)
    moved = (user.folder / "s.json").rename(user.folder / "moved.json")
    crash()
    assert "could be admitted" in user.warned[0]
    assert (user.fields["title"].text, len(copies(user))) == ("", 1)
    user.next_file = moved
    crash()
    assert (user.fields["title"].text, user.window.studies.path) == ("Trial A", moved)


def test_the_copy_of_a_window_that_is_still_open_is_not_offered(user, monkeypatch):
    user.type("power", "70")
    user.window.protect_work()
    first = user.window
    monkeypatch.setattr(dialogs, "ask_to_recover", None)
    user.start()
    assert not user.window.recovery.offer()
    first.close()
    first.deleteLater()


def test_the_frozen_copy_is_recovered_and_a_damaged_one_is_left(user, crash):
    (user.folder / "unsaved").mkdir()
    shutil.copy(ROOT / "tests/reference/unsaved_work_1.json", user.folder / "unsaved/1.json")
    (user.folder / "unsaved/2.json").write_text("[]")
    crash()
    assert (user.fields["title"].text, user.trial.table.cell(1, 1).text()) == ("Étude", "9")
    assert [pin.rule.n for pin in user.explore.pins.pins] == [46]
    assert (user.folder / "unsaved/2.json").exists()


FROM_THE_FINDER = """
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from merit_db.gui import main, window

def begin(self, _study):
    app = window.QGuiApplication.instance()
    app.sendEvent(app, QFileOpenEvent("s.json"))
    print(self.studies.path.name)
    self.close()

window.MainWindow.begin = begin
main.main()
"""


def test_a_study_that_arrives_as_an_event_is_opened(in_tmp, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(in_tmp))
    run_text(f"design {RATE_OPTIONS} --save s.json")
    command = [sys.executable, "-c", FROM_THE_FINDER]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.strip()) == (0, "s.json"), done.stderr


def test_recovered_counts_keep_their_source(user, crash):
    (user.folder / "unsaved").mkdir(exist_ok=True)
    shutil.copy(ROOT / "tests/reference/unsaved_work_2.json", user.folder / "unsaved/1.json")
    for _ in range(2):  # from the frozen sample, and then from the copy that this release writes
        crash()
        assert user.trial.entry.source.reading.files[0].name == "counts.csv"
