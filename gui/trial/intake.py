"""Counts that come into the table from data files, or from a pasted table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from merit_db.conduct.record import cutoff_in_force
from merit_db.conduct.study import way_of_reading
from merit_db.conduct.timeline import next_occasion, planned_at_the_end
from merit_db.model.trial.arms import Arm
from merit_db.support.errors import InputError

from ..common import dialogs
from ..common.pages import Answer, TabPage
from .entry_panel import EntryPanel

if TYPE_CHECKING:
    from merit_db.files.trial_data import TrialData

    from .importing.dialog import Choices


class Intake(QObject):
    """It reads for the design that its ``page`` follows."""

    labels_found = Signal(object)
    definitions_chosen = Signal(object)  # a KeptReading

    def __init__(self, page: TabPage, entry: EntryPanel) -> None:
        super().__init__(page)
        self._page, self._entry, self._services = page, entry, page.services
        self._last_import: tuple[Path, Choices] | None = None
        self.file_labels: tuple[str, ...] = ()  # dose names that came from a file, not the user
        entry.files_wanted.connect(self._choose_files)
        entry.again_wanted.connect(self._read_again)
        entry.table.pasted_with_headers.connect(self._read_pasted)

    def forget(self) -> None:
        self.file_labels, self._last_import = (), None

    def _choose_files(self) -> None:
        title = "Open the trial's data: one file, or those of patients, toxicities and responses"
        if paths := self._services.files.several_to_open(title, dialogs.DATA_FILES):
            self.open_files(paths)

    def _read_again(self) -> None:
        if self._last_import and self._entry.last_source.data:
            self.open_files([self._last_import[0]], self._last_import[1])
        else:
            self._choose_files()

    def _without_file_labels(self, answer: Answer) -> Answer:
        """Names that the last file brought do not bind the next."""
        if answer.labels.dose_labels != self.file_labels:
            return answer
        return replace(answer, labels=replace(answer.labels, dose_labels=()))

    def open_files(self, paths: Sequence[Path], chosen: Choices | None = None) -> None:
        from merit_db.files.guided_reading import GuidedReading

        from .importing.dialog import Choices, ImportDialog

        if self._page.answer is None:
            self._entry.problem.say(
                "The files are read for a design. Complete the Design tab first."
            )
            return
        answer = self._without_file_labels(self._page.answer)
        try:
            corrects = self._entry.record.corrects()
            earlier = way_of_reading(answer.study, corrects)
            planned = planned_at_the_end(answer.study, corrects, self._entry.table.stops())
            cutoff = cutoff_in_force(answer.analyses, corrects, self._entry.record.cutoff())
        except InputError as error:
            self._page.failed(error)
            return
        occasion = self._entry.occasion.value
        if occasion is None and self._entry.kept_as(answer):
            occasion = next_occasion(answer.design.stopping, answer.analyses)
        inputs = answer.design.inputs
        reading = GuidedReading(answer.labels, inputs, earlier, occasion != "final", planned)
        dialog = ImportDialog(self._page, self._services, paths, reading, cutoff, chosen)
        dialog.definitions_chosen.connect(self.definitions_chosen)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        def use() -> None:
            if dialog.data:
                self._last_import = dialog.files["data"], Choices(dialog.options, dialog.review)
                self._entry.record.set_cutoff(dialog.options.cutoff_date)
                self._use(dialog.data.arms, dialog.data)
                self.labels_found.emit(tuple(arm.label for arm in dialog.data.arms))

        dialog.accepted.connect(use)
        dialog.open()

    def _read_pasted(self, text: str) -> None:
        from merit_db.files.study_data import read_pasted

        def use(data: TrialData) -> None:
            self._use(data.arms, None)
            self._entry.problem.say(" ".join(map(dialogs.explain, data.cautions)))

        if answer := self._page.answer:
            labels, doses = answer.labels, answer.design.inputs.doses
            self._services.jobs.start(
                "paste",
                "Reading",
                lambda: read_pasted(text, labels, doses),
                use,
                lambda error: self._entry.problem.say(dialogs.explain(error)),
            )

    def _use(self, arms: Sequence[Arm], data: TrialData | None) -> None:
        self._entry.use(arms, data)
        self._page.invalidate()
