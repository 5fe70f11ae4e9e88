"""A trial's schema as boxes and arrows. All lengths are in inches, from the top left."""

import re
import textwrap
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.patches import FancyBboxPatch

from merit_db.report.content.words.blocks import Schema, Stage, Timeline
from merit_db.report.render.colours import Ink


@cache
def _characters() -> frozenset[str]:
    return frozenset(map(chr, get_font(findfont(FontProperties())).get_charmap()))


def drawable(dose_name: str) -> str:
    """A label in a script that the font lacks would be empty boxes, so its dose's number stays."""
    return dose_name if _characters().issuperset(dose_name) else dose_name.partition(" (")[0]


_POINTS = 8.5
_LINE, _PADDING, _ARROW, _BETWEEN = 0.155, 0.07, 0.26, 0.08
_CHARACTER, _BOLD_CHARACTER = 0.066, 0.08  # generous, so that no line leaves its box
_TRACK = 0.19
_MOST_BOXED_LOOKS = 4


class _Line(NamedTuple):
    text: str
    bold: bool


def _wrapped(text: str, characters: int) -> list[str]:
    """A dose's label starts a line of its own, if it does not fit beside the dose's number."""
    pieces = [text] if len(text) <= characters else re.split(r"(?<=^Dose \d) ", text)
    return [line for piece in pieces for line in textwrap.wrap(piece, characters)]


def _lines(stages: Sequence[Stage], width: float) -> list[_Line]:
    return [
        _Line(line, bold)
        for stage in stages
        for text, bold, each in (
            (drawable(stage.title), True, _BOLD_CHARACTER),
            (stage.text, False, _CHARACTER),
        )
        for line in _wrapped(text, int((width - _PADDING) / each))
    ]


def _rows(schema: Schema) -> list[list[list[Stage]]]:
    """Each row's boxes, and the stages that each box holds."""
    looks = [[[look]] for look in schema.looks]
    if len(looks) > _MOST_BOXED_LOOKS:
        looks = [[list(schema.looks)]]
    return [[[schema.start]], [[arm] for arm in schema.arms], *looks, [[schema.end]]]


def _box(
    axes: Axes, lines: list[_Line], left: float, top: float, size: tuple[float, float], ink: Ink
) -> None:
    shape, tint = "round,pad=0,rounding_size=0.05", (ink.accent, 0.09)
    axes.add_patch(FancyBboxPatch((left, top), *size, shape, facecolor=tint, edgecolor=ink.accent))
    for number, (text, bold) in enumerate(lines):
        place = left + size[0] / 2, top + _PADDING + (number + 0.75) * _LINE
        axes.text(*place, text, ha="center", size=_POINTS, weight="bold" if bold else "normal")


def _timeline(axes: Axes, timeline: Timeline, top: float, whole: float, ink: Ink) -> float:
    """Names on the left, months on the right, and their picture between. It gives its bottom."""
    tracks = timeline.tracks
    left = _BETWEEN + _CHARACTER * max(len(x.name) for x in tracks) + _PADDING
    right = whole - _BETWEEN - _CHARACTER * max(len(x.text()) for x in tracks) - _PADDING

    def across(month: float) -> float:
        return left + (right - left) * month / timeline.end

    axes.text(_BETWEEN, top, timeline.title, va="center", size=_POINTS, weight="bold")
    for number, track in enumerate(tracks, 1):
        level = top + number * _TRACK
        axes.text(_BETWEEN, level, track.name, va="center", size=_POINTS)
        axes.text(whole - _BETWEEN, level, track.text(), va="center", ha="right", size=_POINTS)
        axes.plot([left, right], [level, level], color=ink.line, lw=0.5)
        if track.since is not None:
            span = [across(track.since), across(track.milestones[0].month)]
            axes.plot(span, [level] * 2, color=ink.accent, lw=8, alpha=0.3, solid_capstyle="butt")
        for month, low, high in track.milestones:
            if len(track.milestones) == 1:
                axes.plot([across(low), across(high)], [level] * 2, "|-", color=ink.accent, lw=1)
            axes.plot(across(month), level, "D", color=ink.accent, ms=4)
    return top + (len(tracks) + 0.7) * _TRACK


def draw_schema(figure: Figure, schema: Schema, ink: Ink) -> None:
    figure.set_layout_engine("none")
    axes, whole = figure.add_axes((0, 0, 1, 1)), figure.get_figwidth()
    axes.set_axis_off()
    top, above = 0.0, list[float]()
    for row in _rows(schema):
        step = whole / len(row)
        width, middles = step - _BETWEEN, [step * (x + 0.5) for x in range(len(row))]
        for x in max(above, middles, key=len) if above else ():
            axes.plot([x, x], [top - _ARROW, top - 0.06], color=ink.accent, lw=1)
            axes.plot(x, top - 0.05, "v", color=ink.accent, ms=5)
        top = top or _BETWEEN
        boxes = [_lines(stages, width) for stages in row]
        height = max(map(len, boxes)) * _LINE + 2 * _PADDING
        for lines, middle in zip(boxes, middles, strict=True):
            _box(axes, lines, middle - width / 2, top, (width, height), ink)
        top, above = top + height + _ARROW, middles
    bottom = top - _ARROW + _BETWEEN
    if schema.timeline:
        bottom = _timeline(axes, schema.timeline, bottom + _LINE, whole, ink)
    axes.set(xlim=(0, whole), ylim=(bottom, 0))
    figure.set_figheight(bottom)
