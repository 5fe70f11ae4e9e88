"""What every tab needs from the window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from . import dialogs
from .jobs import Jobs


class Services(QObject):
    told = Signal(str)
    restyled = Signal()

    def __init__(self, window: QWidget, database: str | None) -> None:
        super().__init__(window)
        self._window = window
        self.database = database
        self.jobs = Jobs(self)
        self.files = dialogs.FileChooser(window)

    @property
    def writing(self) -> bool:
        return any(channel.startswith("write ") for channel in self.jobs.channels)

    def write_file(self, title: str, name: str, kinds: str, write: Callable[[Path], None]) -> None:
        """Ask where, then write in the background."""
        if path := self.files.to_save(title, name, kinds):
            self.jobs.start(
                f"write {path}",
                f"Writing {path.name}",
                lambda: write(path),
                lambda _: self.told.emit(f"Saved {path}"),
                lambda error: dialogs.show_problem(
                    self._window, "The file was not written.", error
                ),
            )
