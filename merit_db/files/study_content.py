"""A study and its kept analyses as the JSON object that its file holds, and back."""

import datetime
import hashlib
import json
import re
from collections.abc import Collection
from dataclasses import asdict, fields
from fractions import Fraction
from typing import Any

from merit_db.conduct.record import KeptAnalysis, KeptDose
from merit_db.conduct.study import EnteredCounts, Study
from merit_db.files.study_migrations import (
    FORMAT_1_INPUTS,
    FORMAT_VERSION,
    REQUIRED_INPUTS,
    Content,
)
from merit_db.files.timing_content import timing_content, timing_of_content
from merit_db.model.question.input_values import input_values, inputs_json
from merit_db.model.question.inputs import INPUTS, Inputs
from merit_db.model.question.scenarios import Scenario
from merit_db.model.question.tuning import Tuning
from merit_db.model.rules.any_kind import rule_from_json, rule_json
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.rules.rule import Boundaries
from merit_db.model.trial.amendment import Amendment
from merit_db.model.trial.arms import COUNT_FIELDS, Arm, Overrule
from merit_db.model.trial.reading import Definitions, FileRead, IdFilter, KeptReading, SeenColumn
from merit_db.model.values.labels import LONGEST, Labels
from merit_db.model.values.stopping import stopping_json
from merit_db.support import checks
from merit_db.support.version import VERSION

_VERDICT_KEYS = ("verdict", "new_stop", "new_overrule", "lifts")
# Fields that are younger than some files, which then have their defaults.
_MAY_LACK = {"boundaries", "timing", "words", "seen", "treated", "cautions", "totals"}


def section(
    content: object, name: str, kind: Any, required: Collection[str] | None = None
) -> Content:
    """A part of the file with the fields of a class. By default all of them are required."""
    known = {field.name for field in fields(kind)}
    if not isinstance(content, dict):
        raise ValueError(f'"{name}" is not an object')
    if missing := set(known - _MAY_LACK if required is None else required) - set(content):
        raise ValueError(f'"{name}" lacks "{min(missing)}"')
    if unknown := set(content) - known:
        raise ValueError(
            f'"{name}" has the unknown key "{min(unknown)}", which may be from a newer release'
        )
    return content


def sections(content: Content, name: str) -> list[Content]:
    """A list of objects."""
    parts = content[name]
    if not (isinstance(parts, list) and all(isinstance(part, dict) for part in parts)):
        raise ValueError(f'"{name}" is not a list of objects')
    return parts


def reading_content(reading: KeptReading) -> Content:
    return {
        "options": dict(reading.options),
        "files": [file._asdict() for file in reading.files],
        "id_filters": [left_out._asdict() for left_out in reading.id_filters],
        "words": reading.words._asdict(),
        "seen": [column._asdict() for column in reading.seen],
        "treated": reading.treated,
        "totals": reading.totals,
        **({"cautions": reading.cautions} if reading.cautions else {}),
    }


def analysis_content(analysis: KeptAnalysis) -> Content:
    return vars(analysis) | {
        "date": analysis.date.isoformat(),
        "cutoff_date": analysis.cutoff_date and analysis.cutoff_date.isoformat(),
        "doses": [
            asdict(dose.arm)
            | {"timing": timing_content(dose.arm.timing)}
            | {key: getattr(dose, key) for key in _VERDICT_KEYS}
            for dose in analysis.doses
        ],
        "reading": analysis.reading and reading_content(analysis.reading),
        "boundaries": analysis.boundaries and [str(rate) for rate in analysis.boundaries],
    }


def _dose(content: Content) -> KeptDose:
    arm = section({k: x for k, x in content.items() if k not in _VERDICT_KEYS}, "doses", Arm)
    if arm["overrule"] is not None:
        arm["overrule"] = Overrule(**section(arm["overrule"], "overrule", Overrule))
    arm["timing"] = timing_of_content(arm.get("timing"))
    return KeptDose(arm=Arm(**arm), **{key: content[key] for key in _VERDICT_KEYS})


def kept_reading(content: Content) -> KeptReading:
    options = section(content, "reading", KeptReading)["options"].items()
    return KeptReading(
        options=tuple(
            (name, tuple(x) if isinstance(x, list) else checks.as_whole(x) or x)
            for name, x in options
        ),
        files=tuple(FileRead(**file) for file in content["files"]),
        id_filters=tuple(IdFilter(**left_out) for left_out in content["id_filters"]),
        words=Definitions(**content.get("words", {})),
        seen=tuple(SeenColumn(**x | {"marks": tuple(x["marks"])}) for x in content.get("seen", ())),
        treated=tuple(content.get("treated", ())),
        totals=content.get("totals", "not checked"),
        cautions=content.get("cautions", 0),
    )


