"""How the choices find their design. Every match is exact, so none can give a neighbour.

No number passes through text unless it is whole, so nothing depends on the decimal mark.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from string import Formatter

from openpyxl.utils import get_column_letter

from merit_db.model.fields import label_of
from merit_db.model.question.inputs import INPUTS
from merit_db.report.content import finder as words
from merit_db.report.render.workbook.calculator_formulas import quoted
from merit_db.store.encoding import (
    FAMILY_FIELDS,
    FIGURE_SCALE,
    INPUT_SCALE,
    TARGET_FIELDS,
    WHOLE_FIELDS,
)
from merit_db.store.families import Key
from merit_db.store.grid import Grid

# The digits of each part, after a bar that keeps the cell from being taken for a number.
DIGITS = {"n": 3, "m_t": 3, "m_e": 3, "alpha": 5, "power1": 5, "power2": 5}
WIDTH = 1 + sum(DIGITS.values())
FIGURE_UNITS = 10_000

MOST_TARGETS = 32_767 // WIDTH  # by the most characters in a cell of Excel's
MOST_FAMILIES = 1_048_575  # by its most rows


def key_text(key: Key) -> str:
    """Whole numbers alone, which every language writes alike."""
    return "".join(f"_{part}" for part in key)


def start_of(part: str) -> int:
    """Its first character within a design, counted from 1."""
    return 2 + sum(list(DIGITS.values())[: list(DIGITS).index(part)])


def family_text(results: Iterable[tuple[int, ...] | None]) -> str:
    step = FIGURE_SCALE // FIGURE_UNITS

    @cache  # Many targets share a design.
    def text(result: tuple[int, ...] | None) -> str:
        result = result or (0,) * len(DIGITS)
        parts = (*result[:3], *((figure + step // 2) // step for figure in result[3:]))
        return "|" + "".join(str(x).zfill(n) for x, n in zip(parts, DIGITS.values(), strict=True))

    return "".join(map(text, results))


WORKING_COLUMN = "N"
_NOUNS = {
    "n": ("patient", "patients"),
    "m_t": ("toxicity", "toxicities"),
    "m_e": ("response", "responses"),
}


def filled(template: str, places: Mapping[str, str]) -> str:
    """A text with formulas in place of what is in braces."""
    parts = []
    for text, name, _, _ in Formatter().parse(template):
        parts += [*([quoted(text)] if text else []), *([places[name]] if name else [])]
    return "&".join(parts)


def _scaled(value: str) -> str:
    """In millionths. A value between them keeps a fraction, and so matches no key."""
    return f"ROUND({value}*{INPUT_SCALE},5)"


class FinderFormulas:
    def __init__(self, grid: Grid, cells: Mapping[str, str], families: int) -> None:
        """``cells`` has a reference to each choice."""
        self._grid, self.cells, self._families = grid, cells, families
        self.lists = words.choices(grid)
        keys = [f"{name} key" for name in cells]
        names = [*keys, "family", "target", "problem", "found", *DIGITS, "enrol"]
        self.working_cells = {x: f"${WORKING_COLUMN}${row}" for row, x in enumerate(names, 1)}

    def at(self, name: str) -> str:
        return self.working_cells[name]

    def list_range(self, name: str, *, of_keys: bool = False) -> str:
        """Each input has two columns on the sheet of lists: its values, and their keys."""
        column = get_column_letter(2 * list(self.lists).index(name) + 1 + of_keys)
        return f"{words.LISTS}!${column}$2:${column}${len(self.lists[name]) + 1}"

    @property
    def _target_keys(self) -> str:
        column = get_column_letter(2 * len(self.lists) + 1)
        return f"{words.LISTS}!${column}$2:${column}${len(self._grid.targets()) + 1}"

    def _designs(self, column: str) -> str:
        return f"{words.DESIGNS}!${column}$2:${column}${self._families + 1}"

    def _key(self, name: str) -> str:
        """As the database holds the choice; empty if it is not in its list."""
        cell, keys = self.cells[name], self.list_range(name, of_keys=True)
        if name == "power_type":
            return f'IFERROR(INDEX({keys},MATCH({cell},{self.list_range(name)},0)),"")'
        value = cell if name == "doses" else _scaled(cell)
        if name == "dropout":  # any share will do, as no design depends on it
            is_share = f"IF(ISNUMBER({cell}),AND({cell}>=0,{cell}<1),ISBLANK({cell}))"
            return f'IF({is_share},{value},"")'
        return f'IF(ISNUMBER({cell}),IF(ISNUMBER(MATCH({value},{keys},0)),{value},""),"")'

    def _joined(self, names: tuple[str, ...], **instead: str) -> str:
        return "&".join(f'"_"&{instead.get(name) or self.at(f"{name} key")}' for name in names)

    def _part(self, name: str, target: str) -> str:
        text = f"INDEX({self._designs('B')},{self.at('family')})"
        start = f"({target}-1)*{WIDTH}+{start_of(name)}"
        return f"VALUE(MID({text},{start},{DIGITS[name]}))"

    def _problem(self) -> str:
        reasons = {
            f'{self.at(f"{name} key")}=""': words.NOT_IN_ITS_LIST.format(label=label_of(name))
            for name in self.cells
        }
        for low, axis, high in words.RATE_PAIRS:
            gap, gaps = f"{self.at(f'{high} key')}-{self.at(f'{low} key')}", self._grid.axes[axis]
            reasons[f"{gap}<=0"] = words.in_the_wrong_order(low, high)
            differs = ",".join(f"{gap}<>{key_of(axis, x)}" for x in gaps)
            reasons[f"AND({differs})"] = words.gap_not_stored(low, high, gaps)
        reasons[f"{self.at('family')}*{self.at('target')}=0"] = words.NOT_STORED
        reasons[f"{self._part('n', self.at('target'))}=0"] = words.TOO_LARGE
        formula = '""'
        for test, reason in reversed(reasons.items()):
            formula = f"IF({test},{quoted(reason)},{formula})"
        return formula

    def once_found(self, formula: str) -> str:
        return f'IF({self.at("found")}=1,{formula},"")'

    def working(self) -> dict[str, str]:
        evaluable = f"({INPUT_SCALE}-{self.at('dropout key')})"
        parts = {
            name: self._part(name, self.at("target"))
            + (f"/{FIGURE_UNITS}" if name in words.FIGURES else "")
            for name in DIGITS
        }
        parts["enrol"] = f"ROUNDUP({self.at('n')}*{INPUT_SCALE}/{evaluable},0)"
        return {
            **{f"{name} key": self._key(name) for name in self.cells},
            "family": f"IFERROR(MATCH({self._joined(FAMILY_FIELDS)},{self._designs('A')},0),0)",
            "target": f"IFERROR(MATCH({self._joined(TARGET_FIELDS)},{self._target_keys},0),0)",
            "problem": self._problem(),
            "found": f'IF({self.at("problem")}="",1,0)',
            **{name: self.once_found(formula) for name, formula in parts.items()},
        }

    def shown(self, name: str) -> str:
        total = f"{self.at('enrol')}*{self.at('doses key')}"
        return self.once_found(total if name == "total" else self.at(name))

    def sentence(self) -> str:
        """The rule, or why there is none."""
        counts = {
            name: f'{self.at(name)}&IF({self.at(name)}=1," {one}"," {several}")'
            for name, (one, several) in _NOUNS.items()
        }
        rule = filled(words.rule_sentence(self._grid.pooling), counts)
        return f"IF({self.at('found')}=1,{rule},{self.at('problem')})"

    def dropout_warning(self) -> str:
        warning = filled(words.WITH_DROPOUT, {"n": self.at("n")})
        return self.once_found(f'IF({self.at("dropout key")}>0,{warning},"")')

    def size_for(self, alpha: float, power: float) -> str:
        keys = {"alpha": str(key_of("alpha", alpha)), "power": str(key_of("power", power))}
        n = self._part("n", f"MATCH({self._joined(TARGET_FIELDS, **keys)},{self._target_keys},0)")
        is_known = f'AND({self.at("family")}>0,{self.at("power_type key")}<>"")'
        return f'IF({is_known},IF({n}=0,{quoted(words.NO_SIZE)},{n}),"")'


def shown_choice(name: str, value: float) -> str | float:
    """In the app's words."""
    return (INPUTS[name].kind.choices or {})[str(value)] if name == "power_type" else value


def key_of(name: str, value: float) -> int:
    return int(value) if name in WHOLE_FIELDS else round(value * INPUT_SCALE)


def number_format(name: str, values: tuple[float, ...]) -> str:
    """With every decimal that the list has, as Excel enters a pick as it is shown."""
    if not INPUTS[name].kind.is_percentage:
        return "General"
    decimals = max(len(f"{value * 100:.4f}".rstrip("0").partition(".")[2]) for value in values)
    return f"{0:.{decimals}f}%"
