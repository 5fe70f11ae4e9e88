"""A workbook under construction, and saving it safely."""

import datetime
import io

from openpyxl import Workbook

from merit_db.report.render.workbook.page import Page
from merit_db.report.render.workbook.style import Styler
from merit_db.support.version import VERSION
from merit_db.support.writing import PathLike, check_destination, write_bytes, write_error

PROGRAM = f"MERIT Lookup {VERSION}"


def today() -> str:
    return datetime.date.today().isoformat()


class Book:
    def __init__(self, path: PathLike, overwrite: bool, subtitle: str) -> None:
        self.path, self._overwrite = check_destination(path, overwrite, ".xlsx"), overwrite
        self.subtitle, self.styler, self.workbook = subtitle, Styler(), Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.creator = PROGRAM

    def page(self, name: str, title: str = "", *, wide: bool = False) -> Page:
        return Page(self.workbook, self.styler, name, title or name, self.subtitle, wide=wide)

    def save(self) -> None:
        content = io.BytesIO()
        try:
            self.workbook.save(content)  # openpyxl writes temporary files of its own
        except OSError as error:
            raise write_error(self.path, error) from error
        write_bytes(self.path, content.getvalue(), self._overwrite)
