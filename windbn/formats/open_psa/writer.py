"""A fault tree as Open-PSA XML. No formula is inside another, and the top gate comes first."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from xml.sax.saxutils import escape

import networkx as nx

from windbn.base.checks import UniqueNames
from windbn.base.errors import ArgumentError
from windbn.base.units import HOURS, number_text, parse_time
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


def write(graph: nx.DiGraph, at: Time | None, uncertainty: bool) -> tuple[dict[str, str], Iterator[str]]:
    """The name in the file of each of the graph's nodes, and the file's lines."""
    if reason := (whole := read_tree(graph)).why_dynamic():
        raise ArgumentError(f"Open-PSA holds only static fault trees, and {reason}. Galileo (.dft) holds dynamic ones.")
    groups = whole.common_cause
    apart = read_tree(_with_groups(graph, {}))
    kept = {name: group for name, group in groups.items() if _can_keep(group, apart, uncertainty)}
    tree = read_tree(_with_groups(graph, {name: group for name, group in groups.items() if name not in kept}))
    time = None if at is None else parse_time(at, tree.time_unit)
    flat = flatten(compile_tree(tree, uncertainty=uncertainty), HOURS[tree.time_unit], time)

    top = tree.top
    if top not in flat.gates or any(top in gate.parents for gate in flat.gates.values()):
        top = UniqueNames([*flat.gates, *flat.events, *flat.houses])(
            f"{top}-top"
        )  # other tools take an unused gate as a top
        flat.gates[top] = GateVariable((tree.top,), 1)
    flat.gates = {top: flat.gates[top]} | flat.gates
    names = _identifiers([*flat.gates, *flat.events, *flat.houses])
    labels = {
        str(node): given.get("description") or (str(node) if names[str(node)] != str(node) else "")
        for node, given in graph.nodes(data=True)
    }
    about = [graph.graph.get("description") or "", *tree.notes]
    about += [] if time is None else [f"Every probability is that at {number_text(time)} {tree.time_unit}."]
    (title,) = _identifiers([tree.name or tree.top]).values()
    lines = _Writer(flat, names, labels).model(title, " ".join(about), kept)
    return {name: names[name] for name in labels}, lines


def _with_groups(graph: nx.DiGraph, groups: Mapping[str, CommonCause]) -> nx.DiGraph:
    view = nx.graphviews.generic_graph_view(graph)
    view.graph = {**graph.graph, "common_cause": groups}
    return view


def _can_keep(group: CommonCause, tree: FaultTree, uncertainty: bool) -> bool:
    """Whether Open-PSA's group means the same. It shares out a probability, and has no cases or states."""
    event = tree.nodes[group.members[0]]
    assert isinstance(event, Event)
    has_hazard = event.lifetimes[0].is_lifetime and not isinstance(event.lifetimes[0], Constant)
    has_states = any(isinstance(node, Event) and node.watched() for node in tree.nodes.values())
    is_whole = len(group.shares()) > 1 and abs(sum(group.phi or [1]) - 1) < 1e-9
    is_plain = not (event.conditions or event.scalings or has_states or (uncertainty and event.uncertainty))
    return is_whole and is_plain and (group.split == "probability" or not has_hazard)


def _identifiers(names: Iterable[str]) -> dict[str, str]:
    """Letters, digits, and single dashes between them."""

    def spelt(name: str) -> str:
        word = re.sub(f"[^{_LETTERS}0-9-]+|^-|-$|-(?=-)", "_", name)
        return f"_{word}" if word[0].isdigit() else word

    wanted = {name: spelt(name) for name in names}
    fresh = UniqueNames(name for name, word in wanted.items() if word == name)
    return {name: name if word == name else fresh(word) for name, word in wanted.items()}


def _element(tag: str, children: Iterable[str] = (), **attributes: object) -> list[str]:
    start = "<" + tag + "".join(f' {key}="{value}"' for key, value in attributes.items())
    inner = [f"  {line}" for line in children]
    return [f"{start}>\n", *inner, f"</{tag}>\n"] if inner else [f"{start}/>\n"]


def _label(text: str | None) -> list[str]:
    words = " ".join(NOT_IN_XML.sub(" ", text or "").split())
    return [f"<label>{escape(words)}</label>\n"] if words else []


def _expression(expression: Expression) -> list[str]:
    if isinstance(expression, Call):
        if len(expression.arguments) == 1 and expression.name in ("add", "sub", "mul", "div", "min", "max", "mean"):
            return _expression(expression.arguments[0])
        return _element(TAGS[expression.name], (line for each in expression.arguments for line in _expression(each)))
    return (
        _element("system-mission-time")
        if isinstance(expression, str)
        else _element("float", value=number_text(expression))
    )


class _Writer:
    def __init__(self, flat: Flat, names: dict[str, str], labels: dict[str, str]) -> None:
        self.flat, self.names, self.labels = flat, names, labels

    def model(self, title: str, about: str, groups: Mapping[str, CommonCause]) -> Iterator[str]:
        flat, members = self.flat, {member for group in groups.values() for member in group.members}
        gates = (line for name, gate in flat.gates.items() for line in self._define("gate", name, self._formula(gate)))
        data = [
            self._define("basic-event", name, _expression(each))
            for name, each in flat.events.items()
            if name not in members
        ] + [
            self._define("house-event", name, _element("constant", value=str(failed).lower()))
            for name, failed in flat.houses.items()
        ]
        body = [
            *_label(about),
            *_element("define-fault-tree", gates, name=title),
            *(line for name, written in _identifiers(groups).items() for line in self._group(written, groups[name])),
            *_element("model-data", (line for lines in data for line in lines)),
        ]
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield from _element("opsa-mef", body)

    def _define(self, kind: str, name: str, body: list[str]) -> list[str]:
        return _element(f"define-{kind}", [*_label(self.labels.get(name)), *body], name=self.names[name])

    def _references(self, names: Iterable[str]) -> list[str]:
        kinds: dict[str, Container[str]] = {
            "gate": self.flat.gates,
            "basic-event": self.flat.events,
            "house-event": self.flat.houses,
        }
        return [_element(tag, name=self.names[name])[0] for name in names for tag in kinds if name in kinds[tag]]

    def _formula(self, gate: GateVariable) -> list[str]:
        inputs = self._references(gate.parents)
        if gate.most is not None:
            if tag := {(0, 0, 1): "not", (1, 1, 2): "xor"}.get((gate.votes, gate.most, len(inputs))):
                return _element(tag, inputs)
            return _element("cardinality", inputs, min=gate.votes, max=gate.most)
        if 1 < gate.votes < len(inputs):
            return _element("atleast", inputs, min=gate.votes)
        return _element("or" if gate.votes == 1 else "and", inputs) if inputs[1:] else inputs

    def _group(self, name: str, group: CommonCause) -> list[str]:
        values = getattr(group, group.model) if group.beta is None else [group.beta]
        levels = list(group.shares())[-len(values) :]
        factors = [
            _element("factor", _expression(float(each)), level=at) for at, each in zip(levels, values, strict=True)
        ]
        body = [
            *_label(group.description),
            *_element("members", self._references(group.members)),
            *_element("distribution", _expression(self.flat.events[group.members[0]])),
            *_element("factors", (line for lines in factors for line in lines)),
        ]
        model = next(written for written, ours in GROUP_MODELS.items() if ours == group.model)
        return _element("define-CCF-group", body, name=name, model=model)
