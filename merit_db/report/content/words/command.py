"""The command line that reproduces a result, quoted so that it can be pasted."""

import datetime
import re
import shlex
from collections.abc import Mapping, Sequence

from merit_db.model.fields import option_of
from merit_db.model.question.input_values import input_text, input_values, is_idle
from merit_db.model.question.inputs import INPUTS, Inputs
from merit_db.model.question.scenarios import Scenario
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.trial.arms import Arm, responders
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import NAME_FIELDS, Labels
from merit_db.report.content.words.blocks import Paragraph, Table

_BARE = re.compile(r"[A-Za-z0-9_./-]+")
# Inside double quotes, some shell treats each of these specially.
_SPECIAL = re.compile('["$`%!\\\\\u201c-\u201e]')
_SINGLE_QUOTE = re.compile("['\u2018-\u201b]")


def stated_inputs(inputs: Inputs) -> dict[str, object]:
    """Those that have a part in the design. Defaults are among them, as they were assumed too."""
    values = input_values(inputs)
    return {
        name: value
        for name, value in values.items()
        if value or value != INPUTS[name].default
        if not (is_idle(name, values) or (inputs.tune_looks and name.endswith("_cutoff")))
    }


def input_arguments(inputs: Inputs) -> list[str]:
    return [
        word
        for name, value in stated_inputs(inputs).items()
        for word in ([option_of(name)] if value is True else valued({name: value}))
    ]


def valued(values: Mapping[str, object]) -> list[str]:
    """An option with its value for each that has one."""
    given = ((name, value) for name, value in values.items() if value is not None)
    return [word for name, value in given for word in (option_of(name), input_text(name, value))]


def label_arguments(labels: Labels) -> list[str]:
    arguments = valued({x: getattr(labels, x) or None for x in NAME_FIELDS})
    if any(labels.dose_labels):
        for label in labels.dose_labels:
            # A space stands for an empty label, as Windows PowerShell drops empty arguments.
            arguments += valued({"dose_label": label or " "})
    return arguments


def design_arguments(design: Design, labels: Labels, scenarios: Sequence[Scenario]) -> list[str]:
    question = ProtocolDesign.of(design).question
    return [
        *input_arguments(question.inputs),
        *valued(question.parts),
        *label_arguments(labels),
        *(word for scenario in scenarios for word in valued({"scenario": scenario})),
    ]


def count_arguments(arms: Sequence[Arm]) -> list[str]:
    lists = {
        "patients": tuple(arm.patients for arm in arms),
        "toxicities": tuple(arm.toxicities for arm in arms),
    }
    if any(arm.evaluable for arm in arms):
        lists["responses"] = tuple(responders(arm) for arm in arms)
        if any(arm.evaluable != arm.patients for arm in arms):
            lists["eff_patients"] = tuple(arm.evaluable for arm in arms)
    return [*valued(lists), *stop_arguments(arms)]


def stop_arguments(arms: Sequence[Arm]) -> list[str]:
    stopped = tuple(
        f"{dose}:{arm.stop_reason}".rstrip(":") for dose, arm in enumerate(arms, 1) if arm.stopped
    )
    return valued({"stopped": stopped or None})


def reading_arguments(reading: KeptReading, cutoff_date: datetime.date | None) -> list[str]:
    arguments = valued({file.role: file.name for file in reading.files})
    for name, value in reading.options:
        for each in value if isinstance(value, tuple) else [value]:
            arguments += valued({name: each})
    return [*arguments, *valued({"cutoff_date": cutoff_date})]


def _for_any_shell(word: str) -> str:
    return word if _BARE.fullmatch(word) else f'"{word}"'


def _for_powershell(word: str) -> str:
    return word if _BARE.fullmatch(word) else "'" + _SINGLE_QUOTE.sub(r"\g<0>\g<0>", word) + "'"


def _for_command_prompt(word: str) -> str:
    """Within quotes nothing can escape % or a quote, so there the quotes are escaped too."""
    if _BARE.fullmatch(word):
        return word
    # A program takes backslashes before a quote in pairs.
    quoted = '"' + re.sub(r'\\+(?="|$)', r"\g<0>\g<0>", word).replace('"', '\\"') + '"'
    # A caret after % keeps the next word from being taken for a variable.
    escaped = re.sub(r'[%"^&|<>()]|(?<=%)\w', r"^\g<0>", quoted)
    return escaped if re.search('[%"]', word) else quoted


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
        "In the Command Prompt": " ".join(map(_for_command_prompt, words)),
    }


def command_table(arguments: Sequence[str]) -> Table:
    return Table([], [[shell, line] for shell, line in commands(arguments).items()], is_code=True)


def left_out(*, amendments: bool, definitions: bool = False, more: str = "") -> list[Paragraph]:
    """What a printed command does not repeat, since it needs no study file."""
    parts = ["amendments"] if amendments else []
    parts += ["definitions"] if definitions else []
    sentences = [f"It leaves out the study's {' and '.join(parts)}."] if parts else []
    text = " ".join([*sentences, more]).strip()
    return [Paragraph(f"The command needs no study file. {text}", tone="note")] if text else []
