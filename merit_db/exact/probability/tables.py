"""Joint distributions of an arm's toxicities and responses, and their arithmetic."""

import math
from bisect import bisect_left
from functools import cached_property, lru_cache
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

NEGLIGIBLE = 1e-15

_FFT_SIZES = sorted(odd << power for power in range(1, 12) for odd in (1, 3, 5))
_KEPT_SPECTRA = 12
# A table of more cells is worth trimming as it grows.
_LARGE_TABLE = 20_000


class PatientRates(NamedTuple):
    """The true rates of a dose, and the latent correlation of a patient's two outcomes."""

    toxicity: float
    efficacy: float
    rho: float


class CountTable:
    """``mass[i, j]`` is the chance of ``tox + i`` toxicities with ``eff + j`` responses."""

    def __init__(self, mass: Floats, tox: int = 0, eff: int = 0) -> None:
        self.mass, self.tox, self.eff = mass, tox, eff
        self._spectra: dict[tuple[int, int], NDArray[Any]] = {}

    def spectrum(self, size: tuple[int, int]) -> NDArray[Any]:
        spectrum = self._spectra.get(size)
        if spectrum is None:
            if len(self._spectra) >= _KEPT_SPECTRA:
                self._spectra = {}
            spectrum = self._spectra[size] = _transform(self.mass, size)
        return spectrum

    @cached_property
    def total(self) -> float:
        return float(self.mass.sum())

    @cached_property
    def cumulative(self) -> Floats:
        """``cumulative[i, j]`` is the sum of ``mass[:i, :j]``."""
        sums = np.zeros((self.mass.shape[0] + 1, self.mass.shape[1] + 1))
        sums[1:, 1:] = self.mass.cumsum(axis=0).cumsum(axis=1)
        return sums

    @cached_property
    def rows_so_far(self) -> Floats:
        """``rows_so_far[i]`` is the sum of the first i rows."""
        sums = np.zeros((self.mass.shape[0] + 1, self.mass.shape[1]))
        np.cumsum(self.mass, axis=0, out=sums[1:])
        return sums

    @cached_property
    def transposed(self) -> "CountTable":
        return CountTable(self.mass.T, self.eff, self.tox)

    @cached_property
    def negated(self) -> "CountTable":
        rows, columns = self.mass.shape
        return CountTable(self.mass[::-1, ::-1], 1 - rows - self.tox, 1 - columns - self.eff)

    def times(self, chance: float) -> "CountTable":
        return CountTable(self.mass * chance, self.tox, self.eff)

    def trimmed(self) -> "CountTable":
        """Without its outer rows and columns of negligible mass."""
        rows = (self.mass.sum(axis=1) > NEGLIGIBLE).nonzero()[0]
        columns = (self.mass.sum(axis=0) > NEGLIGIBLE).nonzero()[0]
        if not (rows.size and columns.size):
            return CountTable(np.zeros((1, 1)))
        top, left = int(rows[0]), int(columns[0])
        kept = self.mass[top : rows[-1] + 1, left : columns[-1] + 1]
        return CountTable(kept, self.tox + top, self.eff + left)


NO_PATIENTS = CountTable(np.ones((1, 1)))


def fft_size(length: int) -> int:
    return _FFT_SIZES[bisect_left(_FFT_SIZES, length)]


def banded(kernels: Floats, rows: int) -> Floats:
    """For each kernel on the last axis, the matrix that convolves it with so many rows."""
    *others, width = kernels.shape
    length = rows + width - 1
    # Rows one cell longer than they are read back shift the kernel along by one each time.
    band = np.zeros((*others, rows, length + 1))
    band[..., :width] = kernels[..., None, :]
    shifted = band.reshape(*others, -1)[..., : rows * length].reshape(*others, rows, length)
    return shifted.swapaxes(-1, -2)


def _transform(mass: Floats, size: tuple[int, int]) -> NDArray[Any]:
    return np.fft.fft(np.fft.rfft(mass, size[1]), size[0], axis=0)


def convolve(state: Floats, arm: CountTable) -> Floats:
    """The distribution of the sum of two independent pairs of counts."""
    if state.size == 1:
        return arm.mass * float(state[0, 0])
    if state.shape[1] == 1:
        return banded(state[:, 0], len(arm.mass)) @ arm.mass
    if state.shape[0] == 1:
        return arm.mass @ banded(state[0], arm.mass.shape[1]).T
    rows, columns = state.shape[0] + arm.mass.shape[0] - 1, state.shape[1] + arm.mass.shape[1] - 1
    size = (fft_size(rows), fft_size(columns))
    spectrum = _transform(state, size) * arm.spectrum(size)
    return np.fft.irfft(np.fft.ifft(spectrum, axis=0)[:rows], size[1])[:, :columns]


def add_counts(state: CountTable, arm: CountTable) -> CountTable:
    return CountTable(convolve(state.mass, arm), state.tox + arm.tox, state.eff + arm.eff)


