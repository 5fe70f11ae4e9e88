"""Results as JSON objects. The keys are a promise: add to them, never change them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from merit_db.model.fields import option_of
from merit_db.model.question.input_values import input_values, inputs_json
from merit_db.model.results.cautions import control_cautions
from merit_db.model.results.design import Design
from merit_db.model.results.plans import plans_of
from merit_db.model.rules.any_kind import rule_json
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.trial.arms import Arm, course_of
from merit_db.model.values.labels import Labels
from merit_db.model.values.notes import sentences
from merit_db.model.values.stopping import REASONS, StoppingRules, stopping_json
from merit_db.store.published import differing_printed_design
from merit_db.support.errors import rename_fields

if TYPE_CHECKING:
    from merit_db.conduct.decision import Decision
    from merit_db.conduct.interim import InterimDecision
    from merit_db.conduct.record import KeptAnalysis
    from merit_db.conduct.study import Study
    from merit_db.files.trial_data import TrialData
    from merit_db.files.trial_data.results import UnusedColumn
    from merit_db.model.results.evaluation import (
        Evaluation,
        Neighbour,
        ScenarioResult,
        SensitivityRow,
    )
    from merit_db.model.results.verification import Verification
    from merit_db.model.results.ways import WayToFit
    from merit_db.model.trial.amendment import Amendment
    from merit_db.planning.comparison import ComparisonRow
    from merit_db.planning.dossier import Dossier
    from merit_db.report.content.trial.analysis import Analysis
    from merit_db.store.lookup import DatabaseInfo

Json = dict[str, Any]

_FIGURES = ("n", "m_t", "m_e", "alpha", "power1", "power2")
_RANKING = ("true_utility", "best_dose", "ranked_first")
_RANKED_AT = "ranked_at_expected_sizes"


def figures_json(design: Design | None) -> Json:
    figures = {name: getattr(design, name, None) for name in _FIGURES}
    if design:
        figures |= rule_json(design.rule)
    if design and design.worst_case_alpha is not None:
        figures["worst_case_alpha"] = design.worst_case_alpha
    return figures


def _with_options(texts: Sequence[str]) -> list[str]:
    return [rename_fields(text, option_of) for text in texts]


def _notes(notes: Sequence[str]) -> Json:
    return {"notes": _with_options(notes)}


def with_labels(result: Json, labels: Labels) -> Json:
    """A design knows nothing of its doses' names, which can earn a caution too."""
    return result | {"notes": [*sentences(control_cautions(labels.dose_labels)), *result["notes"]]}


def _dropout_json(design: Design) -> Json:
    if not design.inputs.dropout:
        return {}
    figures = asdict(design.with_dropout) if design.with_dropout else None
    worst = figures["worst_case_alpha"] if figures else None
    if figures and not design.inputs.strict_alpha:
        del figures["worst_case_alpha"]
    return {
        "with_dropout": figures,
        "meets_targets_with_dropout": design.meets_targets_with_dropout,
        **({} if worst is None else {"worst_case_alpha_with_dropout": worst}),
    }


def _looks_json(design: Design) -> Json:
    return stopping_json(design.stopping) | {"patients_on_bad_dose": design.patients_on_bad_dose}


def design_json(design: Design, plain: Design | None = None) -> Json:
    """``plain`` is the same design without looks."""
    given = ProtocolDesign.of(design).question.parts
    result = {
        "inputs": inputs_json(input_values(design.inputs) | given),
        **figures_json(design),
        "source": design.source,
        "meets_alpha": design.meets_alpha,
        "meets_power": design.meets_power,
        "total_patients": design.total_patients,
        "enrol_per_arm": design.enrol_per_arm,
        "enrol": design.enrol,
        "smallest_reliable_sizes": design.smallest_reliable_sizes,
        **_notes(design.notes),
        **_dropout_json(design),
    }
    if design.inputs.monitored:
        result |= _looks_json(design)
        result["alpha_if_futility_ignored"] = design.alpha_if_futility_ignored
    if design.calendar:
        result["calendar"] = asdict(design.calendar)
    if plans := plans_of(design, plain):
        result["calendar"]["plans"] = [plan._asdict() for plan in plans]
    if design.tuning:
        result["tuning"] = inputs_json(design.tuning.values())
        result["with_more_patients"] = [
            figures_json(larger) | _looks_json(larger) for larger in design.with_more_patients
        ]
    if plain:
        result["without_looks"] = figures_json(plain)
    if printed := differing_printed_design(design):
        result["paper"] = asdict(printed.rule) | {"alpha": printed.alpha, "power": printed.power}
    return result


def _row_json(row: ComparisonRow) -> Json:
    if row.design:
        return design_json(row.design)
    problem = rename_fields(row.problem, option_of)
    return {
        "inputs": inputs_json(row.values),
        **figures_json(None),
        "source": None,
        "problem": problem,
    }


def comparison_json(rows: Sequence[ComparisonRow]) -> Json:
    return {"rows": [_row_json(row) for row in rows]}


def _expected_json(sizes: tuple[int, ...] | None, key: str = "at_expected_sizes") -> Json:
    return {key: sizes} if sizes else {}


