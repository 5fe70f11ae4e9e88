"""Working the import window as a user does."""

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QDialog


def drop(user, *paths):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(path) for path in paths])
    how = (
        Qt.DropAction.CopyAction,
        content,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    event = QDropEvent(QPointF(9, 9), *how)
    user.window.dragEnterEvent(event)
    assert event.isAccepted()
    user.window.dropEvent(event)
    QApplication.processEvents()
    user.wait()
    return next((x for x in user.trial.findChildren(QDialog) if x.isVisible()), None)


def written(user, text, name="données 1.csv", encoding="utf-8"):
    (user.folder / name).write_text(text, encoding=encoding)
    return user.folder / name


def tick(user, dialog, option, column, value):
    dialog.steps.lists[option, column].boxes[value].click()
    user.wait()


def choose(user, dialog, option, value):
    dialog.steps.fields[option].set_text(value)
    user.wait()


def counts(dialog):
    return [(x.patients, x.toxicities, x.evaluable, x.responses) for x in dialog.data.arms]


def search(user, choice, text):
    choice.showPopup()
    user.qtbot.keyClicks(choice.popup.search, text)
    user.qtbot.keyClick(choice.popup.search, Qt.Key.Key_Return)
    user.wait()


def pick(user, line, column, comparison, value):
    search(user, line.column, column)
    line.sign.setCurrentText(comparison)
    line.sign.activated.emit(line.sign.currentIndex())
    assert line.sign.currentText() == comparison
    if line.limit.isHidden():
        search(user, line.value, value)
    else:
        line.limit.setText(value)
        user.wait()
