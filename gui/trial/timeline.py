"""The study's kept analyses in a line, followed by those to come."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from merit_db.report.content.trial.history import Milestone

from ..common.widgets import Text, button, discard, row, scrolling, tab_in_order


class Timeline(QWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.milestones: Sequence[Milestone] = ()
        self.buttons: list[QPushButton] = []
        self._arrows: list[Text] = []
        self._line = row(None, spacing=4)
        self._area = scrolling(self._line)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._area.horizontalScrollBar().rangeChanged.connect(self._fit)
        self.setLayout(row(self._area))
        self._fit()

    def _fit(self) -> None:
        """A line that is too long shows its end, where the trial now is."""
        bar = self._area.horizontalScrollBar()
        bar.setValue(bar.maximum())
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + (27 if bar.maximum() else 14))

    def show_milestones(self, milestones: Sequence[Milestone]) -> None:
        if milestones == self.milestones:
            return
        for old in (*self.buttons, *self._arrows):
            discard(old)
        self.milestones, self.buttons, self._arrows = milestones, [], []
        for milestone in milestones:
            if self.buttons:
                self._arrows.append(Text("\N{RIGHTWARDS ARROW}", "muted", wrap=False))
                self._line.insertWidget(self._line.count() - 1, self._arrows[-1])
            self.buttons.append(self._button(milestone))
            self._line.insertWidget(self._line.count() - 1, self.buttons[-1])
        tab_in_order(self.parentWidget() or self)

    def _button(self, milestone: Milestone) -> QPushButton:
        made = button(f"{milestone.title}\n{milestone.text}", lambda: self.chosen.emit(milestone))
        made.setObjectName("milestone")
        made.setProperty("state", milestone.state)
        is_kept = milestone.state == "kept"
        made.setToolTip(
            "Show this analysis as it was kept" if is_kept else "Judge the counts as this analysis"
        )
        return made
