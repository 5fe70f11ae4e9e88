"""Dose-response shapes that a clinician recognises, built from the four rates."""

from merit_db.model.inputs import Inputs
from merit_db.model.scenarios import Scenario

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
