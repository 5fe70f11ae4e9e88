"""The counts observed in a real trial."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Arm:
    """One dose's counts. ``eff_patients`` is the efficacy denominator, if not ``patients``."""

    patients: int
    toxicities: int
    responses: int
    eff_patients: int | None = None
    stopped: bool = False
    label: str = ""
