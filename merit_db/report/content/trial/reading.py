"""How the trial's data files were read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from merit_db.model.trial.arms import Arm
from merit_db.model.trial.timing import PENDING_VALUE
from merit_db.model.values.notes import remarks_in, sentences
from merit_db.report.content.trial.interim import count_columns
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Paragraph,
    Table,
    note_paragraph,
)
from merit_db.support.wording import dose_name, listed, shortened

if TYPE_CHECKING:
    from merit_db.files.trial_data import TrialData
    from merit_db.files.trial_data.results import ArmWorking, UnusedColumn, ValueCount

_ROLES = {"data": "Data", "tox_data": "Toxicities", "eff_data": "Responses"}
_MOST_VALUES = 10
# The characters that the doses' headers may take, of a line of 79, before they get a key instead.
_HEADER_ROOM = 52
_LONGEST_TEXT = 40


class _Line(NamedTuple):
    """``is_result`` marks the counts that go on to the decision."""

    name: str
    cells: Sequence[Cell]
    is_result: bool = False


def reading_blocks(data: TrialData) -> list[Block]:
    return [*caution_blocks(data), *working_blocks(data), *note_blocks(data)]


def caution_blocks(data: TrialData) -> list[Block]:
    return [note_paragraph(caution, "warning") for caution in data.cautions]


def values_in_words(column: UnusedColumn) -> str:
    if column.distinct is None:
        return "Too many values to list"
    parts = [f"{shortened(x, _LONGEST_TEXT) or '(empty)'}: {rows}" for x, rows in column.values]
    if column.kind != "text":
        parts = [f"From {column.least} to {column.most}", *parts]
    elif not parts:
        parts = [f"{column.distinct} different values"]
    numbers = {"zero": column.zero, "negative": column.negative, "empty": column.empty}
    others = [] if column.values else [f"{rows} {what}" for what, rows in numbers.items() if rows]
    return "; ".join([*parts, *others])


def _standing(column: UnusedColumn) -> str:
    if not column.needs_a_look:
        return "not needed"
    return "yes" if column.ignored else "has new values" if column.has_changed else "no"


def _unused_blocks(data: TrialData) -> list[Block]:
    files = {file.role: file.name for file in data.files}
    rows = [
        [
            shortened(x.column, _LONGEST_TEXT) + (f" in {files[x.role]}" if len(files) > 1 else ""),
            values_in_words(x),
            _standing(x),
        ]
        for x in data.unused
    ]
    headers, title = (
        ["Column", "Its values, and their rows", "Looked at"],
        "Columns that were not used",
    )
    return [Heading(title), Table(headers, rows, caption=title)] if rows else []


def working_blocks(data: TrialData) -> list[Block]:
    """The table that a data manager can check, and the files."""
    blocks: list[Block] = [Heading("From the file to the counts")]
    lines = _patient_lines(data) if data.listing else _summary_lines(data)
    headers, key = _dose_headers([arm.label for arm in data.arms])
    if other := [
        f'"{shortened(x.label, _LONGEST_TEXT)}"' if x.label else "empty" for x in data.working.other
    ]:
        headers.append("Other")
        key.append(f"Other: rows whose dose is {listed(list(dict.fromkeys(other)), 6)}.")
    rows = [[x.name, *x.cells, *("" for _ in headers[len(x.cells) :])] for x in lines]
    results = [index for index, line in enumerate(lines) if line.is_result]
    blocks.append(
        Table(["", *headers], rows, highlighted=results, caption="From the file to the counts")
    )
    if key:
        blocks.append(Paragraph(" ".join(key), tone="note"))
    return (
        blocks
        + _unused_blocks(data)
        + [
            Paragraph(f'{_ROLES[file.role]}: "{file.name}", SHA-256 {file.sha256}', tone="note")
            for file in data.files
        ]
    )


def note_blocks(data: TrialData) -> list[Block]:
    """The sentences about the reading, apart from the cautions."""
    notes = sentences(remarks_in(data._said))
    if not notes:
        return []
    rows: list[list[Cell]] = [
        [f"{number}.", note_paragraph(note)] for number, note in enumerate(notes, 1)
    ]
    return [Heading("How the file was read"), Table([], rows, numbered=True)]


def _dose_headers(labels: Sequence[str]) -> tuple[list[str], list[str]]:
    """The headers, and a key to them if the labels are too long to stand there."""
    names = [dose_name(number, label) for number, label in enumerate(labels, 1)]
    if len(names) <= 4 and sum(len(name) + 2 for name in names) <= _HEADER_ROOM:
        return names, []
    key = [f'Dose {number} is "{label}".' for number, label in enumerate(labels, 1)]
    return [f"Dose {number}" for number in range(1, len(labels) + 1)], key


def _across(data: TrialData, numbers: Iterable[int]) -> list[Cell]:
    """A number for each arm, and then one for all the doses that were left out."""
    each, arms = list(numbers), len(data.arms)
    return [*each[:arms], sum(each[arms:])] if data.working.other else [*each]


def _summary_lines(data: TrialData) -> list[_Line]:
    every = (*data.working.arms, *data.working.other)
    return [
        _Line("Rows read", _across(data, (arm.rows for arm in every))),
        *_toxicity_results(data),
        *_response_results(data),
    ]


def _patient_lines(data: TrialData) -> list[_Line]:
    arms = data.working.arms
    every = (*arms, *data.working.other)
    lines = [
        _Line("Rows read", _across(data, (arm.rows for arm in every))),
        _Line("Patients found", _across(data, (arm.patients or 0 for arm in every))),
    ]
    for reason in dict.fromkeys(x.reason for arm in every for x in arm.left_out):
        numbers = (sum(x.patients for x in arm.left_out if x.reason == reason) for arm in every)
        lines.append(
            _Line(
                f"Left out: not meeting {shortened(reason, _LONGEST_TEXT)}", _across(data, numbers)
            )
        )
    if any(arm.left_out for arm in every):
        lines.append(_Line("Patients kept", [_kept(arm) for arm in arms]))
    lines += _value_lines("Toxicity", [x.tox_rows for x in arms], [x.toxicity for x in arms])
    lines += _toxicity_results(data)
    if any(arm.evaluable for arm in data.arms):
        lines += _value_lines("Response", [x.eff_rows for x in arms], [x.response for x in arms])
    return lines + _response_results(data)


def _kept(arm: ArmWorking) -> int:
    return (arm.patients or 0) - sum(x.patients for x in arm.left_out)


def _toxicity_results(data: TrialData) -> list[_Line]:
    return [
        _Line("Patients for toxicity", [arm.patients for arm in data.arms], True),
        _Line("Toxicities", [arm.toxicities for arm in data.arms], True),
    ]


def _response_results(data: TrialData) -> list[_Line]:
    return [
        _Line("Patients for response", [arm.evaluable for arm in data.arms], True),
        _Line("Responses", [arm.responses for arm in data.arms], True),
    ]


def _value_lines(
    endpoint: str, rows: Sequence[int | None], arms: Sequence[Sequence[ValueCount]]
) -> list[_Line]:
    """The patients under each value. Each patient is under one, so the lines add up."""
    lines = [] if None in rows else [_Line(f"{endpoint} rows used", rows)]
    found = dict.fromkeys((x.value, x.event) for own in arms for x in own)
    for event, verdict in ((True, "event"), (False, "no event"), (None, "left out")):
        values = sorted((x for x, y in found if y is event), key=lambda x: not x)
        groups = [[value] for value in values]
        if len(groups) > _MOST_VALUES:
            groups[_MOST_VALUES - 1 :] = [values[_MOST_VALUES - 1 :]]
        for group in groups:
            cells = [
                sum(x.patients for x in own if x.event is event and x.value in group)
                for own in arms
            ]
            name = "pending" if group == [PENDING_VALUE] else f"{_value_name(group)}: {verdict}"
            lines.append(_Line(f"{endpoint} {name}", cells))
    return lines


def _value_name(values: Sequence[str | None]) -> str:
    if len(values) > 1:
        return f"with {len(values)} other values"
    if values[0] is None:
        return "with no row"
    return f'"{shortened(values[0], _LONGEST_TEXT)}"' if values[0] else "empty"


def counts_table(arms: Sequence[Arm]) -> Table:
    return Table.of_columns(count_columns(arms), caption="The counts")


def tally_blocks(so_far: Mapping[str, Mapping[str, int]]) -> list[Block]:
    """For choices that are not complete, and so give no counts yet."""
    rows: list[list[Cell]] = [
        [
            shortened(arm, _LONGEST_TEXT) or "(empty)",
            *(own.get(x, "?") for x in ("patients", "tox", "eff")),
        ]
        for arm, own in so_far.items()
    ]
    table = Table(["Arm", "Patients", "Toxicities", "Responses"], rows, caption="So far")
    return [Heading("So far"), table] if rows else []
