"""Building a database on all cores. Finished families are kept, so a stopped build resumes."""

import hashlib
import multiprocessing
import os
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from sqlalchemy import Column, Engine, Integer, MetaData, Table, func, insert, select
from sqlalchemy.exc import DBAPIError

from merit_db.model.question.inputs import RATE_FIELDS, Inputs
from merit_db.store import schema, worker
from merit_db.store.encoding import FORMAT_VERSION, digest, input_key
from merit_db.store.grid import Grid
from merit_db.support import checks
from merit_db.support.errors import MeritError
from merit_db.support.version import ENGINE_VERSION
from merit_db.support.writing import PathLike, check_destination, replacing, write_error

_MOST_WORKERS = 61  # the limit on Windows

_finished = Table("finished", MetaData(), Column("id", Integer, primary_key=True))

Rows = list[dict[str, int]]


def partial_file(output: Path, grid: Grid) -> Path:
    """Named after the grid, so that a build never resumes from another grid's rows."""
    identity = f"{FORMAT_VERSION} {ENGINE_VERSION} {grid.to_json()}".encode()
    folder = output.with_name(output.name + ".partial")
    return folder / f"{hashlib.sha256(identity).hexdigest()[:16]}.db"


def _numbered_families(grid: Grid) -> dict[int, Inputs]:
    stride = len(grid.targets())
    return {index * stride: family for index, family in enumerate(grid.families())}


def _in_cache_order(families: dict[int, Inputs]) -> list[tuple[int, Inputs]]:
    pairs = sorted({(x.tox_acceptable, x.tox_unacceptable) for x in families.values()})
    batch = {pair: index // worker.TOXICITY_PAIRS_AT_ONCE for index, pair in enumerate(pairs)}
    return sorted(
        families.items(),
        key=lambda x: (x[1].doses, batch[x[1].tox_acceptable, x[1].tox_unacceptable], x[0]),
    )


def _compute(
    jobs: Iterator[tuple[int, Inputs]], grid: Grid, workers: int
) -> Iterator[tuple[int, Rows]]:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, context, worker.start) as pool:
        running: dict[Future[Rows], int] = {}
        while True:
            for family_id, family in islice(jobs, 2 * workers - len(running)):
                job = pool.submit(worker.family_rows, family_id, family, grid.targets())
                running[job] = family_id
            if not running:
                return
            # The timeout lets Ctrl-C through on Windows.
            for job in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                yield running.pop(job), job.result()


def _fill(partial: Engine, grid: Grid, workers: int, notify: Callable[[int, int], None]) -> None:
    schema.results.create(partial, checkfirst=True)
    _finished.create(partial, checkfirst=True)
    families = _numbered_families(grid)
    with partial.connect() as connection:
        done = set(connection.scalars(select(_finished.c.id)))
        notify(len(done), len(families))
        jobs = (job for job in _in_cache_order(families) if job[0] not in done)
        for family_id, rows in _compute(jobs, grid, workers):
            if rows:
                connection.execute(insert(schema.results).prefix_with("OR REPLACE"), rows)
            connection.execute(insert(_finished).prefix_with("OR IGNORE"), {"id": family_id})
            connection.commit()
            done.add(family_id)
            notify(len(done), len(families))


def _publish(partial: Engine, grid: Grid, path: Path) -> int:
    """Write the rows in key order, which packs the pages and makes the file reproducible."""
    final = schema.engine_for(path)
    schema.create_schema(final, grid)
    families = [
        {"id": family_id, "doses": family.doses}
        | {name: input_key(getattr(family, name)) for name in (*RATE_FIELDS, "rho")}
        for family_id, family in _numbered_families(grid).items()
    ]
    targets = [
        {"id": index, "alpha": input_key(alpha), "power": input_key(power), "power_type": kind}
        for index, (alpha, power, kind) in enumerate(grid.targets())
    ]
    with partial.connect() as source, final.begin() as connection:
        connection.execute(insert(schema.families), families)
        connection.execute(insert(schema.targets), targets)
        ordered = source.execute(select(schema.results).order_by(schema.results.c.id))
        for rows in ordered.mappings().partitions(20_000):
            connection.execute(insert(schema.results), [dict(row) for row in rows])
        count = connection.execute(select(func.count()).select_from(schema.results)).scalar_one()
        facts = {
            "engine_version": ENGINE_VERSION,
            "format_version": FORMAT_VERSION,
            "grid": grid.to_json(),
            "pooling": grid.pooling,
            "rows": count,
        }
        connection.execute(
            insert(schema.about), [{"name": name, "value": str(x)} for name, x in facts.items()]
        )
    with closing(sqlite3.connect(path)) as written:
        checksum = digest(written)
    with final.begin() as connection:
        connection.execute(insert(schema.about), {"name": "digest", "value": checksum})
    return count


def build_database(
    grid: Grid,
    output: PathLike,
    *,
    workers: int | None = None,
    overwrite: bool = False,
    notify: Callable[[int, int], None] = lambda done, total: None,
) -> int:
    """Build the file and return its number of designs. ``notify`` counts finished families."""
    target = check_destination(output, overwrite)
    if workers is None:
        workers = min(os.cpu_count() or 1, _MOST_WORKERS)
    checks.whole("workers", workers, 1, _MOST_WORKERS)
    partial_path = partial_file(target, grid)
    try:
        partial_path.parent.mkdir(exist_ok=True)
        partial = schema.engine_for(partial_path)
        _fill(partial, grid, workers, notify)
        with replacing(target, overwrite) as temporary:
            count = _publish(partial, grid, temporary)
    except OSError as error:
        raise write_error(target, error) from error
    except DBAPIError as error:
        raise MeritError(
            f'Cannot write the database: {error.orig}. The work so far is in "{partial_path}". '
            "Run again to resume, or delete that file to start afresh."
        ) from error
    except BrokenProcessPool as error:
        raise MeritError("A worker process was stopped. Run again to resume.") from error
    with suppress(OSError):
        partial_path.unlink()
        partial_path.parent.rmdir()
    return count
