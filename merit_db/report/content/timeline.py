"""A running trial's analyses in a line: those that are kept, and those to come."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from merit_db.conduct.record import KeptAnalysis, Occasion, corrected_by
from merit_db.conduct.timeline import final_analysis, looks_ahead
from merit_db.model.stopping import StoppingRules, counts_by_look
from merit_db.support.wording import count, doses_named

_MOST_LOOKS_SHOWN = 3
_NAMES: dict[Occasion, str] = {"interim": "Interim look", "final": "Final analysis"}


class Milestone(NamedTuple):
    state: Literal["kept", "next", "later"]
    occasion: Occasion
    title: str
    text: str
    kept_as: int | None = None


def _outcome(analysis: KeptAnalysis) -> str:
    doses = list(enumerate(analysis.doses, 1))
    if analysis.kind == "final":
        admitted = [dose for dose, x in doses if x.verdict == "admissible"]
        return f"{doses_named(admitted) if admitted else 'no dose'} admissible"
    stopped = [dose for dose, x in doses if x.new_stop is not None]
    in_doubt = [dose for dose, x in doses if x.verdict == "cannot tell"]
    parts = [f"{doses_named(stopped)} stopped"] if stopped else []
    parts += [f"cannot tell for {doses_named(in_doubt)}"] if in_doubt else []
    return "; ".join(parts) or "no new stop"


def milestones(stopping: StoppingRules, analyses: Sequence[KeptAnalysis]) -> list[Milestone]:
    found = []
    for number, x in enumerate(analyses, 1):
        correction = corrected_by(analyses, number)
        outcome = f"corrected by {correction}" if correction else _outcome(x)
        title = f"{number}. {_NAMES[x.kind]}, {x.cutoff_date or x.date}"
        found.append(Milestone("kept", x.kind, title, outcome, number))
    looks = looks_ahead(stopping, analyses)
    texts = [f"at {count(look, 'patient')} per arm" for look in looks]
    if len(texts) > _MOST_LOOKS_SHOWN:
        texts[1:] = [f"{len(texts) - 1} more, up to {looks[-1]} patients"]
    ahead = [Milestone("later", "interim", _NAMES["interim"], text) for text in texts]
    if not final_analysis(analyses):
        ahead.append(Milestone("later", "final", _NAMES["final"], "when every arm has ended"))
        ahead[0] = ahead[0]._replace(state="next", title=f"Next: {ahead[0].title.lower()}")
    return found + ahead


def stopping_lines(stopping: StoppingRules) -> list[str]:
    """Every stopping count, in a line for each endpoint."""
    lines = []
    for reason, events in (("toxicity", "toxicities reach"), ("futility", "responses are at most")):
        counts = counts_by_look(stopping.toxicity if reason == "toxicity" else stopping.futility)
        if counts:
            each = ", ".join(f"{stop_at} in {patients}" for patients, stop_at in counts.items())
            lines.append(f"Stop an arm if its {events} {each} patients.")
    if stopping.closes_higher and counts_by_look(stopping.toxicity):
        lines.append("A stop for toxicity also closes the higher doses.")
    return lines
