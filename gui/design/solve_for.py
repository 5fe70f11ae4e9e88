"""The switch between solving for the patients and for the power of a budget."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from ..common.widgets import row

SOLVE_FOR_HELP = (
    "Find the patients that the targets need, or give the patients that you can afford and see "
    "what they buy."
)


class SolveFor(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.patients = QRadioButton("The patients")
        self.power = QRadioButton("The power of a budget")
        self._group = QButtonGroup(self)
        for choice in (self.patients, self.power):
            choice.setAccessibleName(f"Solve for {choice.text().lower()}")
            choice.setToolTip(f"<p>{SOLVE_FOR_HELP}</p>")
            self._group.addButton(choice)
        self.patients.setChecked(True)
        self.power.toggled.connect(self.changed)
        self.setLayout(row(self.patients, self.power, None, spacing=14))

    def set_for_power(self, is_for_power: bool) -> None:
        """Without a signal."""
        with QSignalBlocker(self):
            (self.power if is_for_power else self.patients).setChecked(True)
