"""The numbers of patients against those that the team knows from its enrolment log."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from merit_db.files.trial_data import cdisc
from merit_db.files.trial_data.cells import is_missing, quoted_list
from merit_db.files.trial_data.data_options import DataOptions, endpoints
from merit_db.files.trial_data.outcomes.codes import meaning_of, severity
from merit_db.files.trial_data.patients.selection import Selection
from merit_db.files.trial_data.results import Notes
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.date_columns import standard_columns
from merit_db.files.trial_data.tables.headers import recognised
from merit_db.model.trial.arms import Arm, counts_of, course_of, responders, timing_of
from merit_db.model.trial.timing import Course
from merit_db.model.values.stopping import REASONS
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed

_WITHOUT = {"events": "patients with no event", "scans": "patients who were never scanned"}


class Listed(NamedTuple):
    """What each row of the main file is: "events" or "scans". Only CDISC's names make it sure."""

    kind: str
    is_sure: bool


def _says_none(text: str) -> bool:
    meaning = meaning_of(text)
    return meaning.level == 0 if meaning else severity(text) == 0


def _in_every_row(table: DataTable, columns: Iterable[int], rows: Rows) -> list[int]:
    kept = (at for at in columns if at in table.columns)
    return [at for at in kept if not any(map(is_missing, set(table.texts(at, rows))))]


def _all_have_an_event(table: DataTable, column: int, selection: Selection) -> bool:
    """An empty cell may be an event that has no grade yet, but a zero shows a row with none."""
    cells, values = table.columns[column], set(table.filled_values(column, selection.rows))
    return not any(map(_says_none, values)) and all(
        any(cells[row] in values for row in own) for own in selection.kept
    )


def _events(table: DataTable, selection: Selection, options: DataOptions) -> Listed | None:
    rows, has_several = selection.rows, len(selection.rows) > len(selection.kept)
    standard = _in_every_row(table, standard_columns(table.headers, cdisc.ONLY_OF_EVENTS), rows)
    is_named = any(not any(map(_says_none, table.filled_values(at, rows))) for at in standard)
    toxicity = [] if options.tox_where else table.roles.get("tox_column", [])[:1]
    by_shape = has_several and any(_all_have_an_event(table, at, selection) for at in toxicity)
    # A team's own sheet may say "AE term", or borrow one name. With two, it is an export of events.
    exact = [header if header.isalnum() else "" for header in table.headers]
    is_export = len(recognised(exact, cdisc.SIGNS_OF_EVENTS)) > 1
    is_sure = is_named and has_several and any(exact[at] for at in standard)
    is_sure = is_sure and (is_export or by_shape or not toxicity)
    return Listed("events", is_sure) if is_named or by_shape else None


def _scans(table: DataTable, selection: Selection, options: DataOptions) -> Listed | None:
    rows = selection.rows
    if len(rows) == len(selection.kept):
        return None
    if _in_every_row(table, standard_columns(table.headers, cdisc.ONLY_OF_SCANS), rows):
        return Listed("scans", True)
    # With a row for each parameter, ADaM has one for every patient.
    if options.eff_where or not _in_every_row(table, table.roles.get("eff_column", [])[:1], rows):
        return None
    parameters = standard_columns(table.headers, cdisc.OF_ANALYSED_SCANS)
    return Listed("scans", bool(_in_every_row(table, parameters, rows)))


def kind_of_list(table: DataTable, selection: Selection, options: DataOptions) -> Listed | None:
    """None unless every row of the main file may be an event, or every row a scan."""
    found = (
        _events(table, selection, options) if options.tox_data is None else None,
        _scans(table, selection, options) if options.eff_data is None else None,
    )
    return max(filter(None, found), key=lambda x: x.is_sure, default=None)


def refuse_list_alone(table: DataTable, found: Listed | None, options: DataOptions) -> None:
    """Unless that is sure, it may also be a long file of patients who all had an event."""
    if not found or options.patients:
        return
    role = "tox_data" if found.kind == "events" else "eff_data"
    message = (
        f"The file looks like a list of {found.kind}, so {_WITHOUT[found.kind]} may be missing "
        f"from it. Give the subject file as `data`, and this one as `{role}`. Or give each arm's "
        "treated patients with `patients`."
    )
    if found.is_sure:
        raise InputError("data", message)
    table.notes.caution("list_of_events", message)


def _with_absent_patients(arm: Arm, absent: int, kind: str, options: DataOptions) -> Arm:
    """Those who are in no row of a list of events had no toxicity. All else is not known."""
    more = []
    for endpoint, size in zip(endpoints(options), (arm.patients, arm.evaluable), strict=True):
        meaning = "no" if endpoint.is_toxicity and kind == "events" else endpoint.blank
        if size and absent and meaning is None:
            raise InputError(
                endpoint.field("blank"),
                f"The file has no {endpoint.noun} for {count(absent, 'patient')} of "
                f"{quoted_list([arm.label])}. Set `{endpoint.field('blank')}` to no to count no "
                "event, or to exclude to leave them out of this endpoint.",
            )
        more.append(absent if size and meaning == "no" else 0)
    patients, evaluable = arm.patients + more[0], arm.evaluable + more[1]
    timing = timing_of(arm)
    arm = replace(
        arm,
        patients=patients,
        responses=responders(arm),
        eff_patients=None if evaluable == patients else evaluable,
    )
    if timing and absent:  # They have no start dates, so the order is no longer known.
        timing = replace(timing, counts=counts_of(arm), toxicity=Course(), response=Course())
        timing = replace(timing, unassessed=timing.unassessed + more[1])
    return replace(arm, timing=timing)


def with_denominators(
    arms: Sequence[Arm], treated: Sequence[int], kind: str, options: DataOptions, notes: Notes
) -> list[Arm]:
    """For a list of events or scans alone. ``treated`` are the patients whom it names."""
    given = options.patients
    if len(given) != len(arms) or any(x < y for x, y in zip(given, treated, strict=True)):
        each = [f"{x} for {quoted_list([arm.label])}" for x, arm in zip(treated, arms, strict=True)]
        raise InputError(
            "patients",
            f"`patients` is {listed(given)}, but the file names {listed(each)}. Give at least "
            "those for each of these arms, or use the subject file.",
        )
    is_followed = any(course_of(x, why).pending is not None for x in arms for why in REASONS)
    if is_followed:
        raise InputError(
            "patients",
            f"The file is a list of {kind}, so it cannot show which of the {_WITHOUT[kind]} are "
            "pending. Give the subject file as `data`.",
        )
    notes.add(
        f"The file is a list of {kind}, and names {listed(treated)} patients. The denominators, "
        f"{listed(given)}, are those of `patients`."
    )
    each_arm = zip(arms, given, treated, strict=True)
    return [_with_absent_patients(arm, x - y, kind, options) for arm, x, y in each_arm]
