"""The bar that says whether the design is a study's, and so may not be changed by a slip."""

from enum import Enum, auto

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from ..common.widgets import Text, button, column, row


class Lock(Enum):
    NONE = auto()
    LOCKED = auto()
    AMENDING = auto()


_TEXTS = {
    Lock.NONE: "",
    Lock.LOCKED: "This is the saved study's design, which judges the trial. It is locked.",
    Lock.AMENDING: "You are amending the design. The study will keep the earlier one, with the "
    "date, when you save.",
}


class LockBar(QFrame):
    amend_chosen, copy_chosen, undo_chosen = Signal(), Signal(), Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("lock")
        self.text = Text()
        self.amend = button("Amend the design", self.amend_chosen.emit)
        self.copy = button("Work on a copy", self.copy_chosen.emit)
        self.undo = button("Drop the amendment", self.undo_chosen.emit)
        self.setLayout(column(self.text, row(self.amend, self.copy, self.undo, None), margin=10))
        self.show_state(Lock.NONE)

    def show_state(self, state: Lock) -> None:
        self.state = state
        self.text.setText(_TEXTS[state])
        self.amend.setVisible(state is Lock.LOCKED)
        self.copy.setVisible(state is not Lock.NONE)
        self.undo.setVisible(state is Lock.AMENDING)
        self.setVisible(state is not Lock.NONE)
