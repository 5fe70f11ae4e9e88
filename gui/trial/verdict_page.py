"""The verdict at a glance: the outcome, a card for each dose, and their picture."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from merit_db.model.question.subjects import MAX_DOSES
from merit_db.support.wording import count

from ..common.cards import CardView
from ..common.dialogs import explain
from ..common.picture import Picture
from ..common.services import Services
from ..common.widgets import Notice, column, scrolling_at_one_width

if TYPE_CHECKING:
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
        self.picture = Picture(services, "picture of the verdict")
        parts = self.occasion, self.headline, self.alert, self.message, *self.cards, self.cautions
        body = column(*parts, self.picture, self.remarks, None, margin=12, spacing=6)
        self.setLayout(column(scrolling_at_one_width(body), margin=2))
        self.say("")

    def say(self, message: object) -> None:
        for text in (self.occasion, self.headline, self.alert, self.cautions, self.remarks):
            text.say("")
        for card in self.cards:
            card.hide()
        self.picture.show_subject(None)
        self.message.say(explain(message))

    def show_glance(self, occasion: str, glance: Glance) -> None:
        self.say("")
        self.occasion.say(occasion)
        self.headline.say(_in_lines(glance.outcome))
        if glance.cautions:
            self.alert.say(f"Read {count(len(glance.cautions), 'caution')} below the doses.")
        for view, card in zip(self.cards, glance.cards, strict=False):
            view.show_card(card)
            view.show()
        self.cautions.say("\n\n".join(map(explain, glance.cautions)))
        self.remarks.say("\n\n".join(map(explain, glance.remarks)))
        self.picture.show_subject(glance.picture)
