"""All the ways to fit 30 patients per arm, against Monte Carlo."""

from dataclasses import replace
from functools import partial

from merit_db import find_design, ways_to_fit
from merit_db.model.question.inputs import STANDARD

from .searches import cold, simulated_search
from .timing import medians, show_ratio

_AS_RUN = replace(STANDARD, doses=3, dropout=0.15, rate_rule=True)


def main() -> None:
    tuned = replace(_AS_RUN, tune_looks=True, stop_higher_doses=True)
    for what, design, most in (
        ("2 doses", find_design(STANDARD, n=30), 5),
        ("3 doses", find_design(replace(STANDARD, doses=3), n=30), 5),
        ("3 doses, dropout", find_design(_AS_RUN, enrol=30), None),
        ("the same, each with a tuned look", find_design(tuned, enrol=30), None),
    ):
        ways, baseline = cold(partial(ways_to_fit, design)), simulated_search(design.inputs.doses)
        ours, theirs = medians(ways, baseline, repeats=5 if most else 1)
        show_ratio(f"ways to fit, {what}", ours, theirs, most)
