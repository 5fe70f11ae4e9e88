"""Reading one design. This uses sqlite3 alone: importing SQLAlchemy takes longer than a lookup."""

import json
import os
import sqlite3
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from merit_db.model.question.input_values import lookup_key
from merit_db.model.question.inputs import Inputs
from merit_db.model.results.design import Design
from merit_db.model.rules.count_rule import Rule
from merit_db.model.values.stopping import StoppingRules
from merit_db.store.encoding import (
    APPLICATION_ID,
    FAMILY_FIELDS,
    FIGURE_SCALE,
    FORMAT_VERSION,
    TARGET_FIELDS,
    input_key,
)
from merit_db.support import checks
from merit_db.support.errors import DatabaseWarning, MeritError
from merit_db.support.shipped import data_file
from merit_db.support.version import ENGINE_VERSION
from merit_db.support.writing import PathLike

if TYPE_CHECKING:
    from merit_db.store.grid import Grid

# Each input in the key, apart from the pooling, which is the same throughout a database.
_KEY_COLUMNS = {
    **{name: f"f.{name}" for name in FAMILY_FIELDS},
    **{name: f"t.{name}" for name in TARGET_FIELDS},
}
_QUERY = f"""
    SELECT r.n, r.m_t, r.m_e, r.alpha, r.power1, r.power2
    FROM families f CROSS JOIN targets t CROSS JOIN results r ON r.id = f.id + t.id
    WHERE {" AND ".join(f"{column} = :{name}" for name, column in _KEY_COLUMNS.items())}
"""


class UnusableDatabaseError(MeritError):
    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f'The database "{path}" {reason}.')

    @property
    def with_consequence(self) -> str:
        return f"{self} Designs are computed instead."


@dataclass(frozen=True)
class DatabaseInfo:
    path: Path
    size_bytes: int
    rows: int
    format_version: int
    engine_version: int
    digest: str
    grid: "Grid"


def database_path(database: PathLike | None) -> Path:
    """The file asked for, else the one in MERIT_DB, else the one that ships with the package."""
    if database is None or (isinstance(database, str) and not database):
        return Path(os.environ.get("MERIT_DB") or data_file("merit.sqlite"))
    return checks.path("database", database)


def connect(path: Path) -> sqlite3.Connection:
    uri = path.absolute().as_uri()
    if not uri.startswith("file:///"):  # SQLite wants a network share's host inside the path
        uri = "file:////" + uri.removeprefix("file://")
    return sqlite3.connect(f"{uri}?mode=ro&immutable=1", uri=True)


@contextmanager
def opened(path: Path) -> Iterator[tuple[sqlite3.Connection, dict[str, str]]]:
    """A read-only connection to a database that this release can trust, and its facts."""
    try:
        if not path.is_file():
            raise UnusableDatabaseError(path, "is missing")
        with closing(connect(path)) as connection:
            application, version, pages, page_size = (
                connection.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version", "page_count", "page_size")
            )
            if application != APPLICATION_ID:
                raise UnusableDatabaseError(path, "is not a MERIT Lookup database")
            if version > FORMAT_VERSION:
                raise UnusableDatabaseError(path, f"has format {version}, from a newer release")
            if path.stat().st_size < pages * page_size:
                raise UnusableDatabaseError(path, "is cut short")
            facts = dict(connection.execute("SELECT name, value FROM about"))
            if int(facts["engine_version"]) != ENGINE_VERSION:
                raise UnusableDatabaseError(path, "was built by another version of the engine")
            yield connection, facts
    except (sqlite3.Error, OSError, KeyError, TypeError, ValueError) as error:
        raise UnusableDatabaseError(path, f"is damaged or cannot be read ({error})") from error


def database_info(database: PathLike | None = None) -> DatabaseInfo:
    from merit_db.store.grid import Grid  # a lookup does without it

    path = database_path(database)
    with opened(path) as (_, facts):
        return DatabaseInfo(
            path,
            path.stat().st_size,
            int(facts["rows"]),
            int(facts["format_version"]),
            int(facts["engine_version"]),
            facts["digest"],
            Grid(**json.loads(facts["grid"])),
        )


def stored_key(facts: dict[str, str], inputs: Inputs) -> dict[str, int | None] | None:
    """The inputs as this database's columns hold them, or None if it cannot answer for them."""
    key = lookup_key(inputs)
    if key is None or key.pop("pooling") != facts["pooling"] or set(key) != set(_KEY_COLUMNS):
        return None
    return {name: x if isinstance(x, int) else input_key(x) for name, x in key.items()}


def _read(connection: sqlite3.Connection, facts: dict[str, str], inputs: Inputs) -> Design | None:
    if (key := stored_key(facts, inputs)) is None:
        return None
    row = connection.execute(_QUERY, key).fetchone()
    return None if row is None else stored_design(inputs, row)


def stored_design(inputs: Inputs, row: Sequence[int]) -> Design:
    rule = Rule(*row[:3])  # an impossible one raises a ValueError
    alpha, power1, power2 = (figure / FIGURE_SCALE for figure in row[3:])
    design = Design(
        inputs=inputs,
        **rule.parts(),
        alpha=alpha,
        power1=power1,
        power2=power2,
        source="database",
        stopping=StoppingRules(n=rule.n),
    )
    if not design.meets_targets:
        raise ValueError("a stored design misses its own targets")
    return design


def look_up(wanted: list[Inputs], database: PathLike | None = None) -> list[Design | None]:
    """The stored design for each, or None. An unusable database gives one warning."""
    try:
        with opened(database_path(database)) as (connection, facts):
            return [_read(connection, facts, inputs) for inputs in wanted]
    except UnusableDatabaseError as error:
        warnings.warn(error.with_consequence, DatabaseWarning, stacklevel=3)
        return [None] * len(wanted)
