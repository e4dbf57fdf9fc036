"""A model file's text as a model of its kind, or as all of its problems with their lines."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx

from windbn.base.checks import ANY, Problems
from windbn.base.errors import FileError, LimitError, ModelError, Problem, choices, shown
from windbn.formats.yaml.document import List, Map, line_of, number, odd_spaces, parse
from windbn.formats.yaml.fault_tree import read_graph
from windbn.formats.yaml.keys import new_problems

if TYPE_CHECKING:
    from windbn.farm.model.farm import Farm
    from windbn.studies.collapse.model import CollapseModel

FORMAT_VERSION = 1

Model: TypeAlias = "nx.DiGraph | CollapseModel | Farm"
LoadTree = Callable[[list[str]], nx.DiGraph]
"""Loads the fault tree in the files that a model names."""

_KINDS = ("fault_tree", "collapse", "farm")


def read_model(text: str, file: str, load_tree: LoadTree | None, folder: Path = Path()) -> Model:
    """A valid model. Without ``load_tree`` it must be a fault tree. Raises all problems, ordered by line.

    The data files that a model names are sought from ``folder``.
    """
    try:
        document, found = parse(text)
    except ModelError as error:
        raise ModelError(replace(problem, file=file) for problem in error.problems) from None
    except LimitError as error:
        raise LimitError(f"{file}: {error}") from None
    try:
        return _read(document, file, load_tree, folder, found)
    except ModelError as error:
        spaces = [replace(problem, file=file) for problem in odd_spaces(text)]
        ordered = sorted(
            dict.fromkeys([*spaces, *error.problems]), key=lambda each: (each.file != file, each.line or 0)
        )
        raise ModelError(ordered) from None


def _read(document: Any, file: str, load_tree: LoadTree | None, folder: Path, found: list[Problem]) -> Model:
    def tree(given: Any) -> nx.DiGraph:
        if isinstance(given, Map):
            return _read(given, file, None, folder, [])
        files = given if isinstance(given, List) and given else [given]
        if not all(isinstance(each, str) for each in files) or not load_tree:
            raise ModelError(f"must be a fault tree, or the name of its file, not {shown(given)}.")
        try:
            return load_tree(files)
        except FileError as error:
            raise ModelError(str(error)) from None

    problems = Problems()
    problems.found += found
    try:
        if (kind := _kind(document, problems)) == "fault_tree":
            model = read_graph(document, problems)
        elif not load_tree:
            raise ModelError([Problem(("kind",), f"a fault tree is needed here, not a model of kind {kind!r}.")])
        elif kind == "farm":
            from windbn.farm.file import read_farm_file

            model = read_farm_file(document, tree, folder, problems)
        else:
            from windbn.studies.collapse.file import read_collapse

            model = read_collapse(document, tree, problems)
    except ModelError as error:
        problems.found += new_problems(error.problems, problems.found)
    if problems.found:
        raise ModelError(problem if problem.file else _located(problem, document, file) for problem in problems.found)
    return model


def _kind(document: Any, problems: Problems) -> str:
    if document is None:
        raise ModelError("the file is empty. 'windbn init' writes a starter model.")
    if not isinstance(document, Map):
        raise ModelError(f"is not a model file, which is a mapping that starts with 'windbn: {FORMAT_VERSION}'.")
    version = number(document.get("windbn"))
    if version in ANY and version > FORMAT_VERSION:
        message = f"format version {version} is later than this release reads ({FORMAT_VERSION}). Upgrade windbn."
        raise ModelError([Problem(("windbn",), message)])
    if version != FORMAT_VERSION:
        message = f"the format version must be given as 'windbn: {FORMAT_VERSION}', not {shown(version)}."
        problems.add(("windbn",), message)
    if (kind := document.get("kind") or _KINDS[0]) not in _KINDS:
        raise ModelError([Problem(("kind",), f"unknown kind {shown(kind)}.{choices(kind, _KINDS)}")])
    return kind


def _located(problem: Problem, document: Any, file: str) -> Problem:
    place = lookup = problem.place
    match place:
        case ("nodes", name):
            place = lookup = ("gates" if name in (document.get("gates") or ()) else "events", name)
        case ("gates", name, "k"):
            place = lookup = ("gates", name, "atleast")
        case ("gates", name, "inputs", given):
            place = lookup = ("gates", name)
            for key, inputs in document["gates"][name].items():
                if isinstance(inputs, List) and given in inputs:
                    lookup = (*place, key, inputs.index(given))
    return replace(problem, place=place, file=file, line=problem.line or line_of(document, lookup))
