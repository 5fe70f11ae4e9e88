import re
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, run_text, sheet_text
from openpyxl import load_workbook
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QDesktopServices, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QRadioButton,
    QTableWidget,
    QTextBrowser,
    QWidget,
)

from merit_db.gui.common.widgets import fit_to_screen, show_within_screen

NOTHING = ["\N{EN DASH}"] * 4


def test_it_opens_on_an_answered_example_and_exports_it(user):
    assert user.shown == ["46", "92", "13", "14"]
    assert user.design.card.source.text() == "Looked up in the database"
    user.visit(user.design.summary)
    assert "Worst-case type I error\n\n\n12.54%" in user.design.summary.view.toPlainText()
    user.next_file = user.folder / "protocol.xlsx"
    user.press(Qt.Key.Key_E)
    assert "46 patients per arm" in sheet_text(load_workbook(user.next_file)["Summary"])


def test_the_answer_follows_the_inputs_and_takes_decimal_commas(user):
    for name, text in zip(
        ("tox_unacceptable", "tox_acceptable", "eff_unacceptable", "eff_acceptable", "rho"),
        ("33,0", "17%", "22", "41", "0,3"),
        strict=True,
    ):
        user.type(name, text)
    assert (user.shown, user.design.card.source.text()) == (["64", "128", "15", "21"], "Computed")


def test_looks_a_fixed_n_and_a_design_of_ones_own(user):
    user.add_look("toxicity")
    user.add_look("futility")
    assert user.design.answer.design.stopping.closes_higher
    user.fields["stop_higher_doses"].editor.click()
    user.wait()
    assert user.shown == ["53", "106", "15", "16"]
    user.design.form.own_design.click()
    for name, text in (("n", "47"), ("m_t", "13"), ("m_e", "14")):
        user.type(name, text)
    assert "77.08% is below 80%" in user.design.card.warning.text()
    assert [view.card.word for view in user.design.card.targets] == ["Met", "Missed"]
    user.design.form.own_design.click()
    user.design.form.stopping.choices["none"].click()
    user.design.form.solve_for.power.click()
    user.type("budget", "30")
    assert user.shown == ["30", "60", "8", "10"]


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("tox_acceptable", "50", "must be below"),
        ("alpha", "ten", "Give a number"),
        ("power", "180", "between 0 and 100"),
        ("budget", "501", "500"),
    ],
)
def test_a_wrong_input_is_marked_and_nothing_stale_can_be_seen_or_exported(
    user, name, text, reason
):
    if name == "budget":
        user.design.form.solve_for.power.click()
    before = user.fields[name].text
    user.visit(user.design.summary)
    user.type(name, text)
    user.qtbot.waitUntil(user.fields[name].problem.isVisible)
    assert reason in user.fields[name].problem.text()
    assert (user.shown, user.design.export_action.isEnabled()) == (NOTHING, False)
    assert "80.52" not in user.design.summary.view.toPlainText()
    user.type(name, before)
    assert (user.shown[0], user.fields[name].problem.isVisible()) == ("46", False)


def test_unreachable_targets_say_what_to_relax(user):
    user.type("tox_unacceptable", "21")
    assert (
        'Widen the gap between "Toxicity rate that is acceptable"'
        in user.design.card.message.text()
    )


def test_what_if(user):
    page = user.design.what_if
    user.visit(page)
    user.type(page.fields["patients"], "44,49")
    text = page.view.toPlainText()
    assert all(x in text for x in ("44 and 49 patients", "Other correlations", "Neighbouring"))


