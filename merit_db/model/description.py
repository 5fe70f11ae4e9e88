"""How a field is presented to the user, on the command line and in the window alike."""

from typing import NamedTuple


class Description(NamedTuple):
    """``symbol`` is the paper's name for the field, and ``short`` a label for a narrow column."""

    label: str
    help: str
    symbol: str = ""
    short: str = ""
