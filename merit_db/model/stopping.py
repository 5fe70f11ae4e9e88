"""The counts at which an arm stops early."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StoppingCount:
    """One look. ``count`` is None if no count meets the cut-off.

    ``can_stop`` is False then, and also if an earlier look has stopped every arm that could.
    """

    patients: int
    count: int | None
    can_stop: bool


def counts_by_look(looks: tuple[StoppingCount, ...]) -> dict[int, int]:
    """The stopping count at each number of patients that has one."""
    return {look.patients: look.count for look in looks if look.count is not None}


@dataclass(frozen=True)
class StoppingRules:
    """An arm stops with at least the count of toxicities, or at most the count of responses."""

    toxicity: tuple[StoppingCount, ...] = ()
    futility: tuple[StoppingCount, ...] = ()


def stopping_json(stopping: StoppingRules) -> dict[str, dict[str, int | None]]:
    return {
        "stop_if_toxicities_at_least": {str(x.patients): x.count for x in stopping.toxicity},
        "stop_if_responses_at_most": {str(x.patients): x.count for x in stopping.futility},
    }
