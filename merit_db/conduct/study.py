"""A design as fixed in a protocol, with what a team keeps beside it."""

from __future__ import annotations

import dataclasses
import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from merit_db.conduct.past_looks import amendments_for, made_after
from merit_db.conduct.record import EarlierReading, KeptAnalysis, Record, check_analyses, last_read
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.scenarios import Scenario, check_scenarios
from merit_db.model.question.tuning import Tuning
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import Chosen, ProtocolDesign
from merit_db.model.rules.rule import AnyRule
from merit_db.model.trial.amendment import Amendment
from merit_db.model.trial.arms import COUNT_FIELDS, Arm, check_stop_reason, label_arms
from merit_db.model.trial.reading import Definitions, KeptReading
from merit_db.model.trial.timing import Timing
from merit_db.model.values.labels import Labels
from merit_db.model.values.stopping import StoppingRules
from merit_db.planning.finding import averaged, stopping_in
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.writing import Origin

if TYPE_CHECKING:
    from merit_db.conduct.decision import Decision
    from merit_db.conduct.interim import InterimDecision


class DataRead(Protocol):
    """What a study needs of the result of ``read_trial_data``."""

    @property
    def reading(self) -> KeptReading | None: ...


@dataclass(frozen=True, kw_only=True)
class EnteredCounts:
    """One dose's counts as far as they have been entered. They need not make sense yet.

    Those that came from files have the ``timing`` of their arm.
    """

    patients: int | None = None
    toxicities: int | None = None
    eff_patients: int | None = None
    responses: int | None = None
    stopped: bool = False
    stop_reason: str = ""
    timing: Timing | None = dataclasses.field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "stopped", checks.flag("stopped", self.stopped))
        check_stop_reason(self.stop_reason, self.stopped)
        for field in COUNT_FIELDS:
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, checks.whole(field, value, 0, 10**12))

    @classmethod
    def of(cls, arm: Arm) -> EnteredCounts:
        return cls(**{field.name: getattr(arm, field.name) for field in dataclasses.fields(cls)})

    def as_arm(self, dose: int) -> Arm:
        def required(field: str) -> int:
            if (value := getattr(self, field)) is None:
                raise InputError(field, f"`{field}` is empty for dose {dose}. Enter the count.")
            return int(value)

        return Arm(
            patients=required("patients"),
            toxicities=required("toxicities"),
            responses=self.responses,
            eff_patients=self.eff_patients,
            stopped=self.stopped,
            stop_reason=self.stop_reason,
            timing=self.timing,
        )


def entered_arms(counts: Sequence[EnteredCounts], labels: Labels) -> tuple[Arm, ...]:
    arms = [row.as_arm(dose) for dose, row in enumerate(counts, 1)]
    return label_arms(arms, labels) if arms else ()


