"""Opening a data file: a preview, the choices that it leaves open, and the counts that result."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QGridLayout, QTableWidget, QTableWidgetItem, QWidget

from merit_db.files.study_data import read_for_labels
from merit_db.files.trial_data import DataOptions, Preview, TrialData, preview_trial_data
from merit_db.model import parsing
from merit_db.model.arms import check_dose_count
from merit_db.report.content.blocks import Cell, Paragraph, Table
from merit_db.report.content.reading import reading_notes
from merit_db.support.errors import InputError, MeritError

from ..common.dialogs import explain
from ..common.fields import Field
from ..common.pages import Answer
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import Choice, Text, button, column, row

_COLUMNS = ("dose_column", "tox_column", "eff_column")
_BLANKS = {
    "": "Ask if there are any",
    "no": "Count as no event",
    "exclude": "Leave the patient out",
}
_CHANNEL = "import"


class ImportDialog(QDialog):
    def __init__(
        self, parent: QWidget, services: Services, path: Path, answer: Answer, interim: bool = False
    ) -> None:
        super().__init__(parent)
        self._interim = interim
        self._services, self._path, self._answer = services, path, answer
        self.data: TrialData | None = None
        self.setWindowTitle(f"Counts from {path.name}")
        self.preview = QTableWidget()
        self.preview.setAccessibleName("The first rows of the file")
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.setTabKeyNavigation(False)
        self.fields = {
            name: Field(name, options={}, width=200 if name == "sheet" else 300)
            for name in (*_COLUMNS, "sheet")
        }
        self.fields |= {
            name: Field(name, options=_BLANKS, width=200) for name in ("tox_blank", "eff_blank")
        }
        hints = {
            "tox_grade": "3",
            "where": "for example  ARM!=Placebo; SAFFL=Y",
            "dose_order": "full labels, lowest first, with ; between",
        }
        self.fields |= {
            name: Field(name, hint=hint, width=200 if name == "tox_grade" else 300)
            for name, hint in hints.items()
        }
        grid = QGridLayout()
        grid.setHorizontalSpacing(20)
        order = (*_COLUMNS, "where", "dose_order", "tox_blank", "eff_blank", "tox_grade", "sheet")
        self.outcome = ReportView("The counts as read", services)
        self.use = button("Use these counts", self.accept, primary=True)
        layout = column(
            Text("The first rows of the file", "section"),
            self.preview,
            grid,
            self.outcome,
            row(None, button("Cancel", self.reject), self.use),
            margin=16,
        )
        self.setLayout(layout)
        previous: QWidget = self.preview
        for index, name in enumerate(order):
            grid.addWidget(self.fields[name], index % 5, index // 5)
            self.setTabOrder(previous, previous := self.fields[name].editor)
            self.fields[name].changed.connect(self._load if name == "sheet" else self._read)
        layout.setStretch(1, 4)
        layout.setStretch(3, 5)
        self.resize(QSize(960, 660).boundedTo(self.screen().availableSize() - QSize(20, 50)))
        self.finished.connect(lambda: services.jobs.drop(_CHANNEL))
        self._load()

    def _wait(self) -> None:
        self.data = None
        self.use.setEnabled(False)
        self.outcome.say("Reading the file...")
        for field in self.fields.values():
            field.highlight(False)

    def _load(self) -> None:
        self._wait()
        path, sheet = self._path, self.fields["sheet"].text or None
        self._services.jobs.start(
            _CHANNEL,
            "Reading",
            lambda: preview_trial_data(path, sheet),
            self._show_preview,
            self._fail,
        )

    def _offer(self, name: str, options: dict[str, str], chosen: str | None) -> None:
        editor = self.fields[name].editor
        assert isinstance(editor, Choice)
        editor.blockSignals(True)
        editor.clear()
        for value, text in options.items():
            editor.addItem(text, value)
        editor.choose(chosen or "")
        editor.blockSignals(False)

    def _show_preview(self, preview: Preview) -> None:
        self.preview.clear()
        self.preview.setRowCount(len(preview.rows))
        self.preview.setColumnCount(len(preview.headers))
        self.preview.setHorizontalHeaderLabels(preview.headers)
        self.preview.setVerticalHeaderLabels([str(number) for number in preview.row_numbers])
        for down, texts in enumerate(preview.rows):
            for across, text in enumerate(texts):
                self.preview.setItem(down, across, QTableWidgetItem(text))
        self.preview.resizeColumnsToContents()
        self._offer("sheet", {name: name for name in preview.sheets}, preview.sheet)
        self.fields["sheet"].setVisible(len(preview.sheets) > 1)
        for name in _COLUMNS:
            recognised = getattr(preview, name)
            first = {"": f"{recognised} (recognised)" if recognised else "Choose a column"}
            self._offer(name, first | {x: x for x in preview.headers if x}, None)
        self._read()

    def _options(self) -> DataOptions:
        chosen: dict[str, Any] = {
            name: x.text.strip() for name, x in self.fields.items() if x.text.strip()
        }
        for name in {"where", "dose_order"} & set(chosen):
            chosen[name] = tuple(part.strip() for part in chosen[name].split(";") if part.strip())
        if "tox_grade" in chosen:
            chosen["tox_grade"] = parsing.whole("tox_grade", chosen["tox_grade"])
        return DataOptions(**chosen)

    def _read(self) -> None:
        self._wait()
        self._services.jobs.drop(_CHANNEL)
        try:
            request = self._path, self._options(), self._answer.labels
        except InputError as error:
            self._fail(error)
            return
        self._services.jobs.start(
            _CHANNEL,
            "Reading",
            lambda: read_for_labels(*request, interim=self._interim),
            self._show_counts,
            self._fail,
        )

    def _fail(self, error: MeritError) -> None:
        if isinstance(error, InputError) and error.field in self.fields:
            self.fields[error.field].highlight(True)
        self.outcome.show_blocks([Paragraph(explain(error), tone="warning")])

    def _show_counts(self, data: TrialData) -> None:
        rows: list[list[Cell]] = [
            [x.label, f"{x.toxicities} of {x.patients}", f"{x.responses} of {x.evaluable}"]
            for x in data.arms
        ]
        blocks = [Table(["Dose", "Toxicities", "Responses"], rows), *reading_notes(data.notes)]
        blocks[:0] = [Paragraph(caution, tone="warning") for caution in data.cautions]
        try:
            check_dose_count(data.arms, self._answer.design.inputs.doses)
        except InputError as error:
            blocks.insert(0, Paragraph(explain(error), tone="warning"))
        else:
            self.data = data
            self.use.setEnabled(True)
        self.outcome.show_blocks(blocks)
