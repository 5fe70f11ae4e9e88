"""What lint-imports cannot hold: it orders folders, and this is about every module."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from helpers import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in ("merit_db", "cli", "gui")
    for path in (ROOT / folder).rglob("*.py")
}


def imported_by(path):
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            for name in (f"{home}.{alias.name}" for alias in node.names):
                yield name if name in MODULES else home


def test_no_modules_import_each_other_in_a_circle_even_late_or_for_types():
    graph = {name: MODULES.keys() & imported_by(path) for name, path in MODULES.items()}
    order = list(TopologicalSorter(graph).static_order())  # a circle raises, and is named
    assert order.index("merit_db.conduct.record") < order.index("merit_db.conduct.study")
