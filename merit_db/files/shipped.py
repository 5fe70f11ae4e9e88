"""The data files that ship with the package."""

from importlib import import_module
from pathlib import Path


def data_file(name: str) -> Path:
    # In a checkout the folder is at the top level, so only the import system knows where it is.
    return Path(import_module("merit_db.data").__path__[0]) / name
