"""Finds what a model's files define, and which definition a name means.

Definitions stand in containers: fault trees, and components within them. A public definition has its own name
everywhere. A private one has that name only inside its container, and outside it is reached by its dotted path.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from windbn.base.checks import Problems, normalized_name
from windbn.base.errors import ModelError, nearest
from windbn.formats.open_psa.document import BESIDE_THE_TREES, Element

EVENTS = ("gate", "basic-event", "house-event")
"""The kinds of definition that the format calls events. Each becomes a node."""

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_IN_A_TREE = ("define-gate", *_DATA, "define-CCF-group", "define-component")
_IN_A_MODEL = ("define-fault-tree", "model-data", "define-CCF-group")
_CONTENTS = {"define-fault-tree": _IN_A_TREE, "define-component": _IN_A_TREE, "model-data": _DATA}
"""The tags that each container may hold."""
_MOST_HINTS = 20  # a hint reads every name, which is slow if a large model lacks a whole file


@dataclass(eq=False)
class Definition:
    """One gate, event, parameter or common-cause group.

    Attributes:
        kind: Its tag, without ``define-``.
        name: Its name, which is unique in the model: a private one has its scope in front.
        scope: The dotted path of the containers that it stands in.
        element: The element that defines it.
        body: The element's children, but for its label and attributes.
        description: Its label and attributes, as text.
        group: The common-cause group that it is a member of.
    """

    kind: str
    name: str
    scope: str
    element: Element
    body: list[Element]
    description: str | None
    group: "Definition | None" = None


@dataclass(frozen=True)
class _Container:
    """Where an element stands: the path there, the role that it inherits, and the tags that are accepted there."""

    scope: str
    is_private: bool
    accepted: Sequence[str]


class Definitions:
    """All that a model defines. Events share one space of names, parameters have another, and groups a third.

    Attributes:
        problems: Collects what is wrong, here and in the later steps.
        by_kind: The definitions of each kind, in the files' order.
        titles: The names of the model and of its fault trees.
        descriptions: Their labels.
        passed_over: The event trees and the other definitions that are not read, since no fault tree needs them.
    """

    def __init__(self, roots: list[Element], problems: Problems) -> None:
        self.problems = problems
        self.by_kind: dict[str, list[Definition]] = defaultdict(list)
        self.titles: list[str] = []
        self.descriptions: list[str] = []
        self.passed_over: list[Element] = []
        self._roots = roots
        self._by_name: dict[tuple[str, str], Definition] = {}
        self._by_path: dict[tuple[str, str], Definition] = {}
        # A stack in place of recursion, since components may be nested to any depth.
        pending = [(root, _Container("", False, [root.tag])) for root in reversed(roots)]
        while pending:
            element, container = pending.pop()
            with problems.within(()):
                pending += reversed(self._read(element, container))

    def _read(self, element: Element, container: _Container) -> list[tuple[Element, _Container]]:
        """Take in a definition, or return a container's children, which are still to be read."""
        if element.tag in BESIDE_THE_TREES:
            self.passed_over.append(element)
            return []
        if element.tag not in container.accepted:
            element.refuse(container.accepted)
        is_root = element in self._roots
        _check_attributes(element, is_root)
        role = element.attributes.get("role")
        is_private = role == "private" if role else container.is_private
        description, body = _described(element)
        scope, name = container.scope, element.attributes.get("name", "")

        if is_root or element.tag in _CONTENTS:
            if name and not scope:
                self.titles.append(name)
            if description and not scope:
                self.descriptions.append(description)
            inner_scope = _joined(scope, name) if element.tag.startswith("define-") else scope
            inside = _Container(inner_scope, is_private, _CONTENTS.get(element.tag, _IN_A_MODEL))
            return [(child, inside) for child in body]

        kind = element.tag.removeprefix("define-")
        full_name = _full_name(element, scope, is_private)
        definition = self._add(Definition(kind, full_name, scope, element, body, description))
        if kind == "CCF-group":
            self._add_members(definition, is_private)
        return []

    def _add_members(self, group: Definition, is_private: bool) -> None:
        """A common-cause group defines its members, by listing them."""
        for members in group.body:
            if members.tag != "members":
                continue
            members.expect()
            for member in members.children:
                if member.tag != "basic-event":
                    member.refuse(["basic-event"])
                member.expect("name", children=[0])
                name = _full_name(member, group.scope, is_private)
                self._add(Definition("basic-event", name, group.scope, member, [], None, group))

    def _add(self, new: Definition) -> Definition:
        space = _space(new.kind)
        name_key = (space, normalized_name(new.name))
        path_key = (space, normalized_name(_joined(new.scope, new.element.attributes["name"])))
        earlier = self._by_name.get(name_key) or self._by_path.get(path_key)
        if earlier is None:
            self._by_name[name_key] = self._by_path[path_key] = new
            self.by_kind[new.kind].append(new)
            return new

        # A member of a group may be declared too, with no expression, to give it a label.
        are_bare_events = earlier.kind == new.kind == "basic-event" and not new.body and not earlier.body
        if are_bare_events and bool(new.group) != bool(earlier.group):
            earlier.group = new.group or earlier.group
            earlier.description = new.description or earlier.description
            return earlier
        where = f"line {earlier.element.line}"
        if earlier.element.file != new.element.file:
            where += f" of {earlier.element.file}"
        why = " A common-cause group gives its members their distribution." if new.group or earlier.group else ""
        raise ModelError([new.element.problem(f"is defined twice: it is on {where} too.{why}")])

    def find(self, reference: Element, scope: str, kinds: Sequence[str]) -> Definition:
        """Return the definition, of one of the kinds, that a reference in this scope names.

        A name means the definition in the same container, or else the public one, or else it is a whole path.
        """
        name, space = normalized_name(reference.attributes["name"]), _space(kinds[0])
        local = self._by_path.get((space, normalized_name(_joined(scope, name))))
        public = self._by_name.get((space, name))
        by_whole_path = self._by_path.get((space, name))
        found = [each for each in (local, public, by_whole_path) if each]
        for definition in found:
            if definition.kind in kinds:
                return definition
        if found:
            reference.fail(f"names a {found[0].kind}, defined on line {found[0].element.line}.")
        raise ModelError([reference.problem(self._why_undefined(name, kinds))])

    def _why_undefined(self, name: str, kinds: Collection[str]) -> str:
        hint = ""
        if len(self.problems.found) < _MOST_HINTS:
            for other in self._by_name.values():
                if other.name.endswith(f".{name}"):
                    return f"is not defined here. There is a private one, whose path is {other.name!r}."
            known = [definition.name for kind in kinds for definition in self.by_kind[kind]]
            if meant := nearest(name, known):
                hint = f" Did you mean {meant!r}?"
        return f"is not defined.{hint} If another file defines it, give that file too."


