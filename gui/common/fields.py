"""One input: its label, its editor, and the reason when it is wrong."""

from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLabel, QLineEdit, QWidget

from merit_db.model.fields import FIELDS

from .widgets import DropDown, Notice, Text, column, row

NARROW = 76  # pixels: enough for a number

_GREEK = {"phi": "&phi;", "alpha": "&alpha;", "beta": "&beta;", "rho": "&rho;"}


def _symbol(name: str) -> str:
    letter, _, subscript = name.partition("_")
    for word, entity in _GREEK.items():
        letter = letter.replace(word, entity)
    return f" &nbsp;<i>{letter}<sub>{subscript}</sub></i>" if name else ""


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
    ) -> None:
        super().__init__()
        described = FIELDS[name]
        label = label or described.label
        self.help = described.help
        self.editor: QLineEdit | DropDown | QCheckBox
        if check:
            self.editor = QCheckBox(label)
            self.editor.toggled.connect(self.changed)
            line = row(self.editor)
        else:
            if options is None:
                self.editor = QLineEdit(placeholderText=hint)
                self.editor.textChanged.connect(self.changed)
            else:
                self.editor = DropDown(label, options)
                self.editor.currentIndexChanged.connect(self.changed)
            caption = QLabel(escape(label) + _symbol(described.symbol))
            caption.setTextFormat(Qt.TextFormat.RichText)
            caption.setBuddy(self.editor)
            suffix = Text(unit, "muted", wrap=False)
            suffix.setFixedWidth(suffix.fontMetrics().horizontalAdvance("%") + 4)
            self.editor.setFixedWidth(width)
            line = row(caption, None, self.editor, suffix, spacing=4)
        self.editor.setAccessibleName(f"{label}, in percent" if unit == "%" else label)
        self.editor.setAccessibleDescription(self.help)
        self.setToolTip(f"<p>{escape(self.help)}</p>")
        self.problem = Notice("error")
        self.setLayout(column(line, self.problem, spacing=2))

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
        self.editor.setAccessibleDescription(problem or self.help)
        self.highlight(bool(problem))

    def highlight(self, invalid: bool) -> None:
        self.editor.setProperty("invalid", invalid)
        self.editor.style().polish(self.editor)
