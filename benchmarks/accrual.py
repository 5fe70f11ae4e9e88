"""Searches with accrual running on through the looks, against the same with a pause."""

import tracemalloc
from dataclasses import replace
from itertools import product
from typing import Any

from merit_db.model.question.inputs import STANDARD

from .searches import cold_search
from .timing import medians, show_ratio

_LOOKS: dict[str, dict[str, Any]] = {
    "looks at 1/2": {"tox_looks": ("1/2",), "eff_looks": ("1/2",)},
    "looks at 1/3 and 2/3": {"tox_looks": ("1/3", "2/3"), "eff_looks": ("1/3", "2/3")},
    "tuned looks": {"tune_looks": True},
}
# Patients a month, and weeks of follow-up for toxicity and for response.
_PACES = (6, 6, 18), (20, 9, 18)


def main() -> None:
    for doses, (what, looks), (accrual, tox, eff) in product((2, 3), _LOOKS.items(), _PACES):
        paused = replace(STANDARD, doses=doses, **looks)
        running = replace(paused, accrual=accrual, tox_follow_up=tox, eff_follow_up=eff)
        ours, baseline = medians(cold_search(running), cold_search(paused), repeats=5)
        tracemalloc.start()
        cold_search(running)()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        name = f"{accrual} a month, {doses} doses, {what}, peak {peak / 1e6:.0f} MB"
        show_ratio(name, ours, baseline, 2)
