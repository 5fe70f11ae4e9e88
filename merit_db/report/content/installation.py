"""This installation: its database, and the result of checking it."""

from merit_db.model.fields import label_of
from merit_db.model.results.verification import Check, Verification
from merit_db.model.values.kinds import setting_text
from merit_db.report.content.sections import Document, Section, stamp
from merit_db.report.content.words.blocks import Block, Cell, Heading, Paragraph, Table
from merit_db.store.lookup import DatabaseInfo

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


_GAPS = {
    "tox_gap": "Unacceptable toxicity: that plus",
    "eff_gap": "Acceptable response: that plus",
}


def database_blocks(info: DatabaseInfo) -> list[Block]:
    facts: list[list[Cell]] = [
        ["File", str(info.path)],
        ["Size", f"{info.size_bytes / 1e6:.3g} MB"],
        ["Designs", f"{info.rows:,}"],
        ["Format version", info.format_version],
        ["Engine version", info.engine_version],
    ]
    axes: list[list[Cell]] = [
        [_GAPS.get(axis) or label_of(axis), ", ".join(map(setting_text, values))]
        for axis, values in info.grid.axes.items()
    ]
    axes.append([label_of("pooling"), info.grid.pooling])
    return [
        Heading("Database"),
        Table([], facts),
        Paragraph(f"Digest: {info.digest}"),
        Heading("Grid"),
        Table([], axes),
    ]


def verification_document(result: Verification) -> Document:
    blocks = verification_blocks(result, full=True)
    return Document(stamp(), [Section("Installation check", blocks, single_page=True)])
