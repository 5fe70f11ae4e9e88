"""The commands that apply a design to a real trial. They import late, as the others do."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from merit_db.model.question.inputs import (
    FOLLOW_UP_FIELDS,
    INPUTS,
    INTERIM_FIELDS,
    RATE_FIELDS,
    Inputs,
)
from merit_db.model.question.subjects import MIN_DOSES
from merit_db.model.rules.any_kind import RULE_PARTS
from merit_db.model.trial.arms import (
    COUNT_FIELDS,
    Arm,
    arms_from_lists,
    check_arms,
    check_dose_count,
    label_arms,
    mark_stopped,
    parse_stopped,
)
from merit_db.model.values import parsing
from merit_db.report.render import json_forms
from merit_db.support.errors import InputError

from . import console, options, record
from .options import Given
from .reading import Request

if TYPE_CHECKING:
    from merit_db.conduct.decision import Decision
    from merit_db.conduct.interim import InterimDecision
    from merit_db.conduct.study import Study
    from merit_db.files.trial_data import TrialData


_RECORDS = ("xlsx", "docx")
_NEED_NO_RATES = {"pooling", "doses", "rate_rule", "allocation", "response_weight"}


def _request(given: Given, *own: str) -> Request:
    """A study that states no follow-up may be given one, for reading its files."""
    request = Request(given, own=[*own, *FOLLOW_UP_FIELDS])
    request.check_unless_unstated(FOLLOW_UP_FIELDS)
    request.records(*_RECORDS)
    return request


def _of_a_design(request: Request) -> set[str]:
    """The options that were given, apart from those that only say how files are read."""
    about_files = {*FOLLOW_UP_FIELDS, "cutoff_date"} if "data" in request else set()
    return set(request.given) - about_files


def _planned_n(request: Request) -> int | None:
    """The size of arms whose patients are not given. A rate rule plans none."""
    return request.settings(["n"]).get("n")


def _uses_saved_counts(request: Request) -> bool:
    is_given = any(name in request for name in (*COUNT_FIELDS, "data"))
    return not is_given and bool(request.study and request.study.counts)


def _typed(request: Request, corrects: int | None, *, final: bool) -> tuple[Arm, ...]:
    from merit_db.conduct.record import InForce

    lists = {x: parsing.counts(x, request.text(x) or "") for x in COUNT_FIELDS if x in request}
    if request.study and _uses_saved_counts(request):
        from merit_db.conduct.study import entered_arms

        console.tell("Using the counts kept in the study file.")
        return entered_arms(request.study.counts, request.labels())
    for name in ("toxicities", "responses" if final else "patients"):
        if name not in lists:
            raise InputError(
                name, f"`{name}` is missing. Give a count for each dose, or a file with `data`."
            )
    if "patients" not in lists:
        if (n := _planned_n(request)) is None:
            raise InputError(
                "patients",
                "`patients` is missing. A rate rule is applied to the patients who are evaluable, "
                "not those who were to be enrolled, so give them for every dose.",
            )
        kept_stops = request.study and InForce.of(request.study.analyses, corrects).stops
        if "stopped" in request or kept_stops:
            raise InputError(
                "patients",
                "`patients` is missing. An arm in `stopped`, or whose stop the study keeps, is "
                "pooled with the patients that it really has, so give the patients of every dose.",
            )
        lists["patients"] = (n,) * max(map(len, lists.values()))
    return label_arms(arms_from_lists(lists), request.labels())


def _arms(
    request: Request, corrects: int | None, *, final: bool
) -> tuple[tuple[Arm, ...], TrialData | None]:
    """The counts, and the file that gave them."""
    data = None
    if (path := request.text("data")) is not None:
        from .data_files import read_counts

        for name in (x for x in COUNT_FIELDS if x != "patients"):
            if name in request:
                raise InputError(name, f"`{name}` and `data` both give counts. Leave out one.")
        data = read_counts(request, path, corrects, interim=not final)
    else:
        for name in (*options.DATA, "read_afresh", "save"):
            if name in request:
                raise InputError(name, f"`{name}` is about a file. Name the file with `data`.")
    arms = data.arms if data else _typed(request, corrects, final=final)
    return mark_stopped(arms, parse_stopped(request.text("stopped") or "")), data


def _study(request: Request, arms: tuple[Arm, ...], purpose: str) -> Study:
    """The study file's, or one of the options. Only a file shows what was stated in advance."""
    from merit_db.conduct.study import Study

    if request.study:
        return request.study
    request.require(RATE_FIELDS, purpose)
    request.require_rule(purpose)
    doses = len(check_arms(arms, MIN_DOSES, needs_responses=False))
    settings: dict[str, Any] = {"doses": doses, **request.settings(INPUTS)}
    settings |= {"recalibrate": False, "response_weight": None}
    return Study(inputs=Inputs(**settings), rule=request.rule(settings["doses"]))


