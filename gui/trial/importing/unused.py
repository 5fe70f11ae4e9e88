"""The last step: the columns that were not used, each to be settled."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QPushButton, QWidget

from merit_db.files.trial_data.guided.reviewing import Decided, Key, key_of, parts_of
from merit_db.files.trial_data.results import UnusedColumn
from merit_db.report.content.trial.reading import values_in_words
from merit_db.support.wording import count, listed, shortened

from ...common.widgets import (
    Item,
    Notice,
    Text,
    breakable,
    button,
    card,
    column,
    discard,
    literal,
    row,
    tab_in_order,
)

_LONGEST = 40
_ABOUT = (
    "These columns had no part in the counts, but may mark patients or rows that should not "
    "count. The likeliest come first."
)
_NO_COUNTS = "The columns that were not used show here once the other steps are settled."
_NONE = "No unused column needs a look."
_ELSEWHERE = "To leave some out, add a test under {}."
_STEPS = {"data": "Patients", "tox_data": "Toxicity", "eff_data": "Response"}


def _column_of(entry: UnusedColumn | Decided) -> UnusedColumn:
    return entry.column if isinstance(entry, Decided) else entry


class ColumnCard(QWidget):
    decided = Signal(object)  # a Decided, still without its tests
    undone = Signal(object)

    def __init__(self, entry: UnusedColumn | Decided, file: str) -> None:
        super().__init__()
        self.entry, own = entry, _column_of(entry)
        self.boxes: dict[str, QCheckBox] = {}
        self.problem = Notice("error")
        label = f": {own.label}" if own.label and own.label != own.column else ""
        title = row(Text(breakable(own.column + label), "strong"))
        title.setStretch(0, 1)
        if file:
            title.addWidget(Text(shortened(file, 24), "muted", wrap=False))
        body = self._settled(entry) if isinstance(entry, Decided) else self._open(entry)
        self.setLayout(column(card(title, *body, margin=8, spacing=3)))

    def _settled(self, decided: Decided) -> list[Item]:
        names = [shortened(part.name, _LONGEST) for part in decided.parts]
        self.undo = button("Undo", lambda: self.undone.emit(decided))
        self.undo.setAccessibleName(f"Undo the choice for {decided.column.column}")
        line = row(Text(f"Left out: {listed(names)}." if names else "They count."), self.undo)
        line.setStretch(0, 1)
        return [line]

    def _open(self, own: UnusedColumn) -> list[Item]:
        items: list[Item] = []
        if own.has_changed:
            items.append(Text("It has new values since it was confirmed.", "warning"))
        if own.hidden:
            items.append(Text("The sheet hides this column.", "warning"))
        if not own.values:
            items.append(Text(f"{values_in_words(own)}."))
        parts = parts_of(own)
        ticks = [(part, QCheckBox(literal(shortened(part.name, _LONGEST)))) for part in parts]

        def ticked() -> Decided:
            return Decided(own, tuple(part for part, box in ticks if box.isChecked()))

        def enable() -> None:
            """A tick says that some do not count, and must not be lost by a slip."""
            self.leave_out.setEnabled(bool(ticked().parts))
            self.they_count.setEnabled(not ticked().parts)
            self.problem.say("")

        self.leave_out = button("Leave these out", lambda: self.decided.emit(ticked()))
        self.they_count = button("They count", lambda: self.decided.emit(Decided(own)))
        for action in (self.leave_out, self.they_count):
            action.setAccessibleDescription(own.column)
        for part, box in ticks:
            self.boxes[part.name] = box
            box.toggled.connect(enable)
            box.setAccessibleDescription(count(part.rows, "row"))
            items.append(row(box, None, Text(count(part.rows, "row"), "muted", wrap=False)))
        enable()
        hint = "Tick any that do not count." if parts else _ELSEWHERE.format(_STEPS[own.role])
        actions = row(Text(hint, "muted"), self.leave_out, self.they_count)
        if not parts:
            self.leave_out.hide()
        actions.setStretch(0, 1)
        return [*items, self.problem, actions]


class UnusedColumns(QWidget):
    decided = Signal(object)  # a list of Decided
    undone = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.cards: dict[Key, ColumnCard] = {}
        self.about, self.earlier = Text(_NO_COUNTS, "muted"), Notice("muted")
        self.all_count = button("They all count", self._all_count)
        self.all_count.hide()
        self._place = column(spacing=6)
        top = row(self.about, self.all_count)
        top.setStretch(0, 1)
        self.setLayout(column(top, self._place, self.earlier))

    @property
    def open_columns(self) -> list[UnusedColumn]:
        return [x.entry for x in self.cards.values() if not isinstance(x.entry, Decided)]

    def _all_count(self) -> None:
        self.decided.emit([Decided(own) for own in self.open_columns])

    def show_columns(
        self,
        entries: Sequence[UnusedColumn | Decided],
        files: Mapping[str, Path],
        confirmed: int | None,
    ) -> None:
        """``confirmed`` columns were settled in earlier files. It is None without any counts."""
        wanted = {key_of(_column_of(entry)): entry for entry in entries}
        if wanted.keys() == self.cards.keys():  # Cards stay where they are, under the mouse.
            wanted = {key: wanted[key] for key in self.cards}
        old, self.cards = self.cards, {}
        for view in old.values():
            self._place.removeWidget(view)
        for key, entry in wanted.items():
            is_same = key in old and old[key].entry == entry
            file = files[key[0]].name if len(files) > 1 and key[0] in files else ""
            self.cards[key] = old.pop(key) if is_same else self._card(entry, file)
            self._place.addWidget(self.cards[key])
            self.cards[key].setEnabled(True)
            self.cards[key].show()
        tab_in_order(self.window())
        for key, view in old.items():
            if key in self.cards and view.isAncestorOf(self.window().focusWidget() or self):
                self.cards[key].findChildren(QPushButton)[-1].setFocus()
            discard(view)
        self.about.setText(_NO_COUNTS if confirmed is None else _ABOUT if entries else _NONE)
        self.all_count.setVisible(bool(self.open_columns))
        self.earlier.say(
            f"Confirmed earlier, and with no new value: {count(confirmed, 'column')}."
            if confirmed
            else ""
        )

    def _card(self, entry: UnusedColumn | Decided, file: str) -> ColumnCard:
        view = ColumnCard(entry, file)
        view.decided.connect(lambda decided: self.decided.emit([decided]))
        view.undone.connect(self.undone)
        return view
