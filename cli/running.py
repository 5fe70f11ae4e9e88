"""The commands that apply a design to a real trial."""

from merit_db.model import parsing
from merit_db.model.arms import (
    COUNT_FIELDS,
    Arm,
    arms_from_lists,
    check_arms,
    label_arms,
    mark_stopped,
)
from merit_db.model.inputs import INPUTS, INTERIM_FIELDS, MIN_DOSES, RATE_FIELDS
from merit_db.report.content.blocks import Block
from merit_db.report.render import json_forms
from merit_db.support.errors import InputError

from . import console, options
from .options import Given
from .reading import Request


def _typed(request: Request, n: int | None) -> tuple[Arm, ...]:
    lists = {x: parsing.counts(x, request.text(x) or "") for x in COUNT_FIELDS if x in request}
    if not lists and request.study and request.study.counts:
        from merit_db.conduct.study import entered_arms

        console.tell("Using the counts kept in the study file.")
        return entered_arms(request.study.counts, request.labels())
    for name in ("toxicities", "responses", *(() if n else ("patients",))):
        if name not in lists:
            raise InputError(
                name, f"`{name}` is missing. Give a count for each dose, or a file with `data`."
            )
    if n and "patients" not in lists:
        if "stopped" in request:
            raise InputError(
                "patients",
                "`patients` is missing. An arm in `stopped` is pooled with the patients that it "
                "really has, so give the patients of every dose.",
            )
        lists["patients"] = (n,) * max(map(len, lists.values()))
    return label_arms(arms_from_lists(lists), request.labels())


def _arms(request: Request, n: int | None) -> tuple[tuple[Arm, ...], tuple[str, ...]]:
    """The counts, and notes on how they were read. Arms have ``n`` patients unless told."""
    if (path := request.text("data")) is not None:
        from .data_files import read_counts

        data = read_counts(request, path)
        arms, notes = data.arms, data.notes
    else:
        for name in options.DATA:
            if name in request:
                raise InputError(name, f"`{name}` is about a file. Name the file with `data`.")
        arms, notes = _typed(request, n), ()
    return mark_stopped(arms, parsing.counts("stopped", request.text("stopped") or "")), notes


def _finish(
    request: Request,
    heading: str,
    result: json_forms.Json,
    body: list[Block],
    notes: tuple[str, ...],
) -> None:
    from merit_db.report.content.design import title
    from merit_db.report.content.reading import reading_notes

    labels, blocks = request.labels(), body + reading_notes(notes)
    if workbook := request.destination("xlsx", ".xlsx"):
        from merit_db.report.records import export_decision

        export_decision(workbook, heading, blocks, labels, overwrite="force" in request)
        console.tell(f'Wrote "{workbook}".')
    console.show_result(request.given, result | {"notes": notes}, [title(heading, labels), *blocks])


def decide(given: Given) -> None:
    """Give the admissible doses at the end of a trial.

    Name the design with --n, --m-t and --m-e, or with --study. The four rates are needed only for
    the real error rates of arms off plan, and for --recalibrate.
    """
    with console.reporting():
        from merit_db.conduct import decision
        from merit_db.report.content.decision import HEADING, decision_blocks

        request = Request(given)
        rule = request.rule()
        arms, notes = _arms(request, rule.n)
        inputs = None
        if request.study or any(
            name in request for name in INPUTS if name not in ("pooling", "doses")
        ):
            request.require(RATE_FIELDS, ", and the error rates need all four rates")
            inputs = request.inputs(doses=len(check_arms(arms, MIN_DOSES)))
        settings = request.settings(["pooling", "doses"])
        decision.check_dose_count(arms, settings.get("doses", len(arms)))
        result = decision.decide(
            rule,
            arms,
            pooling=settings.get("pooling"),
            inputs=inputs,
            recalibrate="recalibrate" in request,
        )
        _finish(request, HEADING, json_forms.decision_json(result), decision_blocks(result), notes)


def interim(given: Given) -> None:
    """Say for each arm whether it continues, stops for toxicity or stops for futility."""
    with console.reporting():
        from merit_db.conduct.decision import check_dose_count
        from merit_db.conduct.interim import interim as judge_look
        from merit_db.report.content.interim import HEADING, interim_blocks

        request = Request(given)
        request.require(INTERIM_FIELDS[:2])
        arms, notes = _arms(request, None)
        planned = None
        if request.study:
            check_dose_count(arms, request.study.inputs.doses)
            planned = request.study.stopping
        result = judge_look(arms, **request.settings(INTERIM_FIELDS), planned=planned)
        _finish(request, HEADING, json_forms.interim_json(result), interim_blocks(result), notes)
