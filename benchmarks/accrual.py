"""Searches with accrual running on through the looks, against the same with a pause."""

import tracemalloc
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from merit_db import find_design
from merit_db.model.question.inputs import STANDARD

from .searches import cold
from .timing import medians, show_ratio

_LOOKS: dict[str, dict[str, Any]] = {
    "looks at 1/2": {"tox_looks": ("1/2",), "eff_looks": ("1/2",)},
    "looks at 1/3 and 2/3": {"tox_looks": ("1/3", "2/3"), "eff_looks": ("1/3", "2/3")},
    "tuned looks": {"tune_looks": True},
}


def main() -> None:
    for doses, (what, looks) in product((2, 3), _LOOKS.items()):
        paused = replace(STANDARD, doses=doses, **looks)
        running = replace(paused, accrual=6, tox_follow_up=6, eff_follow_up=18)
        ours, baseline = (cold(partial(find_design, x)) for x in (running, paused))
        tracemalloc.start()
        ours()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        name = f"lags, {doses} doses, {what}, peak {peak / 1e6:.0f} MB"
        show_ratio(name, *medians(ours, baseline, repeats=5), 2)