def way_json(way: WayToFit) -> Json:
    design = way.design
    result = {"way": way.way, "change": inputs_json(way.change), **figures_json(design)}
    result |= {"enrol": design.enrol, **_dropout_json(design)}
    return result | _looks_json(design) if design.inputs.monitored else result


def ways_json(design: Design) -> Json:
    """For a fixed size. This searches for them, unless they are remembered."""
    if design.chosen != "fixed_n":
        return {}
    from merit_db.planning.budget import ways_to_fit  # it loads numpy

    return {"ways_to_fit": [way_json(way) for way in ways_to_fit(design)]}


def neighbour_json(row: Neighbour) -> Json:
    meets_targets = bool(row.design and row.design.meets_targets)
    result = figures_json(row.design) | row.size() | {"meets_targets": meets_targets}
    return result | _expected_json(row.at_expected_sizes)


def neighbours_json(rows: Sequence[Neighbour]) -> Json:
    return {"neighbours": [neighbour_json(row) for row in rows]}


def correlation_json(row: SensitivityRow) -> Json:
    figures = {key: getattr(row, key) for key in ("rho", "alpha", "power1", "power2")}
    return figures | _expected_json(row.at_expected_sizes)


def sensitivity_json(rows: Sequence[SensitivityRow]) -> Json:
    return {"sensitivity": [correlation_json(row) for row in rows]}


def scenario_json(result: ScenarioResult) -> Json:
    is_unranked, fields = result.true_utility is None, asdict(result)
    expected = _expected_json(fields.pop(_RANKED_AT), _RANKED_AT)
    return {k: x for k, x in fields.items() if not (is_unranked and k in _RANKING)} | {
        **expected,
        "sets": [{"doses": doses, "chance": chance} for doses, chance in result.sets],
        "alpha": result.any_admitted if result.kind == "null" else None,
        "none_admitted": dict(result.sets)[()],
        "expected_total_patients": result.expected_total_patients,
    }


def evaluation_json(evaluation: Evaluation, plain: Design | None = None) -> Json:
    return design_json(evaluation.design, plain) | {
        "patients": evaluation.patients,
        "eff_patients": evaluation.eff_patients,
        "averaged": evaluation.averaged,
        "total_patients": evaluation.real_total_patients,
        "real_total_patients": evaluation.real_total_patients,
        "planned_total_patients": evaluation.design.total_patients,
        "off_plan": evaluation.off_plan,
        **_notes(evaluation.notes),
        "true_rho": evaluation.rho,
        "tox_boundary": str(evaluation.boundaries.toxicity),
        "eff_boundary": str(evaluation.boundaries.efficacy),
        "recalibrated": evaluation.recalibrated,
        "scenarios": [scenario_json(result) for result in evaluation.scenarios],
    }


def export_json(dossier: Dossier, file: str, placeholders: int) -> Json:
    """The design as planned, with any departure from it under a key of its own."""
    result = design_json(dossier.design, dossier.without_looks) | {"file": file}
    result["placeholders"] = placeholders
    result["alpha_by_rho"] = [{"rho": rho, "alpha": x} for rho, x in dossier.alpha_by_rho.items()]
    result["moved_rates"] = [
        {"input": x.field, "rate": x.rate, "n": x.n} for x in dossier.moved_rates if x.possible
    ]
    result |= ways_json(dossier.design)
    if dossier.what_if:
        result["what_if"] = evaluation_json(dossier.what_if)
    return result


def _timing_json(arm: Arm, stopping: StoppingRules) -> Json:
    from merit_db.conduct import first_patients

    found: Json = {}
    tox, eff = (course_of(arm, reason).pending for reason in REASONS)
    if (tox, eff) != (None, None):
        found = {"pending_toxicity": tox or 0, "pending_response": eff or 0}
        found["toxicities_so_far"] = first_patients.toxicities_so_far(arm)
    if any(first_patients.is_in_order(arm, reason) for reason in REASONS):
        keys = ("look_toxicities", "tox_looks_due"), ("look_responses", "eff_looks_due")
        for reason, (events, dates) in zip(REASONS, keys, strict=True):
            at_looks = first_patients.events_at_looks(arm, stopping, reason)
            due = first_patients.dates_of_looks(arm, stopping, reason)
            found[events] = {str(k): x for k, x in at_looks.items()}
            found[dates] = {str(k): x.isoformat() for k, x in due.items()}
    return found


def _arm_json(number: int, arm: Arm, stopping: StoppingRules) -> Json:
    label = arm.label or f"Dose {number}"
    overrule = arm.overrule and {"reason": arm.overrule.reason}
    shown = {"label": label, "eff_patients": arm.evaluable, "overrule": overrule}
    counts = {name: x for name, x in vars(arm).items() if name != "timing"}
    return {"dose": number} | counts | shown | _timing_json(arm, stopping)


def _record_json(result: Decision | InterimDecision) -> Json:
    from merit_db.conduct.timing_notes import cutoff_of

    record = result.record
    date = record.cutoff_date if record else cutoff_of(result.arms, None)
    entered: Json = {"cutoff_date": date and date.isoformat()}
    if record:
        entered |= {"corrects": record.corrects, "reason": record.reason}
    return {key: x for key, x in entered.items() if x}


