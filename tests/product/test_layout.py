"""The shape of the source: no import circles, and one name for one thing."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

from support import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in (ROOT / "kato_form").rglob("*.py")
}


def is_convenience(node):
    """A method that only imports a function and hands on to it, such as __repr__."""
    if not isinstance(node, ast.FunctionDef):
        return False
    body = node.body[1:] if ast.get_docstring(node) else node.body
    return len(body) == 2 and isinstance(body[0], ast.ImportFrom)


def imports(node):
    if isinstance(node, ast.ImportFrom):
        for alias in node.names:
            whole = f"{node.module}.{alias.name}"
            yield whole if whole in SOURCES else node.module
    for child in ast.iter_child_nodes(node):
        if not (isinstance(node, ast.ClassDef) and is_convenience(child)):
            yield from imports(child)


def test_no_modules_import_each_other_in_a_circle():
    graph = {name: set(imports(tree)) & SOURCES.keys() for name, tree in SOURCES.items()}
    assert "kato_form.modes.space" in graph["kato_form.operators.operator"]
    assert set(TopologicalSorter(graph).static_order()) == set(SOURCES)


def test_no_two_classes_share_a_name():
    nodes = (node for tree in SOURCES.values() for node in tree.body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert names["Operator"] == 1 and [name for name, count in names.items() if count > 1] == []
