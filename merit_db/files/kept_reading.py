"""Reading data files as an earlier analysis did, and whom the tests that it hands on leave out."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from merit_db.conduct.record import EarlierReading
from merit_db.conduct.record_notes import id_filter_reminders
from merit_db.files.study_data import read_for_labels
from merit_db.files.trial_data import DataOptions, TrialData
from merit_db.files.trial_data.accounting import accounted_for
from merit_db.files.trial_data.data_options import rivals_of
from merit_db.files.trial_data.formats.opening import Data
from merit_db.files.trial_data.keeping import to_keep
from merit_db.files.trial_data.results import Excluded, Notes, how_read, with_notes
from merit_db.files.trial_data.tables.conditions import column_key
from merit_db.model.question.inputs import FOLLOW_UP_FIELDS, Inputs
from merit_db.model.trial.reading import (
    CONDITION_FIELDS,
    KEPT_FIELDS,
    KeptReading,
    SeenColumn,
    Setting,
    is_about_response,
    option_in_words,
    options_in_words,
)
from merit_db.model.values.labels import Labels
from merit_db.model.values.notes import caution, sentences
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


_WAY_OUT = "To set that way of reading aside, use `read_afresh`."


def kept_in_words(earlier: EarlierReading | None) -> str:
    """For someone who is about to choose how a file is read."""
    if earlier is None:
        return ""
    as_before = f"The choices start as they were in {earlier.source}."
    return " ".join([as_before, *sentences(id_filter_reminders(earlier))])


def _without_those_of_a_response_file(options: dict[str, Any], kept: KeptReading) -> dict[str, Any]:
    """They wait for that file. If the responses were in the main one, they still apply."""
    if all(file.role != "eff_data" for file in kept.files):
        return options
    return {name: x for name, x in options.items() if not is_about_response(name)}


def kept_options(earlier: EarlierReading | None, *, with_responses: bool) -> DataOptions:
    """As a start for the choices."""
    if earlier is None:
        return DataOptions()
    options: dict[str, Any] = dict(earlier.reading.options)
    if not with_responses:
        options = _without_those_of_a_response_file(options, earlier.reading)
    return DataOptions(**options)


def _reused(given: DataOptions, kept: KeptReading) -> dict[str, Any]:
    """A condition that is given replaces only the kept ones on its own column."""
    reused: dict[str, Any] = {}
    for name, value in kept.options:
        if name in CONDITION_FIELDS and isinstance(value, tuple):
            columns = set(map(column_key, getattr(given, name)))
            reused[name] = tuple(x for x in value if column_key(x) not in columns)
        elif not any(getattr(given, x) for x in (name, *rivals_of(name))):
            reused[name] = value
    return {name: value for name, value in reused.items() if value}


def require_further_files(given: DataOptions, earlier: EarlierReading, interim: bool) -> None:
    """An old file is never read again unasked. A look at safety needs no responses."""
    for role, name, _ in earlier.reading.files[1:]:
        if getattr(given, role) is None and not (interim and role == "eff_data"):
            raise InputError(
                role,
                f'`{role}` is missing, but {earlier.source} had one: "{as_text(name)}". Give the '
                f"present version of that file. {_WAY_OUT}",
            )


@caution
def _changes(now: KeptReading, earlier: EarlierReading) -> list[str]:
    def same(one: Setting | None, other: Setting | None, name: str) -> bool:
        if name != "dose_order" and isinstance(one, tuple) and isinstance(other, tuple):
            return set(one) == set(other)
        return one == other

    ours, theirs = dict(now.options), dict(earlier.reading.options)
    changes = [
        f"`{name}` is {option_in_words(ours.get(name))}, "
        f"and was {option_in_words(theirs.get(name))}"
        for name in KEPT_FIELDS
        if not same(ours.get(name), theirs.get(name), name)
        if name in theirs or name not in FOLLOW_UP_FIELDS
    ]
    return (
        [f"The files are not read as in {earlier.source}: {'; '.join(changes)}."] if changes else []
    )


def _as_read(data: TrialData, kept: KeptReading) -> KeptReading:
    """A look at safety alone changes nothing about the responses."""
    now = data.reading or kept
    return now if now.words.response else now.with_responses_of(kept)


def columns_seen(earlier: EarlierReading) -> tuple[SeenColumn, ...]:
    return (*(earlier.other.reading.seen if earlier.other else ()), *earlier.reading.seen)


def with_follow_up(options: DataOptions, inputs: Inputs) -> DataOptions:
    """The design's own, where it states one."""
    stated: dict[str, Any] = {x: y for x in FOLLOW_UP_FIELDS if (y := getattr(inputs, x))}
    return replace(options, **stated)


def _joined(given: DataOptions, reused: dict[str, Any]) -> DataOptions:
    tests = {x: reused[x] + getattr(given, x) for x in CONDITION_FIELDS if x in reused}
    return replace(given, **reused | tests)


def definitions_from(given: DataOptions, earlier: EarlierReading | None) -> KeptReading:
    """Without reading any file. Those that were kept fill in what is not given."""
    options = _joined(given, _reused(given, earlier.reading)) if earlier else given
    if options.ignore_column or options.ignore_other_columns:
        raise InputError(
            "data", "Only a column that was read can be ignored. Name the file with `data`."
        )
    return replace(to_keep(options, (), Notes(), ()), seen=columns_seen(earlier) if earlier else ())


def read_as_before(
    path: Data,
    given: DataOptions,
    labels: Labels,
    earlier: EarlierReading | None,
    *,
    afresh: bool = False,
    interim: bool = False,
    planned: Mapping[int, int] | None = None,
    seen: Sequence[SeenColumn] | None = None,
) -> TrialData:
    """The options that were kept fill in those that are not given, unless ``afresh``.

    At the end of a trial, ``planned`` has the fewest patients with which each open dose is on plan.
    ``seen`` are the columns that need no second look; by default those that were kept.
    """
    if earlier is None:
        return read_for_labels(path, given, labels, interim=interim)
    kept, reused = earlier.reading, {}
    if not afresh:
        require_further_files(given, earlier, interim)
        reused = _reused(given, kept)
    if given.eff_data is None:
        reused = _without_those_of_a_response_file(reused, kept)
        if interim and given.tox_data is not None and not kept.files:  # a look at safety alone
            reused = {name: x for name, x in reused.items() if not is_about_response(name)}
    as_before = f"These options are those of {earlier.source}: {options_in_words(reused)}."
    try:
        data = read_for_labels(path, _joined(given, reused), labels, interim=interim)
    except InputError as error:
        if not reused:
            raise
        raise InputError(error.field, f"{error} {as_before} {_WAY_OUT}") from error
    said = [how_read(as_before)] if reused else []
    for other in filter(None, (earlier, earlier.other)):
        said += _changes(_as_read(data, other.reading), other)
    if seen is None:
        seen = () if afresh else columns_seen(earlier)
    data = accounted_for(with_notes(data, (*data._said, *said)), given, seen)
    inherited = InheritedTests(data, earlier, columns_tested(given))
    inherited.refuse_short_arms(planned or {}, f"If it still applies, give it again. {_WAY_OUT}")
    return inherited.noted()
