"""The finder's sheets, put together."""

from collections.abc import Sequence
from dataclasses import replace

from openpyxl import Workbook

from merit_db.model.fields import label_of
from merit_db.model.results.design import Design
from merit_db.model.values.paper import Paper
from merit_db.model.values.stopping import StoppingRules
from merit_db.report.content import finder as words
from merit_db.report.render.finder.calculator import add_chosen_calculator
from merit_db.report.render.finder.formulas import (
    MOST_FAMILIES,
    MOST_TARGETS,
    FinderFormulas,
    family_text,
    key_of,
    key_text,
    number_format,
    shown_choice,
)
from merit_db.report.render.finder.front import CHOICE_CELLS, add_front
from merit_db.report.render.workbook.book import new_book, save_book
from merit_db.report.render.workbook.style import Styler
from merit_db.store.families import Key, stored_families, stored_targets
from merit_db.store.grid import Grid
from merit_db.store.lookup import DatabaseInfo
from merit_db.support import progress
from merit_db.support.errors import InputError
from merit_db.support.writing import PathLike

_COPYING_SHARE = 0.6  # of the whole time


def _add_lists(book: Workbook, formulas: FinderFormulas, targets: Sequence[Key]) -> None:
    sheet = book.create_sheet(words.LISTS)
    sheet.append([*(x for name in formulas.lists for x in (label_of(name), "Key")), "Targets"])
    for at, (name, values) in enumerate(formulas.lists.items()):
        for row, value in enumerate(values, 2):
            cell = sheet.cell(row, 2 * at + 1, shown_choice(name, value))
            cell.number_format = number_format(name, values)
            sheet.cell(row, 2 * at + 2, key_of(name, value))
    for row, key in enumerate(targets, 2):
        sheet.cell(row, 2 * len(formulas.lists) + 1, key_text(key))
    sheet.sheet_state, sheet.protection.sheet = "hidden", True


def _add_designs(book: Workbook, info: DatabaseInfo, families: int) -> None:
    sheet = book.create_sheet(words.DESIGNS)
    sheet.append(words.DESIGN_HEADERS)
    for done, family in enumerate(stored_families(info.path)):
        with progress.step("Copying the designs", _COPYING_SHARE * done / families):
            sheet.append((key_text(family.key), family_text(family.results)))
    sheet.sheet_state, sheet.protection.sheet = "hidden", True


def _with_most_doses(grid: Grid) -> Design:
    """A stand-in, of which the Calculator takes only the shape."""
    inputs = replace(next(grid.families()), doses=max(grid.doses))
    return Design(
        inputs=inputs,
        n=1,
        m_t=0,
        m_e=1,
        alpha=0,
        power1=0,
        power2=0,
        source="database",
        stopping=StoppingRules(n=1),
    )


def write_finder(path: PathLike, info: DatabaseInfo, paper: Paper, *, overwrite: bool) -> None:
    targets = stored_targets(info.path)
    families = info.grid.size // len(targets)
    if len(targets) > MOST_TARGETS or families > MOST_FAMILIES:
        raise InputError(
            "database",
            f"`database` has {len(targets):,} targets in each of {families:,} families, and a "
            f"workbook holds {MOST_TARGETS:,} in each of {MOST_FAMILIES:,}. "
            "Build it with a smaller grid.",
        )
    book, styler = new_book(), Styler()
    formulas = FinderFormulas(info.grid, CHOICE_CELLS, families)
    add_front(book, styler, formulas, info)
    add_chosen_calculator(book, styler, formulas, _with_most_doses(info.grid))
    _add_lists(book, formulas, targets)
    _add_designs(book, info, families)
    book.properties.identifier = info.digest
    with progress.step("Writing the workbook", _COPYING_SHARE):
        save_book(path, book, paper, overwrite=overwrite)
