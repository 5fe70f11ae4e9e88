"""The ways in which a fixed size can be made to meet its targets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from merit_db.model.results.design import Design
from merit_db.model.results.presentable import Presentable

WayName = Literal["power", "alpha", "power_type", "rates", "doses"]


@dataclass(frozen=True)
class WayToFit(Presentable):
    """The smallest change of one kind with which a budget meets the targets.

    Attributes
    ----------
    way : {"power", "alpha", "power_type", "rates", "doses"}
        A lower power; a higher type I error; power II; wider rates; or one dose fewer.
    change : mapping
        The inputs to replace, by their names. With a dose fewer it has ``n`` or ``enrol`` too.
    design : Design
        What ``find_design`` then gives.
    """

    way: WayName
    change: Mapping[str, Any]
    design: Design


class Ways(NamedTuple):
    """``power_at_most_alpha`` is what a higher type I error reaches, if that is not enough.

    ``smaller_size`` is a size a little below the budget that meets the targets as they are.
    """

    design: Design
    found: tuple[WayToFit, ...]
    power_at_most_alpha: float | None = None
    smaller_size: Any = None
    is_complete: bool = False


def wants_ways(design: Design) -> bool:
    """Of a design that has its figures over all arm sizes."""
    return design.chosen == "fixed_n" and not design.departures and not design.fits()


def enrolled_per_arm(enrol: tuple[int, ...]) -> int:
    """A size's place on a ``PowerCurve``."""
    return round(sum(enrol) / len(enrol))


class PowerCurve(NamedTuple):
    """The best power by the patients enrolled per arm, which with unequal arms is their average.

    It is None where no boundaries meet the type I error target, or the looks do not fit.
    """

    design: Design
    powers: Mapping[int, float | None]
    is_at_expected_sizes: bool
