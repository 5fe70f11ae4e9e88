"""The protocol's definitions and dates in the app: picked from lists, and judged as elsewhere."""

import json
from pathlib import Path

import pytest
from docx import Document
from helpers import run_text
from import_helpers import choose, counts, drop, pick, search, tick, written
from PySide6.QtCore import Qt

from merit_db import load_study
from merit_db.files.recovery import read_unsaved, write_unsaved
from merit_db.files.study_content import analysis_content

SAMPLE = Path(__file__).parents[2] / "files/trial_data/samples/dated_trial"
FILES = [SAMPLE / f"{name}.csv" for name in ("adsl", "adae", "adrs")]
DESIGN = (
    "--tox-unacceptable 0.5 --tox-acceptable 0.3 --eff-unacceptable 0.2 --eff-acceptable 0.4 "
    "--n 30 --m-t 12 --m-e 8 --tox-looks 15 --tox-stops 9 --eff-looks 15 --eff-stops 2 "
    "--tox-follow-up 6"
)
DEFINITIONS = (
    *("--where=TRT01A!=Docetaxel", "--where=SAFFL=Y", "--tox-where=TRTEMFL=Y"),
    *("--eff-where=PARAMCD=OVR", "--eff-blank=no", "--eff-rule=confirmed", "--eff-follow-up=18"),
    *("--tox-event=AETOXGR>=3 and AEREL=RELATED", "--tox-event=AEACN=DRUG WITHDRAWN"),
)
DATA = (f"--data={FILES[0]}", f"--tox-data={FILES[1]}", f"--eff-data={FILES[2]}")
IN_OCTOBER = [(22, 6, 15, 3), (23, 6, 15, 5)]


def open_study(user, name="s.json"):
    user.window.studies.open(user.folder / name)
    user.wait()
    user.visit(user.trial)


def imported(user, cutoff="2025-10-09"):
    run_text(f"evaluate {DESIGN} --save s.json", *DEFINITIONS)
    open_study(user)
    user.trial.record.fields["cutoff_date"].set_text(cutoff)
    dialog = drop(user, *FILES)
    assert "DOSE REDUCED" in dialog.results.view.toPlainText()
    user.click(dialog.accept_ticks)
    user.click(dialog.use)
    user.choose_occasion("interim")


def verdict(user):
    """Without the working, which only the files themselves give."""
    details = user.trial.result.view.toPlainText()
    assert "Toxicities in the first 15" in details
    return user.cards, details[details.index("Toxicities in the first 15") :][:130]


def test_a_dated_look_is_reached_through_the_widgets_and_judged_as_on_the_command_line(user):
    for name in ("s.json", "cli.json"):
        run_text(f"evaluate {DESIGN} --save {name}")
    open_study(user)
    dialog = drop(user, *FILES)
    steps = dialog.steps
    tick(user, dialog, "dose_order", "TRT01A", "Docetaxel")
    for option, column, value in (
        ("where", "SAFFL", "Y"),
        ("tox_where", "TRTEMFL", "Y"),
        ("eff_where", "PARAMCD", "OVR"),
    ):
        search(user, steps.more_lists[option], column)
        tick(user, dialog, option, column, value)
    choose(user, dialog, "eff_blank", "no")
    asked = dialog.results.view.toPlainText()
    assert ("only after a progression" in asked, "23" in asked) == (True, False)
    choose(user, dialog, "eff_rule", "confirmed")
    steps.ways["tox_event"].set_text("tests")
    events = steps.pickers["tox_event"]
    pick(user, events.lines[0][0], "toxgr", "is at least", "3")
    events.adders[0].click()
    pick(user, events.lines[0][1], "AEREL", "is", "RELATED")
    events.add.click()
    user.wait()
    assert (dialog.data, "not complete" in dialog.results.view.toPlainText()) == (None, True)
    pick(user, events.lines[1][0], "AEACN", "is", "withdr")
    assert steps.fields["tox_date"].editor.currentText() == "ASTDT (recognised)"
    stated = steps.fields["tox_follow_up"]
    assert (stated.text, stated.editor.isEnabled()) == ("6", False)
    choose(user, dialog, "eff_follow_up", "18")
    choose(user, dialog, "cutoff_date", "2025-10")
    assert dialog.data is None
    choose(user, dialog, "cutoff_date", "2025-10-09")
    assert counts(dialog) == IN_OCTOBER
    assert user.fits_a_small_laptop(dialog)

    user.agrees = True
    user.click(dialog.define)
    study = load_study("s.json")
    assert (study.analyses, study.counts) == ((), ())
    assert "AEACN is DRUG WITHDRAWN" in user.design.answer.design.definitions.toxicity
    user.click(dialog.use)
    user.choose_occasion("interim")
    assert "dose 1 has 4 for toxicity and 11 for response" in user.trial.pending.text()
    user.click(user.trial.result.keep)
    run_text("interim --study cli.json --keep --cutoff-date 2025-10-09", *DATA, *DEFINITIONS)
    ours, theirs = (analysis_content(load_study(x).analyses[0]) for x in ("s.json", "cli.json"))
    assert (ours["doses"], ours["cutoff_date"]) == (theirs["doses"], "2025-10-09")
    assert ours["doses"][0]["timing"]["toxicity"]["events"] == {"15": 5}
    assert load_study("s.json").definitions == study.definitions


