"""The allowances worth screening at each n, judged on one arm's own count, and their terms."""

from typing import NamedTuple

import numpy as np

from merit_db import progress
from merit_db.exact.endpoint_terms import Endpoint, Terms, terms_of
from merit_db.exact.tables import Floats, Integers, binomials
from merit_db.inputs import MAX_N

_ROWS_AT_ONCE = 32  # keeps the matrices in the processor's cache


class Limits(NamedTuple):
    """What an allowance must achieve on one arm's own count."""

    floor: float  # the least chance of passing at the low rate
    ceiling: float  # the greatest chance of passing at the high rate
    separation: float = 0  # the least chance that a low-rate arm passes and a high-rate arm fails


class Block:
    """Consecutive values of n, computed together to spread numpy's cost per call."""

    def __init__(self, endpoint: Endpoint, sizes: Integers, limits: Limits) -> None:
        self._endpoint, self.sizes, self._limits = endpoint, sizes, limits
        self._masses = binomials(sizes, endpoint.low_rate), binomials(sizes, endpoint.high_rate)
        self._passing = [masses.cumsum(axis=1) for masses in self._masses]
        self._windows: dict[Limits, list[range]] = {}
        self._terms: Terms | None = None
        self._row_of_zero: dict[int, int] = {}

    def window(self, n: int, limits: Limits) -> range:
        """The allowances from the first that is within the limits to the last."""
        if limits not in self._windows:
            low, high = self._passing
            within = (low >= limits.floor) & (high <= limits.ceiling)
            within &= np.arange(low.shape[1]) <= self.sizes[:, None]
            if limits.separation > 0:
                within &= low * (1 - high) >= limits.separation
            starts = within.argmax(axis=1)
            stops = (within.shape[1] - within[:, ::-1].argmax(axis=1)) * within.any(axis=1)
            self._windows[limits] = list(map(range, starts.tolist(), stops.tolist()))
        return self._windows[limits][n - int(self.sizes[0])]

    def own_chances(self, n: int, window: range) -> tuple[Floats, Floats]:
        """For each allowance: a low-rate arm passes, and a high-rate arm fails."""
        low, high = (x[n - self.sizes[0], window.start : window.stop] for x in self._passing)
        return low, 1 - high

    def narrow(self, n: int, limits: Limits, window: range) -> None:
        self._windows[limits][n - self.sizes[0]] = window

    def terms(self, n: int, window: range) -> Terms:
        if self._terms is None:
            self._terms = self._compute()
        rows = slice(self._row_of_zero[n] + window.start, self._row_of_zero[n] + window.stop)
        return Terms(self._terms.null[:, rows], self._terms.power[:, rows])

    def _compute(self) -> Terms:
        pairs: list[tuple[int, int]] = []
        for n in self.sizes.tolist():
            window = self.window(n, self._limits)
            self._row_of_zero[n] = len(pairs) - window.start
            pairs += [(n, allowance) for allowance in window]
        counts, sizes = np.arange(self.sizes[-1] + 1), self.sizes[:, None]
        low, high = (
            np.stack((masses, masses * (counts - sizes * p) / np.sqrt(sizes * p * (1 - p))))
            for masses, p in zip(self._masses, self._endpoint[:2], strict=True)
        )
        parts = []
        for start in range(0, len(pairs), _ROWS_AT_ONCE):
            progress.pulse()
            n, allowances = np.array(pairs[start : start + _ROWS_AT_ONCE]).T
            rows = n - self.sizes[0]
            parts.append(terms_of(self._endpoint, low[:, rows], high[:, rows], allowances))
        return Terms(*(np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True)))


class EndpointTerms:
    """The terms for every n and every allowance within ``limits``, kept once computed."""

    def __init__(self, endpoint: Endpoint, limits: Limits, block_size: int = 16) -> None:
        self._endpoint, self._limits, self._block_size = endpoint, limits, block_size
        self._blocks: dict[int, Block] = {}

    def block(self, n: int) -> Block:
        first = n - (n - 1) % self._block_size
        if first not in self._blocks:
            sizes = np.arange(first, min(first + self._block_size, MAX_N + 1))
            self._blocks[first] = Block(self._endpoint, sizes, self._limits)
        return self._blocks[first]


def narrow_for_power1(
    toxicity: Block, efficacy: Block, limits: Limits, correlation: float, doses: int
) -> None:
    """Narrow two blocks by each other, before their terms are computed and only if unshared.

    Power I needs the good dose to pass both boundaries on its own counts, and each neighbour to
    fail on its own. No two events of one arm correlate more than its two outcomes do.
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
