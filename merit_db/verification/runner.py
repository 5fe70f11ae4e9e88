"""Running every check of an installation."""

import datetime
import platform
import sqlite3
from collections.abc import Callable
from importlib import import_module

from merit_db.model.results.verification import (
    CannotRunError,
    Check,
    CheckStatus,
    Finding,
    Verification,
)
from merit_db.store.lookup import UnusableDatabaseError, database_info, database_path
from merit_db.support import progress
from merit_db.support.version import ENGINE_VERSION, VERSION
from merit_db.support.writing import PathLike
from merit_db.verification import calendar_checks, database_checks, engine_checks, file_checks


def _run(name: str, check: Callable[[], Finding]) -> Check:
    try:
        finding = check()
    except CannotRunError as error:
        return Check(name, "skipped", "the check runs", str(error), "none")
    except Exception as error:  # a broken installation must end in a verdict, not a traceback
        return Check(name, "failed", "the check runs", f"{type(error).__name__}: {error}", "none")
    status: CheckStatus = "passed" if finding.passed else "failed"
    return Check(name, status, finding.expected, finding.observed, finding.tolerance)


def _environment(database: PathLike | None) -> dict[str, str]:
    try:
        digest = database_info(database).digest
    except UnusableDatabaseError:
        digest = "not readable"
    libraries = [
        f"{name} {import_module(name).__version__}"
        for name in ("numpy", "scipy", "openpyxl", "docx")
    ]
    return {
        "Checked at": datetime.datetime.now().astimezone().isoformat(" ", "seconds"),
        "MERIT Lookup": f"{VERSION} (engine {ENGINE_VERSION})",
        "Platform": platform.platform(),
        "Python": platform.python_version(),
        "Libraries": ", ".join([*libraries, f"SQLite {sqlite3.sqlite_version}"]),
        "Database": str(database_path(database)),
        "Digest": digest,
    }


def verify_installation(database: PathLike | None = None) -> Verification:
    path = database_path(database)
    planned: dict[str, Callable[[], Finding]] = {
        "Database integrity": lambda: database_checks.integrity(path),
        "Database checksum": lambda: database_checks.checksum(path),
        "Database sample against the live search": lambda: database_checks.sample_against_search(
            path
        ),
        "The paper's printed designs": engine_checks.printed_table,
        "Engine against full enumeration": engine_checks.enumeration,
        "Engine against simulation": engine_checks.simulation,
        "Engine against simulation with dropout": engine_checks.simulation_with_dropout,
        "Calendar against simulated accrual": calendar_checks.simulated_accrual,
        "Decision rule against scipy": engine_checks.decision_rule,
        "Workbook written and read back": file_checks.workbook,
        "Word document written and read back": file_checks.document,
    }
    checks: list[Check] = []
    for name, check in planned.items():
        with progress.step(name, len(checks) / len(planned)):
            checks.append(_run(name, check))
    return Verification(tuple(checks), _environment(database))
