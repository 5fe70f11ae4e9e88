"""How one option appears in the help."""

from typing import NamedTuple


class Option(NamedTuple):
    """An option with no ``metavar`` is a flag. Without ``help`` it takes the library's."""

    metavar: str = ""
    example: str = ""
    help: str = ""
    alias: str = ""
    repeatable: bool = False
