"""The right side of the tab: the verdict, its details, and what can be done with it."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from merit_db.conduct.record import KeptAnalysis, corrected_by

from ..common import dialogs
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import Pages, button, column, row
from .verdict_page import Verdict, VerdictPage


class ResultPanel(QWidget):
    keep_wanted = Signal()
    correction_wanted = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.shown: Verdict | None = None
        self.verdict, self.view = VerdictPage(services), ReportView("Details", services)
        self.save = button("Save the record...", self._save)
        self.keep = button("Keep in the study", self.keep_wanted.emit, primary=True)
        self.correct = button("Correct this", self.correction_wanted.emit)
        self._copy = button("Copy tables", self.view.copy_tables)
        self.pages = Pages("The verdict and its details")
        self.pages.addTab(self.verdict, "Verdict")
        self.pages.addTab(self.view, "Details")
        self.pages.currentChanged.connect(self._copy.setVisible)
        self._copy.hide()
        self.pages.setCornerWidget(self._copy)
        self.setLayout(column(self.pages, row(None, self.correct, self.save, self.keep)))

    def show_verdict(self, verdict: Verdict | None, analyses: Sequence[KeptAnalysis]) -> None:
        self.shown = verdict
        self.save.setEnabled(verdict is not None)
        self.keep.setEnabled(verdict is not None and verdict.kept_as is None)
        self._copy.setEnabled(verdict is not None)
        number = verdict.kept_as if verdict else None
        self.correct.setVisible(number is not None and not corrected_by(analyses, number))
        if verdict:
            kept = f", kept in the study as analysis {verdict.kept_as}" if verdict.kept_as else ""
            self.verdict.show_glance(verdict.heading + kept, verdict.glance, verdict.totals)
            self.view.show_blocks(verdict.details)

    def say(self, message: object) -> None:
        self.show_verdict(None, ())
        self.verdict.say(message)
        self.view.say(message)

    def _save(self) -> None:
        if shown := self.shown:
            kinds = f"{dialogs.DOCUMENTS};;{dialogs.WORKBOOKS}"
            self._services.write_record(
                "Save the record", f"{shown.heading}.docx", kinds, shown.document
            )
