"""The import's window: its steps, results and buttons. It reads nothing itself."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QWidget

from merit_db.files.guided_reading import (
    GuidedReading,
)
from merit_db.files.kept_reading import kept_in_words
from merit_db.report.content.words.blocks import Block, Heading, Paragraph

from ...common import dialogs
from ...common.fields import Field
from ...common.services import Services
from ...common.widgets import Text, button, column, fit_to_screen, holding, row
from .results import Results
from .steps import STEPS, Steps


class ImportFrame(QDialog):
    order_accepted = Signal()
    ticks_accepted = Signal()
    dropping_chosen = Signal()
    keeping_chosen = Signal()
    listing_wanted = Signal()
    defining_wanted = Signal()

    def __init__(self, parent: QWidget, services: Services, reading: GuidedReading) -> None:
        super().__init__(parent)
        self.setWindowTitle("Counts from data files")
        self._has_chosen = False
        earlier = reading.earlier
        self.afresh = Field("read_afresh", check=True)
        kept = Text(dialogs.explain(kept_in_words(earlier)), "muted")
        self.steps = Steps(reading.inputs, *([kept, self.afresh] if earlier else []))
        self.steps.setMinimumWidth(530)
        self.results = Results(services)
        self.back = button("Back", lambda: self._turn(-1))
        self.next = button("Next", lambda: self._turn(1))
        self.accept_order = button("This order is right", self.order_accepted.emit, primary=True)
        self.accept_ticks = button(
            "These choices are right", self.ticks_accepted.emit, primary=True
        )
        self.drop = button("Leave out of both", self.dropping_chosen.emit)
        self.keep_for_response = button("Keep for response", self.keeping_chosen.emit)
        self._answers = self.accept_order, self.accept_ticks, self.drop, self.keep_for_response
        self.save_listing = button("Save the listing...", self.listing_wanted.emit)
        self.save_listing.setToolTip("Each patient's arm and two outcomes, as a CSV file")
        self.define = button("Save the definitions", self.defining_wanted.emit)
        self.define.setToolTip("Keep these choices in the study, with no counts and no analysis")
        self.use = button("Use these counts", self.accept, primary=True)
        choices = holding(column(self.steps, row(*self._answers, None, self.back, self.next)))
        choices.setMaximumWidth(560)
        saving = row(None, self.save_listing, self.define)
        ending = row(None, button("Cancel", self.reject), self.use)
        layout = row(choices, column(self.results, saving, ending), margin=10, spacing=10)
        # The steps take room for their question marks, but give way on a small screen.
        layout.setStretch(0, 100)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        fit_to_screen(self, 1200, 700)
        steps = self.steps
        for choice in (steps.file_removed, steps.chosen, steps.typed, steps.ticked, steps.picked):
            choice.connect(self._note_choice)
        steps.currentChanged.connect(self._enable_turning)
        self._enable_turning()

    def _note_choice(self) -> None:
        self._has_chosen = True

    def reject(self) -> None:
        """Esc, Cancel and the window's own close button all come here."""
        loss = "The choices that you have made about these files will be lost."
        if not self._has_chosen or dialogs.confirm(self, loss, "Discard the import"):
            super().reject()

    def _turn(self, step: int) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + step)

    def _enable_turning(self) -> None:
        self.back.setEnabled(self.steps.currentIndex() > 0)
        self.next.setEnabled(self.steps.currentIndex() < len(STEPS) - 1)

    def _show_waiting(self) -> None:
        for action in (self.use, self.save_listing, self.define):
            action.setEnabled(False)
        self.define.setText("Save the definitions")
        for answer in self._answers:
            answer.hide()
        self.results.view.say("Reading...")

    def _show_questions(self, to_settle: dict[str, str], tally: Sequence[Block]) -> None:
        blocks: list[Block] = [Heading("Still to settle")]
        for option, question in to_settle.items():
            step = next((f"{name}: " for name, own in STEPS.items() if option in own), "")
            if question:
                # Below a line that counts them, numbered questions may be about any step.
                first, *numbered = dialogs.explain(question).splitlines()
                blocks += [Paragraph(x, tone="warning") for x in numbered or [step + first]]
        self.results.view.show_blocks([*blocks, *tally])
