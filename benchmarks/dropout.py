"""Error rates over all arm sizes, and the search for a rate rule, against Monte Carlo."""

import tracemalloc
from dataclasses import replace
from functools import partial

from merit_db import find_design
from merit_db.model.question.inputs import STANDARD
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import answer, averaged

from .searches import cold, cold_search, simulated_search
from .timing import medians, show_ratio

# The most times the Monte Carlo search, by doses: for the averaged figures, and for the search.
_TARGETS = {2: (2, 15), 3: (15, 100), 4: (100, None)}


def main() -> None:
    for doses, (for_averages, for_search) in _TARGETS.items():
        inputs = replace(STANDARD, doses=doses, dropout=0.1)
        average = cold(partial(averaged, answer(Question(inputs))))
        search = cold_search(replace(inputs, rate_rule=True))
        averages, searching, baseline = medians(average, search, simulated_search(doses), repeats=3)
        show_ratio(f"averaged figures, {doses} doses", averages, baseline, for_averages)
        show_ratio(f"rate-rule search, {doses} doses", searching, baseline, for_search)
    for doses in (4, 6):
        tracemalloc.start()
        taken = cold(partial(find_design, replace(STANDARD, doses=doses, dropout=0.1)))()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"averaged figures, {doses} doses, traced: {taken:.0f} s, peak {peak / 1e6:.0f} MB")
