"""The admissible doses in the order of their utility, on their own counts."""

from collections.abc import Sequence
from fractions import Fraction

from merit_db.conduct.verdicts import DoseVerdict
from merit_db.model.utility import best_first, utility


def utility_of(dose: DoseVerdict, weight: Fraction) -> Fraction:
    return utility(weight, dose.toxicity.observed, dose.efficacy.observed)


def ranked(doses: Sequence[DoseVerdict], weight: Fraction) -> tuple[int, ...]:
    return best_first({k: utility_of(x, weight) for k, x in enumerate(doses, 1) if x.admissible})


def stays_first(doses: Sequence[DoseVerdict], weight: Fraction) -> tuple[Fraction, Fraction] | None:
    """The weights between which the first dose stays first. At either it may tie with another."""
    if not (order := ranked(doses, weight)):
        return None
    first, *others = (doses[number - 1] for number in order)
    least, most = Fraction(0), Fraction(1)
    for other in others:
        # Its lead is a straight line in the weight.
        at_0, at_1 = (
            utility_of(first, Fraction(x)) - utility_of(other, Fraction(x)) for x in (0, 1)
        )
        if at_0 < 0:
            least = max(least, at_0 / (at_0 - at_1))
        if at_1 < 0:
            most = min(most, at_0 / (at_0 - at_1))
    return least, most
