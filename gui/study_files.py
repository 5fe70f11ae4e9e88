"""New, Open, Save and the recent files. The study file's code loads late, for a quicker start."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMainWindow, QMenu

from merit_db.conduct.entered_timing import with_timings
from merit_db.conduct.study import Study, defined_as
from merit_db.conduct.timeline import final_analysis
from merit_db.files.open_study import Lock
from merit_db.model.question.inputs import STANDARD
from merit_db.model.rules.protocol import Question
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import Labels
from merit_db.support.errors import MeritError

from .common import dialogs
from .common.fields import Field
from .common.services import Services
from .common.widgets import literal
from .design.question import Entries
from .design.tab import DesignTab
from .explore.pins import Pins
from .trial.tab import TrialTab

if TYPE_CHECKING:
    from merit_db.files.recovery import UnsavedWork
    from merit_db.report.content.trial.analysis import Analysis

_RECENT_FILES = 8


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
        self._open.close()
        self._design.show_as_copy()
        self._update_title()

    def _amend(self) -> None:
        self._open.amend()
        self._design.show_lock()

    def _drop_amendment(self) -> None:
        if study := self._open.running:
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

    def _mark_saved(self) -> None:
        self._saved = self._snapshot()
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
        if not self.unsaved:
            return True
        answer = dialogs.ask_to_save(self._window)
        return self.save() if answer == dialogs.Reply.Save else answer == dialogs.Reply.Discard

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

    def _study(self) -> Study:
        if (answer := self._design.answer) is None:
            raise MeritError(
                "A study holds a design, and there is none for the current inputs. Correct them, "
                "or wait for the answer, and save again."
            )
        doses = answer.design.inputs.doses
        return self._open.holding(
            answer.design,
            answer.labels,
            scenarios=self._design.scenarios.fitting(doses),
            counts=with_timings(self._trial.table.counts(doses), self._trial.timings_to_store()),
            counts_source=self._trial.entry.source.reading,
            pins=self._pins.pins,
        )

    def _leaves_out_entries(self, study: Study) -> bool:
        other_scenarios = len(self._design.scenarios.scenarios) > len(study.scenarios)
        return other_scenarios or self._trial.table.has_entries_from(study.inputs.doses)

    def _write(
        self,
        path: Path | None,
        analysis: Analysis | None = None,
        definitions: KeptReading | None = None,
    ) -> bool:
        try:
            study = self._study()
            if definitions:
                study = defined_as(study, definitions)
            if analysis:
                study = study.keeping(analysis.result, analysis)
            if self._leaves_out_entries(study) and not dialogs.confirm(
                self._window,
                f"The study now has {study.inputs.doses} doses. Counts and scenarios entered for "
                "another number of doses will not be in the file.",
                "Save without them",
            ):
                return False
            name = self.path.name if self.path else "MERIT study.merit"
            path = path or self._services.files.to_save("Save the study", name, dialogs.STUDIES)
            if path is None:
                return False
            questions = self._open.before_saving(path.absolute(), study)
            if not all(dialogs.confirm(self._window, *question) for question in questions):
                return False
            self._open.save(path.absolute(), study)
        except MeritError as error:
            dialogs.show_problem(self._window, "The study was not saved.", error)
            return False
        if analysis:
            self._trial.hold(len(study.analyses))
        if self._open.running:
            self._design.show_as_saved(study)
        elif definitions:
            self._design.update_answer()
        self._mark_saved()
        self._services.told.emit(f"Saved {path}")
        return True

    def keep(self, analysis: Analysis) -> None:
        question, action = analysis.before_keeping
        if dialogs.confirm(self._window, dialogs.explain(question), action):
            self._write(self.path, analysis)

    def define(self, definitions: KeptReading) -> None:
        self._write(self.path, definitions=definitions)

    def save(self) -> bool:
        return self._write(self.path)

    def save_as(self) -> bool:
        return self._write(None)
