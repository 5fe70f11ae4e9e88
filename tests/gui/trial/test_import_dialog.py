"""The guided import: nothing is typed, and the counts are those of the rows that were ticked."""

import random
import re

import pytest
from helpers import RATE_OPTIONS, run_text
from import_helpers import choose, counts, drop, pick, tick, written
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

ARMS = ("Drug 80 mg", "Drug 240 mg")


@pytest.fixture
def cdisc(user):
    """Three files, and each treated patient's arm, worst emergent grade and best response."""
    draw, truth = random.Random(4), []
    adsl, adae = ["USUBJID,TRT01A,SAFFL,SEX"], ["USUBJID,AEDECOD,AETOXGR,TRTEMFL"]
    adrs = ["USUBJID,PARAMCD,AVALC"]
    for patient in range(150):
        arm, is_treated = (*ARMS, "Placebo")[patient % 3], patient > 5
        adsl.append(f"S-{patient},{arm},{'NY'[is_treated]},{draw.choice('MF')}")
        grades = draw.choices((1, 2, 3, 4), (5, 5, 1, 1), k=draw.randrange(3))
        adae += [f"S-{patient},Rash,{grade},Y" for grade in grades]
        adae += [f"S-{patient},Pain,3,N"] * (patient % 7 == 0)
        best = draw.choice(("CR", "PR", "SD", "PD")) if patient % 20 else None
        adrs += [f"S-{patient},BOR,{best}", f"S-{patient},OVR,PR"] if best else []
        truth += [(arm, max(grades, default=0), best)] * is_treated
    files = {"adrs": adrs, "adsl": adsl, "adae": adae}
    return [written(user, "\n".join(rows), f"{name}.csv") for name, rows in files.items()], truth


def expected(truth, grade=3, responses=("CR", "PR")):
    arms = [[patient for patient in truth if patient[0] == arm] for arm in ARMS]
    return [
        (len(arm), sum(x[1] >= grade for x in arm), len(arm), sum(x[2] in responses for x in arm))
        for arm in arms
    ]


def settle(user, dialog):
    tick(user, dialog, "where", "SAFFL", "Y")
    tick(user, dialog, "tox_where", "TRTEMFL", "Y")
    tick(user, dialog, "eff_where", "PARAMCD", "BOR")
    choose(user, dialog, "eff_blank", "no")


def test_three_cdisc_files_are_dropped_and_read_by_ticks_alone(user, cdisc):
    paths, truth = cdisc
    dialog = drop(user, *paths)
    arms = dialog.steps.lists["dose_order", "TRT01A"].checklist.ticks
    assert arms == ((ARMS[0], 50, True), (ARMS[1], 50, True), ("Placebo", 50, False))
    asked = dialog.results.view.toPlainText()
    assert all(x in asked for x in ("SAFFL", "PARAMCD", "empty response", "So far"))
    assert not dialog.use.isEnabled()
    settle(user, dialog)
    assert counts(dialog) == expected(truth)
    tick(user, dialog, "tox_values", "AETOXGR", "2")
    tick(user, dialog, "eff_values", "AVALC", "SD")
    assert counts(dialog) == expected(truth, 2, ("CR", "PR", "SD"))
    assert user.fits_a_small_laptop(dialog)

    user.next_file = paths[0]
    user.click(dialog.save_listing)
    assert "one of the files that are read" in user.dismiss_message()
    user.next_file = user.folder / "listing.csv"
    user.click(dialog.save_listing)
    assert "S-6," in user.next_file.read_text(encoding="utf-8-sig")
    user.click(dialog.use)
    assert [card.subject for card in user.cards] == [f"Dose 1 ({ARMS[0]})", f"Dose 2 ({ARMS[1]})"]


def test_the_next_import_starts_from_the_kept_ticks_and_asks_for_the_same_files(user, cdisc):
    (adrs, adsl, adae), truth = cdisc
    dialog = drop(user, adrs, adsl, adae)
    settle(user, dialog)
    tick(user, dialog, "tox_values", "AETOXGR", "2")
    user.click(dialog.use)
    user.agrees, user.next_file = True, user.folder / "s.json"
    user.click(user.trial.result.keep)
    dialog = drop(user, adsl)
    assert '"Toxicity file" is missing' in dialog.results.view.toPlainText()
    for role, user.next_file in (("tox_data", adae), ("eff_data", adrs)):
        user.click(dialog.steps.file_buttons[role])
    (caution,) = dialog.data.cautions
    assert counts(dialog) == expected(truth, 2)
    assert re.match('The test "SAFFL=Y" .* leaves out 4 patients', caution)
    tick(user, dialog, "tox_values", "AETOXGR", "2")
    assert "not read as in analysis 1" in " ".join(dialog.data.cautions)


