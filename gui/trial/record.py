"""The trial's record in the window: what an analysis adds to it, and its history."""

import datetime
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QWidget

from merit_db.conduct.study import Study
from merit_db.model.trial.arms import parse_cutoff_date, parse_overrules
from merit_db.model.values import parsing
from merit_db.report.content.words.blocks import Block

from ..common import dialogs
from ..common.fields import Field
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import button, column, fit_to_screen, row

_RARE = ("overrule", "corrects", "reason")


class RecordForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields = {
            "cutoff_date": Field("cutoff_date", hint="year-month-day", width=170),
            "overrule": Field("overrule", hint="none", width=170),
            "reason": Field("reason", hint="say why", width=250),
            "corrects": Field("corrects", hint="none", width=170),
        }
        self._has_analyses = False
        for field in self.fields.values():
            field.changed.connect(self._edited)
        # The date, which every analysis may have, is given a place in view by the tab.
        self.setLayout(column(*(self.fields[name] for name in _RARE), spacing=6))
        self._show_what_applies()

    def _text(self, name: str) -> str:
        field = self.fields[name]
        return "" if name in _RARE and field.isHidden() else field.text.strip()

    def _show_what_applies(self) -> None:
        self.fields["corrects"].setVisible(self._has_analyses)
        self.fields["reason"].setVisible(bool(self._text("overrule") or self._text("corrects")))

    def _edited(self) -> None:
        self._show_what_applies()
        self.changed.emit()

    def offer_corrections(self, has_analyses: bool) -> None:
        self._has_analyses = has_analyses
        self._show_what_applies()

    def clear(self) -> None:
        """Without a signal."""
        self.blockSignals(True)
        for field in self.fields.values():
            field.set_text("")
        self.blockSignals(False)

    def start_correction(self, number: int, cutoff_date: datetime.date | None) -> None:
        self.clear()
        self.set_cutoff(cutoff_date)
        self.fields["corrects"].set_text(str(number))

    @property
    def in_use(self) -> bool:
        return any(map(self._text, _RARE))

    def corrects(self) -> int | None:
        text = self._text("corrects")
        return parsing.whole("corrects", text) if text else None

    def cutoff(self) -> datetime.date | None:
        text = self._text("cutoff_date")
        return parse_cutoff_date(text) if text else None

    def set_cutoff(self, date: datetime.date | None) -> None:
        self.fields["cutoff_date"].set_text(str(date or ""))

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of ``Study.interim``."""
        doses, reason = map(self._text, ("overrule", "reason"))
        return {
            "overrule": parse_overrules([doses.replace(";", ",")], [reason]) if doses else None,
            "cutoff_date": self.cutoff(),
            "corrects": self.corrects(),
            "reason": reason if self.corrects() else "",
        }


class HistoryDialog(QDialog):
    def __init__(self, parent: QWidget, services: Services, study: Study) -> None:
        super().__init__(parent)
        self._services, self._study = services, study
        self.setWindowTitle("The study's history")
        self.view = ReportView("History", services)
        self.save = button("Save as a workbook...", self._save)
        self.setLayout(
            column(
                self.view,
                row(self.save, None, button("Close", self.accept, primary=True)),
                margin=12,
            )
        )
        fit_to_screen(self, 820, 680)

        def blocks() -> list[Block]:
            from merit_db.report.content.trial.history import history_blocks

            return history_blocks(study)

        services.jobs.start("history", "Reading", blocks, self.view.show_blocks, self.view.say)
        self.finished.connect(lambda: services.jobs.drop("history"))

    def _save(self) -> None:
        from merit_db.report.content.trial.records import history_document

        study = self._study
        self._services.write_record(
            "Save the history", "History.xlsx", dialogs.WORKBOOKS, lambda: history_document(study)
        )
