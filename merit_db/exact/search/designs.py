"""The optimal design: the smallest n with a pair of boundaries that meets both targets."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from merit_db.exact.probability.equal_arms_walk import EqualArmsChances
from merit_db.exact.probability.refining import Walks
from merit_db.exact.probability.tables import outcome_correlation
from merit_db.exact.probability.trial import Figures, Trial
from merit_db.exact.search.bounds import Pair, Target
from merit_db.exact.search.candidates import (
    Best,
    Candidates,
    Hints,
    any_of,
    best_of,
    by_end_doses,
    most_powerful,
    target_of,
)
from merit_db.exact.search.end_dose_choice import HardestHypotheses
from merit_db.exact.search.endpoint_terms import Endpoint, endpoints
from merit_db.exact.search.narrowing import narrow_coarsely, narrow_for_power1
from merit_db.exact.search.own_counts import Rates, Windows
from merit_db.exact.search.screen import Screen, ScreenedChoice
from merit_db.exact.search.windows import Block, EndpointTerms, Limits, limits_for
from merit_db.model.question.inputs import Inputs, looks_fit
from merit_db.model.question.subjects import MAX_N
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.rule import Boundaries
from merit_db.support import progress

# Values of n whose terms a lone search computes together. More would waste work past the answer.
_BLOCK_SIZE = 8

# Gives an endpoint's terms. The builder passes one that keeps them from one search to the next.
TermsSource = Callable[[Endpoint, Limits], EndpointTerms]


class Found(NamedTuple):
    rule: Rule
    figures: Figures


class _Unmonitored:
    """The candidates at each n, for equal arms without looks: windows, then the screen."""

    def __init__(
        self,
        inputs: Inputs,
        targets: Sequence[Target],
        shared: TermsSource | None = None,
        block_size: int = _BLOCK_SIZE,
    ) -> None:
        self._inputs, self._screen = inputs, Screen(inputs)
        self._limits = limits_for(targets, inputs.strict_alpha)
        source = shared or partial(EndpointTerms, block_size=block_size)
        self._sides = [source(endpoint, self._limits) for endpoint in endpoints(inputs)]
        # Narrowing changes the blocks to suit one target, so nothing else may be using them.
        self._only_target = targets[0] if shared is None and len(targets) == 1 else None
        self._narrowed: Block | None = None

    def keep_targets(self, targets: Sequence[Target]) -> None:
        """Fewer targets can only tighten the limits, so the kept terms still cover them."""
        self._limits = limits_for(targets, self._inputs.strict_alpha)

    def _narrow(self, tox_block: Block, eff_block: Block, target: Target) -> None:
        inputs = self._inputs
        if target.power_type == 1:
            good = outcome_correlation(inputs.tox_acceptable, inputs.eff_acceptable, inputs.rho)
            narrow_for_power1(tox_block, eff_block, self._limits, good, inputs.doses)
        if inputs.pooling != "none":
            narrow_coarsely(tox_block, eff_block, self._limits, self._screen, target)
        self._narrowed = tox_block

    def at(self, n: int) -> Candidates | None:
        inputs = self._inputs
        tox_block, eff_block = (side.block(n) for side in self._sides)
        if self._only_target and self._narrowed is not tox_block:
            self._narrow(tox_block, eff_block, self._only_target)
        tox, eff = tox_block.window(n, self._limits), eff_block.window(n, self._limits)
        if not (tox and eff):
            return None
        if inputs.pooling == "none":
            bounds = self._screen.unpooled(n, tox, eff)
        else:
            bounds = self._screen.expanded(tox_block.terms(n, tox), eff_block.terms(n, eff))

        def rule(pair: Pair) -> Rule:
            return Rule(n, tox[pair[0]], n - eff[pair[1]])

        def walks(pair: Pair) -> Walks:
            if inputs.pooling == "both":
                return Walks((), EqualArmsChances(inputs, rule(pair)))
            return Walks.of(Trial.as_planned(inputs, n), rule(pair).boundaries)

        return Candidates(ScreenedChoice(bounds, walks), lambda pair: rule(pair).boundaries)


def _monitored(
    inputs: Inputs, n: int, target: Target, hardest: HardestHypotheses
) -> Candidates | None:
    if not looks_fit(inputs, n):
        return None
    return by_end_doses(Trial.as_planned(inputs, n), Windows.both(Rates.shares(n)), target, hardest)


def _found(n: int, best: Best | None) -> Found | None:
    if best is None:
        return None
    toxicity, efficacy = best.boundaries
    return Found(Rule(n, int(toxicity * n), int(efficacy * n)), best.figures)


def optimal_for_targets(
    inputs: Inputs, targets: Sequence[Target], shared: TermsSource | None = None
) -> dict[Target, Found]:
    """One pass over n for many targets, without looks. Targets that no n meets are left out."""
    search = _Unmonitored(inputs, targets, shared)
    found: dict[Target, Found] = {}
    pending = list(targets)
    for n in range(1, MAX_N + 1):
        progress.report(f"Trying {n} patients per arm")
        if (candidates := search.at(n)) is None:
            continue
        solved = {t: design for t in pending if (design := _found(n, best_of(candidates, t)))}
        if solved:
            found |= solved
            pending = [target for target in pending if target not in solved]
            if not pending:
                break
            search.keep_targets(pending)
    return found


def optimal(inputs: Inputs, largest_n: int = MAX_N) -> Found | None:
    """Feasibility is not monotone in n, so every n is tried in turn."""
    target = target_of(inputs)
    if not inputs.monitored:
        return optimal_for_targets(inputs, [target]).get(target)
    hardest: HardestHypotheses = {}
    for n in range(1, largest_n + 1):
        progress.report(f"Trying {n} patients per arm")
        if design := _found(n, best_of(_monitored(inputs, n, target, hardest), target)):
            return design
    return None


def _candidates(inputs: Inputs, n: int, hints: Hints, target: Target) -> Candidates | None:
    if inputs.monitored:
        return _monitored(inputs, n, target, hints.hardest)
    return _Unmonitored(inputs, [target], block_size=1).at(n)


def best_at(inputs: Inputs, n: int, hints: Hints) -> Found | None:
    """The most powerful boundaries within the type I error target, whatever that power is."""
    return _found(n, most_powerful(inputs, partial(_candidates, inputs, n, hints), hints))


def can_meet(inputs: Inputs, n: int, hints: Hints) -> bool:
    """Whether any boundaries meet both targets."""
    target = target_of(inputs)
    return any_of(_candidates(inputs, n, hints, target), target)


def recalibrated(trial: Trial) -> Boundaries | None:
    """The most powerful rate boundaries among the fractions k / n_j."""
    shares = sorted({Fraction(k, n) for n in trial.patients for k in range(n + 1)})
    windows = Windows.both(Rates.of(shares))
    best = most_powerful(
        trial.inputs, lambda target: by_end_doses(trial, windows, target, {}), Hints()
    )
    return best.boundaries if best else None
