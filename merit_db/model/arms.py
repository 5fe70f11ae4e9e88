"""The counts observed in a real trial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from merit_db.model.inputs import MAX_DOSES
from merit_db.model.labels import Labels
from merit_db.support import checks
from merit_db.support.errors import InputError

MAX_PATIENTS = 1_000_000
COUNT_FIELDS = ("patients", "toxicities", "responses", "eff_patients")


@dataclass(frozen=True, kw_only=True)
class Arm:
    """One dose's counts. ``eff_patients`` is the efficacy denominator, if not ``patients``."""

    patients: int
    toxicities: int
    responses: int
    eff_patients: int | None = None
    stopped: bool = False
    label: str = ""

    @property
    def evaluable(self) -> int:
        """The patients among whom responses were counted."""
        return self.patients if self.eff_patients is None else self.eff_patients


def _checked(arm: Arm, dose: int) -> Arm:
    checks.instance("arms", arm, Arm)
    label = checks.plain_text(str(arm.label))
    of = f" for dose {dose}" + (f" ({label})" if label else "")
    patients = checks.whole("patients", arm.patients, 1, MAX_PATIENTS, of=of)
    evaluable = checks.whole("eff_patients", arm.evaluable, 1, MAX_PATIENTS, of=of)
    among = f"{of}, which has {patients} patients", f"{of}, which has {evaluable} patients"
    return Arm(
        patients=patients,
        toxicities=checks.whole("toxicities", arm.toxicities, 0, patients, of=among[0]),
        responses=checks.whole("responses", arm.responses, 0, evaluable, of=among[1]),
        eff_patients=None if evaluable == patients else evaluable,
        stopped=checks.flag("stopped", arm.stopped),
        label=label,
    )


def check_arms(arms: Sequence[Arm], fewest: int) -> tuple[Arm, ...]:
    if not fewest <= len(arms) <= MAX_DOSES:
        raise InputError(
            "toxicities",
            f"The counts cover {len(arms)} dose{'' if len(arms) == 1 else 's'}. Give `toxicities` "
            f"and `responses` for {fewest} to {MAX_DOSES} doses, lowest first.",
        )
    return tuple(_checked(arm, dose) for dose, arm in enumerate(arms, 1))


def arms_from_lists(lists: dict[str, tuple[int, ...]]) -> tuple[Arm, ...]:
    """Arms from a list for each count field of ``Arm``."""
    longest = max(lists, key=lambda field: len(lists[field]))
    doses = len(lists[longest])
    for field, values in lists.items():
        if len(values) < doses:
            raise InputError(
                field,
                f"`{field}` has no value for dose {len(values) + 1}, but `{longest}` has {doses} "
                "values. Give one for each dose, lowest first.",
            )
    return tuple(
        Arm(
            patients=lists["patients"][dose],
            toxicities=lists["toxicities"][dose],
            responses=lists["responses"][dose],
            eff_patients=lists["eff_patients"][dose] if "eff_patients" in lists else None,
        )
        for dose in range(doses)
    )


def mark_stopped(arms: Sequence[Arm], stopped: Sequence[int]) -> tuple[Arm, ...]:
    """Mark the doses with these numbers as stopped early."""
    for dose in stopped:
        checks.whole("stopped", dose, 1, len(arms), of=", which is not the number of a dose")
    return tuple(
        replace(arm, stopped=True) if dose in stopped else arm for dose, arm in enumerate(arms, 1)
    )


def label_arms(arms: Sequence[Arm], labels: Labels) -> tuple[Arm, ...]:
    """Give the user's dose labels to arms that have none of their own."""
    labels.check_doses(len(arms))
    return tuple(
        replace(x, label=x.label or labels.of_dose(dose)) for dose, x in enumerate(arms, 1)
    )
