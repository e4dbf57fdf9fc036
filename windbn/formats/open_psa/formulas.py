"""Turns gates' formulas into the nodes of a graph.

A formula inside another becomes a gate with a made-up name. A connective that windbn lacks is built from its gates::

    nand(a, b)           = not(and(a, b))
    nor(a, b)            = not(or(a, b))
    imply(a, b)          = or(not(a), b)
    xor(a, b, c)         = xor(xor(a, b), c), which holds if an odd number of them do
    iff(a, b, ...)       = xor(a, b, ...), negated if it has an even number of arguments
    cardinality(l, h)    = and(atleast(l), not(atleast(h + 1)))
"""

from collections import Counter
from itertools import count

import networkx as nx

from windbn.base.checks import UniqueNames
from windbn.formats.open_psa.definitions import EVENTS, Definition, Definitions
from windbn.formats.open_psa.document import Element

_REFERENCES = ("event", *EVENTS)
_CONNECTIVES = ("and", "or", "not", "xor", "atleast", "nand", "nor", "iff", "imply", "cardinality")
_TAGS = (*_REFERENCES, "constant", *_CONNECTIVES)
_COUNTING = ("xor", "iff", "atleast", "cardinality")
"""The connectives to which it matters how often an argument is listed."""
_NEGATIONS = {"nand": "and", "nor": "or"}
_ATTRIBUTES = {"atleast": ("min",), "cardinality": ("min", "max")}
_NUMBERS_OF_ARGUMENTS = {"not": [1], "imply": [2]}


