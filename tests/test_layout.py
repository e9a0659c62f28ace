"""The rules of the layout that the import contracts cannot state."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

import notchwise

PACKAGE = Path(notchwise.__file__).parent
MODULES = {path.relative_to(PACKAGE): ast.parse(path.read_bytes()) for path in sorted(PACKAGE.rglob("*.py"))}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in ("_replace", "_exit")  # the library's own


def defined_in(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(getattr(node, "ctx", None), ast.Store):
            yield getattr(node, "attr", None) or getattr(node, "id", None)


def trespasses(tree, own):
    """The private names that a module imports, or reads although they are not among its package's `own`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("notchwise"):
            yield from (alias.name for alias in node.names if is_private(alias.name))
        elif isinstance(node, ast.Attribute) and is_private(node.attr) and node.attr not in own:
            yield node.attr


def test_no_package_reads_the_private_members_of_another():
    own = defaultdict(set)
    for path, tree in MODULES.items():
        own[path.parent].update(defined_in(tree))
    assert not [(path, name) for path, tree in MODULES.items() for name in trespasses(tree, own[path.parent])]


@pytest.mark.parametrize("code", ["from notchwise.files.text import _decode", "stresses._solved.field"])
def test_such_a_read_would_be_seen(code):
    assert list(trespasses(ast.parse(code), set()))


def test_every_input_error_is_raised_with_faults_and_not_with_text():
    raised = [
        (path, node)
        for path, tree in MODULES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "InputError"
    ]
    assert len(raised) > 200
    assert not [(path, node.lineno) for path, node in raised if isinstance(node.args[0], ast.Constant | ast.JoinedStr)]
