"""The decision rule as plain formulas. None needs a function newer than Excel 2007.

From the top, the sheet has a row of typed counts for each dose, the answer, one row with the rule
and the state of the counts, and then the working: a row of zeros and a row for each dose.
With looks, a second part of the working has a row for each dose's stops.
"""

from collections.abc import Iterable, Mapping

from merit_db.model.trial.arms import COUNT_FIELDS, MAX_PATIENTS
from merit_db.model.values.pooling import pools_efficacy, pools_toxicity
from merit_db.model.values.stopping import counts_by_look
from merit_db.report.content.design import calculator as words
from merit_db.report.content.design.calculator import Calculator

FIRST_DOSE_ROW = 5
NAME_COLUMN = "B"
INPUT_COLUMNS = dict(zip((*COUNT_FIELDS, "stopped"), "CDEFG", strict=True))  # as in the app
# Cutting and pasting a cell would take along every formula that names it. So the formulas read
# these hidden copies, which find the typed cells by their places.
COPY_COLUMNS = dict(zip(("name", *INPUT_COLUMNS), "NOPQRS", strict=True))
RULE_COLUMNS, STATE_COLUMNS = "CDE", "GHIJ"
WORKING_COLUMNS = {
    "valid": "C",
    "evaluable": "D",
    "S": "E",
    "R": "F",
    "is_stopped": "G",
    "tox_passes": "H",
    "eff_passes": "I",
    "off_plan": "J",
}
# The first four are the earliest look at which a rule was met, or may have been; 0 if none.
STOP_COLUMNS = {
    "met_tox_stop": "C",
    "met_eff_stop": "D",
    "may_be_toxic": "E",
    "may_be_futile": "F",
    "bound_to_stop": "G",
    "toxic_at": "H",
    "closed": "I",
    "unclear": "J",
}
# What may be typed under "Stopped early": no, yes, and yes for toxicity, futility or other.
STOP_MARKS = ("N", "Y", "T", "F", "O")

_LONGEST_TEXT = 255  # Excel's limit for text inside a formula


def quoted(text: str) -> str:
    pieces = (text[at : at + _LONGEST_TEXT] for at in range(0, len(text), _LONGEST_TEXT))
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


def _any(tests: Iterable[str]) -> str:
    joined = ",".join(tests)
    return f"OR({joined})" if joined else "1=0"


def _first_look(tests: Mapping[int, str]) -> str:
    formula = "0"
    for look, test in reversed(list(tests.items())):
        formula = f"IF({test},{look},{formula})"
    return formula


def _all(tests: Iterable[str]) -> str:
    return f"AND({','.join(tests)})"


