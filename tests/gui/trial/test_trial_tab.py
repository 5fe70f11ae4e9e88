from helpers import RATE_OPTIONS, run_text, sheet_text
from openpyxl import load_workbook
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QScrollArea

from merit_db import load_study


def test_pasted_counts_give_final_and_interim_verdicts_and_a_record(user):
    trial = user.trial
    user.visit(trial)
    user.paste_counts("46\t15\t12\r\n44\t9\t19\r\n")
    text = trial.result.view.toPlainText()
    assert all(
        x in text for x in ("Dose 2 is admissible", "Pooling changed", "Error rates at these")
    )
    trial.entry.recalibration.field.editor.click()
    user.wait()
    assert "only if the protocol provided" in trial.result.view.toPlainText()
    user.choose_occasion("interim")
    assert "Continue: dose 2" in trial.result.view.toPlainText()
    user.next_file = user.folder / "record.xlsx"
    user.click(trial.result.save)
    assert "15 of 46" in sheet_text(load_workbook(user.next_file)["Interim decision"])


def test_counts_can_be_typed_by_keyboard_alone(user):
    user.press(Qt.Key.Key_3)
    user.trial.table.setFocus()
    for character in "46\t3\t20\t\t\t46\t3\t20\t\t ":
        user.qtbot.keyClicks(QApplication.focusWidget(), character)
        QApplication.processEvents()
    user.wait()
    assert "Dose 1 is admissible" in user.trial.result.view.toPlainText()
    assert "The arm stopped early" in user.trial.result.view.toPlainText()


def test_bad_counts_give_a_reason_and_no_verdict(user):
    user.visit(user.trial)
    user.paste_counts("46\t3\t20\n46\t3\t20")
    user.paste_counts("46\t3\t20\n46\t50\t20")
    assert "50 for dose 2" in user.trial.entry.problem.text()
    assert (
        "admissible" in user.trial.result.view.toPlainText(),
        user.trial.result.save.isEnabled(),
    ) == (
        False,
        False,
    )
    user.paste_counts("1\n2\n3")
    assert (
        "do not fit" in user.trial.entry.problem.text(),
        user.trial.table.cell(0, 0).text(),
    ) == (
        True,
        "46",
    )


def test_the_verdict_follows_each_keystroke(user):
    user.visit(user.trial)
    user.paste_counts("46\t3\t20\n46\t8\t20")
    user.trial.table.setFocus()
    user.trial.table.setCurrentCell(1, 1)
    for digit in "29":
        user.qtbot.keyClicks(QApplication.focusWidget(), digit)
        user.wait()
    assert user.trial.result.view.toPlainText().startswith("Dose 1 is admissible")


def test_a_second_file_brings_its_own_dose_names_and_keeps_the_stops(user):
    user.visit(user.trial)
    user.trial.table.cell(1, 4).setCheckState(Qt.CheckState.Checked)
    for low, high in ((10, 20), (50, 200)):
        user.next_file = user.folder / f"{low}.csv"
        user.next_file.write_text(f"dose,n,tox,resp\n{low} mg,46,3,20\n{high} mg,20,1,9\n")
        user.click(user.trial.entry.open_file)
        user.click(next(x for x in user.trial.findChildren(QDialog) if x.isVisible()).use)
    assert user.trial.result.view.toPlainText().startswith("Dose 1 (50 mg) is admissible")


def test_reopened_counts_get_no_verdict_until_the_occasion_is_chosen(user):
    user.visit(user.trial)
    user.paste_counts("15\t2\t5\n15\t3\t6")
    user.next_file = user.folder / "s.json"
    user.press(Qt.Key.Key_S)
    user.press(Qt.Key.Key_O)
    assert user.trial.result.view.toPlainText().startswith("Choose the occasion")
    user.choose_occasion("interim")
    assert user.trial.result.view.toPlainText().startswith("Continue")


def test_the_reason_for_a_stop_is_asked_for_where_it_decides_a_verdict(user):
    user.add_look("toxicity", "20", "patients")
    assert user.fields["stop_higher_doses"].text
    user.visit(user.trial)
    user.paste_counts("24\t8\t9\n50\t6\t25")
    user.trial.table.cell(0, 4).setCheckState(Qt.CheckState.Checked)
    user.choose_occasion("final")
    assert "Give the reason" in user.trial.entry.problem.text()
    for reason, verdict in (("toxicity", "No dose is"), ("other", "Dose 2 is admissible")):
        user.trial.table.reasons[0].set_text(reason)
        user.wait()
        assert verdict in user.trial.result.view.toPlainText()


