"""Unsaved work, in a file from which the app can bring it back after a crash."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from merit_db.conduct.study import Study
from merit_db.files.study_content import kept_reading, reading_content, study_content, study_of
from merit_db.files.study_migrations import FORMAT_VERSION as STUDY_VERSION
from merit_db.files.study_migrations import migrated
from merit_db.files.timing_content import timing_content, timing_of_content
from merit_db.model.question.look_rows import UNITS, LookRow
from merit_db.model.question.scenarios import Scenario
from merit_db.model.trial.reading import KeptReading
from merit_db.model.trial.timing import Timing
from merit_db.model.values.looks import LOOK_FIELDS
from merit_db.support.errors import InputError
from merit_db.support.writing import write_bytes

FORMAT, FORMAT_VERSION = "MERIT Lookup unsaved work", 2


@dataclass(frozen=True)
class UnsavedWork:
    """The entries are as they were typed, and need not be valid. ``study`` is the file in use."""

    study: Path | None
    is_locked: bool
    texts: dict[str, str]
    stopping: str
    looks: tuple[LookRow, ...]
    own_design: bool
    counts: tuple[tuple[str, ...], ...]
    scenarios: tuple[Scenario, ...]
    pins: tuple[Study, ...]
    counts_source: KeptReading | None = None
    timings: tuple[Timing | None, ...] = ()


def write_unsaved(path: Path, work: UnsavedWork) -> None:
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        **vars(work),
        "study": work.study and str(work.study),
        "scenarios": [asdict(scenario) for scenario in work.scenarios],
        "pins": [study_content(pin) for pin in work.pins],
        "counts_source": work.counts_source and reading_content(work.counts_source),
        "timings": [timing_content(timing) for timing in work.timings],
    }
    write_bytes(path, json.dumps(content, indent=2).encode(), overwrite=True)


def _pin(content: dict[str, Any]) -> Study:
    if content["format_version"] > STUDY_VERSION:
        raise ValueError("newer")
    return study_of(migrated(content, content["format_version"]))


def _work(content: dict[str, Any]) -> UnsavedWork:
    looks = tuple(LookRow(reason, str(a), unit, str(b)) for reason, a, unit, b in content["looks"])
    version = content["format_version"]
    if content["format"] != FORMAT or version not in range(1, FORMAT_VERSION + 1):
        raise ValueError("unknown")
    if any(look.reason not in LOOK_FIELDS or look.unit not in UNITS for look in looks):
        raise ValueError("unknown")
    source = content["counts_source"] if version > 1 else None
    return UnsavedWork(
        Path(content["study"]) if content["study"] else None,
        bool(content["is_locked"]),
        {name: str(text) for name, text in content["texts"].items()},
        str(content["stopping"]),
        looks,
        bool(content["own_design"]),
        tuple(tuple(map(str, row)) for row in content["counts"]),
        tuple(Scenario(**scenario) for scenario in content["scenarios"]),
        tuple(map(_pin, content["pins"])),
        None if source is None else kept_reading(source),
        tuple(map(timing_of_content, content.get("timings", ()))),
    )


def read_unsaved(path: Path) -> UnsavedWork:
    try:
        return _work(json.loads(path.read_bytes()))
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            "study", f'"{path}" is damaged, or is from a newer release. It was left where it is.'
        ) from error
