"""The answer at a glance."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QFrame

from merit_db.model.cautions import design_cautions
from merit_db.model.design import Design, awaits_averages, is_for_exactly_n
from merit_db.model.rules import boundary_text
from merit_db.report.content import phrases
from merit_db.report.content.design import size_sentence
from merit_db.report.content.error_rates import leading, verdict

from ..common.dialogs import explain
from ..common.widgets import Notice, Text, button, column, row

_COUNT_CAPTIONS = ("patients per arm", "in all", "toxicities at most", "responses at least")
_TRY_RATES = 'To meet both over all sizes, tick "Rate rule" under Advanced.'


def _tiles(design: Design) -> tuple[Sequence[str], Sequence[str]]:
    """The four figures, and their captions."""
    if design.rate_rule is None:
        numbers = (design.n, design.total_patients, design.m_t, design.m_e)
        size = "evaluable per arm" if design.inputs.dropout else _COUNT_CAPTIONS[0]
        return [str(number) for number in numbers], (size, *_COUNT_CAPTIONS[1:])
    enrol = design.enrol_per_arm or f"{min(design.enrol)}\N{EN DASH}{max(design.enrol)}"
    rates = map(boundary_text, design.rate_rule.boundaries)
    captions = ("to enrol per arm", "in all", "toxicity at most", "response at least")
    return [str(enrol), str(design.total_patients), *rates], captions


class AnswerCard(QFrame):
    def __init__(self, retry: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("card")
        self.figures = [Text("", "figure", wrap=False) for _ in range(4)]
        self._captions = [Text("", "muted", wrap=False) for _ in range(4)]
        self.source = Text("", "badge", wrap=False)
        self.sentence = Text("", "lead")
        self.warning = Notice("warning")
        self.retry = button("Try again", retry)
        tiles = (
            column(*pair, spacing=0) for pair in zip(self.figures, self._captions, strict=True)
        )
        top = row(*tiles, None, spacing=22)
        status = row(Text("The design", "section", wrap=False), None, self.retry, self.source)
        self.setLayout(column(status, top, self.sentence, self.warning, margin=14, spacing=4))
        self.sentence.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 8)

    def _show_figures(self, values: Sequence[str], captions: Sequence[str]) -> None:
        for figure, caption, value, text in zip(
            self.figures, self._captions, values, captions, strict=True
        ):
            figure.setText(value)
            figure.setAccessibleName(f"{value} {text}")
            caption.setText(text)

    def show_design(self, design: Design, source: str) -> None:
        inputs = design.inputs
        self._show_figures(*_tiles(design))
        self.source.setText(source)
        sentence = phrases.rule_sentence(design.rule, inputs.pooling, inputs.monitored)
        if inputs.recalibrate:
            sentence += " Arms that end off plan get recalibrated boundaries."
        if is_for_exactly_n(design):
            sentence += f" Enrol {design.enrol_per_arm} per arm to allow for dropout."
        elif design.enrol_per_arm is None:
            sentence = f"{size_sentence(design)} {sentence}"
        self.sentence.setText(sentence)
        self.setAccessibleName(f"Answer: {size_sentence(design)} {sentence}")
        warnings = [explain(caution) for caution in design_cautions(inputs, design.rule)]
        shown = leading(design)
        if not (awaits_averages(design) or (shown and shown.meets_targets)):
            advice = [_TRY_RATES] if shown and is_for_exactly_n(design) else []
            warnings = [verdict(design).text(), *advice, *warnings]
        self.warning.say(" ".join(warnings))
        self.retry.hide()

    def show_nothing(self, state: str, reason: str, *, can_retry: bool = False) -> None:
        self._show_figures(["\N{EN DASH}"] * 4, _COUNT_CAPTIONS)
        self.source.setText(state)
        self.sentence.setText(reason)
        self.setAccessibleName(f"No answer: {reason}")
        self.warning.say("")
        self.retry.setVisible(can_retry)
