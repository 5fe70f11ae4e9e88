"""An interim look that comes before any response is known."""

import re
from collections.abc import Sequence

from merit_db.files.trial_data.cells import MISSING, Row, quoted_list
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.patients.outcomes import is_recist
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.model.arms import Arm
from merit_db.support.errors import InputError

_RESPONSE_HINT = re.compile(
    r"resp(?!ir|onsib)|r[e\u00e9]ponse|rispost|ansprech|remission|efficac|recist|outcome|benefit"
    r"|success|(?<![a-z])(bor|orr|cr|pr|eff)(?![a-z])",
    re.IGNORECASE,
)


def refuse_unrecognised_responses(table: DataTable, rows: Sequence[Row]) -> None:
    """Responses that were overlooked would let a futile dose go on."""
    for column, header in enumerate(table.headers):
        values = {row.text(column).casefold() for row in rows} - MISSING
        if column in (table.dose, table.tox) or not values:
            continue
        if _RESPONSE_HINT.search(header) or 2 * sum(map(is_recist, values)) > len(values):
            raise InputError(
                "eff_column",
                f"No response column was recognised, but {table.name(column)} may be one. If it "
                "is, name it with `eff_column`. To judge toxicity alone, remove that column.",
            )


def doses_without_responses(
    table: DataTable, groups: dict[str, list[Row]], options: DataOptions
) -> list[str]:
    empty = [
        label
        for label, rows in groups.items()
        if table.eff is None
        or all(table.own_value(row, table.eff).casefold() in MISSING for row in rows)
    ]
    # Where empty cells mean no response, one arm can truly have none.
    return [] if options.eff_blank == "no" and len(empty) < len(groups) else empty


def toxicity_only_cautions(arms: Sequence[Arm]) -> tuple[str, ...]:
    waiting = [arm.label for arm in arms if arm.evaluable == 0]
    if not waiting:
        return ()
    if len(waiting) == len(arms):
        return ("No responses were read, so only toxicity is judged.",)
    return (
        f"No responses were read for {quoted_list(waiting)}, so only toxicity is judged there.",
    )
