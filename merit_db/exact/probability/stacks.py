"""Many tables of counts in one array, so that each of numpy's calls serves them all."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from merit_db.exact.probability.tables import CountTable, Floats, Integers, banded, fft_size

# The most cells in a stack of an arm's tables, and the most if they would leave it half empty.
_CELLS_IN_A_STACK, _CELLS_IN_A_SPARSE_STACK = 500_000, 100_000


class Stack(NamedTuple):
    """``mass[k, i, j]`` is table k's chance of ``tox + i`` toxicities and ``eff + j`` responses."""

    mass: Floats
    tox: int = 0
    eff: int = 0

    @property
    def toxicities(self) -> Integers:
        return np.arange(self.tox, self.tox + self.mass.shape[1])

    @property
    def responses(self) -> Integers:
        return np.arange(self.eff, self.eff + self.mass.shape[2])

    @property
    def transposed(self) -> "Stack":
        return Stack(self.mass.swapaxes(1, 2), self.eff, self.tox)

    @property
    def mirrored(self) -> "Stack":
        """A view, with minus the responses as toxicities and minus the toxicities as responses."""
        _, rows, columns = self.mass.shape
        mass = self.mass[:, ::-1, ::-1].swapaxes(1, 2)
        return Stack(mass, 1 - columns - self.eff, 1 - rows - self.tox)

    @property
    def packed(self) -> "Stack":
        """In place of a view, which is slow to multiply and keeps all that it was cut from."""
        return Stack(np.ascontiguousarray(self.mass), self.tox, self.eff)

    def trimmed(self, negligible: float) -> "Stack":
        """Without the outer rows and columns that are negligible in all the tables together."""
        total = self.mass.sum(axis=0)
        rows = (total.sum(axis=1) > negligible).nonzero()[0].tolist() or [0]
        columns = (total.sum(axis=0) > negligible).nonzero()[0].tolist() or [0]
        kept = self.mass[:, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return Stack(kept, self.tox + rows[0], self.eff + columns[0])


def _frame(tables: Sequence[Stack] | Sequence[CountTable]) -> tuple[int, int, int, int]:
    """The least that holds every one: its first counts, and its rows and columns."""
    tox, eff = min(x.tox for x in tables), min(x.eff for x in tables)
    rows = max(x.tox + x.mass.shape[-2] for x in tables) - tox
    columns = max(x.eff + x.mass.shape[-1] for x in tables) - eff
    return tox, eff, rows, columns


def fit_one_stack(stacks: Sequence[Stack]) -> bool:
    *_, rows, columns = _frame(stacks)
    return sum(len(x.mass) for x in stacks) * rows * columns <= _CELLS_IN_A_STACK


def joined(stacks: Sequence[Stack]) -> Stack:
    """The tables of all, in order, in a frame that holds every one."""
    if len(stacks) == 1:
        return stacks[0]
    tox, eff, rows, columns = _frame(stacks)
    mass, first = np.zeros((sum(len(x.mass) for x in stacks), rows, columns)), 0
    for stack in stacks:
        (count, height, width), top, left = stack.mass.shape, stack.tox - tox, stack.eff - eff
        mass[first : first + count, top : top + height, left : left + width] = stack.mass
        first += count
    return Stack(mass, tox, eff)


def stacked(tables: Sequence[CountTable]) -> Stack:
    return joined([Stack(x.mass[None], x.tox, x.eff) for x in tables])


def in_stacks(groups: Sequence[Sequence[CountTable]], negligible: float) -> list[Stack]:
    """Each group's sum, in order. Tables that lie far apart get frames of their own."""
    tables = [table for group in groups for table in group]
    tox, eff, rows, columns = _frame(tables)
    cells = len(groups) * rows * columns
    is_sparse = cells > _CELLS_IN_A_SPARSE_STACK and cells > 2 * sum(x.mass.size for x in tables)
    if (is_sparse or cells > _CELLS_IN_A_STACK) and (middle := len(groups) // 2):
        halves = groups[:middle], groups[middle:]
        return [stack for half in halves for stack in in_stacks(half, negligible / 2)]
    mass = np.zeros((len(groups), rows, columns))
    for total, group in zip(mass, groups, strict=True):
        for table in group:
            (height, width), top, left = table.mass.shape, table.tox - tox, table.eff - eff
            total[top : top + height, left : left + width] += table.mass
    return [Stack(mass, tox, eff).trimmed(negligible).packed]


def added_by_group(mass: Floats, groups: Sequence[int], count: int) -> Floats:
    """Add up the tables of each group. Groups are numbered in the order of their first table."""
    if count == len(mass):
        return mass
    cells = mass[0].size
    places = np.array(groups)[:, None] * cells + np.arange(cells)
    sums = np.bincount(places.ravel(), mass.ravel(), count * cells)
    return sums.astype(np.float64, copy=False).reshape(count, *mass.shape[1:])


class Pairing(NamedTuple):
    """Table ``added`` of one stack is added to the other's ``sources``, giving these ``results``.

    No result comes twice in one pairing.
    """

    added: int
    sources: list[int]
    results: list[int]


def _sums_by_matrix(states: Floats, arm: Floats, pairings: Sequence[Pairing], count: int) -> Floats:
    """For states of one column, which make each sum a product with a banded matrix."""
    _, rows, columns = arm.shape
    bands = banded(states[:, :, 0], rows)  # axes: state, row of the sum, row of the arm
    sums = np.zeros((count, bands.shape[1], columns))
    for added, sources, results in pairings:
        product = bands[sources].reshape(-1, rows) @ arm[added]
        sums[results] += product.reshape(len(sources), -1, columns)
    return sums


def _spectra(mass: Floats, size: tuple[int, int]) -> NDArray[Any]:
    return np.fft.fft(np.fft.rfft(mass, size[1]), size[0], axis=1)


def _sums_by_transform(
    states: Floats, arm: Floats, pairings: Sequence[Pairing], count: int
) -> Floats:
    """Sums that share a result are added up before they are transformed back."""
    rows, columns = (states.shape[axis] + arm.shape[axis] - 1 for axis in (1, 2))
    size = fft_size(rows), fft_size(columns)
    state_spectra, arm_spectra = _spectra(states, size), _spectra(arm, size)
    spectra = np.zeros((count, *arm_spectra.shape[1:]), dtype=complex)
    for added, sources, results in pairings:
        spectra[results] += state_spectra[sources] * arm_spectra[added]
    return np.fft.irfft(np.fft.ifft(spectra, axis=1)[:, :rows], size[1])[:, :, :columns]


def summed(states: Stack, arm: Stack, pairings: Sequence[Pairing], count: int) -> Stack:
    """``count`` tables, each for the sums of the independent counts that are paired into it."""
    _, rows, columns = states.mass.shape
    if rows == columns == 1:
        weights = np.zeros((count, len(arm.mass)))
        for added, sources, results in pairings:
            weights[results, added] = states.mass[sources, 0, 0]
        mass = (weights @ arm.mass.reshape(len(arm.mass), -1)).reshape(count, *arm.mass.shape[1:])
    elif columns == 1:
        mass = _sums_by_matrix(states.mass, arm.mass, pairings, count)
    elif rows == 1:
        return summed(states.transposed, arm.transposed, pairings, count).transposed
    else:
        mass = _sums_by_transform(states.mass, arm.mass, pairings, count)
    return Stack(mass, states.tox + arm.tox, states.eff + arm.eff)
