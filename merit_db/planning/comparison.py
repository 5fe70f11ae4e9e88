"""Designs for every combination of several values of the inputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from merit_db.model.question.combinations import CombinationError
from merit_db.model.question.input_values import input_values
from merit_db.model.question.inputs import DEFAULTS, INPUTS, Inputs
from merit_db.model.question.tuning import asked_inputs
from merit_db.model.results.design import Design
from merit_db.model.rules.rule import SIZE_FIELDS, given_parts
from merit_db.planning.finding import averaged, compute_design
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
    fixed = given_parts(design.rule, design.chosen) if design.chosen == "fixed_n" else {}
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
        implied: dict[str, Any] = {"rate_rule": True} if "enrol" in values else {}
        return Inputs(**{name: x for name, x in values.items() if name in INPUTS} | implied)
    except CombinationError as error:
        return error


def _has_size(design: Design, n: int | None, enrol: tuple[int, ...] | None) -> bool:
    if enrol:
        return bool(design.rate_rule) and design.enrol in (enrol, enrol * design.inputs.doses)
    return n in (None, design.n)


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
            n, enrol = values.get("n"), values.get("enrol")
            if (
                kept
                and inputs in (kept.inputs, asked_inputs(kept.inputs, kept.tuning))
                and _has_size(kept, n, enrol)
            ):
                design = kept
            else:
                text = f"Row {len(rows) + 1:,} of {len(candidates):,}"
                with progress.step(text, len(rows) / len(candidates)):
                    design = averaged(stored.get(inputs) or compute_design(inputs, n, enrol))
            rows.append(row_of(design))
        except MeritError as error:
            if isinstance(error, InputError) and error.field == "n":
                raise
            errors.append(error)
            rows.append(ComparisonRow(DEFAULTS | values, None, str(error)))
    if len(errors) == len(rows):
        raise errors[0]
    return rows
