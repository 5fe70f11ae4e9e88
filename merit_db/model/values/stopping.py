"""The counts at which an arm stops early."""

from dataclasses import dataclass, field
from typing import Literal, get_args

Reason = Literal["toxicity", "futility"]
REASONS: tuple[Reason, ...] = get_args(Reason)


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
    """An arm stops with at least the count of toxicities, or at most the count of responses.

    Attributes
    ----------
    toxicity, futility : tuple
        Each look's ``patients`` and stopping ``count``, earliest first.
    n : int or None
        The planned size of an arm, which has no bearing on when it stops. None for a rate rule.
    sizes, enrol : tuple of int
        For a rate rule: each arm's expected evaluable patients, and its enrolment.
    closes_higher : bool
        Whether a stop for toxicity also closes every higher dose.
    given : tuple of str
        The reasons whose counts were given as such, and follow from no cut-off.
    """

    toxicity: tuple[StoppingCount, ...] = ()
    futility: tuple[StoppingCount, ...] = ()
    n: int | None = field(default=None, compare=False)
    sizes: tuple[int, ...] = field(default=(), compare=False, repr=False)
    enrol: tuple[int, ...] = field(default=(), compare=False, repr=False)
    closes_higher: bool = False
    given: tuple[Reason, ...] = field(default=(), repr=False)
    # The library's own. If accrual runs on, each arm's planned lags for toxicity and for futility.
    lags: tuple[tuple[int, int], ...] = field(default=(), compare=False, repr=False)

    @property
    def by_reason(self) -> dict[Reason, tuple[StoppingCount, ...]]:
        return {"toxicity": self.toxicity, "futility": self.futility}

    @property
    def has_looks(self) -> bool:
        return bool(self.toxicity or self.futility)

    def end_of(self, dose: int) -> int | None:
        """The size at which the arm of this dose, numbered from 1, is meant to have ended."""
        return self.enrol[dose - 1] if dose <= len(self.enrol) else self.n

    def interim_below(self, dose: int) -> int | None:
        """A smaller arm is nearer to the last look than to its end, so it may be at a look."""
        size = self.sizes[dose - 1] if dose <= len(self.sizes) else self.n
        if size is None or not self.has_looks:
            return None
        times = [look.patients for look in self.toxicity + self.futility if look.patients < size]
        return (max(times, default=size) + size + 1) // 2

    def lags_of(self, dose: int) -> tuple[int, int]:
        return self.lags[dose - 1] if dose <= len(self.lags) else (0, 0)

    def futility_delay(self, dose: int) -> int:
        """How many patients later a look for futility is read than one for toxicity."""
        toxicity, futility = self.lags_of(dose)
        return futility - toxicity

    def may_stop_for(self, reason: Reason) -> bool:
        """A design that looks at one endpoint alone stops no arm on the other."""
        return bool(self.by_reason[reason]) or not self.has_looks


def stopping_json(stopping: StoppingRules) -> dict[str, dict[str, int | None]]:
    return {
        "stop_if_toxicities_at_least": {str(x.patients): x.count for x in stopping.toxicity},
        "stop_if_responses_at_most": {str(x.patients): x.count for x in stopping.futility},
    }
