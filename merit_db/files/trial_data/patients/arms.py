"""Each arm's counts, and what the dates add to them."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.files.trial_data.cells import quoted
from merit_db.files.trial_data.data_options import EndpointOptions, endpoints
from merit_db.files.trial_data.patients.endpoint import Trial
from merit_db.files.trial_data.patients.working import EndpointResults
from merit_db.files.trial_data.results import PENDING
from merit_db.model.trial.arms import Arm, counts_of
from merit_db.model.trial.timing import Course, Timing
from merit_db.support.errors import InputError
from merit_db.support.wording import listed


def _course(
    trial: Trial, members: Sequence[int], results: EndpointResults, endpoint: EndpointOptions
) -> Course:
    if trial.starts is None:
        return Course(weeks=endpoint.weeks)
    outcomes = results.outcomes
    pending = [at for at in members if outcomes[at] is PENDING]
    events = {at: bool(outcomes[at].event) for at in members if outcomes[at].event is not None}
    events |= {at: at in results.pending_events for at in pending}
    return replace(
        trial.starts.course(events, pending, trial.names, endpoint.weeks or 0),
        pending=len(pending) if results.knows_pending else None,
        pending_events=sum(events[at] for at in pending),
        weeks=endpoint.weeks,
    )


def arm_of(trial: Trial, label: str, toxicity: EndpointResults, response: EndpointResults) -> Arm:
    members = [at for at, own in enumerate(trial.doses.of_patient) if own == label]
    toxic, responded = (
        [event for at in members if (event := results.outcomes[at].event) is not None]
        for results in (toxicity, response)
    )
    tox, eff = endpoints(trial.options)
    courses = _course(trial, members, toxicity, tox), _course(trial, members, response, eff)
    may_wait = trial.interim and courses[0].pending
    if not (toxic or may_wait) or not (responded or trial.interim):
        course = courses[1] if toxic else courses[0]
        fix = "Fill in the outcomes, or leave the dose out with `where`."
        if course.pending:
            fix = f"They are pending until {course.all_due}. Until then, use an interim look."
        raise InputError(
            "data",
            f"Dose {quoted(label)} has no patient with a known "
            f"{'response' if toxic else 'toxicity'}. {fix}",
        )
    arm = Arm(
        label=label,
        patients=len(toxic),
        toxicities=sum(toxic),
        responses=sum(responded),
        eff_patients=None if len(responded) == len(toxic) else len(responded),
    )
    timing = Timing(
        counts=counts_of(arm),
        cutoff=trial.options.cutoff_date,
        is_cut=bool(trial.starts or toxicity.is_cut or response.is_cut),
        toxicity=courses[0],
        response=courses[1],
        unassessed=0 if response.knows_pending else len(set(members) & set(response.unassessed)),
    )
    return replace(arm, timing=timing)


def caution_about_missing_dates(
    trial: Trial, toxicity: EndpointResults, response: EndpointResults
) -> None:
    """Where there are no dates at all, the verdict says that the cut-off is only a label."""
    options, notes = trial.options, trial.table.notes
    has_responses = any(x.event is not None or x is PENDING for x in response.outcomes)
    parts = {
        "start_column": ("patients", bool(trial.starts)),
        "tox_date": ("toxicities", toxicity.is_cut),
        "eff_date": ("responses", response.is_cut or not has_responses),
    }
    uncut = {field: noun for field, (noun, is_cut) in parts.items() if not is_cut}
    is_followed = options.tox_follow_up or options.eff_follow_up
    is_partly_cut = trial.starts or toxicity.is_cut or response.is_cut
    if options.cutoff_date and uncut and (is_partly_cut or is_followed):
        nobody = ", and nobody is pending" if is_followed and not trial.starts else ""
        notes.caution(
            "not_cut",
            f"The {listed([*uncut.values()])} have no dates, so they are not cut off at "
            f"{options.cutoff_date}{nobody}. If the files have dates, name them with "
            f"{listed([f'`{field}`' for field in uncut])}.",
        )
    if not (trial.interim and trial.starts and (options.cutoff_date or is_followed)):
        return
    needed = ["cutoff_date", "tox_follow_up", *(["eff_follow_up"] if has_responses else [])]
    if missing := [f"`{name}`" for name in needed if not getattr(options, name)]:
        notes.caution(
            "nobody_pending",
            f"Without {listed(missing)}, patients count however recently they started.",
        )


def caution_about_denominators(
    trial: Trial, labels: Sequence[str], toxicity: EndpointResults, response: EndpointResults
) -> None:
    doses = [
        label
        for label, tox, eff in zip(
            trial.doses.of_patient, toxicity.outcomes, response.outcomes, strict=True
        )
        if tox.event is None and tox is not PENDING and eff.event is not None
    ]
    if doses:
        each = [f"{doses.count(x)} of {quoted(x)}" for x in labels if x in doses]
        trial.table.notes.caution(
            "response_without_toxicity",
            f"Patients with no toxicity result still count for response: {listed(each)}. The "
            "design assumes that all who count for response count for toxicity. To leave them "
            "out of both, set `tox_blank` to drop.",
        )
