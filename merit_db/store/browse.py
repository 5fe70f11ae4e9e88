"""Reading a slice of the database."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Column, StaticPool, create_engine, select, true
from sqlalchemy.exc import DBAPIError

from merit_db.model.question.inputs import Inputs
from merit_db.model.results.design import Design
from merit_db.store.encoding import INPUT_SCALE, WHOLE_FIELDS
from merit_db.store.lookup import database_path, opened, stored_design, stored_key
from merit_db.store.schema import families, results, targets
from merit_db.support.writing import PathLike

AXES: dict[str, Column[int]] = {
    column.name: column
    for table in (families, targets)
    for column in table.c
    if column.name != "id"
}


def stored_slice(inputs: Inputs, free: Sequence[str], database: PathLike | None) -> list[Design]:
    """The stored designs that differ from these inputs only in the ``free`` fields."""
    designs = []
    with opened(database_path(database)) as (connection, facts):
        if (stored := stored_key(facts, inputs)) is None:
            return []
        query = (
            select(*(AXES[name] for name in free), *list(results.c)[1:])
            .select_from(families.join(targets, true()))
            .join(results, results.c.id == families.c.id + targets.c.id)
            .where(*(AXES[name] == value for name, value in stored.items() if name not in free))
        )
        engine = create_engine("sqlite://", creator=lambda: connection, poolclass=StaticPool)
        try:
            with engine.connect() as reading:
                rows = reading.execute(query).all()
        except DBAPIError as error:
            raise ValueError(error.orig) from error
        for row in rows:
            values: dict[str, Any] = {
                name: key if name in WHOLE_FIELDS else key / INPUT_SCALE
                for name, key in zip(free, row, strict=False)
            }
            designs.append(stored_design(replace(inputs, **values), row[len(free) :]))
    return designs
