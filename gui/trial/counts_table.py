"""The table into which each arm's counts are typed or pasted."""

from collections.abc import Sequence
from html import escape
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QSignalBlocker, Qt, Signal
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
from merit_db.model.fields import FIELDS
from merit_db.model.question.subjects import MAX_DOSES
from merit_db.model.trial.arms import COUNT_FIELDS, STOP_REASONS
from merit_db.model.values import parsing
from merit_db.model.values.labels import Labels
from merit_db.report.content.words.short_names import told_apart
from merit_db.support.wording import dose_name

from ..common.fields import Field
from ..common.widgets import Entry

STOPPED = len(COUNT_FIELDS)
_REASONS = {"": "as its counts show"} | {reason: reason for reason in STOP_REASONS}

Index = QModelIndex | QPersistentModelIndex
Snapshot = tuple[tuple[str, ...], ...]
_TABLE_KEYS = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo

_WIDEST_NAME, _NAME_MARGINS = 150, 20  # pixels
_HEADERS = (
    "Patients",
    "Toxicities",
    "Responses",
    "Evaluable for\nresponse*",
    "Stopped\nearly",
)


def _texts(entered: EnteredCounts) -> tuple[str, ...]:
    numbers = (getattr(entered, name) for name in COUNT_FIELDS)
    stopped = "yes" if entered.stopped else ""
    return *("" if x is None else str(x) for x in numbers), stopped, entered.stop_reason


class _CellEditor(Entry):
    """It leaves undoing, and the pasting of several cells, to the table."""

    def _is_for_the_table(self, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.matches(QKeySequence.StandardKey.Paste):
            return bool({"\t", "\n"} & set(QGuiApplication.clipboard().text().strip()))
        return any(event.matches(key) for key in _TABLE_KEYS)

    def event(self, event: QEvent) -> bool:
        if self._is_for_the_table(event):
            event.ignore()
            return False
        return super().event(event)


class _LiveEditing(QStyledItemDelegate):
    """Each keystroke counts, so that no verdict stands beside a number it does not match."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = _CellEditor("Count")
        editor.setParent(parent)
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
    pasted_with_headers = Signal(str)

    def __init__(self) -> None:
        super().__init__(MAX_DOSES, len(_HEADERS))
        self.doses = MAX_DOSES
        self.setItemDelegate(_LiveEditing(self))
        self.setAccessibleName("Counts for each dose")
        self.setHorizontalHeaderLabels(_HEADERS)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        widths = [self.fontMetrics().size(0, header).width() + 14 for header in _HEADERS]
        self._columns_width = sum(widths)
        for index, width in enumerate(widths):
            self.setColumnWidth(index, width)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().setMaximumWidth(_WIDEST_NAME)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().lineSpacing() + 14)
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
        self.start_history()
        self.edited.connect(self._remember)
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

    def _name_rows(self, labels: Labels) -> None:
        metrics = self.verticalHeader().fontMetrics()
        room = _WIDEST_NAME - _NAME_MARGINS - metrics.horizontalAdvance("0: ")
        given = [labels.of_dose(x) for x in range(1, MAX_DOSES + 1)]
        names = told_apart(given, lambda name: metrics.horizontalAdvance(name) <= room)
        for dose, (label, name) in enumerate(zip(given, names, strict=True), 1):
            item = QTableWidgetItem(f"{dose}: {name}" if name else f"Dose {dose}")
            whole = dose_name(dose, label)
            item.setToolTip(f"<p>{escape(whole)}</p>")
            item.setData(Qt.ItemDataRole.AccessibleTextRole, whole)
            self.setVerticalHeaderItem(dose - 1, item)

    def show_doses(self, doses: int, labels: Labels, *, asks_why: bool) -> None:
        self.doses, self._asks_why = doses, asks_why
        self._show_reasons()
        self._name_rows(labels)
        for dose in range(MAX_DOSES):
            self.setRowHidden(dose, dose >= doses)
        header = self.horizontalHeader().sizeHint().height()
        self.setMinimumWidth(
            self._columns_width + min(_WIDEST_NAME, self.verticalHeader().sizeHint().width()) + 4
        )
        self.setFixedHeight(header + self.verticalHeader().length() + 4)

    def is_stopped(self, dose: int) -> bool:
        return self.cell(dose, STOPPED).checkState() == Qt.CheckState.Checked

    def snapshot(self) -> Snapshot:
        """Each row's texts, and then its reason for stopping."""
        return tuple(
            (
                *(self.cell(dose, x).text() for x in range(STOPPED)),
                "yes" if self.is_stopped(dose) else "",
                self.stops().get(dose + 1, ""),
            )
            for dose in range(MAX_DOSES)
        )

    def numbers(self) -> Snapshot:
        return tuple(row[:STOPPED] for row in self.snapshot())

    def restore(self, snapshot: Snapshot) -> None:
        texts: dict[tuple[int, int], str] = {}
        for dose, (*cells, reason) in enumerate(snapshot[:MAX_DOSES]):
            texts |= {(dose, index): text for index, text in enumerate(cells[: STOPPED + 1])}
            with QSignalBlocker(self.reasons[dose]):
                self.reasons[dose].set_text(reason)
        self._write(texts)

    def start_history(self) -> None:
        self._states, self._undone = [self.snapshot()], list[Snapshot]()
        self._typed_in: QWidget | None = None

    def _remember(self) -> None:
        """All that is typed in one visit to a cell is one edit."""
        if (now := self.snapshot()) == self._states[-1]:
            return
        editor = self.indexWidget(self.currentIndex())
        if editor is not None and editor is self._typed_in:
            self._states.pop()
        self._states.append(now)
        self._undone, self._typed_in = [], editor

    def _step(self, source: list[Snapshot], target: list[Snapshot]) -> None:
        if editor := self.indexWidget(self.currentIndex()):
            self.closeEditor(editor, QStyledItemDelegate.EndEditHint.NoHint)
        self._typed_in = None
        target.append(source.pop())
        self.restore(self._states[-1])

    def undo(self) -> None:
        if len(self._states) > 1:
            self._step(self._states, self._undone)

    def redo(self) -> None:
        if self._undone:
            self._step(self._undone, self._states)

    def counts(self, doses: int) -> tuple[EnteredCounts, ...]:
        """Nothing, if nothing has been entered."""
        rows = []
        for dose in range(doses):
            texts = {name: self.cell(dose, index).text() for index, name in enumerate(COUNT_FIELDS)}
            numbers: dict[str, Any] = {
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
        rows = [*counts, *[EnteredCounts()] * (MAX_DOSES - len(counts))]
        self.restore(tuple(map(_texts, rows)))

    def _paste(self) -> None:
        from merit_db.files.study_data import has_headers

        pasted = QGuiApplication.clipboard().text()
        if has_headers(pasted):
            self.pasted_with_headers.emit(pasted)
            return
        lines = pasted.strip("\r\n").splitlines()
        top, left = self.currentRow(), self.currentColumn()
        texts = {
            (top + down, left + across): text.strip()
            for down, line in enumerate(lines)
            for across, text in enumerate(line.split("\t"))
        }
        if any(dose >= self.doses or index >= STOPPED for dose, index in texts):
            self.refused.emit(
                "The pasted cells do not fit from the selected cell, so nothing was pasted. Select "
                "the first cell, or copy the table with its headers."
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
        elif event.matches(QKeySequence.StandardKey.Undo):
            self.undo()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self.redo()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._write({(x.row(), x.column()): "" for x in self.selectedItems()})
        else:
            super().keyPressEvent(event)
