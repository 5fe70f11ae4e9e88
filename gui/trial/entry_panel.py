"""The left side of the tab: all that is entered for an analysis, and the files behind it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from merit_db.conduct import entered_timing
from merit_db.conduct.entered_timing import Timings
from merit_db.conduct.record import cutoff_in_force
from merit_db.conduct.study import EnteredCounts, entered_arms
from merit_db.conduct.timeline import kept_with
from merit_db.model.trial.arms import Arm, mark_stopped
from merit_db.model.trial.reading import KeptReading
from merit_db.report.content.design.glance import stopping_lines
from merit_db.report.content.words.rule_words import words_for
from merit_db.support.errors import InputError

from ..common.pages import Answer
from ..common.widgets import Foldable, Notice, Text, button, card, column, row, scrolling
from .counts_source import CountsSource
from .counts_table import CountsTable
from .occasion import OccasionChoice, RecalibrationChoice
from .record import RecordForm

if TYPE_CHECKING:
    from merit_db.files.trial_data import TrialData

_LAYOUT_MS = 50
_NO_LOOKS = "The design plans no interim look."


class EntryPanel(QWidget):
    source_changed = Signal()
    files_wanted = Signal()
    again_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.last_source = CountsSource(None, None)  # even if the counts were edited since
        self.occasion, self.recalibration = OccasionChoice(), RecalibrationChoice()
        self.rule, self.table, self.problem = Text("", "badge"), CountsTable(), Notice("error")
        self.open_file = button("Open data files...", self.files_wanted.emit)
        self.read_again = button("Read the files again...", self.again_wanted.emit)
        self.read_again.hide()
        self.on_totals = Notice("warning")
        self.record = RecordForm()
        self.more = Foldable("Overrule, correct or recalibrate", self.record, self.recalibration)
        self.table.refused.connect(self.problem.say)
        controls = column(
            Text("The counts", "section"),
            self.occasion,
            self.rule,
            self.table,
            Text("* Only if it differs from the patients. Ctrl+Z undoes an edit.", "muted"),
            *self.table.reasons,
            self.problem,
            self.on_totals,
            row(self.read_again, None),
            row(self.open_file, button("Clear", lambda: self.table.set_counts(())), None),
            self.record.fields["cutoff_date"],
            self.more,
            None,
            margin=10,
            spacing=6,
        )
        self._controls = scrolling(controls)
        self.setLayout(column(card(self._controls, margin=2)))

    def set_source(
        self, reading: KeptReading | None, timings: Timings, data: TrialData | None = None
    ) -> None:
        self.last_source = CountsSource(self.table.numbers(), reading, timings, data)
        self.source_changed.emit()

    @property
    def source(self) -> CountsSource:
        is_unchanged = self.last_source.numbers == self.table.numbers()
        return self.last_source if is_unchanged else CountsSource(None, None)

    def use(self, arms: Sequence[Arm], data: TrialData | None) -> None:
        # Most files cannot say that an arm stopped, so the user's ticks stay.
        ticked = {dose: why for dose, why in self.table.stops().items() if dose <= len(arms)}
        self.table.set_counts([EnteredCounts.of(arm) for arm in mark_stopped(arms, ticked)])
        timings = tuple(arm.timing for arm in arms) if data else ()
        self.set_source(data.reading if data else None, timings, data)

    def entered(self, answer: Answer) -> Sequence[Arm]:
        counts = self.table.counts(answer.design.inputs.doses)
        return entered_arms(entered_timing.with_timings(counts, self.source.timings), answer.labels)

    def arms(self, answer: Answer) -> Sequence[Arm]:
        """None, while the counts are incomplete."""
        with suppress(InputError):
            return self.entered(answer)
        return ()

    def kept_as(self, answer: Answer) -> int | None:
        return kept_with(answer.analyses, self.arms(answer))

    def ask_for_the_reason(self) -> None:
        self.more.toggle.setChecked(True)
        reason = self.record.fields["reason"]
        reason.editor.setFocus()
        # On a short screen it is below the fold, and has its place only once the layout has run.
        QTimer.singleShot(_LAYOUT_MS, self, lambda: self._controls.ensureWidgetVisible(reason))

    def show_design(self, answer: Answer | None) -> None:
        for notice in (self.problem, self.on_totals):
            notice.say("")
        self.read_again.hide()
        self.open_file.setEnabled(answer is not None)
        self.rule.setText(
            self._rule_in_words(answer) if answer else "There is no design at present."
        )
        if answer:
            doses, asks_why = answer.design.inputs.doses, answer.design.stopping.closes_higher
            self.table.show_doses(doses, answer.labels, asks_why=asks_why)
            self.setMaximumWidth(max(400, self.table.minimumWidth() + 40))
        is_final = self.occasion.value == "final"
        self.recalibration.offer(answer.design.inputs if answer else None, is_final=is_final)
        self.more.note("in use" if self.record.in_use or self.recalibration.is_asked else "")

    def _rule_in_words(self, answer: Answer) -> str:
        design, lines = answer.design, stopping_lines(answer.design.stopping)
        if self.occasion.value == "interim":
            return "\n".join(lines or [_NO_LOOKS])
        return "\n".join([words_for(design.rule).rule_sentence(design.inputs), *lines])

    def check_source(self, answer: Answer, arms: Sequence[Arm]) -> None:
        """Counts from files hold for one cut-off, and once stored, only for the looks of then."""
        source, stopping, is_kept = self.source, answer.design.stopping, self.kept_as(answer)
        if not arms or (is_kept and self.occasion.value is None):
            return
        if self.occasion.value == "interim" and not any(source.timings):
            why = entered_timing.on_totals(self.last_source.timings, source.reading, stopping)
            self.on_totals.say(why)
            self.read_again.setVisible(bool(why))
        if source.data and any(column.is_open for column in source.data.unused):
            self.read_again.show()  # The caution sends the user to the import's last step.
        cutoff = cutoff_in_force(answer.analyses, self.record.corrects(), self.record.cutoff())
        try:
            if cutoff or not is_kept:  # Keeping an analysis empties the date.
                entered_timing.check_cutoff(arms, cutoff)
            if source.data is None:
                entered_timing.check_stored_order(arms, stopping)
        except InputError:
            self.read_again.show()
            raise
