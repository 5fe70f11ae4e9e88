"""The study file: readable JSON with a format version. docs/file-formats.md describes it."""

import hashlib
import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from merit_db.conduct.study import EnteredCounts, Study
from merit_db.model.inputs import Inputs, inputs_json
from merit_db.model.labels import Labels
from merit_db.model.rules import Rule
from merit_db.model.scenarios import Scenario
from merit_db.model.stopping import stopping_json
from merit_db.support.errors import InputError
from merit_db.support.version import VERSION
from merit_db.support.writing import PathLike, write_bytes

FORMAT = "merit-lookup-study"
FORMAT_VERSION = 1

_MAX_BYTES = 1_000_000


def _seal(inputs: object, design: dict[str, Any]) -> str:
    """Ties the claim "optimal" to these inputs and this rule, so an edit withdraws the claim."""
    sealed = [inputs, *(design[key] for key in ("n", "m_t", "m_e", "chosen"))]
    return hashlib.sha256(json.dumps(sealed, sort_keys=True).encode()).hexdigest()[:16]


def save_study(path: PathLike, study: Study, *, overwrite: bool = False) -> None:
    """Write a study file. An existing file is replaced only with ``overwrite``."""
    inputs = inputs_json(asdict(study.inputs))
    design = asdict(study.rule) | {"chosen": study.chosen}
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": f"MERIT Lookup {VERSION}",
        "labels": asdict(study.labels),
        "inputs": inputs,
        "design": design | {"seal": _seal(inputs, design)},
        "monitoring": stopping_json(study.stopping),
        "scenarios": [asdict(scenario) for scenario in study.scenarios],
        "counts": [asdict(row) for row in study.counts],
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


def _section(content: object, name: str, kind: Any) -> dict[str, Any]:
    """A part of the file with exactly the fields of a class: a default must not fill a gap."""
    expected = {field.name for field in fields(kind)}
    if not isinstance(content, dict):
        raise ValueError(f'"{name}" is not an object')
    if missing := expected - set(content):
        raise ValueError(f'"{name}" lacks "{min(missing)}"')
    if unknown := set(content) - expected:
        raise ValueError(f'"{name}" has the unknown key "{min(unknown)}"')
    return content


def _study(content: dict[str, Any]) -> Study:
    design = content["design"]
    intact = design.get("seal") == _seal(content["inputs"], design)
    study = Study(
        inputs=Inputs(**_section(content["inputs"], "inputs", Inputs)),
        rule=Rule(design["n"], design["m_t"], design["m_e"]),
        chosen=design["chosen"] if intact else "given",
        labels=Labels(**_section(content["labels"], "labels", Labels)),
        scenarios=tuple(
            Scenario(**_section(x, "scenarios", Scenario)) for x in content["scenarios"]
        ),
        counts=tuple(
            EnteredCounts(**_section(x, "counts", EnteredCounts)) for x in content["counts"]
        ),
    )
    if content["monitoring"] != stopping_json(study.stopping):
        raise ValueError('the counts in "monitoring" do not follow from its inputs and design')
    return study


def load_study(path: PathLike) -> Study:
    """Read a study file. One that is damaged or from a newer release raises ``InputError``."""
    file = Path(path)
    content = _read_json(file)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise _refuse(file, "is not a MERIT Lookup study. Check the name.")
    version = content.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise _refuse(
            file,
            f"has format {version}, from a newer release; this one reads format "
            f"{FORMAT_VERSION}. Update MERIT Lookup to open it.",
        )
    try:
        if version != FORMAT_VERSION:
            raise ValueError('"format_version" is not valid')
        return _study(content)
    except KeyError as error:
        reason = f'it lacks "{error.args[0]}"'
    except (TypeError, AttributeError):
        reason = "a value has the wrong type"
    except ValueError as error:
        reason = str(error).replace("`", '"').rstrip(".")
    raise _refuse(file, f"is damaged: {reason}. Restore a copy, or correct the file.")
