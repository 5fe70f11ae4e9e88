"""The verdicts on the doses so far, and what one more arm does to them."""

from functools import cache
from typing import NamedTuple

from merit_db.model.values.pooling import Pooling, pools_efficacy, pools_toxicity


class Role(NamedTuple):
    """What to record of a dose. Doses that share a ``bit`` are not told apart, which is faster."""

    bit: int = 0
    toxic: bool = False
    futile: bool = False

    @property
    def mirrored(self) -> "Role":
        return Role(self.bit, toxic=self.futile, futile=self.toxic)


# Of an arm that did not complete: it pools, but gets no verdict.
NO_ROLE = Role()


class Outcome(NamedTuple):
    """``admitted`` has the bits of the admitted doses.

    A trial is ``mistaken`` if a toxic dose is safe or a futile dose is effective.
    """

    admitted: int
    mistaken: bool


class Verdicts(NamedTuple):
    """The verdicts on the completed arms so far. A later arm can change them by pooling."""

    admitted: int = 0
    effective: int = 0
    toxic_completed: bool = False
    toxic_called_safe: bool = False
    futile_called_effective: bool = False

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.admitted, self.toxic_called_safe or self.futile_called_effective)


@cache
def after_arm(
    before: Verdicts, role: Role, safe: bool, effective: bool, pooling: Pooling
) -> Verdicts:
    """A safe arm makes every dose so far safe, and a futile one makes them futile, if they pool."""
    admitted, effective_bits, toxic_completed, called_safe, called_effective = before
    if effective:
        effective_bits |= role.bit
        called_effective |= role.futile
    elif pools_efficacy(pooling):
        admitted, effective_bits, called_effective = 0, 0, False
    toxic_completed |= role.toxic
    if safe:
        admitted |= effective_bits
        called_safe |= toxic_completed
    if safe or not pools_toxicity(pooling):
        # No later arm has anything left to make safe.
        effective_bits, toxic_completed = 0, False
    return Verdicts(admitted, effective_bits, toxic_completed, called_safe, called_effective)
