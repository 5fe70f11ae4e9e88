"""Opening a data file: a preview, the choices that it leaves open, and the counts that result."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QTabBar, QTableWidget, QTableWidgetItem, QWidget

from merit_db.conduct.record import EarlierReading
from merit_db.files.kept_reading import kept_in_words, read_as_before
from merit_db.files.trial_data import Preview, TrialData, preview_trial_data, write_listing
from merit_db.model.arms import check_dose_count
from merit_db.report.content.blocks import Paragraph
from merit_db.report.content.reading import reading_blocks
from merit_db.support.errors import InputError, MeritError

from ..common.dialogs import explain
from ..common.fields import Field
from ..common.pages import Answer
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import Text, button, column, fit_to_screen, row, scrolling
from .import_form import FURTHER_FILES, ImportForm

_CHANNEL = "import"


class ImportDialog(QDialog):
    """``data`` is what was read, once it suits the design."""

    def __init__(
        self,
        parent: QWidget,
        services: Services,
        path: Path,
        answer: Answer,
        interim: bool = False,
        earlier: EarlierReading | None = None,
    ) -> None:
        super().__init__(parent)
        self._services, self._path, self._answer, self._interim = services, path, answer, interim
        self._previews: list[Preview] = []
        self._knows_headers = False
        self.data: TrialData | None = None
        self.setWindowTitle(f"Counts from {path.name}")
        self.form = ImportForm(services)
        self.fields = self.form.fields
        self._earlier = earlier
        self.afresh = Field("read_afresh", check=True)
        kept = Text(explain(kept_in_words(self._earlier)), "muted")
        if self._earlier:  # its hint of 3 would be untrue if another grade was kept
            self.form.hide_hint("tox_grade")
        self._form_area = scrolling(
            column(*([kept, self.afresh] if self._earlier else []), self.form)
        )
        self._form_area.setFixedWidth(self.form.sizeHint().width() + 16)
        self.file_tabs = QTabBar()
        self.file_tabs.setAccessibleName("The file whose first rows are shown")
        self.file_tabs.setExpanding(False)
        self.file_tabs.setDrawBase(False)
        self.preview = QTableWidget()
        self.preview.setAccessibleName("The first rows of the file")
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.setTabKeyNavigation(False)
        self.preview.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.outcome = ReportView("The counts as read", services)
        self.save_listing = button("Save the listing...", self._save_listing)
        self.save_listing.setToolTip("Each patient's arm and two outcomes, as a CSV file")
        self.use = button("Use these counts", self.accept, primary=True)
        buttons = row(self.save_listing, None, button("Cancel", self.reject), self.use)
        results = column(column(self.file_tabs, self.preview, spacing=0), self.outcome, buttons)
        results.setStretch(0, 1)
        results.setStretch(1, 3)
        self.setLayout(row(self._form_area, results, margin=12))
        fit_to_screen(self, 1180, 700)
        self.form.files_changed.connect(self._load)
        self.form.changed.connect(self._read)
        self.afresh.changed.connect(self._read)
        self.file_tabs.currentChanged.connect(self._show_rows)
        self.finished.connect(lambda: services.jobs.drop(_CHANNEL))
        self._load()

    def _wait(self) -> None:
        self._services.jobs.drop(_CHANNEL)
        self.data = None
        self.use.setEnabled(False)
        self.save_listing.setEnabled(False)
        self.outcome.say("Reading the file...")
        self.form.highlight(None)

    def _load(self) -> None:
        self._wait()
        self._knows_headers = False
        sheet, encoding = (self.form.text(name) or None for name in ("sheet", "encoding"))
        main = self._path
        further = {name: Path(text) for name in FURTHER_FILES if (text := self.form.text(name))}

        def preview_each() -> dict[str, Preview]:
            previews = {"data": preview_trial_data(main, sheet, encoding)}
            for name, path in further.items():
                try:
                    previews[name] = preview_trial_data(path, encoding=encoding)
                except InputError:  # Reading the counts then says what is wrong with it.
                    previews[name] = Preview(sheets=(), sheet=None)
            return previews

        def show(previews: dict[str, Preview]) -> None:
            self._show_previews(previews, [main, *further.values()])

        self._services.jobs.start(_CHANNEL, "Reading", preview_each, show, self._fail)

    def _show_previews(self, previews: dict[str, Preview], paths: list[Path]) -> None:
        self._previews = []
        while self.file_tabs.count():
            self.file_tabs.removeTab(0)
        self._previews = list(previews.values())
        for path in paths:
            self.file_tabs.addTab(path.name.replace("&", "&&"))
        self.file_tabs.setCurrentIndex(len(paths) - 1)
        self.form.offer_columns(previews)
        self._knows_headers = True
        self._read()

    def _show_rows(self, index: int) -> None:
        if not self._previews:
            return
        preview = self._previews[index]
        self.preview.clear()
        self.preview.setRowCount(len(preview.rows))
        self.preview.setColumnCount(len(preview.headers))
        self.preview.setHorizontalHeaderLabels(preview.headers)
        self.preview.setVerticalHeaderLabels([str(number) for number in preview.row_numbers])
        for down, texts in enumerate(preview.rows):
            for across, text in enumerate(texts):
                self.preview.setItem(down, across, QTableWidgetItem(text))
        self.preview.resizeColumnsToContents()

    def _read(self) -> None:
        if not self._knows_headers:  # The previews were still on their way, or failed.
            self._load()
            return
        self._wait()
        try:
            request = self._path, self.form.options(), self._answer.labels, self._earlier
        except InputError as error:
            self._fail(error)
            return
        afresh = bool(self.afresh.text)
        self._services.jobs.start(
            _CHANNEL,
            "Reading",
            lambda: read_as_before(*request, afresh=afresh, interim=self._interim),
            self._show_counts,
            self._fail,
        )

    def _fail(self, error: MeritError) -> None:
        if isinstance(error, InputError):
            self.form.highlight(error.field)
        self.outcome.show_blocks([Paragraph(explain(error), tone="warning")])

    def _show_counts(self, data: TrialData) -> None:
        blocks = reading_blocks(data)
        try:
            check_dose_count(data.arms, self._answer.design.inputs.doses)
        except InputError as error:
            blocks.insert(0, Paragraph(explain(error), tone="warning"))
        else:
            self.data = data
            self.use.setEnabled(True)
            self.save_listing.setEnabled(bool(data.listing))
        self.outcome.show_blocks(blocks)

    def _save_listing(self) -> None:
        if data := self.data:
            self._services.write_file(
                "Save the listing",
                f"{self._path.stem} listing.csv",
                "CSV file (*.csv)",
                lambda path: write_listing(path, data, overwrite=True),
            )
