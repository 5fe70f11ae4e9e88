"""The numbers of patients against those that the team knows from its enrolment log."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.files.trial_data import cdisc
from merit_db.files.trial_data.cells import quoted_list
from merit_db.files.trial_data.data_options import DataOptions, endpoints
from merit_db.files.trial_data.outcomes.codes import meaning_of, severity
from merit_db.files.trial_data.patients.selection import Selection
from merit_db.files.trial_data.results import Notes
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.date_columns import standard_columns
from merit_db.model.trial.arms import Arm, counts_of, course_of, responders, timing_of
from merit_db.model.trial.timing import Course
from merit_db.model.values.stopping import REASONS
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed

_WITHOUT = {"events": "patients with no event", "scans": "patients who were never scanned"}


def _says_none(text: str) -> bool:
    meaning = meaning_of(text)
    return meaning.level == 0 if meaning else severity(text) == 0 or not text


def kind_of_list(table: DataTable, selection: Selection, options: DataOptions) -> str:
    """It is "events" or "scans" if every row of the main file is one, and otherwise nothing."""
    rows, has_several = selection.rows, len(selection.rows) > len(selection.kept)

    def in_every_row(names: Sequence[str]) -> list[int]:
        found = (x for x in standard_columns(table.headers, names) if x in table.columns)
        return [x for x in found if all(table.texts(x, rows))]

    toxicity, response = (table.roles.get(x, [])[:1] for x in ("tox_column", "eff_column"))
    if options.tox_data is None:
        by_shape = has_several and toxicity and not options.tox_where
        if in_every_row(cdisc.ONLY_OF_EVENTS) or by_shape:
            columns = toxicity if by_shape else in_every_row(cdisc.ONLY_OF_EVENTS)
            if not any(_says_none(x) for at in columns for x in set(table.texts(at, rows))):
                return "events"
    is_scanned = response and all(table.texts(response[0], rows))
    # With a row for each parameter, ADaM has one for every patient.
    is_by_visit = has_several and not options.eff_where
    return "scans" if is_scanned and is_by_visit and in_every_row(cdisc.ONLY_OF_SCANS) else ""


def refuse_list_alone(table: DataTable, kind: str, options: DataOptions) -> None:
    """Without CDISC's own names, it may also be a long file of patients who all had an event."""
    if not kind or options.patients:
        return
    role = "tox_data" if kind == "events" else "eff_data"
    message = (
        f"The file looks like a list of {kind}, so {_WITHOUT[kind]} may be missing from it. Give "
        f"the subject file as `data`, and this one as `{role}`. Or give each arm's treated "
        "patients with `patients`."
    )
    if set(map(str.upper, table.headers)) & set(
        cdisc.ONLY_OF_EVENTS if kind == "events" else cdisc.ONLY_OF_SCANS
    ):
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
    if is_followed and tuple(given) != tuple(treated):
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
