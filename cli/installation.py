"""The commands about this installation."""

import typer

from merit_db.report.render.json_forms import database_json, verification_json
from merit_db.store.lookup import database_info
from merit_db.support.errors import InputError

from . import console
from .options import Given
from .reading import Request


def info(given: Given) -> None:
    """Describe the database in use."""
    with console.reporting():
        from merit_db.report.content.installation import database_blocks

        found = database_info(Request(given).text("database"))
        console.show_result(given, database_json(found), database_blocks(found))


def finder(given: Given) -> None:
    """Write the whole database as one Excel workbook, for people who can install nothing."""
    with console.reporting():
        from merit_db.report.export import export_finder

        request = Request(given)
        path, paper = request.destination("file", ".xlsx"), request.paper()
        if path is None:
            raise InputError("file", "Give the file a name, such as finder.xlsx.")
        found = database_info(request.text("database"))
        export_finder(path, database=found.path, overwrite="force" in request, paper=paper)
        if "json" in request:
            console.show_json(database_json(found) | {"file": str(path)})
        else:
            console.write(f'Wrote "{path}", with {found.rows:,} designs.')


def verify(given: Given) -> None:
    """Check that this installation computes correctly. The status is 0 only if it passed."""
    with console.reporting():
        from merit_db.report.content.installation import verification_blocks, verification_document
        from merit_db.verification.runner import verify_installation

        request = Request(given)
        record = request.destination("report", ".xlsx")
        result = verify_installation(request.text("database"))
        if record:
            request.write([record], verification_document(result))
        console.show_result(given, verification_json(result), verification_blocks(result))
    raise typer.Exit(0 if result.status == "passed" else 1)
