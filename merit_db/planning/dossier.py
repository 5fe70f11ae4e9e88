"""Everything that is computed for a protocol's appendix, before a word of it is written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from merit_db.model.question.scenarios import Scenario, check_scenarios
from merit_db.model.results.design import Design
from merit_db.model.results.evaluation import Evaluation, Neighbour, SensitivityRow
from merit_db.planning.evaluation import USUAL_RHOS, alpha_by_rho, evaluate, sensitivity
from merit_db.planning.finding import without_looks
from merit_db.planning.justification import MovedRate, moved_rates
from merit_db.planning.live_search import neighbours
from merit_db.planning.workload import is_quick, neighbours_are_quick
from merit_db.support.writing import PathLike


@dataclass(frozen=True, kw_only=True)
class Dossier:
    """All but ``what_if`` is about the trial as planned.

    ``sensitivity`` and ``neighbours`` are empty where they would be too slow to compute.
    """

    design: Design
    scenarios: tuple[Scenario, ...]
    planned: Evaluation
    without_looks: Design | None
    alpha_by_rho: dict[float, float]
    sensitivity: tuple[SensitivityRow, ...]
    neighbours: tuple[Neighbour, ...]
    what_if: Evaluation | None
    moved_rates: tuple[MovedRate, ...]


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
    planned = evaluate(inputs, rule, scenarios=scenarios, usual_scenarios=True)
    # The figures are taken afresh, as a design from an off-plan evaluation carries other ones.
    origin = ("source", "chosen", "amendments", "tuning", "with_more_patients")
    design = replace(planned.design, **{name: getattr(design, name) for name in origin})
    rows = sensitivity(planned) if is_quick(inputs, rule) else ()
    known = {row.rho: row.alpha for row in rows if row.rho in (*USUAL_RHOS, inputs.rho)}
    return Dossier(
        design=design,
        scenarios=scenarios,
        planned=planned,
        without_looks=without_looks(design, database),
        alpha_by_rho=known or alpha_by_rho(design),
        sensitivity=rows,
        neighbours=neighbours(design)
        if with_neighbours and neighbours_are_quick(inputs, rule)
        else (),
        what_if=what_if if what_if and what_if.departs else None,
        moved_rates=moved_rates(inputs, database),
    )
