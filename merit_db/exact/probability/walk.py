"""The exact distribution of the admissible set: any pooling, arm sizes, dropout and looks.

The number of states grows quickly with the arms that are walked. So one half of the walk goes up
from the lowest dose, the other goes down from the highest, and they are joined in the middle.
"""

from collections.abc import Sequence

from merit_db.exact.probability import junction
from merit_db.exact.probability.half_walk import START, Dose, Half, HalfWalk
from merit_db.exact.probability.junction import Side
from merit_db.exact.probability.verdicts import Outcome
from merit_db.model.pooling import Pooling
from merit_db.model.rules import Boundaries

# The cells that each direction keeps for later hypotheses: 100 MB.
_KEPT_CELLS = 12_000_000


class _Direction:
    """Hypotheses share the work on their common first doses."""

    def __init__(self, walk: HalfWalk) -> None:
        self._walk = walk
        self._path: list[tuple[Dose, Half]] = []
        self._sides: dict[tuple[Dose, ...], Side] = {}

    def _half(self, doses: Sequence[Dose]) -> Half:
        half = START
        for depth, dose in enumerate(doses[:-1]):
            if depth >= len(self._path) or self._path[depth][0] != dose:
                self._path[depth:] = [(dose, self._walk.advance(half, dose))]
            half = self._path[depth][1]
        return self._walk.advance(half, doses[-1])

    def side(self, doses: tuple[Dose, ...]) -> Side:
        side = self._sides.pop(doses, None)
        if side is None:
            while sum(x.cells for x in self._sides.values()) > _KEPT_CELLS:
                del self._sides[next(iter(self._sides))]  # the one that was used longest ago
            side = Side(self._half(doses), self._walk)
        self._sides[doses] = side
        return side


class Walk:
    """Walks under one rule."""

    def __init__(self, boundaries: Boundaries, pooling: Pooling) -> None:
        up = HalfWalk(boundaries, pooling)
        self._up, self._down = _Direction(up), _Direction(up.mirrored)

    def outcomes(self, doses: Sequence[Dose]) -> dict[Outcome, float]:
        middle = (len(doses) + 1) // 2
        lower = self._up.side(tuple(doses[:middle]))
        higher = self._down.side(tuple(dose.mirrored for dose in reversed(doses[middle:])))
        return junction.outcomes(lower, higher)
