"""A kept analysis as a JSON object, and back."""

import datetime
from collections.abc import Collection
from dataclasses import asdict, fields
from typing import Any

from merit_db.conduct.record import KeptAnalysis, KeptDose
from merit_db.files.study_migrations import Content
from merit_db.model.trial.arms import Arm, Overrule
from merit_db.model.trial.reading import FileRead, IdFilter, KeptReading
from merit_db.support import checks

_VERDICT_KEYS = ("verdict", "new_stop", "new_overrule", "lifts")


def section(
    content: object, name: str, kind: Any, required: Collection[str] | None = None
) -> Content:
    """A part of the file with the fields of a class. By default all of them are required."""
    known = {field.name for field in fields(kind)}
    if not isinstance(content, dict):
        raise ValueError(f'"{name}" is not an object')
    if missing := set(known if required is None else required) - set(content):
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
    }


def analysis_content(analysis: KeptAnalysis) -> Content:
    return vars(analysis) | {
        "date": analysis.date.isoformat(),
        "cutoff_date": analysis.cutoff_date and analysis.cutoff_date.isoformat(),
        "doses": [
            asdict(dose.arm) | {key: getattr(dose, key) for key in _VERDICT_KEYS}
            for dose in analysis.doses
        ],
        "reading": analysis.reading and reading_content(analysis.reading),
    }


def _dose(content: Content) -> KeptDose:
    arm = section({k: x for k, x in content.items() if k not in _VERDICT_KEYS}, "doses", Arm)
    if arm["overrule"] is not None:
        arm["overrule"] = Overrule(**section(arm["overrule"], "overrule", Overrule))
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
    )


def kept_analysis(given: object) -> KeptAnalysis:
    content = section(given, "analyses", KeptAnalysis)
    cutoff_date, reading = content["cutoff_date"], content["reading"]
    converted: Content = {
        "date": datetime.date.fromisoformat(content["date"]),
        "cutoff_date": None if cutoff_date is None else datetime.date.fromisoformat(cutoff_date),
        "doses": tuple(map(_dose, sections(content, "doses"))),
        "reading": None if reading is None else kept_reading(reading),
    }
    return KeptAnalysis(**content | converted)
