"""Saving models, and exporting them in other formats."""

from collections.abc import Iterable

import networkx as nx

from windbn.base.arguments import check_choice
from windbn.base.errors import ArgumentError
from windbn.base.files import FilePath, as_path, suffix_of, write_text
from windbn.base.limits import DEFAULT_MEMORY
from windbn.formats import bif, dot, xmlbif
from windbn.formats.galileo import writer as galileo_writer
from windbn.formats.open_psa import writer as open_psa_writer
from windbn.formats.yaml.reader import Model
from windbn.formats.yaml.writer import to_json, to_yaml
from windbn.model.evidence import Time
from windbn.solvers.options import DEFAULT_TOLERANCE
from windbn.studies.compile.compile import compile, tables

NETWORK_FORMATS = {"bif": bif.write, "xmlbif": xmlbif.write}
_MODEL_FORMATS = {"yaml": to_yaml, "json": to_json}
_OPEN_PSA, _GALILEO = "open-psa", "galileo"
FORMATS = (*NETWORK_FORMATS, _OPEN_PSA, _GALILEO, "dot", *_MODEL_FORMATS)
_SUFFIXES = {name: name for name in (*NETWORK_FORMATS, *_MODEL_FORMATS)} | {
    "yml": "yaml",
    "xml": _OPEN_PSA,
    "dft": _GALILEO,
    "dot": "dot",
    "gv": "dot",
}


def save(model: Model, path: FilePath) -> None:
    """Check a model and write it as YAML, or as JSON if the name ends in ``.json``."""
    target = as_path(path)
    if (format := _SUFFIXES.get(suffix_of(target), "yaml")) not in _MODEL_FORMATS:
        raise ArgumentError(f"save writes windbn's own model files. For {format}, use export.")
    write_text(target, [_MODEL_FORMATS[format](model, target.parent)])


def export(
    model: nx.DiGraph,
    output: FilePath,
    *,
    format: str | None = None,
    at: Time | None = None,
    stage: str | None = None,
    breakpoints: Time | Iterable[Time] | None = None,
    uncertainty: bool = True,
    tolerance: float = DEFAULT_TOLERANCE,
    max_memory: int | str = DEFAULT_MEMORY,
) -> dict[str, str]:
    """Write a fault tree in another form. The format follows from the file's suffix unless it is given.

    ``bif`` and ``xmlbif`` hold the network that ``compile(model).to_pgmpy(breakpoints)`` gives. ``open-psa`` (``.xml``)
    holds the tree; with ``at``, each event has its probability at that time, which any model can be written as.
    ``galileo`` (``.dft``) holds a tree of exponential lifetimes and probabilities, with its dynamic gates.
    ``dot`` is for Graphviz: the tree, or the network after a ``stage``. ``yaml`` and ``json`` are what ``save`` writes.

    Returns the names that the format could not hold, each with the name that it has in the file.
    """
    target = as_path(output)
    if format is None and suffix_of(target) not in _SUFFIXES:
        known = ", ".join(f".{suffix}" for suffix in _SUFFIXES)
        raise ArgumentError(f"{target}: the name does not tell the format. End it in one of {known}, or give --format.")
    format = check_choice("format", format or _SUFFIXES[suffix_of(target)], FORMATS)
    for flag, is_given, formats in (
        ("--breakpoints", breakpoints is not None, NETWORK_FORMATS),
        ("--at", at is not None, [_OPEN_PSA]),
        ("--stage", stage is not None, ["dot"]),
        ("--no-uncertainty", not uncertainty, [*NETWORK_FORMATS, _OPEN_PSA, _GALILEO, *["dot"] * bool(stage)]),
    ):
        if is_given and format not in formats:
            raise ArgumentError(f"{flag} has no meaning for {format}. It is for {' and '.join(formats)}.")
    lines: Iterable[str]
    if format in NETWORK_FORMATS:
        _, made = tables(compile(model, uncertainty=uncertainty), breakpoints, tolerance, max_memory)
        names, lines = NETWORK_FORMATS[format](model.graph.get("name") or str(model.graph["top"]), made)
    elif format == _OPEN_PSA:
        names, lines = open_psa_writer.write(model, at, uncertainty)
    elif format == _GALILEO:
        names, lines = galileo_writer.write(model, uncertainty)
    elif format == "dot" and stage is not None:
        network = compile(model, uncertainty=uncertainty).graph(stage)
        names, lines = {}, dot.network_dot(network, model.graph.get("name") or str(model.graph["top"]))
    elif format == "dot":
        names, lines = {}, dot.tree_dot(model)
    else:
        names, lines = {}, [_MODEL_FORMATS[format](model, target.parent)]
    write_text(target, lines)
    return {name: written for name, written in names.items() if written != name}
