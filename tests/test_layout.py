"""Rules of the source that neither ruff nor import-linter can see."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "windbn"
MODULES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")
}


def modules_that_call(function):
    return {
        name
        for name, module in MODULES.items()
        for node in ast.walk(module)
        if isinstance(node, ast.Call) and function in (getattr(node.func, "id", ""), getattr(node.func, "attr", ""))
    }


def texts(module):
    """Every piece of text in a module, but for its docstrings."""
    docstrings = {id(node.value) for node in ast.walk(module) if isinstance(node, ast.Expr)}
    constants = (node for node in ast.walk(module) if isinstance(node, ast.Constant) and id(node) not in docstrings)
    return [node.value for node in constants if isinstance(node.value, str)]


def test_no_import_hides_from_import_linter():
    """Commands and studies are imported by name, from their two tables. Those lie above them, and make no circle."""
    assert modules_that_call("import_module") | modules_that_call("__import__") == {"app/studies.py", "cli/commands.py"}


def test_no_arguments_travel_as_locals():
    assert not modules_that_call("locals")


def test_only_the_command_line_spells_a_flag():
    """Any other message names its argument through ``base.arguments``, so that Python's users see no flag."""
    spelling = {
        name for name, module in MODULES.items() if any(re.search(r"(^|[ (])--[a-z]", each) for each in texts(module))
    }
    of_the_command_line = re.compile(r"cli/.*|.*/(command|flags)\.py|present/outputs\.py")
    assert spelling
    assert not [name for name in spelling if not of_the_command_line.fullmatch(name)]


@pytest.mark.parametrize("page", ["architecture.md", "extending.md"])
def test_the_paths_that_the_manual_gives_are_there(page):
    root = PACKAGE.parent
    paths = re.findall(r"`(\.?\w+/[\w/.]*)`", (root / "docs" / page).read_text(encoding="utf-8"))
    places = [root, PACKAGE, PACKAGE / "studies", PACKAGE / "fitting"]
    assert len(paths) > 20
    assert {path for path in paths if not any((place / path).exists() for place in places)} <= {"windbn/_models"}
