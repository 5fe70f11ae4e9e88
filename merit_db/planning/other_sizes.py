"""The best boundaries at other sizes than a design's own."""

import math
from dataclasses import replace
from typing import Any

from merit_db.exact.probability.trial import Trial
from merit_db.exact.search import rate_rules
from merit_db.exact.search.candidates import Hints
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.tuning import untuned
from merit_db.model.results.design import Design
from merit_db.model.results.evaluation import Neighbour, not_averaged_but_expected
from merit_db.model.results.presentable import Rows
from merit_db.model.results.ways import PowerCurve, enrolled_per_arm
from merit_db.model.rules.any_kind import kind_of
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.values.parsing import lowest_terms
from merit_db.model.values.sizes import expected_sizes
from merit_db.planning.design_memory import DESIGNS, deciding_values
from merit_db.planning.expected_sizes import at_expected_sizes
from merit_db.planning.fixed_size import has_later_averages
from merit_db.planning.live_search import SEARCHES, as_design, as_found, plain_design
from merit_db.planning.workload import (
    Task,
    arms_within,
    sizes_apart,
    too_large,
)
from merit_db.support import checks, progress

NEIGHBOURS_BELOW, NEIGHBOURS_ABOVE = 3, 10

# A curve runs from this many per arm to a little past the budget, or past what the targets need.
_CURVE_FROM, _CURVE_PAST = 10, 1.15
_POINTS, _POINTS_IF_SLOW = 60, 9


def neighbours(design: Design) -> tuple[Neighbour, ...]:
    """The best boundaries for the sizes around a design's own. Power is a saw-tooth in n.

    Parameters
    ----------
    design : Design
        From ``find_design`` or ``Study.design``.

    Returns
    -------
    tuple of Neighbour
        From 3 below to 10 above the design's n, for arms of exactly that size. For a rate rule,
        as many steps of its enrolment, in the same ratio and over all arm sizes. If that would
        take too long, each row is for its expected sizes, which its ``at_expected_sizes`` gives,
        and only every third step may be listed.

    Raises
    ------
    InputError
        If the argument is no ``Design``, or its looks or dropout make this too large to compute.

    Examples
    --------
    >>> from merit_db import Inputs, find_design, neighbours
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> inputs = Inputs(**rates, eff_acceptable=0.4)
    >>> rows = neighbours(find_design(inputs))
    >>> [row.n for row in rows if row.design.meets_targets][:3]
    [46, 47, 49]
    """
    checks.instance("design", design, Design)
    return neighbours_within(design, Task.NEIGHBOURS)


def _neighbour(inputs: Inputs, size: Any, hints: Hints) -> Neighbour:
    found = SEARCHES[kind_of(inputs)].best_at(inputs, size, hints)
    return Neighbour.at(size, found and as_found(inputs, found, "fixed_n", is_the_answer=False))


def _neighbour_at_expected_sizes(inputs: Inputs, enrol: tuple[int, ...], hints: Hints) -> Neighbour:
    sizes, best = expected_sizes(enrol, inputs.dropout), None
    if rate_rules.has_room_for_looks(inputs, enrol):
        trial = at_expected_sizes(Trial.enrolling(inputs, enrol))
        if found := rate_rules.best_in(trial, enrol, hints):
            # The design may be used on its own, and must then say whose figures it has.
            note = not_averaged_but_expected("These error rates are", sizes)
            best = as_design(trial, found, "fixed_n")
            best = replace(best, at_real_sizes=True, departures=(note,))
    return Neighbour(None, best, enrol, sizes)


def neighbours_within(design: Design, task: Task) -> tuple[Neighbour, ...]:
    """``neighbours``, with as much work as this task allows."""
    key = "neighbours", design.inputs, design.rule, task
    return DESIGNS.once(key, lambda: _neighbours(design, task))


def _neighbours(design: Design, task: Task) -> tuple[Neighbour, ...]:
    inputs, rule = design.inputs, design.rule
    if (arms := arms_within(inputs, rule.stated_arms(inputs), task)) is None:
        raise too_large(inputs, task)
    is_expected = arms != rule.stated_arms(inputs)
    row_at = _neighbour_at_expected_sizes if is_expected else _neighbour
    apart = sizes_apart(inputs, arms, task) if is_expected else 1
    every = SEARCHES[type(rule)].sizes(lowest_terms(design.enrol))
    own = every.index(rule.size())
    places = range(own - NEIGHBOURS_BELOW, own + NEIGHBOURS_ABOVE + 1)
    sizes = [every[x] for x in places if 0 <= x < len(every) and (x - own) % apart == 0]
    rows, hints = [], Hints()
    for index, size in enumerate(sizes):
        with progress.step(f"Best boundaries for {rule.size_in_words(size)}", index / len(sizes)):
            rows.append(row_at(inputs, size, hints))
    return Rows(rows)


def _curve_sizes(design: Design, inputs: Inputs) -> dict[int, Any]:
    """By the patients enrolled per arm."""
    kind, plain = type(design.rule), plain_design(inputs)
    budget = enrolled_per_arm(design.enrol)
    needed = plain.rule.n / (1 - inputs.dropout) if plain else 2 * budget
    every = {
        enrolled_per_arm(kind.enrolment_at(inputs, size)): size
        for size in SEARCHES[kind].sizes(lowest_terms(design.enrol))
    }
    shown = [x for x in every if _CURVE_FROM <= x <= _CURVE_PAST * max(budget, needed)]
    most = _POINTS if kind.IS_FOR_ONE_SIZE and not inputs.monitored else _POINTS_IF_SLOW
    apart = max(1, math.ceil(len(shown) / most))
    return {x: every[x] for x in sorted({*shown[::apart], *shown[-1:], budget})}


def _powers(design: Design, inputs: Inputs) -> tuple[dict[int, float | None], bool]:
    sizes, hints = _curve_sizes(design, inputs), Hints()
    largest = design.rule.arms_at(inputs, sizes[max(sizes)])
    arms = arms_within(inputs, largest, Task.UNASKED_NEIGHBOURS)
    if (arms := arms or arms_within(inputs, largest, Task.NEIGHBOURS)) is None:
        raise too_large(inputs, Task.NEIGHBOURS)
    row_at, powers = _neighbour if arms == largest else _neighbour_at_expected_sizes, {}
    for done, (enrolled, size) in enumerate(sizes.items()):
        with progress.step(f"The power with {enrolled} per arm", done / len(sizes)):
            best = row_at(inputs, size, hints).design
        powers[enrolled] = best.power if best else None
    return powers, arms != largest or has_later_averages(inputs)


def power_curve(design: Design) -> PowerCurve:
    """Looks that were tuned for one size do not suit the others, so they are left out."""
    inputs = untuned(ProtocolDesign.of(design).question.inputs)
    key = "curve", deciding_values(inputs), design.rule.size()
    return PowerCurve(design, *DESIGNS.once(key, lambda: _powers(design, inputs)))
