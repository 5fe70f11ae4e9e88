"""The merit-lookup program and the options that each command takes."""

import sys
from typing import Annotated

import typer

from merit_db.model.question.inputs import INPUTS
from merit_db.model.rules.any_kind import RULE_PARTS, SIZE_FIELDS
from merit_db.model.trial.arms import COUNT_FIELDS
from merit_db.support.version import VERSION

from . import console, installation, planning, record, running
from .options import DATA, NAMES, RECORD, WHAT_IF, command

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

_SHARED = ("study", "json", "force")
_SAVING = ("save", "amend", "reason")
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
)

app.command("design")(command(planning.design, (*_DESIGN, "details")))
app.command("evaluate")(command(planning.evaluate, (*_EVALUATE, "details")))
app.command("table")(command(planning.table, _TABLE))
app.command("export")(
    command(planning.export, (*_DESIGN, *_EVALUATE, "paper"), "The .docx or .xlsx file to write.")
)
app.command("interim")(command(running.interim, set(_TRIAL) - {"recalibrate", "response_weight"}))
app.command("decide")(command(running.decide, _TRIAL))
app.command("history")(command(record.history, (*_SHARED, "xlsx", "paper")))
app.command("finder")(
    command(installation.finder, ("json", "force", "paper", "database"), "The .xlsx file to write.")
)
app.command("info")(command(installation.info, ("json", "database")))
app.command("verify")(command(installation.verify, ("report", "json", "force", "database")))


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
