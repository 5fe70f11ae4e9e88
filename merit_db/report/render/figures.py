"""Pictures, drawn with matplotlib and no window system."""

import io
import textwrap
import threading

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, PercentFormatter

from merit_db.report.content.design.charts import Chart, Region
from merit_db.report.content.words.blocks import RatePanel, RatePicture, Schema
from merit_db.report.content.words.short_names import short_dose_names
from merit_db.report.render.colours import Ink, series_colours
from merit_db.report.render.schema_figure import draw_schema, drawable

_LONGEST_NAME = 32  # in characters
_MOST_LARGE_DOTS = 15
_drawing = threading.Lock()  # matplotlib is not thread-safe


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
    right, bottom, top = region.frame
    axes.set(xlim=(-edge, right + 0.5), ylim=(bottom - 0.5, top + 0.5))
    axes.text(
        0.02, 0.96, region.name, transform=axes.transAxes, va="top", color=ink.accent, size=13
    )
    axes.set(xlabel=region.x_title, ylabel=region.y_title)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))


def _bars(axes: Axes, chart: Chart, ink: Ink) -> None:
    colours = series_colours(chart, ink.accent[1:], ink.contrast[1:])
    abreast, thickness = chart.abreast, 0.78 / chart.abreast
    for index, ((name, values), colour) in enumerate(zip(chart.series, colours, strict=False)):
        shift = (index - (abreast - 1) / 2) * thickness if abreast > 1 else 0
        known = {place + shift: x for place, x in enumerate(values) if x is not None}
        bars = axes.barh(
            list(known), list(known.values()), thickness, color=f"#{colour}", label=drawable(name)
        )
        if abreast == 1:
            axes.bar_label(bars, fmt="{:.1%}", padding=3, fontsize=8)
    for (name, value), dashes in zip(chart.targets, ("--", ":"), strict=False):
        axes.axvline(value, color=ink.text, linestyle=dashes, lw=1, label=name, zorder=0.9)
    width = 30 if len(chart.categories) < 20 else 80
    names = [textwrap.fill(str(category), width) for category in chart.categories]
    axes.set_yticks(range(len(names)), names, fontsize=9 if len(names) < 20 else 7)
    axes.set(
        xlim=(0, 1.08 if abreast == 1 else 1), ylim=(len(names) - 0.5, -0.5), xlabel=chart.y_title
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="x", lw=0.6)


def _line(axes: Axes, chart: Chart, ink: Ink) -> None:
    places = [int(category) for category in chart.categories]
    is_dense = len(places) > _MOST_LARGE_DOTS
    # A second series picks out a point of the first.
    styles = ("o-", ink.accent, 3 if is_dense else 6), ("D", ink.contrast, 11)
    for (name, values), (form, colour, size) in zip(chart.series, styles, strict=False):
        heights = [float("nan") if value is None else value for value in values]
        axes.plot(places, heights, form, color=colour, ms=size, label=name)
    for name, value in chart.targets:
        axes.axhline(value, color=ink.text, linestyle="--", lw=1, label=name)
    if chart.marked is None:
        axes.set_xticks(places, [str(place) for place in places], fontsize=9)
    else:
        axes.axvline(chart.marked, color=ink.contrast, linestyle=":", lw=1)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel=chart.x_title, ylabel=chart.y_title)
    axes.grid(axis="y", lw=0.6)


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
    names = short_dose_names([drawable(name) for name in rates.doses], _LONGEST_NAME)
    for axes, panel in zip(panels, rates.panels, strict=True):
        _rate_panel(axes, panel, rates.legend, ink)
        axes.set_yticks(range(len(names)), names)
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=3, frameon=False, fontsize=8)


def _one_plot(figure: Figure, subject: Region | Chart, ink: Ink) -> None:
    axes = figure.add_subplot(axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    if isinstance(subject, Region):
        _region(axes, subject, ink)
    else:
        (_bars if subject.bars else _line)(axes, subject, ink)
    columns = 3 if isinstance(subject, Chart) and subject.abreast > 2 else 2
    # A legend is filled down its columns, and read along its rows.
    entries = list(zip(*axes.get_legend_handles_labels(), strict=True))
    by_column = [entry for column in range(columns) for entry in entries[column::columns]]
    legend = zip(*by_column, strict=True)
    figure.legend(*legend, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)


def picture(
    subject: Region | Chart | RatePicture | Schema,
    ink: Ink | None = None,
    inches: tuple[float, float] = (8, 4.8),
    dpi: float = 200,
    file_format: str = "png",
    *,
    titled: bool = True,
) -> bytes:
    """The defaults suit a printed page. A schema takes the height that it needs."""
    ink = ink or Ink()
    colours = dict.fromkeys(
        ("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), ink.text
    )
    colours |= dict.fromkeys(("figure.facecolor", "axes.facecolor"), ink.background)
    colours |= dict.fromkeys(("axes.edgecolor", "grid.color"), ink.line)
    as_typed = {"text.parse_math": False}  # a label may hold dollar signs
    with _drawing, matplotlib.rc_context(colours | as_typed):  # type: ignore[arg-type]
        figure = Figure(inches, dpi, layout="constrained")
        if isinstance(subject, RatePicture):
            _rates(figure, subject, ink)
        elif isinstance(subject, Schema):
            draw_schema(figure, subject, ink)
        else:
            _one_plot(figure, subject, ink)
            if titled:
                figure.suptitle(subject.title, x=0.01, ha="left", fontsize=11, wrap=True)
        output = io.BytesIO()
        figure.savefig(output, format=file_format)
    return output.getvalue()
