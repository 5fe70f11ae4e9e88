"""A drop-down whose list opens under a search box."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QComboBox, QFrame, QListWidget, QListWidgetItem

from .widgets import DropDown, Entry, column

_VALUE = Qt.ItemDataRole.UserRole
_WIDTH, _HEIGHT = 400, 290
_FOR_THE_LIST = Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown


class _Popup(QFrame):
    def __init__(self, owner: "Searchable") -> None:
        super().__init__(owner, Qt.WindowType.Popup)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._owner = owner
        self.search, self.found = Entry("Search", "Search"), QListWidget()
        self.found.setAccessibleName(owner.accessibleName())
        self.found.setUniformItemSizes(True)
        self.setLayout(column(self.search, self.found, margin=4, spacing=4))
        self.search.textChanged.connect(self.fill)
        self.found.itemClicked.connect(self._take)

    def fill(self) -> None:
        owner, wanted = self._owner, self.search.text().strip()
        every = {owner.itemData(at): owner.itemText(at) for at in range(owner.count())}
        words = wanted.casefold().split()
        shown = {x: y for x, y in every.items() if all(word in y.casefold() for word in words)}
        if owner.takes_others and wanted and wanted not in every:
            shown[wanted] = f'Use "{wanted}"'
        self.found.clear()
        for value, text in shown.items():
            QListWidgetItem(text, self.found).setData(_VALUE, value)
        current = wanted or owner.currentData()
        is_listed = current in every and current in shown
        self.found.setCurrentRow(list(shown).index(current) if is_listed else 0)

    def _take(self, item: QListWidgetItem) -> None:
        self.hide()
        self._owner.take(item.data(_VALUE))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self.found.count():
                self._take(self.found.currentItem())
        elif event.key() in _FOR_THE_LIST and not self.found.hasFocus():
            QApplication.sendEvent(self.found, event)
            event.accept()
        else:
            super().keyPressEvent(event)


class Searchable(DropDown):
    """If it ``takes_others``, a text that was searched for can be chosen though it is not there."""

    def __init__(self, name: str, options: dict[str, str], *, takes_others: bool = False) -> None:
        super().__init__(name, options)
        self.takes_others = takes_others
        self.popup: _Popup | None = None
        # A long label must not widen the page.
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def showPopup(self) -> None:
        popup = self.popup = self.popup or _Popup(self)
        popup.search.clear()
        popup.fill()
        popup.resize(max(_WIDTH, self.width()), _HEIGHT)
        room, below = self.screen().availableGeometry(), self.mapToGlobal(QPoint(0, self.height()))
        popup.move(
            max(room.left(), min(below.x(), room.right() - popup.width())),
            max(room.top(), min(below.y(), room.bottom() - popup.height())),
        )
        popup.show()
        popup.search.setFocus()

    def take(self, value: str) -> None:
        if self.findData(value) < 0:
            self.addItem(value, value)
        self.choose(value)
        self.activated.emit(self.currentIndex())
