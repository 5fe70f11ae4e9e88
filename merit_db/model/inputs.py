"""What the user states about a trial. Each class checks itself when it is made."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from merit_db.model.schedule import Look, check_fits, read_schedule
from merit_db.support import checks
from merit_db.support.errors import InputError

MIN_DOSES, MAX_DOSES = 2, 6
MAX_N = 500
MAX_SCENARIOS = 50
# Figures this close are equal, so that rounding never decides a tie.
TOLERANCE = 1e-10
MIN_ALPHA = 1e-6  # a smaller target would drown in that tolerance

Pooling = Literal["both", "toxicity", "efficacy", "none"]
POOLINGS: tuple[Pooling, ...] = get_args(Pooling)
INTERIM_FIELDS = ("tox_acceptable", "eff_acceptable", "tox_cutoff", "eff_cutoff", "prior")
RATE_FIELDS = ("tox_unacceptable", "tox_acceptable", "eff_unacceptable", "eff_acceptable")


class RateOrderError(InputError):
    """Two rates are each valid, but in the wrong order. A table skips such a combination."""


def pools_toxicity(pooling: Pooling) -> bool:
    return pooling in ("both", "toxicity")


def pools_efficacy(pooling: Pooling) -> bool:
    return pooling in ("both", "efficacy")


def read_prior(value: object) -> tuple[float, float]:
    parts = [checks.number("prior", x, "0.1") for x in checks.sequence("prior", value, "0.1,0.1")]
    if len(parts) != 2 or not all(0 < part <= 1000 for part in parts):
        raise InputError(
            "prior",
            f"`prior` is {','.join(map(checks.shown, parts))}. Give the two parameters of a beta "
            "distribution, each above 0 and at most 1000, such as 0.1,0.1.",
        )
    return parts[0], parts[1]


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The assumptions and targets of a trial. Rates are proportions, such as 0.4.

    A look is a number of patients per arm (``12``) or a fraction of n (``Fraction(1, 3)``).
    """

    tox_unacceptable: float
    tox_acceptable: float
    eff_unacceptable: float
    eff_acceptable: float
    doses: int = 2
    alpha: float = 0.1
    power: float = 0.8
    power_type: int = 1
    rho: float = 0.5
    pooling: Pooling = "both"
    strict_alpha: bool = False
    tox_looks: tuple[Look, ...] = ()
    eff_looks: tuple[Look, ...] = ()
    tox_cutoff: float = 0.95
    eff_cutoff: float = 0.95
    prior: tuple[float, float] = (0.1, 0.1)
    dropout: float = 0.0

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            field: checks.probability(field, getattr(self, field))
            for field in (*RATE_FIELDS, "alpha", "power", "tox_cutoff", "eff_cutoff")
        }
        checked |= {
            "doses": checks.whole("doses", self.doses, MIN_DOSES, MAX_DOSES),
            "power_type": checks.whole("power_type", self.power_type, 1, 2),
            "rho": checks.correlation("rho", self.rho),
            "strict_alpha": checks.flag("strict_alpha", self.strict_alpha),
            "tox_looks": read_schedule("tox_looks", self.tox_looks),
            "eff_looks": read_schedule("eff_looks", self.eff_looks),
            "prior": read_prior(self.prior),
            "dropout": checks.probability("dropout", self.dropout, zero=True),
        }
        checks.choice("pooling", self.pooling, POOLINGS)
        for field, value in checked.items():
            object.__setattr__(self, field, value)
        if self.alpha < MIN_ALPHA:
            given = checks.shown(self.alpha)
            raise InputError("alpha", f"`alpha` is {given}. Give at least {MIN_ALPHA:f}.")
        self._check_order("tox_acceptable", "tox_unacceptable")
        self._check_order("eff_unacceptable", "eff_acceptable")
        self._check_looks_fit(MAX_N)

    def _check_order(self, lower: str, higher: str) -> None:
        low, high = getattr(self, lower), getattr(self, higher)
        if low >= high:
            mend = "Move them apart." if low == high else "Swap them, or correct one."
            raise RateOrderError(
                lower,
                f"`{lower}` is {checks.shown_rate(low)}, but must be below `{higher}`, which is "
                f"{checks.shown_rate(high)}. {mend}",
            )

    def _check_looks_fit(self, n: int) -> None:
        check_fits("tox_looks", self.tox_looks, n)
        check_fits("eff_looks", self.eff_looks, n)

    @property
    def monitored(self) -> bool:
        """Whether the trial has any interim look."""
        return bool(self.tox_looks or self.eff_looks)


def check_n(inputs: Inputs, n: object) -> int:
    """Patients per arm, within the limit and after every look."""
    checked = checks.whole("n", n, 1, MAX_N)
    inputs._check_looks_fit(checked)
    return checked


class Boundaries(NamedTuple):
    """The highest toxicity rate and the lowest response rate that pass."""

    toxicity: Fraction
    efficacy: Fraction


@dataclass(frozen=True)
class Rule:
    """n patients per arm; a dose needs at most m_t toxicities and at least m_e responses."""

    n: int
    m_t: int
    m_e: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", checks.whole("n", self.n, 1, MAX_N))
        for field in ("m_t", "m_e"):
            count = checks.whole(
                field, getattr(self, field), 0, self.n, of=f", and `n` is {self.n}"
            )
            object.__setattr__(self, field, count)

    @property
    def boundaries(self) -> Boundaries:
        return Boundaries(Fraction(self.m_t, self.n), Fraction(self.m_e, self.n))


@dataclass(frozen=True)
class Scenario:
    """True toxicity and response rates, lowest dose first. They need not rise with the dose."""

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


def check_scenarios(scenarios: Sequence[Scenario], doses: int) -> None:
    if len(checks.sequence("scenario", scenarios, "[Scenario(...)]")) > MAX_SCENARIOS:
        raise InputError(
            "scenario", f"`scenario` is given {len(scenarios)} times. Give at most {MAX_SCENARIOS}."
        )
    for scenario in scenarios:
        checks.instance("scenario", scenario, Scenario)
        if len(scenario.toxicity) != doses:
            raise InputError(
                "scenario",
                f"`scenario` {scenario} has rates for {len(scenario.toxicity)}, but the trial has "
                f"{doses} doses. Give toxicity/efficacy for each dose, or change `doses`.",
            )


def setting_text(value: object) -> str:
    """An input's value as it would be typed."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ",".join(map(setting_text, value)) or "none"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
