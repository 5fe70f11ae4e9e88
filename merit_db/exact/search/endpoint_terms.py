"""One endpoint's share of the screen: event probabilities and their first-order terms.

Efficacy is toxicity in a mirror: count non-responses and reverse the doses. So this module knows
only *bad events*, a low rate in the first s arms and a high rate after, and an *allowance*, the
most bad events that pass. An arm's *excess* is its bad events less the allowance.

With pooling, dose j is the last that passes if two independent things happen:

- *Up*: lead + excess <= 0. The *lead* is how far the running sum of the lower arms' excesses
  stands above its lowest value, so each arm makes it max(0, lead + excess).
- *Down*: no higher dose passes, which is excess > fall at dose j + 1. The *fall* is how far the
  running sum will yet drop in the arms above, so each arm makes it max(0, fall - excess).

Each is a walk in one dimension, whose *state* is the lead or the fall and whose *exit* is that
last condition. The *terms* of an event A are (P(A), x_1, ..., x_J). As x_i = E[1_A z_i], for arm
i's standardised count z_i, it comes from the same walk as P(A) with arm i's masses times z_i.
docs/method.md, "The screen", says how they bound the error rates.

Axes that recur: a *row* is one n with one allowance, and the *weighting* is _PLAIN or _WEIGHTED.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from merit_db.exact.probability.tables import Floats, Integers
from merit_db.model.question.inputs import Inputs
from merit_db.model.values.pooling import pools_efficacy, pools_toxicity

# An arm's binomial masses as they are, and times its standardised count.
_PLAIN, _WEIGHTED = 0, 1

# v_A is a difference of nearly equal numbers, and a square root would magnify its rounding error
# far beyond SLACK. So it is raised by more than that error first.
_VARIANCE_ROUNDING = 1e-13

# A walk may lose paths whose chance is exp(-36) = 2.3e-16, the precision of a float. See _reach.
_LOST_EXPONENT = 36


class Endpoint(NamedTuple):
    """The rates are those of bad events. If ``mirrored``, the highest dose comes first."""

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
    """Axes: hypothesis, row, event, term. The terms are P(A), x_1, ..., x_J and sqrt(v_A).

    Doses are in their real order here, and x_i is that of toxicities or of responses.
    """

    # H0(s,s) for s = 0..J, with an event for each dose j: on toxicity, that it is the last safe
    # dose; on efficacy, that some dose up to j is effective.
    null: Floats
    # H1(j-1,j) for j = 1..J, twice, with one event each: first for power I, that dose j passes
    # and no dose with the unacceptable rate does; then for power II, that dose j passes.
    power: Floats

    def rows(self, start: int, count: int) -> "Terms":
        return Terms(self.null[:, start : start + count], self.power[:, start : start + count])


class _Step(NamedTuple):
    """What one arm does to a walk."""

    moves: Floats  # axes: weighting, row, state before, state after
    exits: Floats  # axes: weighting, row, state before


def _reach(doses: int, n: int) -> int:
    """The largest lead or fall that a walk must keep.

    A larger one matters only if the running sum rises by more than r over some arms, with N1
    patients, and drops as far over the next ones, with N2. Then N2 x (first sum) - N1 x (second
    sum) exceeds (N1 + N2) r. Its mean is at most 0, as the rates never fall, so by Hoeffding's
    inequality its chance is at most exp(-2 r^2 (N1 + N2) / (N1 N2)) <= exp(-8 r^2 / (J n)).
    Six doses give 35 such choices of arms, so less than 1e-14 is lost in all.
    """
    return math.ceil(math.sqrt(_LOST_EXPONENT / 8 * doses * n))


def _moves(by_change: Floats, to_zero: Floats, arms: int) -> Floats:
    """``_Step.moves`` for a walk of so many arms, from the mass of each change -reach..reach."""
    states = to_zero.shape[2]
    # The first arm starts from state 0 and the last only exits, so two arms need no other start.
    starts = states if arms > 2 else 1
    # From state i, the states 0..reach take the changes -i..reach - i: a window that slides left.
    windows = sliding_window_view(by_change, states, axis=2)[:, :, ::-1]
    moves = windows[:, :, :starts].copy()
    moves[..., 0] = to_zero[..., :starts]
    return moves


def _pooled_steps(masses: Floats, allowances: Integers, doses: int) -> tuple[_Step, _Step]:
    """One arm's step up the doses and down them. Axes of ``masses``: weighting, row, count."""
    weightings, rows, counts = masses.shape
    reach = _reach(doses, counts)
    margin = reach + 1  # of zeros, so that any allowance has ``reach`` counts on either side
    padded = np.zeros((weightings, rows, margin + counts + margin))
    padded[..., margin:-margin] = masses
    cumulative = padded.cumsum(axis=2)

    # Axes of these three: weighting, row, excess from -reach to reach.
    row = np.arange(rows)[:, None]
    column = margin + allowances[:, None] + np.arange(-reach, reach + 1)
    exactly, at_most = padded[:, row, column], cumulative[:, row, column]
    above = cumulative[..., -1:] - at_most

    # Axes of these three: weighting, row, state from 0 to reach.
    clears_lead = at_most[..., reach::-1]  # excess <= -lead
    exceeds_fall = above[..., reach:]  # excess > fall
    clears_fall = exceeds_fall + exactly[..., reach:]  # excess >= fall
    return (
        _Step(_moves(exactly, clears_lead, doses), clears_lead),
        _Step(_moves(exactly[..., ::-1], clears_fall, doses - 1), exceeds_fall),
    )


