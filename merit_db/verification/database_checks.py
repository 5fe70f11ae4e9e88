"""Checks of the database file."""

import random
from pathlib import Path

from merit_db.model.question.inputs import Inputs
from merit_db.model.results.verification import CannotRunError, Finding
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import compute
from merit_db.store.encoding import digest
from merit_db.store.lookup import look_up, opened
from merit_db.support import progress
from merit_db.support.errors import NoDesignError

SAMPLE_SIZE = 24

_SETTINGS = (
    "tox_unacceptable, tox_acceptable, eff_unacceptable, eff_acceptable, doses, rho, pooling, "
    "alpha_target AS alpha, power_target AS power, power_type"
)


def _require(path: Path) -> None:
    if not path.is_file():
        raise CannotRunError("the database file is missing")


def integrity(path: Path) -> Finding:
    _require(path)
    with opened(path) as (connection, facts):
        verdict = connection.execute("PRAGMA integrity_check(1)").fetchone()[0]
        rows = connection.execute("SELECT count(*) FROM designs").fetchone()[0]
        expected, observed = f"ok, {int(facts['rows']):,} designs", f"{verdict}, {rows:,} designs"
    return Finding(expected == observed, expected, observed)


def checksum(path: Path) -> Finding:
    _require(path)
    with opened(path) as (connection, facts):
        stored, found = facts["digest"], digest(connection)
    return Finding(stored == found, f"SHA-256 {stored[:16]}...", f"SHA-256 {found[:16]}...")


def sampled_inputs(path: Path, size: int, seed: int) -> list[Inputs]:
    with opened(path) as (connection, facts):
        rows = int(facts["rows"])
        chosen = set(random.Random(seed).sample(range(rows), min(size, rows)))
        cursor = connection.execute(f"SELECT {_SETTINGS} FROM designs")
        names = [column[0] for column in cursor.description]
        return [
            Inputs(**dict(zip(names, row, strict=True)))
            for i, row in enumerate(cursor)
            if i in chosen
        ]


def sample_against_search(path: Path, size: int = SAMPLE_SIZE, seed: int = 2024) -> Finding:
    _require(path)
    sample = sampled_inputs(path, size, seed)
    agreeing = 0
    for inputs, stored in zip(sample, look_up(sample, path), strict=True):
        progress.pulse()
        try:
            live = compute(Question(inputs))
        except NoDesignError:
            continue
        agreeing += (
            stored is not None
            and stored.rule == live.rule
            and all(
                abs(getattr(stored, x) - getattr(live, x)) <= 1e-9
                for x in ("alpha", "power1", "power2")
            )
        )
    return Finding(
        agreeing == len(sample),
        f"{len(sample)} rows agree",
        f"{agreeing} rows agree",
        "same rule; figures 1e-09",
    )
