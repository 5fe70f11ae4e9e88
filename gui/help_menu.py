"""The guide, the About box, the database's description and the installation check."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QMenu, QWidget

from merit_db.report.content.installation import database_blocks
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Heading, Paragraph
from merit_db.store.lookup import UnusableDatabaseError, database_info
from merit_db.support.version import VERSION

from .common import dialogs
from .common.report_view import ReportView
from .common.services import Services
from .common.widgets import button, column, fit_to_screen, row

if TYPE_CHECKING:
    from merit_db.model.results.verification import Verification


class ReadingDialog(QDialog):
    def __init__(
        self, parent: QWidget, services: Services, title: str, size: tuple[int, int]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.view = ReportView(title, services)
        self.buttons = row(None, button("Close", self.reject))
        self.setLayout(column(self.view, self.buttons, margin=14))
        fit_to_screen(self, *size)


def _verify(database: str | None) -> "Verification":
    from merit_db.verification.runner import verify_installation

    return verify_installation(database)


class VerifyDialog(ReadingDialog):
    def __init__(self, parent: QWidget, services: Services) -> None:
        super().__init__(parent, services, "Verify this installation", (820, 640))
        self._services = services
        self.result_found: Verification | None = None
        self.save = button("Save the record...", self._save, primary=True)
        self.save.setEnabled(False)
        self.buttons.addWidget(self.save)
        self.view.say(
            "Checking the database, the engine and the exports. This takes under a minute."
        )
        database = services.database
        services.jobs.start(
            "verify", "Verifying", lambda: _verify(database), self._show, self.view.say
        )
        self.finished.connect(lambda: services.jobs.drop("verify"))

    def _show(self, result: "Verification") -> None:
        from merit_db.report.content.installation import verification_blocks

        self.result_found = result
        self.view.show_blocks(verification_blocks(result))
        self.save.setEnabled(True)

    def _save(self) -> None:
        from merit_db.report.content.installation import verification_document

        if result := self.result_found:
            self._services.write_record(
                "Save the record",
                "MERIT installation check.xlsx",
                dialogs.WORKBOOKS,
                lambda: verification_document(result),
            )


class HelpMenu(QMenu):
    def __init__(self, window: QWidget, services: Services) -> None:
        super().__init__("&Help", window)
        self._window, self._services = window, services
        self.addAction("&Guide", QKeySequence("F1"), self._guide)
        self.addAction("&Verify this installation...", self._verify)
        self.addAction("&Database in use", self._database)
        self.addAction(f"&About {dialogs.APP_NAME}", self._about)

    def _guide(self) -> None:
        dialog = ReadingDialog(self._window, self._services, "Guide", (760, 640))
        dialog.view.setSearchPaths([str(Path(__file__).parent)])  # for its pictures
        dialog.view.show_html(Path(__file__).with_name("guide.html").read_text(encoding="utf-8"))
        dialog.show()

    def _verify(self) -> None:
        VerifyDialog(self._window, self._services).open()

    def _database(self) -> None:
        dialog = ReadingDialog(self._window, self._services, "Database in use", (760, 640))
        try:
            dialog.view.show_blocks(database_blocks(database_info(self._services.database)))
        except UnusableDatabaseError as error:
            dialog.view.say(error.with_consequence)
        dialog.open()

    def _about(self) -> None:
        dialog = ReadingDialog(
            self._window, self._services, f"About {dialogs.APP_NAME}", (560, 360)
        )
        licences = (
            "Free software under the MIT licence, with no warranty. It works offline and sends "
            "nothing anywhere. It uses Qt and PySide6, copyright The Qt Company Ltd. and other "
            "contributors, under the LGPL, version 3, which lets you change and replace them. In "
            "an installed app, the folder named licences has that licence, the notices of the "
            "code inside Qt, and where to get their source."
        )
        dialog.view.show_blocks(
            [
                Heading(f"{dialogs.APP_NAME} {VERSION}"),
                Paragraph("Exact MERIT designs for randomized dose-optimization trials."),
                Heading("Please cite"),
                Paragraph(phrases.CITATION),
                Paragraph(phrases.INDEPENDENCE),
                Paragraph(licences, tone="note"),
            ]
        )
        dialog.open()
