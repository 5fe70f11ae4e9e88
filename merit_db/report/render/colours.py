"""The colours of pictures and charts."""

from typing import NamedTuple

from merit_db.report.content.design.charts import Chart


class Ink(NamedTuple):
    background: str = "#ffffff"
    text: str = "#1b2430"
    line: str = "#d5dbe3"
    accent: str = "#1f62a8"
    contrast: str = "#d9772b"


def series_colours(chart: Chart, accent: str, contrast: str) -> list[str]:
    """As six hexadecimal digits. Bars abreast are doses, and darken as the dose rises."""
    if not chart.bars or chart.abreast == 1:
        return [accent, contrast]
    darkest, last = bytes.fromhex(accent), len(chart.series) - 1
    whiteness = (0.7 * (last - dose) / last for dose in range(last + 1))
    return [bytes(round(x + (255 - x) * share) for x in darkest).hex() for share in whiteness]
