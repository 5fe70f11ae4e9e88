"""The trial's record: the options that bear on it, keeping an analysis, and the history."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from merit_db.model.values import parsing
from merit_db.report.render import json_forms
from merit_db.support.errors import InputError
from merit_db.support.writing import check_writable

from . import console
from .options import Given
from .reading import Request

if TYPE_CHECKING:
    from merit_db.conduct.study import Study
    from merit_db.files.trial_data import TrialData
    from merit_db.report.content.trial.analysis import Analysis

NEED_A_DESIGN = {"overrule", "reason", "cutoff_date", "save"}


def record_arguments(request: Request) -> dict[str, Any]:
    """The keyword arguments of ``Study.interim``."""
    from merit_db.model.trial.arms import parse_cutoff_date, parse_overrules, share_reasons

    for name in ("keep", "corrects", "read_afresh"):
        if name in request and not request.study:
            raise InputError(
                name, f"`{name}` is about a study's record. Name the file with `study`."
            )
    if "keep" in request and "save" in request:
        raise InputError(
            "save",
            "`save` keeps the definitions without an analysis, and `keep` keeps both. Give one.",
        )
    request.destination("save")
    if "keep" in request:
        check_writable(Path(request.text("study") or ""))
    date, corrects = request.text("cutoff_date"), request.text("corrects")
    doses, reasons = (request.given.get(x, []) for x in ("overrule", "reason"))
    of_overrules, of_correction = share_reasons(reasons, len(doses)) if corrects else (reasons, "")
    return {
        "overrule": parse_overrules(doses, of_overrules),
        "reason": of_correction,
        "cutoff_date": None if date is None else parse_cutoff_date(date),
        "corrects": None if corrects is None else parsing.whole("corrects", corrects),
    }


def keep(request: Request, analysis: Analysis) -> dict[str, Any]:
    """What it adds to the JSON."""
    if not request.study:
        return {}
    if "keep" not in request:
        if "overrule" in request or "corrects" in request:
            console.tell("The study file is unchanged. To record this there, add `keep`.")
        return {}
    reading = request.opened.keep(analysis.result, analysis).reading
    number = len(request.opened.analyses)
    left_out = " A filter on patient IDs is not kept." if reading and reading.id_filters else ""
    console.changed(f'Kept as analysis {number} in "{request.text("study")}".{left_out}')
    return {"kept": number}


def save_definitions(request: Request, study: Study, data: TrialData) -> None:
    if path := request.destination("save"):
        study = replace(study, labels=request.labels()).defining(data)
        request.opened.save(path, study, overwrite=request.may_replace("save"))
        left_out = (
            " A test on patient IDs is not kept."
            if data.reading and data.reading.id_filters
            else ""
        )
        console.changed(f'Saved the definitions in "{path}", without an analysis.{left_out}')


def history(given: Given) -> None:
    """List a study's design, its amendments, and the analyses that --keep has added to it."""
    with console.reporting():
        from merit_db.report.content.design.summary import title
        from merit_db.report.content.trial.history import HEADING, history_blocks

        request = Request(given)
        if (study := request.study) is None:
            raise InputError("study", "`study` is missing. Name the study file.")
        if files := request.records("xlsx"):
            from merit_db.report.content.trial.records import history_document

            request.write(files, history_document(study))
        blocks = [title(HEADING, study.labels), *history_blocks(study)]
        console.show_result(given, json_forms.history_json(study), blocks)
