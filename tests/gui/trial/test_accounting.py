"""What the files cannot say: unused columns, missing codes, denominators and the totals."""

from pathlib import Path

from docx import Document
from import_helpers import choose, counts, drop, tick, written
from PySide6.QtWidgets import QDialog, QLabel

from merit_db import load_study

SAMPLES = Path(__file__).parents[2] / "files/trial_data/samples/unaccounted"
RIGHT = [(6, 1, 6, 3), (6, 3, 6, 4)]


def sites(user, names="AB", more=""):
    rows = [
        f"P{k},{1 + k % 2} mg,N,PR,{names[k // 2 % len(names)]},{more and k % 3}" for k in range(12)
    ]
    return written(user, "\n".join([f"id,dose,dlt,response,Site,{more or 'Note'}", *rows]))


def keep(user):
    user.choose_occasion("interim")
    user.agrees, user.next_file = True, user.folder / "s.json"
    user.click(user.trial.result.keep)


def test_values_are_left_out_in_the_last_step_and_that_can_be_undone(user):
    dialog = drop(user, SAMPLES / "subj_bor.csv", SAMPLES / "ae_deleted.csv")
    before, cards, key = counts(dialog), dialog.steps.unused, ("tox_data", "Record status")
    assert (dialog.steps.tabText(6), before != RIGHT) == ("Unused ?", True)
    dialog.steps.setCurrentIndex(6)
    cards.cards[key].boxes["Deleted"].click()
    user.click(cards.cards[key].leave_out)
    assert (counts(dialog), dialog.options.tox_where) == (RIGHT, ("Record status=Active",))
    user.click(cards.cards[key].undo)
    assert (counts(dialog), dialog.options.tox_where) == (before, ())
    assert user.fits_a_small_laptop(dialog)


def test_an_open_column_is_a_caution_and_a_confirmed_one_is_quiet_until_it_changes(user):
    user.click(drop(user, sites(user)).use)
    user.choose_occasion("interim")
    said = user.trial.result.verdict.cautions.text()
    assert ('"Site" was not used' in said, "last step of the import" in said) == (True, True)
    user.click(user.trial.entry.read_again)
    dialog = next(x for x in user.trial.findChildren(QDialog) if x.isVisible())
    dialog.steps.unused.all_count.click()
    assert (dialog.data.cautions, dialog.steps.tabText(6)) == ((), "Unused")
    user.click(dialog.use)
    keep(user)
    dialog = drop(user, sites(user))
    assert (dialog.steps.unused.cards, dialog.data.cautions) == ({}, ())
    dialog.reject()
    unused = drop(user, sites(user, "ABC", "Kit")).steps.unused
    assert [(x.column, x.has_changed) for x in unused.open_columns] == [
        ("Site", True),
        ("Kit", False),
    ]
    unused.cards["data", "Site"].they_count.click()
    assert [x.column for x in unused.open_columns] == ["Kit"]


def test_a_paste_gets_no_advice_about_options(user):
    user.visit(user.trial)
    user.paste_counts("Dose\tPatients\tToxicities\tResponses\tSite\n1\t9\t1\t2\tA\n2\t9\t3\t4\tB")
    said = user.trial.entry.problem.text()
    assert ('"Site"' in said, "They count" in said, "a test" in said) == (True, False, False)


def test_the_totals_of_reopened_counts_are_asked_for_blind_and_must_agree(user):
    user.click(drop(user, sites(user)).use)
    user.agrees, user.next_file = True, user.folder / "s.json"
    assert user.window.studies.save()
    user.window.studies.open(user.next_file)
    user.wait()

    def answer(dialog, *numbers):
        assert not any("6" in x.text() for x in dialog.findChildren(QLabel))
        for field, number in zip(dialog.fields, numbers, strict=True):
            field.set_text(number)
        dialog.check.click()
        said.append((dialog.problem.text(), dialog.no_numbers.isEnabled()))

    said, verdict = [], user.trial.result.verdict
    user.at_totals = lambda dialog: answer(dialog, "6", "7")
    keep(user)
    assert ("Dose 2: 7 by the log, 6 in the files" in said[0][0], said[0][1]) == (True, False)
    assert (load_study("s.json").analyses, "not checked" in verdict.totals.text()) == ((), True)
    user.at_totals = lambda dialog: answer(dialog, "6", "6")
    keep(user)
    assert load_study("s.json").analyses[0].reading.totals == "checked"
    assert "totals agree" in verdict.totals.text()
    user.next_file = user.folder / "record.docx"
    user.click(user.trial.result.save)
    assert "totals agree" in "".join(Document("record.docx").element.itertext())


def test_a_list_of_events_takes_its_denominators_and_needs_no_second_check(user):
    user.visit(user.trial)
    user.choose_occasion("interim")
    dialog = drop(user, SAMPLES / "ae_only.csv")
    assert "Arms: The file looks like a list of events" in dialog.results.view.toPlainText()
    assert not dialog.steps.denominators.isHidden()
    choose(user, dialog, "id_column", "USUBJID")
    choose(user, dialog, "patients", "1, 1")
    assert "Give at least" in dialog.results.view.toPlainText()
    choose(user, dialog, "patients", "6, 6")
    assert counts(dialog) == [(6, 1, 0, 0), (6, 3, 0, 0)]
    user.click(dialog.use)
    user.at_totals = None
    keep(user)
    assert load_study("s.json").analyses[0].reading.totals == "given"


def test_a_code_is_ticked_as_missing(user):
    text = "id,dose,AETOXGR,response\n1,1 mg,3,PR\n2,1 mg,UNK,PD\n3,2 mg,1,PD\n"
    dialog = drop(user, written(user, text))
    tick(user, dialog, "tox_missing", "AETOXGR", "UNK")
    assert "empty for 1 patient" in dialog.results.view.toPlainText()
    choose(user, dialog, "tox_blank", "drop")
    assert (counts(dialog)[0], dialog.options.tox_missing) == ((1, 1, 1, 1), ("UNK",))
