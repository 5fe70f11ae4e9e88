"""The verdict: working it out in the background, and showing it at a glance."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtWidgets import QWidget

from merit_db.conduct.record import Entry
from merit_db.model.question.subjects import MAX_DOSES
from merit_db.model.trial.arms import Arm
from merit_db.report.content.sections import Document
from merit_db.report.content.trial.history import heading_of, kept_blocks, totals_in_words
from merit_db.report.content.words.blocks import Block
from merit_db.support.wording import count

from ..common.cards import CardView
from ..common.dialogs import explain
from ..common.pages import Answer
from ..common.picture import Picture
from ..common.services import Services
from ..common.widgets import Notice, breakable, column, read_by_keyboard, scrolling_at_one_width
from .counts_source import CountsSource

if TYPE_CHECKING:
    from merit_db.report.content.trial.analysis import Analysis
    from merit_db.report.content.trial.verdict_cards import Glance


def _in_lines(outcome: str) -> str:
    """A sentence to a line. A dose's number alone on one would read as an item of a list."""
    return re.sub(r"\b([Dd]oses?|and) (?=\d)", "\\1\N{NO-BREAK SPACE}", outcome).replace(
        ". ", ".\n"
    )


class VerdictPage(QWidget):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self.occasion, self.headline = Notice("muted"), Notice("headline")
        self.message = Notice("lead")
        # On a short screen the cards push the cautions out of view.
        self.alert = Notice("warning")
        self.cards = [CardView(large=True) for _ in range(MAX_DOSES)]
        self.cautions, self.remarks = Notice("warning"), Notice("")
        self.totals = Notice("muted")
        self.picture = Picture(services, "picture of the verdict")
        parts = self.occasion, self.headline, self.alert, self.message, *self.cards, self.totals
        body = column(*parts, self.cautions, self.picture, self.remarks, None, margin=12, spacing=6)
        self.area = read_by_keyboard(scrolling_at_one_width(body), "Verdict")
        self.setLayout(column(self.area, margin=2))
        self.say("")

    def say(self, message: object) -> None:
        for text in (self.occasion, self.headline, self.alert, self.cautions, self.remarks):
            text.say("")
        self.totals.say("")
        for card in self.cards:
            card.hide()
        self.picture.show_subject(None)
        self.message.say(explain(message))

    def show_glance(self, occasion: str, glance: Glance, totals: str) -> None:
        self.say("")
        self.totals.say(totals)
        self.occasion.say(occasion)
        self.headline.say(breakable(_in_lines(glance.outcome)))
        if glance.cautions:
            self.alert.say(f"Read {count(len(glance.cautions), 'caution')} below the doses.")
        for view, card in zip(self.cards, glance.cards, strict=False):
            view.show_card(card)
            view.show()
        self.cautions.say(breakable("\n\n".join(map(explain, glance.cautions))))
        self.remarks.say(breakable("\n\n".join(map(explain, glance.remarks))))
        self.picture.show_subject(glance.picture)


class Verdict(NamedTuple):
    """One that was kept earlier has no ``analysis``, as it is never judged again."""

    heading: str
    glance: Glance
    details: list[Block]
    document: Callable[[], Document]
    totals: str
    analysis: Analysis | None = None
    kept_as: int | None = None


def analyse(
    answer: Answer,
    arms: Sequence[Arm],
    source: CountsSource,
    in_record: dict[str, Any],
    *,
    final: bool,
    recalibrate: bool,
) -> Verdict:
    """For a background job, which is where numpy is imported."""
    from merit_db.report.content.trial.analysis import Analysis

    study = answer.study
    judge = partial(study.decide, recalibrate=recalibrate) if final else study.interim
    result = judge(arms, **in_record)
    return verdict_on(Analysis(result, answer.labels, study, source.data, source.reading))


def verdict_on(analysis: Analysis) -> Verdict:
    from merit_db.report.content.trial.analysis import analysis_blocks
    from merit_db.report.content.trial.records import analysis_document
    from merit_db.report.content.trial.verdict_cards import at_a_glance

    details = analysis_blocks(analysis, pictured=False)  # the picture is with the cards
    document = partial(analysis_document, analysis)
    totals = totals_in_words(analysis.reading)
    return Verdict(analysis.heading, at_a_glance(analysis), details, document, totals, analysis)


def recalled(answer: Answer, number: int) -> Verdict:
    from merit_db.report.content.trial.records import kept_document
    from merit_db.report.content.trial.verdict_cards import as_kept

    kept = answer.study, Entry(number, answer.analyses[number - 1])
    document = partial(kept_document, *kept)
    heading, totals = heading_of(kept[1].analysis), totals_in_words(kept[1].analysis.reading)
    return Verdict(heading, as_kept(*kept), kept_blocks(*kept), document, totals, kept_as=number)
