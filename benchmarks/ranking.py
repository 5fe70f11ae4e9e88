"""The chance of being ranked first, against Monte Carlo."""

from dataclasses import replace
from functools import partial

from merit_db import Inputs, Scenario, evaluate, find_design
from merit_db.model.question.inputs import STANDARD

from .searches import cold, simulated_search
from .timing import medians, show_ratio

_WEIGHTED = replace(STANDARD, response_weight=0.6)
_CASES = (
    ("3 doses, n = 55", replace(_WEIGHTED, doses=3), 15),
    ("3 doses, a weight of 0.63", replace(_WEIGHTED, doses=3, response_weight=0.63), None),
    ("2 doses, a rate rule with dropout", replace(_WEIGHTED, dropout=0.1, rate_rule=True), None),
)


def _rising(inputs: Inputs) -> Scenario:
    return Scenario((0.1, 0.2, 0.3)[: inputs.doses], (0.35, 0.45, 0.5)[: inputs.doses])


def main() -> None:
    for what, inputs, most in _CASES:
        whole = partial(evaluate, inputs, find_design(inputs).rule, scenarios=[_rising(inputs)])
        ours, baseline = medians(cold(whole), simulated_search(inputs.doses), repeats=3)
        show_ratio(f"evaluate with the ranking of one scenario, {what}", ours, baseline, most)
