"""The window in which a data file's choices are made."""

import pytest

from merit_db.files.trial_data import DataOptions
from merit_db.gui.trial.import_dialog import ImportDialog

SUBJECTS = "USUBJID,TRT01A,SAFFL\n1,80 mg,Y\n2,80 mg,Y\n3,240 mg,Y\n4,240 mg,N\n"
EVENTS = "USUBJID,AESEV,TRTEMFL\n1,SEVERE,N\n3,MILD,Y\n3,SEVERE,Y\n"
RESPONSES = "USUBJID,PARAMCD,AVALC\n1,BOR,PR\n2,OVR,PR\n2,BOR,SD\n3,BOR,CR\n"


@pytest.fixture
def open_dialog(user):
    def open_with(text, encoding="utf-8", **arguments):
        path = user.folder / "données 1.csv"
        path.write_text(text, encoding=encoding)
        user.visit(user.trial)
        dialog = ImportDialog(
            user.trial, user.window.services, path, user.trial.answer, **arguments
        )
        dialog.open()
        user.wait()
        return dialog

    return open_with


def counts(dialog):
    return [
        (arm.patients, arm.toxicities, arm.evaluable, arm.responses) for arm in dialog.data.arms
    ]


def test_further_files_give_the_working_and_a_listing(user, open_dialog):
    dialog = open_dialog(SUBJECTS)
    assert set(dialog.fields) == set(DataOptions.__dataclass_fields__)
    for name, text in (("tox_data", EVENTS), ("eff_data", RESPONSES)):
        user.next_file = user.folder / f"{name}.csv"
        user.next_file.write_text(text)
        user.click(dialog.form.file_buttons[name])
    assert (dialog.file_tabs.count(), dialog.preview.item(0, 1).text()) == (3, "BOR")
    assert dialog.fields["where"].editor.property("invalid")
    dialog.fields["tox_column"].set_text("AESEV")
    typed = {"tox_values": "SEVERE; FATAL", "tox_where": "TRTEMFL=Y", "eff_where": "PARAMCD=BOR"}
    for name, text in {"where": "SAFFL=Y", **typed}.items():
        dialog.fields[name].set_text(text)
    user.wait()
    assert counts(dialog) == [(2, 0, 2, 1), (1, 1, 1, 1)]
    assert all(x in dialog.outcome.toPlainText() for x in ("not meeting SAFFL=Y", "SHA-256"))
    assert dialog.width() <= 1366
    assert dialog.height() <= 768 - 60

    user.click(dialog.save_listing)
    assert "one of the files that are read" in user.dismiss_message()
    user.next_file = user.folder / "listing.csv"
    user.click(dialog.save_listing)
    assert "3,4,240 mg,1,SEVERE,1,CR" in user.next_file.read_text(encoding="utf-8-sig")


def test_the_encoding_changes_the_headers_on_offer(user, open_dialog):
    dialog = open_dialog("用量,n,tox,resp\n80,9,1,2\n240,9,3,4\n", "shift_jis")
    assert dialog.fields["encoding"].editor.property("invalid")
    dialog.fields["encoding"].set_text("shift_jis")
    user.wait()
    dialog.fields["dose_column"].set_text("用量")
    user.wait()
    assert counts(dialog) == [(9, 1, 9, 2), (9, 3, 9, 4)]
    assert not dialog.save_listing.isEnabled()


def test_only_a_look_needs_no_responses(open_dialog):
    text = "dose,n,tox\n80,9,1\n240,9,3\n"
    assert open_dialog(text).data is None
    dialog = open_dialog(text, interim=True)
    assert counts(dialog) == [(9, 1, 0, 0), (9, 3, 0, 0)]
    assert "only toxicity is judged" in dialog.outcome.toPlainText()
