"""Running the search, and explaining why it found nothing."""

from dataclasses import replace

from merit_db.exact.probability.characteristics import worst_case_alpha
from merit_db.exact.probability.endings import completion_chance
from merit_db.exact.probability.stopping_counts import stopping_rules
from merit_db.exact.probability.tables import PatientRates
from merit_db.exact.probability.trial import Trial
from merit_db.exact.search import designs
from merit_db.model.inputs import MAX_N, TOLERANCE, Inputs
from merit_db.model.presentable import Rows
from merit_db.model.results import Design, Neighbour
from merit_db.model.rules import Chosen
from merit_db.planning.evaluation import design_from
from merit_db.planning.workload import (
    SEARCH_LIMIT,
    check_workload,
    largest_search_n,
    too_large,
)
from merit_db.support import checks, progress
from merit_db.support.errors import NoDesignError

NEIGHBOURS_BELOW, NEIGHBOURS_ABOVE = 3, 10

_WANTED_DESIGN = f"design with up to {MAX_N} patients per arm meets both targets."
_EASE_LOOKS = "Raise `tox_cutoff` and `eff_cutoff`, look later or less often, or lower `power`."


def _design(inputs: Inputs, found: designs.Found, chosen: Chosen) -> Design:
    rule, trial = found.rule, Trial.as_planned(inputs, found.rule.n)
    worst = None
    if inputs.strict_alpha:
        worst = worst_case_alpha(trial, rule.boundaries, found.figures.alpha)
    return design_from(inputs, rule, trial, found.figures, worst, chosen)


def _without_looks(inputs: Inputs) -> designs.Found | None:
    return designs.optimal(replace(inputs, tox_looks=(), eff_looks=()))


def _out_of_reach(inputs: Inputs, start: str) -> NoDesignError:
    closer = "tox"
    if (
        inputs.eff_acceptable - inputs.eff_unacceptable
        < inputs.tox_unacceptable - inputs.tox_acceptable
    ):
        closer = "eff"
    good, bad = (
        checks.shown(getattr(inputs, f"{closer}_{x}")) for x in ("acceptable", "unacceptable")
    )
    return NoDesignError(
        f"{start} Widen the gap between `{closer}_acceptable` ({good}) and "
        f"`{closer}_unacceptable` ({bad}), raise `alpha` ({checks.shown(inputs.alpha)}) or lower "
        f"`power` ({checks.shown(inputs.power)})."
    )


def _check_power_cap(inputs: Inputs) -> None:
    """A lone good dose must complete to be admitted, so that chance caps the power."""
    cap, good = 0.0, PatientRates(inputs.tox_acceptable, inputs.eff_acceptable, inputs.rho)
    for n in range(MAX_N, 0, -1):
        progress.pulse()
        if designs.looks_fit(inputs, n):
            cap = max(cap, completion_chance(good, stopping_rules(inputs, n)))
            if cap >= inputs.power - TOLERANCE:
                return
    raise NoDesignError(
        f"Early stopping caps the power below the target of {checks.shown(inputs.power)} at every "
        f"n up to {MAX_N}: a good dose gets past the looks with a chance of at most {cap:.4f}. "
        + _EASE_LOOKS
    )


def optimal(inputs: Inputs) -> Design:
    largest_n, task = MAX_N, "A search with these looks"
    if inputs.monitored:
        largest_n = largest_search_n(inputs)
        if largest_n < MAX_N:
            # Looks nearly always add patients, so the design without them shows the size ahead.
            plain = _without_looks(inputs)
            if plain is None:
                raise _out_of_reach(inputs, f"Even without the looks, no {_WANTED_DESIGN}")
            check_workload(inputs, plain.rule.n, SEARCH_LIMIT, task)
        _check_power_cap(inputs)
    if found := designs.optimal(inputs, largest_n):
        return _design(inputs, found, "optimal")
    if largest_n < MAX_N:
        task = f"No design with up to {largest_n} patients per arm meets both targets. Going on"
        raise too_large(inputs, largest_n + 1, SEARCH_LIMIT, task)
    if inputs.monitored and _without_looks(inputs):
        raise NoDesignError(f"No {_WANTED_DESIGN} One does without the looks. {_EASE_LOOKS}")
    raise _out_of_reach(inputs, f"No {_WANTED_DESIGN}")


def fixed(inputs: Inputs, n: int) -> Design:
    check_workload(inputs, n, SEARCH_LIMIT, "Choosing boundaries with these looks")
    if found := designs.best_at(inputs, n):
        return _design(inputs, found, "fixed_n")
    raise NoDesignError(
        f"With `n` at {n}, no boundaries keep the type I error within `alpha` "
        f"({checks.shown(inputs.alpha)}). Raise one of the two."
    )


def neighbours(design: Design) -> tuple[Neighbour, ...]:
    """The best boundaries for the sizes around a design's own. Power is a saw-tooth in n.

    Parameters
    ----------
    design : Design
        From ``find_design`` or ``Study.design``.

    Returns
    -------
    tuple of Neighbour
        From 3 below to 10 above the design's n, for arms that end as planned.

    Raises
    ------
    InputError
        If the argument is no ``Design``, or its looks make this too large to compute.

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
    inputs = design.inputs
    check_workload(inputs, design.n, SEARCH_LIMIT, "Listing neighbours with these looks")
    sizes = range(max(1, design.n - NEIGHBOURS_BELOW), min(MAX_N, design.n + NEIGHBOURS_ABOVE) + 1)
    rows = []
    for index, n in enumerate(sizes):
        with progress.step(f"Best boundaries for {n} patients per arm", index / len(sizes)):
            found = designs.best_at(inputs, n)
            rows.append(Neighbour(n, found and _design(inputs, found, "fixed_n")))
    return Rows(rows)
