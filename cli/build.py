"""The command behind build_db.py."""

import time
from dataclasses import replace
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import Progress, TimeElapsedColumn

from merit_db.model.question.input_values import parse_input
from merit_db.model.question.inputs import INPUTS
from merit_db.model.question.subjects import MAX_N
from merit_db.model.values import parsing
from merit_db.store.builder import build_database
from merit_db.store.grid import Grid, paper_grid
from merit_db.support.shipped import data_file

from . import console

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def _axis(text: str) -> Any:
    return typer.Option(
        help=text, metavar="LIST", rich_help_panel="Grid: each a list, as in 0.1,0.2"
    )


def _parse(axis: str, text: str) -> Any:
    """The two gaps are no inputs of a design."""
    return parse_input(axis, text) if axis in INPUTS else parsing.rate(axis, text)


class _Reporter:
    """A bar with the time left on a terminal, and a line every 5% in a log."""

    def __init__(self, bar: Progress) -> None:
        self._bar = bar
        self._start: tuple[float, int] | None = None
        self._logged = -1

    def __call__(self, done: int, total: int) -> None:
        if self._start is None:
            self._start = time.monotonic(), done
            self._bar.add_task("Building", total=total, completed=done)
        self._bar.update(self._bar.task_ids[0], completed=done)
        if self._bar.disable and 20 * done // total > self._logged:
            self._logged = 20 * done // total
            began, resumed_at = self._start
            line = f"{done:,} of {total:,} families done"
            if resumed_at < done < total:
                left = (time.monotonic() - began) / (done - resumed_at) * (total - done)
                line += f"; {left / 60:.0f} min left at the pace so far"
            console.tell(line)


@app.command()
def build(
    output: Annotated[
        str,
        typer.Option(metavar="FILE", help="The file to write.", show_default="data/merit.sqlite"),
    ] = "",
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
    workers: Annotated[
        int | None, typer.Option(help="Processes.", show_default="all cores")
    ] = None,
    paper: Annotated[
        bool, typer.Option("--paper", help="Start from the paper's 144 cells.")
    ] = False,
    pooling: Annotated[str, typer.Option(help="both, toxicity, efficacy or none.")] = "both",
    tox_acceptable: Annotated[str | None, _axis("Acceptable toxicity rates.")] = None,
    tox_gap: Annotated[str | None, _axis("Added to those for the unacceptable rates.")] = None,
    eff_unacceptable: Annotated[str | None, _axis("Unacceptable response rates.")] = None,
    eff_gap: Annotated[str | None, _axis("Added to those for the acceptable rates.")] = None,
    doses: Annotated[str | None, _axis("Numbers of doses.")] = None,
    rho: Annotated[str | None, _axis("Correlations.")] = None,
    alpha: Annotated[str | None, _axis("Type I error targets.")] = None,
    power: Annotated[str | None, _axis("Power targets.")] = None,
    power_type: Annotated[str | None, _axis("Power types.")] = None,
) -> None:
    """Build a database of exact designs. Run the same command again to resume a stopped build."""
    typed = {
        "tox_acceptable": tox_acceptable,
        "tox_gap": tox_gap,
        "eff_unacceptable": eff_unacceptable,
        "eff_gap": eff_gap,
        "doses": doses,
        "rho": rho,
        "alpha": alpha,
        "power": power,
        "power_type": power_type,
    }
    with console.reporting("Stopped. Run the same command again to resume."):
        changes: dict[str, Any] = {
            axis: tuple(_parse(axis, item) for item in parsing.items(text))
            for axis, text in typed.items()
            if text is not None
        }
        changes["pooling"] = parse_input("pooling", pooling)
        grid = replace(paper_grid() if paper else Grid(), **changes)
        path, screen = output or data_file("merit.sqlite"), Console(stderr=True)
        columns: tuple[Any, ...] = (
            *Progress.get_default_columns(),
            "left, after",
            TimeElapsedColumn(),
        )
        with Progress(*columns, console=screen, disable=not screen.is_terminal) as bar:
            rows = build_database(
                grid, path, workers=workers, overwrite=force, notify=_Reporter(bar)
            )
        console.write(f'Wrote {rows:,} designs to "{path}".')
        if rows < grid.size:
            console.warn(
                f"{grid.size - rows:,} cells have no design with up to {MAX_N} patients per arm."
            )


def main() -> None:
    console.survive_any_encoding()
    app()
