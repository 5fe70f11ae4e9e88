"""The outcome of the installation check."""

from merit_db.model.verification import Check, Verification
from merit_db.report.content.blocks import Block, Heading, Paragraph, Table

_SUMMARIES = {
    "passed": "Passed: every check agrees with its expected value.",
    "incomplete": "Incomplete: some checks could not be run, so this installation is not verified.",
    "failed": "Failed: do not use numbers from this installation. Install it again and repeat the "
    "check.",
}


def _observed(check: Check) -> str:
    is_failed = check.status == "failed"
    return f"{check.observed}; expected {check.expected}" if is_failed else check.observed


def verification_blocks(result: Verification, *, full: bool = False) -> list[Block]:
    """``full`` gives each check's expected value and tolerance a column, for a wide page."""
    if full:
        headers = ["Check", "Expected", "Observed", "Tolerance", "Result"]
        rows = [[x.name, x.expected, x.observed, x.tolerance, x.status] for x in result.checks]
    else:
        headers = ["Check", "Observed", "Result"]
        rows = [[x.name, _observed(x), x.status] for x in result.checks]
    return [
        Paragraph(
            _SUMMARIES[result.status], tone="lead" if result.status == "passed" else "warning"
        ),
        Table(headers, rows),
        Heading("This installation"),
        Table([], [[name, value] for name, value in result.environment.items()]),
        Paragraph(
            "These checks are evidence for your own qualification of the software. They are not a "
            "claim of regulatory compliance.",
            tone="note",
        ),
    ]
