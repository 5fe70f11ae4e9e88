"""Write a small file, read it, and reduce the result to plain values."""

import re
from dataclasses import fields

import pytest

from merit_db.files.trial_data import DataOptions, read_trial_data
from merit_db.support.errors import InputError

FIELDS = {"data", *(field.name for field in fields(DataOptions))}


def write(folder, content, name="trial.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(path, **options):
    return read_trial_data(path, DataOptions(**options))


def counts(path, **options):
    return [(a.label, a.patients, a.toxicities, a.responses) for a in read(path, **options).arms]


def refusal(path, field="data", **options):
    """The message of the refusal, which must blame ``field`` and name only real inputs."""
    with pytest.raises(InputError) as caught:
        read(path, **options)
    message = str(caught.value)
    assert caught.value.field == field, message
    assert set(re.findall("`(.*?)`", message)) <= FIELDS
    return message


def patients(folder, header, *columns):
    """A file of twelve patients, six on each dose. Each column's values, split at |, repeat."""
    values = [column.split("|") for column in columns]
    rows = (
        ";".join([f"{80 if row < 6 else 240} mg", *(x[row % len(x)] for x in values)])
        for row in range(12)
    )
    return write(folder, f"Dose;{header}\n" + "\n".join(rows))
