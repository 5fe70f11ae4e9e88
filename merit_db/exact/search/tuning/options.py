"""The stopping counts that tuning may choose for one endpoint."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from merit_db.exact.probability.stopping_counts import count_at_cutoff, posteriors
from merit_db.exact.probability.tables import binomials
from merit_db.exact.search.bounds import SLACK
from merit_db.model.question.inputs import TOLERANCE, Inputs
from merit_db.model.values.looks import LOOK_FIELDS, possible_counts
from merit_db.model.values.stopping import Reason

# A cut-off is chosen among the decimals of up to this many places.
_CUTOFF_PLACES = 6


class Option(NamedTuple):
    """One endpoint's part of a policy: the count at each look, and the inputs that give those."""

    counts: dict[int, int]
    settings: dict[str, Any]


def _spares_good_doses(inputs: Inputs, reason: Reason, patients: int) -> Sequence[int]:
    """The counts that a good dose gets past at least as often as the power, which it must."""
    rate = inputs.tox_acceptable if reason == "toxicity" else inputs.eff_acceptable
    at_most = binomials(np.array([patients]), rate)[0].cumsum()
    return [
        count
        for count in possible_counts(reason, patients)
        if (at_most[count - 1] if reason == "toxicity" else 1 - at_most[count])
        >= inputs.power - TOLERANCE - SLACK
    ]


def counts_at_one_look(inputs: Inputs, reason: Reason, patients: int) -> list[Option]:
    """No stop comes first, and then the stops from the mildest."""
    names, counts = LOOK_FIELDS[reason], _spares_good_doses(inputs, reason, patients)
    return [Option({}, {})] + [
        Option({patients: count}, {names.looks: (patients,), names.stops: (count,)})
        for count in sorted(counts, reverse=reason == "toxicity")
    ]


def _plainest_between(low: float, high: float) -> float | None:
    """The decimal with the fewest places that is at least ``low`` and below ``high``."""
    for places in range(1, _CUTOFF_PLACES + 1):
        scale: int = 10**places
        decimals = range(max(1, int(low * scale)), min(scale, int(high * scale) + 1))
        inside = [x / scale for x in decimals if low + TOLERANCE < x / scale < high - TOLERANCE]
        if inside:
            return inside[len(inside) // 2]
    return None


def cutoffs_at(inputs: Inputs, reason: Reason, times: tuple[int, ...]) -> list[Option]:
    """One cut-off for each table of counts that a cut-off can give, from the mildest."""
    if not times:
        return [Option({}, {})]
    by_look = {k: posteriors(inputs, reason, k) for k in times}
    allowed = {k: _spares_good_doses(inputs, reason, k) for k in times}
    steps = sorted({0.0, 1.0, *np.concatenate(list(by_look.values())).tolist()}, reverse=True)
    options = []
    for high, low in pairwise(steps):
        if (cutoff := _plainest_between(low, high)) is None:
            continue
        found = {k: count_at_cutoff(reason, posterior, cutoff) for k, posterior in by_look.items()}
        counts = {k: count for k, count in found.items() if count is not None}
        if any(count not in allowed[k] for k, count in counts.items()):
            break
        options.append(Option(counts, {LOOK_FIELDS[reason].cutoff: cutoff}))
    return options
