import gc
import os
from functools import cache

import pytest
from hypothesis import settings

from merit_db.store.grid import paper_grid
from merit_db.support.startup import use_one_blas_thread

use_one_blas_thread()
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.pop("MERIT_DB", None)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

try:
    import PySide6.QtWidgets  # noqa: F401
except ImportError as error:
    if os.environ.get("CI"):
        raise
    QT_PROBLEM = str(error)
    collect_ignore = ["gui"]
else:
    QT_PROBLEM = None
    pytest_plugins = ["pytestqt.plugin"]


def pytest_collection_finish():
    gc.freeze()  # so that no collection of garbage walks all that has been imported
    gc.set_threshold(50_000)


def pytest_terminal_summary(terminalreporter):
    if QT_PROBLEM:
        terminalreporter.write_line(f"The window tests did not run. Qt cannot load: {QT_PROBLEM}")


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    """Run the test in an empty folder whose name has a space and an accent."""
    folder = tmp_path / "étude 1"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture(scope="session")
def paper_database(tmp_path_factory):
    """A freshly built database of the paper's 144 cells. Copy it before changing it."""
    from merit_db.store.builder import build_database  # after the thread setting

    path = tmp_path_factory.mktemp("données #1") / "paper 100%.sqlite"
    build_database(paper_grid(), path, workers=2)
    return path


@pytest.fixture(scope="session")
def remembered_checks():
    from merit_db.verification import calendar_checks, database_checks, engine_checks, file_checks

    slow = {
        engine_checks: (
            *("printed_table", "enumeration", "simulation", "simulation_with_dropout"),
            "decision_rule",
        ),
        calendar_checks: ("simulated_accrual",),
        file_checks: ("workbook", "document"),
        database_checks: ("integrity", "checksum", "sample_against_search"),  # by their file
    }
    return [(module, x, cache(getattr(module, x))) for module, names in slow.items() for x in names]


@pytest.fixture
def checked_once(remembered_checks, monkeypatch):
    """For tests that run the installation check on the real engine: they share its results."""
    for module, name, check in remembered_checks:
        monkeypatch.setattr(module, name, check)
