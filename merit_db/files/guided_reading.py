"""Reading a study's data files while the choices about them are still being made."""

import datetime
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from merit_db.conduct.record import EarlierReading
from merit_db.files.kept_reading import (
    InheritedTests,
    columns_seen,
    kept_options,
    read_as_before,
    require_further_files,
    with_follow_up,
)
from merit_db.files.trial_data import DataOptions, TrialData
from merit_db.files.trial_data.cells import quoted_list
from merit_db.files.trial_data.guided.checklists import NONE_OF_THESE, dose_column
from merit_db.files.trial_data.guided.guiding import Guide, guide
from merit_db.files.trial_data.guided.picking import Groups, Picking, picking, with_picked
from merit_db.files.trial_data.guided.survey import Survey, survey
from merit_db.files.trial_data.guided.ticking import with_arms_from, with_choice
from merit_db.files.trial_data.results import PENDING, with_notes
from merit_db.files.trial_data.tables.conditions import column_key
from merit_db.model.question.inputs import FOLLOW_UP_FIELDS, INPUTS, Inputs
from merit_db.model.trial.arms import check_dose_count, parse_cutoff_date
from merit_db.model.trial.reading import (
    CONDITION_FIELDS,
    EVENT_FIELDS,
    SeenColumn,
    is_about_response,
)
from merit_db.model.values import parsing
from merit_db.model.values.labels import Labels
from merit_db.support.errors import InputError, as_text, split_at_fields
from merit_db.support.wording import count

FURTHER_FILES = ("tox_data", "eff_data")
PICKED_FIELDS = (*CONDITION_FIELDS, *EVENT_FIELDS)
TYPED_FIELDS = ("cutoff_date", *FOLLOW_UP_FIELDS)
# The lists have no question of their own about these.
_ASKED_BY_THE_READER = (
    "eff_rule",
    "start_column",
    "tox_date",
    "eff_date",
    "date_order",
    "patients",
)


def paths_by_role(main: Path | None, options: DataOptions) -> dict[str, Path]:
    paths = {"data": main} | {role: getattr(options, role) for role in FURTHER_FILES}
    return {role: path for role, path in paths.items() if path}


class Offer(NamedTuple):
    """What there is to choose from. ``files`` are by their roles."""

    options: DataOptions
    files: dict[str, Survey]
    guide: Guide

    def file_for(self, option: str) -> Survey:
        """The one whose columns the option names."""
        return self.files.get(f"{option[:3]}_data", self.files["data"])

    def _arms(self, option: str) -> int | None:
        return dose_column(self.files["data"], self.options) if option == "where" else None

    def picking(self, option: str) -> Picking:
        return picking(self.file_for(option), self.options, option, self._arms(option))

    def with_picked(self, options: DataOptions, option: str, groups: Groups) -> DataOptions:
        return with_picked(options, self.file_for(option), option, groups, self._arms(option))


def with_typed(options: DataOptions, option: str, text: str) -> DataOptions:
    """For the date and the numbers that no list can offer."""
    if option == "cutoff_date":
        return replace(options, cutoff_date=parse_cutoff_date(text) if text.strip() else None)
    if option == "patients":
        return replace(options, patients=parsing.counts(option, text))
    return replace(options, **{option: INPUTS[option].kind.parse(option, text)})