class Formulas:
    """Adds gates to ``graph``, and the element that each comes from to ``sources``."""

    def __init__(self, definitions: Definitions, graph: nx.DiGraph, sources: dict[str, Element]) -> None:
        self.definitions = definitions
        self.graph = graph
        self.sources = sources
        self._fresh = UniqueNames(graph)
        # All gates share one node for each negation, and one for each constant.
        self._negations: dict[str, str] = {}
        self._constants: dict[bool, str] = {}

    def read(self, gate: Definition) -> None:
        """Add a defined gate, and a gate for each formula inside it."""
        if len(gate.body) != 1:
            gate.element.fail(f"must hold one formula, such as <or>, and holds {len(gate.body)}.")
        self._gate = gate
        self._serial_numbers = count(1)
        # A stack in place of recursion, since formulas may be nested to any depth.
        self._pending = [(gate.name, gate.body[0])]
        while self._pending:
            name, self._element = self._pending.pop()
            with self.definitions.problems.within(()):
                self._add_formula(name, self._element)

    def _add_formula(self, name: str, element: Element) -> None:
        if element.tag not in _CONNECTIVES:  # the gate is only another name for an event or a constant
            self._add(name, "or", [self._argument(element)])
            return
        element.expect(*_ATTRIBUTES.get(element.tag, ()), children=_NUMBERS_OF_ARGUMENTS.get(element.tag))
        if not element.children:
            element.fail("has no arguments.")
        inputs = []
        for child in element.children:
            with self.definitions.problems.within(()):
                inputs.append(self._argument(child))
        if len(inputs) < len(element.children):  # a wrong argument has been reported
            return
        if element.tag in _COUNTING:
            inputs = self._distinct(element, inputs)
        self._add_connective(name, element, inputs)

    def _distinct(self, element: Element, inputs: list[str]) -> list[str]:
        """Return inputs that all differ, since a graph has only one edge between two nodes.

        An event that is listed twice is refused. A constant may be, so each use of one gets a gate of its own.
        """
        events = Counter(name for name, child in zip(inputs, element.children, strict=True) if child.tag != "constant")
        for name, times in events.most_common(1):
            if times > 1:
                element.fail(f"lists {name!r} {times} times.")
        return [name if name in events else self._add(None, "or", [name]) for name in inputs]

    def _add_connective(self, name: str, element: Element, inputs: list[str]) -> None:
        match element.tag:
            case "nand" | "nor":
                self._add(name, "not", [self._add(None, _NEGATIONS[element.tag], inputs)])
            case "imply":
                self._add(name, "or", [self._negation(inputs[0]), inputs[1]])
            case "xor":
                self._add_parity(name, inputs, is_negated=False)
            case "iff":
                self._add_parity(name, inputs, is_negated=len(inputs) % 2 == 0)
            case "atleast":
                self._add_at_least(name, element.whole("min"), inputs)
            case "cardinality":
                self._add_cardinality(name, element.whole("min"), element.whole("max"), inputs)
            case _:
                self._add(name, element.tag, inputs)

    def _add_parity(self, name: str, inputs: list[str], is_negated: bool) -> None:
        """Add a gate that holds if an odd number of the inputs do, or its negation, as a chain of pairs."""
        odd = inputs[0]
        for position, other in enumerate(inputs[1:], start=2):
            is_the_gate = position == len(inputs) and not is_negated
            odd = self._add(name if is_the_gate else None, "xor", [odd, other])
        if odd != name:
            self._add(name, "not" if is_negated else "or", [odd])

    def _add_cardinality(self, name: str, least: int, most: int, inputs: list[str]) -> None:
        if least > most:
            self._element.fail(f"has a 'min' of {least}, above its 'max' of {most}.")
        upper_bound = []
        if most < len(inputs):
            upper_bound.append(self._negation(self._add_at_least(None, most + 1, inputs)))
        self._add(name, "and", [self._add_at_least(None, least, inputs), *upper_bound])

    def _add_at_least(self, name: str | None, votes: int, inputs: list[str]) -> str:
        if votes > len(inputs):
            self._element.fail(f"asks for at least {votes} of only {len(inputs)} arguments.")
        if votes == 0:  # always true. The inputs stay, so that none is taken for a top gate.
            return self._add(name, "or", [self._constant(True), *inputs])
        name = self._add(name, "atleast", inputs)
        self.graph.nodes[name]["k"] = votes
        return name

    def _argument(self, element: Element) -> str:
        """Return the node that stands for an argument. An inner formula gets its name now, and is added later."""
        if element.tag not in _TAGS:
            element.refuse(_TAGS)
        if element.tag == "constant":
            return self._constant(element.truth())
        if element.tag == "not" and len(element.children) == 1 and element.children[0].tag in _REFERENCES:
            element.expect()
            return self._negation(self._argument(element.children[0]))
        if element.tag in _CONNECTIVES:
            name = self._made_up_name()
            self._pending.append((name, element))
            return name
        element.expect("name", optional=["type"] if element.tag == "event" else [], children=[0])
        kind = element.attributes.get("type", element.tag)
        if kind not in _REFERENCES:
            element.fail(f"has the unknown type {kind!r}. Accepted: {', '.join(EVENTS)}.")
        return self.definitions.find(element, self._gate.scope, EVENTS if kind == "event" else [kind]).name

    def _made_up_name(self) -> str:
        return self._fresh(f"{self._gate.name}-{next(self._serial_numbers)}")

    def _add(self, name: str | None, kind: str, inputs: list[str]) -> str:
        """Add a gate and return its name, which is made up if none is given."""
        name = name or self._made_up_name()
        self.graph.add_node(name, gate=kind)
        self.graph.add_edges_from((source, name) for source in inputs)
        self.sources.setdefault(name, self._element)
        return name

    def _negation(self, name: str) -> str:
        if name not in self._negations:
            self._negations[name] = self._add(self._fresh(f"not-{name}"), "not", [name])
        return self._negations[name]

    def _constant(self, failed: bool) -> str:
        if failed not in self._constants:
            self._constants[failed] = self._fresh("always-true" if failed else "always-false")
            self.graph.add_node(self._constants[failed], house=failed)
        return self._constants[failed]
