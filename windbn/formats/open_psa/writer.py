"""Writes a fault tree as Open-PSA XML. No formula is inside another, and the top gate comes first."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from xml.sax.saxutils import escape

import networkx as nx

from windbn.base.checks import UniqueNames
from windbn.base.errors import ArgumentError
from windbn.base.units import HOURS, number_text, parse_time
from windbn.formats.names import legal_names
from windbn.formats.open_psa.flattening import Flat, flatten
from windbn.formats.open_psa.quantities import TAGS
from windbn.formats.open_psa.reader import GROUP_MODELS
from windbn.formats.xmlbif import NOT_IN_XML
from windbn.model.common_cause import CommonCause
from windbn.model.events import Event
from windbn.model.evidence import Time
from windbn.model.expressions import Call, Expression
from windbn.model.lifetimes import Constant
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.network.compiler import compile_tree
from windbn.network.variables import GateVariable

_LETTERS = "A-Za-z_À-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώЁ-ЌЎ-яё-ќぁ-ゔァ-ヺ一-龥가-힣"  # all editions of XML allow these in a name
_NOT_IN_A_NAME = re.compile(f"[^{_LETTERS}0-9-]+|^-|-$|-(?=-)")
_ANY_NUMBER_OF_ARGUMENTS = ("add", "sub", "mul", "div", "min", "max", "mean")
"""Operations that, with one argument, are just that argument."""
_SUM_TOLERANCE = 1e-9


def write(graph: nx.DiGraph, at: Time | None, uncertainty: bool) -> tuple[dict[str, str], Iterator[str]]:
    """Return the name that each of the graph's nodes has in the file, and the file's lines.

    Args:
        graph: The fault tree.
        at: A time at which every event is written with its probability. Without it, events are expressions in time.
        uncertainty: Whether uncertain parameters are kept. They can be only with ``at``, where they are averaged out.

    Raises:
        ArgumentError: If the tree has something that the format cannot hold.
    """
    whole = read_tree(graph)
    if reason := whole.why_dynamic():
        raise ArgumentError(f"Open-PSA holds only static fault trees, and {reason}. Galileo (.dft) holds dynamic ones.")

    # A common-cause group is written as one where that means the same. Any other is expanded into gates and events.
    ungrouped = read_tree(_with_groups(graph, {}))
    kept = {name: group for name, group in whole.common_cause.items() if _can_keep(group, ungrouped, uncertainty)}
    expanded = {name: group for name, group in whole.common_cause.items() if name not in kept}
    tree = read_tree(_with_groups(graph, expanded))

    time = None if at is None else parse_time(at, tree.time_unit)
    flat = flatten(compile_tree(tree, uncertainty=uncertainty), HOURS[tree.time_unit], time)
    flat = _with_top_first(flat, tree.top)

    names = _identifiers([*flat.gates, *flat.events, *flat.houses])
    labels = {}
    for node, description in graph.nodes(data="description"):
        name = str(node)
        lost_name = name if names[name] != name else ""
        labels[name] = description or lost_name
    about = [graph.graph.get("description") or "", *tree.notes]
    if time is not None:
        about.append(f"Every probability is that at {number_text(time)} {tree.time_unit}.")
    (title,) = _identifiers([tree.name or tree.top]).values()
    lines = _Writer(flat, names, labels).model(title, " ".join(about), kept)
    return {name: names[name] for name in labels}, lines


def _with_top_first(flat: Flat, top: str) -> Flat:
    """Return the tree with its top as the first gate, and as one that no other uses, which is how tools find it."""
    is_used = any(top in gate.parents for gate in flat.gates.values())
    if top in flat.gates and not is_used:
        first = {top: flat.gates[top]}
    else:
        fresh = UniqueNames([*flat.gates, *flat.events, *flat.houses])
        first = {fresh(f"{top}-top"): GateVariable((top,), 1)}
    return replace(flat, gates=first | flat.gates)


def _with_groups(graph: nx.DiGraph, groups: Mapping[str, CommonCause]) -> nx.DiGraph:
    """Return a view of a graph with other common-cause groups."""
    view = nx.graphviews.generic_graph_view(graph)
    view.graph = {**graph.graph, "common_cause": groups}
    return view


def _can_keep(group: CommonCause, tree: FaultTree, uncertainty: bool) -> bool:
    """Return whether Open-PSA's group would mean the same. It shares out a probability, and has no cases."""
    event = tree.nodes[group.members[0]]
    assert isinstance(event, Event)
    has_hazard = event.lifetimes[0].is_lifetime and not isinstance(event.lifetimes[0], Constant)
    has_states = any(isinstance(node, Event) and node.watched() for node in tree.nodes.values())
    is_whole = len(group.shares()) > 1 and abs(sum(group.phi or [1]) - 1) < _SUM_TOLERANCE
    is_plain = not (event.conditions or event.scalings or has_states or (uncertainty and event.uncertainty))
    return is_whole and is_plain and (group.split == "probability" or not has_hazard)


