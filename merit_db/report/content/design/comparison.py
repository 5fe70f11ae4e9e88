"""Several designs in one table, for a reader or as CSV."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from merit_db.model.fields import FIELDS, label_of, quoted_label
from merit_db.model.question.input_values import input_text, is_idle, shown_as_percentage
from merit_db.model.question.inputs import INPUTS, SCHEDULE_FIELDS
from merit_db.model.results.design import Basis, Design
from merit_db.model.rules.count_rule import Rule
from merit_db.model.values.kinds import setting_text
from merit_db.planning.comparison import ComparisonRow
from merit_db.report.content.design.calendar import given_accrual
from merit_db.report.content.design.error_rates import FIGURE_HEADERS, figure_cells
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Number,
    Paragraph,
    Table,
    at_least,
    at_most,
    cell_text,
    exact,
    exact_rate,
)
from merit_db.report.content.words.phrases import pooling_sentences
from merit_db.report.content.words.rule_words import ENROL, WORDS, words_for
from merit_db.support.errors import rename_fields
from merit_db.support.wording import listed, yes_no

_TOTAL, _WORST, _MET = "Total patients", "Worst-case type I error", "Targets met"
_EXACTLY, _BAD = "Power at exactly n", "On a bad dose"
_MONTHS = "Months to final analysis"


def setting_cell(field: str, value: Any) -> Cell:
    if field in INPUTS and shown_as_percentage(field, value):
        return exact_rate(float(value))
    if isinstance(value, float):
        return exact(value)
    return value if type(value) is int else input_text(field, value)


def _short(field: str) -> str:
    return FIELDS[field].short or label_of(field)


def _cells(design: Design) -> dict[str, Cell]:
    inputs = design.inputs
    cells = words_for(design.rule).comparison_cells(design) | {_TOTAL: design.total_patients}
    if design.patients_on_bad_dose is not None:
        cells[_BAD] = Number(design.patients_on_bad_dose, 1)
    if design.calendar:
        cells[_MONTHS] = Number(design.calendar.months_to_final, 1)
    if design.achieved().basis is Basis.EXACTLY_N:
        cells[_EXACTLY] = at_least(design.power, inputs.power)
    if (shown := design.achieved_as_run()) is None:
        return cells | {_MET: "not known"}
    figures = figure_cells(inputs, shown.alpha, shown.power1, shown.power2)
    cells |= dict(zip(FIGURE_HEADERS, figures, strict=True))
    worst = shown.worst_case_alpha
    cells[_WORST] = "" if worst is None else at_most(worst, inputs.alpha)
    return cells | {_MET: yes_no(shown.meets_targets)}


def _result_columns(rows: Sequence[ComparisonRow]) -> list[str]:
    designs = [row.design for row in rows if row.design]
    kinds = {type(x.rule) for x in designs} or {Rule}
    exactly_n = any(x.achieved().basis is Basis.EXACTLY_N for x in designs)
    wanted = {
        **{name: kind in kinds for kind, words in WORDS.items() for name in words.COLUMNS},
        **dict.fromkeys((_TOTAL, *FIGURE_HEADERS), True),
        _WORST: any(x.inputs.strict_alpha for x in designs),
        _MET: exactly_n or any(x.chosen in ("fixed_n", "given") for x in designs),
        _EXACTLY: exactly_n,
        _BAD: any(x.inputs.monitored for x in designs),
        _MONTHS: any(x.inputs.accrual for x in designs),
    }
    wanted[ENROL] |= exactly_n
    return [name for name, is_wanted in wanted.items() if is_wanted]


def _results(row: ComparisonRow, columns: list[str]) -> list[Cell]:
    fixed = {
        words.COLUMNS[0]: setting_cell(kind.size_field(), size)
        for kind, words in WORDS.items()
        if (size := row.values.get(kind.size_field()))
    }
    cells = _cells(row.design) if row.design else fixed
    return [cells.get(name, "-") for name in columns]


def _any_looks(rows: Sequence[ComparisonRow]) -> bool:
    return any(row.values[name] for row in rows for name in SCHEDULE_FIELDS)


def _shown_settings(rows: Sequence[ComparisonRow]) -> list[str]:
    return [name for name in INPUTS if not all(is_idle(name, row.values) for row in rows)]


def _notes(rows: Sequence[ComparisonRow], name_of: Callable[[str], str]) -> list[Block]:
    poolings = {row.values["pooling"] for row in rows}
    pooling = "Where an endpoint is pooled, its count or rate is the pooled one."
    if len(poolings) == 1:
        pooling = pooling_sentences(poolings.pop())
    designs = [row.design for row in rows if row.design]
    unstopped = " that was not stopped early" if _any_looks(rows) else ""
    kinds = {type(x.rule) for x in designs}
    sentences = [x.COLUMNS_KEY.format(unstopped) for kind, x in WORDS.items() if kind in kinds]
    sentences.append(
        "With dropout, the error rates are over all arm sizes."
        if any(x.inputs.dropout for x in designs)
        else "The error rates are for arms that end as planned."
    )
    if bases := {given_accrual(x.inputs) for x in designs if x.inputs.monitored}:
        basis = (
            bases.pop() if len(bases) == 1 else "with a pause at each look if no accrual is given"
        )
        sentences.append(
            f'"{_BAD}" is the patients that a toxic or a futile dose can expect, {basis}.'
        )
    if any(x.achieved_as_run() is None for x in designs):
        sentences.append("Where they have a dash, they were not computed.")
    if any(x.achieved().basis is Basis.EXACTLY_N for x in designs):
        sentences.append(
            "A count rule is chosen for arms of exactly n, and so can miss a target; "
            f"{name_of('rate_rule')} finds designs that meet both over all sizes."
        )
    key = " ".join([*sentences, pooling])
    problems = defaultdict(list)
    for number, row in enumerate(rows, 1):
        if row.problem:
            problems[rename_fields(row.problem, name_of)].append(number)
    whose = {
        problem: f", in {'rows' if len(at) > 1 else 'row'} {listed(at, 8)}" * (len(problems) > 1)
        for problem, at in problems.items()
    }
    lines = (Paragraph(f"No design (-){where}: {problem}") for problem, where in whose.items())
    return [Paragraph(key, tone="note"), *lines]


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


def design_names(given: Sequence[str]) -> list[str]:
    """A design with no name goes by its place."""
    return [name or f"Design {number}" for number, name in enumerate(given, 1)]


def side_by_side(rows: Sequence[ComparisonRow], headers: Sequence[str]) -> Table:
    """A column for each design. The inputs that differ come first, highlighted."""
    settings, columns = _shown_settings(rows), _result_columns(rows)
    differing = [field for field in settings if len({row.values[field] for row in rows}) > 1]

    def inputs(names: Sequence[str]) -> list[list[Cell]]:
        return [[_short(x), *(setting_cell(x, row.values[x]) for row in rows)] for x in names]

    names = {"n": label_of("n"), "m_T": label_of("m_t"), "m_E": label_of("m_e")}
    results = zip(columns, *(_results(row, columns) for row in rows), strict=True)
    cells = inputs(differing) + [[names.get(name, name), *values] for name, *values in results]
    cells += inputs([field for field in settings if field not in differing])
    return Table(["", *headers], cells, range(len(differing)))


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
_RELEASED_INPUTS = (
    *("tox_unacceptable", "tox_acceptable", "eff_unacceptable", "eff_acceptable", "doses", "alpha"),
    *("power", "power_type", "rho", "pooling", "strict_alpha", "tox_looks", "eff_looks"),
    *("tox_cutoff", "eff_cutoff", "prior", "dropout", "recalibrate", "rate_rule", "allocation"),
    *("tox_stops", "eff_stops", "stop_higher_doses", "tune_looks", "max_n", "response_weight"),
)
_CALENDAR = ("months_to_enrol", "months_to_final")
_RESULTS_AFTER = {"dropout": _RESULTS, "recalibrate": _LATER_RESULTS, "pause_at_looks": _CALENDAR}


def _result(row: ComparisonRow, name: str, name_of: Callable[[str], str]) -> str:
    if name == "problem":
        # A leading hyphen would make a spreadsheet read the message as a formula.
        return row.problem and f"No design: {rename_fields(row.problem, name_of)}"
    if row.design is None:
        return ""
    if hasattr(row.design, name):
        value = getattr(row.design, name)
    elif name in _CALENDAR:
        value = getattr(row.design.calendar, name, None)
    else:
        value = getattr(row.design.with_dropout, name.removesuffix(_AVERAGED), None)
    return "" if value is None else setting_text(value)


def comparison_csv(rows: Sequence[ComparisonRow], name_of: Callable[[str], str]) -> str:
    """The targets get a suffix, as "alpha" is the achieved figure here, as it is in JSON."""
    columns: dict[str, list[str]] = {}
    for name in dict.fromkeys((*_RELEASED_INPUTS, *INPUTS)):
        header = f"{name}_target" if name in ("alpha", "power") else name
        columns[header] = [input_text(name, row.values[name]) for row in rows]
        for result in _RESULTS_AFTER.get(name, ()):
            columns[result] = [_result(row, result, name_of) for row in rows]
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerows([list(columns), *zip(*columns.values(), strict=True)])
    return output.getvalue()
