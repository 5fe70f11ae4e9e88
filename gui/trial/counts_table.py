"""The table into which each arm's counts are typed or pasted."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from merit_db.conduct.study import EnteredCounts
from merit_db.model import parsing
from merit_db.model.arms import COUNT_FIELDS, STOP_REASONS
from merit_db.model.fields import FIELDS
from merit_db.model.inputs import MAX_DOSES
from merit_db.model.labels import Labels
from merit_db.support.wording import dose_name

from ..common.fields import Field

STOPPED = len(COUNT_FIELDS)
_REASONS = {"": "as its counts show"} | {reason: reason for reason in STOP_REASONS}

Index = QModelIndex | QPersistentModelIndex

_HEADERS = (
    "Patients",
    "Toxicities",
    "Responses",
    "Evaluable for\nresponse*",
    "Stopped\nearly",
)


class _LiveEditing(QStyledItemDelegate):
    """Each keystroke counts, so that no verdict stands beside a number it does not match."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        editor.setAlignment(Qt.AlignmentFlag.AlignCenter)
        editor.textEdited.connect(lambda: self.commitData.emit(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.text() != index.data():
            editor.setText(index.data() or "")


class CountsTable(QTableWidget):
    """It always has a row for the most doses, so changing the design's doses loses no counts."""

    edited = Signal()
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__(MAX_DOSES, len(_HEADERS))
        self.doses = MAX_DOSES
        self.setItemDelegate(_LiveEditing(self))
        self.setAccessibleName("Counts for each dose")
        self.setHorizontalHeaderLabels(_HEADERS)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().setMaximumWidth(140)
        self.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().lineSpacing() + 2)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for dose in range(MAX_DOSES):
            for index, name in enumerate((*COUNT_FIELDS, "stopped")):
                item = QTableWidgetItem()
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                item.setToolTip(FIELDS[name].help)
                if index == STOPPED:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                    item.setCheckState(Qt.CheckState.Unchecked)
                self.setItem(dose, index, item)
        # Beside the table, and only for a stopped arm in a design where the reason can matter.
        self.reasons = [
            Field("stop_reason", label=f"Why dose {dose} stopped", options=_REASONS, width=170)
            for dose in range(1, MAX_DOSES + 1)
        ]
        self._asks_why = False
        for field in self.reasons:
            field.changed.connect(self.edited)
        self.edited.connect(self._show_reasons)
        self.setCurrentCell(0, 0)
        self.itemChanged.connect(self.edited)

    def cell(self, dose: int, column: int) -> QTableWidgetItem:
        item = self.item(dose, column)
        assert item is not None
        return item

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab walks through the cells, and then leaves the table."""
        end = (self.doses - 1, STOPPED) if forward else (0, 0)
        self.setTabKeyNavigation((self.currentRow(), self.currentColumn()) != end)
        return super().focusNextPrevChild(forward)

    def has_entries_from(self, first: int) -> bool:
        """Whether anything is entered in this row or a later one, hidden rows included."""
        return any(any(row) for row in self.snapshot()[first:])

    def _show_reasons(self) -> None:
        for dose, field in enumerate(self.reasons):
            is_wanted = dose < self.doses - 1 and self._asks_why
            field.setVisible(self.is_stopped(dose) and (is_wanted or bool(field.text)))

    def stops(self) -> dict[int, str]:
        """The reason, if one is chosen, for each dose that is ticked. They are numbered from 1."""
        return {x + 1: self.reasons[x].text for x in range(MAX_DOSES) if self.is_stopped(x)}

    def show_doses(self, doses: int, labels: Labels, *, asks_why: bool) -> None:
        self.doses, self._asks_why = doses, asks_why
        self._show_reasons()
        self.setVerticalHeaderLabels(
            [dose_name(x, labels.of_dose(x)) for x in range(1, MAX_DOSES + 1)]
        )
        for dose in range(MAX_DOSES):
            self.setRowHidden(dose, dose >= doses)
        header = self.horizontalHeader().sizeHint().height()
        columns = sum(self.horizontalHeader().sectionSizeHint(x) for x in range(STOPPED + 1))
        self.setMinimumWidth(columns + min(140, self.verticalHeader().sizeHint().width()) + 4)
        self.setFixedHeight(header + self.verticalHeader().length() + 4)

    def is_stopped(self, dose: int) -> bool:
        return self.cell(dose, STOPPED).checkState() == Qt.CheckState.Checked

    def snapshot(self) -> tuple[tuple[object, ...], ...]:
        return tuple(
            (
                *(self.cell(dose, x).text() for x in range(STOPPED)),
                self.is_stopped(dose),
                self.stops().get(dose + 1),
            )
            for dose in range(MAX_DOSES)
        )

    def counts(self, doses: int) -> tuple[EnteredCounts, ...]:
        """Nothing, if nothing has been entered."""
        rows = []
        for dose in range(doses):
            texts = {name: self.cell(dose, index).text() for index, name in enumerate(COUNT_FIELDS)}
            numbers = {
                name: parsing.whole(name, x, f" for dose {dose + 1}")
                for name, x in texts.items()
                if x.strip()
            }
            reason = self.stops().get(dose + 1, "")
            rows.append(EnteredCounts(**numbers, stopped=self.is_stopped(dose), stop_reason=reason))
        return tuple(rows) if any(row != EnteredCounts() for row in rows) else ()

    def _write(self, texts: dict[tuple[int, int], str]) -> None:
        self.blockSignals(True)
        for (dose, index), text in texts.items():
            if index == STOPPED:
                self.cell(dose, index).setCheckState(
                    Qt.CheckState.Checked if text else Qt.CheckState.Unchecked
                )
            else:
                self.cell(dose, index).setText(text)
        self.blockSignals(False)
        self.edited.emit()

    def set_counts(self, counts: Sequence[EnteredCounts]) -> None:
        texts = {}
        for dose in range(MAX_DOSES):
            entered = counts[dose] if dose < len(counts) else EnteredCounts()
            for index, name in enumerate(COUNT_FIELDS):
                value = getattr(entered, name)
                texts[dose, index] = "" if value is None else str(value)
            texts[dose, STOPPED] = "yes" if entered.stopped else ""
            with QSignalBlocker(self.reasons[dose]):
                self.reasons[dose].set_text(entered.stop_reason)
        self._write(texts)

    def _paste(self) -> None:
        lines = QGuiApplication.clipboard().text().strip("\r\n").splitlines()
        top, left = self.currentRow(), self.currentColumn()
        texts = {
            (top + down, left + across): text.strip()
            for down, line in enumerate(lines)
            for across, text in enumerate(line.split("\t"))
        }
        if any(dose >= self.doses or index >= STOPPED for dose, index in texts):
            self.refused.emit(
                "The pasted cells do not fit from the selected cell, so nothing was pasted. Copy "
                "the counts alone, without headers or dose names."
            )
        else:
            self._write(texts)

    def _copy(self) -> None:
        rows: dict[int, list[str]] = {}
        for item in sorted(self.selectedItems(), key=lambda x: (x.row(), x.column())):
            if item.column() < STOPPED:
                rows.setdefault(item.row(), []).append(item.text())
        QGuiApplication.clipboard().setText("\n".join("\t".join(row) for row in rows.values()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._write({(x.row(), x.column()): "" for x in self.selectedItems()})
        else:
            super().keyPressEvent(event)
