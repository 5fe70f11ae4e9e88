"""Results as JSON objects. The keys are a promise: add to them, never change them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from merit_db.model.arms import Arm
from merit_db.model.inputs import input_values, inputs_json
from merit_db.model.results import Design, Evaluation, Neighbour, ScenarioResult
from merit_db.model.rules import GIVEN_FIELDS
from merit_db.model.stopping import stopping_json
from merit_db.store.published import differing_printed_design
from merit_db.support.errors import rename_fields

if TYPE_CHECKING:
    from merit_db.conduct.decision import Decision
    from merit_db.conduct.interim import InterimDecision
    from merit_db.planning.comparison import Row

Json = dict[str, Any]

_FIGURES = ("n", "m_t", "m_e", "alpha", "power1", "power2")


def figures_json(design: Design | None) -> Json:
    figures = {name: getattr(design, name, None) for name in _FIGURES}
    if design and design.worst_case_alpha is not None:
        figures["worst_case_alpha"] = design.worst_case_alpha
    return figures


def design_json(design: Design) -> Json:
    given = GIVEN_FIELDS[design.chosen]
    result = {
        "inputs": inputs_json(input_values(design.inputs)) | {x: getattr(design, x) for x in given},
        **figures_json(design),
        "source": design.source,
        "meets_alpha": design.meets_alpha,
        "meets_power": design.meets_power,
        "total_patients": design.total_patients,
        "enrol_per_arm": design.enrol_per_arm,
    }
    if design.inputs.monitored:
        result |= stopping_json(design.stopping)
    if printed := differing_printed_design(design):
        result["paper"] = asdict(printed.rule) | {"alpha": printed.alpha, "power": printed.power}
    return result


def row_json(row: Row, name_of: Callable[[str], str]) -> Json:
    if row.design:
        return design_json(row.design)
    problem = rename_fields(row.problem, name_of)
    return {
        "inputs": inputs_json(row.values),
        **figures_json(None),
        "source": None,
        "problem": problem,
    }


def neighbours_json(rows: Sequence[Neighbour]) -> list[Json]:
    return [
        figures_json(row.design)
        | {"n": row.n, "meets_targets": bool(row.design and row.design.meets_power)}
        for row in rows
    ]


def _scenario_json(result: ScenarioResult) -> Json:
    return asdict(result) | {
        "sets": [{"doses": doses, "chance": chance} for doses, chance in result.sets],
        "alpha": result.any_admitted if result.kind == "null" else None,
        "none_admitted": dict(result.sets)[()],
        "expected_total_patients": result.expected_total_patients,
    }


def evaluation_json(evaluation: Evaluation) -> Json:
    return design_json(evaluation.design) | {
        "patients": evaluation.patients,
        "total_patients": sum(evaluation.patients),
        "true_rho": evaluation.rho,
        "tox_boundary": str(evaluation.boundaries.toxicity),
        "eff_boundary": str(evaluation.boundaries.efficacy),
        "recalibrated": evaluation.recalibrated,
        "scenarios": [_scenario_json(result) for result in evaluation.scenarios],
    }


def _arm_json(number: int, arm: Arm) -> Json:
    label = arm.label or f"Dose {number}"
    return {"dose": number} | asdict(arm) | {"label": label, "eff_patients": arm.evaluable}


def decision_json(decision: Decision) -> Json:
    arms = [
        _arm_json(number, dose.arm)
        | {
            "safe": dose.toxicity.passes,
            "effective": dose.efficacy.passes,
            "admissible": dose.admissible,
            "tox_interval": dose.toxicity.interval,
            "eff_interval": dose.efficacy.interval,
            "tox_pooled": float(dose.toxicity.pooled),
            "eff_pooled": float(dose.efficacy.pooled),
        }
        for number, dose in enumerate(decision.doses, 1)
    ]
    result = {
        "admissible": decision.admissible,
        "arms": arms,
        **asdict(decision.rule),
        "pooling": decision.pooling,
        "tox_boundary": str(decision.boundaries.toxicity),
        "eff_boundary": str(decision.boundaries.efficacy),
        "off_plan": decision.off_plan,
        "recalibrated": decision.recalibrated,
    }
    return result | (figures_json(decision.evaluation.design) if decision.evaluation else {})


def interim_json(decision: InterimDecision) -> Json:
    keys = ("prob_toxic", "prob_futile", "stop_for_toxicity", "stop_for_futility")
    return {
        "stop": decision.stop,
        "arms": [
            _arm_json(number, dose.arm) | {key: getattr(dose, key) for key in keys}
            for number, dose in enumerate(decision.doses, 1)
        ],
    }
