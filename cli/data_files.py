"""From the options about data files to the counts that the files hold."""

from typing import Any

from merit_db.files.study_data import read_for_labels
from merit_db.files.trial_data import DataOptions, TrialData
from merit_db.model import parsing
from merit_db.model.arms import COUNT_FIELDS
from merit_db.support.errors import InputError

from . import console, options
from .reading import Request


def read_counts(request: Request, path: str, *, interim: bool = False) -> TrialData:
    for name in COUNT_FIELDS:
        if name in request:
            raise InputError(name, f"`{name}` and `data` both give counts. Leave out one.")
    chosen: dict[str, Any] = {
        name: tuple(request.given[name]) if name in ("where", "dose_order") else request.text(name)
        for name in options.DATA
        if name in request and name != "data"
    }
    if "tox_grade" in chosen:
        chosen["tox_grade"] = parsing.whole("tox_grade", chosen["tox_grade"])
    data = read_for_labels(path, DataOptions(**chosen), request.labels(), interim=interim)
    for caution in data.cautions:
        console.warn(caution)
    return data
