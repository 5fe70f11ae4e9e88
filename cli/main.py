"""The merit-lookup program and the options that each command takes."""

import inspect
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated

import typer

from merit_db.model.question.inputs import INPUTS, RATE_FIELDS
from merit_db.model.rules.any_kind import RULE_PARTS, SIZE_FIELDS
from merit_db.model.trial.arms import COUNT_FIELDS
from merit_db.support.version import VERSION

from . import console, installation, planning, record, running
from .help import Help, with_help
from .options import DATA, NAMES, RECORD, WHAT_IF, Given, command

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

_SHARED = ("study", "json", "force")
_SAVING = ("save", "amend", "reason", *DATA)
_RECORDS = ("xlsx", "docx", "paper")
_DESIGN = (*INPUTS, *NAMES, *_SHARED, *SIZE_FIELDS, "neighbours", *_SAVING, "database")
_EVALUATE = (*INPUTS, *RULE_PARTS, *WHAT_IF, *NAMES, *_SHARED, *_SAVING, "database")
_TABLE = (*INPUTS, *_SHARED, *SIZE_FIELDS, "csv", "xlsx", "paper", "database")
_TRIAL = (
    *COUNT_FIELDS,
    *DATA,
    *RULE_PARTS,
    *INPUTS,
    *NAMES,
    *_SHARED,
    *RECORD,
    "stopped",
    *_RECORDS,
    "details",
    "save",
)

_RATES = "--tox-unacceptable 40% --tox-acceptable 20% --eff-unacceptable 20% --eff-acceptable 40%"
_COUNTS = ("study", "patients", "toxicities", "responses", "data")


def _add(
    run: Callable[[Given], None],
    names: Iterable[str],
    example: str,
    usual: Sequence[str],
    file: str = "",
) -> None:
    """The command has the name of the function, whose docstring opens its help."""
    page = Help(run.__name__, inspect.getdoc(run) or "", example, usual, tuple(names), file)
    app.command(page.command, cls=with_help(page))(command(run, page.names, bool(file)))


_add(
    planning.design,
    (*_DESIGN, "details"),
    f"{_RATES} --save study.json",
    (*RATE_FIELDS, "doses", "alpha", "power", "save", "details"),
)
_add(
    planning.evaluate,
    (*_EVALUATE, "details"),
    "--study study.json --scenario 0.10/0.40,0.25/0.45",
    ("study", "scenario", "usual_scenarios", "patients", "details"),
)
_add(
    planning.table,
    _TABLE,
    f"{_RATES} --alpha 10% --alpha 20% --doses 2 --doses 3",
    (*RATE_FIELDS, "doses", "alpha", "power", "xlsx"),
)
_add(
    planning.export,
    (*_DESIGN, *_EVALUATE, "paper"),
    "statistics.docx --study study.json",
    ("study", "title", "dose_label", "paper", "force"),
    "the .docx or .xlsx file to write",
)
_add(
    running.interim,
    set(_TRIAL) - {"recalibrate", "response_weight"},
    "--study study.json --patients 25,25 --toxicities 3,6 --responses 9,11",
    (*_COUNTS, "cutoff_date", "keep", "docx", "details"),
)
_add(
    running.decide,
    _TRIAL,
    "--study study.json --patients 46,46 --toxicities 6,12 --responses 18,21",
    (*_COUNTS, "keep", "docx", "details"),
)
_add(record.history, (*_SHARED, "xlsx", "paper"), "--study study.json", ("study", "xlsx"))
_add(
    installation.finder,
    ("json", "force", "paper", "database"),
    "finder.xlsx",
    ("force", "paper"),
    "the .xlsx file to write",
)
_add(installation.info, ("json", "database"), "", ("json", "database"))
_add(
    installation.verify,
    ("report", "json", "force", "database"),
    "--report checks.xlsx",
    ("report", "json"),
)


def _show_version(asked: bool) -> None:
    if asked:
        with console.reporting():
            console.write(f"merit-lookup {VERSION}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Exact MERIT designs for randomized dose-optimization trials (Yang et al. 2024)."""


def main() -> None:
    console.survive_any_encoding()
    # typer would build the options of every command, which takes longer than a lookup does.
    if asked := [x for x in app.registered_commands if [x.name] == sys.argv[1:2]]:
        app.registered_commands = asked
    # On Windows typer would expand wildcards and variables inside the user's titles.
    try:
        app(prog_name="merit-lookup", windows_expand_args=False)
    except OSError as error:  # typer prints the help itself
        console.abandon_output()
        sys.exit(f"Error: {console.OutputError(error.strerror)}")