def test_the_first_patients_are_known_after_recovery_reopening_and_in_a_correction(user):
    imported(user)
    before, studies = verdict(user), user.window.studies
    write_unsaved(user.folder / "work.json", studies.unsaved_work())
    studies.new()
    studies.recover(read_unsaved(user.folder / "work.json"))
    user.wait()
    user.choose_occasion("interim")
    assert verdict(user) == before
    assert studies.save()
    stored = json.loads(Path("s.json").read_text())["counts"][0]["timing"]
    assert stored["toxicity"]["events"] == {"0": 0, "15": 5}
    open_study(user)
    user.choose_occasion("interim")
    assert verdict(user) == before
    user.agrees = True
    user.click(user.trial.result.keep)
    user.click(user.trial.result.correct)
    user.type(user.trial.record.fields["reason"], "A check")
    assert verdict(user) == before


def test_saved_counts_are_not_judged_at_a_look_that_came_later(user):
    imported(user)
    assert user.window.studies.save()
    run_text("evaluate --study s.json --amend --tox-looks 12 --tox-stops 8 --save s.json")
    open_study(user)
    user.choose_occasion("interim")
    assert (user.cards, "first 12 patients" in user.trial.entry.problem.text()) == ([], True)


def test_counts_do_not_stay_under_another_date_or_lose_theirs_unsaid(user):
    imported(user, "2025-07-17")
    assert ", due now and again on 2025-" in user.trial.timeline.milestones[0].text
    for date in ("", "2025-10-09"):
        user.type(user.trial.record.fields["cutoff_date"], date)
        assert (user.cards, "2025-07-17" in user.trial.entry.problem.text()) == ([], True)
    user.click(user.trial.entry.read_again)
    dialog = next(x for x in user.trial.children() if hasattr(x, "steps") and x.isVisible())
    user.click(dialog.accept_ticks)
    assert counts(dialog) == IN_OCTOBER
    user.click(dialog.use)
    assert verdict(user)
    user.paste_counts("21")
    assert "judged on these totals" in user.trial.entry.on_totals.text()


def test_the_definitions_reach_the_protocol_and_outlast_an_amendment(user):
    dialog = drop(user, written(user, "id,dose,grade,response\n1,1 mg,3,PR\n2,2 mg,1,PD\n"))
    dialog.steps.ways["tox_event"].set_text("tests")
    pick(user, dialog.steps.pickers["tox_event"].lines[0][0], "grade", "is above", "2")
    user.next_file = user.folder / "s.json"
    user.click(dialog.define)
    dialog.reject()
    user.visit(user.design)
    user.visit(user.design.protocol)
    assert "grade is above 2" in user.design.protocol.view.toPlainText()
    open_study(user)
    user.design.form.lock.amend_chosen.emit()
    user.type("power", "70")
    assert user.window.studies.save()
    study = load_study("s.json")
    assert (len(study.amendments), "above 2" in study.design().definitions.toxicity) == (1, True)


def test_several_questions_get_a_paragraph_each_and_none_is_asked_twice(user):
    stated = (x for x in DEFINITIONS if not x.startswith(("--eff-rule", "--eff-blank")))
    run_text(f"evaluate {DESIGN} --save s.json", *stated)
    open_study(user)
    dialog = drop(user, *FILES)
    lines = dialog.results.view.toPlainText().splitlines()
    assert [x[:6] for x in lines[1:4]] == ["1. In ", "2. In ", "So far"]
    assert all(dialog.steps.fields[x].editor.property("invalid") for x in ("eff_rule", "eff_blank"))


@pytest.mark.parametrize("is_amending", [False, True])
def test_the_definitions_outlast_recovery_and_reach_the_word_document(user, is_amending):
    run_text(f"evaluate {DESIGN} --save s.json", *DEFINITIONS)
    open_study(user)
    studies, defined = user.window.studies, load_study("s.json").definitions
    user.paste_counts("15\t3\t4\n15\t5\t6")
    user.visit(user.design)
    if is_amending:
        user.design.form.lock.amend_chosen.emit()
        user.type("power", "70")
    write_unsaved(user.folder / "work.json", studies.unsaved_work())
    studies.new()
    assert studies.recover(read_unsaved(user.folder / "work.json"))
    user.wait()
    user.next_file = user.folder / "plan.docx"
    user.design.word_action.trigger()
    user.wait()
    assert "AEACN is DRUG WITHDRAWN" in "".join(Document("plan.docx").element.itertext())
    assert studies.save()
    assert load_study("s.json").definitions == defined


@pytest.mark.parametrize(("answer", "evaluable"), [("drop", 1), ("keep_for_response", 2)])
def test_patients_without_a_toxicity_result_are_asked_about(user, answer, evaluable):
    text = "id,dose,dlt,response\n1,1 mg,N,PR\n2,1 mg,,PD\n3,2 mg,Y,PD\n"
    dialog = drop(user, written(user, text))
    choose(user, dialog, "tox_blank", "exclude")
    assert (dialog.data, "1 patient with no" in dialog.results.view.toPlainText()) == (None, True)
    user.click(getattr(dialog, answer))
    assert counts(dialog)[0] == (1, 0, evaluable, 1)


def test_labels_are_searched_dates_are_limited_and_escape_asks_first(user):
    rows = ["SUBJID,ARM,DLT,RESPONSE,D1", "Subject,Treatment arm,Toxicity,Best response,First dose"]
    rows += [f"{k},{1 + k % 2} mg,N,PR,0{k}/03/2025" for k in range(1, 9)]
    dialog = drop(user, written(user, "\n".join(rows)))
    picker = dialog.steps.pickers["where"]
    picker.add.click()
    pick(user, picker.lines[0][0], "first dose", "is on or before", "2025-03-04")
    assert picker.lines[0][0].column.currentText() == "D1: First dose"
    assert dialog.steps.tabText(5) == "Dates ?"
    choose(user, dialog, "date_order", "dmy")
    assert counts(dialog) == [(2, 0, 2, 2)] * 2
    user.qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    dialog.close()
    assert (dialog.isVisible(), len(user.warned)) == (True, 2)
    user.agrees = True
    assert dialog.close()
