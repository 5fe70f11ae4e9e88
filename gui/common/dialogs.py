"""Every question and every error dialog, in one place."""

import platform
import re
import traceback
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt, SignalInstance
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from merit_db.model.fields import quoted_label
from merit_db.support.errors import MeritError, explained, rename_fields
from merit_db.support.version import VERSION

from .jobs import CancelledError

APP_NAME = "MERIT Lookup"
DATA_FILES = (
    "Trial data (*.csv *.tsv *.txt *.xlsx *.xls *.xpt *.sas7bdat *.dta *.sav *.zsav *.json "
    "*.ndjson)"
)
WORKBOOKS = "Excel workbook (*.xlsx)"
DOCUMENTS = "Word document (*.docx)"
STUDIES = "MERIT study (*.merit *.json)"

Reply = QMessageBox.StandardButton


# Where the window's control is not a field with the library's label.
_OWN_NAMES = {"tune_looks": "Chosen for me", "id_column": "Patient column"}


def explain(error: object, names: Mapping[str, str] | None = None) -> str:
    """A library message, with inputs named as the window, or one page of it, labels them."""
    own = {**_OWN_NAMES, **(names or {})}
    return rename_fields(str(error), lambda x: f'"{own[x]}"' if x in own else quoted_label(x))


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, APP_NAME, text, Reply.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def _tell(box: QMessageBox) -> None:
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def show_problem(parent: QWidget, what: str, error: MeritError) -> None:
    if not isinstance(error, CancelledError):
        _tell(_box(parent, QMessageBox.Icon.Warning, f"{what}\n\n{explain(error)}"))


def show_crash(parent: QWidget, error: BaseException) -> None:
    if problem := explained(error):
        show_problem(parent, "That was not finished.", problem)
        return
    details = f"{APP_NAME} {VERSION} on {platform.platform()}\n\n"
    details += "".join(traceback.format_exception(error))
    text = "Something unexpected went wrong. Your work is still here, and you can save it."
    box = _box(parent, QMessageBox.Icon.Critical, text)
    box.setDetailedText(details)
    copy = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
    copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(details))
    _tell(box)


def ask_to_save(parent: QWidget) -> Reply:
    box = _box(parent, QMessageBox.Icon.Question, "This study has unsaved changes. Save them?")
    box.setStandardButtons(Reply.Save | Reply.Discard | Reply.Cancel)
    box.setDefaultButton(Reply.Save)
    answer = Reply(box.exec())
    box.deleteLater()
    return answer


def confirm(parent: QWidget, consequence: str, action: str) -> bool:
    box = _box(parent, QMessageBox.Icon.Warning, consequence)
    box.setStandardButtons(Reply.Cancel)
    go_on = box.addButton(action, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(Reply.Cancel)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is go_on


def wait_for(parent: QWidget, text: str, ended: SignalInstance) -> None:
    """Until that signal comes, or the user goes back to the window."""
    box = _box(parent, QMessageBox.Icon.Information, text)
    box.setStandardButtons(Reply.Cancel)
    box.button(Reply.Cancel).setText("Go back")
    ended.connect(box.accept)
    box.exec()
    box.deleteLater()


def ask_to_recover(parent: QWidget, question: str) -> Reply:
    box = _box(parent, QMessageBox.Icon.Question, question)
    box.setStandardButtons(Reply.Yes | Reply.Discard | Reply.Cancel)
    for reply, text in (
        (Reply.Yes, "Recover"),
        (Reply.Discard, "Discard"),
        (Reply.Cancel, "Later"),
    ):
        box.button(reply).setText(text)
    box.setDefaultButton(Reply.Yes)
    answer = Reply(box.exec())
    box.deleteLater()
    return answer


def _suffixes(kinds: str) -> list[str]:
    return re.findall(r"\*(\.\w+)", kinds)


class FileChooser:
    """Remembers the last folder. The save dialog itself asks before it replaces a file."""

    def __init__(self, parent: QWidget) -> None:
        self._parent = parent
        documents = QStandardPaths.StandardLocation.DocumentsLocation
        self._folder = Path(QStandardPaths.writableLocation(documents))

    def _choose(self, dialog: QFileDialog) -> list[Path]:
        chosen = list(map(Path, dialog.selectedFiles())) if dialog.exec() else []
        dialog.deleteLater()
        self._folder = chosen[0].parent if chosen else self._folder
        return chosen

    def _existing(self, title: str, kinds: str, mode: QFileDialog.FileMode) -> list[Path]:
        parent = QApplication.activeModalWidget() or self._parent
        dialog = QFileDialog(parent, title, str(self._folder), f"{kinds};;All files (*)")
        dialog.setFileMode(mode)
        return self._choose(dialog)

    def to_open(self, title: str, kinds: str) -> Path | None:
        return next(iter(self._existing(title, kinds, QFileDialog.FileMode.ExistingFile)), None)

    def several_to_open(self, title: str, kinds: str) -> list[Path]:
        return self._existing(title, kinds, QFileDialog.FileMode.ExistingFiles)

    def to_save(self, title: str, name: str, kinds: str) -> Path | None:
        dialog = QFileDialog(self._parent, title, str(self._folder), kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix[1:])
        dialog.selectFile(name)
        # Where there are several kinds to choose from, a name takes the chosen one's suffix.
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(_suffixes(kind)[0]))
        path = next(iter(self._choose(dialog)), None)
        if path is None or path.suffix.lower() in _suffixes(kinds):
            return path
        # The dialog takes the end of "study v1.2" for a suffix, and has not seen the full name.
        path = path.with_name(f"{path.name}.{dialog.defaultSuffix()}")
        if path.exists() and not confirm(
            self._parent, f'"{path.name}" already exists.', "Replace it"
        ):
            return None
        return path
