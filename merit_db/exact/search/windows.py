"""The allowances worth screening at each n, judged on one arm's own count, and their terms.

An allowance is the most bad events that pass: m_T toxicities, or n - m_E non-responses. A *window*
is a run of them. Bad events have a low rate, which is the acceptable one, and a high rate.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.tables import Floats, Integers, binomials
from merit_db.exact.search.bounds import SLACK, Target
from merit_db.exact.search.endpoint_terms import Endpoint, Terms, terms_of
from merit_db.model.question.inputs import TOLERANCE
from merit_db.model.question.subjects import MAX_N
from merit_db.support import progress

_ROWS_AT_ONCE = 32  # keeps the matrices in the processor's cache
_SHARED_BLOCK_SIZE = 16  # values of n; more than for a lone search, as other searches use the rest


class Limits(NamedTuple):
    """What an allowance must achieve on one arm's own count."""

    least_if_low: float  # the least chance of passing at the low rate
    most_if_high: float  # the greatest chance of passing at the high rate
    separation: float = 0  # the least chance that a low-rate arm passes and a high-rate arm fails


def _most_if_high(target: Target, strict: bool) -> float:
    """The most often that an arm with the high rate may pass on its own count."""
    # Power I: in H1(0,1), dose 2 must fail on its own count.
    most = 1 - target.power
    if target.power_type == 2:
        # In H0(0,0), dose 1 is safe if its own count passes, and is effective as often as in
        # H1(0,1), so at least as often as the power. Hence alpha >= passing + power - 1.
        most += target.alpha
    # In the extreme H0(0,0) everyone responds, so dose 1 is admitted if its own count passes.
    return min(most, target.alpha) if strict else most


def limits_for(targets: Sequence[Target], strict: bool) -> Limits:
    """What a design without looks needs, to meet any one of these targets.

    The reasons are given for toxicity. Efficacy is the mirror image.
    """
    margin = 2 * TOLERANCE + SLACK  # each of the two targets may be missed by the tolerance
    # In H1(J-1,J) the good dose is the highest, which is safe only if its own count passes.
    least = min(target.power for target in targets) - margin
    most = max(_most_if_high(target, strict) for target in targets) + margin
    # In H1(0,1), power I needs dose 1 to pass and dose 2 to fail, each on its own count.
    separation = least if all(target.power_type == 1 for target in targets) else 0
    return Limits(least, most, separation)


def _with_weighted(masses: Floats, sizes: Integers, rate: float) -> Floats:
    """Binomial masses, then those times the standardised count. Axes: weighting, n, count."""
    counts, n = np.arange(masses.shape[1]), sizes[:, None]
    return np.stack((masses, masses * (counts - n * rate) / np.sqrt(n * rate * (1 - rate))))


class Block:
    """Consecutive values of n, computed together to spread numpy's cost per call."""

    def __init__(self, endpoint: Endpoint, sizes: Integers, limits: Limits) -> None:
        self._endpoint, self.sizes, self._limits = endpoint, sizes, limits
        # Each at the low rate and at the high rate. Axes: n, and count or allowance.
        self._masses = binomials(sizes, endpoint.low_rate), binomials(sizes, endpoint.high_rate)
        self._passing = [masses.cumsum(axis=1) for masses in self._masses]
        self._windows: dict[Limits, list[range]] = {}
        self._terms: dict[int, Terms] = {}

    def window(self, n: int, limits: Limits) -> range:
        """The allowances from the first that is within the limits to the last."""
        if limits not in self._windows:
            self._windows[limits] = self._windows_within(limits)
        return self._windows[limits][n - int(self.sizes[0])]

    def _windows_within(self, limits: Limits) -> list[range]:
        low, high = self._passing
        allowances = np.arange(low.shape[1])
        within = (low >= limits.least_if_low) & (high <= limits.most_if_high)  # axes: n, allowance
        within &= allowances <= self.sizes[:, None]
        if limits.separation > 0:
            within &= low * (1 - high) >= limits.separation
        starts = within.argmax(axis=1)
        after_last = len(allowances) - within[:, ::-1].argmax(axis=1)
        stops = np.where(within.any(axis=1), after_last, 0)
        return list(map(range, starts.tolist(), stops.tolist()))

    def own_chances(self, n: int, window: range) -> tuple[Floats, Floats]:
        """For each allowance: a low-rate arm passes, and a high-rate arm fails."""
        low, high = (x[n - self.sizes[0], window.start : window.stop] for x in self._passing)
        return low, 1 - high

    def narrow(self, n: int, limits: Limits, window: range) -> None:
        self._windows[limits][n - self.sizes[0]] = window

    def terms(self, n: int, window: range) -> Terms:
        """The window must lie within that of the block's own limits, whose terms are kept."""
        if not self._terms:
            self._terms = self.terms_at(
                {x: self.window(x, self._limits) for x in self.sizes.tolist()}
            )
        start = window.start - self.window(n, self._limits).start
        return self._terms[n].rows(start, len(window))

    def terms_at(self, chosen: Mapping[int, Sequence[int]]) -> dict[int, Terms]:
        """The terms of these allowances for each n."""
        pairs = [(n, allowance) for n, allowances in chosen.items() for allowance in allowances]
        low = _with_weighted(self._masses[0], self.sizes, self._endpoint.low_rate)
        high = _with_weighted(self._masses[1], self.sizes, self._endpoint.high_rate)
        parts = []
        for start in range(0, len(pairs), _ROWS_AT_ONCE):
            progress.pulse()
            n, allowances = np.array(pairs[start : start + _ROWS_AT_ONCE]).T
            rows = n - self.sizes[0]
            parts.append(terms_of(self._endpoint, low[:, rows], high[:, rows], allowances))
        # The rows of all the parts, in the order of ``pairs``.
        joined = Terms(*(np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True)))
        starts = accumulate(map(len, chosen.values()), initial=0)
        return {
            n: joined.rows(start, len(chosen[n])) for n, start in zip(chosen, starts, strict=False)
        }


class EndpointTerms:
    """The terms for every n and every allowance within ``limits``, kept once computed."""

    def __init__(
        self, endpoint: Endpoint, limits: Limits, block_size: int = _SHARED_BLOCK_SIZE
    ) -> None:
        self._endpoint, self._limits, self._block_size = endpoint, limits, block_size
        self._blocks: dict[int, Block] = {}

    def block(self, n: int) -> Block:
        first = n - (n - 1) % self._block_size
        if first not in self._blocks:
            sizes = np.arange(first, min(first + self._block_size, MAX_N + 1))
            self._blocks[first] = Block(self._endpoint, sizes, self._limits)
        return self._blocks[first]
