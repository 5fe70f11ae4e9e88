"""One input: its label, its editor, and the reason when it is wrong."""

from html import escape

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from merit_db.model.fields import FIELDS

from .searchable import Searchable
from .widgets import DropDown, Entry, Notice, Text, column, row, set_style

NARROW = 68  # pixels: enough for a number
_UNIT_WIDTH = 14

_GREEK = {"phi": "&phi;", "alpha": "&alpha;", "beta": "&beta;", "rho": "&rho;"}


def _in_the_paper(symbol: str) -> str:
    letter, _, subscript = symbol.partition("_")
    for word, entity in _GREEK.items():
        letter = letter.replace(word, entity)
    return f" In the paper: <i>{letter}<sub>{subscript}</sub></i>." if symbol else ""


class Field(QWidget):
    """Whatever the editor, the value is text. The library reads and judges it."""

    changed = Signal()

    def __init__(
        self,
        name: str,
        *,
        options: dict[str, str] | None = None,
        check: bool = False,
        unit: str = "",
        hint: str = "",
        width: int = NARROW,
        label: str = "",
        bare: bool = False,
        searchable: bool = False,
    ) -> None:
        """A ``bare`` field has no caption, and its owner finds a place for its ``problem``."""
        super().__init__()
        described = FIELDS[name]
        label = label or described.label
        self._description = described.help
        self.help = f"<p>{escape(described.help)}{_in_the_paper(described.symbol)}</p>"
        self.editor: Entry | DropDown | QCheckBox
        if check:
            self.editor = QCheckBox(label)
            self.editor.toggled.connect(self.changed)
        elif options is None:
            self.editor = Entry(label, hint)
            self.editor.textChanged.connect(self.changed)
        else:
            self.editor = (Searchable if searchable else DropDown)(label, options)
            self.editor.currentIndexChanged.connect(self.changed)
        line = row(self.editor, spacing=4)
        if not check:
            self.editor.setFixedWidth(width)
        if not (check or bare):
            caption = Text(label)
            caption.setBuddy(self.editor)
            line.insertWidget(0, caption, 1)
        if unit:
            suffix = Text(unit, "muted", wrap=False)
            suffix.setFixedWidth(_UNIT_WIDTH)
            line.addWidget(suffix)
        elif not (check or bare):
            line.addSpacing(_UNIT_WIDTH + line.spacing())
        self.editor.setAccessibleName(f"{label}, in percent" if unit == "%" else label)
        self.editor.setAccessibleDescription(described.help)
        self.setToolTip(self.help)
        self.problem = Notice("error")
        self.setLayout(line if bare else column(line, self.problem, spacing=2))

    @property
    def text(self) -> str:
        if isinstance(self.editor, QCheckBox):
            return "yes" if self.editor.isChecked() else ""
        return self.editor.value if isinstance(self.editor, DropDown) else self.editor.text()

    def set_text(self, text: str) -> None:
        if isinstance(self.editor, QCheckBox):
            self.editor.setChecked(bool(text))
        elif isinstance(self.editor, DropDown):
            self.editor.choose(text)
        else:
            self.editor.setText(text)
            self.editor.setCursorPosition(0)

    def mark(self, problem: str) -> None:
        if problem == self.problem.text():
            return
        self.problem.say(problem)
        self.editor.setAccessibleDescription(problem or self._description)
        self.highlight(bool(problem))

    def highlight(self, invalid: bool) -> None:
        set_style(self.editor, "invalid", invalid)
