"""The tests that a reading takes over from a kept analysis, and the patients they leave out."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from merit_db.conduct.record import EarlierReading
from merit_db.files.trial_data import DataOptions, TrialData
from merit_db.files.trial_data.results import Excluded, how_read, with_notes
from merit_db.files.trial_data.tables.conditions import column_key
from merit_db.model.trial.reading import CONDITION_FIELDS
from merit_db.model.values.notes import caution
from merit_db.support.errors import InputError, as_text
from merit_db.support.wording import count, listed


def columns_tested(options: DataOptions) -> set[tuple[str, str]]:
    return {(name, column_key(x)) for name in CONDITION_FIELDS for x in getattr(options, name)}


@dataclass(frozen=True)
class InheritedTests:
    """``restated`` has the option and the column of each test that the user has given again."""

    data: TrialData
    earlier: EarlierReading
    restated: Collection[tuple[str, str]]

    def _among(self, patient: Excluded) -> list[str]:
        kept = dict(self.earlier.reading.options).get(patient.field, ())
        columns = set(map(column_key, kept)) if isinstance(kept, tuple) else set()
        columns -= {column for name, column in self.restated if name == patient.field}
        return [test for test in patient.tests if column_key(test) in columns]

    def _named(self, *, of_the_arms: bool) -> list[str]:
        labels = [arm.label for arm in self.data.arms]
        numbers = Counter(
            (patient.field, test)
            for patient in self.data._excluded
            if (patient.dose in labels) == of_the_arms
            for test in self._among(patient)
        )
        whose = "" if of_the_arms else " of other arms"
        return [
            f'The test "{as_text(test)}" in `{field}` comes from {self.earlier.source}, and leaves '
            + (
                f"out {count(number, 'patient')}{whose}."
                if field == "where"
                else f"{count(number, 'patient')} without a response."
            )
            for (field, test), number in numbers.items()
        ]

    @caution
    def _inherited_test(self) -> list[str]:
        return [f"{x} Check that it still applies." for x in self._named(of_the_arms=True)]

    def noted(self) -> TrialData:
        """The data, with each test named. One that drops whole other arms needs no caution."""
        of_others = map(how_read, self._named(of_the_arms=False))
        return with_notes(self.data, (*self.data._said, *self._inherited_test(), *of_others))

    def refuse_short_arms(self, planned: Mapping[int, int], way_out: str) -> None:
        """``planned`` has the fewest patients with which each open dose is on plan."""
        for dose, arm in enumerate(self.data.arms, 1):
            for field, size in (("where", arm.patients), ("eff_where", arm.evaluable)):
                lost = [
                    x
                    for x in self.data._excluded
                    if (x.field, x.dose) == (field, arm.label) and self._among(x) == list(x.tests)
                ]
                if size < planned.get(dose, 0) <= size + len(lost):
                    tests = dict.fromkeys(f'"{as_text(t)}"' for x in lost for t in x.tests)
                    raise InputError(
                        field,
                        f"`{field}` has {listed(list(tests))} from {self.earlier.source}. That "
                        f"leaves dose {dose} with {count(size, 'patient')}, short of its plan, "
                        f"where it would have {size + len(lost)}. Was it meant for that analysis "
                        f"alone? {way_out}",
                    )
