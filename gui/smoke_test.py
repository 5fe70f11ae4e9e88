"""A quick journey through the real window, to show that an installation works."""

import time
from pathlib import Path

from PySide6.QtWidgets import QApplication, QMessageBox

from merit_db.model.rules.count_rule import Rule
from merit_db.support.writing import check_destination

from .common.dialogs import FileChooser
from .window import MainWindow

_PATIENCE_SECONDS = 120


class SmokeTestError(Exception):
    pass


class _Chosen(FileChooser):
    path: Path

    def to_save(self, title: str, name: str, kinds: str) -> Path:
        return self.path


def _settle(window: MainWindow) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    QApplication.processEvents()
    while window.services.jobs.busy:
        if time.monotonic() > deadline:
            raise SmokeTestError("the work did not finish in time")
        time.sleep(0.01)
        QApplication.processEvents()
    if box := window.findChild(QMessageBox):
        raise SmokeTestError(f"{box.text()}\n{box.detailedText()}".strip())


def _expect(window: MainWindow, rule: Rule, source: str) -> None:
    _settle(window)
    answer = window.design.answer
    found = answer and (answer.design.rule, answer.design.source)
    if found != (rule, source) or window.design.card.figures[0].text() != str(rule.n):
        raise SmokeTestError(
            f"expected {(rule, source)}, got {found}. {window.database_warning.text()}"
        )


def run(window: MainWindow, workbook: Path, overwrite: bool) -> None:
    check_destination(workbook, overwrite, ".xlsx")
    design = window.design
    _expect(window, Rule(46, 13, 14), "database")
    design.form.fields["pooling"].set_text("toxicity")
    _expect(window, Rule(48, 14, 15), "computed")

    design.details.setCurrentWidget(design.pictures)
    _settle(window)
    if design.pictures.canvas.pixmap().isNull():
        raise SmokeTestError(f"no figure was drawn: {design.pictures.canvas.text()}")
    window.tabs.setCurrentWidget(window.explore)
    _settle(window)
    if not window.explore.table.rowCount():
        raise SmokeTestError(f"the Explore tab is empty: {window.explore.message.text()}")

    window.services.files = chosen = _Chosen(window)
    chosen.path = workbook
    design.export_action.trigger()
    _settle(window)
    if not (window.saved_bar.isVisible() and workbook.is_file()):
        raise SmokeTestError("the workbook was not written")
