"""How the window feels. Each measure runs in a process of its own."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

from .timing import medians, seconds, show_ratio

if TYPE_CHECKING:
    from gui.window import MainWindow

# Both programs report as soon as a label with their answer has been painted.
_REPORT_FIRST_PAINT = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLabel

def run(app):
    def check():
        label = next(x for x in app.allWidgets() if isinstance(x, QLabel) and x.text() == "46")
        if label.window().windowHandle().isExposed():
            label.window().repaint()
            os._exit(0)
        QTimer.singleShot(1, check)
    QTimer.singleShot(0, check)
    return real_exec()

real_exec, QApplication.exec = QApplication.exec, run
"""
_BARE = 'app = QApplication([]); label = QLabel("46"); label.show(); app.exec()'
_OURS = "from merit_db.gui.main import main; main()"


def _start(code: str) -> Callable[[], float]:
    command = [sys.executable, "-c", _REPORT_FIRST_PAINT + code]
    return lambda: seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def _longest_stall(window: "MainWindow", action: Callable[[], object]) -> float:
    from PySide6.QtCore import QEventLoop, QTimer

    ticks, loop, timer = [time.perf_counter()], QEventLoop(), QTimer()

    def tick() -> None:
        ticks.append(time.perf_counter())
        if not window.services.jobs.busy:
            loop.quit()

    timer.timeout.connect(tick)
    action()
    timer.start(2)
    loop.exec()
    return max(later - earlier for earlier, later in pairwise(ticks))


def _in_use(settings_file: str) -> None:
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    from gui.main import favour_the_window
    from gui.window import MainWindow
    from merit_db.model.question.look_rows import LookRow
    from merit_db.model.values.looks import LOOK_FIELDS

    favour_the_window()
    app = QApplication([])
    window = MainWindow(QSettings(settings_file, QSettings.Format.IniFormat))
    window.show()
    _longest_stall(window, app.processEvents)
    form = window.design.form
    fields = form.fields

    def change(alpha: int) -> float:
        def show() -> None:
            fields["alpha"].set_text(str(alpha))
            window.repaint()

        taken = seconds(show)
        assert window.design.answer is not None
        _longest_stall(window, app.processEvents)
        return taken * 1000

    times = [change(alpha) for alpha in (5, 15, 20, 25, 30, 10) * 5]
    print(
        f"a change on the grid: median {statistics.median(times):.0f} ms, slowest "
        f"{max(times):.0f} ms (at most 50)"
    )

    def search() -> None:
        fields["doses"].set_text("4")
        looks = [LookRow(x, y, "percent") for x in LOOK_FIELDS for y in ("33 1/3", "66 2/3")]
        form.stopping.set_state("own", looks)
        form.changed.emit()

    print(
        f"longest stall during a search: {_longest_stall(window, search) * 1000:.0f} ms (at most "
        "100)"
    )
    window.services.jobs.close()


def main() -> None:
    ours, baseline = medians(_start(_OURS), _start(_BARE))
    show_ratio("first answer on screen", ours, baseline, 3)
    sys.stdout.flush()
    subprocess.run([sys.executable, "-m", __name__], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        _in_use(f"{folder}/settings.ini")
