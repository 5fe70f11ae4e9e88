"""What lets a result show itself, though the model imports nothing from the reports."""

from collections.abc import Callable
from typing import Any, ClassVar, Protocol, TypeVar


class Presenter(Protocol):
    def as_dict(self, result: Any) -> dict[str, Any]: ...

    def as_html(self, result: Any) -> str: ...


class Presentable:
    # The package's __init__ supplies this, from the top layer.
    _load_presenter: ClassVar[Callable[[], Presenter]]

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
        return Presentable._load_presenter().as_dict(self)

    def _repr_html_(self) -> str:
        return Presentable._load_presenter().as_html(self)


Row = TypeVar("Row", bound=Presentable)


class Rows(tuple[Row, ...]):
    """A tuple of results, which a notebook shows as one table."""

    def _repr_html_(self) -> str:
        return Presentable._load_presenter().as_html(self)
