"""Gates' formulas as nodes of a graph. A formula inside another becomes a gate with a made-up name."""

from collections import Counter
from itertools import count
from typing import Any

import networkx as nx

from windbn.base.checks import Names
from windbn.formats.open_psa.definitions import EVENTS, Definition, Definitions
from windbn.formats.open_psa.document import Element

_CONNECTIVES = ("and", "or", "not", "xor", "atleast", "nand", "nor", "iff", "imply", "cardinality")
_TAGS = ("event", *EVENTS, "constant", *_CONNECTIVES)
_NUMBERS = {"atleast": ("min",), "cardinality": ("min", "max")}
_ARGUMENTS = {"not": [1], "imply": [2]}


class Formulas:
    """Adds gates to ``graph``, and the element that each comes from to ``sources``."""

    def __init__(self, definitions: Definitions, graph: nx.DiGraph, sources: dict[str, Element]) -> None:
        self.definitions, self.graph, self.sources = definitions, graph, sources
        self._fresh = Names(graph)
        self._shared: dict[str | bool, str] = {}

    def read(self, gate: Definition) -> None:
        self._gate, self._numbers = gate, count(1)
        if len(gate.body) != 1:
            gate.element.fail(f"must hold one formula, such as <or>, and holds {len(gate.body)}.")
        self._pending = [(gate.name, gate.body[0])]
        while self._pending:
            name, self._element = self._pending.pop()
            with self.definitions.problems.within(()):
                self._formula(name, self._element)

    def _formula(self, name: str, element: Element) -> None:
        if element.tag not in _CONNECTIVES:
            self._add(name, "or", [self._argument(element)])
            return
        element.expect(*_NUMBERS.get(element.tag, ()), children=_ARGUMENTS.get(element.tag))
        if not element.children:
            element.fail("has no arguments.")
        inputs = []
        for child in element.children:
            with self.definitions.problems.within(()):
                inputs.append(self._argument(child))
        if len(inputs) < len(element.children):
            return
        if element.tag in ("xor", "iff", *_NUMBERS):  # these count their arguments
            given = Counter(
                each for each, child in zip(inputs, element.children, strict=True) if child.tag != "constant"
            )
            if (repeated := given.most_common(1)) and repeated[0][1] > 1:
                element.fail(f"lists {repeated[0][0]!r} {repeated[0][1]} times.")
            inputs = [each if each in given else self._add(None, "or", [each]) for each in inputs]
        self._connective(name, element, inputs)

    def _connective(self, name: str, element: Element, inputs: list[str]) -> None:
        match element.tag:
            case "nand" | "nor":
                self._add(name, "not", [self._add(None, element.tag[1:], inputs)])
            case "imply":
                self._add(name, "or", [self._not(inputs[0]), inputs[1]])
            case "xor" | "iff":
                odd = inputs[0]
                is_negated = element.tag == "iff" and len(inputs) % 2 == 0
                for position, each in enumerate(inputs[1:], start=2):
                    odd = self._add(name if position == len(inputs) and not is_negated else None, "xor", [odd, each])
                if odd != name:
                    self._add(name, "not" if is_negated else "or", [odd])
            case "atleast":
                self._at_least(name, element.whole("min"), inputs)
            case "cardinality":
                if (least := element.whole("min")) > (most := element.whole("max")):
                    element.fail(f"has a 'min' of {least}, above its 'max' of {most}.")
                too_many = [self._not(self._at_least(None, most + 1, inputs))] if most < len(inputs) else []
                self._add(name, "and", [self._at_least(None, least, inputs), *too_many])
            case _:
                self._add(name, element.tag, inputs)

    def _at_least(self, name: str | None, votes: int, inputs: list[str]) -> str:
        if votes > len(inputs):
            self._element.fail(f"asks for at least {votes} of only {len(inputs)} arguments.")
        return (
            self._add(name, "atleast", inputs, k=votes)
            if votes
            else self._add(name, "or", [self._house(True), *inputs])
        )

    def _argument(self, element: Element) -> str:
        if element.tag not in _TAGS:
            element.refuse(_TAGS)
        if element.tag == "constant":
            return self._house(element.truth())
        if element.tag == "not" and [each.tag in _TAGS[:4] for each in element.children] == [True]:
            element.expect()
            return self._not(self._argument(element.children[0]))
        if element.tag in _CONNECTIVES:
            self._pending.append((name := self._name(), element))
            return name
        element.expect("name", optional=["type"] if element.tag == "event" else [], children=[0])
        kind = element.attributes.get("type", element.tag)
        if kind not in ("event", *EVENTS):
            element.fail(f"has the unknown type {kind!r}. Accepted: {', '.join(EVENTS)}.")
        return self.definitions.find(element, self._gate.scope, EVENTS if kind == "event" else [kind]).name

    def _name(self) -> str:
        return self._fresh(f"{self._gate.name}-{next(self._numbers)}")

    def _add(self, name: str | None, kind: str, inputs: list[str], **attributes: Any) -> str:
        name = name or self._name()
        self.graph.add_node(name, gate=kind, **attributes)
        self.graph.add_edges_from((each, name) for each in inputs)
        self.sources.setdefault(name, self._element)
        return name

    def _not(self, name: str) -> str:
        if name not in self._shared:
            self._shared[name] = self._add(self._fresh(f"not-{name}"), "not", [name])
        return self._shared[name]

    def _house(self, failed: bool) -> str:
        if failed not in self._shared:
            self._shared[failed] = self._fresh(f"always-{str(failed).lower()}")
            self.graph.add_node(self._shared[failed], house=failed)
        return self._shared[failed]
