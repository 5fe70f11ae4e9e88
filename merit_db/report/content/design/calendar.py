"""The calendar in words: how long the trial takes, and what a look or a pause is worth."""

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import follow_up_weeks, runs_on
from merit_db.model.results.calendar import RANGE, Calendar, LookDate
from merit_db.model.results.design import Design
from merit_db.model.results.plans import plans_of
from merit_db.model.values.stopping import REASONS
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Milestone,
    Number,
    Paragraph,
    Table,
    Timeline,
    Track,
)
from merit_db.support.wording import doses_named, listed, percent, sentence_case

_RANGE = f"{percent(RANGE)} range"
# Past this many, the looks of one endpoint share a line of the timeline.
_MOST_LOOK_TRACKS = 4
_OTHER_PLAN = (
    "The error rates are for the marked plan. To adopt another, design it afresh: its own stops "
    "may spare more, and these may miss a target."
)


def accrual_in_words(accrual: float) -> str:
    return f"{accrual:g} patient{'' if accrual == 1 else 's'} a month"


def given_accrual(inputs: Inputs) -> str:
    """What a figure for the patients that looks spare depends on, to end its sentence."""
    if runs_on(inputs):
        return "with accrual running on"
    return f"{'as' if inputs.pause_at_looks else 'if'} accrual pauses at each look"


def _ends(calendar: Calendar) -> tuple[Milestone, Milestone]:
    return (
        Milestone(calendar.months_to_enrol, *calendar.months_to_enrol_range),
        Milestone(calendar.months_to_final, *calendar.months_to_final_range),
    )


def _milestone(look: LookDate) -> Milestone:
    return Milestone(look.months, *look.months_range)


def _look_name(look: LookDate, doses: int) -> str:
    whose = "" if len(look.doses) == doses else f", {doses_named(look.doses)}"
    return f"{sentence_case(look.endpoint)} look at {look.patients}{whose}"


def _look_tracks(calendar: Calendar, doses: int) -> list[Track]:
    if len(calendar.looks) <= _MOST_LOOK_TRACKS:
        return [Track(_look_name(x, doses), (_milestone(x),)) for x in calendar.looks]
    by_reason = {x: [look for look in calendar.looks if look.endpoint == x] for x in REASONS}
    return [
        Track(
            f"{sentence_case(reason)} looks" if len(looks) > 1 else _look_name(looks[0], doses),
            tuple(map(_milestone, looks)),
        )
        for reason, looks in by_reason.items()
        if looks
    ]


def timeline(design: Design) -> Timeline | None:
    if (calendar := design.calendar) is None:
        return None
    enrolled, final = _ends(calendar)
    unstopped = ", if no arm stops" if design.inputs.monitored else ""
    return Timeline(
        f"Months from the start ({_RANGE}){unstopped}",
        (
            Track("End of enrolment", (enrolled,), since=0),
            *_look_tracks(calendar, design.inputs.doses),
            Track("Final analysis", (final,), since=enrolled.month),
        ),
    )


def duration(design: Design) -> list[Paragraph]:
    """In a sentence."""
    calendar, accrual = design.calendar, design.inputs.accrual
    if calendar is None or accrual is None:
        return []
    enrolled, final = _ends(calendar)
    unstopped = ", if no arm stops" if design.inputs.monitored else ""
    return [
        Paragraph(
            f"At {accrual_in_words(accrual)}, enrolment takes {enrolled.month:.1f} months "
            f"({_RANGE} {enrolled.low:.1f} to {enrolled.high:.1f}), and the final analysis comes "
            f"at month {final.text()}{unstopped}."
        )
    ]


def looks_table(design: Design) -> list[Block]:
    if design.calendar is None or not design.calendar.looks:
        return []
    rows: list[list[Cell]] = [
        [_look_name(x, design.inputs.doses), _milestone(x).text(), x.patients_by_then]
        for x in design.calendar.looks
    ]
    patients = "Evaluable in an arm by then" if design.inputs.dropout else "In an arm by then"
    headers = ["Look", f"Month ({_RANGE})", patients]
    return [Table(headers, rows, caption="When each look is expected to be read")]


def plans_table(design: Design, plain: Design | None) -> Table | None:
    if not (plans := plans_of(design, plain)):
        return None
    times = {x.patients for x in design.stopping.toxicity + design.stopping.futility}
    looks = "This look" if len(times) == 1 else "These looks"
    names = {
        "no_look": "No look",
        "running": f"{looks}, accrual running",
        "paused": f"{looks}, with a pause",
    }
    rows: list[list[Cell]] = [
        [names[name], enrolled, *(Number(x, 1) for x in figures)]
        for name, enrolled, *figures in plans
    ]
    headers = ["Plan", "Enrol", "Months to enrol", "Months in all", "On a bad dose"]
    return Table(headers, rows, [len(rows) - (1 if design.inputs.pause_at_looks else 2)])


def in_brief(design: Design, plain: Design | None) -> list[Block]:
    """The calendar is the plan's, so it is left out beside arms of other sizes."""
    if design.at_real_sizes:
        return []
    blocks: list[Block] = [*duration(design), *looks_table(design)]
    if plans := plans_table(design, plain):
        blocks += [plans, Paragraph(_OTHER_PLAN, tone="note")]
    return blocks


def _assumed(inputs: Inputs) -> str:
    text = "The ranges are for patients who arrive at random, at a steady rate from the start."
    if not inputs.monitored:
        return text
    return (
        f"{text} A look is read when its last patient has been followed up; no time is allowed for "
        "cleaning the data or for a meeting."
    )


def calendar_blocks(design: Design, plain: Design | None) -> list[Block]:
    if not (blocks := in_brief(design, plain)):
        return []
    return [Heading("Calendar"), *blocks, Paragraph(_assumed(design.inputs), tone="note")]


def _at_the_looks(design: Design) -> str:
    inputs = design.inputs
    if not inputs.monitored:
        return "No pause in accrual is planned."
    if inputs.pause_at_looks:
        return "Accrual to an arm will pause at each look until that look's outcomes are known."
    return (
        "Accrual will not pause at a look. Patients who join an arm while its outcomes are awaited "
        "will be followed up and counted, and the error rates allow for them."
    )


def accrual_plan(design: Design) -> str:
    """For the protocol. Nothing, if the team has stated neither an accrual nor a pause."""
    inputs = design.inputs
    if inputs.accrual is None:
        return _at_the_looks(design) if inputs.pause_at_looks else ""
    weeks = [f"{follow_up_weeks(inputs, reason):g}" for reason in REASONS]
    unit = "week" if weeks[0] == "1" else "weeks"
    follow_up = listed([f"{weeks[0]} {unit} for toxicity", f"{weeks[1]} for response"])
    return (
        f"The plan assumes an accrual of {accrual_in_words(inputs.accrual)}, and a follow-up of "
        f"{follow_up}. {_at_the_looks(design)}"
    )