def test_a_look_is_kept_and_its_stop_carries_forward_until_it_is_overruled(user):
    trial, fields = user.trial, user.trial.record.fields
    user.add_look("futility", "20", "patients")
    user.type("response_weight", "0.6")
    user.visit(trial)
    user.paste_counts("20\t3\t1\n20\t3\t9")
    user.choose_occasion("interim")
    user.type(fields["cutoff_date"], "2020-03-31")
    user.agrees, user.next_file = True, user.folder / "s.json"
    user.click(trial.result.keep)
    assert trial.result.verdict.occasion.text().endswith("as analysis 1")
    assert trial.result.verdict.headline.text().startswith(
        "Stop for futility: dose\N{NO-BREAK SPACE}1"
    )
    assert not trial.result.keep.isEnabled()
    assert str(load_study("s.json").analyses[0].cutoff_date) == "2020-03-31"
    user.paste_counts("50\t6\t24\n50\t12\t24")
    user.choose_occasion("final")
    assert "Dose 2 is admissible" in trial.result.view.toPlainText()
    user.type(fields["overrule"], "1")
    assert "is missing for dose 1" in trial.entry.problem.text()
    user.type(fields["reason"], "Late responses")
    assert "Dose 1 ranks first" in trial.result.view.toPlainText()
    assert trial.result.verdict.picture.pixmap().width() > 100
    user.qtbot.waitUntil(
        lambda: trial.result.verdict.picture.geometry().bottom() < trial.result.verdict.remarks.y()
    )
    user.click(trial.result.keep)
    user.press(Qt.Key.Key_S)
    assert [x.kind for x in load_study("s.json").analyses] == ["interim", "final"]
    user.click(trial.history)
    assert "Late responses" in trial.findChild(QDialog).view.toPlainText()


def test_a_data_file_is_read_as_the_kept_analysis_read_its_own(user):
    rows = [f"{k},{1 + k % 2} mg,{2 * (k % 8 < 2)},PR" for k in range(92)]
    (user.folder / "a.csv").write_text("\n".join(["id,dose,grade,response", *rows]))
    run_text(f"design {RATE_OPTIONS} --save s.json")
    run_text("decide --study s.json --data a.csv --tox-column grade --tox-grade 2 --keep")
    user.window.studies.open(user.folder / "s.json")
    user.wait()
    user.visit(user.trial)
    user.next_file = user.folder / "a.csv"
    user.click(user.trial.entry.open_file)
    assert [arm.toxicities for arm in user.trial.findChild(QDialog).data.arms] == [12, 12]


def test_a_correction_reads_its_file_as_the_analysis_that_it_corrects(user):
    rows = [f"{k},{1 + k % 2} mg,{2 * (k % 8 < 2)},PR" for k in range(92)]
    (user.folder / "a.csv").write_text("\n".join(["id,dose,grade,response", *rows]))
    run_text(f"design {RATE_OPTIONS} --save s.json")
    for grade in (2, 3):
        run_text(
            f"decide --study s.json --data a.csv --tox-column grade --tox-grade {grade} --keep"
        )
    user.window.studies.open(user.folder / "s.json")
    user.wait()
    user.visit(user.trial)
    user.type(user.trial.record.fields["corrects"], "1")
    user.next_file = user.folder / "a.csv"
    user.click(user.trial.entry.open_file)
    assert [arm.toxicities for arm in user.trial.findChild(QDialog).data.arms] == [12, 12]


def test_each_dose_has_a_card_with_a_sign_a_word_and_a_reason(user):
    user.type("dose_label_1", "<b>80 mg")
    user.type("dose_label_2", "240 mg")
    user.visit(user.trial)
    assert not user.trial.entry.problem.text()
    user.paste_counts("46\t3\t20\n46\t20\t20")
    assert [card[:3] for card in user.cards] == [
        ("good", "Admissible", "Dose 1 (<b>80 mg)"),
        ("bad", "Not admissible", "Dose 2 (240 mg)"),
    ]
    assert user.cards[1].reason == "Toxicity 43.5% is above 28.3%."


def test_the_headline_points_to_cautions_that_may_be_out_of_view(user):
    verdict = user.trial.result.verdict
    user.visit(user.trial)
    user.paste_counts("20\t2\t15\n20\t3\t16")
    assert verdict.cautions.isVisible()
    assert verdict.alert.text().endswith("below the doses.")
    assert verdict.alert.isVisible()
    user.paste_counts("46\t5\t20\n46\t8\t25")
    assert verdict.headline.isVisible()
    assert not verdict.alert.isVisible()


