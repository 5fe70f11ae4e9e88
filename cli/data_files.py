"""From the options about data files to the counts that the files hold."""

from typing import Any

from merit_db.conduct.record import last_read
from merit_db.conduct.timeline import planned_at_the_end
from merit_db.files.kept_reading import read_as_before
from merit_db.files.trial_data import DataOptions, TrialData, write_listing
from merit_db.files.trial_data.data_options import typed_options
from merit_db.files.trial_data.listing import refuse_input_file
from merit_db.model.trial.arms import COUNT_FIELDS, parse_stopped
from merit_db.support.errors import InputError

from . import console
from .options import DATA_OPTIONS
from .reading import Request

_INPUT_FILES = ("data", "tox_data", "eff_data", "study")


def read_counts(
    request: Request, path: str, corrects: int | None, *, interim: bool = False
) -> TrialData:
    """Also writes the listing, if one is asked for. The caller shows the cautions."""
    for name in COUNT_FIELDS:
        if name in request:
            raise InputError(name, f"`{name}` and `data` both give counts. Leave out one.")
    for name in ("listing", "xlsx"):
        if target := request.text(name):
            refuse_input_file(name, target, map(request.text, _INPUT_FILES))
    listing = request.destination("listing", ".csv")
    earlier = last_read(request.study.analyses, corrects) if request.study else None
    given, afresh = _data_options(request), "read_afresh" in request
    planned = None
    if request.study and not interim:
        stopped = parse_stopped(request.text("stopped") or "")
        planned = planned_at_the_end(request.study, corrects, stopped)
    data = read_as_before(
        path, given, request.labels(), earlier, afresh=afresh, interim=interim, planned=planned
    )
    if listing:
        write_listing(listing, data, overwrite="force" in request)
        console.changed(f'Wrote "{listing}".')
    return data


def _data_options(request: Request) -> DataOptions:
    chosen: dict[str, Any] = {
        name: tuple(request.given[name]) if option.repeatable else request.text(name)
        for name, option in DATA_OPTIONS.items()
        if name in request and name not in ("data", "listing")
    }
    return typed_options(chosen)
