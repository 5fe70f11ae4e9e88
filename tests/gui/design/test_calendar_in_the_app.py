"""The accrual and the follow-up beside Early stopping, and the timeline."""


def test_the_three_numbers_give_a_timeline_and_a_look_allows_for_them(user):
    card, pause = user.design.card, user.fields["pause_at_looks"]
    assert not card.timeline.isVisible()
    assert not pause.isVisible()
    user.type("accrual", "6")
    assert "toxicity" in card.message.text()
    user.type("tox_follow_up", "6")
    user.type("eff_follow_up", "18")
    assert card.source.text() == "Looked up in the database"
    assert card.timeline.isVisible()
    assert "Final analysis: 19.5 (17.5 to 21.6)" in card.timeline.accessibleName()

    user.add_look("toxicity", "25", "patients", "11")
    user.add_look("futility", "25", "patients", "4")
    assert "42.1 patients, with accrual running on" in card.cost.text()
    assert "Futility look at 25" in card.timeline.accessibleName()
    pause.editor.click()
    user.wait()
    assert "37.1 patients, as accrual pauses" in card.cost.text()
    assert "Final analysis: 23.6" in card.timeline.accessibleName()
    user.visit(user.design.summary)
    assert "This look, accrual running" in user.design.summary.view.toPlainText()

    user.design.form.stopping.choices["none"].click()
    user.wait()
    assert not user.design.answer.design.inputs.pause_at_looks
