"""From the options about data files to the counts that the files hold."""

from dataclasses import replace
from typing import Any

from merit_db.conduct.record import cutoff_in_force
from merit_db.conduct.study import way_of_reading
from merit_db.conduct.timeline import planned_at_the_end
from merit_db.files.kept_reading import definitions_from, read_as_before, with_follow_up
from merit_db.files.trial_data import DataOptions, TrialData, write_listing
from merit_db.files.trial_data.data_options import typed_options
from merit_db.files.trial_data.listing import refuse_input_file
from merit_db.model.question.inputs import FOLLOW_UP_FIELDS
from merit_db.model.trial.arms import parse_stopped
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values import parsing
from merit_db.support.errors import InputError

from . import console
from .options import DATA_OPTIONS
from .reading import Request

_INPUT_FILES = ("data", "tox_data", "eff_data", "study")


def read_counts(
    request: Request, path: str, corrects: int | None, *, interim: bool, checks_totals: bool = True
) -> TrialData:
    """Also writes the listing, if one is asked for. The caller shows the cautions."""
    for name in ("listing", "xlsx"):
        if target := request.text(name):
            refuse_input_file(name, target, map(request.text, _INPUT_FILES))
    listing = request.destination("listing", ".csv")
    earlier = way_of_reading(request.study, corrects) if request.study else None
    given, afresh = _data_options(request), "read_afresh" in request
    if checks_totals and (patients := request.text("patients")) is not None:
        given = replace(given, patients=parsing.counts("patients", patients))
    if request.study:
        cutoff = cutoff_in_force(request.study.analyses, corrects, given.cutoff_date)
        given = replace(given, cutoff_date=cutoff)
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
    chosen |= request.typed(FOLLOW_UP_FIELDS) | {"cutoff_date": request.text("cutoff_date")}
    options = typed_options(chosen)
    is_amended = "amend" in request
    return (
        with_follow_up(options, request.study.inputs)
        if request.study and not is_amended
        else options
    )


def read_definitions(request: Request) -> KeptReading | None:
    """For a command that makes no analysis. Files are read only to check the definitions."""
    if (path := request.text("data")) is not None:
        data = read_counts(request, path, None, interim=True, checks_totals=False)
        console.warn(*data.cautions)
        return data.reading
    for name in ("tox_data", "eff_data", "listing"):
        if name in request:
            raise InputError(name, f"`{name}` is about a file. Name the main file with `data`.")
    earlier = way_of_reading(request.study) if request.study else None
    definitions = definitions_from(_data_options(request), earlier)
    if definitions.id_filters:
        console.warn("A test on patient IDs is not kept.")
    return definitions
