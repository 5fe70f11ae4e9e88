"""What every part of the search speaks of: a target, a pair of boundaries, and proven bounds."""

from collections.abc import Sequence
from typing import NamedTuple

from merit_db.exact.probability.tables import Floats
from merit_db.exact.probability.trial import Measure
from merit_db.model.question.hypotheses import Hypothesis

# Every bound is widened by this much, to cover rounding and dropped tails in the bound and in the
# walk. It is a hundredth of the TOLERANCE within which two figures count as equal.
SLACK = 1e-12

# The places of a toxicity and an efficacy boundary in their windows, each from the strictest.
# Relaxing a boundary never takes a dose out of the admissible set, so type I error and power II
# never fall as either place grows. Power I has no such order.
Pair = tuple[int, int]


class Target(NamedTuple):
    alpha: float
    power: float
    power_type: int

    @property
    def measure(self) -> Measure:
        return "power1" if self.power_type == 1 else "power2"


class Bounds(NamedTuple):
    """Proven limits on one measure.

    The axes of ``low`` and ``high`` are hypothesis, toxicity boundary and efficacy boundary.
    """

    hypotheses: Sequence[Hypothesis]
    low: Floats
    high: Floats
    # Further hypotheses that count towards the global figure. Only a walk can settle them.
    unbounded: Sequence[Hypothesis] = ()