def _check_attributes(element: Element, is_root: bool) -> None:
    if is_root or element.tag == "model-data":
        element.expect(optional=["name"])
    elif element.tag == "define-CCF-group":
        element.expect("name", "model", optional=["role"])
    elif element.tag == "define-parameter":
        element.expect("name", optional=["role", "unit"])
    else:
        element.expect("name", optional=["role"])
    role = element.attributes.get("role")
    if role not in (None, "public", "private"):
        element.fail(f"has the unknown role {role!r}. Accepted: public, private.")


def _space(kind: str) -> str:
    return "event" if kind in EVENTS else kind


def _joined(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name


def _full_name(element: Element, scope: str, is_private: bool) -> str:
    name = element.attributes["name"]
    return _joined(scope, name) if is_private else name


def _described(element: Element) -> tuple[str | None, list[Element]]:
    """Return an element's label and attributes, which mean nothing to a solver, as one text, and its other children."""
    words, body = [], []
    for child in element.children:
        if child.tag == "label":
            child.expect(children=[0])
            words += child.text.split()
        elif child.tag == "attributes":
            for attribute in child.children:
                if attribute.tag != "attribute":
                    attribute.refuse(["attribute"])
                attribute.expect("name", optional=["value", "type"], children=[0])
                words.append(f"({attribute.attributes['name']}: {attribute.attributes.get('value', '')})")
        else:
            body.append(child)
    return " ".join(words) or None, body