class Formulas:
    """Doses are numbered from 1, and dose 0 is the working's row of zeros."""

    def __init__(self, calculator: Calculator) -> None:
        self._calculator, self._design = calculator, calculator.design
        self.doses = range(1, self._design.inputs.doses + 1)
        self.answer_row = self.typed_row(self.doses[-1]) + 2
        self.rule_row = self.answer_row + 5
        # Each boundary as a numerator and a denominator. A count rule's are cells on the sheet.
        n, m_t, m_e = (f"${column}${self.rule_row}" for column in RULE_COLUMNS)
        self._ratios: list[tuple[object, object]] = [(m_t, n), (m_e, n)]
        if calculator.words.MEASURE != "count":
            self._ratios = [x.as_integer_ratio() for x in self._design.rule.boundaries]
        self._valid, self._needs_recalibration, self._unmarked_stop, self._unclear_stop = (
            f"${column}${self.rule_row}=1" for column in STATE_COLUMNS
        )
        doubts = f"${STATE_COLUMNS[1]}${self.rule_row}:${STATE_COLUMNS[-1]}${self.rule_row}"
        self._decided = f"AND({self._valid},SUM({doubts})=0)"

    @staticmethod
    def typed_row(dose: int) -> int:
        return FIRST_DOSE_ROW + dose - 1

    def working_row(self, dose: int) -> int:
        return self.rule_row + 4 + dose

    def stop_row(self, dose: int) -> int:
        """Dose 0 is the headers."""
        return self.working_row(self.doses[-1]) + 2 + dose

    def _at(self, name: str, dose: int) -> str:
        if name in STOP_COLUMNS:
            return f"{STOP_COLUMNS[name]}{self.stop_row(dose)}"
        if name in COPY_COLUMNS:
            return f"{COPY_COLUMNS[name]}{self.typed_row(dose)}"
        return f"{WORKING_COLUMNS[name]}{self.working_row(dose)}"

    def copies(self, dose: int) -> dict[str, str]:
        """By the names of ``COPY_COLUMNS``. The frame's corners are locked, and cannot be moved."""
        frame = f"$A${FIRST_DOSE_ROW - 1}:$H${self.typed_row(self.doses[-1]) + 1}"
        typed = {name: f"INDEX({frame},{dose + 1},{at})" for at, name in enumerate(COPY_COLUMNS, 2)}
        return {name: f'IFERROR(IF({cell}="","",{cell}),"?")' for name, cell in typed.items()}

    def _is_empty(self, dose: int) -> str:
        return f'{"&".join(self._at(name, dose) for name in INPUT_COLUMNS)}=""'

    def _span(self, name: str, first: int, last: int) -> str:
        return f"{self._at(name, first)}:{self._at(name, last)}"

    def _total(self, name: str) -> str:
        return f"SUM({self._span(name, 1, self.doses[-1])})"

    def _is(self, name: str, dose: int) -> str:
        if name in STOP_COLUMNS and not self._design.stopping.has_looks:
            return "1=0"
        return f"{self._at(name, dose)}>0"

    def _mark(self, dose: int) -> str:
        return f"LEFT(UPPER(TRIM({self._at('stopped', dose)})),1)"

    def _is_marked(self, dose: int) -> str:
        return f'AND({self._mark(dose)}<>"",{self._mark(dose)}<>"N")'

    def _once_valid(self, formula: str) -> str:
        return f'IF({self._valid},{formula},"")'

    def _flag(self, test: str) -> str:
        return self._once_valid(f"IF({test},1,0)")

    def _row_is_valid(self, dose: int) -> str:
        patients, toxicities, evaluable, responses = numbers = [
            self._at(name, dose) for name in ("patients", "toxicities", "evaluable", "responses")
        ]
        tests = [f"{x}=INT({x})" for x in numbers]
        tests += [f"{patients}>=1", f"{evaluable}>=1", f"{toxicities}>=0", f"{responses}>=0"]
        tests += [f"MAX({patients},{evaluable})<={MAX_PATIENTS}"]
        tests += [f"{toxicities}<={patients}", f"{responses}<={evaluable}"]
        mark = f"UPPER(TRIM({self._at('stopped', dose)}))"
        tests.append(_any(f'{mark}="{word}"' for word in ("", *STOP_MARKS, "YES", "NO")))
        numeric = _all(f"ISNUMBER({x})" for x in numbers)
        return f"IFERROR(IF({numeric},IF({_all(tests)},1,0),0),0)"

    def _passes_alone(self, sums: str, dose: int) -> str:
        return f"{self._at(sums, dose)}{'<=' if sums == 'S' else '>='}{self._at(sums, dose - 1)}"

    def _passes(self, sums: str, dose: int, pooled: bool) -> str:
        if not pooled:
            return self._passes_alone(sums, dose)
        later, earlier = self._span(sums, dose, self.doses[-1]), self._span(sums, 0, dose - 1)
        return f"MIN({later}){'<=' if sums == 'S' else '>='}MIN({earlier})"

    def _on_plan(self, dose: int) -> tuple[object, object]:
        sizes = self._design.rule.sizes_on_plan(self._design.inputs, dose)
        return sizes[0], sizes[-1]

    def working(self, dose: int) -> dict[str, str]:
        """By the names of ``WORKING_COLUMNS``."""
        patients, toxicities, responses, separate = (self._at(name, dose) for name in COUNT_FIELDS)
        evaluable = self._at("evaluable", dose)
        pooling = self._design.inputs.pooling
        fewest, most_patients = self._on_plan(dose)
        other_size = f"OR({patients}<{fewest},{patients}>{most_patients},{evaluable}<>{patients})"
        (most, tox_whole), (least, eff_whole) = self._ratios
        excess_toxicity = f"{tox_whole}*{toxicities}-{most}*{patients}"
        excess_response = f"{eff_whole}*{responses}-{least}*{evaluable}"
        return {
            "valid": self._row_is_valid(dose),
            "evaluable": f'IF(TRIM({separate})="",IF({patients}="","",{patients}),{separate})',
            "S": self._once_valid(f"{self._at('S', dose - 1)}+{excess_toxicity}"),
            "R": self._once_valid(f"{self._at('R', dose - 1)}+{excess_response}"),
            "is_stopped": self._flag(f"OR({self._is_marked(dose)},{self._is('closed', dose)})"),
            "tox_passes": self._flag(self._passes("S", dose, pools_toxicity(pooling))),
            "eff_passes": self._flag(self._passes("R", dose, pools_efficacy(pooling))),
            "off_plan": self._flag(f"AND(NOT({self._is('is_stopped', dose)}),{other_size})"),
        }

    def _crossings(self, dose: int) -> dict[str, str]:
        patients, toxicities, evaluable, responses = (
            self._at(name, dose) for name in ("patients", "toxicities", "evaluable", "responses")
        )
        toxicity, futility = map(counts_by_look, self._design.stopping.by_reason.values())
        # A look's own patients had at least the events that the later ones cannot account for.
        tests = {
            "met_tox_stop": {
                k: f"AND({patients}>={k},MAX(0,{toxicities}-({patients}-{k}))>={x})"
                for k, x in toxicity.items()
            },
            "met_eff_stop": {
                k: f"AND({evaluable}>={k},MIN({responses},{k})<={x})" for k, x in futility.items()
            },
            "may_be_toxic": {
                k: f"AND({patients}>={k},{toxicities}>={x})" for k, x in toxicity.items()
            },
            "may_be_futile": {
                k: f"AND({evaluable}>={k},{responses}-({evaluable}-{k})<={x})"
                for k, x in futility.items()
            },
        }
        short = [f"AND({patients}<{k},{toxicities}>={x})" for k, x in toxicity.items()]
        short += [
            f"AND({evaluable}<{k},{responses}+{k}-{evaluable}<={x})" for k, x in futility.items()
        ]
        bound = f"AND(NOT({self._is('is_stopped', dose)}),{_any(short)})"
        first_looks = {name: self._once_valid(_first_look(x)) for name, x in tests.items()}
        return first_looks | {"bound_to_stop": self._flag(bound)}

    def stops(self, dose: int) -> dict[str, str]:
        """By the names of ``STOP_COLUMNS``. They follow ``conduct/closing.py``."""
        stopping, mark, patients = (
            self._design.stopping,
            self._mark(dose),
            self._at("patients", dose),
        )
        toxic, futile, may_be_toxic, may_be_futile = (
            self._at(x, dose) for x in list(STOP_COLUMNS)[:4]
        )
        may_have = f'OR({mark}="F",{mark}="Y")' if stopping.lags else f'{mark}="F"'
        earlier = f"IF({may_have},{may_be_futile},{futile})"
        delay = f"{lag:+}" if (lag := stopping.futility_delay(dose)) else ""
        reached = {x.patients: f"{patients}>={x.patients}" for x in reversed(stopping.toxicity)}
        last_look = f"IF({_first_look(reached)}>0,{_first_look(reached)},{patients})"
        toxic_at = (
            f'IF({toxic}>0,IF(AND({mark}<>"T",{earlier}>0,{earlier}{delay}<{toxic}),0,{toxic}),'
            f'IF({mark}="T",{last_look},0))'
        )
        closed = _any(
            f"AND({self._is('toxic_at', lower)},{patients}>={self._at('toxic_at', lower)})"
            for lower in self.doses[: dose - 1]
            if stopping.closes_higher
        )
        went_past = "" if stopping.lags else f"{futile}<{patients},"
        overran = f"AND({went_past}{may_be_toxic}>0,{may_be_toxic}<={futile}{delay})"
        unclear = f'AND({mark}="Y",NOT({self._is("toxic_at", dose)}),OR({futile}=0,{overran}))'
        return self._crossings(dose) | {
            "toxic_at": self._once_valid(toxic_at),
            "closed": self._flag(closed),
            "unclear": self._flag(unclear),
        }

    def _met_a_stop(self, dose: int) -> str:
        return f"OR({self._is('met_tox_stop', dose)},{self._is('met_eff_stop', dose)})"

    def _missed_a_stop(self, dose: int) -> str:
        return f"AND(NOT({self._is('is_stopped', dose)}),{self._met_a_stop(dose)})"

    def _meets_both(self, dose: int) -> str:
        return f"AND({self._is('tox_passes', dose)},{self._is('eff_passes', dose)})"

    def _planned_rates_apply(self) -> str:
        """The two exceptions that a provision for recalibration makes."""
        separate = (f"{self._at('patients', x)}<>{self._at('evaluable', x)}" for x in self.doses)
        return _any([f"{self._total('is_stopped')}>0", *separate])

    def _is_admitted(self, dose: int) -> str:
        return f"AND({self._meets_both(dose)},NOT({self._is('is_stopped', dose)}))"

    def states(self) -> tuple[str, ...]:
        """Whether all rows are valid, recalibration is needed, a stop is unmarked, or unclear."""
        recalibrates = "1=0"
        if self._design.inputs.recalibrate:
            recalibrates = f"AND({self._total('off_plan')}>0,NOT({self._planned_rates_apply()}))"
        unmarked = _any(f"AND({self._missed_a_stop(x)},{self._meets_both(x)})" for x in self.doses)
        all_valid = f"IF({self._total('valid')}={len(self.doses)},1,0)"
        unclear = _any(
            f"AND({self._is('unclear', dose)},{self._is_admitted(higher)})"
            for dose in self.doses
            for higher in self.doses[dose:]
            if self._design.stopping.closes_higher
        )
        return all_valid, *map(self._flag, (recalibrates, unmarked, unclear))

    def meets(self, name: str, dose: int) -> str:
        answer = f"IF({self._is(name, dose)},{quoted(words.YES)},{quoted(words.NO)})"
        return f'IF({self._decided},{answer},"")'

    def verdict(self, dose: int) -> str:
        passing = f"{quoted(words.ADMISSIBLE)},{quoted(words.NOT_ADMISSIBLE)}"
        given = f"IF({self._meets_both(dose)},{passing})"
        given = f"IF({self._is('is_stopped', dose)},{quoted(words.STOPPED)},{given})"
        if self._design.stopping.closes_higher:
            given = f"IF({self._is('closed', dose)},{quoted(words.CLOSED)},{given})"
        withheld = f'IF({self._missed_a_stop(dose)},{quoted(words.CROSSED)},"")'
        is_wrong = f"AND(NOT({self._is('valid', dose)}),NOT({self._is_empty(dose)}))"
        problem = f'IF({is_wrong},{quoted(words.BAD_ROW)},"")'
        return f"IF({self._decided},{given},IF({self._valid},{withheld},{problem}))"

    def rate(self, events: str, patients: str, dose: int, pooled: bool) -> str:
        """The isotonic fit: over runs that hold the dose, the max by start of the min by end."""

        def run(first: int, last: int) -> str:
            return (
                f"SUM({self._span(events, first, last)})/SUM({self._span(patients, first, last)})"
            )

        if not pooled:
            return self._once_valid(run(dose, dose))
        least = (
            f"MIN({','.join(run(first, last) for last in self.doses[dose - 1 :])})"
            for first in self.doses[:dose]
        )
        return self._once_valid(f"MAX({','.join(least)})")

    def _named(self, dose: int) -> str:
        name = f"TRIM({self._at('name', dose)})"
        return f'", {dose}"&IF({name}="",""," ("&{name}&")")'

    def answer(self, verdict_column: str) -> str:
        named = "&".join(
            f'IF({verdict_column}{self.typed_row(x)}={quoted(words.ADMISSIBLE)},{self._named(x)},"")'
            for x in self.doses
        )
        # The first two characters are the comma and the space before the first dose.
        answer = f'IF({named}="",{quoted(words.NO_DOSE)},MID({named},3,9999))'
        if self._design.stopping.closes_higher:
            answer = f"IF({self._unclear_stop},{quoted(words.UNCLEAR_STOP)},{answer})"
        answer = f"IF({self._unmarked_stop},{quoted(words.UNMARKED_STOP)},{answer})"
        if self._design.inputs.recalibrate:
            answer = f"IF({self._needs_recalibration},{quoted(words.NEEDS_RECALIBRATION)},{answer})"
        return f"IF({self._valid},{answer},{quoted(words.INCOMPLETE)})"

    def _went_on(self, dose: int) -> str:
        return f"NOT(OR({self._is('is_stopped', dose)},{self._met_a_stop(dose)}))"

    def _outlasted(self, lower: dict[int, str]) -> str:
        """Whether a dose for which the test holds has a higher one that went on."""
        return _any(
            f"AND({test},{_any(map(self._went_on, self.doses[dose:]))})"
            for dose, test in lower.items()
        )

    def _stopped_for_toxicity(self, dose: int) -> str:
        return f'OR({self._is("met_tox_stop", dose)},{self._mark(dose)}="T")'

    def _stopped_perhaps_for_toxicity(self, dose: int) -> str:
        if self._design.stopping.closes_higher:
            return self._is("unclear", dose)
        perhaps = f"OR(NOT({self._met_a_stop(dose)}),{self._is('may_be_toxic', dose)})"
        return f'AND({self._mark(dose)}="Y",{perhaps})'

    def warnings(self) -> str:
        design, doses = self._design, self.doses
        toxic = self._outlasted({x: self._stopped_for_toxicity(x) for x in doses})
        unexplained = self._outlasted({x: self._stopped_perhaps_for_toxicity(x) for x in doses})
        changed = (
            f"AND(NOT({self._is('is_stopped', x)}),"
            f"({self._is(passes, x)})<>({self._passes_alone(sums, x)}))"
            for x in doses
            for passes, sums in (("tox_passes", "S"), ("eff_passes", "R"))
        )
        tests = {
            words.SAFETY_COMMITTEE: toxic,
            words.UNEXPLAINED_STOP: f"AND({unexplained},NOT({toxic}))",
        }
        tests[words.STOPPED_WHEN_FULL] = _any(
            f"AND({self._is_marked(x)},{self._at('patients', x)}>={self._on_plan(x)[1]})"
            for x in doses
            if design.inputs.pooling != "none"
        )
        if not design.stopping.has_looks:
            tests[words.UNPLANNED_STOP] = f"{self._total('is_stopped')}>0"
        else:
            small = (
                f"OR({self._is('is_stopped', x)},"
                f"{self._at('patients', x)}<{design.stopping.interim_below(x)})"
                for x in doses
            )
            some_open = f"{self._total('is_stopped')}<{len(doses)}"
            tests[words.PERHAPS_INTERIM] = _all([some_open, *small])
            tests[words.MISSED_STOP] = _any(map(self._missed_a_stop, doses))
            tests[words.BOUND_TO_STOP] = _any(self._is("bound_to_stop", x) for x in doses)
        tests[self._calculator.off_plan_warning] = f"{self._total('off_plan')}>0"
        if design.inputs.recalibrate:
            tests[words.PLANNED_RATES] = self._planned_rates_apply()
        tests[words.POOLING_CHANGED] = _any(changed)
        joined = "&".join(f'IF({test},{quoted(text + " ")},"")' for text, test in tests.items())
        return f'IF({self._decided},TRIM({joined}),"")'
