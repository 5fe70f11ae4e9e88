"""Several designs as CSV, for other programs to read."""

import csv
import io
from collections.abc import Callable, Sequence

from merit_db.model.input_values import input_text
from merit_db.model.inputs import INPUTS
from merit_db.model.kinds import setting_text
from merit_db.planning.comparison import ComparisonRow
from merit_db.support.errors import rename_fields

_AVERAGED = "_with_dropout"
_RESULTS = (
    *("n", "m_t", "m_e", "alpha", "power1", "power2", "worst_case_alpha", "enrol_per_arm"),
    *("meets_power", "source", "problem"),
)
_LATER_RESULTS = (
    *("enrol", "tox_boundary", "eff_boundary"),
    *(name + _AVERAGED for name in ("alpha", "power1", "power2", "meets_targets")),
    *("patients_on_bad_dose", "alpha_if_futility_ignored"),
)
# Each set of results follows an input. Newer inputs come last, so that no column ever moves.
_RESULTS_AFTER = {"dropout": _RESULTS, "recalibrate": _LATER_RESULTS}


def _result(row: ComparisonRow, name: str, name_of: Callable[[str], str]) -> str:
    if name == "problem":
        # A leading hyphen would make a spreadsheet read the message as a formula.
        return row.problem and f"No design: {rename_fields(row.problem, name_of)}"
    if row.design is None:
        return ""
    if hasattr(row.design, name):
        value = getattr(row.design, name)
    else:
        value = getattr(row.design.with_dropout, name.removesuffix(_AVERAGED), None)
    return "" if value is None else setting_text(value)


def comparison_csv(rows: Sequence[ComparisonRow], name_of: Callable[[str], str]) -> str:
    """The targets get a suffix, as "alpha" is the achieved figure here, as it is in JSON."""
    columns: dict[str, list[str]] = {}
    for name in INPUTS:
        header = f"{name}_target" if name in ("alpha", "power") else name
        columns[header] = [input_text(name, row.values[name]) for row in rows]
        for result in _RESULTS_AFTER.get(name, ()):
            columns[result] = [_result(row, result, name_of) for row in rows]
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerows([list(columns), *zip(*columns.values(), strict=True)])
    return output.getvalue()
