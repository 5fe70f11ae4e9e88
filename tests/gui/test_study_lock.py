"""An opened study's design judges a running trial, and no slip may change it."""

import pytest
from helpers import RATE_OPTIONS, run_text
from PySide6.QtCore import Qt

from merit_db import Rule, load_study


def open_study(user, options=""):
    run_text(f"design {RATE_OPTIONS} {options} --save s.json")
    user.next_file = user.folder / "s.json"
    user.press(Qt.Key.Key_O)
    return user.next_file


@pytest.fixture
def path(user):
    return open_study(user)


def test_the_design_is_locked_but_the_names_are_not(user, path):
    before = load_study(path)
    for field in ("power", "rho", "budget"):
        user.type(field, "75")
    user.design.form.solve_for.power.click()
    user.click(user.design.form.own_design)
    user.type("title", "Trial A")
    user.press(Qt.Key.Key_S)
    after = load_study(path)
    assert (after.inputs, after.rule, after.amendments) == (before.inputs, before.rule, ())
    assert after.labels.title == "Trial A"


def test_an_amendment_shows_in_the_verdict_and_keeps_the_earlier_design(user, path):
    user.click(user.design.form.lock.amend)
    user.type("power", "70")
    user.visit(user.trial)
    user.paste_counts("38\t3\t20\n38\t3\t20")
    assert "from 80% to 70%" in user.trial.result.view.toPlainText()
    for _ in range(2):
        user.press(Qt.Key.Key_S)
    study = load_study(path)
    assert (study.rule.n, [x.rule for x in study.amendments]) == (38, [Rule(46, 13, 14)])
    assert not user.fields["power"].isEnabled()
    assert "from 80% to 70%" in user.trial.result.view.toPlainText()


def test_an_amendment_can_be_dropped(user, path):
    user.click(user.design.form.lock.amend)
    user.type("power", "70")
    user.click(user.design.form.lock.undo)
    assert (user.shown[0], user.fields["power"].isEnabled()) == ("46", False)
    assert not user.window.isWindowModified()


def test_a_copy_is_never_saved_over_the_study_unasked(user, path):
    before = path.read_bytes()
    user.click(user.design.form.lock.copy)
    user.type("power", "70")
    user.press(Qt.Key.Key_S)  # and the file dialog picks the original again
    assert ("holds another design" in user.warned[0], path.read_bytes()) == (True, before)
    user.next_file = user.folder / "copy.json"
    user.press(Qt.Key.Key_S)
    assert (load_study(user.next_file).rule.n, load_study(user.next_file).amendments) == (38, ())


def test_exploring_a_locked_study_opens_a_copy(user, path):
    user.visit(user.explore)
    user.explore.table.cellClicked.emit(0, 0)
    assert user.shown[0] == "46"
    user.agrees = True
    user.explore.table.cellClicked.emit(0, 0)
    user.wait()
    assert (user.shown[0] != "46", user.window.studies.path) == (True, None)


def test_a_new_study_locks_once_it_is_saved_with_counts(user):
    user.next_file = user.folder / "s.json"
    user.press(Qt.Key.Key_S)
    user.type("power", "70")
    user.visit(user.trial)
    user.paste_counts("38\t3\t20\n38\t3\t20")
    user.press(Qt.Key.Key_S)
    assert (user.warned, load_study(user.next_file).rule.n) == ([], 38)
    assert not user.fields["power"].isEnabled()
    user.press(Qt.Key.Key_N)
    assert user.fields["power"].isEnabled()


def test_the_window_applies_a_provision_unasked(user):
    open_study(user, "--power 0.6 --power-type 2 --recalibrate")
    user.visit(user.trial)
    user.paste_counts("24\t5\t8\n29\t8\t9")
    assert user.trial.result.view.toPlainText().startswith("Dose 1 is admissible")
    assert not user.trial.entry.recalibration.field.isVisibleTo(user.trial.entry.recalibration)


def test_with_looks_the_first_look_is_ready_and_needs_no_responses(user):
    open_study(user, "--tox-looks 1/2 --eff-looks 1/2")
    user.visit(user.trial)
    user.paste_counts("27\t10\n27\t3")
    text = user.trial.result.view.toPlainText()
    assert text.startswith("Stop for toxicity: dose 1")
    assert "safety committee" in text
    user.choose_occasion("final")
    assert '"Responses" is empty for dose 1' in user.trial.entry.problem.text()


def test_adding_looks_to_a_design_changes_the_occasion_that_is_ready(user):
    user.visit(user.trial)
    assert user.trial.occasion.value == "final"
    user.add_look("toxicity")
    assert user.trial.occasion.value == "interim"


def test_the_what_if_page_says_which_figures_are_off_plan(user):
    user.visit(user.design.what_if)
    user.type(user.design.what_if.fields["patients"], "49,49")
    text = user.design.what_if.view.toPlainText()
    assert "Other correlations, with 49 and 49 patients" in text
    assert "Neighbouring sample sizes, as planned" in text


def test_a_draft_that_was_amended_elsewhere_is_not_saved_over(user):
    user.next_file = user.folder / "s.json"
    user.press(Qt.Key.Key_S)
    user.type("power", "75")
    user.press(Qt.Key.Key_S)
    assert (user.warned, load_study("s.json").inputs.power) == ([], 0.75)
    run_text("design --study s.json --power 0.7 --amend --save s.json")
    user.press(Qt.Key.Key_S)
    assert "changed by another program" in user.dismiss_message()
    assert len(load_study("s.json").amendments) == 1


def test_dropping_an_amendment_that_is_not_valid_keeps_the_title(user, path):
    user.type("title", "ABC-123")
    user.design.form.lock.amend_chosen.emit()
    user.type("power", "x")
    user.design.form.lock.undo_chosen.emit()
    user.wait()
    assert (user.fields["title"].text, user.fields["power"].text) == ("ABC-123", "80")
