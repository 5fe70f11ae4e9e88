"""The data files that ship with the package."""

from pathlib import Path


def data_file(name: str) -> Path:
    package = Path(__file__).parent.parent
    # In a checkout the folder is beside the package; once installed it is inside.
    return (package if (package / "data").is_dir() else package.parent) / "data" / name
