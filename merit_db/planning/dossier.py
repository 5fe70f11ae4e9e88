"""Everything that is computed for a protocol's appendix, before a word of it is written."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from merit_db.exact.probability.tables import binomials
from merit_db.model.question.inputs import RATE_FIELDS, Inputs
from merit_db.model.question.scenarios import Scenario, check_scenarios
from merit_db.model.question.tuning import plain_arms, unwatched
from merit_db.model.results.design import Basis, Design
from merit_db.model.results.evaluation import Evaluation, Neighbour, SensitivityRow
from merit_db.model.results.ways import Ways
from merit_db.model.rules.any_kind import fitted_inputs
from merit_db.model.rules.rule import Arms
from merit_db.planning.budget import ways_of
from merit_db.planning.error_rates import averaged_figures, with_averages
from merit_db.planning.evaluation import (
    USUAL_RHOS,
    alpha_by_rho,
    evaluate,
    evaluate_arms,
    planned_sensitivity,
)
from merit_db.planning.finding import ALTERNATIVES, with_alternatives, without_looks
from merit_db.planning.live_search import plain_design
from merit_db.planning.other_sizes import neighbours_within
from merit_db.planning.workload import Task, is_within
from merit_db.store.lookup import look_up
from merit_db.support import progress
from merit_db.support.errors import InputError, TooLargeError
from merit_db.support.writing import PathLike

STEP = 0.05
# The fields of a design that say how it came about, which its figures do not show.
_ORIGIN = "source", "chosen", "amendments", "definitions", "tuning", *ALTERNATIVES
_TAIL = 0.025  # of a two-sided 95% interval
_RATES_TRIED = 10**9

Row = TypeVar("Row")


class MovedRate(NamedTuple):
    """The smallest arms that meet both targets when one rate takes another value.

    ``n`` is None if there are none within the limit, or if the value is not ``possible``: it is
    not between 0 and 1, or it reaches the endpoint's other rate.
    """

    field: str
    rate: float
    possible: bool
    n: int | None


def _smallest_n(inputs: Inputs, database: PathLike | None) -> int | None:
    found = look_up([inputs], database)[0] or plain_design(inputs)
    return found.rule.size() if found else None


def moved_rates(inputs: Inputs, database: PathLike | None = None) -> tuple[MovedRate, ...]:
    """Each rate a step lower, as it is, and a step higher; for equal arms, no looks, no dropout."""
    plain = unwatched(plain_arms(inputs))
    own, rows = _smallest_n(plain, database), []
    for index, field in enumerate(RATE_FIELDS):
        stated = getattr(plain, field)
        with progress.step("Moving each rate", index / len(RATE_FIELDS)):
            for rate in (round(stated - STEP, 12), stated, round(stated + STEP, 12)):
                try:
                    moved = replace(plain, **{field: rate})
                except InputError:
                    rows.append(MovedRate(field, rate, False, None))
                else:
                    n = own if rate == stated else _smallest_n(moved, database)
                    rows.append(MovedRate(field, rate, True, n))
    return tuple(rows)


def _lower_limit(events: int, patients: int) -> float:
    def at_least_so_many(step: int) -> float:
        return float(binomials(np.array([patients]), step / _RATES_TRIED)[0, events:].sum())

    return bisect_left(range(_RATES_TRIED), _TAIL, key=at_least_so_many) / _RATES_TRIED


def planned_interval(events: int, patients: int) -> tuple[float, float]:
    """The Clopper-Pearson interval, for an arm of a size that can be planned.

    scipy has it too, but importing that would add a quarter to the time of an export.
    """
    return _lower_limit(events, patients), 1 - _lower_limit(patients - events, patients)


def widest_interval(patients: int) -> float:
    """The width of that interval when half of the arm has the event."""
    low, high = planned_interval(patients // 2, patients)
    return high - low


def chance_of_seeing(incidence: float, patients: int) -> float:
    """That at least one of the patients has an event which strikes each with that chance."""
    return 1 - (1 - incidence) ** patients


def _as_run_by_rho(design: Design, stated: Sequence[SensitivityRow]) -> tuple[SensitivityRow, ...]:
    """At the usual correlations, for the same arms as the figures that a report leads with.

    A count rule's ``stated`` rows are for exactly n, so their range need not hold its averages.
    """
    inputs = design.inputs
    rhos = sorted({*USUAL_RHOS, inputs.rho})
    if design.achieved().basis is not Basis.EXACTLY_N or design.with_dropout is None:
        return tuple(row for row in stated if row.rho in rhos)
    if not is_within(inputs, Arms(design.enrol, inputs.dropout), Task.UNASKED):
        return ()
    return tuple(
        SensitivityRow(rho, *averaged_figures(replace(inputs, rho=rho), design.rule))
        for rho in rhos
    )


def _unless_slow(
    rows: Callable[[Design, Task], tuple[Row, ...]], design: Design, task: Task
) -> tuple[Row, ...]:
    try:
        return rows(design, task)
    except TooLargeError:
        return ()


@dataclass(frozen=True, kw_only=True)
class Dossier:
    """All but ``what_if`` is about the trial as planned.

    ``sensitivity`` and ``neighbours`` are at the expected arm sizes where their averages would be
    slow, and empty where even that would be. ``as_run_by_rho`` is empty where it would be slow.
    """

    design: Design
    scenarios: tuple[Scenario, ...]
    planned: Evaluation
    alpha_by_rho: dict[float, float]
    sensitivity: tuple[SensitivityRow, ...]
    as_run_by_rho: tuple[SensitivityRow, ...]
    neighbours: tuple[Neighbour, ...]
    what_if: Evaluation | None
    moved_rates: tuple[MovedRate, ...]
    database: PathLike | None

    @cached_property
    def without_looks(self) -> Design | None:
        """Only on demand, as it can take a search, and a Word document seldom tells of it."""
        return without_looks(self.design, self.database)

    @cached_property
    def ways(self) -> Ways | None:
        """Only on demand, as the protocol's text does without them."""
        return ways_of(self.design)

    @property
    def plain_size(self) -> int | None:
        """The ``n`` of ``moved_rates`` where no rate has moved."""
        inputs = self.design.inputs
        return next(row.n for row in self.moved_rates if row.rate == getattr(inputs, row.field))


