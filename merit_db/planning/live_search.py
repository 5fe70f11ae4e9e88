"""Running the search, and explaining why it found nothing."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple

from merit_db.exact.probability.characteristics import worst_case_alpha
from merit_db.exact.probability.course import completion_chance
from merit_db.exact.probability.stopping_counts import stopping_rules
from merit_db.exact.probability.tables import PatientRates
from merit_db.exact.probability.trial import Trial
from merit_db.exact.search import designs, rate_rules
from merit_db.exact.search.candidates import Hints
from merit_db.model.question.easing import higher_alphas, lower_powers, wider_rates
from merit_db.model.question.inputs import TOLERANCE, Inputs, looks_fit
from merit_db.model.question.subjects import MAX_N
from merit_db.model.question.tuning import plain_arms, unwatched
from merit_db.model.results.design import Design
from merit_db.model.rules.any_kind import kind_of
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.protocol import Chosen, ProtocolDesign, Question
from merit_db.model.rules.rate_rule import RateRule
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.parsing import lowest_terms
from merit_db.model.values.sizes import expected_size
from merit_db.planning.error_rates import with_figures, with_futility_ignored
from merit_db.planning.workload import (
    Task,
    check_workload,
    is_within,
    too_large,
)
from merit_db.support import checks, progress
from merit_db.support.errors import NoDesignError
from merit_db.support.wording import percent

Found = designs.Found | rate_rules.FoundRates

# How many larger sizes are tried, to name one that has boundaries.
_FURTHER = 30

_WANTED_DESIGN = f"design with up to {MAX_N} patients per arm meets both targets."
_EASE_LOOKS = (
    "Stop less readily, by higher `tox_cutoff` and `eff_cutoff` or by milder stopping counts; look "
    "later or less often; or lower `power`."
)


def as_design(trial: Trial, found: Found, chosen: Chosen) -> Design:
    inputs, rule, worst = trial.inputs, found.rule, None
    if inputs.strict_alpha:
        worst = worst_case_alpha(trial, rule.boundaries, found.figures.alpha)
    return with_figures(ProtocolDesign(inputs, rule, chosen), trial, found.figures, worst)


def as_found(inputs: Inputs, found: Found, chosen: Chosen, *, is_the_answer: bool) -> Design:
    """The answer has a figure more than its neighbours have."""
    trial = Trial.as_stated(inputs, found.rule)
    design = as_design(trial, found, chosen)
    return with_futility_ignored(design, trial, found.rule.boundaries) if is_the_answer else design


# A search, its tuning, its ways to fit and its curve each start from this one.
_optimal_once = lru_cache(maxsize=16)(designs.optimal)


def plain_design(inputs: Inputs) -> designs.Found | None:
    """The count rule for equal arms without looks, which is quickly found."""
    return _optimal_once(unwatched(plain_arms(inputs)))


def _what_would_do(inputs: Inputs) -> str:
    """At the largest size, for equal arms without looks or dropout."""
    plain, hints, ways = unwatched(plain_arms(inputs)), Hints(), []
    if best := designs.best_at(plain, MAX_N, hints):
        ways += lower_powers(getattr(best.figures, f"power{inputs.power_type}"))[:1]
    wider = (x for x in wider_rates(plain) if designs.can_meet(replace(plain, **x), MAX_N, hints))
    ways += islice(wider, 1)
    texts = [" with ".join(f"`{k}` at {percent(x)}" for k, x in way.items()) for way in ways]
    basis = "" if plain == inputs else ", in equal arms without looks or dropout"
    return f" {MAX_N} per arm would do for {', or for '.join(texts)}{basis}." if ways else ""


def _no_boundaries(inputs: Inputs, size: Any) -> NoDesignError:
    """With the nearest type I error, and the nearest size, that have some."""
    kind, hints = kind_of(inputs), Hints()
    way, field = SEARCHES[kind], kind.size_field()
    alphas = (x["alpha"] for x in higher_alphas(inputs, most=0.99))
    alpha = next((x for x in alphas if way.best_at(replace(inputs, alpha=x), size, hints)), None)
    sizes = way.sizes(lowest_terms(kind.enrolment_at(inputs, size)))
    larger = sizes[sizes.index(size) + 1 :][:_FURTHER]
    enough = next((x for x in larger if way.best_at(inputs, x, hints)), None)
    fixes = [f"`alpha` to {percent(alpha)}"] if alpha else []
    fixes += [f"`{field}` to {setting_text(enough)}"] if enough else []
    return NoDesignError(
        f"With `{field}` at {setting_text(size)}, no boundaries keep the type I error within "
        f"`alpha` ({checks.shown(inputs.alpha)}). Raise {', or '.join(fixes) or 'both'}."
    )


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
        f"`power` ({checks.shown(inputs.power)}).{_what_would_do(inputs)}"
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


class _Search(NamedTuple):
    """How one kind of rule is searched for. ``sizes`` are those in a ratio of the arms, rising."""

    sizes: Callable[[tuple[int, ...]], Sequence[Any]]
    best_at: Callable[[Inputs, Any, Hints], Found | None]
    optimal: Callable[[Inputs, Sequence[Any]], Found | None]
    why_none: Callable[[Inputs], str]
    can_meet: Callable[[Inputs, Any, Hints], bool]


def _optimal_counts(inputs: Inputs, sizes: Sequence[int]) -> Found | None:
    if inputs.monitored:
        _check_power_cap(inputs)
    return designs.optimal(inputs, len(sizes))


def _why_no_counts(_inputs: Inputs) -> str:
    return f"No {_WANTED_DESIGN} One does without the looks. {_EASE_LOOKS}"


def _why_no_rates(inputs: Inputs) -> str:
    eased = ["Lower `power`", "raise `alpha`"]
    eased += ["ease the looks"] if inputs.monitored else []
    eased += ["bring `allocation` nearer to equal"] if inputs.allocation else []
    return (
        f"No rate rule that enrols up to {MAX_N} patients per arm meets both targets, with "
        f"boundaries in steps of 0.5 points. {', or '.join(eased)}."
    )


SEARCHES: dict[type[AnyRule], _Search] = {
    Rule: _Search(
        lambda _: range(1, MAX_N + 1),
        designs.best_at,
        _optimal_counts,
        _why_no_counts,
        designs.can_meet,
    ),
    RateRule: _Search(
        rate_rules.multiples,
        rate_rules.best_at,
        rate_rules.optimal,
        _why_no_rates,
        rate_rules.can_meet,
    ),
}


def _within_the_limit(inputs: Inputs, sizes: Sequence[Any]) -> int:
    """How many of these rising sizes a search may try. It is refused at once if it needs more."""
    arms_at = partial(kind_of(inputs).arms_at, inputs)
    within = bisect_left(sizes, True, key=lambda x: not is_within(inputs, arms_at(x), Task.SEARCH))
    if within < len(sizes):
        # Looks and dropout nearly always add patients, so the plain design shows the size ahead.
        if (plain := plain_design(inputs)) is None:
            raise out_of_reach(
                inputs, f"Even with equal arms and no looks or dropout, no {_WANTED_DESIGN}"
            )
        patients, dropout = arms_at(sizes[within])
        if expected_size(min(patients), dropout) <= plain.rule.n:
            raise too_large(inputs, Task.SEARCH)
    return within


def _optimal(inputs: Inputs) -> Found:
    kind = kind_of(inputs)
    way = SEARCHES[kind]
    sizes = way.sizes(inputs.allocation or (1,) * inputs.doses)
    tried = _within_the_limit(inputs, sizes)
    if found := way.optimal(inputs, sizes[:tried]):
        return found
    if tried < len(sizes):
        start = f"No design with up to {kind.size_in_words(sizes[tried - 1])} meets both targets. "
        raise too_large(inputs, Task.SEARCH, start)
    if (inputs.monitored or not kind.IS_FOR_ONE_SIZE) and plain_design(inputs):
        raise NoDesignError(way.why_none(inputs))
    raise out_of_reach(inputs, f"No {_WANTED_DESIGN}")


def search(question: Question) -> Design:
    inputs, size, kind = question.inputs, question.size, kind_of(question.inputs)
    if size is None:
        return as_found(inputs, _optimal(inputs), "optimal", is_the_answer=True)
    check_workload(inputs, kind.arms_at(inputs, size), Task.SEARCH)
    if found := SEARCHES[kind].best_at(inputs, size, Hints()):
        return as_found(inputs, found, "fixed_n", is_the_answer=True)
    raise _no_boundaries(inputs, size)