def _identifiers(names: Iterable[str]) -> dict[str, str]:
    """Return for each name one that the format allows: letters and digits, with single dashes between them."""
    return legal_names(names, _spelt)


def _spelt(name: str) -> str:
    word = _NOT_IN_A_NAME.sub("_", name)
    return f"_{word}" if word[0].isdigit() else word


def _element(tag: str, children: Iterable[str] = (), **attributes: object) -> list[str]:
    """Return the lines of an element, from the lines of its children."""
    start = "<" + tag + "".join(f' {key}="{value}"' for key, value in attributes.items())
    inner = [f"  {line}" for line in children]
    return [f"{start}>\n", *inner, f"</{tag}>\n"] if inner else [f"{start}/>\n"]


def _label(text: str | None) -> list[str]:
    words = " ".join(NOT_IN_XML.sub(" ", text or "").split())
    return [f"<label>{escape(words)}</label>\n"] if words else []


def _expression(expression: Expression) -> list[str]:
    if isinstance(expression, str):  # the time is the only variable
        return _element("system-mission-time")
    if not isinstance(expression, Call):
        return _element("float", value=number_text(expression))
    arguments = [line for argument in expression.arguments for line in _expression(argument)]
    if len(expression.arguments) == 1 and expression.name in _ANY_NUMBER_OF_ARGUMENTS:
        return arguments
    return _element(TAGS[expression.name], arguments)


class _Writer:
    """Makes the lines of a flat tree, from each node's name in the file and its label."""

    def __init__(self, flat: Flat, names: dict[str, str], labels: dict[str, str]) -> None:
        self.flat = flat
        self.names = names
        self.labels = labels

    def model(self, title: str, about: str, groups: Mapping[str, CommonCause]) -> Iterator[str]:
        """Yield the lines of the whole file."""
        gates = []
        for name, gate in self.flat.gates.items():
            gates += self._define("gate", name, self._formula(gate))
        group_lines = []
        for name, written in _identifiers(groups).items():
            group_lines += self._group(written, groups[name])
        members = {member for group in groups.values() for member in group.members}
        data = []
        for name, chance in self.flat.events.items():
            if name not in members:  # a group defines its members itself
                data += self._define("basic-event", name, _expression(chance))
        for name, failed in self.flat.houses.items():
            data += self._define("house-event", name, _element("constant", value=str(failed).lower()))

        tree = _element("define-fault-tree", gates, name=title)
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield from _element("opsa-mef", [*_label(about), *tree, *group_lines, *_element("model-data", data)])

    def _define(self, kind: str, name: str, body: list[str]) -> list[str]:
        return _element(f"define-{kind}", [*_label(self.labels.get(name)), *body], name=self.names[name])

    def _references(self, names: Iterable[str]) -> list[str]:
        """Return one line for each of the nodes, which refers to it."""
        lines = []
        for name in names:
            if name in self.flat.gates:
                tag = "gate"
            elif name in self.flat.events:
                tag = "basic-event"
            else:
                tag = "house-event"
            lines += _element(tag, name=self.names[name])
        return lines

    def _formula(self, gate: GateVariable) -> list[str]:
        """Return a gate's formula, with the plainest connective that means it."""
        inputs = self._references(gate.parents)
        if gate.most is not None:
            if len(inputs) == 1 and gate.votes == gate.most == 0:
                return _element("not", inputs)
            if len(inputs) == 2 and gate.votes == gate.most == 1:
                return _element("xor", inputs)
            return _element("cardinality", inputs, min=gate.votes, max=gate.most)
        if len(inputs) == 1:
            return inputs
        if 1 < gate.votes < len(inputs):
            return _element("atleast", inputs, min=gate.votes)
        return _element("or" if gate.votes == 1 else "and", inputs)

    def _group(self, name: str, group: CommonCause) -> list[str]:
        values = getattr(group, group.model) if group.beta is None else [group.beta]
        levels = list(group.shares())[-len(values) :]  # beta and the Greek letters have no factor for one member
        factors = []
        for level, value in zip(levels, values, strict=True):
            factors += _element("factor", _expression(float(value)), level=level)
        body = [
            *_label(group.description),
            *_element("members", self._references(group.members)),
            *_element("distribution", _expression(self.flat.events[group.members[0]])),
            *_element("factors", factors),
        ]
        model = next(written for written, ours in GROUP_MODELS.items() if ours == group.model)
        return _element("define-CCF-group", body, name=name, model=model)