def test_the_scroll_bar_leaves_the_pictures_width_alone(user):
    """Else a narrower picture is shorter, the bar goes again, and the drawing never ends."""
    verdict, widths = user.trial.result.verdict, set()
    bar = verdict.findChild(QScrollArea).verticalScrollBar()
    user.visit(user.trial)
    user.paste_counts("46\t5\t20\n46\t8\t25")
    for height, scrolls in ((460, True), (1400, False)):
        user.window.resize(1000, height)
        user.qtbot.waitUntil(lambda scrolls=scrolls: bool(bar.maximum()) == scrolls)
        QApplication.processEvents()
        widths.add(verdict.picture.width())
    assert len(widths) == 1


def test_counts_are_pasted_by_their_headers_in_any_order(user):
    user.visit(user.trial)
    user.paste_counts("Responses\tArm\tN\tDLT\r\n19\t240 mg\t44\t9\r\n12\t80 mg\t46\t5\r\n")
    assert [row[:3] for row in user.trial.table.snapshot()[:2]] == [
        ("46", "5", "12"),
        ("44", "9", "19"),
    ]
    user.paste_counts("this\tthat\n1\t2\n3\t4")
    assert user.trial.entry.problem.text().startswith("Nothing was pasted")
    assert user.trial.table.cell(0, 0).text() == "46"


def test_undo_takes_back_a_paste_a_typed_count_and_a_clearing(user):
    table = user.trial.table
    user.visit(user.trial)
    user.paste_counts("46\t3\t20\n46\t8\t20")
    table.setFocus()
    table.setCurrentCell(1, 1)
    for digit in "29":
        user.qtbot.keyClicks(QApplication.focusWidget(), digit)
    seen = [table.cell(1, 1).text()]
    for keys in (QKeySequence.StandardKey.Undo,) * 3 + (QKeySequence.StandardKey.Redo,):
        user.qtbot.keySequence(QApplication.focusWidget(), QKeySequence(keys))
        user.wait()
        seen.append(table.cell(1, 1).text())
    assert seen == ["29", "8", "", "", "8"]
    table.set_counts(())
    user.trial.entry.open_file.setFocus()
    user.press(Qt.Key.Key_Z)
    assert [card.word for card in user.cards] == ["Admissible", "Admissible"]


def test_the_timeline_has_the_next_analysis_ready_but_never_judges_kept_counts_as_it(user):
    trial = user.trial
    user.add_look("futility", "20", "patients", stop="3")
    user.visit(trial)
    assert [x.state for x in trial.timeline.milestones] == ["next", "later"]
    assert trial.entry.rule.text() == "Stop an arm if its responses are at most 3 in 20 patients."
    user.paste_counts("20\t3\t1\n20\t3\t9")
    user.agrees, user.next_file = True, user.folder / "s.json"
    user.click(trial.result.keep)
    user.press(Qt.Key.Key_O)
    kept, following = trial.timeline.milestones
    assert (kept.text, following.title) == ("dose 1 stopped", "Next: final analysis")
    assert (user.cards, trial.occasion.value) == ([], None)
    assert "counts of analysis 1" in trial.result.verdict.message.text()
    user.paste_counts("20\t3\t1\n48\t9\t20")
    assert [card.word for card in user.cards] == ["Not admissible", "Admissible"]


def test_it_asks_for_the_occasion_if_the_arm_sizes_speak_against_the_next_one(user):
    user.add_look("futility", "20", "patients", stop="3")
    user.visit(user.trial)
    user.paste_counts("48\t25\t20\n48\t30\t22")
    assert user.trial.result.verdict.message.text().startswith("Choose the occasion")
    user.paste_counts("20\t3\t8\n20\t3\t9")
    user.agrees, user.next_file = True, user.folder / "s.json"
    user.click(user.trial.result.keep)
    user.paste_counts("20\t3\t7\n20\t3\t9")
    assert user.trial.result.verdict.message.text().startswith("Choose the occasion")


def test_counts_can_be_pasted_under_the_tables_own_headers(user):
    table = user.trial.table
    user.visit(user.trial)
    headers = [table.horizontalHeaderItem(x).text().replace("\n", " ") for x in range(5)]
    user.paste_counts("\t".join(headers) + "\n46\t3\t20\t44\tno\n46\t8\t20\t45\tyes")
    assert table.snapshot()[1][:5] == ("46", "8", "20", "45", "yes")


def test_a_click_on_the_next_analysis_waits_for_new_counts(user):
    trial = user.trial
    user.add_look("futility", "20", "patients")
    user.visit(trial)
    user.paste_counts("20\t3\t8\n20\t3\t9")
    user.agrees, user.next_file = True, user.folder / "s.json"
    user.click(trial.result.keep)
    user.click(trial.timeline.buttons[1])
    assert (user.cards, trial.result.keep.isEnabled()) == ([], False)
    assert "counts of analysis 1" in trial.result.view.toPlainText()
    user.paste_counts("46\t6\t20\n46\t8\t22")
    assert trial.result.verdict.occasion.text() == "Final decision"
