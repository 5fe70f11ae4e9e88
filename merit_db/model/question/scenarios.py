"""True rates under which to see a design: the user's own, and the usual shapes."""

from dataclasses import dataclass
from typing import NamedTuple

from merit_db.model.question.inputs import Inputs
from merit_db.model.values import parsing
from merit_db.model.values.labels import Labels
from merit_db.support import checks
from merit_db.support.errors import InputError, as_text
from merit_db.support.wording import dose_name

MAX_SCENARIOS = 50


@dataclass(frozen=True)
class Scenario:
    """The true rates of every dose. They need not rise with the dose.

    Attributes
    ----------
    toxicity, efficacy : tuple of float
        Each dose's true toxicity rate and true response rate, lowest dose first.
    """

    toxicity: tuple[float, ...]
    efficacy: tuple[float, ...]

    def __post_init__(self) -> None:
        for field in ("toxicity", "efficacy"):
            rates = checks.sequence("scenario", getattr(self, field), "0.15,0.30")
            checked = tuple(checks.probability("scenario", x, zero=True, one=True) for x in rates)
            object.__setattr__(self, field, checked)
        if len(self.toxicity) != len(self.efficacy):
            raise InputError(
                "scenario",
                f"`scenario` has {len(self.toxicity)} toxicity rates and {len(self.efficacy)} "
                "response rates. Give one of each for every dose.",
            )

    def __str__(self) -> str:
        pairs = zip(self.toxicity, self.efficacy, strict=True)
        return ",".join(f"{checks.shown(tox)}/{checks.shown(eff)}" for tox, eff in pairs)


def check_scenarios(given: object, doses: int) -> tuple[Scenario, ...]:
    scenarios = checks.instances("scenario", given, Scenario)
    if len(scenarios) > MAX_SCENARIOS:
        raise InputError(
            "scenario", f"`scenario` is given {len(scenarios)} times. Give at most {MAX_SCENARIOS}."
        )
    for scenario in scenarios:
        if len(scenario.toxicity) != doses:
            raise InputError(
                "scenario",
                f"`scenario` {scenario} has rates for {len(scenario.toxicity)}, but the trial has "
                f"{doses} doses. Give toxicity/efficacy for each dose, or change `doses`.",
            )
    return scenarios


def parse_scenario(text: str) -> Scenario:
    """Toxicity/efficacy for each dose, as in 0.15/0.25,0.30/0.45."""
    pairs = [item.split("/") for item in parsing.items(text)]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(
            "scenario",
            f"`scenario` is {checks.shown(text)}. Give toxicity/efficacy for each dose, with "
            "decimal points, such as 0.15/0.25,0.30/0.45.",
        )
    toxicity, efficacy = (
        tuple(parsing.rate("scenario", x) for x in side) for side in zip(*pairs, strict=True)
    )
    return Scenario(toxicity, efficacy)


ENDPOINTS = ("toxicity", "response")


class Place(NamedTuple):
    """A cell in a grid of rates. Doses are numbered from 1."""

    endpoint: str
    dose: int


Typed = dict[Place, str]


class CellError(InputError):
    def __init__(self, place: Place, message: str) -> None:
        super().__init__("scenario", message)
        self.place = place


def cell_name(place: Place, labels: Labels) -> str:
    return f"True {place.endpoint} of {dose_name(place.dose, labels.of_dose(place.dose))}"


def in_percent(scenario: Scenario) -> Typed:
    return {
        Place(endpoint, dose): checks.shown(rate * 100)
        for endpoint, rates in zip(ENDPOINTS, (scenario.toxicity, scenario.efficacy), strict=True)
        for dose, rate in enumerate(rates, 1)
    }


def read_in_percent(typed: Typed, doses: int, labels: Labels) -> Scenario:
    def rate(place: Place) -> float:
        try:
            return parsing.percentage("scenario", typed.get(place, ""))
        except InputError as error:
            name = as_text(cell_name(place, labels))
            raise CellError(place, str(error).replace("`scenario`", name, 1)) from error

    toxicity, efficacy = (
        tuple(rate(Place(endpoint, dose)) for dose in range(1, doses + 1)) for endpoint in ENDPOINTS
    )
    if 0 < max(*toxicity, *efficacy) < 0.01:
        raise InputError("scenario", "The rates are all under 1%. For 25%, write 25.")
    return Scenario(toxicity, efficacy)


FALLING_RESPONSE = "Response falls at the highest dose"


def _between(start: float, end: float, share: float) -> float:
    """To a hundredth of a point, so that the rates that are shown are those that were used."""
    return round(start + share * (end - start), 4)


def the_usual(inputs: Inputs) -> dict[str, Scenario]:
    doses, lower = inputs.doses, inputs.doses - 1
    safe, toxic = inputs.tox_acceptable, inputs.tox_unacceptable
    works, futile = inputs.eff_acceptable, inputs.eff_unacceptable
    tox_between, eff_between = _between(safe, toxic, 0.5), _between(futile, works, 0.5)
    rising = (safe, *(_between(safe, toxic, dose / lower) for dose in range(1, lower)), toxic)
    levelling = (eff_between if doses > 2 else works, *(works,) * lower)
    return {
        "All doses good": Scenario((safe,) * doses, (works,) * doses),
        "Response levels off while toxicity rises": Scenario(rising, levelling),
        "Only the highest dose works": Scenario((safe,) * doses, (*(futile,) * lower, works)),
        FALLING_RESPONSE: Scenario((*(safe,) * lower, toxic), (*(works,) * lower, futile)),
        "Every dose in between": Scenario((tox_between,) * doses, (eff_between,) * doses),
    }
