"""A picture of rates and intervals in plain ASCII."""

from merit_db.report.content.words.blocks import RateMark, RatePicture
from merit_db.report.content.words.short_names import short_dose_names

_STEPS = 50
_SIGNS = {"rate": "[--o--]", "boundary": "|", "pooled": "x"}


def _place(rate: float) -> int:
    return round(rate * _STEPS)


def _beside(rate: float, boundary: float) -> int:
    """Rounding must not put a rate on the boundary, unless it is there."""
    place = _place(rate)
    return place + (rate > boundary) - (rate < boundary) if place == _place(boundary) else place


def _line(mark: RateMark, boundary: float) -> str:
    low, high = (_beside(x, boundary) for x in (mark.low, mark.high))
    signs = dict.fromkeys(range(low, high), "-") | {low: "[", high: "]"}
    signs[_place(boundary)] = _SIGNS["boundary"]
    signs[_beside(mark.pooled, boundary)] = _SIGNS["pooled"]
    signs[_beside(mark.rate, boundary)] = "o"
    return "".join(signs.get(place, " ") for place in range(-1, _STEPS + 2))


def picture_lines(picture: RatePicture, width: int) -> list[str]:
    names = short_dose_names(picture.doses, width - _STEPS - 7)
    room = max(map(len, names))
    scale = "".join(f"{x}%".ljust(_STEPS // 5) for x in range(0, 100, 20))[:-2] + "100%"
    lines = []
    for panel in picture.panels:
        lines.append(panel.title)
        for name, mark in zip(names, panel.marks, strict=True):
            lines.append(f"{name:{room}} {_line(mark, panel.boundary)}".rstrip())
        lines += [f"{'':{room}}  {scale}", ""]
    return lines + [f"{_SIGNS[part]:^7}  {words}" for part, words in picture.legend.items()]
