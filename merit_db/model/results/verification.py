"""The result of checking an installation."""

from dataclasses import dataclass
from typing import Literal

CheckStatus = Literal["passed", "failed", "skipped"]


@dataclass(frozen=True)
class Check:
    name: str
    status: CheckStatus
    expected: str
    observed: str
    tolerance: str


@dataclass(frozen=True)
class Verification:
    checks: tuple[Check, ...]
    environment: dict[str, str]

    @property
    def status(self) -> Literal["passed", "incomplete", "failed"]:
        statuses = {check.status for check in self.checks}
        if "failed" in statuses:
            return "failed"
        return "incomplete" if "skipped" in statuses else "passed"


@dataclass(frozen=True)
class Finding:
    """What one check saw."""

    passed: bool
    expected: str
    observed: str
    tolerance: str = "exact"


class CannotRunError(Exception):
    """A check lacks something that it needs, which says nothing about the numbers."""


def largest_difference(differences: list[float], tolerance: float, what: str) -> Finding:
    """Written so that a NaN fails."""
    return Finding(
        all(abs(difference) <= tolerance for difference in differences),
        f"no difference in {what}",
        f"largest difference {max(map(abs, differences)):.1e}",
        f"{tolerance:g}",
    )
