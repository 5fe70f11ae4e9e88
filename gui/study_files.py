"""New, Open, Save and the recent files. The study file's code loads late, for a quicker start."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMainWindow, QMenu

from merit_db.conduct.entered_timing import with_timings
from merit_db.conduct.study import defined_as
from merit_db.conduct.timeline import final_analysis
from merit_db.files.open_study import Lock
from merit_db.model.question.inputs import STANDARD
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import Question
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import Labels
from merit_db.support.errors import MeritError
from merit_db.support.memory import if_remembered

from .common import dialogs
from .common.fields import Field
from .common.services import Services
from .common.widgets import literal
from .design.question import Entries
from .design.tab import DesignTab, Request
from .explore.pins import Pins
from .trial.tab import TrialTab
from .waiting_save import WaitingSave

if TYPE_CHECKING:
    from merit_db.files.recovery import UnsavedWork
    from merit_db.report.content.trial.analysis import Analysis

_RECENT_FILES = 8


class _Save(NamedTuple):
    """All that was entered when the user chose to save."""

    path: Path
    request: Request
    entries: dict[str, Any]
    snapshot: object
    analysis: Analysis | None
    definitions: KeptReading | None


class StudyFiles(QObject):
    changed = Signal()  # in what is entered, or in whether it is saved
    finished_study_opened = Signal()

    def __init__(
        self,
        window: QMainWindow,
        services: Services,
        settings: QSettings,
        design: DesignTab,
        trial: TrialTab,
        pins: Pins,
    ) -> None:
        super().__init__(window)
        self._window, self._services, self._settings = window, services, settings
        self._design, self._trial, self._pins = design, trial, pins
        self._open = services.study
        self._saved: object = None
        self.waiting = WaitingSave(services.jobs)
        self.recent_menu = QMenu("Open &recent", window)
        self._list_recent()
        for signal in (
            design.form.changed,
            design.scenarios.edited,
            trial.table.edited,
            trial.entry.source_changed,
            pins.changed,
        ):
            signal.connect(self._update_title)
        trial.record.changed.connect(self.changed)
        trial.keep_chosen.connect(self.keep)
        trial.intake.definitions_chosen.connect(self.define)
        design.form.lock.amend_chosen.connect(self._amend)
        design.form.lock.copy_chosen.connect(self.work_on_a_copy)
        design.form.lock.undo_chosen.connect(self._drop_amendment)

    @property
    def path(self) -> Path | None:
        return self._open.path

    def work_on_a_copy(self) -> None:
        """Nothing more is written to the study's file, unless it is chosen by name again."""
        self.waiting.call_off()
        self._open.close()
        self._design.show_as_copy()
        self._update_title()

    def _amend(self) -> None:
        self._open.amend()
        self._design.show_lock()

    def _drop_amendment(self) -> None:
        if study := self._open.running:
            self.waiting.call_off()
            self._open.drop_amendment()
            with suppress(MeritError):  # The names are kept, if they are valid.
                typed = self._design.form.labels()
                if self._design.form.doses != study.inputs.doses:
                    typed = replace(typed, dose_labels=study.labels.dose_labels)
                study = replace(study, labels=typed)
            self._design.show_study(study)

    def _snapshot(self) -> object:
        return (
            self._design.form.entries(),
            self._design.scenarios.scenarios,
            self._trial.table.snapshot(),
            self._trial.entry.source.reading,
            self._trial.entry.source.timings,
            self._pins.pins,
        )

    @property
    def unsaved(self) -> bool:
        return self._snapshot() != self._saved

    def _update_title(self) -> None:
        name = self.path.name if self.path else "Untitled"
        self._window.setWindowTitle(f"{name}[*] - {dialogs.APP_NAME}")
        self._window.setWindowModified(self.unsaved)
        self.changed.emit()

    def _mark_saved(self, snapshot: object = None) -> None:
        self._saved = snapshot or self._snapshot()
        self.waiting.forget()
        self._update_title()
        if self.path:
            recent = dict.fromkeys([str(self.path), *self._recent()])
            self._settings.setValue("recent", list(recent)[:_RECENT_FILES])
            self._list_recent()

    def _recent(self) -> list[str]:
        stored = self._settings.value("recent")
        # A list of one comes back as a plain string on some systems.
        return (
            [stored]
            if isinstance(stored, str)
            else list(stored)
            if isinstance(stored, list)
            else []
        )

    def _list_recent(self) -> None:
        for action in self.recent_menu.actions():
            self.recent_menu.removeAction(action)
            action.deleteLater()  # not at once: it may be the one that was just chosen
        for name in self._recent():
            action = self.recent_menu.addAction(literal(name))
            action.triggered.connect(lambda _=False, name=name: self.open(Path(name)))
        self.recent_menu.setEnabled(bool(self._recent()))

    def may_discard(self) -> bool:
        if not (self.unsaved or self.waiting.path):
            return True
        answer = dialogs.ask_to_save(self._window)
        if answer == dialogs.Reply.Discard:
            self.waiting.call_off()
            return True
        if answer != dialogs.Reply.Save or not self.save():
            return False
        self.waiting.wait()
        return not (self.unsaved or self.waiting.path)

    def start_afresh(self) -> None:
        self._design.what_if.clear()
        self._open.close()
        self._design.show_lock()
        self._design.form.set_labels(Labels())
        self._design.show_question(Question(STANDARD))
        self._design.scenarios.set_scenarios(())
        self._trial.start_with(())
        self._pins.set_pins(())
        self._mark_saved()

    def new(self) -> None:
        if self.may_discard():
            self.start_afresh()

    def open(self, path: Path | None = None) -> None:
        path = path or self._services.files.to_open("Open a study", dialogs.STUDIES)
        if path is None or not self.may_discard():
            return
        try:
            study = self._open.open(path.absolute())
        except MeritError as error:
            dialogs.show_problem(self._window, "The study was not opened.", error)
            return
        self._design.what_if.clear()
        self._design.show_study(study)
        self._design.scenarios.set_scenarios(study.scenarios)
        self._trial.start_with(study.counts, study.counts_source)
        self._pins.set_pins(study.pins)
        self._mark_saved()
        if final := final_analysis(study.analyses):
            self._trial.recall(final.number)
            self.finished_study_opened.emit()

    @property
    def _notes_typed(self) -> dict[str, Field]:
        return {**self._trial.record.fields, "amendment_reason": self._design.form.lock.reason}

    def unsaved_work(self) -> UnsavedWork:
        from merit_db.files.recovery import UnsavedWork

        entries = self._design.form.entries()
        return UnsavedWork(
            self.path,
            self._open.lock is Lock.LOCKED,
            {**entries.texts, **{x: y.text for x, y in self._notes_typed.items()}},
            entries.stopping,
            tuple(entries.looks),
            entries.own_design,
            self._trial.table.snapshot(),
            self._design.scenarios.scenarios,
            self._pins.pins,
            self._trial.entry.source.reading,
            self._trial.timings_to_store(),
        )

    def _reopen(self, path: Path) -> bool:
        """Whether to go on. Without the study, a stop that it has kept would no longer apply."""
        title = f'Find the study "{path.name}", which has moved'
        found = path if path.exists() else self._services.files.to_open(title, dialogs.STUDIES)
        if found:
            self.open(found)
        consequence = (
            f'The study "{path}" was not opened. Without it, the work has none of its kept '
            "analyses, so an arm that stopped there could be admitted."
        )
        return bool(self.path) or dialogs.confirm(self._window, consequence, "Recover without it")

    def recover(self, work: UnsavedWork) -> bool:
        """On top of its study as that now is, so that nothing kept there since can be lost."""
        form = self._design.form
        if work.study and not self._reopen(work.study):
            return False
        if self._open.running and work.is_locked:
            form.set_names(work.texts)
        else:
            self._open.resume_changing()
            self._design.show_lock()
            form.set_entries(Entries(work.texts, work.stopping, work.looks, work.own_design))
        self._design.scenarios.set_scenarios(work.scenarios)
        self._trial.table.restore(work.counts)
        self._trial.entry.set_source(work.counts_source, work.timings)
        self._trial.ask_for_the_occasion()
        for name, field in self._notes_typed.items():
            field.set_text(work.texts.get(name, ""))
        self._pins.set_pins(work.pins)
        return True

    def _request(self) -> Request:
        try:
            request = self._design.request()
            if_remembered(request.find)  # which raises a refusal that is already known
        except MeritError as error:
            raise MeritError(
                "A study holds a design, and there is none for the current inputs. Correct them, "
                "and save again."
            ) from error
        return request

    def _entries(self, doses: int) -> dict[str, Any] | None:
        """What a study holds besides its design, or None if the user will not lose the rest."""
        scenarios = self._design.scenarios.fitting(doses)
        counts = with_timings(self._trial.table.counts(doses), self._trial.timings_to_store())
        other_scenarios = len(self._design.scenarios.scenarios) > len(scenarios)
        if (other_scenarios or self._trial.table.has_entries_from(doses)) and not dialogs.confirm(
            self._window,
            f"The study now has {doses} doses. Counts and scenarios entered for another number of "
            "doses will not be in the file.",
            "Save without them",
        ):
            return None
        source, pins = self._trial.entry.source.reading, self._pins.pins
        return {"scenarios": scenarios, "counts": counts, "counts_source": source, "pins": pins}

    def _save(
        self,
        path: Path | None,
        analysis: Analysis | None = None,
        definitions: KeptReading | None = None,
    ) -> bool:
        """Whether the study was written, or will be once its design is ready."""
        try:
            request = self._request()
            entries = self._entries(request.question.inputs.doses)
        except MeritError as error:
            return self._refuse(error)
        if entries is None:
            return False
        name = self.path.name if self.path else "MERIT study.merit"
        path = path or self._services.files.to_save("Save the study", name, dialogs.STUDIES)
        if path is None:
            return False
        if self.waiting.path not in (None, path):  # That file was asked for too, and comes first.
            self.waiting.wait()
            return not self.waiting.path and self._save(path, analysis, definitions)
        save = _Save(path, request, entries, self._snapshot(), analysis, definitions)
        if answer := self._design.answer:
            self.waiting.call_off()  # or it could put an older study in the place of this one
            return self._write(save, answer.design)
        self.waiting.start(path, request.find, partial(self._write, save))
        self._design.update_answer()  # in case it was cancelled
        return True

    def _refuse(self, error: MeritError) -> bool:
        dialogs.show_problem(self._window, "The study was not saved.", error)
        return False

    def _write(self, save: _Save, design: Design) -> bool:
        path, request = save.path.absolute(), save.request
        reason, is_still_asked = self._design.form.lock.reason, self._design.asks(request.question)
        try:
            # The lock empties that field, so a reason that was typed meanwhile must go in too.
            design = self._open.with_amendments(
                design, reason.text if is_still_asked else request.reason
            )
            study = self._open.holding(design, request.labels, **save.entries)
            if save.definitions:
                study = defined_as(study, save.definitions)
            if save.analysis:
                study = study.keeping(save.analysis.result, save.analysis)
            questions = self._open.before_saving(path, study)
            if not all(dialogs.confirm(self._window, *question) for question in questions):
                return False
            self._open.save(path, study)
        except MeritError as error:
            return self._refuse(error)
        is_edited_since = self._snapshot() != save.snapshot
        if save.analysis:
            self._trial.hold(len(study.analyses))
        if self._open.running and is_still_asked:
            self._design.show_as_saved(design)
        elif self._open.running:  # What was typed since is the start of an amendment.
            later_reason = "" if reason.text == request.reason else reason.text
            self._open.amend()
            self._design.show_as_saved(design)
            reason.set_text(later_reason)
        elif save.definitions:
            self._design.update_answer()
        self._mark_saved(save.snapshot if is_edited_since else None)
        self._services.told.emit(f"Saved {save.path}")
        return True

    def keep(self, analysis: Analysis) -> None:
        question, action = analysis.before_keeping
        if dialogs.confirm(self._window, dialogs.explain(question), action):
            self._save(self._target, analysis)

    def define(self, definitions: KeptReading) -> None:
        self._save(self._target, definitions=definitions)

    @property
    def _target(self) -> Path | None:
        return self.waiting.path or self.path

    def save(self) -> bool:
        return self._save(self._target)

    def save_as(self) -> bool:
        return self._save(None)
