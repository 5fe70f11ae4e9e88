"""The baseline: a tuned Monte Carlo search for the standard example, with pooling.

The same trials are carried from n to n + 1, hypotheses share their random numbers and their
isotonic fits, and every boundary pair is read from one cumulative table.
"""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from merit_db import Inputs

Counts = NDArray[np.int16]
Corner = tuple[int, Counts | int, Counts | int]


def _isotonic(counts: list[Counts], round_up: bool) -> list[Counts]:
    """The min-max formula. Rounding commutes with min and max, so it all stays in integers."""
    doses = len(counts)
    fitted: list[Counts] = []
    for first in range(doses):
        total, means = np.zeros_like(counts[0]), []
        for size, count in enumerate(counts[first:], 1):
            total = total + count
            means.append((total + (size - 1) * round_up) // size)
        for index in range(len(means) - 2, -1, -1):
            means[index] = np.minimum(means[index], means[index + 1])
        fitted[first:] = list(map(np.maximum, fitted[first:], means)) if first else means
    return fitted


def _surface(corners: list[Corner], n: int) -> NDArray[np.int64]:
    """For each (m_T, m_E), the signed count of corners with toxicity <= m_T and efficacy >= m_E."""
    size = n + 1
    table = np.zeros(size * size, dtype=np.int64)
    for sign, toxicity, efficacy in corners:
        cells = np.multiply(toxicity, size, dtype=np.intp) + efficacy
        table += sign * np.bincount(cells, minlength=size * size)
    return table.reshape(size, size).cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1]


def search(inputs: Inputs, seed: int, trials: int = 10_000) -> tuple[int, int, int]:
    """The design for power I."""
    random, doses, quantile = np.random.default_rng(seed), inputs.doses, NormalDist().inv_cdf
    tox_cuts = quantile(inputs.tox_acceptable), quantile(inputs.tox_unacceptable)
    eff_cuts = quantile(inputs.eff_unacceptable), quantile(inputs.eff_acceptable)
    toxicities, responses = np.zeros((2, 2, doses, trials), dtype=np.int16)
    for n in range(1, 501):
        first, noise = random.standard_normal((2, doses, trials), dtype=np.float32)
        second = inputs.rho * first + (1 - inputs.rho**2) ** 0.5 * noise
        for level in (0, 1):
            toxicities[level] += first <= tox_cuts[level]
            responses[level] += second <= eff_cuts[level]
        tox, eff = (
            [_isotonic([*counts[0, :s], *counts[1, s:]], round_up) for s in range(doses + 1)]
            for counts, round_up in ((toxicities, True), (responses, False))
        )
        errors, powers = [], []
        for t, e in zip(tox, eff, strict=True):
            corners: list[Corner] = [(1, t[j], e[j]) for j in range(doses)]
            errors.append(_surface(corners + [(-1, t[j + 1], e[j]) for j in range(doses - 1)], n))
        for j in range(doses):
            t, e = tox[j + 1], eff[j]
            safe = [(1, t[j]), *((-1, x) for x in t[j + 1 : j + 2])]
            effective = [(1, e[j]), *((-1, x) for x in e[max(0, j - 1) : j])]
            powers.append(_surface([(a * b, x, y) for a, x in safe for b, y in effective], n))
        power = np.where(
            np.max(errors, axis=0) <= inputs.alpha * trials, np.min(powers, axis=0), -1
        )
        if power.max() >= inputs.power * trials:
            m_t, m_e = divmod(int(power.argmax()), n + 1)
            return n, m_t, m_e
    raise ValueError("no design")
