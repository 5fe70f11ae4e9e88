"""Large trial data files against one plain pass of ``csv.reader``, and the memory that they take.

Each read has a process of its own, so that its peak memory is its own.
"""

import csv
import datetime
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from .timing import medians, seconds

_PATIENTS, _EVENTS = 100_000, 1_000_000
_READ = """
import json, sys, time
from merit_db import DataOptions, InputError, read_trial_data
start = time.perf_counter()
try:
    options = DataOptions(tox_data=sys.argv[2] or None, **json.loads(sys.argv[3]))
    arms = read_trial_data(sys.argv[1], options).arms
    result = f"{sum(arm.toxicities for arm in arms):,} toxicities"
except InputError:
    result = "refused"
taken = time.perf_counter() - start
try:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if sys.platform == "linux":  # where that figure starts at the parent's own peak
        peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    memory = f"{peak / (1e6 if sys.platform == 'darwin' else 1e6 / 1024):.0f} MB"
except ImportError:
    memory = "not measured on Windows"
print(taken, result, memory, sep="|")
"""


def _write(path: Path, headers: list[str], rows: Iterable[list[object]]) -> None:
    with path.open("w", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow([*headers, *(f"COL{number}" for number in range(44 - len(headers)))])
        writer.writerows(rows)


def _patient(number: int) -> list[object]:
    outcomes = ["NNNY"[number // 2 % 4], ("PR", "SD", "PD")[number % 3]]
    # Half of the other columns have a few values, and half a new one in most rows.
    others = [
        f"group {number % (column + 2)}" if column % 2 else f"{number * (column + 7) / 100:.2f}"
        for column in range(40)
    ]
    return [f"S-{number:06}", f"{80 + 160 * (number % 2)} mg", *outcomes, *others]


def _event(number: int) -> list[object]:
    others = [f"text {number % 100_000:06}"] * 41
    return [f"S-{number % _PATIENTS:06}", 3 if number % 8 == 0 else 1, "Y", *others]


_DAYS = [str(datetime.date(2024, 1, 1) + datetime.timedelta(day)) for day in range(700)]
_DEFINITIONS = {
    "tox_event": ["AETOXGR>=3 and AEREL=RELATED", "AEACN=DRUG WITHDRAWN"],
    "tox_where": ["TRTEMFL=Y"],
    "cutoff_date": "2025-06-30",
    "tox_follow_up": 6,
    "eff_follow_up": 18,
}


def _dated_patient(number: int) -> list[object]:
    patient, dose, _, response, *others = _patient(number)
    return [patient, dose, _DAYS[number % 500], response, *others]


def _dated_event(number: int) -> list[object]:
    """Half of its other columns have few values, and so must each be accounted for."""
    patient, grade, is_emergent, *others = _event(number)
    others[::2] = (f"group {number % (column + 2):05}" for column in range(21))
    day = _DAYS[number % _PATIENTS % 500 + number % 199]
    cause, action = (
        ("RELATED", "NOT RELATED")[number % 3 > 0],
        ("NONE", "DRUG WITHDRAWN")[number % 97 == 0],
    )
    return [patient, grade, is_emergent, day, cause, action, *others[:37]]


def _plain_pass(*paths: Path) -> None:
    for path in paths:
        with path.open(newline="") as stream:
            for _ in csv.reader(stream):
                pass


def read_apart(data: Path, events: Path | None = None, **options: object) -> tuple[float, str, str]:
    """The seconds, the result and the peak memory."""
    command = [sys.executable, "-c", _READ, str(data), str(events or ""), json.dumps(options)]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    taken, result, memory = output.strip().split("|")
    return float(taken), result, memory


def _measure(what: str, data: Path, events: Path | None = None, **options: object) -> None:
    files = [data, events] if events else [data]
    facts: list[str] = []

    def read() -> float:
        taken, *facts[:] = read_apart(data, events, **options)
        return taken

    ours, baseline = medians(read, lambda: seconds(lambda: _plain_pass(*files)), repeats=3)
    size = sum(file.stat().st_size for file in files) / 1e6
    print(
        f"{what} ({size:.0f} MB): {facts[0]} in {ours:.2f} s against {baseline:.2f} s, "
        f"ratio {ours / baseline:.2g}; peak memory {facts[1]}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        data, events, few = (Path(folder, f"{name}.csv") for name in ("data", "events", "few"))
        headers = ["USUBJID", "Dose", "DLT", "BOR"]
        _write(data, headers, map(_patient, range(_PATIENTS)))
        _write(few, headers, map(_patient, range(100)))
        _measure("100,000 patients in 44 columns", data)
        headers = ["USUBJID", "AETOXGR", "TRTEMFL"]
        _write(events, headers, map(_event, range(_EVENTS)))
        _measure("the same, with 1,000,000 events", data, events)
        with events.open("a", newline="") as stream:
            csv.writer(stream).writerows(map(_event, range(_EVENTS // 10)))
        _measure("an event file that is too large", few, events)
        _write(events, headers, (_event(number)[:30] for number in range(_EVENTS * 11 // 10)))
        _measure("an event file of 1,100,000 rows", few, events)
        _write(data, ["USUBJID", "Dose", "TRTSDT", "BOR"], map(_dated_patient, range(_PATIENTS)))
        headers += ["ASTDT", "AEREL", "AEACN"]
        _write(events, headers, ([*_dated_event(number), ""] for number in range(_EVENTS)))
        _measure("1,000,000 events with dates and two tests", data, events, **_DEFINITIONS)
