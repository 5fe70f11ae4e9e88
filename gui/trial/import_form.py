"""The choices about trial data files, as a column of fields."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QWidget

from merit_db.files.trial_data import DataOptions, Preview
from merit_db.files.trial_data.data_options import typed_options

from ..common.dialogs import DATA_FILES
from ..common.fields import Field
from ..common.services import Services
from ..common.widgets import DropDown, Item, Text, button, column

FURTHER_FILES = ("tox_data", "eff_data")

_SECTIONS = {
    "Patients and doses": ("sheet", "encoding", "id_column", "dose_column", "dose_order", "where"),
    "Toxicity": ("tox_data", "tox_column", "tox_where", "tox_values", "tox_grade", "tox_blank"),
    "Response": ("eff_data", "eff_column", "eff_where", "eff_values", "eff_blank"),
}
_BLANKS = {
    "": "Ask if there are any",
    "no": "Count as no event",
    "exclude": "Leave the patient out (exclude)",
}
_ENCODINGS = {
    "": "Automatic",
    "utf-8": "UTF-8",
    "cp1252": "Western European (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "cp1255": "Hebrew (cp1255)",
    "cp1256": "Arabic (cp1256)",
    "shift_jis": "Japanese (shift_jis)",
    "euc_jp": "Japanese (euc_jp)",
    "gbk": "Simplified Chinese (gbk)",
    "cp950": "Traditional Chinese (Big5)",
    "euc_kr": "Korean (euc_kr)",
}
_CHOICES: dict[str, dict[str, str]] = {
    **{name: {} for name in ("sheet", "id_column", "dose_column", "tox_column", "eff_column")},
    "encoding": _ENCODINGS,
    "tox_blank": _BLANKS,
    "eff_blank": _BLANKS,
}
# These take several entries, with semicolons between them.
_LIST_HINTS = {
    "dose_order": "lowest first, as in  Low; High",
    "where": "as in  ARM!=Placebo; SAFFL=Y",
    "tox_where": "as in  TRTEMFL=Y",
    "tox_values": "as in  SEVERE; FATAL",
    "eff_where": "as in  PARAMCD=BOR",
    "eff_values": "as in  sCR; CR; VGPR; PR",
}
_HINTS = {**_LIST_HINTS, "tox_grade": "3", "tox_data": "none", "eff_data": "none"}
_WIDTH, _BUTTON_WIDTH = 250, 92


def _unquoted(text: str) -> str:
    """Windows puts quotation marks around a copied path, as our messages do around advice."""
    text = text.strip()
    return text[1:-1] if text.startswith('"') and text.endswith('"') else text


class ImportForm(QWidget):
    """``files_changed`` is for the fields that change what the files' headers are."""

    changed = Signal()
    files_changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.fields: dict[str, Field] = {}
        self.file_buttons: dict[str, QPushButton] = {}
        items: list[Item] = []
        for title, names in _SECTIONS.items():
            items += [Text(title, "section"), *map(self._add_field, names)]
        self.setLayout(column(*items, None, spacing=5))

    def _add_field(self, name: str) -> Item:
        is_file = name in FURTHER_FILES
        field = self.fields[name] = Field(
            name,
            options=_CHOICES.get(name),
            hint=_HINTS.get(name, ""),
            width=_WIDTH - _BUTTON_WIDTH - 4 if is_file else _WIDTH,
        )
        reopens = is_file or name in ("sheet", "encoding")
        field.changed.connect(self.files_changed if reopens else self.changed)
        if is_file:
            choose = self.file_buttons[name] = button("Choose...", lambda: self._choose_file(name))
            choose.setAccessibleName(f"Choose the {field.editor.accessibleName().lower()}")
            choose.setFixedSize(_BUTTON_WIDTH, field.editor.sizeHint().height() + 4)
            line = field.findChild(QHBoxLayout)
            assert line is not None
            line.insertWidget(line.indexOf(field.editor) + 1, choose)
        return field

    def _choose_file(self, name: str) -> None:
        field = self.fields[name]
        title = f"Open the {field.editor.accessibleName().lower()}"
        if path := self._services.files.to_open(title, DATA_FILES):
            assert isinstance(field.editor, QLineEdit)
            field.editor.setText(str(path))  # The end of the path, which is its name, shows.

    def hide_hint(self, name: str) -> None:
        editor = self.fields[name].editor
        assert isinstance(editor, QLineEdit)
        editor.setPlaceholderText("")

    def text(self, name: str) -> str:
        text = self.fields[name].text
        return _unquoted(text) if name in FURTHER_FILES else text.strip()

    def options(self) -> DataOptions:
        chosen: dict[str, Any] = {name: text for name in self.fields if (text := self.text(name))}
        for name in _LIST_HINTS.keys() & chosen.keys():
            chosen[name] = tuple(filter(None, map(_unquoted, chosen[name].split(";"))))
        return typed_options(chosen)

    def offer_columns(self, previews: dict[str, Preview]) -> None:
        """``previews`` has the main file under "data", and any further ones."""
        main = previews["data"]
        self._offer("sheet", {name: name for name in main.sheets}, main.sheet or "")
        self.fields["sheet"].setVisible(len(main.sheets) > 1)
        sources = {
            "id_column": main,
            "dose_column": main,
            "tox_column": previews.get("tox_data", main),
            "eff_column": previews.get("eff_data", main),
        }
        for name, preview in sources.items():
            if name == "id_column":
                first = "Do not merge rows"
            else:
                recognised = getattr(preview, name)
                first = f"{recognised} (recognised)" if recognised else "Choose a column"
            headers = {header: header for header in preview.headers if header}
            self._offer(name, {"": first} | headers, self.fields[name].text)

    def _offer(self, name: str, options: dict[str, str], chosen: str) -> None:
        editor = self.fields[name].editor
        assert isinstance(editor, DropDown)
        editor.blockSignals(True)
        editor.clear()
        for value, text in options.items():
            editor.addItem(text, value)
        editor.choose(chosen)
        editor.blockSignals(False)

    def highlight(self, faulty: str | None) -> None:
        for name, field in self.fields.items():
            field.highlight(name == faulty)
