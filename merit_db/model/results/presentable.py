"""What lets a result show itself, though the model imports nothing from the reports."""

from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar


def _presenter() -> ModuleType:
    """The one call upwards, by name: a result is worded in the top layer, and only on request."""
    return import_module("merit_db.report.presenter")


class Presentable:
    def to_dict(self) -> dict[str, Any]:
        """The result as the command line's ``--json`` gives it.

        Returns
        -------
        dict
            Of plain lists, numbers and text only.

        Examples
        --------
        >>> from merit_db import Arm, Rule, decide
        >>> arms = [Arm(patients=46, toxicities=x, responses=20) for x in (9, 15)]
        >>> decide(Rule(46, 13, 14), arms).to_dict()["admissible"]
        [1]
        """
        return dict(_presenter().as_dict(self))

    def _repr_html_(self) -> str:
        return str(_presenter().as_html(self))


Row = TypeVar("Row", bound=Presentable)


class Rows(tuple[Row, ...]):
    """A tuple of results, which a notebook shows as one table."""

    def _repr_html_(self) -> str:
        return str(_presenter().as_html(self))
