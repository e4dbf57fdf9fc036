"""Writes a tree or a network in Graphviz's DOT language.

Nodes are numbered and carry their names as labels, so no name can be read as syntax.
"""

import re
from collections.abc import Iterator

import networkx as nx

from windbn.base.checks import as_name
from windbn.base.units import number_text
from windbn.model.events import Event
from windbn.model.gates import KINDS, Gate
from windbn.model.lifetimes import Constant
from windbn.model.ordering import causes
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree

_GATE_SHAPE = "shape=box"
_TRIGGERS = 'label="triggers", style="dotted,bold"'
_SHAPES = {
    "event": "shape=ellipse",
    "gate": _GATE_SHAPE,
    "environment": "shape=trapezium",
    "state": "shape=hexagon",
    "uncertainty": "shape=parallelogram",
    "intermediate": "shape=invtrapezium",
}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "&": "&amp;"})  # Graphviz reads entities in any label
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LONG_LINE = re.compile(".{1000}(?=.)")  # Graphviz cannot lay out a very wide node
_PIECE = 2000  # Graphviz refuses a quoted string of more than 16,384 bytes


def tree_dot(model: nx.DiGraph) -> Iterator[str]:
    """Check a fault tree, and return the lines that draw it as it was declared.

    A dashed edge leads to an event from what it depends on, and a bold dotted edge leads from a trigger. Inputs that
    are in order have their places as labels.
    """
    # This is no generator itself, so that a wrong model is refused before a file is opened.
    return _tree_lines(model, read_tree(model))


def _tree_lines(model: nx.DiGraph, tree: FaultTree) -> Iterator[str]:
    declared = {as_name(key) or str(key): attributes for key, attributes in model.nodes(data=True)}
    group_of = {member: name for name, group in tree.common_cause.items() for member in group.members}
    ids = {name: f"n{number}" for number, name in enumerate([*declared, *tree.environment])}

    yield from _opening(tree.name, "BT")
    for name in tree.environment:
        yield f"  {ids[name]} [label={_quoted(name)}, {_SHAPES['environment']}];\n"
    for name, attributes in declared.items():
        node = tree.nodes[name]
        if name in group_of:  # the checked tree has made it a gate over its causes, of which the first is its own
            node = tree.nodes[causes(node)[0]]
        captions, shape = _described(node)
        if name in group_of:
            captions.append(f"group {group_of[name]}")
        if isinstance(node, Event) and name in tree.dormancy:
            captions.append(f"dormancy {number_text(tree.dormancy[name])}")
        yield f"  {ids[name]} [label={_quoted(name, *captions)}, {shape}];\n"

        for dependent in tree.triggers.get(name, ()):
            yield f"  {ids[name]} -> {ids[dependent]} [{_TRIGGERS}];\n"
        if isinstance(node, Gate):
            for position, source in enumerate(node.inputs):
                yield f"  {ids[source]} -> {ids[name]}{_edge_label(node, position)};\n"
        else:
            in_cases = [factor for condition in node.conditions for factor in condition.bands]
            in_scaling = [str(factor) for factor in attributes.get("scaling") or ()]
            for source in dict.fromkeys([*in_cases, *in_scaling, *node.watched()]):
                yield f"  {ids[source]} -> {ids[name]} [style=dashed];\n"
    yield "}\n"


def network_dot(graph: nx.DiGraph, title: str) -> Iterator[str]:
    """Yield the lines that draw a graph from ``Network.graph``, with a shape for each kind of node."""
    ids = {name: f"n{number}" for number, name in enumerate(graph)}
    yield from _opening(title, "TB")
    for name, kind in graph.nodes(data="kind"):
        yield f"  {ids[name]} [label={_quoted(str(name))}, {_SHAPES.get(kind, _GATE_SHAPE)}];\n"
    yield from (f"  {ids[parent]} -> {ids[child]};\n" for parent, child in graph.edges)
    yield "}\n"


def _opening(title: str, direction: str) -> Iterator[str]:
    yield "digraph {\n"
    yield f"  graph [label={_quoted(title)}, labelloc=t, rankdir={direction}];\n"


def _edge_label(gate: Gate, position: int) -> str:
    """Return the attributes of the edge from one of a gate's inputs, which has a label only if their order matters."""
    if not gate.is_dynamic:
        return ""
    if gate.kind != "spare":
        return f' [label="{position + 1}"]'
    return f' [label="spare {position}"]' if position else ' [label="primary"]'


def _described(node: Gate | Event) -> tuple[list[str], str]:
    """Return the lines under a node's name, and its shape."""
    if isinstance(node, Gate):
        is_vote = node.kind in KINDS and KINDS[node.kind].votes is None
        return [f"{node.votes}/{len(node.inputs)}" if is_vote else node.kind.upper()], _GATE_SHAPE
    if node.house:
        setting = node.lifetimes[0]
        failed = isinstance(setting, Constant) and setting.probability == 1
        return ["set to failed" if failed else "set to working"], "shape=house"
    return [], _SHAPES["event"]


def _quoted(*lines: str) -> str:
    """Return lines of any text as a DOT string. What cannot be printed is shown as its escape in Python."""
    text = _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], "\n".join(lines))
    text = _LONG_LINE.sub("\\g<0>\n", text)
    pieces = [text[start : start + _PIECE] for start in range(0, len(text), _PIECE)] or [""]
    return " + ".join(f'"{piece.translate(_ESCAPES)}"' for piece in pieces)