def test_arms_without_numbers_are_put_in_order_or_confirmed(user):
    path = written(user, "id,arm,bad,response\n1,Bid,N,PD\n2,Qd,N,PR\n3,Bid,Y,CR\n")
    dialog = drop(user, path)
    assert dialog.results.tables[0].item(1, 1).text() == "Qd"
    choose(user, dialog, "tox_column", "bad")
    user.click(dialog.accept_order)
    assert [arm.label for arm in dialog.data.arms] == ["Bid", "Qd"]
    user.click(dialog.steps.lists["dose_order", "arm"].movers["Qd", -1])
    assert counts(dialog) == [(1, 0, 1, 1), (2, 1, 2, 1)]


def test_a_summary_with_a_control_needs_no_typing(user):
    text = "dose,n,tox,resp\nPlacebo,9,0,0\n80 mg,9,1,2\n160 mg,9,2,2\n240 mg,9,3,4\n"
    dialog = drop(user, written(user, text))
    assert "gives 3 arms, but the design has 2" in dialog.results.view.toPlainText()
    tick(user, dialog, "dose_order", "dose", "160 mg")
    assert counts(dialog) == [(9, 1, 9, 2), (9, 3, 9, 4)]


@pytest.mark.parametrize("size", ["n", "Patients", "Subjects"])
def test_a_summarys_arm_sizes_are_not_taken_for_ids(user, size):
    text = f"Dose,{size},Toxicities,Responses\n80 mg,20,1,2\n240 mg,21,n/a,4\n"
    dialog = drop(user, written(user, text))
    assert 'Row 3 has "n/a" in column "Toxicities"' in dialog.results.view.toPlainText()
    assert list(dialog.steps.lists) == [("dose_order", "Dose")]


def test_one_patient_is_left_out_by_a_picked_test(user, cdisc):
    dialog = drop(user, *cdisc[0])
    settle(user, dialog)
    before, picker = counts(dialog), dialog.steps.pickers["where"]
    picker.add.click()
    pick(user, picker.lines[0][0], "USUBJID", "is not", "S-6")
    assert [arm[0] for arm in counts(dialog)] == [before[0][0] - 1, before[1][0]]


def test_a_table_whose_doses_run_across_has_its_arms_to_tick(user):
    text = ",Placebo,80 mg,160 mg,240 mg\nPatients,9,9,9,9\nToxicities,0,1,2,3\nResponses,0,2,2,4\n"
    dialog = drop(user, written(user, text))
    tick(user, dialog, "dose_order", "Dose", "160 mg")
    assert counts(dialog) == [(9, 1, 9, 2), (9, 3, 9, 4)]


def test_the_encoding_changes_the_headers_on_offer(user):
    dialog = drop(
        user, written(user, "用量,n,tox,resp\n80,9,1,2\n240,9,3,4\n", encoding="shift_jis")
    )
    assert dialog.steps.fields["encoding"].editor.property("invalid")
    choose(user, dialog, "encoding", "shift_jis")
    choose(user, dialog, "dose_column", "用量")
    assert counts(dialog) == [(9, 1, 9, 2), (9, 3, 9, 4)]
    assert not dialog.save_listing.isEnabled()


def test_only_a_look_needs_no_responses(user):
    path = written(user, "dose,n,tox\n80,9,1\n240,9,3\n")
    dialog = drop(user, path)
    assert dialog.data is None
    dialog.reject()
    user.choose_occasion("interim")
    dialog = drop(user, path)
    assert counts(dialog) == [(9, 1, 0, 0), (9, 3, 0, 0)]
    assert "only toxicity is judged" in dialog.results.view.toPlainText()


def test_a_dropped_study_is_opened(user):
    run_text(f"design {RATE_OPTIONS} --power 0.7 --save s.json")
    assert drop(user, user.folder / "s.json") is None
    assert user.shown[0] == "38"


def cut(user, events, arms=("80 mg", "240 mg")):
    """Nine patients in each arm, and the same events for the first patients of each."""
    ids = [(f"{at}-{k}", arm, k) for at, arm in enumerate(arms) for k in range(9)]
    adsl = ["USUBJID,ARM,RESPONSE", *(f"{x},{arm},PR" for x, arm, _ in ids)]
    adae = [
        "USUBJID,AETOXGR,AESEV,AEREL",
        *(f"{x},{events[k]}" for x, _, k in ids if k < len(events)),
    ]
    return drop(
        user, written(user, "\n".join(adsl), "adsl.csv"), written(user, "\n".join(adae), "adae.csv")
    )


def keep_as_a_look(user, dialog):
    user.click(dialog.use)
    user.choose_occasion("interim")
    user.agrees, user.next_file = True, user.folder / "s.json"
    user.click(user.trial.result.keep)


