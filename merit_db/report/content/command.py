"""The command line that reproduces a result, quoted so that it can be pasted."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import fields

from merit_db.model.fields import option_of
from merit_db.model.inputs import Inputs, Scenario, setting_text
from merit_db.model.labels import Labels
from merit_db.model.results import GIVEN_FIELDS, Design

_BARE = re.compile(r"[A-Za-z0-9_./-]+")
# Inside double quotes, some shell treats each of these specially.
_SPECIAL = re.compile('["$`%!\\\\\u201c-\u201e]')
_SINGLE_QUOTE = re.compile("['\u2018-\u201b]")

_ONLY_WITH_LOOKS = ("tox_cutoff", "eff_cutoff", "prior")


def design_arguments(design: Design, labels: Labels, scenarios: Sequence[Scenario]) -> list[str]:
    """Defaults are spelt out, so that the command says everything that was assumed."""
    inputs, arguments = design.inputs, []
    for name in (field.name for field in fields(Inputs)):
        value = getattr(inputs, name)
        if name in _ONLY_WITH_LOOKS and not inputs.monitored:
            continue
        if value is True:
            arguments.append(option_of(name))
        elif value or name == "rho":
            arguments += [option_of(name), setting_text(value)]
    for name in GIVEN_FIELDS[design.chosen]:
        arguments += [option_of(name), str(getattr(design, name))]
    texts = [(name, getattr(labels, name)) for name in ("title", "tox_name", "eff_name")]
    texts = [(name, text) for name, text in texts if text]
    if any(labels.dose_labels):
        # A space stands for an empty label, as Windows PowerShell drops empty arguments.
        texts += [("dose_label", label or " ") for label in labels.dose_labels]
    texts += [("scenario", str(scenario)) for scenario in scenarios]
    return arguments + [word for name, text in texts for word in (option_of(name), text)]


def _for_any_shell(word: str) -> str:
    return word if _BARE.fullmatch(word) else f'"{word}"'


def _for_powershell(word: str) -> str:
    return word if _BARE.fullmatch(word) else "'" + _SINGLE_QUOTE.sub(r"\g<0>\g<0>", word) + "'"


def commands(arguments: Sequence[str]) -> dict[str, str]:
    """The command for each kind of shell: one line, where one quoting suits them all."""
    words = ["merit-lookup", *arguments]
    if not any(_SPECIAL.search(word) for word in words):
        return {"In any terminal": " ".join(map(_for_any_shell, words))}
    # Older PowerShell hands a double quote on to a program unescaped.
    version = " 7.3 or later" if any('"' in word or word.endswith("\\") for word in words) else ""
    return {
        "On macOS and Linux": shlex.join(words),
        f"In PowerShell{version}": " ".join(map(_for_powershell, words)),
    }
