"""A page that shows a report, under any controls of its own."""

from collections.abc import Callable

from merit_db.report.content.words.blocks import Block

from ..common.pages import TabPage
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import Item, column


class ReportPage(TabPage):
    def __init__(self, name: str, services: Services) -> None:
        super().__init__(services)
        self.view = ReportView(name, services)

    def lay_out(self, *controls: Item) -> None:
        above = [column(*controls, margin=10)] if controls else []
        self.setLayout(column(*above, self.view, margin=4, spacing=0))

    def say(self, message: object) -> None:
        self.view.say(message)

    def show_later(self, text: str, work: Callable[[], list[Block]]) -> None:
        self.services.jobs.start(self.channel, text, work, self.view.show_blocks, self.failed)
