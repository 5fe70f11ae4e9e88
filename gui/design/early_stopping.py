"""The choice of early stopping: none, chosen for me, or my own."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from merit_db.model.question.look_rows import LookRow
from merit_db.model.values.looks import LOOK_FIELDS

from ..common.widgets import Notice, column, row
from .looks_table import LooksTable

# The inputs that this part of the form sets.
STOPPING_FIELDS = (
    "tune_looks",
    *(name for x in LOOK_FIELDS.values() for name in (x.looks, x.stops)),
)
STOPPING_HELP = "A look checks each arm part-way, and stops it if its dose is clearly poor."

_MODES = {"none": "None", "tuned": "Chosen for me", "own": "My own"}
_TUNED = (
    "One look, which leaves the fewest patients on a bad dose. The answer shows what it costs. "
    "To set the times yourself, add looks."
)
_OWN = "Futility means too few responses."


class EarlyStopping(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choices = {mode: QRadioButton(text) for mode, text in _MODES.items()}
        self.tables = {
            "tuned": LooksTable(_TUNED, has_stops=False),
            "own": LooksTable(_OWN, has_stops=True),
        }
        self.problem = Notice("error")
        self._group = QButtonGroup(self)
        for choice in self.choices.values():
            choice.setAccessibleName(f"Early stopping: {choice.text()}")
            self._group.addButton(choice)
        choices = row(*self.choices.values(), None, spacing=14)
        self.setLayout(column(choices, *self.tables.values(), self.problem, spacing=5))
        self.set_state("none", ())
        self._group.buttonToggled.connect(self._toggled)
        for table in self.tables.values():
            table.changed.connect(self.changed)

    @property
    def mode(self) -> str:
        return next(mode for mode, choice in self.choices.items() if choice.isChecked())

    @property
    def looks(self) -> list[LookRow]:
        return self.tables[self.mode].looks if self.mode in self.tables else []

    @property
    def watches_toxicity(self) -> bool:
        reasons = {look.reason for look in self.looks}
        return "toxicity" in reasons or (self.mode == "tuned" and not reasons)

    def set_state(self, mode: str, looks: Sequence[LookRow]) -> None:
        """Without a signal."""
        with QSignalBlocker(self):
            self.choices.get(mode, self.choices["none"]).setChecked(True)
            for own_mode, table in self.tables.items():
                table.set_looks(looks if own_mode == mode else ())
            self._chosen()

    def _toggled(self, _choice: object, is_on: bool) -> None:
        if is_on:
            self._chosen()

    def _chosen(self) -> None:
        for mode, table in self.tables.items():
            table.setVisible(mode == self.mode)
        self.changed.emit()
