"""Changes that ask less of a trial, in whole points, from the smallest."""

import math
from typing import Any

from merit_db.model.question.inputs import TOLERANCE, Inputs

MOST_ALPHA = 0.4

Change = dict[str, Any]


def _points_in(rate: float) -> int:
    return math.floor(100 * (rate + TOLERANCE))


def lower_powers(reached: float) -> list[Change]:
    return [{"power": points / 100} for points in range(min(99, _points_in(reached)), 0, -1)]


def higher_alphas(inputs: Inputs, most: float = MOST_ALPHA) -> list[Change]:
    return [{"alpha": x / 100} for x in range(_points_in(inputs.alpha) + 1, _points_in(most) + 1)]


def wider_rates(inputs: Inputs) -> list[Change]:
    """The unacceptable toxicity and the acceptable response, raised alike."""
    rates = {name: getattr(inputs, name) for name in ("tox_unacceptable", "eff_acceptable")}
    changes = (
        {name: round(rate + points / 100, 12) for name, rate in rates.items()}
        for points in range(1, 100)
    )
    return [change for change in changes if max(change.values()) < 1]
