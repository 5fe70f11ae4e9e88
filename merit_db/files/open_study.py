"""A study while it is worked on: when it locks, and how it is amended, kept and saved.

The study file's own code loads late, so that the window starts sooner.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from merit_db.conduct.amending import keeps_design_of
from merit_db.conduct.past_looks import amendments_for, keeping_the_past
from merit_db.conduct.record import KeptAnalysis
from merit_db.conduct.study import DataRead, Study, study_with
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import ProtocolDesign, Question
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import Labels
from merit_db.planning.finding import computed_once
from merit_db.support.errors import InputError, MeritError

if TYPE_CHECKING:
    from merit_db.conduct.decision import Decision
    from merit_db.conduct.interim import InterimDecision


class Lock(Enum):
    NONE = auto()  # a draft, whose design may change without a trace
    LOCKED = auto()
    AMENDING = auto()


class Confirmation(NamedTuple):
    consequence: str
    action: str


@dataclass
class OpenStudy:
    """``saved`` is the study as it was last read from ``path``, or written to it."""

    path: Path | None = None
    saved: Study | None = None
    lock: Lock = Lock.NONE

    @property
    def running(self) -> Study | None:
        """The study whose design judges a trial, so that any change to it is an amendment."""
        return None if self.lock is Lock.NONE else self.saved

    @property
    def analyses(self) -> tuple[KeptAnalysis, ...]:
        return self.running.analyses if self.running else ()

    def open(self, path: Path) -> Study:
        from merit_db.files.study_file import load_study

        self.saved = load_study(path)
        self.path, self.lock = path, Lock.LOCKED
        return self.saved

    def close(self) -> None:
        """What is entered from now on has no file, and none of the study's history."""
        self.path, self.saved, self.lock = None, None, Lock.NONE

    def amend(self) -> None:
        self.lock = Lock.AMENDING

    def drop_amendment(self) -> None:
        self.lock = Lock.LOCKED

    def resume_changing(self) -> None:
        """For recovered work, whose design was open to change when it was left."""
        if study := self.saved:
            has_begun = study.counts or study.analyses or study.amendments
            self.lock = Lock.AMENDING if has_begun else Lock.NONE

    def compute(self, question: Question) -> Design:
        """With the looks that have taken place."""
        if study := self.running:
            return keeping_the_past(study.record(), question, computed_once)
        return computed_once(question)

    def with_amendments(self, design: Design, reason: str) -> Design:
        """Those that the study would have, if this design took the place of its own."""
        if self.saved:
            design = replace(design, definitions=self.saved.defined())
        if self.running is None:
            return design
        return replace(design, amendments=amendments_for(self.running.record(), design, reason))

    def holding(self, design: Design, labels: Labels, **entries: Any) -> Study:
        """The study to save: ``entries`` are its other fields that have been worked on."""
        if (saved := self.saved) is None:
            return replace(study_with(design, labels, ()), **entries)
        changes: dict[str, Any] = vars(ProtocolDesign.of(design)) | {
            "amendments": design.amendments
        }
        return replace(saved, **changes, labels=labels, **entries)

    def _about_definitions(self, new: KeptReading | None) -> list[Confirmation]:
        old = self.saved.definitions if self.saved else None
        if new is None or new == old:
            return []
        found = []
        if old and old.options != new.options:
            loss = " ".join(["The study has other definitions, which would be lost.", *old.words])
            found.append(Confirmation(loss.strip(), "Replace the definitions"))
        if new.id_filters:
            loss = "A test that names patients is never kept, so the definitions will lack it."
            found.append(Confirmation(loss, "Save without it"))
        return found

    def before_saving(self, path: Path, study: Study) -> list[Confirmation]:
        """What someone at a window should be asked. A save that may not be made is refused."""
        from merit_db.files.study_file import check_replaceable, load_study

        check_replaceable(path, study)
        found, known = [], len(self.running.amendments) if self.running else 0
        if any(x.analyses and not x.reason for x in study.amendments[known:]):
            question = (
                "Why is the design amended? The study keeps the reason with the date. To give "
                "one, cancel and type it at the top of the Design tab."
            )
            found.append(Confirmation(question, "Save without a reason"))
        found += self._about_definitions(study.definitions)
        try:
            held = load_study(path)
        except MeritError:
            return found
        is_own_draft = not self.running and path == self.path and held == self.saved
        if not (is_own_draft or keeps_design_of(study, held)):
            loss = (
                f'"{path.name}" holds another design, which would be lost with any amendments. To '
                "keep it, save under a new name, or open that study and amend it."
            )
            found.append(Confirmation(loss, "Replace the design"))
        return found

    def save(self, path: Path, study: Study, *, overwrite: bool = True) -> None:
        """A new study stays open to change until it has counts, and so is a running trial."""
        from merit_db.files.study_file import write_study

        origin = write_study(path, study, overwrite=overwrite)
        if self.running or study.counts:
            self.lock = Lock.LOCKED
        self.path, self.saved = path, replace(study, opened_from=origin)

    def keep(self, result: Decision | InterimDecision, data: DataRead | None) -> KeptAnalysis:
        """Add an analysis to the file as it is, with no other change."""
        if self.path is None or self.saved is None:
            raise InputError(
                "study", "`keep` is about a study's record. Name the file with `study`."
            )
        self.save(self.path, self.saved.keeping(result, data))
        return self.saved.analyses[-1]
