"""Bringing the content of an older study file up to today's format, a version at a time."""

from collections.abc import Callable
from typing import Any

Content = dict[str, Any]

FORMAT_VERSION = 5

FORMAT_1_INPUTS = (
    *("tox_unacceptable", "tox_acceptable", "eff_unacceptable", "eff_acceptable", "doses"),
    *("alpha", "power", "power_type", "rho", "pooling", "strict_alpha", "tox_looks", "eff_looks"),
    *("tox_cutoff", "eff_cutoff", "prior", "dropout"),
)
# Every file of today's format has these, so a gap among them is damage. Any other input may be
# younger than the file, whose study then has that input's default.
REQUIRED_INPUTS = (*FORMAT_1_INPUTS, "recalibrate")


def _from_format_1(content: Content) -> Content:
    """Format 1 could hold neither a provision for recalibration nor an amendment."""
    for key, section in (("recalibrate", content["inputs"]), ("amendments", content)):
        if key in section:
            raise ValueError(f'format 1 has no "{key}"')
    return content | {"inputs": content["inputs"] | {"recalibrate": False}, "amendments": []}


def _from_format_2(content: Content) -> Content:
    if "analyses" in content:
        raise ValueError('a format before 3 has no "analyses"')
    return content | {"analyses": []}


def _from_format_3(content: Content) -> Content:
    if "pins" in content:
        raise ValueError('a format before 4 has no "pins"')
    return content | {"pins": []}


def _from_format_4(content: Content) -> Content:
    """It had no reasons and no source for its counts, and each overrule was of a rule."""
    if "counts_source" in content:
        raise ValueError('a format before 5 has no "counts_source"')

    def dose(old: Content) -> Content:
        overrule = old["overrule"] and {"between_looks": 0, "breaks_a_rule": True} | old["overrule"]
        return old | {"overrule": overrule}

    return content | {
        "counts_source": None,
        "amendments": [{"reason": ""} | x for x in content["amendments"]],
        "analyses": [
            {"reason": ""} | x | {"doses": list(map(dose, x["doses"]))} for x in content["analyses"]
        ],
    }


_STEPS: dict[int, Callable[[Content], Content]] = {
    1: _from_format_1,
    2: _from_format_2,
    3: _from_format_3,
    4: _from_format_4,
}


def migrated(content: Content, version: int) -> Content:
    for older in range(version, FORMAT_VERSION):
        content = _STEPS[older](content)
    return content
