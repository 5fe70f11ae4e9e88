"""No design is searched for twice, and a save waits for its own."""

import pytest
from helpers import RATE_OPTIONS, run_text
from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QMessageBox

from merit_db import load_study
from merit_db.files.open_study import Lock
from merit_db.gui.common.dialogs import Reply


def test_going_back_to_a_design_shows_it_at_once(user, searches):
    searches.go.clear()
    user.fields["alpha"].set_text("31")
    user.fields["title"].set_text("Typed during the search")
    user.fields["response_weight"].set_text("0.5")
    searches.go.set()
    for name, text in (("doses", "3"), ("dropout", "5"), ("dropout", "0"), ("doses", "2")):
        user.wait()
        user.fields[name].set_text(text)
    answers = []
    user.design.answered.connect(answers.append)
    user.fields["doses"].set_text("3")
    user.fields["response_weight"].set_text("0.6")
    assert [(x.design.inputs.doses, x.design.inputs.response_weight) for x in answers] == [
        (3, 0.5),
        (3, 0.6),
    ]
    assert not user.window.services.jobs.busy
    asked = [(x.inputs.doses, x.inputs.dropout) for x in searches.asked]
    assert asked == [(2, 0), (3, 0), (3, 0.05)]


def test_exporting_and_reopening_compute_nothing_again(user, searches):
    user.fields["alpha"].set_text("31")
    user.add_look("toxicity")
    user.design.pin_action.trigger()
    user.next_file = user.folder / "s.merit"
    user.window.studies.save()
    user.window.studies.open()
    user.wait()
    user.window.studies.new()
    user.window.studies.open()
    assert user.design.answer
    user.explore.pins.showEvent(QShowEvent())
    assert user.explore.pins.export.isEnabled()
    for _ in range(2):
        user.design.copy_action.trigger()
        user.wait()
    assert sum(x.rule is not None for x in searches.asked) == 1
    assert len(searches.asked) == len(set(searches.asked))


def test_a_starred_cell_is_copied_with_its_note_and_opens_its_exact_design(user, searches):
    user.add_look("futility")
    searches.go.clear()
    user.window.tabs.setCurrentWidget(user.explore)
    table = user.explore.table
    user.qtbot.waitUntil(lambda: table.rowCount() > 0, timeout=60_000)
    assert (table.item(1, 3).text(), table.item(3, 3).text()) == (f"[ {user.shown[0]} ]", "44*")
    user.explore.copy.click()
    for text in (QApplication.clipboard().text(), "44*" + user.explore.legend.text()):
        assert "44*" in text
        assert "no looks, no dropout and equal arms" in text
    table.cellClicked.emit(3, 3)
    assert (user.design.answer, user.design.pin_action.isEnabled()) == (None, False)
    searches.go.set()
    user.wait()
    design = user.design.answer.design
    assert (design.inputs.alpha, design.inputs.monitored, design.source) == (0.2, True, "computed")

    searches.go.clear()
    user.window.tabs.setCurrentWidget(user.explore)
    user.qtbot.waitUntil(lambda: table.rowCount() > 0, timeout=60_000)
    exact = table.item(1, 3).text()
    table.cellClicked.emit(1, 3)
    assert (user.shown[0], user.window.services.jobs.busy) == (exact, False)


@pytest.fixture
def waiting(user, searches):
    """The file of a save that was chosen during a search."""
    searches.go.clear()
    user.fields["alpha"].set_text("31")
    user.qtbot.waitUntil(lambda: bool(searches.asked))
    user.next_file = user.folder / "s.merit"
    assert user.window.studies.save()
    assert "will be written" in user.window.studies.waiting.text()
    assert not user.next_file.exists()
    return user.next_file


def test_a_save_is_written_when_its_design_is_ready(user, searches, waiting):
    searches.go.set()
    user.wait()
    study = load_study(waiting)
    assert (study.inputs.alpha, study.rule) == (0.31, user.design.answer.design.rule)
    assert (len(searches.asked), user.window.isWindowModified()) == (1, False)
    assert not user.window.studies.waiting.isVisible()


def test_later_edits_stay_in_the_window_and_out_of_the_file(user, searches, waiting):
    user.fields["alpha"].set_text("20")
    user.fields["title"].set_text("Later")
    searches.go.set()
    user.wait()
    study = load_study(waiting)
    assert (study.inputs.alpha, study.labels.title) == (0.31, "")
    assert study.design().meets_targets
    assert (user.shown[0], user.fields["title"].text) == ("44", "Later")
    assert user.window.isWindowModified()


def test_a_newer_save_takes_the_place_of_one_that_waits(user, searches, waiting):
    user.fields["alpha"].set_text("20")
    user.next_file = None
    user.window.studies.save()
    searches.go.set()
    user.wait()
    assert (load_study(waiting).rule.n, user.window.isWindowModified()) == (44, False)


def test_a_save_to_another_file_waits_its_turn(user, searches, waiting):
    user.fields["alpha"].set_text("20")
    user.next_file = user.folder / "other.merit"
    QTimer.singleShot(0, lambda: user.window.findChild(QMessageBox).reject())
    assert not user.window.studies.save_as()
    assert "will be written" in user.window.studies.waiting.text()
    QTimer.singleShot(0, searches.go.set)
    assert user.window.studies.save_as()
    user.wait()
    assert [load_study(x).inputs.alpha for x in (waiting, user.next_file)] == [0.31, 0.2]


def test_a_cancelled_save_says_so_and_can_be_made_again(user, searches, waiting):
    user.window.services.jobs.cancel_all()
    assert "was not written" in user.window.studies.waiting.text()
    assert (waiting.exists(), user.window.isWindowModified()) == (False, True)
    searches.go.set()
    user.window.studies.save()
    user.wait()
    assert load_study(waiting).rule == user.design.answer.design.rule


def test_closing_waits_for_the_save(user, searches, waiting):
    user.answer = Reply.Save
    QTimer.singleShot(0, lambda: user.window.findChild(QMessageBox).reject())
    assert not user.window.close()
    QTimer.singleShot(0, searches.go.set)
    assert user.window.close()
    assert load_study(waiting).inputs.alpha == 0.31


def test_discarded_work_is_not_written_later(user, searches, waiting):
    user.window.studies.new()
    searches.go.set()
    user.wait()
    assert (waiting.exists(), user.window.studies.path) == (False, None)


def test_the_lock_of_a_late_save_discards_nothing_that_was_typed_since(user, searches):
    run_text(f"design {RATE_OPTIONS} --save s.merit")
    user.window.studies.open(user.folder / "s.merit")
    lock = user.design.form.lock
    user.click(lock.amend)
    searches.go.clear()
    user.fields["alpha"].set_text("31")
    lock.reason.set_text("First")
    user.window.studies.save()
    user.fields["alpha"].set_text("20")
    lock.reason.set_text("Second")
    searches.go.set()
    user.wait()
    study = load_study(user.folder / "s.merit")
    assert (study.inputs.alpha, [x.reason for x in study.amendments]) == (0.31, ["First"])
    assert (user.shown[0], lock.reason.text, lock.state) == ("44", "Second", Lock.AMENDING)