def binomials(sizes: Integers, rate: float) -> Floats:
    """Row i is the binomial distribution for ``sizes[i]`` patients, padded with zeros."""
    counts = np.arange(sizes.max() + 1)
    others = np.maximum(sizes[:, None] - counts, -1)
    ways = np.ones(others.shape)
    np.cumprod((others[:, 1:] + 1) / counts[1:], axis=1, out=ways[:, 1:])
    masses: Floats = ways * rate**counts * ((1 - rate) ** counts)[np.maximum(others, 0)]
    masses /= masses.sum(axis=1, keepdims=True)
    return masses


@lru_cache(maxsize=64)
def _likely_counts(patients: int, rate: float) -> tuple[int, Floats]:
    masses = binomials(np.array([patients]), rate)[0]
    kept = (masses > NEGLIGIBLE).nonzero()[0]
    return int(kept[0]), masses[kept[0] : kept[-1] + 1]


def _tanh_sinh_rule() -> tuple[Floats, Floats]:
    """Nodes and weights for an integral from 0 to 1."""
    spacing = 1 / 64
    t = np.arange(-216, 217) * spacing
    stretched = np.pi / 2 * np.sinh(t)
    return (1 + np.tanh(stretched)) / 2, spacing * np.pi / 4 * np.cosh(t) / np.cosh(stretched) ** 2


_NODES, _WEIGHTS = _tanh_sinh_rule()


@lru_cache(maxsize=256)
def chance_of_both(toxicity: float, efficacy: float, rho: float) -> float:
    """One patient's chance of a toxicity and a response, in the latent normal model.

    Sheppard's integral for the bivariate normal, by the tanh-sinh rule. It is written out
    because importing scipy for it would take longer than most searches.
    """
    if rho == 0 or not (0 < toxicity < 1 and 0 < efficacy < 1):
        return toxicity * efficacy
    if rho < 0:
        return toxicity - chance_of_both(toxicity, 1 - efficacy, -rho)
    h, k = NormalDist().inv_cdf(toxicity), NormalDist().inv_cdf(efficacy)
    angle = math.asin(rho) * _NODES
    density = np.exp(-((h - k) ** 2) / (2 * np.cos(angle) ** 2) - h * k / (1 + np.sin(angle)))
    both = toxicity * efficacy + math.asin(rho) * float(_WEIGHTS @ density) / (2 * math.pi)
    return min(both, toxicity, efficacy)


def outcome_correlation(toxicity: float, efficacy: float, rho: float) -> float:
    """The Pearson correlation of one patient's two yes/no outcomes."""
    spread = math.sqrt(toxicity * (1 - toxicity) * efficacy * (1 - efficacy))
    return (chance_of_both(toxicity, efficacy, rho) - toxicity * efficacy) / spread


def _powers(base: NDArray[Any], first: int, count: int) -> NDArray[Any]:
    """Row i is ``base ** (first + i)``."""
    factors = np.empty((count, len(base)), dtype=complex)
    factors[0], factors[1:] = base**first, base
    return factors.cumprod(axis=0)


@lru_cache(maxsize=16)
def arm_table(patients: int, toxicity: float, efficacy: float, rho: float) -> CountTable:
    """The joint distribution of toxicities and responses among so many patients."""
    tox, tox_masses = _likely_counts(patients, toxicity)
    eff, eff_masses = _likely_counts(patients, efficacy)
    both = chance_of_both(toxicity, efficacy, rho)
    if both == toxicity * efficacy:
        return CountTable(np.outer(tox_masses, eff_masses), tox, eff)
    # Given the toxicities, the responses are a sum of two binomials: multiply their transforms.
    size, rows = fft_size(len(eff_masses)), len(tox_masses)
    turn = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size) - 1
    with_toxicity = _powers(1 + both / toxicity * turn, tox, rows)
    fewest_without = patients - (tox + rows - 1)
    without = _powers(1 + (efficacy - both) / (1 - toxicity) * turn, fewest_without, rows)
    wrapped = np.fft.irfft(with_toxicity * without[::-1], size)
    responses = wrapped.take(np.arange(eff, eff + len(eff_masses)), axis=1, mode="wrap")
    return CountTable(responses * tox_masses[:, None], tox, eff)


def add_patients(table: CountTable, patients: int, rates: PatientRates) -> CountTable:
    if patients != 1:
        return add_counts(table, arm_table(patients, *rates)) if patients else table
    # Dropout takes an arm through its sizes one by one, so this case is worth its own arithmetic.
    both, (rows, columns) = chance_of_both(*rates), table.mass.shape
    mass = np.zeros((rows + 1, columns + 1))
    mass[:-1, :-1] = (1 - rates.toxicity - rates.efficacy + both) * table.mass
    mass[1:, :-1] += (rates.toxicity - both) * table.mass
    mass[:-1, 1:] += (rates.efficacy - both) * table.mass
    mass[1:, 1:] += both * table.mass
    grown = CountTable(mass, table.tox, table.eff)
    return grown.trimmed() if mass.size > _LARGE_TABLE else grown
