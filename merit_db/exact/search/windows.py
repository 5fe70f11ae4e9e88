"""The allowances worth screening at each n, judged on one arm's own count, and their terms."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.tables import Floats, Integers, binomials
from merit_db.exact.search.endpoint_terms import Endpoint, Terms, terms_of
from merit_db.model.inputs import MAX_N
from merit_db.support import progress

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
        self._terms: dict[int, Terms] = {}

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
        if not self._terms:
            self._terms = self.terms_at(
                {x: self.window(x, self._limits) for x in self.sizes.tolist()}
            )
        start = window.start - self.window(n, self._limits).start
        return self._terms[n].rows(start, len(window))

    def terms_at(self, chosen: Mapping[int, Sequence[int]]) -> dict[int, Terms]:
        """The terms of these allowances for each n."""
        pairs = [(n, allowance) for n, allowances in chosen.items() for allowance in allowances]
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
        joined = Terms(*(np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True)))
        starts = accumulate(map(len, chosen.values()), initial=0)
        return {
            n: joined.rows(start, len(chosen[n])) for n, start in zip(chosen, starts, strict=False)
        }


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
