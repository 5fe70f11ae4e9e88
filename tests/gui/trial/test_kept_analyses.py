"""The window's part in a true record: questions, reasons and corrections."""

from fractions import Fraction

import pytest
from helpers import RATE_OPTIONS, run_text
from PySide6.QtCore import Qt

from merit_db import load_study

LOOK = "interim --study s.json --keep --patients 25,25 --toxicities 2,3 --responses 9,10"
TUNED = "--tune-looks"


def opened(user, design, *lines):
    for line in (f"design {RATE_OPTIONS} {design} --save s.json", *lines):
        run_text(line)
    user.window.studies.open(user.folder / "s.json")
    user.wait()


def test_an_arm_past_its_look_is_not_green(user):
    opened(user, TUNED)
    user.visit(user.trial)
    user.paste_counts("28\t3\t14\n28\t13\t14")
    assert [(x.sign, x.word) for x in user.cards] == [
        ("good", "Continue"),
        ("doubt", "Cannot tell"),
    ]
    assert "first 25 patients" in user.cards[1].reason


def test_the_committees_stop_is_kept_only_after_a_question(user):
    opened(user, "--tox-looks 15,30")
    user.visit(user.trial)
    user.paste_counts("10\t1\t5\n10\t6\t5")
    user.click(user.trial.result.keep)
    assert user.warned[-1].startswith("Has the safety committee decided to stop?")
    assert load_study("s.json").analyses == ()


def test_an_amendment_asks_why_and_keeps_the_look(user):
    opened(user, TUNED, LOOK)
    for power in ("70", "75"):
        user.click(user.design.form.lock.amend)
        user.type("power", power)
        user.press(Qt.Key.Key_S)
        assert user.warned.pop().startswith("Why is the design amended?")
        user.type(user.design.form.lock.reason, f"To {power}")
        user.press(Qt.Key.Key_S)
    study = load_study("s.json")
    assert (study.inputs.tox_looks, study.inputs.tox_stops, study.inputs.power) == (
        (25,),
        (11,),
        0.75,
    )
    assert [x.reason for x in study.amendments] == ["To 70", "To 75"]
    user.click(user.design.form.lock.amend)
    user.click(user.design.form.stopping.choices["none"])
    assert "has taken place stays" in user.design.card.message.text()


def test_a_finished_study_opens_on_its_verdict_which_can_be_corrected(user):
    end = "decide --study s.json --keep --toxicities 3,20 --responses 20,20"
    opened(user, "", f"{end} --cutoff-date 2020-03-31")
    assert user.window.tabs.currentWidget() is user.trial
    assert ([x.word for x in user.cards], user.trial.result.keep.isEnabled()) == (
        ["Admissible", "Not admissible"],
        False,
    )
    user.window.resize(900, 430)
    user.click(user.trial.result.correct)
    reason = user.trial.record.fields["reason"].editor
    user.qtbot.waitUntil(lambda: reason.visibleRegion().boundingRect() == reason.rect())
    user.paste_counts("46\t3\t20\n46\t2\t20")
    user.type(user.trial.record.fields["reason"], "A typing slip")
    user.agrees = True
    user.click(user.trial.result.keep)
    assert user.warned[-1].startswith("This takes the place of analysis 1.")
    kept = load_study("s.json").analyses[1]
    assert (kept.corrects, kept.reason, str(kept.cutoff_date)) == (1, "A typing slip", "2020-03-31")
    user.click(user.trial.timeline.buttons[0])
    assert (user.cards[1].word, user.trial.result.correct.isVisible()) == ("Not admissible", False)


@pytest.mark.thorough
def test_the_real_cost_of_a_chosen_look_is_shown(user):
    for name, text in (("eff_unacceptable", "10"), ("eff_acceptable", "30"), ("dropout", "10")):
        user.type(name, text)
    assert user.shown[0] == "45"
    user.click(user.design.form.stopping.choices["tuned"])
    assert user.shown[0] == "47"
    assert "2 more patients per arm: without it, 45" in user.design.card.cost.text()


def test_a_copy_is_not_held_to_the_look_that_took_place(user):
    opened(user, "--tox-looks 1/2", LOOK)
    user.click(user.design.form.lock.amend)
    user.type("power", "60")
    assert user.design.answer.design.inputs.tox_looks == (25,)
    user.click(user.design.form.lock.copy)
    assert user.design.answer.design.inputs.tox_looks == (Fraction(1, 2),)
