"""Reads a model file's text as a model of its kind, or reports all of its problems with their lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import networkx as nx

from windbn.base.checks import ANY, Problems
from windbn.base.errors import FileError, LimitError, ModelError, Problem, shown
from windbn.formats.yaml.document import List, Map, line_of, number, odd_spaces, parse
from windbn.formats.yaml.fault_tree import TREES_ONLY
from windbn.formats.yaml.keys import new_problems
from windbn.formats.yaml.kinds import FORMAT_VERSION, Kinds, Reading


@dataclass(frozen=True)
class Origin:
    """Where a model's text comes from.

    Attributes:
        file: What messages call the file.
        folder: The folder from which the model names other files.
        load_tree: Loads the fault tree in the files that the model names.
    """

    file: str
    folder: Path
    load_tree: Callable[[Sequence[str]], nx.DiGraph]


def parse_model(text: str, origin: Origin, kinds: Kinds) -> Any:
    """Return the valid model that a text holds, which is of one of the given kinds.

    Raises:
        ModelError: With all of the problems, in the order of their lines.
        LimitError: If the model is too large.
    """
    try:
        document, duplicate_keys = parse(text)
    except ModelError as error:
        raise ModelError(replace(problem, file=origin.file) for problem in error.problems) from None
    except LimitError as error:
        raise LimitError(f"{origin.file}: {error}") from None
    try:
        return _read_document(document, origin, kinds, duplicate_keys)
    except ModelError as error:
        # An odd space is valid YAML, so it is only worth a mention once something else has gone wrong.
        spaces = [replace(problem, file=origin.file) for problem in odd_spaces(text)]
        distinct = dict.fromkeys([*spaces, *error.problems])
        own_file_first = sorted(distinct, key=lambda problem: (problem.file != origin.file, problem.line or 0))
        raise ModelError(own_file_first) from None


def _read_document(document: Any, origin: Origin, kinds: Kinds, found: Sequence[Problem] = ()) -> Any:
    """Return the model in a parsed document, or raise its problems together with those already ``found``."""
    problems = Problems()
    problems.found += found
    reading = Reading(problems, origin.folder, lambda given: _read_inner_tree(given, origin), kinds.with_key)
    try:
        _check_header(document, problems)
        model = kinds.named(document.get("kind")).read(document, reading)
    except ModelError as error:
        problems.found += new_problems(error.problems, problems.found)
    if problems.found:
        raise ModelError(_located(problem, document, origin.file) for problem in problems.found)
    return model


def _read_inner_tree(given: object, origin: Origin) -> nx.DiGraph:
    """Return the fault tree that another model holds in place, or names by one file or several."""
    if isinstance(given, Map):
        return _read_document(given, origin, TREES_ONLY)
    files = given if isinstance(given, List) and given else [given]
    names = [file for file in files if isinstance(file, str)]
    if len(names) < len(files):
        raise ModelError(f"must be a fault tree, or the name of its file, not {shown(given)}.")
    try:
        return origin.load_tree(names)
    except FileError as error:
        raise ModelError(str(error)) from None


def _check_header(document: object, problems: Problems) -> None:
    """Check that a document is a model file, in a version of the format that this release reads."""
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


def _located(problem: Problem, document: Any, file: str) -> Problem:
    """Return a problem with its file and line, and with its place as the file spells it.

    A fault tree is checked as a graph, whose places differ from the file's: it has nodes, a ``k`` and edges.
    """
    if problem.file:
        return problem
    place = line_place = problem.place
    match place:
        case ("nodes", name):
            section = "gates" if name in (document.get("gates") or ()) else "events"
            place = line_place = (section, name)
        case ("gates", name, "k"):
            place = line_place = ("gates", name, "atleast")
        case ("gates", name, "inputs", given):
            place = line_place = ("gates", name)
            for key, inputs in document["gates"][name].items():
                if isinstance(inputs, List) and given in inputs:
                    line_place = (*place, key, inputs.index(given))
    return replace(problem, place=place, file=file, line=problem.line or line_of(document, line_place))
