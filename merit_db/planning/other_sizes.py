"""The best boundaries at other sizes than a design's own."""

from dataclasses import replace
from typing import Any

from merit_db.exact.probability.trial import Trial
from merit_db.exact.search import rate_rules
from merit_db.exact.search.candidates import Hints
from merit_db.model.question.inputs import Inputs
from merit_db.model.results.design import Design
from merit_db.model.results.evaluation import Neighbour, not_averaged_but_expected
from merit_db.model.results.presentable import Rows
from merit_db.model.rules.any_kind import kind_of
from merit_db.model.values.parsing import lowest_terms
from merit_db.model.values.sizes import expected_sizes
from merit_db.planning.expected_sizes import at_expected_sizes
from merit_db.planning.live_search import SEARCHES, as_design, as_found
from merit_db.planning.workload import (
    Task,
    arms_within,
    sizes_apart,
    too_large,
)
from merit_db.support import checks, progress

NEIGHBOURS_BELOW, NEIGHBOURS_ABOVE = 3, 10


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
