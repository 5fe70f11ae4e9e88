"""Reading a slice of the database."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Column, StaticPool, create_engine, select, true
from sqlalchemy.exc import DBAPIError

from merit_db.model.inputs import Inputs
from merit_db.model.results import Design
from merit_db.store.encoding import INPUT_SCALE, input_key
from merit_db.store.lookup import database_path, holds_kind, opened, stored_design
from merit_db.store.schema import families, results, targets
from merit_db.support.writing import PathLike

_COUNTS = ("doses", "power_type")
AXES: dict[str, Column[int]] = {
    column.name: column
    for table in (families, targets)
    for column in table.c
    if column.name != "id"
}


def stored_slice(inputs: Inputs, free: Sequence[str], database: PathLike | None) -> list[Design]:
    """The stored designs that differ from these inputs only in the ``free`` fields."""
    fixed = {name: getattr(inputs, name) for name in AXES if name not in free}
    query = (
        select(*(AXES[name] for name in free), *list(results.c)[1:])
        .select_from(families.join(targets, true()))
        .join(results, results.c.id == families.c.id + targets.c.id)
        .where(
            *(
                AXES[x] == (value if x in _COUNTS else input_key(value))
                for x, value in fixed.items()
            )
        )
    )
    designs = []
    with opened(database_path(database)) as (connection, facts):
        if not holds_kind(facts, inputs):
            return []
        engine = create_engine("sqlite://", creator=lambda: connection, poolclass=StaticPool)
        try:
            with engine.connect() as reading:
                rows = reading.execute(query).all()
        except DBAPIError as error:
            raise ValueError(error.orig) from error
        for row in rows:
            values: dict[str, Any] = {
                name: key if name in _COUNTS else key / INPUT_SCALE
                for name, key in zip(free, row, strict=False)
            }
            designs.append(stored_design(replace(inputs, **values), row[len(free) :]))
    return designs
