"""A study as the JSON object that its file holds, and back."""

import datetime
import hashlib
import json
from dataclasses import asdict
from typing import Any

from merit_db.conduct.study import EnteredCounts, Study
from merit_db.files.record_content import (
    analysis_content,
    kept_analysis,
    kept_reading,
    reading_content,
    section,
    sections,
)
from merit_db.files.study_migrations import (
    FORMAT_1_INPUTS,
    FORMAT_VERSION,
    REQUIRED_INPUTS,
    Content,
)
from merit_db.model.question.input_values import input_values, inputs_json
from merit_db.model.question.inputs import INPUTS, Inputs
from merit_db.model.question.scenarios import Scenario
from merit_db.model.question.tuning import Tuning
from merit_db.model.rules.any_kind import rule_from_json, rule_json
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.trial.amendment import Amendment
from merit_db.model.trial.arms import COUNT_FIELDS
from merit_db.model.values.labels import Labels
from merit_db.model.values.stopping import stopping_json
from merit_db.support.version import VERSION

FORMAT = "merit-lookup-study"


def _tuning_content(tuning: Tuning | None) -> Content:
    return {"tuning": inputs_json(vars(tuning))} if tuning else {}


def _seal(protocol: ProtocolDesign) -> str:
    """Ties the claim "optimal" to these inputs and this rule, so an edit withdraws the claim.

    An input added since format 1 counts only when it is in use, so that older seals still hold.
    """
    values = {
        name: value
        for name, value in input_values(protocol.inputs).items()
        if name in FORMAT_1_INPUTS or value != INPUTS[name].default
    }
    sealed = [
        inputs_json(values),
        *rule_json(protocol.rule).values(),
        protocol.chosen,
        *_tuning_content(protocol.tuning).values(),
    ]
    return hashlib.sha256(json.dumps(sealed, sort_keys=True).encode()).hexdigest()[:16]


def _design_content(version: Study | Amendment) -> Content:
    seal = _seal(ProtocolDesign.of(version))
    origin = {"chosen": version.chosen, **_tuning_content(version.tuning), "seal": seal}
    return {
        "inputs": inputs_json(input_values(version.inputs)),
        "design": rule_json(version.rule) | origin,
    }


def study_content(study: Study) -> Content:
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": f"MERIT Lookup {VERSION}",
        "labels": asdict(study.labels),
        **_design_content(study),
        "monitoring": stopping_json(study.stopping),
        "scenarios": [asdict(scenario) for scenario in study.scenarios],
        "counts": [asdict(row) for row in study.counts],
        "counts_source": study.counts_source and reading_content(study.counts_source),
        "amendments": [
            {"date": x.date.isoformat(), "reason": x.reason, **_design_content(x)}
            for x in study.amendments
        ],
        "analyses": [analysis_content(analysis) for analysis in study.analyses],
        "pins": [_design_content(pin) for pin in study.pins],
    }


def _design(content: Content) -> dict[str, Any]:
    """The fields that a study, an amendment and a pin share."""
    design = content["design"]
    inputs = Inputs(**section(content["inputs"], "inputs", Inputs, REQUIRED_INPUTS))
    rule = rule_from_json(design)
    tuning = Tuning(**section(design["tuning"], "tuning", Tuning)) if "tuning" in design else None
    claimed = ProtocolDesign(inputs, rule, design["chosen"], tuning)
    return vars(claimed if design.get("seal") == _seal(claimed) else ProtocolDesign(inputs, rule))


def study_of(content: Content) -> Study:
    source = content["counts_source"]
    study = Study(
        **_design(content),
        amendments=tuple(
            Amendment(date=datetime.date.fromisoformat(x["date"]), reason=x["reason"], **_design(x))
            for x in sections(content, "amendments")
        ),
        analyses=tuple(map(kept_analysis, sections(content, "analyses"))),
        pins=tuple(Study(**_design(x)) for x in sections(content, "pins")),
        counts_source=None if source is None else kept_reading(source),
        labels=Labels(**section(content["labels"], "labels", Labels)),
        scenarios=tuple(
            Scenario(**section(x, "scenarios", Scenario)) for x in sections(content, "scenarios")
        ),
        counts=tuple(
            EnteredCounts(**section(x, "counts", EnteredCounts, (*COUNT_FIELDS, "stopped")))
            for x in sections(content, "counts")
        ),
    )
    if content["monitoring"] != stopping_json(study.stopping):
        raise ValueError('the counts in "monitoring" do not follow from its inputs and design')
    return study