@dataclass(frozen=True, kw_only=True)
class Study:
    """A design as the protocol fixes it. It is never searched for again.

    Attributes
    ----------
    inputs : Inputs
        The assumptions, the targets, any looks and any provision for recalibration.
    rule : Rule or RateRule
        The size of the arms and the two boundaries.
    chosen : {"optimal", "fixed_n", "given", "tuned"}
        How the rule was arrived at. Without its ``tuning``, a tuned rule counts as given.
    tuning
        The design's ``tuning``, if its stops were tuned.
    labels : Labels
        The names of the trial, its doses and its endpoints.
    scenarios : tuple of Scenario
        The team's own true rates, for the operating characteristics.
    counts : tuple
        The counts last entered in the app: one entry for each dose, or none.
    amendments : tuple
        The earlier designs, oldest first. Each has the ``date`` on which it was replaced, and its
        ``inputs``, ``rule`` and ``chosen``, and the ``reason`` for the change.
    analyses : tuple
        What ``keeping`` has added, oldest first. Each has its ``date``, ``kind``, ``cutoff_date``,
        ``arms``, ``doses`` with their ``verdict``, ``ranking``, ``notes`` and ``reading``.
    opened_from
        The file that it was loaded from, by which ``save_study`` tells a change by another program.
    pins : tuple of Study
        Other designs that were pinned for comparison. Only the design of each is kept, and the
        ``title`` of its labels, which is its name.
    counts_source
        The ``files`` from which ``counts`` were read, and the ``options``; None if they were typed.
    definitions
        What ``defining`` has set: the ``options`` with which its files are to be read, and those
        in ``words``. None if there are none.
    defined_after : int
        How many analyses had been kept by then.
    stopping
        The stopping counts at each look, to give to ``interim`` as ``planned``.
    """

    inputs: Inputs
    rule: AnyRule
    chosen: Chosen = "given"
    labels: Labels = dataclasses.field(default_factory=Labels)
    scenarios: tuple[Scenario, ...] = ()
    counts: tuple[EnteredCounts, ...] = ()
    amendments: tuple[Amendment, ...] = ()
    tuning: Tuning | None = None
    analyses: tuple[KeptAnalysis, ...] = ()
    opened_from: Origin | None = dataclasses.field(default=None, compare=False, repr=False)
    pins: tuple[Study, ...] = ()
    counts_source: KeptReading | None = None
    definitions: KeptReading | None = None
    defined_after: int = 0

    def __post_init__(self) -> None:
        protocol = ProtocolDesign.of(self).checked()
        doses = protocol.inputs.doses
        checks.instance("labels", self.labels, Labels).check_doses(doses)
        amendments = checks.instances("amendments", self.amendments, Amendment)
        analyses = check_analyses(self.analyses, doses, len(amendments))
        checked = vars(protocol) | {
            "scenarios": check_scenarios(self.scenarios, doses),
            "counts": checks.instances("counts", self.counts, EnteredCounts),
            "analyses": analyses,
            "amendments": tuple(
                made_after(amendment, [kept for kept in analyses if kept.amendments <= place])
                for place, amendment in enumerate(amendments)
            ),
            "defined_after": checks.whole("defined_after", self.defined_after, 0, len(analyses)),
            "pins": tuple(
                pin_of(pin, pin.labels.title) for pin in checks.instances("pins", self.pins, Study)
            ),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)
        for field in ("counts_source", "definitions"):
            if getattr(self, field) is not None:
                checks.instance(field, getattr(self, field), KeptReading, "that of a study")
        if self.counts_source and not self.counts_source.files:
            raise InputError("files", "`files` is empty. Name the files that were read.")
        if self.opened_from is not None:
            checks.instance("opened_from", self.opened_from, Origin, "that of a loaded study")
        if self.counts and len(self.counts) != doses:
            raise InputError(
                "counts",
                f"There are counts for {len(self.counts)} doses, but the design has {doses}. "
                "Give counts for each dose, or clear them in the app, under Run the trial.",
            )

    def record(self) -> Record:
        """For the library itself."""
        return Record(ProtocolDesign.of(self), self.amendments, self.analyses)

    def design(self) -> Design:
        """The study's rule with its exact error rates, without a search.

        Returns
        -------
        Design
            It carries the study's amendments.

        Examples
        --------
        >>> from merit_db import Inputs, Rule, Study
        >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
        >>> study = Study(inputs=Inputs(**rates, eff_acceptable=0.4), rule=Rule(46, 13, 14))
        >>> round(study.design().power, 4)
        0.8052
        """
        from merit_db.planning.error_rates import with_error_rates

        design = with_error_rates(ProtocolDesign.of(self))
        return averaged(replace(design, amendments=self.amendments, definitions=self.defined()))

    def defined(self) -> Definitions:
        """For the library itself."""
        return self.definitions.words if self.definitions else Definitions()

    def defining(self, data: DataRead) -> Study:
        """The study with the definitions by which some files were read, and no further analysis.

        Parameters
        ----------
        data
            The result of ``read_trial_data``, such as that of a test transfer.

        Returns
        -------
        Study
            Its protocol states them, and the command line and the app start from them.
        """
        if not hasattr(data, "reading"):
            raise checks.wrong_type("data", data, "the result of read_trial_data")
        return defined_as(self, data.reading)

    def amended(self, design: Design, *, reason: str = "") -> Study:
        """The study with another design, and its present one kept with today's date.

        Parameters
        ----------
        design : Design
            The new design. If its inputs and rule are the study's own, nothing is added.
        reason : str, optional
            Why the design is amended.

        Returns
        -------
        Study

        Raises
        ------
        InputError
            If the study's labels, scenarios or counts are for another number of doses, or if
            the design changes a look that a kept analysis has reached.

        Examples
        --------
        >>> from dataclasses import replace
        >>> from merit_db import Inputs, Rule, Study, find_design
        >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
        >>> study = Study(inputs=Inputs(**rates, eff_acceptable=0.4), rule=Rule(46, 13, 14))
        >>> study = study.amended(find_design(replace(study.inputs, power=0.7)))
        >>> study.rule.n, study.amendments[0].rule.n
        (38, 46)
        """
        checks.instance("design", design, Design)
        amendments = amendments_for(self.record(), design, reason)
        return replace(self, **vars(ProtocolDesign.of(design)), amendments=amendments)

    def interim(
        self,
        arms: Sequence[Arm],
        *,
        overrule: Mapping[int, str] | None = None,
        cutoff_date: datetime.date | None = None,
        corrects: int | None = None,
        reason: str = "",
    ) -> InterimDecision:
        """``merit_db.interim`` under this design, with the stops that the study keeps.

        Parameters
        ----------
        arms : sequence of Arm
            The counts, lowest dose first.
        overrule : dict, optional
            For each dose that a committee let go on, numbered from 1, the reason.
        cutoff_date : datetime.date, optional
            The last day whose data are counted.
        corrects : int, optional
            The kept analysis, numbered from 1, whose place this one takes. Its cut-off date
            applies, unless another is given.
        reason : str, optional
            Why that analysis is corrected.

        Returns
        -------
        InterimDecision
        """
        from merit_db.conduct import analysing

        entered = analysing.Entered(overrule, cutoff_date, corrects, reason)
        return analysing.look(self.record(), arms, entered)

    def decide(
        self,
        arms: Sequence[Arm],
        *,
        overrule: Mapping[int, str] | None = None,
        cutoff_date: datetime.date | None = None,
        corrects: int | None = None,
        recalibrate: bool = False,
        response_weight: float | None = None,
        reason: str = "",
    ) -> Decision:
        """``merit_db.decide`` under this design, with the stops that the study keeps.

        Parameters
        ----------
        arms, overrule, cutoff_date, corrects, reason
            As in ``Study.interim``.
        recalibrate, response_weight : optional
            As in ``merit_db.decide``.

        Returns
        -------
        Decision
        """
        from merit_db.conduct import analysing

        unstated = {"recalibrate": recalibrate, "response_weight": response_weight}
        entered = analysing.Entered(overrule, cutoff_date, corrects, reason)
        return analysing.final(self.record(), arms, entered, unstated)

    def keeping(self, result: Decision | InterimDecision, data: DataRead | None = None) -> Study:
        """The study with one more analysis, dated today. ``save_study`` then writes it.

        Parameters
        ----------
        result : Decision or InterimDecision
            From this study's ``interim`` or ``decide``.
        data : optional
            The result of ``read_trial_data``, if the counts came from files.

        Returns
        -------
        Study

        Examples
        --------
        >>> from merit_db import Arm, Inputs, Rule, Study
        >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
        >>> inputs = Inputs(**rates, eff_acceptable=0.4, tox_looks=(25,), tox_stops=(11,))
        >>> study = Study(inputs=inputs, rule=Rule(46, 13, 14))
        >>> look = study.interim([Arm(patients=25, toxicities=x) for x in (4, 11)])
        >>> study = study.keeping(look)
        >>> low = Arm(patients=46, toxicities=8, responses=20)
        >>> study.decide([low, Arm(patients=46, toxicities=12, responses=25)]).admissible
        (1,)
        """
        from merit_db.conduct.analysing import entry_for

        if data is not None and not hasattr(data, "reading"):
            raise checks.wrong_type("data", data, "the result of read_trial_data")
        entry = entry_for(self.record(), result, data.reading if data else None)
        return replace(self, analyses=(*self.analyses, entry))

    @property
    def stopping(self) -> StoppingRules:
        return stopping_in(ProtocolDesign.of(self))


def defined_as(study: Study, reading: KeptReading | None) -> Study:
    return replace(study, definitions=reading, defined_after=len(study.analyses))


def way_of_reading(study: Study, corrects: int | None = None) -> EarlierReading | None:
    """That of the last analysis which read files, unless definitions were saved after it."""
    last = last_read(study.analyses, corrects)
    if study.definitions is None:
        return last
    saved = EarlierReading(study.definitions, "the study's definitions")
    if last and any(analysis.reading for analysis in study.analyses[study.defined_after :]):
        return last._replace(other=saved)
    return saved._replace(other=last)


def pin_of(holder: Design | Study, name: str) -> Study:
    return Study(**vars(ProtocolDesign.of(holder)), labels=Labels(title=name))


def study_with(design: Design, labels: Labels, analyses: tuple[KeptAnalysis, ...]) -> Study:
    protocol = vars(ProtocolDesign.of(design))
    return Study(**protocol, amendments=design.amendments, labels=labels, analyses=analyses)
