"""The sizes of paper that a workbook or a document is laid out for."""

from typing import Literal

from merit_db.support import checks

Paper = Literal["a4", "letter"]

DEFAULT_PAPER: Paper = "a4"
PAPER_NAMES: dict[Paper, str] = {"a4": "A4", "letter": "Letter"}


def check_paper(paper: object) -> Paper:
    return checks.choice(
        "paper", paper.lower() if isinstance(paper, str) else paper, (*PAPER_NAMES,)
    )