def decision_json(decision: Decision) -> Json:
    arms = [
        _arm_json(number, dose.arm, decision.stopping)
        | {
            "safe": dose.toxicity.passes,
            "effective": dose.efficacy.passes,
            "admissible": dose.admissible,
            "closed_by": dose.closed_by,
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
        **rule_json(decision.rule),
        "pooling": decision.pooling,
        "tox_boundary": str(decision.boundaries.toxicity),
        "eff_boundary": str(decision.boundaries.efficacy),
        "off_plan": decision.off_plan,
        "recalibrated": decision.recalibrated,
        **_notes(decision.notes),
        **_record_json(decision),
    }
    result["comparisons"] = [asdict(comparison) for comparison in decision.comparisons]
    if decision.utilities:
        result["arms"] = [x | {"utility": u} for x, u in zip(arms, decision.utilities, strict=True)]
        result |= {x: getattr(decision, x) for x in ("response_weight", "ranking", "stays_first")}
    if decision.stopping.has_looks:
        result |= stopping_json(decision.stopping)
    return result | (figures_json(decision.evaluation.design) if decision.evaluation else {})


def interim_json(decision: InterimDecision) -> Json:
    planned = decision.planned or StoppingRules()
    keys = ["prob_toxic", "prob_futile", "stop_for_toxicity", "stop_for_futility"]
    keys += ["unplanned_look", "closed_by", "referred", "needs_first", "waits_for"]
    result = {
        "stop": decision.stop,
        "cannot_tell": decision.cannot_tell,
        "arms": [
            _arm_json(number, dose.arm, planned) | {key: getattr(dose, key) for key in keys}
            for number, dose in enumerate(decision.doses, 1)
        ],
        **_notes(decision.notes),
        **_record_json(decision),
    }
    return result | stopping_json(planned) if planned.has_looks else result


def _unused_json(column: UnusedColumn) -> Json:
    keys = "role", "column", "kind", "distinct", "least", "most", "zero", "negative", "empty"
    return {key: getattr(column, key) for key in keys} | {
        "values": [{"value": value, "rows": rows} for value, rows in column.values],
        "ignored": column.ignored,
        "named": column.is_open,
    }


def reading_json(data: TrialData) -> Json:
    return {
        "layout": "patients" if data.listing else "summary",
        "files": [{"role": x.role, "name": x.name, "sha256": x.sha256} for x in data.files],
        "cautions": _with_options(data.cautions),
        "definitions": data.reading and data.reading.words._asdict(),
        "totals": data.reading and data.reading.totals,
        "unused": [_unused_json(column) for column in data.unused],
        **asdict(data.working),
    }


def analysis_json(analysis: Analysis) -> Json:
    notes = [*analysis.result.notes, *analysis.amendment_notes, *analysis.reading_notes]
    result = analysis.result.to_dict() | _notes(notes)
    if data := analysis.data:
        result["reading"] = reading_json(data)
    return result


def _version_json(version: Study | Amendment) -> Json:
    inputs = inputs_json(input_values(version.inputs))
    return {"inputs": inputs, **rule_json(version.rule), "chosen": version.chosen}


def _kept_json(number: int, analysis: KeptAnalysis, study: Study) -> Json:
    from merit_db.conduct.record import Entry, corrected_by
    from merit_db.conduct.record_notes import futility_off_its_looks
    from merit_db.files.study_content import analysis_content

    doses = dict(enumerate(analysis.doses, 1))
    result = {"number": number} | analysis_content(analysis) | _notes(analysis.notes)
    del result["doses"]
    doubts = futility_off_its_looks(study.record(), Entry(number, analysis), doses)
    result["cautions"] = (
        [] if corrected_by(study.analyses, number) else _with_options(sentences(doubts))
    )
    result["corrected_by"] = corrected_by(study.analyses, number)
    stopping = study.record().stopping_at(Entry(number, analysis))
    result["arms"] = [
        _arm_json(k, x.arm, stopping) | {"verdict": x.verdict} for k, x in doses.items()
    ]
    if analysis.kind == "final":
        return result | {"admissible": [k for k, x in doses.items() if x.verdict == "admissible"]}
    return result | {
        "stop": [k for k, x in doses.items() if x.is_stopped_by_rule],
        "cannot_tell": [k for k, x in doses.items() if x.verdict == "cannot tell"],
    }


def history_json(study: Study) -> Json:
    from merit_db.files.study_content import reading_content

    return {
        "definitions": study.definitions and reading_content(study.definitions),
        "labels": asdict(study.labels),
        "design": _version_json(study) | stopping_json(study.stopping),
        "amendments": [
            {"date": x.date.isoformat(), "reason": x.reason} | _version_json(x)
            for x in study.amendments
        ],
        "analyses": [_kept_json(*pair, study) for pair in enumerate(study.analyses, 1)],
    }


def database_json(info: DatabaseInfo) -> Json:
    return asdict(info) | {"path": str(info.path)}


def verification_json(result: Verification) -> Json:
    return {"status": result.status} | asdict(result)
