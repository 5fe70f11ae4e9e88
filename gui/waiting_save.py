"""A save that waits for its design, and the line that says so."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal

from merit_db.model.results.design import Design
from merit_db.support.errors import MeritError

from .common import dialogs
from .common.jobs import Jobs
from .common.widgets import Notice
from .design.tab import COMPUTING

_CHANNEL = "save"


class WaitingSave(Notice):
    """It has a job of its own, so the user can go on to other inputs meanwhile."""

    _ended = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__("warning")
        self.setContentsMargins(14, 6, 14, 6)
        self._jobs = jobs
        self.path: Path | None = None

    def start(
        self, path: Path, find: Callable[[], Design], write: Callable[[Design], bool]
    ) -> None:
        def found(design: Design) -> None:
            if not write(design):
                self.call_off()

        def failed(error: MeritError) -> None:
            self.call_off()
            dialogs.show_problem(self.window(), "The study was not saved.", error)

        self.path = path
        self.say(
            f'"{path.name}" will be written when its design is ready. It will hold the study as '
            "it was when you chose Save."
        )
        self._jobs.start(_CHANNEL, COMPUTING, find, found, failed)

    def call_off(self) -> None:
        if self.path:
            self._end(f'"{self.path.name}" was not written. To keep your work, save again.')

    def forget(self) -> None:
        self._end("")

    def _end(self, text: str) -> None:
        self._jobs.drop(_CHANNEL)
        self.path = None
        self.say(text)
        self._ended.emit()

    def wait(self) -> None:
        if self.path:
            text = f'Waiting for the design, to write "{self.path.name}".'
            dialogs.wait_for(self.window(), text, self._ended)
