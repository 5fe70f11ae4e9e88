"""The bar that says whether the design is a study's, and so may not be changed by a slip."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QFrame

from merit_db.files.open_study import Lock

from ..common.fields import Field
from ..common.widgets import Text, button, column, row

_TEXTS = {
    Lock.NONE: "",
    Lock.LOCKED: "This is the saved study's design, which judges the trial. It is locked.",
    Lock.AMENDING: "You are amending the design. The study will keep the earlier one, with the "
    "date and the reason, when you save.",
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
        self.reason = Field("reason", hint="why it is amended", width=250)
        buttons = row(self.amend, self.copy, self.undo, None)
        self.setLayout(column(self.text, self.reason, buttons, margin=10))
        self.show_state(Lock.NONE)

    def show_state(self, state: Lock) -> None:
        self.state = state
        self.text.setText(_TEXTS[state])
        self.amend.setVisible(state is Lock.LOCKED)
        self.copy.setVisible(state is not Lock.NONE)
        self.undo.setVisible(state is Lock.AMENDING)
        self.reason.setVisible(state is Lock.AMENDING)
        with QSignalBlocker(self.reason):
            self.reason.set_text("")
        self.setVisible(state is not Lock.NONE)
