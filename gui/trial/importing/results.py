"""The right side of the import: the counts, and the top of each file."""

from collections.abc import Mapping

from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from merit_db.files.trial_data import Preview

from ...common.report_view import ReportView
from ...common.services import Services
from ...common.widgets import Pages, discard, literal


def _first_rows(name: str, preview: Preview) -> QTableWidget:
    table = QTableWidget(len(preview.rows), len(preview.headers))
    table.setAccessibleName(f"The first rows of {name}")
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.setHorizontalHeaderLabels(preview.headers)
    table.setVerticalHeaderLabels([str(number) for number in preview.row_numbers])
    for down, texts in enumerate(preview.rows):
        for across, text in enumerate(texts):
            table.setItem(down, across, QTableWidgetItem(text))
    table.resizeColumnsToContents()
    return table


class Results(Pages):
    def __init__(self, services: Services) -> None:
        super().__init__("The counts, and the first rows of each file")
        self.view = ReportView("The counts as read", services)
        self.addTab(self.view, "Counts")
        self._previews: Mapping[str, Preview] = {}
        self.tables: list[QTableWidget] = []

    def show_previews(self, previews: Mapping[str, Preview]) -> None:
        """By the files' names."""
        if previews == self._previews:
            return
        while self.tables:
            self.removeTab(len(self.tables))
            discard(self.tables.pop())
        self._previews = previews
        for name, preview in previews.items():
            self.tables.append(_first_rows(name, preview))
            self.addTab(self.tables[-1], literal(name))
