"""Designs for every combination of several values of the inputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from merit_db.model.question.input_values import input_values
from merit_db.model.question.inputs import DEFAULTS, INPUTS, Inputs
from merit_db.model.question.subjects import CombinationError
from merit_db.model.question.tuning import asked_inputs
from merit_db.model.results.design import Design
from merit_db.model.rules.any_kind import SIZE_FIELDS, kind_named
from merit_db.model.rules.protocol import ProtocolDesign, Question
from merit_db.planning.finding import compute, finished
from merit_db.store.lookup import look_up
from merit_db.support import progress
from merit_db.support.errors import InputError, MeritError
from merit_db.support.writing import PathLike

MAX_ROWS = 10_000


@dataclass(frozen=True)
class ComparisonRow:
    """``values`` holds every field of ``Inputs``, and ``n`` or ``enrol`` if that is fixed."""

    values: Mapping[str, Any]
    design: Design | None
    problem: str = ""


def row_of(design: Design) -> ComparisonRow:
    fixed = ProtocolDesign.of(design).question.parts if design.chosen == "fixed_n" else {}
    tuned = {"tune_looks": True, "max_n": design.tuning.max_n} if design.tuning else {}
    return ComparisonRow(input_values(design.inputs) | tuned | fixed, design)


def _combinations(choices: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    distinct = {field: list(dict.fromkeys(values)) for field, values in choices.items()}
    count = math.prod(map(len, distinct.values()))
    if count > MAX_ROWS:
        field = max(distinct, key=lambda name: len(distinct[name]))
        raise InputError(
            field,
            f"These values make {count:,} rows, and the limit is {MAX_ROWS:,}. "
            f"Give fewer values of `{field}`, or split the table.",
        )
    return [dict(zip(distinct, values, strict=True)) for values in product(*distinct.values())]


def _inputs(values: Mapping[str, Any]) -> Inputs | CombinationError:
    try:
        kind = kind_named(values.keys() & SIZE_FIELDS)
        implied = kind.switch() if kind else {}
        return Inputs(**{name: x for name, x in values.items() if name in INPUTS} | implied)
    except CombinationError as error:
        return error


def compare(
    choices: Mapping[str, Sequence[Any]],
    database: PathLike | None = None,
    kept: Design | None = None,
) -> list[ComparisonRow]:
    """A row for each combination; one with no design says why. ``kept`` is not searched again."""
    combinations = _combinations(choices)
    candidates = [_inputs(values) for values in combinations]
    valid = [x for x in candidates if isinstance(x, Inputs)]
    if not valid and isinstance(candidates[0], CombinationError):
        raise candidates[0]
    is_fixed = any(name in choices for name in SIZE_FIELDS)
    stored = {} if is_fixed else dict(zip(valid, look_up(valid, database), strict=True))
    rows: list[ComparisonRow] = []
    errors: list[MeritError] = []
    for values, inputs in zip(combinations, candidates, strict=True):
        try:
            if isinstance(inputs, CombinationError):
                raise inputs
            size = {name: values[name] for name in SIZE_FIELDS if name in values}
            if (
                kept
                and inputs in (kept.inputs, asked_inputs(kept.inputs, kept.tuning))
                and all(kept.rule.agrees(*part) for part in size.items())
            ):
                design = kept
            else:
                text = f"Row {len(rows) + 1:,} of {len(candidates):,}"
                with progress.step(text, len(rows) / len(candidates)):
                    design = finished(stored.get(inputs) or compute(Question.of(inputs, size)))
            rows.append(row_of(design))
        except MeritError as error:
            if isinstance(error, InputError) and error.field == "n":
                raise
            errors.append(error)
            rows.append(ComparisonRow(DEFAULTS | values, None, str(error)))
    if len(errors) == len(rows):
        raise errors[0]
    return rows
