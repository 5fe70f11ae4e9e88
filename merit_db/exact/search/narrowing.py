"""Narrowing the two endpoints' windows by each other, for a single target.

Do it before a block's terms are computed, and never to blocks that other searches share.
"""

import numpy as np

from merit_db.exact.probability.tables import Floats, Integers
from merit_db.exact.search.bounds import Target
from merit_db.exact.search.screen import Screen
from merit_db.exact.search.windows import Block, Limits
from merit_db.model.question.inputs import TOLERANCE

_MANY_ALLOWANCES = 150  # in a pair of blocks: enough to be worth a coarse look first
_COARSE_STEPS = 5  # along each window; it affects only the speed

# A variance near 0 is mostly rounding error, which its square root would magnify beyond SLACK.
_VARIANCE_ROUNDING = 1e-14


def _most_power1(
    toxicity: tuple[Floats, Floats], efficacy: tuple[Floats, Floats], correlation: float, doses: int
) -> Floats:
    """A ceiling on power I from ``Block.own_chances``. Axes: toxicity and efficacy allowance.

    Power I needs the lone good dose to pass, and each neighbour to fail, on their own counts, and
    those three arms are independent.
    """
    safe, toxic_fails = (chances[:, None] for chances in toxicity)
    effective, futile_fails = efficacy
    # By the screen's expansion, an event of an arm's toxicities and one of its responses correlate
    # no more than one patient's two outcomes do.
    variances = np.abs(safe * (1 - safe) * effective * (1 - effective))
    good_passes = safe * effective + abs(correlation) * np.sqrt(variances + _VARIANCE_ROUNDING)
    if doses > 2:
        neighbours_fail = toxic_fails * futile_fails  # H1(1,2) has both neighbours
    else:
        neighbours_fail = np.minimum(toxic_fails, futile_fails)  # H1(0,1) and H1(1,2) have one each
    most: Floats = good_passes * neighbours_fail
    return most


def narrow_for_power1(
    toxicity: Block, efficacy: Block, limits: Limits, correlation: float, doses: int
) -> None:
    """Keep the smallest windows that hold every pair whose power I may reach the target.

    ``correlation`` is that of the two outcomes of a patient on a good dose.
    """
    for n in toxicity.sizes.tolist():
        tox, eff = toxicity.window(n, limits), efficacy.window(n, limits)
        kept_tox = kept_eff = range(0)
        if tox and eff:
            own = toxicity.own_chances(n, tox), efficacy.own_chances(n, eff)
            possible = _most_power1(*own, correlation, doses) >= limits.least_if_low
            rows, columns = (places.tolist() for places in possible.nonzero())
            if rows:
                kept_tox = tox[min(rows) : max(rows) + 1]
                kept_eff = eff[min(columns) : max(columns) + 1]
        toxicity.narrow(n, limits, kept_tox)
        efficacy.narrow(n, limits, kept_eff)


def _coarse(window: range) -> list[int]:
    """A few allowances, both ends included. One allowance alone is both ends of its step."""
    if len(window) == 1:
        return [window[0], window[0]]
    last = len(window) - 1
    return sorted({window[last * step // _COARSE_STEPS] for step in range(_COARSE_STEPS + 1)})


def _covering(picks: list[int], steps: Integers) -> range:
    """The allowances from the first of these steps to the last. Step i is picks i to i + 1."""
    return range(picks[steps.min()], picks[steps.max() + 1] + 1) if steps.size else range(0)


def narrow_coarsely(
    toxicity: Block, efficacy: Block, limits: Limits, screen: Screen, target: Target
) -> None:
    """Screen a coarse grid, and keep the smallest windows that hold every cell that may do.

    A cell's strictest corner has its least type I error, and its most lenient corner its most
    power II, which is at least its power I.
    """
    windows = {
        n: (toxicity.window(n, limits), efficacy.window(n, limits)) for n in toxicity.sizes.tolist()
    }
    windows = {n: (tox, eff) for n, (tox, eff) in windows.items() if tox and eff}
    if sum(len(tox) + len(eff) for tox, eff in windows.values()) < _MANY_ALLOWANCES:
        return
    tox_picks = {n: _coarse(tox) for n, (tox, _) in windows.items()}
    eff_picks = {n: _coarse(eff) for n, (_, eff) in windows.items()}
    tox_terms, eff_terms = toxicity.terms_at(tox_picks), efficacy.terms_at(eff_picks)
    for n in windows:
        bounds = screen.expanded(tox_terms[n], eff_terms[n])
        # Axes: step of toxicity, step of efficacy.
        least_alpha = bounds["alpha"].low.max(axis=0)[:-1, :-1]
        most_power = bounds["power2"].high.min(axis=0)[1:, 1:]
        possible = least_alpha <= target.alpha + TOLERANCE
        possible &= most_power >= target.power - TOLERANCE
        tox_steps, eff_steps = possible.nonzero()
        toxicity.narrow(n, limits, _covering(tox_picks[n], tox_steps))
        efficacy.narrow(n, limits, _covering(eff_picks[n], eff_steps))
