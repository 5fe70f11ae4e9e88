"""A command's help: an example and the usual options first, and the others on request."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from typer.core import TyperCommand

from merit_db.model.fields import option_of
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Block, Heading, Paragraph, Table
from merit_db.report.render.text import to_text

from . import console
from .options import PANELS, Option, help_of

_TERMS = (
    "A dose is admissible if it meets both boundaries and was not stopped early. Type I error is "
    f"{phrases.MEANINGS['alpha']}. Power I is {phrases.MEANINGS['power1']}. Power II is "
    f"{phrases.MEANINGS['power2']}."
)


class Help(NamedTuple):
    """``names`` are all the command's options, and ``file`` says what its one argument is."""

    command: str
    about: str
    example: str
    usual: Sequence[str]
    names: Sequence[str]
    file: str = ""

    def _options(self, panel: dict[str, Option], names: Sequence[str]) -> Table:
        rows = []
        for name in names:
            option = panel[name]
            flags = " or ".join(filter(None, (option_of(name), option.alias)))
            rows.append([f"{flags} {option.metavar}".strip(), help_of(name, option)])
        return Table([], rows, names_wrap=True)

    def _others(self, in_full: bool) -> list[Block]:
        left = set(self.names) - set(self.usual)
        groups = {title: [x for x in panel if x in left] for title, panel in PANELS.items()}
        groups = {title: names for title, names in groups.items() if names}
        if in_full:
            return [
                block
                for title, names in groups.items()
                for block in (Heading(title), self._options(PANELS[title], names))
            ]
        rows = [[title, " ".join(map(option_of, names))] for title, names in groups.items()]
        return [Heading("Other options"), Table([], rows)] if rows else []

    def text(self, *, in_full: bool) -> str:
        every = {name: option for panel in PANELS.values() for name, option in panel.items()}
        blocks: list[Block] = [Paragraph(x) for x in self.about.split("\n\n")]
        blocks += [Paragraph(f"FILE is {self.file}.")] if self.file else []
        blocks += [Heading("Usual options"), self._options(every, self.usual)]
        blocks += (others := self._others(in_full))
        if "pooling" in self.names:
            blocks += [Heading("Terms"), Paragraph(_TERMS)]
            blocks += [phrases.pooling_note("both")] if in_full else []
        if others and not in_full:
            blocks.append(Paragraph("--help-all explains every option."))
        program = f"merit-lookup {self.command}"
        # The example is not wrapped, so that it can be pasted.
        return (
            f"Usage: {program}{' FILE' if self.file else ''} [OPTIONS]\n"
            f"Example: {f'{program} {self.example}'.strip()}\n\n" + to_text(blocks, console.width())
        )


def with_help(page: Help) -> type[TyperCommand]:
    class Command(TyperCommand):
        def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
            if "--help-all" in args:
                with console.reporting():
                    console.write(page.text(in_full=True))
                ctx.exit()
            return super().parse_args(ctx, args)

        def format_help(self, ctx: Any, formatter: Any) -> None:
            formatter.write(page.text(in_full=False))

    return Command
