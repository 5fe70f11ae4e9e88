"""One endpoint's share of the screen: event probabilities and their first-order terms.

Efficacy is toxicity in a mirror: count non-responses and reverse the doses. So this module knows
only *bad* events, a low rate in the first s arms and a high rate after, and an *allowance*, the
most bad events that pass. A term vector is (P(A), x_1, ..., x_J) for an event A.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from merit_db.exact.probability.tables import Floats, Integers
from merit_db.model.inputs import Inputs, pools_efficacy, pools_toxicity

_VARIANCE_ROUNDING = 1e-13


class Endpoint(NamedTuple):
    low_rate: float
    high_rate: float
    doses: int
    pooled: bool
    mirrored: bool


def endpoints(inputs: Inputs) -> tuple[Endpoint, Endpoint]:
    tox_rates = inputs.tox_acceptable, inputs.tox_unacceptable
    eff_rates = 1 - inputs.eff_acceptable, 1 - inputs.eff_unacceptable
    return (
        Endpoint(*tox_rates, inputs.doses, pools_toxicity(inputs.pooling), mirrored=False),
        Endpoint(*eff_rates, inputs.doses, pools_efficacy(inputs.pooling), mirrored=True),
    )


class Terms(NamedTuple):
    """Indexed by hypothesis, allowance, event and term. The last term is the remainder's scale."""

    null: Floats
    power: Floats

    def rows(self, start: int, count: int) -> "Terms":
        return Terms(self.null[:, start : start + count], self.power[:, start : start + count])


class _Step(NamedTuple):
    """One arm's effect on the state: the plain masses, then those times the standardised count."""

    moves: Floats  # kind of mass, row, state before, state after
    exits: Floats  # kind of mass, row, state before


def _steps(masses: Floats, allowances: Integers, reach: int, doses: int) -> tuple[_Step, _Step]:
    """One arm's step up the doses and down them, for states 0..reach of a pooled endpoint."""
    padded = np.zeros((*masses.shape[:2], masses.shape[2] + 2 * reach + 2))
    padded[..., reach + 1 : -reach - 1] = masses
    at_most = padded.cumsum(axis=2)
    around = (slice(None), np.arange(len(allowances))[:, None], allowances[:, None] + 1)
    around = (*around[:2], around[2] + np.arange(2 * reach + 1))
    near, near_at_most = padded[around], at_most[around]
    near_above = at_most[..., -1:] - near_at_most
    exits_up, exits_down = near_at_most[..., reach::-1], near_above[..., reach:]

    def moves(kernel: Floats, to_zero: Floats, arms: int) -> Floats:
        # The first arm starts from state 0 and the last needs only its exits.
        starts = reach + 1 if arms > 2 else 1
        matrix = sliding_window_view(kernel, reach + 1, axis=2)[:, :, ::-1][:, :, :starts].copy()
        matrix[..., 0] = to_zero[..., :starts]
        return matrix

    return (
        _Step(moves(near, exits_up, doses), exits_up),
        _Step(moves(near[..., ::-1], exits_down + near[..., reach:], doses - 1), exits_down),
    )


def _unpooled_steps(masses: Floats, allowances: Integers) -> tuple[_Step, _Step]:
    """Without pooling, lower doses do not matter and every higher dose must fail by itself."""
    totals = masses.sum(axis=2)[..., None]
    passes = masses.cumsum(axis=2)[:, np.arange(len(allowances)), allowances][..., None]
    return _Step(totals[..., None], passes), _Step((totals - passes)[..., None], totals - passes)


def _extend(states: Floats, first: Floats, second: Floats) -> Floats:
    """Add an arm to states indexed by row, arms of the first kind, term and state."""
    rows, runs, terms, size = states.shape
    first, second = first[:, :, :size], second[:, :, :size]
    after = np.empty((rows, runs + 1, terms + 1, first.shape[3]))
    flat = states.reshape(rows, runs * terms, size)
    after[:, :runs, :terms] = (flat @ second[0]).reshape(rows, runs, terms, -1)
    after[:, :runs, terms] = states[:, :, 0] @ second[1]
    after[:, runs, :terms] = states[:, -1] @ first[0]
    after[:, runs, terms:] = states[:, -1, :1] @ first[1]
    return after


def _exit_terms(first: _Step, second: _Step, arms: int) -> list[Floats]:
    """Entry d: the terms of an exit at arm d, when i arms of the first kind lead, for each i."""
    states = np.ones((first.exits.shape[1], 1, 1, 1))
    exits = [states[..., 0]]
    for arm in range(1, arms + 1):
        exits.append(_extend(states, first.exits[..., None], second.exits[..., None])[..., 0])
        if arm < arms:
            states = _extend(states, first.moves, second.moves)
    return exits


def _with_scale(terms: Floats) -> Floats:
    unexplained = terms[..., 0] - (terms**2).sum(axis=-1)
    scale = np.sqrt(np.maximum(unexplained, 0) + _VARIANCE_ROUNDING)
    return np.concatenate((terms, scale[..., None]), axis=-1)


def terms_of(endpoint: Endpoint, low: Floats, high: Floats, allowances: Integers) -> Terms:
    doses, rows = endpoint.doses, len(allowances)
    if endpoint.pooled:
        # By Hoeffding's inequality a sum rises this far and comes back with a chance below 3e-16.
        reach = math.ceil(math.sqrt(4.5 * doses * low.shape[2]))
        steps = [_steps(masses, allowances, reach, doses) for masses in (low, high)]
    else:
        steps = [_unpooled_steps(masses, allowances) for masses in (low, high)]
    (low_up, low_down), (high_up, high_down) = steps
    up, down = _exit_terms(low_up, high_up, doses), _exit_terms(high_down, low_down, doses - 1)

    s = np.arange(doses + 1)
    last = np.empty((rows, doses + 1, doses, doses + 1))  # dose j is the last that passes
    for j in range(1, doses + 1):
        below, above = up[j][:, np.minimum(s, j)], down[doses - j][:, doses - np.maximum(s, j)]
        last[:, :, j - 1, : j + 1] = below * above[..., :1]
        last[:, :, j - 1, j + 1 :] = below[..., :1] * above[..., :0:-1]
    from_here = last[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]  # dose j or a higher one passes
    only, passes = last[:, s[1:], s[:-1]], from_here[:, s[1:], s[:-1]]
    if not endpoint.pooled:
        passes[:] = 0
        for j in range(1, doses + 1):
            passes[:, j - 1, : j + 1] = up[j][:, j]

    null, power = last, np.stack((only, passes), axis=1)
    if endpoint.mirrored:
        order, signs = [0, *range(doses, 0, -1)], np.array([1] + [-1] * doses)
        null, power = from_here[:, ::-1, ::-1][..., order] * signs, power[:, :, ::-1]
        power = power[..., order] * signs
    power = power.reshape(rows, 2 * doses, 1, doses + 1)
    return Terms(_with_scale(null).swapaxes(0, 1), _with_scale(power).swapaxes(0, 1))
