"""Several designs in one table."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any

from merit_db.model.fields import FIELDS, label_of, quoted_label
from merit_db.model.input_values import input_text, is_idle, shown_as_percentage
from merit_db.model.inputs import INPUTS, SCHEDULE_FIELDS
from merit_db.model.kinds import setting_text
from merit_db.planning.comparison import ComparisonRow
from merit_db.report.content.blocks import (
    Block,
    Cell,
    Heading,
    Paragraph,
    Table,
    at_most,
    cell_text,
    exact,
    exact_rate,
)
from merit_db.report.content.design import FIGURE_HEADERS, figure_cells
from merit_db.report.content.phrases import pooling_sentences
from merit_db.support.errors import rename_fields
from merit_db.support.wording import yes_no

# Inputs after this one come last in CSV, so that no column ever moves.
_LAST_LEADING_INPUT = "dropout"


def setting_cell(field: str, value: Any) -> Cell:
    if shown_as_percentage(field, value):
        return exact_rate(float(value))
    if isinstance(value, float):
        return exact(value)
    return value if type(value) is int else input_text(field, value)


def _short(field: str) -> str:
    return FIELDS[field].short or label_of(field)


def _result_columns(rows: Sequence[ComparisonRow]) -> list[str]:
    designs = [row.design for row in rows if row.design]
    optional = {
        "Worst-case type I error": any(x.inputs.strict_alpha for x in designs),
        "Enrol per arm": any(x.inputs.dropout for x in designs),
        "Targets met": any(x.chosen != "optimal" for x in designs),
    }
    always = ["n", "m_T", "m_E", "Total patients", *FIGURE_HEADERS]
    return always + [name for name, wanted in optional.items() if wanted]


def _results(row: ComparisonRow, columns: list[str]) -> list[Cell]:
    if (design := row.design) is None:
        return [row.values.get("n", "-"), *["-"] * (len(columns) - 1)]
    worst = design.worst_case_alpha
    optional: dict[str, Cell] = {
        "Worst-case type I error": "" if worst is None else at_most(worst, design.inputs.alpha),
        "Enrol per arm": design.enrol_per_arm,
        "Targets met": yes_no(design.meets_targets),
    }
    return [
        *(design.n, design.m_t, design.m_e, design.total_patients),
        *figure_cells(design.inputs, design.alpha, design.power1, design.power2),
        *(optional[name] for name in columns if name in optional),
    ]


def _any_looks(rows: Sequence[ComparisonRow]) -> bool:
    return any(row.values[name] for row in rows for name in SCHEDULE_FIELDS)


def _shown_settings(rows: Sequence[ComparisonRow]) -> list[str]:
    monitored = _any_looks(rows)
    return [
        name
        for name in INPUTS
        if not all(is_idle(name, row.values[name], monitored=monitored) for row in rows)
    ]


def _notes(rows: Sequence[ComparisonRow], name_of: Callable[[str], str]) -> list[Block]:
    poolings = {row.values["pooling"] for row in rows}
    pooling = "Where an endpoint is pooled, its count is the pooled one."
    if len(poolings) == 1:
        pooling = pooling_sentences(poolings.pop())
    dose = "A dose that was not stopped early" if _any_looks(rows) else "A dose"
    key = (
        f"n is the evaluable patients per arm. {dose} is admissible with at most m_T toxicities "
        f"and at least m_E responses. The error rates are for arms that end as planned. {pooling}"
    )
    problems = dict.fromkeys(rename_fields(row.problem, name_of) for row in rows if row.problem)
    return [Paragraph(key, tone="note"), *(Paragraph(f"No design (-): {x}") for x in problems)]


def comparison_blocks(
    rows: Sequence[ComparisonRow], name_of: Callable[[str], str] = quoted_label
) -> list[Block]:
    """A row for each design. Inputs that never change are listed once, below."""
    settings = _shown_settings(rows)
    varying = [x for x in settings if len({row.values[x] for row in rows}) > 1]
    columns = _result_columns(rows)
    headers = [_short(field) for field in varying] + columns
    cells = [
        [setting_cell(field, row.values[field]) for field in varying] + _results(row, columns)
        for row in rows
    ]
    shared: list[list[Cell]] = [
        [FIELDS[field].label, cell_text(setting_cell(field, rows[0].values[field]))]
        for field in settings
        if field not in varying
    ]
    blocks = [Heading("MERIT designs"), Table(headers, cells), *_notes(rows, name_of)]
    return blocks + ([Heading("The same in every row"), Table([], shared)] if shared else [])


def side_by_side(rows: Sequence[ComparisonRow]) -> Table:
    """A column for each design. The inputs that differ come first, highlighted."""
    settings, columns = _shown_settings(rows), _result_columns(rows)
    differing = [field for field in settings if len({row.values[field] for row in rows}) > 1]

    def inputs(names: Sequence[str]) -> list[list[Cell]]:
        return [[_short(x), *(setting_cell(x, row.values[x]) for row in rows)] for x in names]

    names = {"n": label_of("n"), "m_T": label_of("m_t"), "m_E": label_of("m_e")}
    results = zip(columns, *(_results(row, columns) for row in rows), strict=True)
    cells = inputs(differing) + [[names.get(name, name), *values] for name, *values in results]
    cells += inputs([field for field in settings if field not in differing])
    headers = ["", *(f"Design {number}" for number in range(1, len(rows) + 1))]
    return Table(headers, cells, range(len(differing)))


def comparison_csv(rows: Sequence[ComparisonRow], name_of: Callable[[str], str]) -> str:
    """The targets get a suffix, as "alpha" is the achieved figure here, as it is in JSON."""
    results = ["n", "m_t", "m_e", "alpha", "power1", "power2", "worst_case_alpha"]
    results += ["enrol_per_arm", "meets_power", "source"]
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    names = list(INPUTS)
    split = names.index(_LAST_LEADING_INPUT) + 1
    leading, trailing = names[:split], names[split:]
    headers = [f"{x}_target" if x in ("alpha", "power") else x for x in leading]
    writer.writerow([*headers, *results, "problem", *trailing])
    for row in rows:
        # A leading hyphen would make a spreadsheet read the message as a formula.
        problem = row.problem and f"No design: {rename_fields(row.problem, name_of)}"
        figures = (getattr(row.design, name, None) for name in results)
        writer.writerow(
            [
                *(input_text(name, row.values[name]) for name in leading),
                *("" if x is None else setting_text(x) for x in figures),
                problem,
                *(input_text(name, row.values[name]) for name in trailing),
            ]
        )
    return output.getvalue()
