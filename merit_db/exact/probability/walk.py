"""The exact distribution of the admissible set: any pooling, arm sizes, dropout and looks.

The number of states grows quickly with the arms that are walked. So one half of the walk goes up
from the lowest dose, the other goes down from the highest, and they are joined in the middle.
"""

from collections import defaultdict
from collections.abc import Sequence

from merit_db.exact.probability import junction
from merit_db.exact.probability.half_walk import START, Dose, Half, HalfWalk, by_cap
from merit_db.exact.probability.junction import Side
from merit_db.exact.probability.verdicts import Outcome
from merit_db.model.rules.rule import Boundaries
from merit_db.model.values.pooling import Pooling

# The cells that each direction keeps for later hypotheses: 100 MB.
_KEPT_CELLS = 12_000_000


class _Direction:
    """Hypotheses share the work on their common first doses."""

    def __init__(self, walk: HalfWalk, kept_cells: int) -> None:
        self._walk, self._kept_cells = walk, kept_cells
        self._path: list[tuple[Dose, Half]] = []
        self._sides: dict[tuple[Dose, ...], dict[int, Side]] = {}

    def _half(self, doses: Sequence[Dose]) -> Half:
        half = START
        for depth, dose in enumerate(doses[:-1]):
            if depth >= len(self._path) or self._path[depth][0] != dose:
                self._path[depth:] = [(dose, self._walk.advance(half, dose))]
            half = self._path[depth][1]
        return self._walk.advance(half, doses[-1])

    def _cells(self) -> int:
        """The arms count too, as they are kept for as long as they are a key."""
        arms = {dose.arm for doses in self._sides for dose in doses}
        sides = (side for kept in self._sides.values() for side in kept.values())
        return sum(arm.cells for arm in arms) + sum(side.cells for side in sides)

    def sides(self, doses: tuple[Dose, ...]) -> dict[int, Side]:
        """One for each cap that can pass between the halves."""
        sides = self._sides.pop(doses, None)
        if sides is None:
            while self._cells() > self._kept_cells:
                del self._sides[next(iter(self._sides))]  # the one that was used longest ago
            sides = {cap: Side(x, self._walk) for cap, x in by_cap(self._half(doses)).items()}
        self._sides[doses] = sides
        return sides


class Walk:
    """Walks under one rule."""

    def __init__(
        self, boundaries: Boundaries, pooling: Pooling, kept_cells: int = _KEPT_CELLS
    ) -> None:
        """With no ``kept_cells``, each direction keeps only its latest half."""
        up = HalfWalk(boundaries, pooling)
        self._up, self._down = _Direction(up, kept_cells), _Direction(up.mirrored, kept_cells)

    def outcomes(self, doses: Sequence[Dose]) -> dict[Outcome, float]:
        middle = (len(doses) + 1) // 2
        lower = self._up.sides(tuple(doses[:middle]))
        higher = self._down.sides(tuple(dose.mirrored for dose in reversed(doses[middle:])))
        found: dict[Outcome, float] = defaultdict(float)
        for cap in sorted(lower.keys() & higher.keys()):
            for outcome, chance in junction.outcomes(lower[cap], higher[cap]).items():
                found[outcome] += chance
        return found
