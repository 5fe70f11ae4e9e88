"""Small pieces that the tabs are built from."""

import re
from collections.abc import Callable, Iterator
from html import escape
from itertools import pairwise

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Item = QWidget | QLayout | None


class Text(QLabel):
    """Wrapped plain text, so that nothing the user typed is read as markup."""

    def __init__(self, text: str = "", role: str = "", *, wrap: bool = True) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setObjectName(role)


def breakable(text: str) -> str:
    """A label breaks only between words, so one long name would push its page out of view."""

    def in_pieces(word: re.Match[str]) -> str:
        return "\N{ZERO WIDTH SPACE}".join(re.findall(r"[^_]{1,14}_*|_+", word[0]))

    return re.sub(r"\S{18,}", in_pieces, text)


class Notice(Text):
    """Text that takes no room while it is empty."""

    def __init__(self, role: str) -> None:
        super().__init__("", role)
        self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class Entry(QLineEdit):
    def __init__(self, name: str, hint: str = "") -> None:
        super().__init__(placeholderText=hint)
        self.setAccessibleName(name)
        self.setAcceptDrops(False)  # a dropped file is for the window to open


def set_style(widget: QWidget, name: str, value: object) -> None:
    """For a property that the style sheet selects by."""
    if (widget.property(name) or None) != (value or None):
        widget.setProperty(name, value)
        widget.style().polish(widget)


def literal(text: str) -> str:
    """For a button, a tab or a menu, where "&" would mark a shortcut."""
    return text.replace("&", "&&")


class DropDown(QComboBox):
    def __init__(self, name: str, options: dict[str, str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumWidth(90)  # it may shrink on a small screen
        for value, text in options.items():
            self.addItem(text, value)

    @property
    def value(self) -> str:
        return str(self.currentData() or "")

    def offer(self, options: dict[str, str], chosen: str) -> None:
        """Without a signal."""
        with QSignalBlocker(self):
            if list(options.items()) != [
                (self.itemData(at), self.itemText(at)) for at in range(self.count())
            ]:
                self.clear()
                for value, text in options.items():
                    self.addItem(text, value)
            self.choose(chosen)

    def choose(self, value: str) -> None:
        self.setCurrentIndex(max(0, self.findData(value)))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Pages(QTabWidget):
    def __init__(self, name: str, role: str = "details") -> None:
        super().__init__()
        self.setObjectName(role)
        self.tabBar().setAccessibleName(name)
        # As its bar's stand-in, it would send the Tab key round in a circle.
        self.setFocusProxy(None)  # type: ignore[arg-type]
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)


def button(text: str, action: Callable[[], object], *, primary: bool = False) -> QPushButton:
    result = QPushButton(text)
    result.setObjectName("primary" if primary else "")
    result.setAutoDefault(False)
    result.clicked.connect(lambda: action())
    return result


def small_button(text: str, name: str, action: Callable[[], object]) -> QToolButton:
    """``text`` is a sign, and ``name`` says what it does."""
    result = QToolButton()
    result.setObjectName("small")
    result.setText(text)
    result.setAccessibleName(name)
    result.setToolTip(f"<p>{escape(name)}</p>")
    result.clicked.connect(lambda: action())
    return result


def discard(widget: QWidget) -> None:
    """Not at once: it may be the one whose signal is being handled."""
    widget.hide()
    widget.deleteLater()


def _laid_out(layout: QLayout, children: list[QWidget]) -> Iterator[QWidget]:
    """Not by ``itemAt``: PySide keeps its items after Qt has freed them, and then crashes."""
    parts: list[QWidget | QLayout] = [
        *children,
        *(x for x in layout.children() if isinstance(x, QLayout)),
    ]
    places = {layout.indexOf(part): part for part in parts}
    for place in sorted(places.keys() - {-1}):
        part = places[place]
        yield from _laid_out(part, children) if isinstance(part, QLayout) else [part]


def _controls_in(part: QWidget | None) -> Iterator[QWidget]:
    if isinstance(part, QTabWidget):
        yield part.tabBar()
        yield from _controls_in(part.cornerWidget())
        for at in range(part.count()):
            yield from _controls_in(part.widget(at))
    elif isinstance(part, QScrollArea):
        if part.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield part
        yield from _controls_in(part.widget())
    elif part is not None and part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    elif part is not None and (layout := part.layout()) is not None:
        for child in _laid_out(layout, [x for x in part.children() if isinstance(x, QWidget)]):
            yield from _controls_in(child)


def tab_in_order(widget: QWidget) -> None:
    """A control that is made late would otherwise come last in its window for the Tab key."""
    for before, after in pairwise(_controls_in(widget)):
        QWidget.setTabOrder(before, after)


def _fill(layout: QBoxLayout, items: tuple[Item, ...], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: Item, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    """None is a stretch."""
    return _fill(QHBoxLayout(), items, margin, spacing)


def column(*items: Item, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    return _fill(QVBoxLayout(), items, margin, spacing)


def _room_for(window: QWidget) -> QSize:
    return window.screen().availableSize() - QSize(20, 50)  # the frame needs room too


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
    """That size, or less on a small screen."""
    window.resize(QSize(width, height).boundedTo(_room_for(window)))


def show_within_screen(window: QWidget) -> None:
    """Maximised if it has no room to spare: the system might place it partly off the screen."""
    room = _room_for(window)
    if window.width() < room.width() and window.height() < room.height():
        window.show()
    else:
        window.showMaximized()


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    """Scrolls only where the screen is too small for the layout."""
    area, body = QScrollArea(widgetResizable=True), holding(layout)
    area.setObjectName("plain")
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    for widget in (body, area.viewport()):
        widget.setObjectName("form")
    area.setWidget(body)
    return area


def scrolling_at_one_width(layout: QLayout) -> QScrollArea:
    """For a picture. A bar that came and went would resize it, and so have it drawn without end."""
    area = scrolling(layout)
    area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
    bar = area.verticalScrollBar()
    set_style(bar, "idle", True)
    bar.rangeChanged.connect(lambda _least, most: set_style(bar, "idle", not most))
    return area


def read_by_keyboard(area: QScrollArea, name: str) -> QScrollArea:
    """For an area with no controls, which would otherwise never have the focus to scroll by."""
    area.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    area.setAccessibleName(name)
    area.setObjectName("reading")
    return area


def card(*items: Item, margin: int = 16, spacing: int = 8) -> QFrame:
    frame = QFrame()
    frame.setObjectName("card")
    frame.setLayout(column(*items, margin=margin, spacing=spacing))
    return frame


class Foldable(QWidget):
    def __init__(self, title: str, *items: Item) -> None:
        super().__init__()
        self._title = title
        self.toggle = QToolButton()
        self.toggle.setCheckable(True)
        self.toggle.setObjectName("section")
        self.toggle.setAccessibleName(title)
        self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._body = holding(column(*items, spacing=6))
        self.setLayout(column(self.toggle, self._body, spacing=4))
        self.toggle.toggled.connect(self._show)
        self.note("")
        self._show(False)

    def note(self, text: str) -> None:
        self.toggle.setText(f"{self._title} ({text})" if text else self._title)

    def _show(self, unfolded: bool) -> None:
        self.toggle.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        self._body.setVisible(unfolded)
