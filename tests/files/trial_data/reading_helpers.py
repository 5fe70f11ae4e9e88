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
