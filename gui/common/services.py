"""What every tab needs from the window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from merit_db.files.open_study import OpenStudy
from merit_db.model.values.paper import DEFAULT_PAPER, Paper
from merit_db.report.content.sections import Document
from merit_db.report.render.files import write_file

from . import dialogs
from .jobs import Jobs


class Services(QObject):
    told = Signal(str)
    written = Signal(object, str)  # a file, and any remark on it
    restyled = Signal()

    def __init__(self, window: QWidget, database: str | None) -> None:
        super().__init__(window)
        self._window = window
        self.database = database
        self.paper: Paper = DEFAULT_PAPER
        self.study = OpenStudy()
        self.jobs = Jobs(self)
        self.files = dialogs.FileChooser(window)

    @property
    def writing(self) -> bool:
        return any(channel.startswith("write ") for channel in self.jobs.channels)

    def write_file(
        self, title: str, name: str, kinds: str, write: Callable[[Path], str | None]
    ) -> None:
        """Ask where, then write in the background. ``write`` may return a remark on the file."""
        if path := self.files.to_save(title, name, kinds):
            self.jobs.start(
                f"write {path}",
                f"Writing {path.name}",
                lambda: write(path),
                lambda remark: self.written.emit(path, remark or ""),
                lambda error: dialogs.show_problem(
                    self._window, "The file was not written.", error
                ),
            )

    def write_record(
        self, title: str, name: str, kinds: str, compose: Callable[[], Document]
    ) -> None:
        paper = self.paper
        self.write_file(
            title, name, kinds, lambda path: write_file(path, compose(), paper, overwrite=True)
        )
