"""Running the search, and explaining why it found nothing."""

from bisect import bisect_left
from collections.abc import Sequence

from merit_db.exact.probability.characteristics import worst_case_alpha
from merit_db.exact.probability.endings import completion_chance
from merit_db.exact.probability.stopping_counts import stopping_rules
from merit_db.exact.probability.tables import PatientRates
from merit_db.exact.probability.trial import Trial
from merit_db.exact.search import designs, rate_rules
from merit_db.exact.search.candidates import Hints
from merit_db.model.question.combinations import looks_fit
from merit_db.model.question.inputs import MAX_N, TOLERANCE, Inputs
from merit_db.model.question.tuning import at_exactly_n, unwatched
from merit_db.model.results.design import Design
from merit_db.model.results.evaluation import Neighbour
from merit_db.model.results.presentable import Rows
from merit_db.model.rules.plan import expected_size
from merit_db.model.rules.rule import Chosen, Rule, per_arm
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.parsing import lowest_terms
from merit_db.planning.error_rates import design_from, with_futility_ignored
from merit_db.planning.workload import Arms, Task, check_workload, is_within, stated_arms, too_large
from merit_db.support import checks, progress
from merit_db.support.errors import MeritError, NoDesignError

# A count rule's n, or a rate rule's enrolment.
Size = int | tuple[int, ...]
Found = designs.Found | rate_rules.FoundRates

NEIGHBOURS_BELOW, NEIGHBOURS_ABOVE = 3, 10

_WANTED_DESIGN = f"design with up to {MAX_N} patients per arm meets both targets."
_EASE_LOOKS = (
    "Stop less readily, by higher `tox_cutoff` and `eff_cutoff` or by milder stopping counts; look "
    "later or less often; or lower `power`."
)


def searched_design(inputs: Inputs, found: Found, chosen: Chosen) -> Design:
    rule, trial = found.rule, Trial.as_stated(inputs, found.rule)
    worst = None
    if inputs.strict_alpha:
        worst = worst_case_alpha(trial, rule.boundaries, found.figures.alpha)
    return design_from(inputs, rule, trial, found.figures, worst, chosen)


def answer(inputs: Inputs, found: Found, chosen: Chosen) -> Design:
    """A design that is given as the answer, which has a figure more than a neighbour has."""
    trial = Trial.as_stated(inputs, found.rule)
    return with_futility_ignored(
        searched_design(inputs, found, chosen), trial, found.rule.boundaries
    )


def _arms(inputs: Inputs, size: Size) -> Arms:
    return ((size,) * inputs.doses, 0.0) if isinstance(size, int) else (size, inputs.dropout)


def _in_words(size: Size) -> str:
    return f"{size} patients per arm" if isinstance(size, int) else f"{per_arm(size)} enrolled"


def _best_at(inputs: Inputs, size: Size, hints: Hints) -> Found | None:
    if isinstance(size, int):
        return designs.best_at(inputs, size, hints)
    return rate_rules.best_at(inputs, size, hints)


def plain_design(inputs: Inputs) -> designs.Found | None:
    """The count rule for equal arms without looks, which is quickly found."""
    return designs.optimal(unwatched(at_exactly_n(inputs)))


def out_of_reach(inputs: Inputs, start: str) -> NoDesignError:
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
    """A lone good dose must complete to be admitted, so that chance caps a count rule's power."""
    cap, good = 0.0, PatientRates(inputs.tox_acceptable, inputs.eff_acceptable, inputs.rho)
    for n in range(MAX_N, 0, -1):
        progress.pulse()
        if looks_fit(inputs, n):
            cap = max(cap, completion_chance(good, stopping_rules(inputs, n)))
            if cap >= inputs.power - TOLERANCE:
                return
    raise NoDesignError(
        f"Early stopping caps the power below the target of {checks.shown(inputs.power)} at every "
        f"n up to {MAX_N}: a good dose gets past the looks with a chance of at most {cap:.4f}. "
        + _EASE_LOOKS
    )


