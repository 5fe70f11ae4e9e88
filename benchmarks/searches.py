"""The live search against Monte Carlo, and how it grows."""

import sys
import tracemalloc
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from merit_db import Inputs, NoDesignError
from merit_db.model.question.inputs import STANDARD
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import compute

from . import monte_carlo
from .timing import medians, seconds, show_ratio


def clear_caches() -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith(("merit_db.exact", "merit_db.planning", "merit_db.model")):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def cold(action: Callable[[], object]) -> Callable[[], float]:
    def measure() -> float:
        clear_caches()
        return seconds(action)

    return measure


def cold_search(inputs: Inputs) -> Callable[[], float]:
    return cold(lambda: compute(Question(inputs)))


def simulated_search(doses: int) -> Callable[[], float]:
    """The baseline: the standard example, without looks or dropout."""
    return lambda: seconds(lambda: monte_carlo.search(replace(STANDARD, doses=doses), seed=0))


def _against_monte_carlo() -> None:
    for doses in (2, 3, 4):
        inputs = replace(STANDARD, doses=doses)
        ours, baseline = medians(cold_search(inputs), simulated_search(doses))
        show_ratio(f"search, {doses} doses", ours, baseline, 1 / 12)
        found = Counter(monte_carlo.search(inputs, seed) for seed in range(10))
        print(f"  Monte Carlo gave {len(found)} designs over ten seeds: {dict(found)}")


def _outcome(inputs: Inputs, n: int | None) -> str:
    try:
        return f"n = {compute(Question(inputs, n)).n}{' (fixed)' if n else ''}"
    except NoDesignError:
        return "no design"


def _growth() -> None:
    near_40, near_400 = ((2, 0.215), (4, 0.24), (6, 0.24)), ((2, 0.065), (4, 0.07), (6, 0.07))
    cases: list[tuple[int, float, int | None]] = [(*x, None) for x in near_40 + near_400]
    for doses, gap, n in (*cases, (6, 0.0632, None), (6, 0.06, None), (6, 0.06, 500)):
        inputs = replace(
            STANDARD, doses=doses, tox_unacceptable=0.2 + gap, eff_acceptable=0.2 + gap
        )
        clear_caches()
        taken = seconds(partial(_outcome, inputs, n))
        clear_caches()
        tracemalloc.start()
        outcome, peak = _outcome(inputs, n), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"search, {doses} doses, {outcome}: {taken:.3f} s, peak {peak / 1e6:.1f} MB")


def main() -> None:
    _against_monte_carlo()
    _growth()
