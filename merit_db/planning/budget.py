"""What a team can change when the patients that it can afford miss the targets."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from merit_db.model.question.easing import (
    MOST_ALPHA,
    Change,
    higher_alphas,
    lower_powers,
    wider_rates,
)
from merit_db.model.question.subjects import MIN_DOSES
from merit_db.model.question.tuning import untuned
from merit_db.model.results.design import Design
from merit_db.model.results.presentable import Rows
from merit_db.model.results.ways import WayName, Ways, WayToFit, wants_ways
from merit_db.model.rules.any_kind import kind_of
from merit_db.model.rules.protocol import ProtocolDesign, Question
from merit_db.model.values.parsing import lowest_terms
from merit_db.model.values.sizes import expected_sizes
from merit_db.planning.design_memory import DESIGNS, deciding_values
from merit_db.planning.finding import averaged_once, computed_once
from merit_db.planning.fixed_size import Fitting
from merit_db.planning.live_search import SEARCHES, plain_design
from merit_db.support import checks, progress
from merit_db.support.errors import InputError, NoDesignError

T = TypeVar("T")

_SIZES_BELOW = 10


def _answer(question: Question) -> Design:
    """It is remembered, so that adopting a way takes no second search."""
    return averaged_once(computed_once(question))


def _power_of(design: Design) -> float:
    return min(design.power, design.achieved_to_state().power)


class _Budget:
    def __init__(self, design: Design) -> None:
        self._design, self._fitting = design, Fitting()
        self.question = ProtocolDesign.of(design).question

    def _fits(self, change: Change) -> bool:
        try:
            inputs, size, _ = self.question.changed(change)
            return self._fitting.fits(untuned(inputs), size)
        except InputError:  # such as a look that does not fit, or arms too large to compute
            return False

    def once(self, what: str, work: Callable[[], T]) -> T:
        return DESIGNS.once((what, deciding_values(self.question.inputs), self.question.size), work)

    def smallest_change(self, way: WayName) -> Change | None:
        return self.once(way, lambda: next(filter(self._fits, self._changes(way)), None))

    def _from_the_least_alpha(self, changes: Sequence[Change]) -> Sequence[Change]:
        """Without the first ones, whose type I error is too low for any boundaries."""

        def can_meet(change: Change) -> bool:
            inputs, size, _ = self.question.changed(change)
            return self._fitting.can_meet(untuned(inputs), size)

        if not (changes and can_meet(changes[-1])):
            return []
        return changes[bisect_left(changes, True, hi=len(changes) - 1, key=can_meet) :]

    def _fewer_doses(self) -> list[Change]:
        """The largest arms first. Power is a saw-tooth, so a few patients fewer may do better."""
        inputs, enrol = self.question.inputs, self._design.enrol
        if inputs.doses == MIN_DOSES:
            return []
        kind, ratio, total = kind_of(inputs), lowest_terms(enrol[:-1]), sum(enrol)
        change: Change = {"doses": len(ratio)} | (
            {"allocation": ratio} if inputs.allocation else {}
        )
        sizes = SEARCHES[kind].sizes(ratio)
        if not inputs.allocation and len(set(ratio)) > 1:  # arms such as 19 and 18 have no ratio
            scaled = (tuple(round(x * k / sum(ratio)) for x in ratio) for k in range(total + 1))
            sizes = list(dict.fromkeys(scaled))
        fewer = replace(inputs, **change)
        return [
            change | {kind.size_field(): size}
            for size in reversed(sizes)
            if sum(enrol[:-1]) <= sum(kind.enrolment_at(fewer, size)) <= total
        ]

    def _changes(self, way: WayName) -> Sequence[Change]:
        inputs = self.question.inputs
        if way == "power":
            return [x for x in lower_powers(_power_of(self._design)) if x["power"] < inputs.power]
        if way == "alpha":
            return self._from_the_least_alpha(higher_alphas(inputs))
        if way == "power_type":
            every = [{"power_type": 2} | x for x in [{}, *higher_alphas(inputs)]]
            return self._from_the_least_alpha(every if inputs.power_type == 1 else [])
        return wider_rates(inputs) if way == "rates" else self._fewer_doses()

    def smaller_size(self) -> Any:
        """Power is a saw-tooth, so a size can miss where one just below it does not."""
        inputs, size, _ = self.question
        kind, plain = kind_of(inputs), plain_design(inputs)
        every = SEARCHES[kind].sizes(lowest_terms(self._design.enrol))
        for smaller in [x for x in reversed(every) if x < size][:_SIZES_BELOW]:
            if plain is None or max(expected_sizes(*kind.arms_at(inputs, smaller))) < plain.rule.n:
                break
            if self._fits({kind.size_field(): smaller}):
                return smaller
        return None

    def power_at_most_alpha(self) -> float | None:
        inputs, size, _ = self.question
        with suppress(NoDesignError):
            if inputs.alpha < MOST_ALPHA:
                return _power_of(
                    _answer(Question(replace(untuned(inputs), alpha=MOST_ALPHA), size))
                )
        return None


_STEPS: dict[WayName, str] = {
    "power": "Trying a lower power",
    "alpha": "Trying a higher type I error",
    "power_type": "Trying power II",
    "rates": "Trying wider rates",
    "doses": "Trying a dose fewer",
}


def ways_as_found(design: Design) -> Iterator[Ways]:
    """Those so far, after each kind has been tried."""
    design = averaged_once(design)
    ways = Ways(design, ())
    if not wants_ways(design):
        return
    budget = _Budget(design)
    progress.report("Trying a few patients fewer")
    ways = ways._replace(smaller_size=budget.once("smaller size", budget.smaller_size))
    for done, (way, text) in enumerate(_STEPS.items()):
        with progress.step(text, done / len(_STEPS)):
            if change := budget.smallest_change(way):
                found = WayToFit(way, dict(change), _answer(budget.question.changed(change)))
                ways = ways._replace(found=(*ways.found, found))
        yield ways
    if all(found.way != "alpha" for found in ways.found):
        ways = ways._replace(power_at_most_alpha=budget.power_at_most_alpha())
    yield ways._replace(is_complete=True)


def ways_of(design: Design) -> Ways | None:
    """None unless a fixed size misses its targets."""
    every = list(ways_as_found(design))
    return every[-1] if every else None


def ways_to_fit(design: Design) -> tuple[WayToFit, ...]:
    """The changes with which a fixed size that misses its targets would meet them.

    Parameters
    ----------
    design : Design
        From ``find_design`` with ``n`` or ``enrol``.

    Returns
    -------
    tuple of WayToFit
        Each of these that exists, as the smallest change in whole points: a lower power; a type I
        error of up to 40%; power II, with a higher type I error if need be; the unacceptable
        toxicity and the acceptable response raised alike; and one dose fewer, with no more
        patients in all. With dropout, each meets the targets over all arm sizes. It is empty if
        the size was not fixed, or meets its targets.

    Raises
    ------
    InputError
        If the argument is no ``Design``.

    Examples
    --------
    >>> from merit_db import Inputs, find_design, ways_to_fit
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> design = find_design(Inputs(**rates, eff_acceptable=0.4), n=30)
    >>> [way.change for way in ways_to_fit(design)][:2]
    [{'power': 0.6}, {'power_type': 2, 'alpha': 0.23}]
    """
    ways = ways_of(checks.instance("design", design, Design))
    return Rows(ways.found) if ways and ways.found else ()