def _unpooled_steps(masses: Floats, allowances: Integers) -> tuple[_Step, _Step]:
    """Without pooling, lower doses do not matter and every higher dose must fail by itself."""
    # Axes: weighting, row, and the one state.
    anything = masses.sum(axis=2)[..., None]
    passes = masses.cumsum(axis=2)[:, np.arange(len(allowances)), allowances][..., None]
    fails = anything - passes
    return _Step(anything[..., None], passes), _Step(fails[..., None], fails)


def _add_arm(walks: Floats, first: Floats, second: Floats) -> Floats:
    """Add an arm to the walks of every hypothesis at once.

    A walk meets arms of one rate, then arms of the other: ``first`` and ``second`` are their moves.
    Axes of ``walks`` after d arms: row, arms of the first rate (0..d), term (0..d), state. Term 0
    weights no arm, and term i the i-th arm met.
    """
    rows, splits, terms, states = walks.shape
    first, second = first[:, :, :states], second[:, :, :states]
    after = np.empty((rows, splits + 1, terms + 1, first.shape[3]))

    # Any walk can go on at the second rate. The new term weights the new arm and no other.
    flat = walks.reshape(rows, splits * terms, states)
    after[:, :splits, :terms] = (flat @ second[_PLAIN]).reshape(rows, splits, terms, -1)
    after[:, :splits, terms] = walks[:, :, 0] @ second[_WEIGHTED]

    # Only the walk that has met no other rate can go on at the first.
    all_first = walks[:, -1]
    after[:, splits, :terms] = all_first @ first[_PLAIN]
    after[:, splits, terms:] = all_first[:, :1] @ first[_WEIGHTED]
    return after


def _exit_terms(first: _Step, second: _Step, arms: int) -> list[Floats]:
    """Entry d: the terms of an exit at the d-th arm, which is certain for d = 0.

    Its axes: row, arms of the first rate (0..d), term (0..d).
    """
    rows = first.exits.shape[1]
    walks = np.ones((rows, 1, 1, 1))
    exits = [walks[..., 0]]
    for arm in range(1, arms + 1):
        # An exit is a move to a single state.
        exits.append(_add_arm(walks, first.exits[..., None], second.exits[..., None])[..., 0])
        if arm < arms:
            walks = _add_arm(walks, first.moves, second.moves)
    return exits


def _last_passing(up: list[Floats], down: list[Floats]) -> Floats:
    """Dose j is the last that passes. Axes: row, low-rate arms (0..J), j (1..J), term (0..J).

    The two exits rest on different arms. So a term is one side's term times the other's chance.
    """
    doses, rows = len(down), len(up[0])
    low_rate_arms = np.arange(doses + 1)
    last = np.empty((rows, doses + 1, doses, doses + 1))
    for j in range(1, doses + 1):
        low_rate_up_to_j = np.minimum(low_rate_arms, j)
        high_rate_above_j = doses - np.maximum(low_rate_arms, j)
        below, above = up[j][:, low_rate_up_to_j], down[doses - j][:, high_rate_above_j]
        last[:, :, j - 1, : j + 1] = below * above[..., :1]
        # The walk down met its arms highest first.
        last[:, :, j - 1, j + 1 :] = below[..., :1] * above[..., :0:-1]
    return last


def _passing_alone(up: list[Floats]) -> Floats:
    """Without pooling: dose j passes at the low rate. Axes: row, j (1..J), term (0..J)."""
    doses, rows = len(up) - 1, len(up[0])
    passes = np.zeros((rows, doses, doses + 1))
    for j in range(1, doses + 1):
        passes[:, j - 1, : j + 1] = up[j][:, j]
    return passes


def _as_responses(terms: Floats) -> Floats:
    """Undo the mirror on the last axis: x_1..x_J change their order and their sign."""
    return np.concatenate((terms[..., :1], -terms[..., :0:-1]), axis=-1)


def _with_remainder(terms: Floats) -> Floats:
    """Append sqrt(v_A) to the last axis, where v_A = P(A) - P(A)^2 - sum of x_i^2."""
    unexplained = terms[..., 0] - (terms**2).sum(axis=-1)
    root = np.sqrt(np.maximum(unexplained, 0) + _VARIANCE_ROUNDING)
    return np.concatenate((terms, root[..., None]), axis=-1)


def terms_of(endpoint: Endpoint, low: Floats, high: Floats, allowances: Integers) -> Terms:
    """``low`` and ``high`` are an arm's masses at each rate. Axes: weighting, row, count."""
    doses, rows = endpoint.doses, len(allowances)
    if endpoint.pooled:
        steps = [_pooled_steps(masses, allowances, doses) for masses in (low, high)]
    else:
        steps = [_unpooled_steps(masses, allowances) for masses in (low, high)]
    (low_up, low_down), (high_up, high_down) = steps
    up, down = _exit_terms(low_up, high_up, doses), _exit_terms(high_down, low_down, doses - 1)

    # Axes of both: row, low-rate arms, dose j, term.
    last = _last_passing(up, down)
    j_or_higher = last[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]

    # The lone good dose is the last with the low rate. Axes: row, power type, good dose, term.
    good = np.arange(1, doses + 1)
    passes_last = last[:, good, good - 1]
    passes = j_or_higher[:, good, good - 1] if endpoint.pooled else _passing_alone(up)
    power = np.stack((passes_last, passes), axis=1)

    null = last
    if endpoint.mirrored:
        # "Dose j or a higher one passes" is the mirror image of "some dose up to j is effective".
        null = _as_responses(j_or_higher[:, ::-1, ::-1])
        power = _as_responses(power[:, :, ::-1])
    power = power.reshape(rows, 2 * doses, 1, doses + 1)
    return Terms(_with_remainder(null).swapaxes(0, 1), _with_remainder(power).swapaxes(0, 1))
