"""The words of the Calculator, which applies a design's rule to counts that its reader types."""

from dataclasses import dataclass
from typing import Any

from merit_db.model.results.cautions import OFF_PLAN_RISK
from merit_db.model.results.design import Design
from merit_db.model.values.labels import Labels
from merit_db.model.values.stopping import counts_by_look
from merit_db.report.content.words import phrases
from merit_db.report.content.words.rule_words import RuleWords, words_for
from merit_db.support.wording import count, toxicities

NAME = "Calculator"
INTRODUCTION = (
    "For the end of the trial. Type each dose's counts in the yellow cells, lowest dose first; "
    "the verdicts appear once every dose is complete. Enter stopped arms too, with Y under "
    "Stopped early, or with the reason: T for toxicity, F for futility or O for another."
)
HEADERS = (
    "Dose",
    "Name (optional)",
    "Patients",
    "Toxicities",
    "Responses",
    "Evaluable for response, if different",
    "Stopped early",
    "Meets toxicity boundary",
    "Meets response boundary",
    "Verdict",
)

YES, NO = "yes", "no"
ADMISSIBLE, NOT_ADMISSIBLE = "Admissible", "Not admissible"
STOPPED, CROSSED, BAD_ROW = "Stopped: not admissible", "Met a stopping rule", "Check this row"
CLOSED = "Closed: not admissible"
ANSWER, NO_DOSE = "Admissible doses", "None"

INCOMPLETE = "No verdict yet: every dose needs whole numbers, with no more events than patients."
NEEDS_RECALIBRATION = (
    "No verdict: the arms are off plan, so this design recalibrates its boundaries. Get the "
    "verdict from MERIT Lookup: open the study and choose Run the trial, or use merit-lookup "
    "decide --study."
)
UNMARKED_STOP = (
    "No verdict: a dose's counts prove that it met a stopping rule, and that rule is binding. Put "
    "Y under Stopped early for it, or correct its counts."
)
UNCLEAR_STOP = (
    "No verdict: the counts do not show why a dose stopped, and a stop for toxicity closes the "
    "higher doses. Under Stopped early, put T for toxicity, F for futility or O for another reason."
)

SAFETY_COMMITTEE = (
    "For the safety committee: a dose met a stopping rule for toxicity, but a higher dose was not "
    "stopped."
)
UNEXPLAINED_STOP = (
    "A dose stopped early, but a higher one did not. If that stop was for toxicity, this is a "
    "matter for the safety committee."
)
STOPPED_WHEN_FULL = "A stopped arm has all its planned patients: check them."
UNPLANNED_STOP = "The design has no looks, so its error rates do not allow for an early stop."
MISSED_STOP = "A dose met a stopping rule and is not marked as stopped; it fails either way."
BOUND_TO_STOP = "A dose ended before a look, but its counts were bound to stop it there."
PERHAPS_INTERIM = "If these counts are from an interim look, this final rule does not apply."
PLANNED_RATES = "There is no recalibration after a stop or with separate denominators."
POOLING_CHANGED = "Pooling changed a verdict: see the pooled rates."

WORKING = "The planned rule, and the working"
STATE_HEADERS = ("All rows valid", "Needs recalibration", "Unmarked stop", "Reason needed")
PLANNED, START = "Planned", "Start"
WORKING_HEADERS = (
    "",
    "Row valid",
    "Evaluable",
    "Toxicity sum",
    "Response sum",
    "Stopped",
    "Toxicity passes",
    "Response passes",
    "Off plan",
)
STOP_HEADERS = (
    "The earliest look; 0 if none",
    "Met toxicity stop",
    "Met futility stop",
    "May have met toxicity stop",
    "May have met futility stop",
    "Bound to stop later",
    "Stopped for toxicity",
    "Closed by a lower dose",
    "Reason unclear",
)
_METHOD = (
    "With pooling, toxicity passes if the lowest toxicity sum from a dose's row on is at most the "
    "lowest before it, and response passes if the lowest response sum from its row on is at least "
    "the lowest before it. Without pooling, a row is compared with the one before. 1 means yes."
)

BAD_ENTRY = "Check this entry"
BAD_PATIENTS = "Type a whole number of patients, 1 or more."
BAD_EVENTS = "Type the patients first, then a whole number from 0 up to that many."
BAD_RESPONSES = "Type a whole number of responses, 0 or more."
BAD_STOPPED = "Type Y or N, or the reason as T, F or O, or leave it empty."


def rate_header(endpoint: str, pooled: bool) -> str:
    return f"Pooled {endpoint} rate" if pooled else f"{endpoint.capitalize()} rate"


@dataclass(frozen=True)
class Calculator:
    design: Design
    labels: Labels

    @property
    def off_plan_warning(self) -> str:
        rule = self.design.rule
        return (
            f"The arms are off plan: {rule.plan_in_words(self.design.inputs)}. "
            f"{rule.APPLIES_OFF_PLAN}, and {OFF_PLAN_RISK}."
        )

    @property
    def words(self) -> RuleWords[Any]:
        return words_for(self.design.rule)

    @property
    def method(self) -> str:
        return f"The toxicity sum adds up {self.words.calculator_sums()}. {_METHOD}"

    @property
    def note(self) -> str:
        """What the reader must know of this design's rule."""
        design, sentences = self.design, [self.words.ON_CALCULATOR]
        if design.inputs.recalibrate:
            sentences.append(phrases.provision_sentence(design))
        stops = [
            f"{toxicities(stop_at)} or more in its first {look} patients"
            for look, stop_at in counts_by_look(design.stopping.toxicity).items()
        ]
        stops += [
            f"{count(stop_at, 'response')} or fewer in its first {look} patients"
            for look, stop_at in counts_by_look(design.stopping.futility).items()
        ]
        if stops:
            sentences.append(f"Any one of these stops an arm: {'; '.join(stops)}.")
        if design.stopping.closes_higher:
            sentences.append("A stop for toxicity also closes every higher dose.")
        pooling = phrases.pooling_sentences(design.inputs.pooling)
        weight = design.inputs.response_weight
        ranked = [] if weight is None else ["The program gives that ranking; this sheet does not."]
        return " ".join([*sentences, pooling, phrases.final_choice(weight), *ranked]).strip()
