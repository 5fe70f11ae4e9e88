"""Every option, declared once for all commands. Values arrive as text: the library reads them."""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any, NamedTuple

import typer

from merit_db.model.fields import FIELDS, option_of
from merit_db.model.question.input_values import input_text
from merit_db.model.question.inputs import DEFAULTS, INPUTS
from merit_db.model.rules.any_kind import KINDS
from merit_db.model.values.kinds import Group
from merit_db.model.values.paper import DEFAULT_PAPER
from merit_db.support import checks


class Option(NamedTuple):
    """An option with no ``metavar`` is a flag. Without ``help`` it takes the library's."""

    metavar: str = ""
    example: str = ""
    help: str = ""
    alias: str = ""
    repeatable: bool = False


DATA_OPTIONS = {
    "data": Option("FILE", "counts.csv"),
    "sheet": Option("NAME"),
    "encoding": Option("NAME", "shift_jis"),
    "id_column": Option("HEADER", "record_id"),
    "dose_column": Option("HEADER", "TRT01AN"),
    "dose_order": Option("LABELS", "Low,High", repeatable=True),
    "where": Option("TEST", "SAFFL=Y", repeatable=True),
    "tox_data": Option("FILE", "adae.xpt"),
    "tox_column": Option("HEADER"),
    "tox_where": Option("TEST", "TRTEMFL=Y", repeatable=True),
    "tox_values": Option("VALUES", "SEVERE", repeatable=True),
    "tox_grade": Option("GRADE", "2 (the default is 3)"),
    "tox_blank": Option("MEANING"),
    "tox_event": Option("TESTS", '"AETOXGR>=3 and AEREL=RELATED"', repeatable=True),
    "tox_missing": Option("VALUES", "UNK,Pending", repeatable=True),
    "tox_date": Option("HEADER", "ASTDT"),
    "eff_data": Option("FILE", "adrs.xpt"),
    "eff_column": Option("HEADER"),
    "eff_where": Option("TEST", "PARAMCD=BOR", repeatable=True),
    "eff_values": Option("VALUES", "sCR,CR,VGPR,PR", repeatable=True),
    "eff_blank": Option("MEANING"),
    "eff_event": Option("TESTS", '"Confirmed=Y"', repeatable=True),
    "eff_rule": Option("RULE", "confirmed"),
    "eff_missing": Option("VALUES", "UNK,Pending", repeatable=True),
    "eff_date": Option("HEADER", "ADT"),
    "start_column": Option("HEADER", "TRTSDT"),
    "date_order": Option("dmy|mdy|ymd"),
    "ignore_column": Option("HEADER", "Site", repeatable=True),
    "ignore_other_columns": Option(),
    "listing": Option("FILE", "patients.csv"),
}


def _inputs(*groups: Group) -> dict[str, Option]:
    return {
        name: Option(declared.kind.placeholder, declared.example, alias=declared.alias)
        for name, declared in INPUTS.items()
        if declared.group in groups
    }


