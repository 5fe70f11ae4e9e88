"""The answer at a glance."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from merit_db.model.cautions import design_cautions
from merit_db.model.results import Design
from merit_db.report.content import phrases
from merit_db.report.content.design import size_sentence, verdict

from ..common.dialogs import explain
from ..common.widgets import Notice, Text, button, column, row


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

    def _show_figures(self, values: list[str], patients: str) -> None:
        captions = [patients, "in all", "toxicities at most", "responses at least"]
        for figure, caption, value, text in zip(
            self.figures, self._captions, values, captions, strict=True
        ):
            figure.setText(value)
            figure.setAccessibleName(f"{value} {text}")
            caption.setText(text)

    def show_design(self, design: Design, source: str) -> None:
        inputs = design.inputs
        numbers = (design.n, design.total_patients, design.m_t, design.m_e)
        patients = "evaluable per arm" if inputs.dropout else "patients per arm"
        self._show_figures([str(number) for number in numbers], patients)
        self.source.setText(source)
        sentence = phrases.rule_sentence(design.rule, inputs.pooling, inputs.monitored)
        if inputs.recalibrate:
            sentence += " Arms that end off plan get recalibrated boundaries."
        if inputs.dropout:
            sentence += f" Enrol {design.enrol_per_arm} per arm to allow for dropout."
        self.sentence.setText(sentence)
        self.setAccessibleName(f"Answer: {size_sentence(design)} {sentence}")
        warnings = [explain(caution) for caution in design_cautions(inputs, design.n)]
        if not design.meets_targets:
            warnings.insert(0, verdict(design).text())
        self.warning.say(" ".join(warnings))
        self.retry.hide()

    def show_nothing(self, state: str, reason: str, *, can_retry: bool = False) -> None:
        self._show_figures(["\N{EN DASH}"] * 4, "patients per arm")
        self.source.setText(state)
        self.sentence.setText(reason)
        self.setAccessibleName(f"No answer: {reason}")
        self.warning.say("")
        self.retry.setVisible(can_retry)
