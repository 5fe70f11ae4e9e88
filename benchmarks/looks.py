"""Searches and exports with interim looks, and the tuning of looks."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from merit_db.model.question.inputs import STANDARD

from .searches import cold_search, simulated_search
from .timing import RATES, installed, medians, process, show_ratio

_THIRDS: dict[str, Any] = {"tox_looks": ("1/3", "2/3"), "eff_looks": ("1/3", "2/3")}
_SAFETY: dict[str, Any] = {
    "tox_looks": ("every 5 to 45",),
    "tox_cutoff": 0.995,
    "eff_looks": ("1/2",),
}
# What is searched, and the most times the Monte Carlo search without looks.
_SEARCHES = (
    ("search, 3 doses, looks at 1/3 and 2/3", replace(STANDARD, doses=3, **_THIRDS), 3),
    ("search, 4 doses, safety looks", replace(STANDARD, doses=4, **_SAFETY), 50),
    (
        "the same, closing higher doses",
        replace(STANDARD, doses=4, **_SAFETY, stop_higher_doses=True),
        None,
    ),
    ("tuned looks, 2 doses", replace(STANDARD, tune_looks=True), 20),
    ("tuned looks, 3 doses", replace(STANDARD, doses=3, tune_looks=True), 100),
)


def export(folder: str, doses: int, looks: str = "") -> Callable[[], float]:
    command: list[str | Path] = [
        installed("merit-lookup"),
        "export",
        Path(folder) / "a.xlsx",
        "--force",
        *RATES,
    ]
    watching = ["--tox-looks", looks, "--eff-looks", looks] if looks else []
    return process([*command, "--doses", str(doses), *watching])


def main() -> None:
    for what, inputs, most in _SEARCHES:
        ours, baseline = medians(cold_search(inputs), simulated_search(inputs.doses), repeats=3)
        show_ratio(what, ours, baseline, most)
    with tempfile.TemporaryDirectory() as folder:
        for doses, looks, most in ((4, "1/3,2/3", 8), (6, "1/2", None)):
            ours, baseline = medians(export(folder, doses, looks), export(folder, doses), repeats=3)
            show_ratio(f"export, {doses} doses, looks at {looks}", ours, baseline, most)
