"""Pictures, drawn with matplotlib and no window system."""

import io
import threading
import warnings
from typing import NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, PercentFormatter

from merit_db.report.content.blocks import RatePanel, RatePicture
from merit_db.report.content.charts import Chart, Region
from merit_db.support.wording import shortened

_drawing = threading.Lock()  # matplotlib is not thread-safe


class Ink(NamedTuple):
    background: str = "#ffffff"
    text: str = "#1b2430"
    line: str = "#d5dbe3"
    accent: str = "#1f62a8"
    contrast: str = "#d9772b"


def _region(axes: Axes, region: Region, ink: Ink) -> None:
    edge = 0.5 if region.in_counts else 0  # a count is drawn as a cell around it
    corner = (-edge, region.least - edge)
    size = (region.most + 2 * edge, region.whole - region.least + 2 * edge)
    axes.add_patch(Rectangle(corner, *size, facecolor=ink.accent, alpha=0.18))
    outline = Rectangle(corner, *size, fill=False, edgecolor=ink.accent, lw=2, label=region.label)
    axes.add_patch(outline)
    colours = ink.accent, ink.contrast, ink.contrast
    for (label, *place), marker, colour in zip(region.points, "osv", colours, strict=True):
        axes.plot(*place, marker, color=colour, ms=8, label=label)
    axes.set(xlim=(-0.5, region.whole + 0.5), ylim=(-0.5, region.whole + 0.5))
    axes.set_title(region.title, loc="left")
    axes.set(xlabel=region.x_title, ylabel=region.y_title)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))


def _chart(axes: Axes, chart: Chart, ink: Ink) -> None:
    places = range(len(chart.categories))
    for (name, values), colour in zip(chart.series, (ink.accent, ink.contrast), strict=False):
        heights = [float("nan") if value is None else value for value in values]
        if chart.bars:
            axes.bar(places, heights, color=colour, label=name)
            axes.set_ylim(0, 1)
        else:
            axes.plot(places, heights, "o-", color=colour, label=name)
    for (name, value), dashes in zip(chart.targets, ("--", ":"), strict=False):
        axes.axhline(value, color=ink.text, linestyle=dashes, lw=1, label=name)
    crowded = chart.bars and len(places) > 9
    labels = [str(category) for category in chart.categories]
    axes.set_xticks(
        places, labels, rotation=90 if crowded else 0, fontsize=7 if len(places) > 30 else 9
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_title(chart.title, loc="left")
    axes.set(xlabel=chart.x_title, ylabel=chart.y_title)


def _rate_panel(axes: Axes, panel: RatePanel, legend: dict[str, str], ink: Ink) -> None:
    axes.axvspan(*panel.passing, color=ink.accent, alpha=0.12, lw=0)
    for row, mark in enumerate(panel.marks):
        axes.plot([mark.low, mark.high], [row, row], "|-", color=ink.accent, lw=1.5)
    rows = range(len(panel.marks))
    axes.plot(
        [x.rate for x in panel.marks],
        rows,
        "o",
        color=ink.accent,
        label=legend["rate"],
        clip_on=False,
    )
    axes.axvline(panel.boundary, color=ink.text, linestyle="--", lw=1, label=legend["boundary"])
    if "pooled" in legend:
        pooled = [float("nan") if x.pooled == x.rate else x.pooled for x in panel.marks]
        axes.plot(pooled, rows, "x", color=ink.contrast, mew=2, label=legend["pooled"])
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_title(panel.title, loc="left", fontsize=9)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)


def _rates(figure: Figure, rates: RatePicture, ink: Ink) -> None:
    panels = figure.subplots(len(rates.panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(panels, rates.panels, strict=True):
        _rate_panel(axes, panel, rates.legend, ink)
        names = [shortened(name, 24) for name in rates.doses]
        axes.set_yticks(range(len(names)), names, parse_math=False)
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=3, frameon=False, fontsize=8)


def _one_plot(figure: Figure, subject: Region | Chart, ink: Ink) -> None:
    axes = figure.add_subplot(axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", lw=0.6)
    if isinstance(subject, Chart):
        _chart(axes, subject, ink)
    else:
        _region(axes, subject, ink)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)


def picture(
    subject: Region | Chart | RatePicture,
    ink: Ink | None = None,
    inches: tuple[float, float] = (8, 4.8),
    dpi: float = 200,
    file_format: str = "png",
) -> bytes:
    """The defaults suit a printed page."""
    ink = ink or Ink()
    colours = dict.fromkeys(
        ("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), ink.text
    )
    colours |= dict.fromkeys(("figure.facecolor", "axes.facecolor"), ink.background)
    colours |= dict.fromkeys(("axes.edgecolor", "grid.color"), ink.line)
    with _drawing, matplotlib.rc_context(colours):  # type: ignore[arg-type]
        figure = Figure(inches, dpi, layout="constrained")
        if isinstance(subject, RatePicture):
            _rates(figure, subject, ink)
        else:
            _one_plot(figure, subject, ink)
        output = io.BytesIO()
        with warnings.catch_warnings():  # a label in another script has its dose's number too
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(output, format=file_format)
    return output.getvalue()
