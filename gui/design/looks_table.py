"""Interim looks, a row each. The library reads and judges the rows."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from merit_db.model.question.look_rows import UNITS, LookRow
from merit_db.model.values.stopping import Reason

from ..common.widgets import (
    DropDown,
    Entry,
    Text,
    button,
    column,
    discard,
    holding,
    row,
    small_button,
    tab_in_order,
)

_WIDTHS = {"Look for": 60, "After": 48, "": 118, "Stop at": 52}
_STOP_HELP = {
    "toxicity": "The fewest toxicities that stop an arm. Leave it empty to have it computed.",
    "futility": "The most responses that stop an arm. Leave it empty to have it computed.",
}


class _Line(QWidget):
    changed, removed = Signal(), Signal()

    def __init__(self, look: LookRow, has_stops: bool) -> None:
        super().__init__()
        self._reason, name = look.reason, f"the {look.reason} look"
        self.time = Entry(f"Time of {name}")
        self.unit = DropDown(f"Unit of {name}", UNITS)
        self.stop = Entry(f"Stopping count of {name}", "auto")
        self.remove = small_button("\N{MULTIPLICATION SIGN}", f"Remove {name}", self.removed.emit)
        self.time.setText(look.time)
        self.unit.choose(look.unit)
        self.unit.view().setMinimumWidth(self.unit.view().sizeHintForColumn(0) + 20)
        self.stop.setText(look.stop)
        self.stop.setToolTip(_STOP_HELP[look.reason])
        cells = Text(look.reason.capitalize(), wrap=False), self.time, self.unit, self.stop
        for cell, width in zip(cells, _WIDTHS.values(), strict=True):
            cell.setFixedWidth(width)
        self.setLayout(row(*cells, None, self.remove, spacing=3))
        self.stop.setVisible(has_stops)
        for signal in (self.time.textChanged, self.unit.currentIndexChanged, self.stop.textChanged):
            signal.connect(self.changed)

    @property
    def look(self) -> LookRow:
        return LookRow(self._reason, self.time.text(), self.unit.value, self.stop.text())


class LooksTable(QWidget):
    changed = Signal()

    def __init__(self, note: str, *, has_stops: bool) -> None:
        super().__init__()
        self._has_stops = has_stops
        self.lines: list[_Line] = []
        headers = [Text(name, "muted", wrap=False) for name in _WIDTHS][: None if has_stops else -1]
        for header in headers:
            header.setFixedWidth(_WIDTHS[header.text()])
        self._header = holding(row(*headers, None, spacing=3))
        self._header.hide()
        self._rows = column(self._header, spacing=3)
        self.add_toxicity = button("+ Toxicity look", lambda: self._add("toxicity"))
        self.add_futility = button("+ Futility look", lambda: self._add("futility"))
        buttons = row(self.add_toxicity, self.add_futility, None)
        self.setLayout(column(Text(note, "muted"), self._rows, buttons, spacing=5))

    @property
    def looks(self) -> list[LookRow]:
        return [line.look for line in self.lines]

    def set_looks(self, looks: Sequence[LookRow]) -> None:
        """Without a signal."""
        while self.lines:
            discard(self.lines.pop())
        self._header.hide()
        for look in looks:
            self._append(look)

    def _append(self, look: LookRow) -> _Line:
        line = _Line(look, self._has_stops)
        line.changed.connect(self.changed)
        line.removed.connect(lambda: self._remove(line))
        self.lines.append(line)
        self._rows.addWidget(line)
        self._header.show()
        line.show()
        tab_in_order(self.parentWidget() or self)
        return line

    def _add(self, reason: Reason) -> None:
        """The first look is half-way. A further one has the unit of those before it."""
        units = [look.unit for look in self.looks if look.reason == reason]
        line = self._append(
            LookRow(reason, "", units[0]) if units else LookRow(reason, "50", "percent")
        )
        line.time.setFocus()
        line.time.selectAll()
        self.changed.emit()

    def _remove(self, line: _Line) -> None:
        self.lines.remove(line)
        self.add_toxicity.setFocus()
        discard(line)
        self._header.setVisible(bool(self.lines))
        self.changed.emit()
