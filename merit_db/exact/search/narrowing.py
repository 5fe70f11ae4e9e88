"""Narrowing the two endpoints' windows by each other, for a single target.

Do it before a block's terms are computed, and never to blocks that other searches share.
"""

import numpy as np

from merit_db.exact.search.bounds import Target
from merit_db.exact.search.screen import Screen
from merit_db.exact.search.windows import Block, Limits
from merit_db.model.inputs import TOLERANCE

_MANY_ALLOWANCES = 150  # in a pair of blocks: enough to be worth a coarse look first
_COARSE_STEPS = 5


def narrow_for_power1(
    toxicity: Block, efficacy: Block, limits: Limits, correlation: float, doses: int
) -> None:
    """Power I needs the good dose to pass, and each neighbour to fail, on their own counts.

    No two events of one arm correlate more than its two outcomes do.
    """
    for n in toxicity.sizes.tolist():
        tox, eff = toxicity.window(n, limits), efficacy.window(n, limits)
        if tox and eff:
            safe, toxic_fails = (chances[:, None] for chances in toxicity.own_chances(n, tox))
            effective, futile_fails = efficacy.own_chances(n, eff)
            spread = np.sqrt(np.abs(safe * (1 - safe) * effective * (1 - effective)) + 1e-14)
            neighbours = (np.multiply if doses > 2 else np.minimum)(toxic_fails, futile_fails)
            most = (safe * effective + abs(correlation) * spread) * neighbours
            rows, columns = (x.tolist() for x in (most >= limits.separation).nonzero())
            tox = tox[rows[0] : rows[-1] + 1] if rows else range(0)
            eff = eff[min(columns) : max(columns) + 1] if rows else range(0)
        toxicity.narrow(n, limits, tox if eff else range(0))
        efficacy.narrow(n, limits, eff if tox else range(0))


def _coarse(window: range) -> list[int]:
    """A few allowances, both ends included. One allowance alone is both ends of its step."""
    picks = {window[(len(window) - 1) * step // _COARSE_STEPS] for step in range(_COARSE_STEPS + 1)}
    return sorted(picks) * (2 if len(picks) == 1 else 1)


def narrow_coarsely(
    toxicity: Block, efficacy: Block, limits: Limits, screen: Screen, target: Target
) -> None:
    """Screen a coarse grid. A cell's strictest corner has its least type I error, and its most
    lenient corner its most power II, which is at least its power I.
    """
    windows = {
        n: (toxicity.window(n, limits), efficacy.window(n, limits)) for n in toxicity.sizes.tolist()
    }
    windows = {n: pair for n, pair in windows.items() if all(pair)}
    if sum(len(tox) + len(eff) for tox, eff in windows.values()) < _MANY_ALLOWANCES:
        return
    tox_picks, eff_picks = (
        {n: _coarse(pair[side]) for n, pair in windows.items()} for side in (0, 1)
    )
    tox_terms, eff_terms = toxicity.terms_at(tox_picks), efficacy.terms_at(eff_picks)
    for n in windows:
        bounds = screen.expanded(tox_terms[n], eff_terms[n])
        possible = bounds["alpha"].low.max(axis=0)[:-1, :-1] <= target.alpha + TOLERANCE
        possible &= bounds["power2"].high.min(axis=0)[1:, 1:] >= target.power - TOLERANCE
        sides = zip(
            (toxicity, efficacy), (tox_picks[n], eff_picks[n]), possible.nonzero(), strict=True
        )
        for block, picks, cells in sides:
            kept = range(picks[cells.min()], picks[cells.max() + 1] + 1) if cells.size else range(0)
            block.narrow(n, limits, kept)
