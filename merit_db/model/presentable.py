"""What lets a result show itself, though the model imports nothing from the reports."""

from collections.abc import Callable
from typing import Any, ClassVar, Protocol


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
        """
        return Presentable._load_presenter().as_dict(self)

    def _repr_html_(self) -> str:
        return Presentable._load_presenter().as_html(self)