@dataclass
class GuidedReading:
    """``planned`` has the fewest patients with which each open dose would end on plan."""

    labels: Labels
    inputs: Inputs
    earlier: EarlierReading | None
    interim: bool
    planned: Mapping[int, int] = field(default_factory=dict)
    _surveys: dict[tuple[object, ...], Survey] = field(default_factory=dict)

    def start(
        self, files: dict[str, Path], cutoff: datetime.date | None, *, afresh: bool
    ) -> DataOptions:
        """The options to begin with: the study's way of reading, if it has one."""
        earlier = None if afresh else self.earlier
        kept = kept_options(earlier, with_responses="eff_data" in files)
        changes: dict[str, Any] = {role: files.get(role) for role in FURTHER_FILES}
        is_of_safety = self.interim and "tox_data" in files and "eff_data" not in files
        if earlier and is_of_safety and not earlier.reading.files:
            changes |= {x: None for x, _ in earlier.reading.options if is_about_response(x)}
        return with_follow_up(replace(kept, **changes, cutoff_date=cutoff), self.inputs)

    def again(self, options: DataOptions, cutoff: datetime.date | None) -> DataOptions:
        """Denominators hold for one cut-off."""
        patients = options.patients if cutoff == options.cutoff_date else ()
        return with_follow_up(replace(options, cutoff_date=cutoff, patients=patients), self.inputs)

    def with_file(
        self, options: DataOptions, role: str, path: Path | None, *, afresh: bool
    ) -> DataOptions:
        """A further file is read as its earlier version was."""
        options = replace(with_choice(options, role, path), patients=())
        earlier = None if afresh or path is None else self.earlier
        if earlier is None:
            return options
        # Definitions that were saved without files are for whichever files are given.
        if (roles := [file.role for file in earlier.reading.files]) and role not in roles:
            return options
        prefix = role.removesuffix("data")
        kept: dict[str, Any] = {x: y for x, y in earlier.reading.options if x.startswith(prefix)}
        return with_follow_up(replace(options, **kept), self.inputs)

    def _survey(self, role: str, path: Path, options: DataOptions) -> Survey:
        key = role, path, options.sheet, options.encoding, options.id_column
        if key not in self._surveys:
            self._surveys[key] = survey(path, options, is_main=role == "data")
        return self._surveys[key]

    def offer(
        self, path: Path, options: DataOptions, opened: Collection[tuple[str, str]], *, is_new: bool
    ) -> Offer:
        """With ``is_new``, no arm has been ticked yet, and controls start unticked."""
        paths = paths_by_role(path, options)
        files = {role: self._survey(role, x, options) for role, x in paths.items()}
        if is_new:
            options = with_arms_from(options, files["data"], options.dose_column)
        found = guide(files, options, opened, self.labels.dose_labels)
        options = replace(options, dose_column=options.dose_column or found.must_name)
        if self.interim and options.eff_data is None:  # a look at safety needs no responses
            found.questions.pop("eff_column", None)
        for file in files.values():
            _ = file.columns  # here, where waiting for a large file holds up no window
        return Offer(options, files, found)

    def read(self, path: Path, options: DataOptions, *, afresh: bool) -> TrialData:
        """The options are whole, so the kept ones serve only to point out what has changed."""
        seen: Sequence[SeenColumn] = ()
        if self.earlier and not afresh:
            require_further_files(options, self.earlier, self.interim)
            seen = columns_seen(self.earlier)
        data = read_as_before(
            path, options, self.labels, self.earlier, afresh=True, interim=self.interim, seen=seen
        )
        try:
            check_dose_count(data.arms, self.inputs.doses)
        except InputError as error:
            advice = "Tick just the design's arms, or change its number of doses."
            found = f"The file gives {len(data.arms)} arms, but the design has {self.inputs.doses}."
            raise InputError("dose_column", f"{found} {advice}") from error
        data = self._inherited(data, ()).noted() if self.earlier and not afresh else data
        return _as_of_now(data)

    def _inherited(self, data: TrialData, looked_at: Collection[tuple[str, str]]) -> InheritedTests:
        assert self.earlier is not None
        return InheritedTests(data, self.earlier, {(x, column_key(y)) for x, y in looked_at})

    def to_confirm(
        self, found: Guide, data: TrialData, looked_at: Collection[tuple[str, str]]
    ) -> dict[str, str]:
        """Kept ticks say nothing of a value that is new in these files, so the user must."""
        questions: dict[str, list[str]] = {}
        for checklist in found.checklists if self.earlier else ():
            left_out = [
                x.value or "(empty)" for x in checklist.ticks if x.patients and not x.ticked
            ]
            is_unseen = (checklist.field, checklist.column) not in looked_at
            if checklist.names_its_values and left_out and is_unseen:
                questions.setdefault(checklist.field, []).append(
                    f'The kept ticks under "{as_text(checklist.column)}" leave out '
                    f"{quoted_list(left_out)}, which may be new. Tick any that count, or confirm."
                )
        for (option, column), left_out in found.unnamed.items() if self.earlier else ():
            if (option, column) not in looked_at:
                questions.setdefault(option, []).append(
                    f'The kept tests on "{as_text(column)}" leave out {quoted_list(left_out)}, '
                    "which may be new. Add any that count, or confirm."
                )
        try:
            if self.earlier:
                way_out = "Then take off its ticks. Otherwise confirm them."
                self._inherited(data, looked_at).refuse_short_arms(self.planned, way_out)
        except InputError as question:
            questions.setdefault(question.field, []).append(str(question))
        return {option: " ".join(own) for option, own in questions.items()}


def about_denominators(data: TrialData, options: DataOptions) -> str:
    """The question, if patients with no result for toxicity are counted for response."""
    is_open = any(note.code == "response_without_toxicity" for note in data._said)
    if not (is_open and options.tox_blank == "exclude"):
        return ""
    patients = sum(
        x.toxicity.event is None and x.toxicity != PENDING and x.response.event is not None
        for x in data.listing
    )
    return (
        f"A response result is counted for {count(patients, 'patient')} with no toxicity result. "
        "The design assumes that all who count for response count for toxicity. Leave such "
        "patients out of both endpoints, or keep them for response?"
    )


def _as_of_now(data: TrialData) -> TrialData:
    """That no value counts is true of these files alone. It is no way to read later ones."""
    reading = data.reading and replace(
        data.reading, options=tuple(x for x in data.reading.options if x[1] != (NONE_OF_THESE,))
    )
    notes = (
        note
        for note in data._said
        if note.code != "never_found" or NONE_OF_THESE not in note.values["names"]
    )
    return with_notes(replace(data, reading=reading), notes)


def still_to_settle(found: Guide, options: DataOptions, refusal: InputError) -> dict[str, str]:
    """By option. The lists' questions are plainer than the reader's, so they are preferred.

    An option has no words of its own if the refusal already asks about it, among several.
    """
    lacks_a_file = refusal.field in FURTHER_FILES and getattr(options, refusal.field) is None
    if lacks_a_file or refusal.field in ("sheet", "encoding") or not found.questions:
        return {refusal.field: str(refusal)}
    if "patients" in found.questions:  # The reader's first question is this one.
        return found.questions
    if found.defers or refusal.field in _ASKED_BY_THE_READER:
        is_of_several = "\n" in str(refusal) and refusal.field not in found.questions
        asked = split_at_fields(str(refusal))[1::2] if is_of_several else []
        others = {option: "" if option in asked else x for option, x in found.questions.items()}
        return {refusal.field: str(refusal)} | others
    return found.questions
