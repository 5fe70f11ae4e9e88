"""The bars along the bottom: work in progress, and the offer to open a file that was written."""

from pathlib import Path

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QProgressBar, QStatusBar, QWidget

from merit_db.support.progress import Step

from .common.services import Services
from .common.widgets import Text, button, holding, row, small_button


class StatusBar(QStatusBar):
    def __init__(self, window: QWidget, services: Services) -> None:
        super().__init__(window)
        self._text = Text("", "muted", wrap=False)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedSize(160, 10)
        self.cancel = button("Cancel", services.jobs.cancel_all)
        self._progress = holding(row(self._text, self.bar, self.cancel))
        self.addPermanentWidget(self._progress)
        self.setFixedHeight(self.fontMetrics().lineSpacing() + 14)
        self._progress.hide()
        # Quick work ends before anything flashes up.
        self._delay = QTimer(self, singleShot=True, interval=200)
        self._delay.timeout.connect(self._progress.show)
        QShortcut(QKeySequence("Esc"), window).activated.connect(services.jobs.cancel_all)
        services.jobs.busy_changed.connect(self._set_busy)
        services.jobs.stepped.connect(self._show_step)
        services.told.connect(self._tell)

    def _tell(self, message: str) -> None:
        self.showMessage(message, 12_000)

    def _set_busy(self, busy: bool) -> None:
        if not busy:
            self._delay.stop()
            self._progress.hide()
        elif not self._delay.isActive():
            self._delay.start()

    def _show_step(self, step: Step) -> None:
        self._text.setText(step.text)
        self.bar.setMaximum(0 if step.fraction is None else 100)
        self.bar.setValue(int(100 * (step.fraction or 0)))


class SavedBar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._path = Path()
        self.text = Text()
        self.open_file = button("Open it", lambda: self._open(self._path), primary=True)
        folder = button("Open its folder", lambda: self._open(self._path.parent))
        close = small_button("\N{MULTIPLICATION SIGN}", "Close this message", self.hide)
        layout = row(self.text, self.open_file, folder, close)
        layout.setContentsMargins(14, 4, 8, 4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    def offer(self, path: Path, remark: str) -> None:
        self._path = path.absolute()
        self.text.setText(f'Saved "{path.name}". {remark}'.strip())
        self.show()

    def _open(self, path: Path) -> None:
        if QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
            self.hide()
        else:
            self.text.setText(f"No program on this computer opened {path}.")
