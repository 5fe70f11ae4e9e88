"""The Run the trial tab: counts in, verdicts out."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut

from merit_db.conduct import entered_timing
from merit_db.conduct.entered_timing import Timings
from merit_db.conduct.study import EnteredCounts, entered_arms
from merit_db.conduct.timeline import kept_with, likely_occasion
from merit_db.files.enrolment_log import awaits_the_log
from merit_db.model.trial.reading import KeptReading
from merit_db.model.trial.timing import cutoff_read
from merit_db.model.values.labels import Labels
from merit_db.report.content.trial.history import Milestone, milestones, who_is_pending
from merit_db.support.errors import InputError

from ..common import dialogs
from ..common.pages import Answer, TabPage
from ..common.services import Services
from ..common.widgets import Notice, button, column, row
from .entry_panel import EntryPanel
from .intake import Intake
from .occasion import Timeline
from .record import HistoryDialog
from .result_panel import ResultPanel
from .totals_dialog import TotalsDialog
from .verdict_page import Verdict, analyse, recalled, verdict_on

_INVITATION = (
    "Type or paste each arm's counts, or open the trial's data files. The verdict appears here."
)
_ASK_OCCASION = "Choose the occasion: are these counts from an interim look, or from the end?"
_ALREADY_KEPT = (
    "These are the counts of analysis {}, which is kept. Enter new counts for the next analysis, "
    "or choose the occasion to judge these again."
)


class TrialTab(TabPage):
    keep_chosen = Signal(object)  # the Analysis on show

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._recalled: int | None = None  # the kept analysis on show, until the entries change
        self._held: Verdict | None = None  # as kept, until the entries change
        self._has_saved_counts = False  # which may be from a look or from the end
        self.timeline, self.pending = Timeline(), Notice("muted")
        self.history = button("History...", self._show_history)
        self.entry, self.result = EntryPanel(), ResultPanel(services)
        self.intake = Intake(self, self.entry)
        self.table, self.record, self.occasion = (
            self.entry.table,
            self.entry.record,
            self.entry.occasion,
        )
        self._lay_out()
        self.table.edited.connect(self._edited)
        self.result.keep_wanted.connect(self._keep)
        self.result.correction_wanted.connect(self._correct)
        self.timeline.chosen.connect(self._milestone_chosen)
        for part in (
            self.occasion.changed,
            self.entry.recalibration.field.changed,
            self.record.changed,
        ):
            part.connect(self._entries_changed)
        keys = QKeySequence.StandardKey
        for key, action in ((keys.Undo, self.table.undo), (keys.Redo, self.table.redo)):
            QShortcut(key, self).activated.connect(action)

    def _lay_out(self) -> None:
        body = row(self.entry, self.result, spacing=10)
        # The counts take the width they need, but give way before the window outgrows a screen.
        body.setStretch(0, 100)
        body.setStretch(1, 1)
        top = row(self.timeline, self.history)
        layout = column(top, self.pending, body, margin=10, spacing=6)
        layout.setStretch(2, 1)
        self.setLayout(layout)

    def start_with(
        self, counts: Sequence[EnteredCounts], source: KeptReading | None = None
    ) -> None:
        self.intake.forget()
        self.record.clear()
        self.entry.recalibration.field.set_text("")
        self.occasion.forget()
        self.table.set_counts(counts)
        self.table.start_history()
        self.entry.set_source(source, tuple(row.timing for row in counts))
        with suppress(InputError):  # The date of counts that are kept is not that of the next.
            if not kept_with(self.services.study.analyses, entered_arms(counts, Labels())):
                self.record.set_cutoff(cutoff_read(self.entry.last_source.timings))
        self.ask_for_the_occasion()

    def timings_to_store(self) -> Timings:
        stopping = self.answer.design.stopping if self.answer else None
        source = self.entry.source
        return entered_timing.to_store(source.timings, stopping) if source.data else source.timings

    def recall(self, number: int) -> None:
        self._held, self._recalled = None, number
        self.invalidate()

    def _correct(self) -> None:
        """Start from the kept counts, with the stops that were marked by hand."""
        if not (self.answer and self.result.shown and (number := self.result.shown.kept_as)):
            return
        kept = self.answer.analyses[number - 1]
        self.table.set_counts([EnteredCounts.of(dose.as_entered) for dose in kept.doses])
        self.entry.set_source(kept.reading, tuple(arm.timing for arm in kept.arms))
        self._has_saved_counts = False
        self.record.start_correction(number, kept.cutoff_date)
        self.occasion.choose(kept.kind)
        self.entry.ask_for_the_reason()

    def ask_for_the_occasion(self) -> None:
        """Counts that were saved may be from a look or from the end."""
        self._has_saved_counts = self.table.has_entries_from(0)
        self.invalidate()

    def _suggest_occasion(self, answer: Answer) -> None:
        if self.entry.kept_as(answer):
            self._has_saved_counts = False  # whatever is entered next is for a new analysis
            self.occasion.suggest(self._held and answer.analyses[-1].kind)
        elif self._has_saved_counts:
            self.occasion.suggest(None)
        else:
            with suppress(InputError):
                stopping, corrects = answer.design.stopping, self.record.corrects()
                self.occasion.suggest(
                    likely_occasion(stopping, answer.analyses, self.entry.arms(answer), corrects)
                )

    def _milestone_chosen(self, milestone: Milestone) -> None:
        if milestone.kept_as:
            self.recall(milestone.kept_as)
            return
        if self.answer and self.entry.kept_as(self.answer):
            # The table still has the last analysis's counts, which must not get the next verdict.
            self.occasion.forget()
            self._entries_changed()
        else:
            self.occasion.choose(milestone.occasion)
        self.table.setFocus()

    def _entries_changed(self) -> None:
        self._held = self._recalled = None
        self.invalidate()

    def _keep(self) -> None:
        if not (self.result.shown and (analysis := self.result.shown.analysis)):
            return
        if (reading := analysis.reading) and awaits_the_log(reading):
            dialog = TotalsDialog(self, reading, analysis.labels)
            goes_on, reading = dialog.exec(), dialog.reading
            dialog.deleteLater()
            if not goes_on:
                return
            data = analysis.data and replace(analysis.data, reading=reading)
            self.entry.set_source(reading, self.entry.source.timings, data)
            analysis = replace(analysis, data=data, saved_source=reading)
            self._show(verdict_on(analysis))
        self.keep_chosen.emit(analysis)

    def hold(self, number: int) -> None:
        """The verdict stays on show as it was kept. Judged again, its stops would be old ones."""
        self._held = self.result.shown and self.result.shown._replace(kept_as=number)
        self.record.clear()
        self.occasion.forget()

    def _show_history(self) -> None:
        if self.answer:
            try:
                dialog = HistoryDialog(self, self.services, self.answer.study)
            except InputError as error:
                self.failed(error)
                return
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.open()

    def follow(self, answer: Answer | None) -> None:
        judged_by = self._held.analysis.study if self._held and self._held.analysis else None
        if judged_by and not (
            answer and answer.analyses and answer.design.amendments == judged_by.amendments
        ):
            self._held = None
        super().follow(answer)

    def _edited(self) -> None:
        if not self.table.has_entries_from(0):
            self._has_saved_counts = False
        self._entries_changed()

    def refresh(self) -> None:
        answer = self.answer
        self.pending.say("")
        self.history.setEnabled(answer is not None)
        self.record.offer_corrections(bool(answer and answer.analyses))
        if answer:
            self._suggest_occasion(answer)
            arms = self.entry.arms(answer)
            self.timeline.show_milestones(milestones(answer.design.stopping, answer.analyses, arms))
            self.pending.say(who_is_pending(answer.analyses, arms))
        self.entry.show_design(answer)
        super().refresh()

    def _show(self, verdict: Verdict | None) -> None:
        self.result.show_verdict(verdict, self.answer.analyses if self.answer else ())

    def say(self, message: object) -> None:
        self.result.say(message)

    def failed(self, error: object) -> None:
        if isinstance(error, InputError):
            self.entry.problem.say(dialogs.explain(error))
            error = "There is no verdict until the counts are complete and correct."
        super().failed(error)

    def compute(self, answer: Answer) -> None:
        if self._held:
            self._show(self._held)
            return
        if self._recalled and self._recalled <= len(answer.analyses):
            work = partial(recalled, answer, self._recalled)
            self.services.jobs.start(self.channel, "Reading", work, self._show, self.failed)
            return
        try:
            in_record = self.record.arguments()
            arms = self.entry.entered(answer)
            self.entry.check_source(answer, arms)
        except InputError as error:
            self.failed(error)
            return
        if not arms:
            self.say(_INVITATION)
        elif self.occasion.value is None:
            kept_as = self.entry.kept_as(answer)
            self.say(_ALREADY_KEPT.format(kept_as) if kept_as else _ASK_OCCASION)
        else:
            final, recalibrate = self.occasion.value == "final", self.entry.recalibration.is_asked
            work = partial(
                analyse,
                answer,
                arms,
                self.entry.source,
                in_record,
                final=final,
                recalibrate=recalibrate,
            )
            self.services.jobs.start(
                self.channel, "Applying the rule", work, self._show, self.failed
            )