def test_a_value_that_is_new_in_a_later_cut_is_never_left_out_unasked(user):
    dialog = cut(user, ["3,SEVERE,POSSIBLE", "3,SEVERE,UNRELATED"], ("80 mg", "240 mg", "Placebo"))
    dialog.steps.list_wanted.emit("tox_where", "AEREL")
    user.wait()
    tick(user, dialog, "tox_where", "AEREL", "POSSIBLE")
    keep_as_a_look(user, dialog)
    later = ["3,SEVERE,POSSIBLE", "3,SEVERE,UNRELATED", "4,SEVERE,DEFINITE"]
    dialog = cut(user, later, ("80 mg", "240 mg", "Screen Failure"))
    assert (dialog.data, dialog.accept_ticks.isVisible()) == (None, True)
    assert "DEFINITE" in dialog.results.view.toPlainText()
    tick(user, dialog, "tox_where", "AEREL", "DEFINITE")
    assert counts(dialog) == [(9, 2, 9, 9)] * 2


def test_a_grade_can_be_chosen_before_anyone_has_had_it(user):
    dialog = cut(user, ["1,MILD,POSSIBLE", "2,MODERATE,POSSIBLE"])
    tick(user, dialog, "tox_values", "AETOXGR", "3")
    assert dialog.steps.lists["tox_values", "AETOXGR"].values == ["3", "4", "5"]
    keep_as_a_look(user, dialog)
    assert counts(cut(user, ["1,MILD,POSSIBLE", "4,SEVERE,POSSIBLE"])) == [(9, 1, 9, 9)] * 2


def test_that_nothing_counts_yet_is_not_kept_for_a_later_cut(user):
    dialog = cut(user, ["1,MILD,POSSIBLE"])
    choose(user, dialog, "tox_column", "AESEV")
    tick(user, dialog, "tox_values", "AESEV", "(none of these)")
    assert (counts(dialog), dialog.data.cautions) == ([(9, 0, 9, 9)] * 2, ())
    keep_as_a_look(user, dialog)
    dialog = cut(user, ["1,MILD,POSSIBLE", "4,SEVERE,POSSIBLE"])
    assert dialog.data is None
    assert "Tick the values that count as a toxicity" in dialog.results.view.toPlainText()


def test_lists_can_be_rebuilt_again_and_again(user, cdisc):
    dialog = drop(user, *cdisc[0])
    for _ in range(20):
        tick(user, dialog, "dose_order", "TRT01A", ARMS[0])
        tick(user, dialog, "eff_where", "PARAMCD", "OVR")
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    settle(user, dialog)
    assert counts(dialog) == expected(cdisc[1])


def test_the_arms_on_show_are_the_ones_that_are_counted(user):
    names = {0: "Placebo", 54: "Drug Low Dose", 81: "Drug High Dose"}
    rows = [
        f"P-{dose}-{k},{name},{dose},{'Y' if k < dose // 20 else 'N'},PR"
        for dose, name in names.items()
        for k in range(10)
    ]
    dialog = drop(user, written(user, "\n".join(["USUBJID,ARM,TRT01PN,dlt,response", *rows])))
    ((_, column), arms) = next(x for x in dialog.steps.lists.items() if x[0][0] == "dose_order")
    assert [x.label for x in dialog.data.arms] == arms.values == ["54", "81"]
    assert f'column "{column}"' in " ".join(dialog.data.notes)
    user.click(arms.movers["81", -1])
    assert [(x.label, x.toxicities) for x in dialog.data.arms] == [("81", 4), ("54", 2)]


def flagged(user, per_arm):
    rows = [f"P-{k:03},{1 + k % 2} mg,N,PR,{'NY'[k < 30]}" for k in range(2 * per_arm)]
    return written(user, "\n".join(["USUBJID,dose,dlt,response,IA1FL", *rows]), "a.csv")


def test_a_kept_flag_that_would_halve_the_trial_is_asked_about(user):
    run_text(f"design {RATE_OPTIONS} --tox-looks 15 --n 30 --save s.json")
    run_text("interim --study s.json --where IA1FL=Y --keep --data", flagged(user, 18))
    user.window.studies.open(user.folder / "s.json")
    user.wait()
    dialog = drop(user, flagged(user, 30))
    assert (dialog.data, "short of its plan" in dialog.results.view.toPlainText()) == (None, True)
    tick(user, dialog, "where", "IA1FL", "Y")
    assert [arm.patients for arm in dialog.data.arms] == [30, 30]


def test_saved_counts_keep_their_source(user):
    user.click(drop(user, flagged(user, 46)).use)
    user.next_file, user.agrees = user.folder / "s.json", True
    assert user.window.studies.save()
    user.window.studies.new()
    user.window.studies.open(user.next_file)
    user.wait()
    user.choose_occasion("final")
    user.click(user.trial.result.keep)
    history = run_text("history --study s.json")
    assert ("a.csv" in history, "were typed" in history) == (True, False)
    user.paste_counts("45")
    assert user.trial.entry.source.reading is None
