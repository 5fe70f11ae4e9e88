"""Counts whose patients have dates: who is pending, and how each look's first patients stand."""

from collections.abc import Sequence

from merit_db.conduct import first_patients
from merit_db.conduct.stops import tally
from merit_db.model.trial.arms import Arm, course_of, started
from merit_db.model.values.stopping import REASONS, Reason, StoppingRules, counts_by_look
from merit_db.report.content.words.blocks import Block, Cell, Table

_EVENTS: dict[Reason, tuple[str, str]] = {
    "toxicity": ("Toxicities", "more"),
    "futility": ("Responses", "fewer"),
}


def with_pending(text: str, arm: Arm, reason: Reason) -> str:
    pending = course_of(arm, reason).pending
    return f"{text} ({pending} pending)" if pending else text


def are_in_order(arms: Sequence[Arm]) -> bool:
    return any(first_patients.is_in_order(arm, reason) for arm in arms for reason in REASONS)


def _at_look(arm: Arm, stopping: StoppingRules, reason: Reason, patients: int) -> str:
    if (events := first_patients.events_at_looks(arm, stopping, reason).get(patients)) is not None:
        return str(events)
    if due := first_patients.dates_of_looks(arm, stopping, reason).get(patients):
        return f"due {due}"
    return "not known" if patients <= tally(arm, reason).patients else "not yet"


def _look_rows(arms: Sequence[Arm], stopping: StoppingRules, reason: Reason) -> list[list[Cell]]:
    """From the latest look that all the open arms have had, to the first that none has."""
    events, side = _EVENTS[reason]
    rows: list[list[Cell]] = []
    open_arms = [arm for arm in arms if not arm.stopped] or arms
    for patients, stop_at in counts_by_look(stopping.by_reason[reason]).items():
        had = [patients in first_patients.events_at_looks(x, stopping, reason) for x in open_arms]
        cells = (_at_look(arm, stopping, reason, patients) for arm in arms)
        row: list[Cell] = [f"{events} in the first {patients}", *cells, f"{stop_at} or {side}"]
        rows = [row] if all(had) else [*rows, row]
        if not any(had):
            break
    return rows


def looks_table(arms: Sequence[Arm], stopping: StoppingRules) -> list[Block]:
    if not are_in_order(arms):
        return []
    rows = [row for reason in REASONS for row in _look_rows(arms, stopping, reason)]
    if any(course_of(arm, "toxicity").pending for arm in arms):
        so_far = (f"{first_patients.toxicities_so_far(x)} of {started(x)}" for x in arms)
        rows.append(["Toxicities so far, in all", *so_far, ""])
    headers = ["", *(f"Dose {number}" for number in range(1, len(arms) + 1)), "Stop at"]
    return [Table(headers, rows, caption="The looks, on each arm's first patients")] if rows else []