def _finish(
    request: Request,
    result: Decision | InterimDecision,
    study: Study | None,
    data: TrialData | None,
) -> None:
    from merit_db.report.content.design.summary import title
    from merit_db.report.content.trial.analysis import Analysis, analysis_blocks
    from merit_db.report.content.trial.brief import analysis_brief

    source = study.counts_source if study and _uses_saved_counts(request) else None
    analysis = Analysis(result, request.labels(), study, data, source)

    kept = record.keep(request, analysis)  # first, so that no record outlives a refusal to keep
    if data and study:
        record.save_definitions(request, study, data)
    if files := request.records(*_RECORDS):
        from merit_db.report.content.trial.records import analysis_document

        request.write(files, analysis_document(analysis))
    if "json" in request:
        console.show_json(json_forms.analysis_json(analysis) | kept)
    elif "details" in request:
        console.show([title(analysis.heading, analysis.labels), *analysis_blocks(analysis)])
    else:
        details = "the working, and how the files were read" if data else "the working"
        console.show_brief(analysis_brief(analysis), details)


def decide(given: Given) -> None:
    """Give the admissible doses at the end of a trial.

    Name the design with --study, which also applies its stopping rules and any provision for
    recalibration. Or give --n, --m-t and --m-e, or --enrol, --tox-boundary and --eff-boundary. The
    four rates are then needed only for looks, for the real error rates, and for --recalibrate.
    """
    with console.reporting():
        from merit_db.conduct import decision

        request = _request(given, "response_weight")
        request.require_rule()
        if _planned_n(request) is not None:
            request.rule(MIN_DOSES)  # a wrong n must not be reported as wrong patients
        in_record = record.record_arguments(request)
        arms, data = _arms(request, in_record["corrects"], final=True)
        rule = request.rule(len(check_arms(arms, MIN_DOSES)))
        # Recalibration that cannot apply is refused before any rate is asked for.
        rule.recalibration(None, asked="recalibrate" in request).applies()
        study = None
        if request.study or _of_a_design(request) & (
            set(INPUTS) - _NEED_NO_RATES | record.NEED_A_DESIGN
        ):
            study = _study(request, arms, ", and the error rates need all four rates")
        settings = request.settings(["pooling", "doses"])
        check_dose_count(arms, settings.get("doses", len(arms)))
        unstated = {"recalibrate": "recalibrate" in request, **request.typed(["response_weight"])}
        if study:
            result = study.decide(arms, **in_record, **unstated)
        else:
            result = decision.decide(rule, arms, pooling=settings.get("pooling"), **unstated)
        _finish(request, result, study, data)


def interim(given: Given) -> None:
    """Say for each arm whether it continues, stops for toxicity or stops for futility.

    Name the design with --study, or with its options, and its own looks are applied. A look is
    judged on an arm's first patients, so past one the verdict may be "Cannot tell". Otherwise the
    acceptable rates are enough. Leave out --responses for a look at safety alone. With --keep, the
    study remembers the look and its stops.
    """
    with console.reporting():
        from merit_db.conduct.interim import interim as judge_look

        request = _request(given)
        request.require(["tox_acceptable"])
        in_record = record.record_arguments(request)
        arms, data = _arms(request, in_record["corrects"], final=False)
        study, of_a_design = None, {*INPUTS, *RULE_PARTS} - set(INTERIM_FIELDS)
        if request.study or _of_a_design(request) & (of_a_design | record.NEED_A_DESIGN):
            study = _study(request, arms, ", and a design's own looks need the whole design")
            result = study.interim(arms, **in_record)
        else:
            result = judge_look(arms, **request.settings(INTERIM_FIELDS))
        _finish(request, result, study, data)
