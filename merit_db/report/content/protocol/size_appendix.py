"""The appendix on how firm the sample size is, and how precise."""

from merit_db.model.fields import label_of
from merit_db.model.question.inputs import RATE_FIELDS
from merit_db.model.question.subjects import MAX_N
from merit_db.model.question.tuning import plain_arms
from merit_db.model.results.design import Design
from merit_db.planning.dossier import STEP, Dossier, MovedRate, planned_interval
from merit_db.report.content.protocol.appendices import Appendix
from merit_db.report.content.protocol.stated_rates import cause_of_miss
from merit_db.report.content.sections import Section
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Number,
    Paragraph,
    Table,
    exact_rate,
)


def _size_cell(row: MovedRate) -> Cell:
    return (row.n or f"over {MAX_N}") if row.possible else "not possible"


def _moved_rates(dossier: Dossier) -> list[Block]:
    design, rows = dossier.design, dossier.moved_rates
    points = f"{STEP * 100:g} points"
    cells: list[list[Cell]] = []
    for field in RATE_FIELDS:
        lower, stated, higher = (row for row in rows if row.field == field)
        cells.append(
            [label_of(field), exact_rate(stated.rate), *map(_size_cell, (lower, stated, higher))]
        )
    text = (
        f"The size depends on the four rates. The table gives the fewest patients per arm that "
        f"meet both targets when one rate moves by {points} and the others stay. Each entry is "
        "a design of its own, with its own boundaries, for equal arms without interim looks or "
        "dropout."
    )
    inputs = design.inputs
    if inputs.monitored or inputs != plain_arms(inputs) or design.chosen != "optimal":
        text += " So the size at the stated rates can differ from this trial's."
    if reason := cause_of_miss(dossier):
        text += f" This trial misses a target. {reason}"
    if not all(row.possible for row in rows):
        text += " A rate cannot move to 0% or 100%, or as far as the endpoint's other rate."
    sizes = (f"if {points} lower", "as stated", f"if {points} higher")
    headers = ["Rate", "Stated value", *(f"Patients per arm {x}" for x in sizes)]
    caption = "Patients per arm when one rate moves, without interim looks or dropout"
    return [
        Heading("If the rates were different"),
        Paragraph(text),
        Table(headers, cells, caption=caption),
    ]


def _precision(design: Design) -> list[Block]:
    inputs, sizes = design.inputs, design.rule.planned_sizes(design.inputs)
    rows: list[list[Cell]] = []
    for size in sorted({min(sizes), max(sizes)}):
        # Half of the arm gives the widest interval.
        for events in sorted({size // 2, *(round(getattr(inputs, x) * size) for x in RATE_FIELDS)}):
            low, high = planned_interval(events, size)
            rate, width = Number(events / size, 1, percent=True), Number((high - low) * 100, 1)
            rows.append([size, events, rate, f"{low:.1%} to {high:.1%}", width])
    text = (
        "Each rate will be given with its two-sided 95% Clopper-Pearson interval, on the dose's "
        "own counts. The table has the counts nearest to the four rates, and to 50%, where the "
        "interval is widest."
    )
    if inputs.monitored:
        text += " The intervals make no allowance for early stopping, and a stopped arm is smaller."
    headers = ["Evaluable patients", "Events", "Observed rate", "95% interval", "Width (points)"]
    table = Table(headers, rows, caption="Confidence intervals at the planned size")
    return [Heading("Precision"), Paragraph(text), table]


def size_appendix(dossier: Dossier) -> Section:
    return Appendix.SIZE.section([*_moved_rates(dossier), *_precision(dossier.design)])