PANELS: dict[str, dict[str, Option]] = {
    "The four rates": _inputs(Group.TOXICITY, Group.EFFICACY),
    **{
        f"The design, as a {kind.NAME}": {
            name: Option(part.placeholder, part.example) for name, part in kind.PARTS.items()
        }
        for kind in KINDS
    },
    "Targets and assumptions": _inputs(Group.TARGETS, Group.ASSUMPTIONS),
    "Interim looks": _inputs(Group.LOOKS),
    "The calendar": _inputs(Group.CALENDAR),
    "Counts": {
        "patients": Option("LIST", "24,29"),
        "toxicities": Option("LIST", "5,11"),
        "responses": Option("LIST", "9,12"),
        "eff_patients": Option("LIST", "22,28"),
        "stopped": Option("DOSES", "2 or 1:futility,3"),
    },
    "The trial's record": {
        "keep": Option(help="Add this analysis to the study file. Its stops then carry forward."),
        "cutoff_date": Option("DATE", "2026-03-31"),
        "overrule": Option("DOSES", "2", repeatable=True),
        "reason": Option("TEXT", '"Late responses were confirmed"', repeatable=True),
        "corrects": Option("NUMBER", "1"),
        "read_afresh": Option(),
    },
    "What if": {
        "neighbours": Option(help="List the best designs from 3 below to 10 above this n."),
        "scenario": Option("RATES", "0.15/0.25,0.30/0.45", repeatable=True),
        "usual_scenarios": Option(
            help="Add five scenarios in words, such as a response that falls at the highest dose."
        ),
        "true_rho": Option("NUMBER", "0"),
        "sensitivity": Option(help="Tabulate the error rates for rho from -0.5 to 0.9."),
    },
    "Counts from a file": DATA_OPTIONS,
    "Names": {
        "title": Option("TEXT"),
        "dose_label": Option("TEXT", '"80 mg"', repeatable=True),
        "tox_name": Option("TEXT", '"Grade 3+ event"'),
        "eff_name": Option("TEXT", '"Objective response"'),
    },
    "Files and output": {
        "study": Option("FILE", "study.json", "Take the inputs and the design from a study file."),
        "save": Option(
            "FILE",
            "study.json",
            "Keep the design, and any options about data files, in a study file.",
        ),
        "amend": Option(
            help="With --study and --save: let the other options change the study's design. The "
            "saved study keeps the earlier design, with today's date."
        ),
        "xlsx": Option("FILE", "record.xlsx", "Also write the result as a workbook."),
        "docx": Option("FILE", "record.docx", "Also write the result as a Word document."),
        "paper": Option("SIZE", "letter", f"{FIELDS['paper'].help} Default: {DEFAULT_PAPER}."),
        "report": Option("FILE", "record.xlsx", "Also write a record of the checks."),
        "details": Option(help="Print the whole report, with the working and the definitions."),
        "json": Option(help="Print one JSON object and nothing else."),
        "csv": Option(help="Print the table as CSV."),
        "force": Option(help="Replace a file that already exists."),
        "database": Option("FILE", help="Use this database. MERIT_DB sets it too."),
    },
}

DATA = tuple(PANELS["Counts from a file"])
RECORD = tuple(PANELS["The trial's record"])
NAMES = tuple(PANELS["Names"])
WHAT_IF = ("patients", "eff_patients", "scenario", "usual_scenarios", "true_rho", "sensitivity")

# The options that were given: the text of each, or of each repeat. A flag's text is "yes".
Given = dict[str, list[str]]


def as_typed(given: Given) -> Given:
    """The name of a file stays as the system gave it, so that the system finds it again."""
    files = {x for panel in PANELS.values() for x, y in panel.items() if y.metavar == "FILE"}
    return {
        name: texts if name in (*files, "file") else [checks.readable(name, x) for x in texts]
        for name, texts in given.items()
    }


def help_of(name: str, option: Option) -> str:
    text = option.help or FIELDS[name].help
    if name in FIELDS and FIELDS[name].symbol:
        text += f" The paper's {FIELDS[name].symbol}."
    if option.metavar and (default := DEFAULTS.get(name)):
        text += f" Default: {input_text(name, default)}."
    if option.repeatable:
        text += " Repeatable."
    return f"{text} Example: {option.example}" if option.example else text


def _parameter(name: str, option: Option) -> inspect.Parameter:
    declared = typer.Option(*filter(None, (option_of(name), option.alias)))
    # Every value is collected as a list, so that a repeat is refused instead of silently winning.
    kind: Any = list[str] | None if option.metavar else bool
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if option.metavar else False,
        annotation=Annotated[kind, declared],
    )


def command(
    run: Callable[[Given], None], names: Iterable[str], takes_file: bool
) -> Callable[..., None]:
    """A function for typer that has these options, and hands the given ones to ``run``."""

    def invoke(**values: list[str] | str | bool | None) -> None:
        run(
            {
                name: value
                if isinstance(value, list)
                else [value if isinstance(value, str) else "yes"]
                for name, value in values.items()
                if value
            }
        )

    wanted = set(names)
    parameters = [
        _parameter(name, option)
        for options in PANELS.values()
        for name, option in options.items()
        if name in wanted
    ]
    if takes_file:
        argument = Annotated[str, typer.Argument(metavar="FILE")]
        parameters.insert(
            0, inspect.Parameter("file", inspect.Parameter.KEYWORD_ONLY, annotation=argument)
        )
    invoke.__doc__ = run.__doc__
    invoke.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    invoke.__dict__["__signature__"] = inspect.Signature(parameters)
    return invoke
