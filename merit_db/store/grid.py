"""The combinations of inputs that a database holds."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from itertools import product

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.subjects import MAX_DOSES, MIN_DOSES
from merit_db.model.values.pooling import POOLINGS, Pooling
from merit_db.store.encoding import input_key
from merit_db.support import checks
from merit_db.support.errors import InputError

MAX_ROWS = 20_000_000


def _percents(first: int, last: int) -> tuple[float, ...]:
    return tuple(percent / 100 for percent in range(first, last + 1, 5))


@dataclass(frozen=True, kw_only=True)
class Grid:
    """A gap is added to the acceptable toxicity rate, or to the unacceptable response rate."""

    tox_acceptable: tuple[float, ...] = _percents(5, 30)
    tox_gap: tuple[float, ...] = _percents(10, 25)
    eff_unacceptable: tuple[float, ...] = _percents(5, 50)
    eff_gap: tuple[float, ...] = _percents(10, 30)
    doses: tuple[int, ...] = (2, 3, 4)
    rho: tuple[float, ...] = (0.0, 0.25, 0.5, 0.75)
    alpha: tuple[float, ...] = _percents(5, 30)
    power: tuple[float, ...] = (0.6, 0.7, 0.75, 0.8, 0.85, 0.9)
    power_type: tuple[int, ...] = (1, 2)
    pooling: Pooling = "both"

    def __post_init__(self) -> None:
        checks.choice("pooling", self.pooling, POOLINGS)
        for axis, values in self.axes.items():
            if not values:
                raise InputError(axis, f"`{axis}` is empty. Give at least one value.")
            object.__setattr__(self, axis, tuple(sorted({_checked(axis, x) for x in values})))
        for base, gap in (("tox_acceptable", "tox_gap"), ("eff_unacceptable", "eff_gap")):
            top = round(self.axes[base][-1] + self.axes[gap][-1], 12)
            if top >= 1:
                raise InputError(
                    gap, f"`{base}` plus `{gap}` reaches {top:g}. Keep every sum below 1."
                )
        if self.size > MAX_ROWS:
            raise InputError(
                "grid", f"The grid has {self.size:,} rows. Cut it to at most {MAX_ROWS:,}."
            )

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "pooling"}

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def families(self) -> Iterator[Inputs]:
        """Every combination apart from the targets, fewest doses first."""
        for doses, eff, eff_gap, tox, tox_gap, rho in product(
            self.doses,
            self.eff_unacceptable,
            self.eff_gap,
            self.tox_acceptable,
            self.tox_gap,
            self.rho,
        ):
            yield Inputs(
                tox_unacceptable=tox + tox_gap,
                tox_acceptable=tox,
                eff_unacceptable=eff,
                eff_acceptable=eff + eff_gap,
                doses=doses,
                rho=rho,
                pooling=self.pooling,
            )

    def targets(self) -> list[tuple[float, float, int]]:
        return list(product(self.alpha, self.power, self.power_type))

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def _checked(axis: str, value: float) -> float:
    if axis == "doses":
        return checks.whole(axis, value, MIN_DOSES, MAX_DOSES)
    if axis == "power_type":
        return checks.whole(axis, value, 1, 2)
    value = checks.correlation(axis, value) if axis == "rho" else checks.probability(axis, value)
    if input_key(value) is None:
        raise InputError(axis, f"`{axis}` has {checks.shown(value)}. Give at most 6 decimals.")
    return value


def paper_grid() -> Grid:
    """The 144 cells of Table 2 in Yang et al. (2024)."""
    return Grid(
        tox_acceptable=(0.2,),
        tox_gap=(0.2,),
        eff_unacceptable=(0.1, 0.2, 0.3, 0.4),
        eff_gap=(0.2,),
        doses=(2, 3),
        rho=(0.5,),
        alpha=(0.1, 0.2, 0.3),
        power=(0.6, 0.7, 0.8),
    )