def _boundaries(texts: list[str]) -> Boundaries:
    if not all(re.fullmatch(r"[01]|\d{1,9}/[1-9]\d{0,8}", text) for text in texts):
        raise ValueError('"boundaries" are not two fractions')
    return Boundaries(*map(Fraction, texts))


def kept_analysis(given: object) -> KeptAnalysis:
    content = section(given, "analyses", KeptAnalysis)
    cutoff_date, reading = content["cutoff_date"], content["reading"]
    boundaries = content.get("boundaries")
    converted: Content = {
        "date": datetime.date.fromisoformat(content["date"]),
        "cutoff_date": None if cutoff_date is None else datetime.date.fromisoformat(cutoff_date),
        "doses": tuple(map(_dose, sections(content, "doses"))),
        "reading": None if reading is None else kept_reading(reading),
        "boundaries": None if boundaries is None else _boundaries(boundaries),
    }
    return KeptAnalysis(**content | converted)


FORMAT = "merit-lookup-study"


def _tuning_content(tuning: Tuning | None) -> Content:
    return {"tuning": inputs_json(tuning.values())} if tuning else {}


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


def _pin_content(pin: Study) -> Content:
    return ({"name": pin.labels.title} if pin.labels.title else {}) | _design_content(pin)


def _counts_content(row: EnteredCounts) -> Content:
    content = {key: value for key, value in vars(row).items() if key != "timing"}
    return content | ({"timing": timing_content(row.timing)} if row.timing else {})


def _counts(given: Content) -> EnteredCounts:
    content = section(given, "counts", EnteredCounts, (*COUNT_FIELDS, "stopped"))
    converted: Content = {"timing": timing_of_content(content.get("timing"))}
    return EnteredCounts(**content | converted)


def study_content(study: Study) -> Content:
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": f"MERIT Lookup {VERSION}",
        "labels": asdict(study.labels),
        **_design_content(study),
        "monitoring": stopping_json(study.stopping),
        "scenarios": [asdict(scenario) for scenario in study.scenarios],
        "counts": [_counts_content(row) for row in study.counts],
        "counts_source": study.counts_source and reading_content(study.counts_source),
        "definitions": study.definitions and reading_content(study.definitions),
        "defined_after": study.defined_after,
        "amendments": [
            {"date": x.date.isoformat(), "reason": x.reason, **_design_content(x)}
            for x in study.amendments
        ],
        "analyses": [analysis_content(analysis) for analysis in study.analyses],
        "pins": [_pin_content(pin) for pin in study.pins],
    }


def _design(content: Content) -> dict[str, Any]:
    """The fields that a study, an amendment and a pin share."""
    design = content["design"]
    inputs = Inputs(**section(content["inputs"], "inputs", Inputs, REQUIRED_INPUTS))
    rule = rule_from_json(design)
    tuning = (
        Tuning(**section(design["tuning"], "tuning", Tuning, Tuning().values()))
        if "tuning" in design
        else None
    )
    claimed = ProtocolDesign(inputs, rule, design["chosen"], tuning)
    return vars(claimed if design.get("seal") == _seal(claimed) else ProtocolDesign(inputs, rule))


def _pin(content: Content) -> Study:
    name = content.get("name", "")
    if not isinstance(name, str) or len(name) > LONGEST["title"]:
        raise ValueError(f'a pin\'s "name" is not text of at most {LONGEST["title"]} characters')
    return Study(**_design(content), labels=Labels(title=name))


def study_of(content: Content) -> Study:
    source, definitions = content["counts_source"], content.get("definitions")
    study = Study(
        **_design(content),
        amendments=tuple(
            Amendment(date=datetime.date.fromisoformat(x["date"]), reason=x["reason"], **_design(x))
            for x in sections(content, "amendments")
        ),
        analyses=tuple(map(kept_analysis, sections(content, "analyses"))),
        pins=tuple(map(_pin, sections(content, "pins"))),
        counts_source=None if source is None else kept_reading(source),
        definitions=None if definitions is None else kept_reading(definitions),
        defined_after=content.get("defined_after", 0),
        labels=Labels(**section(content["labels"], "labels", Labels)),
        scenarios=tuple(
            Scenario(**section(x, "scenarios", Scenario)) for x in sections(content, "scenarios")
        ),
        counts=tuple(map(_counts, sections(content, "counts"))),
    )
    if content["monitoring"] != stopping_json(study.stopping):
        raise ValueError('the counts in "monitoring" do not follow from its inputs and design')
    return study
