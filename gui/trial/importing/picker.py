"""Tests on a file's columns, each picked as a column, a comparison and a value."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from merit_db.files.trial_data.guided.columns import Column
from merit_db.files.trial_data.guided.picking import Groups, Picked, Picking, sign_in_words

from ...common.searchable import Searchable
from ...common.widgets import (
    DropDown,
    Entry,
    Text,
    button,
    card,
    column,
    discard,
    row,
    small_button,
    tab_in_order,
)

_HINTS = {"date": "year-month-day", "number": "a number", "text": ""}


class PickerLine(QWidget):
    changed = Signal()
    removed = Signal()

    def __init__(self, picking: Picking, test: Picked) -> None:
        super().__init__()
        self._picking = picking
        self.column, self.sign = Searchable("Column", {}), DropDown("Comparison", {})
        self.value, self.limit = Searchable("Value", {}, takes_others=True), Entry("Limit")
        self.column.setPlaceholderText("Choose a column")
        self.value.setPlaceholderText("Choose a value")
        self.sign.setFixedWidth(130)
        self.remove = small_button("\N{MULTIPLICATION SIGN}", "Remove this test", self.removed.emit)
        grid = column(self.column, row(self.sign, self.value, self.limit, spacing=4), spacing=3)
        self.setLayout(row(grid, self.remove, spacing=4))
        captions = {header: x.caption for header, x in picking.columns.items()}
        _offer(self.column, captions, test.column or None)
        self._show(test)
        self.column.activated.connect(self._column_chosen)
        self.sign.activated.connect(lambda: self._change(self._test._replace(sign=self.sign.value)))
        self.value.activated.connect(lambda: self._give(self.value.value))
        self.limit.textChanged.connect(lambda text: self._give(text.strip() or None))

    @property
    def test(self) -> Picked:
        return self._test

    def _show(self, test: Picked) -> None:
        self._test = test
        own = self._picking.columns.get(test.column, Column(test.column))
        signs = self._picking.signs.get(test.column, {})
        kept = {test.sign: sign_in_words(test.sign)} if test.sign else {}
        self.sign.offer(signs if test.sign in signs else signs | kept, test.sign)
        values = {value: value or "(empty)" for value in own.values}
        _offer(self.value, values, None if test.is_limit else test.value)
        with QSignalBlocker(self.limit):
            self.limit.setText(test.value or "")
        self.limit.setPlaceholderText(_HINTS[own.kind])
        self.limit.setVisible(test.is_limit)
        self.value.setVisible(not test.is_limit)
        for part in (self.sign, self.value):
            part.setEnabled(bool(test.column))

    def _column_chosen(self) -> None:
        if (header := self.column.value) != self._test.column:
            self._change(Picked(header, next(iter(self._picking.signs.get(header, "=")))))

    def _change(self, test: Picked) -> None:
        self._show(test if test.is_limit == self._test.is_limit else test._replace(value=None))
        self.changed.emit()

    def _give(self, value: str | None) -> None:
        self._test = self._test._replace(value=value)
        self.changed.emit()


def _offer(choice: DropDown, options: dict[str, str], chosen: str | None) -> None:
    """A kept choice that this file lacks must still be seen, to be changed."""
    is_absent = chosen is not None and chosen not in options
    choice.offer(options | ({chosen or "": chosen or "(empty)"} if is_absent else {}), chosen or "")
    if chosen is None:
        choice.setCurrentIndex(-1)


class Picker(QWidget):
    """With a ``noun``, the tests define that event, and there can be several groups of them."""

    changed = Signal(object)  # the groups, with any test that is not complete

    def __init__(self, noun: str = "") -> None:
        super().__init__()
        self._noun, self._picking = noun, Picking([], {}, {})
        self.lines: list[list[PickerLine]] = []
        self.adders: list[QWidget] = []
        self._cards: list[QWidget] = []
        self._place = column(spacing=6)
        text = "Or another group..." if noun else "Add a limit or another test..."
        self.add = button(text, lambda: self.add_test(len(self.lines) if noun else 0))
        self.setLayout(column(self._place, row(self.add, None), spacing=6))

    @property
    def groups(self) -> Groups:
        return [[line.test for line in own] for own in self.lines]

    def show_picking(self, picking: Picking, *, keeps_lines: bool) -> None:
        """Lines that the user is working on stay as they are, with the focus."""
        has_same_columns = picking[1:] == self._picking[1:]
        self._picking = picking
        groups = self.groups if keeps_lines else picking.groups
        if not has_same_columns or groups != self.groups:
            self._rebuild(groups)

    def set_groups(self, groups: Groups) -> None:
        self._rebuild([own for own in groups if own])
        self.changed.emit(self.groups)

    def add_test(self, group: int) -> None:
        groups = [*self.groups, []]
        groups[group].append(Picked())
        self.set_groups(groups)
        self.lines[group][-1].column.setFocus()

    def _remove(self, group: int, place: int) -> None:
        groups = self.groups
        del groups[group][place]
        self.set_groups(groups)

    def _rebuild(self, groups: Groups) -> None:
        while self._cards:
            discard(self._cards.pop())
        self.lines = [[PickerLine(self._picking, test) for test in own] for own in groups]
        self.adders = []
        for group, lines in enumerate(self.lines):
            for place, line in enumerate(lines):
                line.changed.connect(lambda: self.changed.emit(self.groups))
                line.removed.connect(partial(self._remove, group, place))
            self._cards.append(self._card(group, lines))
            self._place.addWidget(self._cards[-1])
            self._cards[-1].show()
        tab_in_order(self.window())

    def _card(self, group: int, lines: list[PickerLine]) -> QWidget:
        if not self._noun:
            return card(Text("Keep only those where", "strong"), *lines, margin=8)
        title = "Or one in which" if group else f"A patient has a {self._noun} with a row in which"
        self.adders.append(button("And, in the same row...", partial(self.add_test, group)))
        joined = [part for line in lines for part in (Text("and", "muted"), line)][1:]
        return card(Text(title, "strong"), *joined, row(self.adders[-1], None), margin=8, spacing=4)