def test_each_picture_is_drawn_and_can_be_copied_or_saved(user):
    page, drawn = user.design.pictures, []
    user.visit(page)
    for index, (suffix, start) in enumerate(
        (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF"))
    ):
        page.kind.setCurrentIndex(index + 1)
        user.next_file = user.folder / f"picture.{suffix}"
        user.wait()
        user.click(page.save)
        assert user.next_file.read_bytes().startswith(start)
        drawn.append(page.canvas.pixmap().toImage())
    assert drawn[0] != drawn[1] != drawn[2]
    user.click(page.copy)
    assert QApplication.clipboard().image().width() == 1600
    user.type("alpha", "x")
    assert (page.canvas.pixmap().isNull(), page.copy.isEnabled()) == (True, False)


def test_protocol_text_is_copied_as_rich_text_in_which_labels_stay_plain(user):
    user.type("dose_label_1", "<b>80</b>")
    user.design.copy_action.trigger()
    user.wait()
    html = QApplication.clipboard().mimeData().html()
    assert all(x in html for x in ("<table", "46 evaluable", "&lt;b&gt;80"))


def test_the_wheel_leaves_an_unfocused_field_alone(user):
    doses = user.fields["doses"].editor
    place = QPointF(5, 5)
    wheel = QWheelEvent(
        place,
        place,
        QPoint(),
        QPoint(0, -120),
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(doses, wheel)
    assert doses.value == "2"


def test_every_control_has_a_name_and_tab_reaches_it(user):
    user.design.form.advanced.toggle.click()
    user.add_look("futility")
    for tab in (user.design, user.explore, user.trial):
        user.visit(tab)
        reached = set()
        for _ in range(90):
            user.qtbot.keyClick(QApplication.focusWidget() or user.window, Qt.Key.Key_Tab)
            reached.add(QApplication.focusWidget())
        for kind in (QLineEdit, QComboBox, QTableWidget, QTextBrowser, QAbstractButton):
            for control in tab.findChildren(kind):
                if (
                    control.isVisible()
                    and control.isEnabled()
                    and control.focusPolicy() & Qt.FocusPolicy.TabFocus
                ):
                    assert control.accessibleName() or control.text()
                    is_by_arrow_key = isinstance(control, QRadioButton)
                    assert control in reached or is_by_arrow_key, control.accessibleName()


def test_the_window_fits_a_small_laptop_in_both_themes(user):
    user.fields["doses"].set_text("6")
    user.type("dose_label_1", "A very long name for the lowest dose")
    pages = [user.design.details.widget(x) for x in range(user.design.details.count())]
    lightness = []
    for choice in ("Dark", "Light"):
        user.window.choose_theme(choice)
        user.trial.result.pages.setCurrentWidget(user.trial.result.view)
        for page in (user.design, *pages, user.explore, user.trial):
            user.visit(page)
            assert user.fits_a_small_laptop(user.window), page
        lightness.append(user.window.palette().window().color().lightness())
    assert lightness[0] < 60 < 200 < lightness[1]


@pytest.mark.parametrize(("size", "is_maximised"), [((300, 200), False), ((300, 5000), True)])
def test_a_window_with_no_room_to_spare_is_maximised(qtbot, size, is_maximised):
    qtbot.addWidget(window := QWidget())
    fit_to_screen(window, *size)
    show_within_screen(window)
    assert (window.isVisible(), window.isMaximized()) == (True, is_maximised)


def test_dropout_brings_a_rate_rule_until_the_user_declines_it(user):
    user.type("dropout", "10")
    assert user.shown == ["51", "102", "29%", "29.5%"]
    user.fields["rate_rule"].editor.click()
    user.wait()
    assert user.shown == ["52", "104", "13", "14"]
    assert "78.51% is below 80%" in user.design.card.warning.text()
    user.type("dropout", "5")
    assert user.shown == ["49", "98", "13", "14"]


def test_tuned_looks_are_saved_and_shown_again_as_they_were_asked_for(user):
    for name in ("tox_unacceptable", "eff_acceptable"):
        user.type(name, "55")
    user.design.form.stopping.choices["tuned"].click()
    user.wait()
    design = user.design.answer.design
    assert (design.chosen, design.inputs.stop_higher_doses) == ("tuned", True)
    user.visit(user.design.summary)
    assert "On a bad dose" in user.design.summary.view.toPlainText()
    user.next_file = user.folder / "tuned.json"
    for key in (Qt.Key.Key_S, Qt.Key.Key_N, Qt.Key.Key_O):
        user.press(key)
    assert (user.design.form.stopping.mode, user.design.form.stopping.looks) == ("tuned", [])
    assert user.design.answer.design.stopping == design.stopping
    assert user.design.card.source.text() == "From the study file"


def test_the_answer_has_the_enrolment_the_stopping_count_and_the_rule(user):
    user.type("dropout", "10")
    user.add_look("futility", "20", "patients", stop="3")
    page, design = user.design.card, user.design.answer.design
    assert (design.inputs.eff_looks, design.inputs.eff_stops) == ((20,), (3,))
    assert user.shown[:2] == [str(design.enrol[0]), str(sum(design.enrol))]
    assert "20 evaluable patients in an arm: stop the arm with 3 or fewer" in page.looks.text()
    assert "not stopped early is admissible" in page.rule.text()


def test_a_study_shows_its_looks_in_the_table_and_saves_them_unchanged(user):
    looks = "--tox-looks 'every 15' --eff-looks 1/3,2/3"
    run_text(f"design {RATE_OPTIONS} {looks} --n 45 --save s.json")
    user.next_file = user.folder / "s.json"
    before = user.next_file.read_bytes()
    user.press(Qt.Key.Key_O)
    assert [look[:3] for look in user.design.form.stopping.looks] == [
        ("toxicity", "15", "every"),
        ("futility", "33 1/3", "percent"),
        ("futility", "66 2/3", "percent"),
    ]
    user.press(Qt.Key.Key_S)
    assert user.next_file.read_bytes() == before


def test_every_wrong_input_is_marked_at_once(user):
    for name, text in (("tox_acceptable", "50"), ("eff_acceptable", ""), ("power", "x")):
        user.type(name, text)
    line = user.add_look("futility", "150")
    user.qtbot.waitUntil(user.design.form.stopping.problem.isVisible)
    marked = {name for name, field in user.fields.items() if field.problem.isVisible()}
    assert marked == {"tox_acceptable", "eff_acceptable", "power"}
    assert "below 100" in user.design.form.stopping.problem.text()
    user.click(line.remove)
    user.qtbot.waitUntil(lambda: not user.design.form.stopping.problem.text())


def test_no_page_speaks_in_the_papers_symbols(user):
    user.design.form.advanced.toggle.click()
    user.add_look("toxicity")
    texts = []
    for index in range(user.design.details.count()):
        user.visit(user.design.details.widget(index))
        texts += [x.toPlainText() for x in user.design.findChildren(QTextBrowser)]
        texts += [x.text() for x in user.design.findChildren(QLabel) if x.objectName() != "help"]
    assert not re.findall(r"m_[TE]|H[01]\(|<sub>|&beta;|phi_|a,b", " ".join(texts))
    assert "&beta;" in user.fields["power"].toolTip()


def test_what_was_tried_on_what_if_reaches_an_export_only_on_request(user):
    page = user.design.what_if
    user.type(page.fields["patients"], "44,49,50")
    user.next_file = user.folder / "a.xlsx"
    user.press(Qt.Key.Key_E)
    assert user.next_file.exists()
    page.in_exports.click()
    user.press(Qt.Key.Key_E)
    message = user.dismiss_message()
    assert all(x in message for x in ('"If the arms end at"', "What if page"))


def test_an_export_is_offered_for_opening(user, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url) or True)
    user.next_file = user.folder / "étude #1.docx"
    user.design.word_action.trigger()
    user.wait()
    assert "placeholders" in user.window.saved_bar.text.text()
    user.click(user.window.saved_bar.open_file)
    assert [Path(url.toLocalFile()) for url in opened] == [user.next_file]


def test_the_help_follows_the_focus_into_the_looks(user):
    shown = user.design.form.findChild(QLabel, "help")
    line = user.add_look("futility")
    assert shown.text().startswith("A look checks each arm")
    line.stop.setFocus()
    assert shown.text().startswith("The most responses that stop an arm")
