"""Starting from the patients that a team can afford."""

import pytest
from docx import Document
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from merit_db import load_study
from merit_db.gui.design.question import FOR_POWER, Entries


def afford(user, patients):
    user.click(user.design.form.solve_for.power)
    user.type("budget", patients)


def test_a_budget_gives_its_power_the_ways_to_fit_and_a_picture(user):
    budget, card = user.design.budget, user.design.card
    user.click(user.design.form.solve_for.power)
    assert user.fields["budget"].text == "46"
    assert not budget.ways.isVisible()
    user.type("budget", "30")
    assert card.targets[1].card.subject == "Power 60.7%"
    assert [x.card.title for x in budget.cards][:2] == [
        "Accept a power of 60%",
        "Aim for power II, with a type I error of 23%",
    ]
    assert "power I reaches 69%" in budget.note.text()
    chart = budget.picture.subject
    assert (chart.categories[0], chart.marked) == (10, 30)
    assert chart.series[0].values[chart.categories.index(46)] == pytest.approx(0.8052, abs=1e-4)

    user.click(budget.cards[2])
    assert [user.fields[x].text for x in ("tox_unacceptable", "eff_acceptable")] == ["45", "45"]
    assert user.design.answer.design.meets_targets
    assert not budget.ways.isVisible()
    user.type("dose_label_1", "80 mg")
    card.undo.setFocus()
    user.press(Qt.Key.Key_Z)
    user.qtbot.waitUntil(lambda: not card.undo.isVisible())
    user.wait()
    assert [user.fields[x].text for x in ("tox_unacceptable", "dose_label_1")] == ["40", "80 mg"]
    assert len(budget.cards) == 3
    assert not card.undo.isVisible()


def test_a_smaller_size_that_fits_is_named(user):
    afford(user, "48")
    assert "with 47 patients per arm" in user.design.budget.smaller.text()
    user.type("budget", "45")
    assert not user.design.budget.smaller.isVisible()


def test_the_budget_is_those_enrolled_under_either_rule(user):
    for name, text in (("tox_unacceptable", "60"), ("eff_acceptable", "60"), ("dropout", "15")):
        user.type(name, text, wait=False)
    afford(user, "20")
    assert user.design.answer.design.rate_rule.enrol == (20, 20)
    user.fields["rate_rule"].editor.click()
    user.wait()
    assert (user.design.answer.design.n, user.design.answer.design.enrol) == (17, (20, 20))
    user.type("allocation", "2:1")
    assert user.design.answer.design.enrol == (26, 13)
    user.type("budget", "")
    assert "such as 30" in user.design.card.message.text()


@pytest.mark.parametrize(
    ("older", "budget"),
    [
        ({"fixed_n": "34", "dropout": "15"}, "40"),
        ({"fixed_n": "34", "fixed_enrol": "40,20", "rate_rule": "yes"}, "40,20"),
        ({"fixed_n": "3x"}, "3x"),
        ({"fixed_n": "", "fixed_enrol": ""}, ""),
    ],
)
def test_a_fixed_size_in_older_unsaved_work_becomes_the_budget(user, older, budget):
    texts = dict(user.design.form.entries().texts)
    del texts[FOR_POWER], texts["budget"]
    found = Entries(texts | older, "none", (), False).with_a_budget()
    assert (found.texts["budget"], found.is_for_power) == (budget, bool(budget))


@pytest.mark.thorough
def test_three_doses_dropout_a_tuned_look_and_30_per_arm_end_in_a_document(user):
    afford(user, "30")
    user.qtbot.keyClick(user.fields["doses"].editor, Qt.Key.Key_Down)
    user.type("dropout", "15", wait=False)
    user.click(user.design.form.stopping.choices["tuned"])
    assert "misses a target even without one" in user.design.card.caution.text()
    wider = user.design.budget.cards[-1].use
    for _ in range(80):
        if QApplication.focusWidget() is not wider:
            user.qtbot.keyClick(QApplication.focusWidget() or user.window, Qt.Key.Key_Tab)
    user.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Space)
    user.wait()
    design = user.design.answer.design
    assert design.meets_targets
    assert (design.enrol, design.stopping.closes_higher) == ((30, 30, 30), True)

    user.next_file = user.folder / "statistics.docx"
    user.design.word_action.trigger()
    user.wait()
    text = " ".join(paragraph.text for paragraph in Document(user.next_file).paragraphs)
    assert "Feasibility set this number" in text
    assert not any(words in text for words in ("not met", "misses", "Check the inputs"))
    user.next_file = user.folder / "s.merit"
    user.press(Qt.Key.Key_S)
    assert load_study(user.next_file).rule == design.rule
