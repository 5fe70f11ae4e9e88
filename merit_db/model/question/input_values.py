"""The inputs' values as text, as JSON and as a key to the database."""

from collections.abc import Mapping
from typing import Any

from merit_db.model.question.inputs import INPUTS, SCHEDULE_FIELDS, Inputs, in_groups
from merit_db.model.values import kinds
from merit_db.model.values.kinds import Group, Lookup
from merit_db.model.values.looks import LOOK_FIELDS
from merit_db.support.errors import InputError

_CHECKED_TOGETHER = (in_groups(Group.TOXICITY), in_groups(Group.EFFICACY), *LOOK_FIELDS.values())


def parse_input(name: str, text: str) -> Any:
    return INPUTS[name].kind.parse(name, text)


def input_text(name: str, value: object) -> str:
    """A value as it would be typed, for an input or for any other option."""
    return INPUTS[name].kind.write(value) if name in INPUTS else kinds.setting_text(value)


def shown_as_percentage(name: str, value: object) -> bool:
    return INPUTS[name].kind.is_percentage and value is not None


def input_values(inputs: Inputs) -> dict[str, Any]:
    return {name: getattr(inputs, name) for name in INPUTS}


def is_idle(name: str, values: Mapping[str, Any]) -> bool:
    """Whether an input is a setting of the looks that is at its default and has no part to play."""
    declaration = INPUTS[name]
    if declaration.group is not Group.LOOKS or values[name] != declaration.default:
        return False
    by_cutoff = [x for x in LOOK_FIELDS.values() if values[x.looks] and not values[x.stops]]
    if name in SCHEDULE_FIELDS:
        return not any(values[looks] for looks in SCHEDULE_FIELDS)
    return not (by_cutoff if name == "prior" else any(name == x.cutoff for x in by_cutoff))


def inputs_json(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: kinds.setting_json(value) for name, value in values.items()}


def lookup_key(inputs: Inputs) -> dict[str, Any] | None:
    """The values by which a stored design is found, or None if no stored design can answer.

    An input may be left out of the key only if it is at its default or declared to have no effect.
    """
    key = {}
    for name, value in input_values(inputs).items():
        declaration = INPUTS[name]
        if declaration.lookup is Lookup.IN_KEY:
            key[name] = value
        elif declaration.lookup is not Lookup.NO_EFFECT and value != declaration.default:
            return None
    return key


def every_problem(values: Mapping[str, Any]) -> list[InputError]:
    """All that is wrong with the inputs, where ``Inputs`` stops at the first thing.

    An input that is missing or at fault is set aside, with those that it is checked against.
    """
    values, problems = dict(values), list[InputError]()

    def set_aside(name: str) -> None:
        for each in next((group for group in _CHECKED_TOGETHER if name in group), (name,)):
            declared = INPUTS[each]
            example = declared.example.partition(" ")[0]
            values[each] = parse_input(each, example) if declared.is_required else declared.default

    faulty = [name for name in INPUTS if name not in values]
    for name, value in values.items():
        try:
            INPUTS[name].kind.check(name, value)
        except InputError as error:
            problems.append(error)
            faulty.append(name)
    for name in faulty:
        set_aside(name)
    while True:
        try:
            Inputs(**values)
        except InputError as error:
            if error.field in faulty:
                return problems
            problems.append(error)
            faulty.append(error.field)
            set_aside(error.field)
        else:
            return problems
