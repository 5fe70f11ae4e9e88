"""The edges at which a rule's kind must be found out: from options, inputs and stored content."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from merit_db.model.question.inputs import Inputs
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.rate_rule import RateRule
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values.kinds import setting_json
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

# The first is the default.
KINDS: tuple[type[AnyRule], ...] = (Rule, RateRule)
RULE_PARTS = {name: part for kind in KINDS for name, part in kind.PARTS.items()}
SIZE_FIELDS = tuple(kind.size_field() for kind in KINDS)


def kind_named(given: Collection[str]) -> type[AnyRule] | None:
    """The kind that options of these names belong to. A mixture is refused."""
    names = {kind: (*kind.SWITCHES[:-1], *kind.PARTS, *kind.SWITCHES[-1:]) for kind in KINDS}
    found = [(kind, own[0]) for kind in KINDS if (own := [x for x in names[kind] if x in given])]
    if len(found) > 1:
        (first, field), (second, rival) = found[:2]
        raise InputError(
            field,
            f"`{field}` belongs to a {first.NAME}, and `{rival}` to a {second.NAME}, but a design "
            f"has one kind. Give {parts_in_words(first)} for {first.NAME.split()[0]}s, or "
            f"{parts_in_words(second)} for {second.NAME.split()[0]}s.",
        )
    return found[0][0] if found else None


def parts_in_words(kind: type[AnyRule]) -> str:
    return listed([f"`{name}`" for name in kind.PARTS])


def kind_of(inputs: Inputs, given: Collection[str] = ()) -> type[AnyRule]:
    """The kind that the inputs ask for, with any parts of a rule that are ``given``."""
    switches = [name for kind in KINDS for name in kind.SWITCHES if getattr(inputs, name)]
    return kind_named([*switches, *given]) or KINDS[0]


def switched(inputs: Inputs, size_field: str) -> Inputs:
    """The inputs, saying which kind of rule this size belongs to."""
    kind = kind_of(inputs, [size_field])
    return inputs if kind is kind_of(inputs) else replace(inputs, **kind.switch())


def check_rule(rule: object) -> AnyRule:
    if not isinstance(rule, AnyRule):
        raise checks.wrong_type(
            "rule", rule, " or ".join(f"a merit_db.{x.__name__}" for x in KINDS)
        )
    return rule


def fitted_inputs(inputs: object, rule: object) -> Inputs:
    """The inputs, checked against the rule, and saying which kind it is."""
    checked, rule = checks.instance("inputs", inputs, Inputs), check_rule(rule)
    if checked.tune_looks:
        raise InputError(
            "tune_looks",
            "`tune_looks` chooses the size and the boundaries along with the stops, so it cannot "
            "be used with a rule that is given. Find the design first, and then use its looks "
            "and stops. A tuned study is tuned again if its looks move, unless you give its "
            "stops or cut-offs too.",
        )
    kind_of(checked, [rule.size_field()])
    rule.checked_size(checked, rule.size())
    return switched(checked, rule.size_field())


def rule_json(rule: AnyRule) -> dict[str, Any]:
    """Every kind has the keys of a count rule, if only as null. The seal hashes this order."""
    return dict.fromkeys(Rule.PARTS) | {name: setting_json(x) for name, x in rule.parts().items()}


def rule_from_json(content: Mapping[str, Any]) -> AnyRule:
    kind = next((x for x in KINDS[1:] if x.size_field() in content), Rule)
    if kind is not Rule and any(content[name] is not None for name in Rule.PARTS):
        raise ValueError(f"a design has both a count rule and a {kind.NAME}")
    return kind(**{name: content[name] for name in kind.PARTS})