def compile_dossier(
    design: Design,
    *,
    scenarios: Sequence[Scenario] = (),
    true_rho: float | None = None,
    patients: Sequence[int] | None = None,
    eff_patients: Sequence[int] | None = None,
    recalibrate: bool = False,
    database: PathLike | None = None,
    with_neighbours: bool = True,
    ranked: bool = True,
) -> Dossier:
    """The arguments from ``true_rho`` to ``recalibrate`` are for the what-if alone."""
    inputs, rule = design.inputs, design.rule
    scenarios = check_scenarios(scenarios, inputs.doses)
    what_if = None
    if true_rho is not None or patients is not None or eff_patients is not None:
        what_if = evaluate(
            inputs,
            rule,
            scenarios=scenarios,
            true_rho=true_rho,
            patients=patients,
            eff_patients=eff_patients,
            recalibrate=recalibrate,
        )
    planned = evaluate_arms(
        fitted_inputs(inputs, rule), rule, None, scenarios=scenarios, usual=True, ranked=ranked
    )
    planned = replace(planned, design=with_averages(planned.design))
    # The figures are taken afresh, as a design from an off-plan evaluation carries other ones.
    design = replace(planned.design, **{name: getattr(design, name) for name in _ORIGIN})
    design = with_alternatives(design)
    rows = _unless_slow(planned_sensitivity, design, Task.UNASKED)
    # Only figures of the design's own kind may be quoted beside its own.
    stated = [row for row in rows if not row.at_expected_sizes]
    known = {row.rho: row.alpha for row in stated if row.rho in (*USUAL_RHOS, inputs.rho)}
    return Dossier(
        design=design,
        scenarios=scenarios,
        planned=planned,
        alpha_by_rho=known or alpha_by_rho(design),
        sensitivity=rows,
        as_run_by_rho=_as_run_by_rho(design, stated),
        neighbours=_unless_slow(neighbours_within, design, Task.UNASKED_NEIGHBOURS)
        if with_neighbours
        else (),
        what_if=what_if if what_if and what_if.departs else None,
        moved_rates=moved_rates(inputs, database),
        database=database,
    )