def _within_the_limit(inputs: Inputs, sizes: Sequence[Size]) -> int:
    """How many of these rising sizes a search may try. It is refused at once if it needs more."""
    within = bisect_left(
        sizes, True, key=lambda x: not is_within(inputs, _arms(inputs, x), Task.SEARCH)
    )
    if within < len(sizes):
        # Looks and dropout nearly always add patients, so the plain design shows the size ahead.
        if (plain := plain_design(inputs)) is None:
            raise out_of_reach(
                inputs, f"Even with equal arms and no looks or dropout, no {_WANTED_DESIGN}"
            )
        patients, dropout = _arms(inputs, sizes[within])
        if expected_size(min(patients), dropout) <= plain.rule.n:
            raise too_large(inputs, Task.SEARCH)
    return within


def _nothing_found(inputs: Inputs, sizes: Sequence[Size], tried: int) -> MeritError:
    if tried < len(sizes):
        start = f"No design with up to {_in_words(sizes[tried - 1])} meets both targets. "
        return too_large(inputs, Task.SEARCH, start)
    if inputs.rate_rule and plain_design(inputs):
        eased = ["Lower `power`", "raise `alpha`"]
        eased += ["ease the looks"] if inputs.monitored else []
        eased += ["bring `allocation` nearer to equal"] if inputs.allocation else []
        return NoDesignError(
            f"No rate rule that enrols up to {MAX_N} patients per arm meets both targets, with "
            f"boundaries in steps of 0.5 points. {', or '.join(eased)}."
        )
    if inputs.monitored and plain_design(inputs):
        return NoDesignError(f"No {_WANTED_DESIGN} One does without the looks. {_EASE_LOOKS}")
    return out_of_reach(inputs, f"No {_WANTED_DESIGN}")


def optimal(inputs: Inputs) -> Design:
    sizes: Sequence[Size] = range(1, MAX_N + 1)
    found: Found | None
    if inputs.rate_rule:
        sizes = enrolments = rate_rules.multiples(inputs.allocation or (1,) * inputs.doses)
        tried = _within_the_limit(inputs, sizes)
        found = rate_rules.optimal(inputs, enrolments[:tried])
    elif inputs.monitored:
        tried = _within_the_limit(inputs, sizes)
        _check_power_cap(inputs)
        found = designs.optimal(inputs, tried)
    else:
        tried, found = MAX_N, designs.optimal(inputs)
    if found is None:
        raise _nothing_found(inputs, sizes, tried)
    return answer(inputs, found, "optimal")


def fixed(inputs: Inputs, size: Size) -> Design:
    check_workload(inputs, _arms(inputs, size), Task.SEARCH)
    if found := _best_at(inputs, size, Hints()):
        return answer(inputs, found, "fixed_n")
    name = "n" if isinstance(size, int) else "enrol"
    raise NoDesignError(
        f"With `{name}` at {setting_text(size)}, no boundaries keep the type I error within "
        f"`alpha` ({checks.shown(inputs.alpha)}). Raise one of the two."
    )


def _sizes_around(design: Design) -> Sequence[Size]:
    rule = design.rule
    sizes: Sequence[Size] = range(1, MAX_N + 1)
    if isinstance(rule, Rule):
        own = rule.n - 1
    else:
        sizes = rate_rules.multiples(lowest_terms(rule.enrol))
        own = sizes.index(rule.enrol)
    return sizes[max(0, own - NEIGHBOURS_BELOW) : own + NEIGHBOURS_ABOVE + 1]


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
        as many steps of its enrolment, in the same ratio and over all arm sizes.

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
    inputs = design.inputs
    check_workload(inputs, stated_arms(inputs, design.rule), Task.NEIGHBOURS)
    sizes, rows = _sizes_around(design), []
    hints = Hints()
    for index, size in enumerate(sizes):
        with progress.step(f"Best boundaries for {_in_words(size)}", index / len(sizes)):
            found = _best_at(inputs, size, hints)
            best = found and searched_design(inputs, found, "fixed_n")
        rows.append(Neighbour(size, best) if isinstance(size, int) else Neighbour(None, best, size))
    return Rows(rows)
