"""Table 2 of Yang et al. (2024), with the exact error rates of each printed design."""

import csv
from functools import cache
from typing import NamedTuple

from merit_db.model.inputs import Inputs, Rule
from merit_db.model.results import Design
from merit_db.support.shipped import data_file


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
        tox_unacceptable=0.4,
        tox_acceptable=0.2,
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
    inputs = design.inputs
    question = (inputs.tox_unacceptable, inputs.tox_acceptable, inputs.rho, inputs.pooling)
    if design.chosen != "optimal" or inputs.monitored or inputs.strict_alpha:
        return None
    if question != (0.4, 0.2, 0.5, "both"):
        return None
    keys = ("eff_unacceptable", "eff_acceptable", "doses", "alpha", "power", "power_type")
    for row in _rows():
        if all(float(row[key]) == getattr(inputs, key) for key in keys):
            printed = _printed(row)
            return printed if printed.rule != design.rule else None
    return None
