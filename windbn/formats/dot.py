"""Graphviz's DOT. Nodes are numbered and carry their names as labels, so no name can be read as syntax."""

import re
from collections.abc import Iterator

import networkx as nx

from windbn.base.checks import as_name
from windbn.base.units import exact
from windbn.model.events import Event
from windbn.model.gates import KINDS, Gate
from windbn.model.lifetimes import Constant
from windbn.model.ordering import causes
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
    """The lines of a fault tree as it was declared. A dashed edge leads to an event from what it depends on.

    Inputs that are in order have their places as labels, and a bold dotted edge leads from a trigger.
    """
    tree = read_tree(model)
    groups = {member: name for name, group in tree.common_cause.items() for member in group.members}
    scaling = {as_name(key) or str(key): list(map(str, given or ())) for key, given in model.nodes(data="scaling")}
    ids = {name: f"n{number}" for number, name in enumerate([*scaling, *tree.environment])}

    def lines() -> Iterator[str]:
        yield from _opening(tree.name, "BT")
        for name in tree.environment:
            yield f"  {ids[name]} [label={_quoted(name)}, {_SHAPES['environment']}];\n"
        for name, scaled_by in scaling.items():
            node = tree.nodes[causes(tree.nodes[name])[0] if name in groups else name]
            notes, shape = _described(node)
            notes += [f"group {groups[name]}"] if name in groups else []
            if isinstance(node, Event) and name in tree.dormancy:
                notes.append(f"dormancy {exact(tree.dormancy[name])}")
            yield f"  {ids[name]} [label={_quoted(name, *notes)}, {shape}];\n"
            yield from (f"  {ids[name]} -> {ids[each]} [{_TRIGGERS}];\n" for each in tree.triggers.get(name, ()))
            if isinstance(node, Gate):
                yield from (f"  {ids[each]} -> {ids[name]}{_rank(node, at)};\n" for at, each in enumerate(node.inputs))
            else:
                factors = [factor for condition in node.conditions for factor in condition.bands]
                for each in dict.fromkeys([*factors, *scaled_by, *node.watched()]):
                    yield f"  {ids[each]} -> {ids[name]} [style=dashed];\n"
        yield "}\n"

    return lines()  # so that a wrong model is refused before a file is opened


def network_dot(graph: nx.DiGraph, title: str) -> Iterator[str]:
    """The lines of a graph from ``Network.graph``, with a shape for each kind of node."""
    ids = {name: f"n{number}" for number, name in enumerate(graph)}
    yield from _opening(title, "TB")
    for name, kind in graph.nodes(data="kind"):
        yield f"  {ids[name]} [label={_quoted(str(name))}, {_SHAPES.get(kind, _GATE_SHAPE)}];\n"
    yield from (f"  {ids[parent]} -> {ids[child]};\n" for parent, child in graph.edges)
    yield "}\n"


def _opening(title: str, direction: str) -> Iterator[str]:
    yield "digraph {\n"
    yield f"  graph [label={_quoted(title)}, labelloc=t, rankdir={direction}];\n"


def _rank(gate: Gate, at: int) -> str:
    """The attributes of the edge from one of a gate's inputs."""
    rank = (f"spare {at}" if at else "primary") if gate.kind == "spare" else at + 1
    return f' [label="{rank}"]' if gate.is_dynamic else ""


def _described(node: Gate | Event) -> tuple[list[str], str]:
    """The lines under a node's name, and its shape."""
    if isinstance(node, Gate):
        is_vote = node.kind in KINDS and KINDS[node.kind].votes is None
        return [f"{node.votes}/{len(node.inputs)}" if is_vote else node.kind.upper()], _GATE_SHAPE
    if node.house:
        failed = isinstance(law := node.lifetimes[0], Constant) and law.probability == 1
        return ["set to failed" if failed else "set to working"], "shape=house"
    return [], _SHAPES["event"]


def _quoted(*lines: str) -> str:
    text = _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], "\n".join(lines))
    text = _LONG_LINE.sub("\\g<0>\n", text)
    return " + ".join(f'"{text[at : at + _PIECE].translate(_ESCAPES)}"' for at in range(0, len(text) or 1, _PIECE))
