"""The trials that teams really pick, with dropout and looks, against Monte Carlo without them."""

import random
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from merit_db import Inputs, NoDesignError, find_design
from merit_db.model.question.inputs import DEFAULTS, STANDARD
from merit_db.report.content.words.command import input_arguments

from .searches import cold, cold_search, simulated_search
from .timing import installed, medians, process, show_ratio

_HALF_WAY: dict[str, Any] = {"tox_looks": ("1/2",), "eff_looks": ("1/2",)}
_TUNED = replace(STANDARD, doses=4, tune_looks=True)
_RATES = replace(STANDARD, doses=4, alpha=0.2, power=0.7, dropout=0.1, rate_rule=True, **_HALF_WAY)
_CLOSING = replace(
    STANDARD, doses=3, tune_looks=True, stop_higher_doses=True, dropout=0.15, rate_rule=True
)
_SEEDED, _MOST_PER_ARM = 30, 70
_SCHEDULES = ((), ("1/2",), ("1/3", "2/3"), ("1/4", "1/2"), ("2/5",))


def _drawn(draw: random.Random) -> Inputs:
    looks = {name: draw.choice(_SCHEDULES) for name in _HALF_WAY}
    dropout, is_tuned = draw.choice((0, 0.05, 0.1, 0.15, 0.2)), draw.random() < 0.4
    if is_tuned and draw.random() < 0.6:
        looks = {}
    pace = {"accrual": draw.choice((4, 6, 10)), "tox_follow_up": 6, "eff_follow_up": 12}
    more: dict[str, Any] = looks | (pace if draw.random() < 0.5 else {})
    return replace(
        STANDARD,
        doses=draw.choice((2, 3, 4)),
        alpha=draw.choice((0.1, 0.2)),
        power=draw.choice((0.7, 0.8)),
        power_type=draw.choice((1, 1, 2)),
        dropout=dropout,
        rate_rule=dropout > 0 and draw.random() < 0.7,
        tune_looks=is_tuned,
        stop_higher_doses=draw.random() < 0.5,
        **more,
    )


def seeded_trials(seed: int = 0) -> Iterator[tuple[Inputs, float]]:
    """Each with its time. Those that turn out to need more patients are not usual."""
    draw, left = random.Random(seed), _SEEDED
    while left:
        inputs, sizes = _drawn(draw), [0]

        def search(inputs: Inputs = inputs, sizes: list[int] = sizes) -> None:
            with suppress(NoDesignError):
                sizes += find_design(inputs).enrol

        taken = cold(search)()
        if max(sizes) <= _MOST_PER_ARM:
            left -= 1
            yield inputs, taken


def _slowest_seeded() -> None:
    baselines = {doses: medians(simulated_search(doses))[0] for doses in (2, 3, 4)}
    timed = sorted(seeded_trials(), key=lambda x: x[1] / baselines[x[0].doses])
    for what, (inputs, taken), most in (
        ("median", timed[_SEEDED // 2], None),
        ("slowest", timed[-1], 150),
    ):
        show_ratio(f"{what} of {_SEEDED} seeded trials", taken, baselines[inputs.doses], most)
    print("  The slowest:", {x: y for x in DEFAULTS if (y := getattr(inputs, x)) != DEFAULTS[x]})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command: list[str | Path] = [installed("merit-lookup"), "export", Path(folder) / "a.docx"]
        export = process([*command, "--force", *input_arguments(_CLOSING)])
        for what, measure, doses, most in (
            ("tuned looks, 4 doses, the design", cold_search(_TUNED), 4, 60),
            ("the same, with the larger designs", cold(partial(find_design, _TUNED)), 4, 150),
            ("rate rule, 4 doses, looks at 1/2, dropout", cold_search(_RATES), 4, 60),
            ("rate rule, 3 doses, tuned, closing, dropout", cold_search(_CLOSING), 3, 45),
            ("the Word export of that", export, 3, 80),
        ):
            ours, baseline = medians(measure, simulated_search(doses), repeats=3)
            show_ratio(what, ours, baseline, most)
    _slowest_seeded()
