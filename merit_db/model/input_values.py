"""The inputs' values as text, as JSON and as a key to the database. No input is named here."""

from collections.abc import Mapping
from typing import Any

from merit_db.model import kinds
from merit_db.model.declaration import Lookup
from merit_db.model.inputs import INPUTS, Inputs


def parse_input(name: str, text: str) -> Any:
    return INPUTS[name].kind.parse(name, text)


def input_values(inputs: Inputs) -> dict[str, Any]:
    return {name: getattr(inputs, name) for name in INPUTS}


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
