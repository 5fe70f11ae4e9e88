"""The study file: readable JSON with a format version. docs/file-formats.md describes it."""

import datetime
import hashlib
import json
from collections.abc import Collection
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from merit_db.conduct.study import EnteredCounts, Study
from merit_db.files.study_migrations import (
    FORMAT_1_INPUTS,
    FORMAT_VERSION,
    REQUIRED_INPUTS,
    Content,
    migrated,
)
from merit_db.model.amendment import Amendment
from merit_db.model.arms import COUNT_FIELDS
from merit_db.model.input_values import input_values, inputs_json
from merit_db.model.inputs import INPUTS, Inputs
from merit_db.model.labels import Labels
from merit_db.model.rules import AnyRule, rule_from_json, rule_json
from merit_db.model.scenarios import Scenario
from merit_db.model.stopping import stopping_json
from merit_db.model.tuning import Tuning
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.version import VERSION
from merit_db.support.writing import PathLike, write_bytes

FORMAT = "merit-lookup-study"

_MAX_BYTES = 1_000_000


def _tuning_content(tuning: Tuning | None) -> Content:
    return {"tuning": inputs_json(vars(tuning))} if tuning else {}


def _seal(inputs: Inputs, rule: AnyRule, chosen: str, tuning: Tuning | None) -> str:
    """Ties the claim "optimal" to these inputs and this rule, so an edit withdraws the claim.

    An input added since format 1 counts only when it is in use, so that older seals still hold.
    """
    values = {
        name: value
        for name, value in input_values(inputs).items()
        if name in FORMAT_1_INPUTS or value != INPUTS[name].default
    }
    sealed = [
        inputs_json(values),
        *rule_json(rule).values(),
        chosen,
        *_tuning_content(tuning).values(),
    ]
    return hashlib.sha256(json.dumps(sealed, sort_keys=True).encode()).hexdigest()[:16]


def _design_content(version: Study | Amendment) -> Content:
    seal = _seal(version.inputs, version.rule, version.chosen, version.tuning)
    origin = {"chosen": version.chosen, **_tuning_content(version.tuning), "seal": seal}
    return {
        "inputs": inputs_json(input_values(version.inputs)),
        "design": rule_json(version.rule) | origin,
    }


def save_study(path: PathLike, study: Study, *, overwrite: bool = False) -> None:
    """Write a study file, which the command line and the app read too.

    Parameters
    ----------
    path : str or path-like
        The file to write.
    study : Study
        What to keep.
    overwrite : bool, optional
        Whether an existing file may be replaced. It keeps its permissions.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If an argument has the wrong type, or the file exists and may not be replaced.
    MeritError
        If the file cannot be written. Whatever was there is unchanged.

    Examples
    --------
    >>> from merit_db import Inputs, Rule, Study, load_study, save_study
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> study = Study(inputs=Inputs(**rates, eff_acceptable=0.4), rule=Rule(46, 13, 14))
    >>> save_study("study.json", study)
    >>> load_study("study.json") == study
    True
    """
    checks.instance("study", study, Study)
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": f"MERIT Lookup {VERSION}",
        "labels": asdict(study.labels),
        **_design_content(study),
        "monitoring": stopping_json(study.stopping),
        "scenarios": [asdict(scenario) for scenario in study.scenarios],
        "counts": [asdict(row) for row in study.counts],
        "amendments": [
            {"date": amendment.date.isoformat(), **_design_content(amendment)}
            for amendment in study.amendments
        ],
    }
    write_bytes(
        path, (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode(), overwrite
    )


def _refuse(path: Path, problem: str) -> InputError:
    return InputError("study", f'The study file "{path}" {problem}')


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a key appears twice")
    return dict(pairs)


def _read_json(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            raw = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise _refuse(path, f"cannot be opened: {error.strerror}. Check the name.") from error
    if len(raw) > _MAX_BYTES:
        raise _refuse(path, "is over 1 MB, so it is not a study file. Check the name.")
    try:
        try:
            return json.loads(raw, object_pairs_hook=_no_repeats)  # detects UTF-8, -16 and -32
        except UnicodeDecodeError:
            return json.loads(raw.decode("cp1252"), object_pairs_hook=_no_repeats)
    except (ValueError, RecursionError) as error:
        raise _refuse(path, f"is damaged, or is not JSON ({error}). Restore a copy.") from error


def _section(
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


def _design(content: Content) -> dict[str, Any]:
    """The fields that a study and an amendment share."""
    design = content["design"]
    inputs = Inputs(**_section(content["inputs"], "inputs", Inputs, REQUIRED_INPUTS))
    rule = rule_from_json(design)
    tuning = Tuning(**_section(design["tuning"], "tuning", Tuning)) if "tuning" in design else None
    origin = {"chosen": design["chosen"], "tuning": tuning}
    if design.get("seal") != _seal(inputs, rule, **origin):
        origin = {"chosen": "given"}
    return {"inputs": inputs, "rule": rule, **origin}


def _study(content: Content) -> Study:
    study = Study(
        **_design(content),
        amendments=tuple(
            Amendment(date=datetime.date.fromisoformat(x["date"]), **_design(x))
            for x in content["amendments"]
        ),
        labels=Labels(**_section(content["labels"], "labels", Labels)),
        scenarios=tuple(
            Scenario(**_section(x, "scenarios", Scenario)) for x in content["scenarios"]
        ),
        counts=tuple(
            EnteredCounts(**_section(x, "counts", EnteredCounts, (*COUNT_FIELDS, "stopped")))
            for x in content["counts"]
        ),
    )
    if content["monitoring"] != stopping_json(study.stopping):
        raise ValueError('the counts in "monitoring" do not follow from its inputs and design')
    return study


def load_study(path: PathLike) -> Study:
    """Read a study file of this release or of any earlier one.

    Parameters
    ----------
    path : str or path-like
        The file. It is not changed.

    Returns
    -------
    Study
        Its ``design()`` gives the error rates, without a search.

    Raises
    ------
    InputError
        If the file is missing, damaged or from a newer release.

    Examples
    --------
    >>> from merit_db import Inputs, Rule, Study, load_study, save_study
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> inputs = Inputs(**rates, eff_acceptable=0.4)
    >>> save_study("kept.json", Study(inputs=inputs, rule=Rule(46, 13, 14)))
    >>> round(load_study("kept.json").design().power1, 4)
    0.8052
    """
    file = checks.path("path", path)
    content = _read_json(file)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise _refuse(file, "is not a MERIT Lookup study. Check the name.")
    version = checks.as_whole(content.get("format_version")) or 0
    if version > FORMAT_VERSION:
        raise _refuse(
            file,
            f"has format {version}, from a newer release; this one reads up to format "
            f"{FORMAT_VERSION}. Update MERIT Lookup to open it.",
        )
    try:
        if version < 1:
            raise ValueError('"format_version" is not valid')
        return _study(migrated(content, version))
    except KeyError as error:
        reason = f'it lacks "{error.args[0]}"'
    except (TypeError, AttributeError):
        reason = "a value has the wrong type"
    except ValueError as error:
        reason = str(error).replace("`", '"').rstrip(".")
    raise _refuse(file, f"is damaged: {reason}. Restore a copy, or correct the file.")
