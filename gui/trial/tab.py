"""The Run the trial tab: counts in, verdicts out."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut

from merit_db.conduct import entered_timing
from merit_db.conduct.entered_timing import Timings
from merit_db.conduct.record import corrected_by, cutoff_in_force
from merit_db.conduct.study import EnteredCounts, entered_arms, way_of_reading
from merit_db.conduct.timeline import kept_with, likely_occasion, next_occasion, planned_at_the_end
from merit_db.model.trial.arms import Arm, mark_stopped
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import Labels
from merit_db.report.content.design.glance import stopping_lines
from merit_db.report.content.trial.history import Milestone, milestones, who_is_pending
from merit_db.report.content.words.rule_words import words_for
from merit_db.support.errors import InputError

from ..common import dialogs
from ..common.pages import Answer, TabPage
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import Foldable, Notice, Pages, Text, button, card, column, row, scrolling
from .counts_table import CountsTable
from .occasion import OccasionChoice, RecalibrationChoice, Timeline
from .record import HistoryDialog, RecordForm
from .verdict_page import CountsSource, Verdict, VerdictPage, analyse, recalled

if TYPE_CHECKING:
    from merit_db.files.trial_data import DataOptions, TrialData

_INVITATION = (
    "Type or paste each arm's counts, or open the trial's data files. The verdict appears here."
)
_ASK_OCCASION = "Choose the occasion: are these counts from an interim look, or from the end?"
_ALREADY_KEPT = (
    "These are the counts of analysis {}, which is kept. Enter new counts for the next analysis, "
    "or choose the occasion to judge these again."
)
_LAYOUT_MS = 50
_NO_LOOKS = "The design plans no interim look."


class TrialTab(TabPage):
    labels_found = Signal(object)
    source_changed = Signal()
    keep_chosen = Signal(object)  # the Analysis on show
    definitions_chosen = Signal(object)  # a KeptReading

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._source = CountsSource(None, None)
        self._last_import: tuple[Path, DataOptions] | None = None
        self._recalled: int | None = None  # the kept analysis on show, until the entries change
        self._shown: Verdict | None = None
        self._held: Verdict | None = None  # as kept, until the entries change
        self._has_saved_counts = False  # which may be from a look or from the end
        self.file_labels: tuple[str, ...] = ()  # dose names that came from a file, not the user
        self.timeline, self.pending = Timeline(), Notice("muted")
        self.history = button("History...", self._show_history)
        self.occasion, self.recalibration = OccasionChoice(), RecalibrationChoice()
        self.rule, self.table, self.problem = Text("", "badge"), CountsTable(), Notice("error")
        self.open_file = button("Open data files...", self._choose_files)
        self.read_again = button("Read the files again...", self._read_again)
        self.read_again.hide()
        self.on_totals = Notice("warning")
        self.record = RecordForm()
        self.more = Foldable("Overrule, correct or recalibrate", self.record, self.recalibration)
        self.verdict, self.view = VerdictPage(services), ReportView("Details", services)
        self.save = button("Save the record...", self._save)
        self.keep = button("Keep in the study", self._keep, primary=True)
        self.correct = button("Correct this", self._correct)
        self._copy = button("Copy tables", self.view.copy_tables)
        self._lay_out()
        self.table.edited.connect(self._edited)
        self.table.refused.connect(self.problem.say)
        self.table.pasted_with_headers.connect(self._read_pasted)
        self.timeline.chosen.connect(self._milestone_chosen)
        for part in (self.occasion.changed, self.recalibration.field.changed, self.record.changed):
            part.connect(self._entries_changed)
        keys = QKeySequence.StandardKey
        for key, action in ((keys.Undo, self.table.undo), (keys.Redo, self.table.redo)):
            QShortcut(key, self).activated.connect(action)

    def _lay_out(self) -> None:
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
        self._entry = card(self._controls, margin=2)
        self.pages = Pages("The verdict and its details")
        self.pages.addTab(self.verdict, "Verdict")
        self.pages.addTab(self.view, "Details")
        self.pages.currentChanged.connect(self._copy.setVisible)
        self._copy.hide()
        self.pages.setCornerWidget(self._copy)
        results = column(self.pages, row(None, self.correct, self.save, self.keep))
        body = row(self._entry, results, spacing=10)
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
        self.file_labels, self._last_import = (), None
        self.record.clear()
        self.recalibration.field.set_text("")
        self.occasion.forget()
        self.table.set_counts(counts)
        self.table.start_history()
        self.set_source(source, tuple(row.timing for row in counts))
        with suppress(InputError):  # The date of counts that are kept is not that of the next.
            if not kept_with(self.services.study.analyses, entered_arms(counts, Labels())):
                self.record.set_cutoff(entered_timing.cutoff_read(self._source.timings))
        self.ask_for_the_occasion()

    def set_source(
        self, reading: KeptReading | None, timings: Timings, data: TrialData | None = None
    ) -> None:
        self._source = CountsSource(self.table.numbers(), reading, timings, data)
        self.source_changed.emit()

    @property
    def source(self) -> CountsSource:
        is_unchanged = self._source.numbers == self.table.numbers()
        return self._source if is_unchanged else CountsSource(None, None)

    def timings_to_store(self) -> Timings:
        stopping = self.answer.design.stopping if self.answer else None
        source = self.source
        return entered_timing.to_store(source.timings, stopping) if source.data else source.timings

    def recall(self, number: int) -> None:
        self._held, self._recalled = None, number
        self.invalidate()

    def _correct(self) -> None:
        """Start from the kept counts, with the stops that were marked by hand."""
        if not (self.answer and self._shown and (number := self._shown.kept_as)):
            return
        kept = self.answer.analyses[number - 1]
        self.table.set_counts([EnteredCounts.of(dose.as_entered) for dose in kept.doses])
        self.set_source(kept.reading, tuple(arm.timing for arm in kept.arms))
        self._has_saved_counts = False
        self.record.start_correction(number, kept.cutoff_date)
        self.occasion.choose(kept.kind)
        self.more.toggle.setChecked(True)
        reason = self.record.fields["reason"]
        reason.editor.setFocus()
        # On a short screen it is below the fold, and has its place only once the layout has run.
        QTimer.singleShot(_LAYOUT_MS, self, lambda: self._controls.ensureWidgetVisible(reason))

    def ask_for_the_occasion(self) -> None:
        """Counts that were saved may be from a look or from the end."""
        self._has_saved_counts = self.table.has_entries_from(0)
        self.invalidate()

    def _entered(self, answer: Answer) -> Sequence[Arm]:
        counts = self.table.counts(answer.design.inputs.doses)
        return entered_arms(entered_timing.with_timings(counts, self.source.timings), answer.labels)

    def _arms(self, answer: Answer) -> Sequence[Arm]:
        """None, while the counts are incomplete."""
        with suppress(InputError):
            return self._entered(answer)
        return ()

    def _kept_as(self, answer: Answer) -> int | None:
        return kept_with(answer.analyses, self._arms(answer))

    def _suggest_occasion(self, answer: Answer) -> None:
        if self._kept_as(answer):
            self._has_saved_counts = False  # whatever is entered next is for a new analysis
            self.occasion.suggest(self._held and answer.analyses[-1].kind)
        elif self._has_saved_counts:
            self.occasion.suggest(None)
        else:
            with suppress(InputError):
                stopping, corrects = answer.design.stopping, self.record.corrects()
                self.occasion.suggest(
                    likely_occasion(stopping, answer.analyses, self._arms(answer), corrects)
                )

    def _milestone_chosen(self, milestone: Milestone) -> None:
        if milestone.kept_as:
            self.recall(milestone.kept_as)
            return
        if self.answer and self._kept_as(self.answer):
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
        if self._shown and self._shown.analysis:
            self.keep_chosen.emit(self._shown.analysis)

    def hold(self, number: int) -> None:
        """The verdict stays on show as it was kept. Judged again, its stops would be old ones."""
        self._held = self._shown and self._shown._replace(kept_as=number)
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
        for notice in (self.problem, self.pending, self.on_totals):
            notice.say("")
        self.read_again.hide()
        answer = self.answer
        self.open_file.setEnabled(answer is not None)
        self.history.setEnabled(answer is not None)
        self.record.offer_corrections(bool(answer and answer.analyses))
        self.rule.setText("There is no design at present.")
        if answer:
            self._suggest_occasion(answer)
            self._show_design(answer)
        is_final = self.occasion.value == "final"
        self.recalibration.offer(answer.design.inputs if answer else None, is_final=is_final)
        self.more.note("in use" if self.record.in_use or self.recalibration.is_asked else "")
        super().refresh()

    def _show_design(self, answer: Answer) -> None:
        design, inputs = answer.design, answer.design.inputs
        arms = self._arms(answer)
        self.timeline.show_milestones(milestones(design.stopping, answer.analyses, arms))
        self.pending.say(who_is_pending(answer.analyses, arms))
        lines = stopping_lines(design.stopping)
        if self.occasion.value == "interim":
            lines = lines or [_NO_LOOKS]
        else:
            lines = [words_for(design.rule).rule_sentence(inputs), *lines]
        self.rule.setText("\n".join(lines))
        self.table.show_doses(inputs.doses, answer.labels, asks_why=design.stopping.closes_higher)
        self._entry.setMaximumWidth(max(400, self.table.minimumWidth() + 40))

    def _show(self, verdict: Verdict | None) -> None:
        self._shown = verdict
        self.save.setEnabled(verdict is not None)
        self.keep.setEnabled(verdict is not None and verdict.kept_as is None)
        self._copy.setEnabled(verdict is not None)
        analyses = self.answer.analyses if self.answer else ()
        number = verdict.kept_as if verdict else None
        self.correct.setVisible(number is not None and not corrected_by(analyses, number))
        if verdict:
            kept = f", kept in the study as analysis {verdict.kept_as}" if verdict.kept_as else ""
            self.verdict.show_glance(verdict.heading + kept, verdict.glance)
            self.view.show_blocks(verdict.details)

    def say(self, message: object) -> None:
        self._show(None)
        self.verdict.say(message)
        self.view.say(message)

    def failed(self, error: object) -> None:
        if isinstance(error, InputError):
            self.problem.say(dialogs.explain(error))
            error = "There is no verdict until the counts are complete and correct."
        super().failed(error)

    def _check_source(self, answer: Answer, arms: Sequence[Arm]) -> None:
        """Counts from files hold for one cut-off, and once stored, only for the looks of then."""
        source, stopping, is_kept = self.source, answer.design.stopping, self._kept_as(answer)
        if not arms or (is_kept and self.occasion.value is None):
            return
        if self.occasion.value == "interim" and not any(source.timings):
            why = entered_timing.on_totals(self._source.timings, source.reading, stopping)
            self.on_totals.say(why)
            self.read_again.setVisible(bool(why))
        cutoff = cutoff_in_force(answer.analyses, self.record.corrects(), self.record.cutoff())
        try:
            if cutoff or not is_kept:  # Keeping an analysis empties the date.
                entered_timing.check_cutoff(arms, cutoff)
            if source.data is None:
                entered_timing.check_stored_order(arms, stopping)
        except InputError:
            self.read_again.show()
            raise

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
            arms = self._entered(answer)
            self._check_source(answer, arms)
        except InputError as error:
            self.failed(error)
            return
        if not arms:
            self.say(_INVITATION)
        elif self.occasion.value is None:
            kept_as = self._kept_as(answer)
            self.say(_ALREADY_KEPT.format(kept_as) if kept_as else _ASK_OCCASION)
        else:
            final, recalibrate = self.occasion.value == "final", self.recalibration.is_asked
            work = partial(
                analyse, answer, arms, self.source, in_record, final=final, recalibrate=recalibrate
            )
            self.services.jobs.start(
                self.channel, "Applying the rule", work, self._show, self.failed
            )

    def _choose_files(self) -> None:
        title = "Open the trial's data: one file, or those of patients, toxicities and responses"
        if paths := self.services.files.several_to_open(title, dialogs.DATA_FILES):
            self.open_files(paths)

    def _read_again(self) -> None:
        if self._last_import and self._source.data:
            self.open_files([self._last_import[0]], self._last_import[1])
        else:
            self._choose_files()

    def _without_file_labels(self, answer: Answer) -> Answer:
        """Names that the last file brought do not bind the next."""
        if answer.labels.dose_labels != self.file_labels:
            return answer
        return replace(answer, labels=replace(answer.labels, dose_labels=()))

    def open_files(self, paths: Sequence[Path], chosen: DataOptions | None = None) -> None:
        from merit_db.files.guided_reading import GuidedReading

        from .importing.dialog import ImportDialog

        if self.answer is None:
            self.problem.say("The files are read for a design. Complete the Design tab first.")
            return
        answer = self._without_file_labels(self.answer)
        try:
            corrects = self.record.corrects()
            earlier = way_of_reading(answer.study, corrects)
            planned = planned_at_the_end(answer.study, corrects, self.table.stops())
            cutoff = cutoff_in_force(answer.analyses, corrects, self.record.cutoff())
        except InputError as error:
            self.failed(error)
            return
        occasion = self.occasion.value
        if occasion is None and self._kept_as(answer):
            occasion = next_occasion(answer.design.stopping, answer.analyses)
        inputs = answer.design.inputs
        reading = GuidedReading(answer.labels, inputs, earlier, occasion != "final", planned)
        dialog = ImportDialog(self, self.services, paths, reading, cutoff, chosen)
        dialog.definitions_chosen.connect(self.definitions_chosen)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        def use() -> None:
            if dialog.data:
                self._last_import = dialog.files["data"], dialog.options
                self.record.set_cutoff(dialog.options.cutoff_date)
                self._use(dialog.data.arms, dialog.data)
                self.labels_found.emit(tuple(arm.label for arm in dialog.data.arms))

        dialog.accepted.connect(use)
        dialog.open()

    def _read_pasted(self, text: str) -> None:
        from merit_db.files.study_data import read_pasted

        def use(data: TrialData) -> None:
            self._use(data.arms, None)
            self.problem.say(" ".join(map(dialogs.explain, data.cautions)))

        if self.answer:
            labels, doses = self.answer.labels, self.answer.design.inputs.doses
            self.services.jobs.start(
                "paste",
                "Reading",
                lambda: read_pasted(text, labels, doses),
                use,
                lambda error: self.problem.say(dialogs.explain(error)),
            )

    def _use(self, arms: Sequence[Arm], data: TrialData | None) -> None:
        # Most files cannot say that an arm stopped, so the user's ticks stay.
        ticked = {dose: why for dose, why in self.table.stops().items() if dose <= len(arms)}
        self.table.set_counts([EnteredCounts.of(arm) for arm in mark_stopped(arms, ticked)])
        timings = tuple(arm.timing for arm in arms) if data else ()
        self.set_source(data.reading if data else None, timings, data)
        self.invalidate()

    def _save(self) -> None:
        if shown := self._shown:
            kinds = f"{dialogs.DOCUMENTS};;{dialogs.WORKBOOKS}"
            self.services.write_record(
                "Save the record", f"{shown.heading}.docx", kinds, shown.document
            )
