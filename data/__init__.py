"""The database of designs, and Table 2 of Yang et al. (2024) with its exact error rates."""

from pathlib import Path


def data_file(name: str) -> Path:
    return Path(__file__).with_name(name)
