"""The answer as the trial's schema: whom to enrol, the looks, the final rule, and the targets."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QSizePolicy, QWidget

from merit_db.model.question.subjects import MAX_DOSES
from merit_db.model.results.cautions import doubts_about
from merit_db.model.results.design import Basis, Design, looks_cautions
from merit_db.model.results.ways import wants_ways
from merit_db.model.trial.amendment import amendment_notes
from merit_db.model.values.labels import Labels
from merit_db.report.content.design import glance
from merit_db.report.content.design.error_rates import verdict
from merit_db.report.content.design.glance import POOLING_EXAMPLE, schema
from merit_db.report.content.words.blocks import Stage
from merit_db.report.content.words.short_names import told_apart

from ..common import theme
from ..common.cards import CardView
from ..common.dialogs import explain
from ..common.widgets import Item, Notice, Text, button, column, holding, row, scrolling
from .budget_view import BudgetView
from .timeline_view import TimelineView

_BAR, _GAP, _ARROW, _HEIGHT, _TEXT = 30, 3, 22, 42, 14  # pixels


class PoolingPicture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(4 * _BAR + 2 * _GAP + _ARROW, _HEIGHT)
        self.setAccessibleName(POOLING_EXAMPLE.description)
        self.setToolTip(POOLING_EXAMPLE.description)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, centre = theme.current(), Qt.AlignmentFlag.AlignCenter
        low, high, shared = POOLING_EXAMPLE
        pair = 2 * _BAR + _GAP
        bars = (
            (0, low, colours.muted),
            (_BAR + _GAP, high, colours.muted),
            (pair + _ARROW, shared, colours.accent),
            (pair + _ARROW + _BAR + _GAP, shared, colours.accent),
        )
        with QPainter(self) as painter:
            font = painter.font()
            font.setPixelSize(11)
            painter.setFont(font)
            painter.setPen(QColor(colours.text))
            for left, rate, colour in bars:
                top = _HEIGHT - (_HEIGHT - _TEXT) * rate / low
                painter.fillRect(QRectF(left + 3, top, _BAR - 6, _HEIGHT - top), QColor(colour))
                painter.drawText(QRectF(left, top - _TEXT, _BAR, _TEXT), centre, f"{rate}%")
            painter.drawText(QRectF(pair, _HEIGHT - 24, _ARROW, 20), centre, "\N{RIGHTWARDS ARROW}")


_TRY_RATES = 'To meet both over all sizes, tick "Rate rule" under Advanced.'
_NO_LOOKS = "None: every arm runs to its end."
_LONGEST_NAME = 28


def _stage(step: str, *items: Item) -> QFrame:
    frame, name = QFrame(), Text(step, "step", wrap=False)
    frame.setObjectName("stage")
    name.setFixedWidth(name.fontMetrics().horizontalAdvance("Decide") + 20)
    layout = row(name, column(*items, spacing=3), spacing=6)
    layout.setContentsMargins(12, 7, 12, 9)
    layout.setStretch(1, 1)
    frame.setLayout(layout)
    return frame


class _Arm(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("arm")
        self._name, self._size = Text("", "strong"), Text()
        for text in (self._name, self._size):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(column(self._name, self._size, margin=3, spacing=0))

    def show_arm(self, arm: Stage, label: str) -> None:
        self._name.setText(label or arm.title)
        self._size.setText(arm.text)


class AnswerPage(QWidget):
    def __init__(
        self, retry: Callable[[], None], undo: Callable[[], None], budget: BudgetView
    ) -> None:
        super().__init__()
        self.adopted, self.undo = Text(), button("Undo", undo)
        self.undo.setShortcut(QKeySequence.StandardKey.Undo)
        undoing = row(self.adopted, self.undo)
        undoing.setStretch(0, 1)
        self._undo_bar = holding(undoing)
        self._undo_bar.hide()
        self.figures = [Text("", "figure", wrap=False) for _ in range(4)]
        self._captions = [Text() for _ in range(4)]
        self.source = Text("", "muted", wrap=False)
        self.retry = button("Try again", retry)
        self.message, self.warning = Notice("lead"), Notice("warning")
        self._start, self.looks, self.rule = Text("", "muted"), Text("", "lead"), Text()
        self.cost, self.caution = Notice(""), Notice("warning")
        self._arms = [_Arm() for _ in range(MAX_DOSES)]
        self._pooling_line = Text("", "muted")
        self._pooling_picture = PoolingPicture()
        self.targets = [CardView(), CardView()]
        self._months, self.timeline = Text("", "muted"), TimelineView()
        self._when = _stage("When", self._months, self.timeline)
        admissible = Text(glance.ADMISSIBLE, "muted")
        pooling = row(self._pooling_picture, self._pooling_line, spacing=12)
        targets = row(*self.targets)
        for at in range(len(self.targets)):
            targets.setStretch(at, 1)
        self._targets, self._budget = holding(targets), budget
        self._enrol = _stage("Enrol", self._tiles(0), row(*self._arms, spacing=5), self._start)
        self._look = _stage("Look", self.looks, self.cost)
        self._decide = _stage("Decide", self._tiles(2), self.rule, admissible, pooling)
        self._parts = column(*self._in_order(None), spacing=8)
        self._schema = holding(self._parts)
        status = row(self.retry, None, self.source)
        parts = self._undo_bar, self.message, self._schema, self.warning, status
        body = column(*parts, None, margin=10, spacing=6)
        self._scroll = scrolling(body)
        self.setLayout(column(self._scroll, margin=2))

    def _in_order(self, design: Design | None) -> list[QWidget]:
        """For a budget the power is the answer, so it comes first, and then what to do about it."""
        ways, curve, trial = self._budget.ways, self._budget.picture_box, [self._enrol, self._look]
        if design and wants_ways(design):
            return [self._targets, self.caution, ways, curve, *trial, self._decide, self._when]
        if design and design.chosen == "fixed_n":
            return [self._targets, ways, *trial, self.caution, self._decide, self._when, curve]
        return [ways, *trial, self.caution, self._decide, self._targets, self._when, curve]

    def _tiles(self, first: int) -> QBoxLayout:
        tiles = row(spacing=6)
        for at in (first, first + 1):
            tiles.addWidget(self.figures[at])
            tiles.addWidget(self._captions[at], 1)
        return tiles

    def _show_figures(self, pairs: Sequence[tuple[str, str]]) -> None:
        for figure, caption, (value, text) in zip(self.figures, self._captions, pairs, strict=True):
            figure.setText(value)
            figure.setAccessibleName(f"{value} {text}")
            caption.setText(text)

    def show_design(self, design: Design, labels: Labels, source: str) -> None:
        inputs, plan = design.inputs, schema(design, labels)
        self._show_figures([*glance.enrolment_figures(design), *glance.boundary_figures(design)])
        for part in self._in_order(design):
            self._parts.removeWidget(part)
            self._parts.addWidget(part)
        self._start.setText(plan.start.text)
        for at, box in enumerate(self._arms):
            box.setVisible(at < len(plan.arms))
        given = [labels.of_dose(at + 1) for at in range(len(plan.arms))]
        names = told_apart(given, lambda name: len(name) <= _LONGEST_NAME)
        for at, arm in enumerate(plan.arms):
            self._arms[at].show_arm(arm, names[at])
        self.looks.setText("\n".join(glance.look_lines(design.stopping)) or _NO_LOOKS)
        self.show_looks(design, None)
        self._when.setVisible(plan.timeline is not None)
        if plan.timeline:
            self._months.setText(plan.timeline.title)
            self.timeline.show_timeline(plan.timeline)
        self.rule.setText(plan.end.text)
        self._pooling_line.setText(glance.pooling_line(inputs.pooling))
        for part in (self._pooling_line, self._pooling_picture):
            part.setVisible(bool(self._pooling_line.text()))
        for view, target in zip(self.targets, glance.target_cards(design), strict=True):
            view.show_card(target)
        warnings = [explain(caution) for caution in doubts_about(inputs, design.rule, labels)]
        if design.amendments and design.amendments[-1].analyses:
            warnings += map(explain, amendment_notes(design.amendments, inputs, design.rule)[-1:])
        shown = design.achieved_as_run()
        if not (design.awaits_averages() or (shown and shown.meets_targets)):
            advice = [_TRY_RATES] if shown and design.achieved().basis is Basis.EXACTLY_N else []
            warnings = [verdict(design).text(), *advice, *warnings]
        self.warning.say(" ".join(warnings))
        self.source.setText(source)
        self.setAccessibleName(f"Answer: {plan.description}")
        self.message.say("")
        self.retry.hide()
        self._schema.show()

    def show_looks(self, design: Design, plain: Design | None) -> None:
        """What they spare and cost. ``plain`` is the design without them, once that is known."""
        sentences = glance.what_looks_spare(design), glance.cost_of_looks(design, plain)
        self.cost.say(" ".join(filter(None, sentences)))
        self.caution.say(" ".join(map(explain, looks_cautions(design))))

    def offer_undo(self, title: str) -> None:
        """An empty title withdraws the offer."""
        self.adopted.setText(f"Adopted: {title[:1].lower()}{title[1:]}.")
        self._undo_bar.setVisible(bool(title))
        if title:
            self.undo.setFocus()
            self._scroll.verticalScrollBar().setValue(0)

    def show_nothing(self, state: str, reason: str, *, can_retry: bool = False) -> None:
        self._schema.hide()
        self._show_figures([("\N{EN DASH}", "")] * len(self.figures))
        self.source.setText(state)
        self.message.say(reason)
        self.setAccessibleName(f"No answer: {reason}")
        self.warning.say("")
        self.retry.setVisible(can_retry)
