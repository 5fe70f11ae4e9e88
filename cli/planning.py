"""The commands that plan a trial. They import late, so that a lookup starts quickly."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from merit_db.model.fields import option_of
from merit_db.model.question.inputs import INPUTS, RATE_FIELDS, Inputs
from merit_db.model.results.cautions import doubts_about
from merit_db.model.results.design import Basis, Design
from merit_db.model.results.ways import wants_ways
from merit_db.model.rules.any_kind import RULE_PARTS, SIZE_FIELDS
from merit_db.model.rules.protocol import Question
from merit_db.model.values.labels import Labels
from merit_db.model.values.notes import Note
from merit_db.planning.finding import answer, evaluated_without_looks, finished, without_looks
from merit_db.report.content.design import brief
from merit_db.report.content.design.summary import design_answer, design_details
from merit_db.report.content.words.blocks import Block
from merit_db.report.render import json_forms
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

from . import console
from .options import DATA, Given
from .reading import Request

if TYPE_CHECKING:
    from merit_db.model.results.evaluation import Evaluation
    from merit_db.model.trial.reading import KeptReading


def _inputs_and_labels(request: Request) -> tuple[Inputs, Labels]:
    inputs, labels = request.inputs(), request.labels()
    labels.check_doses(inputs.doses)
    request.why_amended()  # refused at once if there is no amendment
    if request.study and "save" not in request:
        from merit_db.conduct.amending import unkept_provision

        console.warn(*unkept_provision(request.study, inputs))
        return request.study.inputs, labels
    return inputs, labels


def _design_and_labels(request: Request) -> tuple[Design, Labels]:
    inputs, labels = _inputs_and_labels(request)
    database = request.text("database")
    if request.study:
        from merit_db.conduct.amending import redesigned

        found = redesigned(request.study, inputs, request.rule_changes(), database)
        return request.opened.with_amendments(found, request.why_amended()), labels
    if any(name in request for name in RULE_PARTS if name not in SIZE_FIELDS):
        request.require_rule()
    return answer(Question.of(inputs, request.typed(RULE_PARTS)), database), labels


def _definitions(request: Request, *, are_shown: bool = False) -> KeptReading | None:
    """Those that the options about data files give, if any does."""
    if not (named := [name for name in DATA if name in request]):
        return None
    if not (are_shown or "save" in request):
        raise InputError(
            named[0], f"`{named[0]}` has no part in the design. To keep it in a study, add `save`."
        )
    from .data_files import read_definitions

    return read_definitions(request)


def _save(
    request: Request,
    path: Path | None,
    design: Design,
    labels: Labels,
    definitions: KeptReading | None,
) -> None:
    if path is None:
        return
    from merit_db.conduct.study import defined_as

    study = request.opened.holding(design, labels, scenarios=request.scenarios())
    study = defined_as(study, definitions) if definitions else study
    request.opened.save(path, study, overwrite=request.may_replace("save"))
    message = f'Saved the study as "{path}".'
    if what_ifs := [
        f"`{name}`" for name in ("patients", "eff_patients", "true_rho") if name in request
    ]:
        message += f" It keeps the planned design, without {listed(what_ifs)}."
    console.changed(message)


def _doubts(design: Design, labels: Labels) -> list[Note]:
    """They follow a long report, so that they do not scroll away."""
    return doubts_about(design.inputs, design.rule, labels)


def _ways_blocks(design: Design) -> list[Block]:
    from merit_db.planning.budget import ways_of
    from merit_db.report.content.design.ways import ways_blocks

    return ways_blocks(ways_of(design))


def design(given: Given) -> None:
    """Find the optimal design: the fewest patients per arm, and the two boundaries.

    The four rates are enough. With dropout, give --rate-rule for a design that meets both targets
    over all arm sizes. With a budget in --n or --enrol, find the most powerful boundaries for that
    many patients, and the ways to fit if they miss a target. With --tune-looks, find the early
    stops that spare the most patients a bad dose.
    """
    with console.reporting():
        request = Request(given)
        study_file, definitions = request.destination("save"), _definitions(request)
        found, labels = _design_and_labels(request)
        is_brief = "details" not in request
        opening = brief.design_answer(found, labels) if is_brief else design_answer(found, labels)
        # The answer is shown at once, as the rest can take a while.
        is_unfinished = found.achieved().basis is Basis.EXACTLY_N or found.tuned_for
        if is_unfinished and "json" not in request:
            console.show_answer(opening, compact=is_brief)
            opening = []
        found, plain = finished(found), without_looks(found, request.text("database"))
        result = json_forms.with_labels(json_forms.design_json(found, plain), labels)
        asked_for = []
        if "neighbours" in request:
            from merit_db.planning.other_sizes import neighbours
            from merit_db.report.content.design.what_if import neighbours_blocks

            rows = neighbours(found)
            result |= json_forms.neighbours_json(rows)
            asked_for = neighbours_blocks(found, rows)
        _save(request, study_file, found, labels, definitions)
        ways = partial(_ways_blocks, found) if wants_ways(found) else None
        if "json" in request:
            console.show_json(result | json_forms.ways_json(found))
        elif is_brief:
            report = brief.design_brief(found, opening, plain, asked_for)
            details = "the assumptions, and what each figure means"
            console.show_brief(report, details, _doubts(found, labels), ways)
        else:
            console.show([*opening, *design_details(found, labels, plain), *asked_for])
            if ways:
                console.write("")
                console.show(ways())
        console.warn(*_doubts(found, labels))


def _evaluation(request: Request, inputs: Inputs) -> Evaluation:
    from merit_db.conduct.amending import with_rule_changed
    from merit_db.planning.evaluation import evaluate as evaluate_rule

    study, rule = request.study, request.rule(inputs.doses)
    if study:
        amended = with_rule_changed(study, inputs, request.rule_changes())
        inputs, rule = amended.inputs, amended.rule
    found = evaluate_rule(
        inputs, rule, **request.what_if(), usual_scenarios="usual_scenarios" in request
    )
    if study:
        return replace(
            found, design=request.opened.with_amendments(found.design, request.why_amended())
        )
    return found


def evaluate(given: Given) -> None:
    """Give the exact error rates of any design, scenario by scenario.

    Name the design with --n, --m-t and --m-e; with --enrol, --tox-boundary and --eff-boundary; or
    with --study.
    """
    with console.reporting():
        from merit_db.conduct.amending import still_as_chosen
        from merit_db.planning import evaluation
        from merit_db.report.content.design.scenarios import evaluation_report
        from merit_db.report.content.design.what_if import sensitivity_blocks

        request = Request(given)
        study_file, definitions = request.destination("save"), _definitions(request)
        inputs, labels = _inputs_and_labels(request)
        found = _evaluation(request, inputs)
        plain = evaluated_without_looks(found)
        result = json_forms.with_labels(json_forms.evaluation_json(found, plain), labels)
        asked_for = []
        if "sensitivity" in request:
            rows = evaluation.sensitivity(found)
            result |= json_forms.sensitivity_json(rows)
            asked_for = sensitivity_blocks(found, rows)
        design = still_as_chosen(request.study, found.design) if request.study else found.design
        _save(request, study_file, design, labels, definitions)
        if "json" in request:
            console.show_json(result)
        elif "details" in request:
            by_rho = None if found.departs else evaluation.alpha_by_rho(found.design)
            console.show([*evaluation_report(found, labels, plain, by_rho), *asked_for])
        else:
            report = brief.evaluation_brief(found, labels, asked_for)
            details = "every scenario, the assumptions, and what each figure means"
            console.show_brief(report, details, _doubts(design, labels))
        console.warn(*_doubts(design, labels))


def export(given: Given) -> None:
    """Write a protocol's statistics section for Word (.docx), or a workbook for Excel (.xlsx).

    It takes the options of design, or of evaluate. Both files have the usual scenarios, and the
    neighbouring sample sizes and other correlations.
    """
    with console.reporting():
        from merit_db.planning.dossier import compile_dossier
        from merit_db.report.content.documents import left_to_write, verdict_line
        from merit_db.report.export import write_design

        request = Request(given)
        path, study_file = (
            request.destination("file", ".xlsx", ".docx"),
            request.destination("save"),
        )
        if path is None or path == study_file:
            raise InputError("file", "Give the file a name of its own, such as design.docx.")
        what_if, paper = request.what_if(), request.paper()
        definitions = _definitions(request, are_shown=True)
        found, labels = _design_and_labels(request)
        found = replace(found, definitions=definitions.words) if definitions else found
        dossier = compile_dossier(found, **what_if, database=request.text("database"))
        # No file may tell of a refused amendment.
        _save(request, study_file, found, labels, definitions)
        document = write_design(path, dossier, labels, paper, overwrite="force" in request)
        if "json" in request:
            result = json_forms.export_json(dossier, str(path), document.placeholders)
            console.show_json(json_forms.with_labels(result, labels))
        else:
            console.write(f'Wrote "{path}": {found.rule.in_brief()}. {verdict_line(dossier)}')
            console.write(left_to_write(document))
        console.warn(*_doubts(found, labels))


def table(given: Given) -> None:
    """Compare designs. Repeat any option, and get a row for each combination."""
    with console.reporting():
        from merit_db.planning.comparison import compare
        from merit_db.report.content.design.comparison import comparison_blocks, comparison_csv

        request = Request(given, repeats=True)
        if "json" in request and "csv" in request:
            raise InputError("csv", "`json` and `csv` are both given. Choose one.")
        request.require(RATE_FIELDS)
        files = request.records("xlsx")
        choices = {}
        if request.study:
            from merit_db.conduct.amending import inputs_to_vary

            choices = {name: [x] for name, x in inputs_to_vary(request.study, given).items()}
        choices |= {
            name: request.values(name) for name in (*INPUTS, *SIZE_FIELDS) if name in request
        }
        kept = request.study.design() if request.study else None
        rows = compare(choices, request.text("database"), kept)
        for row in rows:
            if row.design:
                console.warn(*_doubts(row.design, Labels()))
        if files:
            from merit_db.report.content.documents import comparison_document

            request.write(files, comparison_document(rows))
        if "csv" in request:
            console.write(comparison_csv(rows, option_of).rstrip("\n"))
        elif "json" in request:
            console.show_json(json_forms.comparison_json(rows))
        else:
            console.show(comparison_blocks(rows, option_of))
