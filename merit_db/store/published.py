"""Table 2 of Yang et al. (2024), with the exact error rates of each printed design."""

import csv
from functools import cache
from typing import Any, NamedTuple

from merit_db.model.question.input_values import lookup_key
from merit_db.model.question.inputs import Inputs
from merit_db.model.results.design import Design
from merit_db.model.rules.count_rule import Rule
from merit_db.support.shipped import data_file

# What every cell of the table assumes.
_SHARED_INPUTS: dict[str, Any] = {
    "tox_unacceptable": 0.4,
    "tox_acceptable": 0.2,
    "rho": 0.5,
    "pooling": "both",
}


class PrintedDesign(NamedTuple):
    inputs: Inputs
    rule: Rule
    alpha: float
    power: float


@cache
def _rows() -> list[dict[str, str]]:
    return list(csv.DictReader(data_file("table2.csv").read_text(encoding="utf-8").splitlines()))


def _printed(row: dict[str, str]) -> PrintedDesign:
    inputs = Inputs(
        **_SHARED_INPUTS,
        eff_unacceptable=float(row["eff_unacceptable"]),
        eff_acceptable=float(row["eff_acceptable"]),
        doses=int(row["doses"]),
        alpha=float(row["alpha"]),
        power=float(row["power"]),
        power_type=int(row["power_type"]),
    )
    rule = Rule(int(row["printed_n"]), int(row["printed_m_t"]), int(row["printed_m_e"]))
    return PrintedDesign(
        inputs, rule, float(row["printed_exact_alpha"]), float(row["printed_exact_power"])
    )


def printed_designs() -> list[PrintedDesign]:
    return [_printed(row) for row in _rows()]


def differing_printed_design(design: Design) -> PrintedDesign | None:
    """The paper's design for the same question, where it is not the exact optimum."""
    key = lookup_key(design.inputs)
    if design.chosen != "optimal" or key is None:
        return None
    if any(key.pop(name) != value for name, value in _SHARED_INPUTS.items()):
        return None
    for row in _rows():
        if all(name in row and float(row[name]) == value for name, value in key.items()):
            printed = _printed(row)
            return printed if printed.rule != design.rule else None
    return None
