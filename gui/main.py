"""The merit-gui program."""

import argparse
import signal
import sys
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from merit_db.model.fields import option_of
from merit_db.support.errors import DatabaseWarning, rename_fields
from merit_db.support.startup import use_one_blas_thread
from merit_db.support.version import VERSION

if TYPE_CHECKING:
    from .window import MainWindow


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("merit-gui", description="The MERIT Lookup desktop app.")
    parser.add_argument("study", nargs="?", type=Path, help="a study file to open")
    parser.add_argument("--database", metavar="FILE", help="use this database")
    parser.add_argument(
        "--smoke-test",
        metavar="FILE.xlsx",
        type=Path,
        help="try the window, export to FILE and exit",
    )
    parser.add_argument("--force", action="store_true", help="let --smoke-test replace its file")
    parser.add_argument("--version", action="version", version=f"merit-gui {VERSION}")
    return parser.parse_args()


def _smoke_test(window: "MainWindow", workbook: Path, overwrite: bool) -> int:
    from . import smoke_test

    try:
        smoke_test.run(window, workbook, overwrite)
    except Exception as error:
        reason = f"Smoke test failed: {rename_fields(str(error), option_of)}"
        if sys.stderr:
            print(reason, file=sys.stderr)
        else:  # a windowed program on Windows has no console
            with suppress(OSError):
                workbook.with_suffix(".log").write_text(reason, encoding="utf-8")
        return 1
    finally:
        window.services.jobs.close()
    print("Smoke test passed.")
    return 0


def favour_the_window() -> None:
    use_one_blas_thread()
    # A worker would otherwise hold the interpreter for 5 ms at each of the window's many calls.
    sys.setswitchinterval(0.0005)


def _without_qt(reason: object, *, is_unattended: bool) -> str:
    from . import no_qt

    is_read_in_a_terminal = sys.stderr is not None and sys.stderr.isatty()
    explanation = no_qt.explanation(reason)
    if not (is_read_in_a_terminal or is_unattended):
        no_qt.show_box(explanation)
    return explanation


def main() -> None:
    # Qt cannot pass KeyboardInterrupt on. Unsaved work is offered at the next start.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    arguments = _arguments()
    without_qt = partial(_without_qt, is_unattended=bool(arguments.smoke_test))
    try:
        from PySide6.QtCore import QSettings, QStandardPaths, QTimer

        from .application import Application
    except ImportError as error:
        sys.exit(without_qt(error))
    from .common.dialogs import APP_NAME
    from .common.widgets import show_within_screen
    from .window import MainWindow

    favour_the_window()
    warnings.simplefilter("ignore", DatabaseWarning)  # the window shows its own
    app = Application(before_aborting=without_qt)
    app.setApplicationName(APP_NAME)
    own_data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    unsaved = None if arguments.smoke_test else Path(own_data, "unsaved")
    window = MainWindow(QSettings(APP_NAME, APP_NAME), arguments.database, unsaved)
    app.file_opened.connect(window.open_files)
    sys.excepthook = lambda _kind, error, _traceback: window.show_crash(error)
    show_within_screen(window)
    if arguments.smoke_test:
        sys.exit(_smoke_test(window, arguments.smoke_test, arguments.force))
    QTimer.singleShot(0, lambda: window.begin(arguments.study))
    sys.exit(app.exec())
