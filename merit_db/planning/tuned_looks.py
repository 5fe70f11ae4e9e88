"""A design with tuned looks: the sizes that are tried, and what is said if none fits."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from merit_db.exact.probability.stopping_counts import stopping_rules
from merit_db.exact.search.designs import Found
from merit_db.exact.search.tuning.ladder import best_stops
from merit_db.exact.search.tuning.tuned import Tuned, Tuner
from merit_db.model.question.inputs import DEFAULTS, FOLLOW_UP_FIELDS, Inputs
from merit_db.model.question.lags import runs_on
from merit_db.model.question.subjects import MAX_N
from merit_db.model.question.tuning import TUNED_FIELDS, Tuning, plain_arms, unwatched
from merit_db.model.results.design import Design, lags_defeat_tuning
from merit_db.model.results.sparing import Remedies
from merit_db.model.rules.any_kind import kind_of
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.protocol import Question
from merit_db.model.values.looks import LOOK_FIELDS, patients_at
from merit_db.model.values.sizes import expected_sizes
from merit_db.model.values.stopping import counts_by_look
from merit_db.planning import live_search
from merit_db.planning.fixed_size import Fitting, has_later_averages
from merit_db.planning.workload import Task, check_workload
from merit_db.support.errors import NoDesignError, TooLargeError
from merit_db.support.wording import count

# How far past the limit on n the output looks, to show what more patients would buy.
MORE_PATIENTS = 7
# How far past the design without looks a size is sought, where none fits the limit.
_FURTHER = 40
# Choosing the time of a look takes a minute for two doses at this n, and grows with its cube.
_LARGEST_TO_CHOOSE_A_TIME = 150


def _check_size(inputs: Inputs, n: int) -> None:
    if not inputs.monitored and n > _LARGEST_TO_CHOOSE_A_TIME:
        raise TooLargeError(
            "tune_looks",
            f"This trial has {n} patients per arm, and `tune_looks` tries every time for "
            f"a look only up to {_LARGEST_TO_CHOOSE_A_TIME}. Give the times in `tox_looks` and "
            "`eff_looks`, such as 1/2, and it will choose the cut-offs.",
        )
    watched = inputs if inputs.monitored else replace(inputs, tox_looks=(max(1, n // 2),))
    check_workload(watched, Rule.arms_at(inputs, n), Task.TUNE)


def _nothing_fits(inputs: Inputs, tuner: Tuner, limit: int, plain_n: int) -> NoDesignError:
    looks = "these looks" if inputs.monitored else "one look"
    start = (
        f"No design that can stop an arm at {looks} meets both targets with up to "
        f"{count(limit, 'patient')} per arm"
    )
    if limit < plain_n:
        size = "enrol" if inputs.dropout or inputs.rate_rule else "n"
        return NoDesignError(
            f"{start}. Without a look, {plain_n} are needed: set `max_n` to {plain_n} or "
            f"more. If {limit} is all that you can afford, give that as `{size}`, to see the "
            "ways to fit."
        )
    last_look = max(
        (x for x in inputs.tox_looks + inputs.eff_looks if isinstance(x, int)), default=0
    )
    furthest = min(MAX_N, max(plain_n, last_look) + _FURTHER)
    for n in range(limit + 1, furthest + 1):
        if found := tuner.try_sizes([n]):
            return NoDesignError(
                f"{start}. One with {n} does, and gives a bad dose {found.on_bad_dose:.1f} "
                f"patients: set `max_n` to {n} or more. Without looks, {plain_n} per arm do."
            )
    return NoDesignError(
        f"{start}, nor with up to {max(limit, furthest)}. Without looks, {plain_n} do. Look later "
        "or less often, or raise `max_n`."
    )


def _with_the_stops_of(inputs: Inputs, tuned: Inputs) -> Inputs:
    chosen = {name: getattr(tuned, name) for name in TUNED_FIELDS}
    return replace(inputs, **chosen, tune_looks=False, max_n=None)


def _as_counts(tuned: Tuned) -> Inputs:
    """The looks in patients and the stops as counts, so that another size does not move them."""
    settings = {name: DEFAULTS[name] for name in TUNED_FIELDS}
    for reason, looks in stopping_rules(tuned.inputs, tuned.rule.n).by_reason.items():
        counts, names = counts_by_look(looks), LOOK_FIELDS[reason]
        settings |= {names.looks: tuple(counts), names.stops: tuple(counts.values())}
    return replace(tuned.inputs, **settings)


def _parts(inputs: Inputs, tuned: Tuned) -> tuple[Inputs, Found]:
    return _with_the_stops_of(inputs, tuned.inputs), Found(tuned.rule, tuned.figures)


def _of_equal_arms(inputs: Inputs) -> Inputs:
    """Dropout stays, as it shortens the lags."""
    return replace(plain_arms(inputs), dropout=inputs.dropout)


def _plain_n(inputs: Inputs) -> int:
    if (plain := live_search.plain_design(inputs)) is None:
        start = (
            f"Even without looks, no design with up to {MAX_N} patients per arm meets both targets."
        )
        raise live_search.out_of_reach(inputs, start)
    return plain.rule.n


def _best(inputs: Inputs) -> Tuned | None:
    """None if the lags leave no time for a look."""
    equal, plain_n = _of_equal_arms(inputs), _plain_n(inputs)
    limit = inputs.max_n or plain_n
    _check_size(equal, plain_n)
    # The sizes nearest to that of the design without looks go first, as they usually succeed.
    first, tuner = min(limit, plain_n), Tuner(equal)
    best = tuner.try_sizes([*range(first, limit + 1), *range(first - 1, 1, -1)])
    may_do_without = runs_on(inputs) and not inputs.monitored and limit >= plain_n
    if best is None and not may_do_without:
        raise _nothing_fits(inputs, tuner, limit, plain_n)
    return best


def _of_any_size(inputs: Inputs) -> Design | None:
    """The stops are tuned with a count rule. Any other kind is then sought for those stops."""
    if (best := _best(inputs)) is None:
        return None
    if kind_of(inputs) is Rule:
        return live_search.as_found(*_parts(inputs, best), "tuned", is_the_answer=True)
    return live_search.search(Question(_with_the_stops_of(inputs, _as_counts(best))))


def _is_tuned_exactly(inputs: Inputs) -> bool:
    return kind_of(inputs) is Rule and not has_later_averages(inputs)


def _stops_at(inputs: Inputs, size: Any) -> Inputs | None:
    """None if the size misses a target without a look, or with every look."""
    kind, fitting = kind_of(inputs), Fitting()
    if not fitting.fits(unwatched(inputs), size):
        return None
    arms = kind.arms_at(inputs, size)
    _check_size(plain_arms(inputs), max(expected_sizes(*arms)))
    if _is_tuned_exactly(inputs):
        best = Tuner(inputs).try_sizes([size])
        return best and _with_the_stops_of(inputs, best.inputs)
    return best_stops(inputs, arms, lambda stopping: fitting.fits(stopping, size))


def _of_fixed_size(inputs: Inputs, size: Any) -> Design | None:
    stopping = _stops_at(inputs, size)
    return live_search.search(Question(stopping, size)) if stopping else None


def tuned_design(question: Question) -> Design:
    """If no look will do, it is the design without one, which says why."""
    inputs, size = question.inputs, question.size
    if design := _of_any_size(inputs) if size is None else _of_fixed_size(inputs, size):
        return replace(design, tuning=Tuning.of(inputs), tuned_for=inputs)
    design = live_search.search(Question(unwatched(inputs), size))
    return replace(design, tuning=Tuning.with_no_look(inputs), tuned_for=inputs)


def _larger_designs(inputs: Inputs, on_bad_dose: float) -> tuple[Design, ...]:
    limit = inputs.max_n or _plain_n(inputs)
    tuner, better = Tuner(_of_equal_arms(inputs), fewer_than=on_bad_dose), []
    for n in range(limit + 1, min(MAX_N, limit + MORE_PATIENTS) + 1):
        if (found := tuner.try_sizes([n])) and found.rule.n == n:
            better.append(
                live_search.as_found(*_parts(inputs, found), "tuned", is_the_answer=False)
            )
    return tuple(better)


def _on_bad_dose(question: Question, **changes: Any) -> float:
    design = tuned_design(question._replace(inputs=replace(question.inputs, **changes)))
    return design.patients_on_bad_dose or max(design.rule.planned_sizes(design.inputs))


def _remedies(question: Question) -> Remedies | None:
    sooner = {name: getattr(question.inputs, name) / 2 for name in FOLLOW_UP_FIELDS}
    try:
        return Remedies(
            _on_bad_dose(question, pause_at_looks=True), _on_bad_dose(question, **sooner)
        )
    except (NoDesignError, TooLargeError):
        return None


def _rescuing_look(inputs: Inputs, n: int) -> int | None:
    """A look spends type I error, which lets the boundaries be milder, and so can add power."""
    with suppress(TooLargeError):
        _check_size(inputs, n)
        if best := Tuner(inputs).try_sizes([n]):
            return min(patients_at(best.inputs.tox_looks + best.inputs.eff_looks, n))
    return None


def with_alternatives(design: Design, asked: Question) -> Design:
    """With what more patients would buy; and a pause or earlier endpoints, if it spares few."""
    larger: tuple[Design, ...] = ()
    if design.chosen == "tuned" and design.patients_on_bad_dose:
        larger = _larger_designs(asked.inputs, design.patients_on_bad_dose)
    if asked.size and not design.fits() and _is_tuned_exactly(asked.inputs):
        design = replace(design, rescuing_look=_rescuing_look(asked.inputs, asked.size))
    remedies = _remedies(asked) if lags_defeat_tuning(design) else None
    return replace(design, with_more_patients=larger, remedies=remedies, tuned_for=None)
