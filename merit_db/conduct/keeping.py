"""From a result to the entry that a study keeps of it."""

import datetime
from typing import cast

from merit_db.conduct.decision import Decision
from merit_db.conduct.interim import (
    InterimDecision,
    InterimVerdict,
    after_the_look,
    is_in_doubt,
    rules_met,
)
from merit_db.conduct.record import KeptAnalysis, KeptDose, Standing, Verdict
from merit_db.conduct.study import Study
from merit_db.conduct.verdicts import DoseVerdict
from merit_db.model.trial.reading import KeptReading
from merit_db.support import checks
from merit_db.support.errors import InputError


def design_in(study: Study) -> object:
    return study.inputs, study.rule, len(study.amendments)


def _verdict(dose: DoseVerdict | InterimVerdict) -> Verdict:
    if isinstance(dose, DoseVerdict):
        return "admissible" if dose.admissible else "not admissible"
    if dose.arm.stopped:
        return "already stopped"
    if met := rules_met(dose):
        return cast(Verdict, f"stop for {' and '.join(met)}")
    if dose.closed_by:
        return "closed"
    return "cannot tell" if is_in_doubt(dose) else "continue"


def _new_stop(number: int, dose: DoseVerdict | InterimVerdict, state: Standing) -> str | None:
    """A reason that was unknown until now counts as new too."""
    arm = dose.arm if isinstance(dose, DoseVerdict) else after_the_look(dose)
    is_carried = state.reason(number) == arm.stop_reason
    return arm.stop_reason if arm.stopped and not is_carried else None


def entry_for(
    study: Study, result: Decision | InterimDecision, reading: KeptReading | None
) -> KeptAnalysis:
    if not isinstance(result, Decision | InterimDecision):
        raise checks.wrong_type("result", result, "the result of the study's interim or decide")
    record = result.record
    if record is None or (record.analyses, record.design) != (study.analyses, design_in(study)):
        raise InputError(
            "result",
            "`result` is not from this study as it now stands, so it may lack a kept stop. Take "
            "it from the study's own interim or decide.",
        )
    state = Standing.of(study.analyses, record.corrects)
    lifted = {dose: state.reason(dose) for dose in record.overruled}
    for dose in lifted:
        state.stops.pop(dose, None)
    judged: tuple[DoseVerdict | InterimVerdict, ...] = result.doses
    decision = result if isinstance(result, Decision) else None
    return KeptAnalysis(
        date=datetime.date.today(),
        kind="final" if decision else "interim",
        doses=tuple(
            KeptDose(
                arm=dose.arm,
                verdict=_verdict(dose),
                new_stop=_new_stop(number, dose, state),
                new_overrule=number in lifted,
                lifts=lifted.get(number),
            )
            for number, dose in enumerate(judged, 1)
        ),
        amendments=len(study.amendments),
        cutoff_date=record.cutoff_date,
        corrects=record.corrects,
        response_weight=decision.response_weight if decision else None,
        ranking=decision.ranking if decision else None,
        notes=result.notes,
        reading=reading,
        reason=record.reason,
    )
