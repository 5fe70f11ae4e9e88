"""The Run the trial tab: counts in, verdicts out."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QRadioButton

from merit_db.conduct.study import EnteredCounts, entered_arms
from merit_db.model.arms import Arm, mark_stopped
from merit_db.model.inputs import INTERIM_FIELDS
from merit_db.model.results import Design
from merit_db.report.content import phrases
from merit_db.report.content.blocks import Block
from merit_db.report.content.reading import reading_notes
from merit_db.support.errors import InputError

from ..common import dialogs
from ..common.fields import Field
from ..common.pages import Answer, Page
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import Notice, Text, button, card, column, row, scrolling
from .counts_table import CountsTable

_DATA_FILES = "Trial data (*.csv *.tsv *.txt *.xlsx)"
_INVITATION = "Type or paste each arm's counts, or open a data file. The verdicts appear here."

Record = tuple[str, list[Block]]


def _interim(design: Design, arms: Sequence[Arm]) -> Record:
    from merit_db.conduct.interim import interim
    from merit_db.report.content.interim import HEADING, interim_blocks

    settings = {name: getattr(design.inputs, name) for name in INTERIM_FIELDS}
    return HEADING, interim_blocks(interim(arms, **settings, planned=design.stopping))


def _final(design: Design, arms: Sequence[Arm], recalibrate: bool) -> Record:
    from merit_db.conduct.decision import decide
    from merit_db.report.content.decision import HEADING, decision_blocks

    return HEADING, decision_blocks(
        decide(design.rule, arms, inputs=design.inputs, recalibrate=recalibrate)
    )


class TrialTab(Page):
    labels_found = Signal(object)

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._notes: tuple[str, ...] = ()
        self._record: Record | None = None
        self.rule = Text("", "muted")
        self.table = CountsTable()
        self.problem = Notice("error")
        self.interim, self.final = (
            QRadioButton("An interim look"),
            QRadioButton("The end of the trial"),
        )
        self._occasion = QButtonGroup(self)
        for choice in (self.interim, self.final):
            self._occasion.addButton(choice)
        self.file_labels: tuple[str, ...] = ()  # dose names that came from a file, not the user
        self.recalibrate = Field(
            "recalibrate", check=True, label="Recalibrate the boundaries to the real arm sizes"
        )
        self.open_file = button("Open a data file...", self._open_file)
        self.view = ReportView("Verdicts", services)
        self.save = button("Save the record...", self._save, primary=True)
        self._copy = button("Copy tables", self.view.copy_tables)
        controls = column(
            Text("The design", "section"),
            self.rule,
            Text("The counts", "section"),
            self.table,
            Text("* Only if it differs from the patients.", "muted"),
            self.problem,
            row(self.open_file, button("Clear", self._clear), None),
            Text("The occasion", "section"),
            self.interim,
            self.final,
            self.recalibrate,
            Text(self.recalibrate.help, "muted"),
            None,
            margin=14,
            spacing=7,
        )
        self._entry = entry = card(scrolling(controls), margin=2)
        verdicts = card(
            Text("The verdicts", "section"), self.view, row(self._copy, None, self.save)
        )
        layout = row(entry, verdicts, margin=14, spacing=14)
        layout.setStretch(0, 19)
        layout.setStretch(1, 21)
        self.setLayout(layout)
        self.table.edited.connect(self._edited)
        self.table.refused.connect(self.problem.say)
        self._occasion.buttonToggled.connect(self.invalidate)
        self.recalibrate.changed.connect(self.invalidate)

    def start_with(self, counts: Sequence[EnteredCounts]) -> None:
        """Saved counts may be from a look or from the end, so the user must say which."""
        self.file_labels = ()
        self._occasion.setExclusive(False)
        self.interim.setChecked(False)
        self.final.setChecked(not counts)
        self._occasion.setExclusive(True)
        self.table.set_counts(counts)

    def _clear(self) -> None:
        warning = "This removes every count in the table."
        if self.table.has_entries_from(0) and dialogs.confirm(self, warning, "Clear the counts"):
            self.table.set_counts(())

    def _edited(self) -> None:
        self._notes = ()
        self.invalidate()

    def refresh(self) -> None:
        self.problem.say("")
        self.recalibrate.setEnabled(self.final.isChecked())
        self.open_file.setEnabled(self.answer is not None)
        self.rule.setText("None at present.")
        if self.answer:
            design, inputs = self.answer.design, self.answer.design.inputs
            sentence = phrases.rule_sentence(design.rule, inputs.pooling, inputs.monitored)
            self.rule.setText(f"{sentence} This comes from the Design tab.")
            self.table.show_doses(inputs.doses, self.answer.labels)
            self._entry.setMinimumWidth(self.table.minimumWidth() + 50)
        super().refresh()

    def _show(self, record: Record | None) -> None:
        self._record = record
        self.save.setEnabled(record is not None)
        self._copy.setEnabled(record is not None)
        if record:
            self.view.show_blocks(record[1])

    def say(self, message: object) -> None:
        self._show(None)
        self.view.say(message)

    def failed(self, error: object) -> None:
        if isinstance(error, InputError):
            self.problem.say(dialogs.explain(error))
            error = "There is no verdict until the problem shown beside the counts is mended."
        super().failed(error)

    def compute(self, answer: Answer) -> None:
        design, notes = answer.design, reading_notes(self._notes)
        try:
            counts = self.table.counts(design.inputs.doses)
            arms = entered_arms(counts, answer.labels)
        except InputError as error:
            self.failed(error)
            return
        if not arms:
            self.say(_INVITATION)
            return
        if self._occasion.checkedButton() is None:
            self.say("Choose the occasion: are these counts from an interim look, or from the end?")
            return
        final, recalibrate = self.final.isChecked(), bool(self.recalibrate.text)

        def work() -> Record:
            heading, blocks = _final(design, arms, recalibrate) if final else _interim(design, arms)
            return heading, blocks + notes

        self.services.jobs.start(self.channel, "Applying the rule", work, self._show, self.failed)

    def _open_file(self) -> None:
        from .import_dialog import ImportDialog

        answer = self.answer
        if answer is None or not (
            path := self.services.files.to_open("Open trial data", _DATA_FILES)
        ):
            return
        if answer.labels.dose_labels == self.file_labels:
            answer = replace(answer, labels=replace(answer.labels, dose_labels=()))
        dialog = ImportDialog(self, self.services, path, answer)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        def use() -> None:
            if dialog.data:
                self._use(dialog.data.arms, dialog.data.notes)

        dialog.accepted.connect(use)
        dialog.open()

    def _use(self, arms: Sequence[Arm], notes: tuple[str, ...]) -> None:
        # Most files cannot say that an arm stopped, so the user's ticks stay.
        arms = mark_stopped(arms, [x + 1 for x in range(len(arms)) if self.table.is_stopped(x)])
        self.table.set_counts([EnteredCounts.of(arm) for arm in arms])
        self._notes = notes
        self.invalidate()
        self.labels_found.emit(tuple(arm.label for arm in arms))

    def _save(self) -> None:
        if self._record is None or self.answer is None:
            return
        (heading, blocks), labels = self._record, self.answer.labels

        def write(path: Path) -> None:
            from merit_db.report.records import export_decision

            export_decision(path, heading, blocks, labels, overwrite=True)

        self.services.write_file("Save the record", f"{heading}.xlsx", dialogs.WORKBOOKS, write)
