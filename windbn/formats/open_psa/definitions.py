"""What a model's files define, and which definition a name means."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from windbn.base.checks import Problems, composed
from windbn.base.errors import ModelError, choices
from windbn.formats.open_psa.document import Element

EVENTS = ("gate", "basic-event", "house-event")

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_IN_A_TREE = ("define-gate", *_DATA, "define-CCF-group", "define-component")
_CONTENTS = {"define-fault-tree": _IN_A_TREE, "define-component": _IN_A_TREE, "model-data": _DATA}
_IN_A_MODEL = ("define-fault-tree", "model-data", "define-CCF-group")
_MOST_HINTS = 20


@dataclass(eq=False)
class Definition:
    """``name`` is unique in the model: a private one has its containers' names, the ``scope``, in front."""

    kind: str
    name: str
    scope: str
    element: Element
    body: list[Element]
    description: str | None
    group: "Definition | None" = None


class Definitions:
    """Events share one space of names. Parameters have another, and common-cause groups a third."""

    def __init__(self, roots: list[Element], problems: Problems) -> None:
        self.problems = problems
        self.by_kind: dict[str, list[Definition]] = defaultdict(list)
        self.titles: list[str] = []
        self.descriptions: list[str] = []
        self._names: dict[tuple[str, str], Definition] = {}
        self._paths: dict[tuple[str, str], Definition] = {}
        pending = [(root, "", False, [root.tag]) for root in reversed(roots)]
        while pending:
            element, scope, is_private, accepted = pending.pop()
            with problems.within(()):
                if element.tag not in accepted:
                    element.refuse(accepted)
                pending += reversed(self._read(element, scope, is_private, element in roots))

    def _read(self, element: Element, scope: str, is_private: bool, is_root: bool) -> list:
        """Take in a definition, or give a container's children with their scope, role and accepted tags."""
        if is_root or element.tag == "model-data":
            element.expect(optional=["name"])
        else:
            required = ["name", "model"] if element.tag == "define-CCF-group" else ["name"]
            element.expect(*required, optional=["role", "unit"] if element.tag == "define-parameter" else ["role"])
        if (role := element.attributes.get("role")) not in (None, "public", "private"):
            element.fail(f"has the unknown role {role!r}. Accepted: public, private.")
        name, is_private = element.attributes.get("name", ""), role == "private" if role else is_private
        description, body = _described(element)
        if is_root or element.tag in _CONTENTS:
            if not scope:
                self.titles += [name] * bool(name)
                self.descriptions += [description] if description else []
            inner = _joined(scope, name) if element.tag.startswith("define-") else scope
            return [(child, inner, is_private, _CONTENTS.get(element.tag, _IN_A_MODEL)) for child in body]
        made = self._define(element.tag.removeprefix("define-"), element, scope, is_private, body, description)
        for members in (child for child in body if made.kind == "CCF-group" and child.tag == "members"):
            members.expect()
            for member in members.children:
                if member.tag != "basic-event":
                    member.refuse(["basic-event"])
                member.expect("name", children=[0])
                self._define("basic-event", member, scope, is_private, [], None, made)
        return []

    def _define(
        self,
        kind: str,
        element: Element,
        scope: str,
        is_private: bool,
        body: list[Element],
        description: str | None,
        group: Definition | None = None,
    ) -> Definition:
        path = _joined(scope, element.attributes["name"])
        made = Definition(
            kind, path if is_private else element.attributes["name"], scope, element, body, description, group
        )
        space = _space(kind)
        earlier = self._names.get((space, composed(made.name))) or self._paths.get((space, composed(path)))
        if earlier is None:
            self._names[space, composed(made.name)] = self._paths[space, composed(path)] = made
            self.by_kind[kind].append(made)
            return made
        if earlier.kind == kind == "basic-event" and not (body or earlier.body) and bool(group) != bool(earlier.group):
            earlier.group, earlier.description = group or earlier.group, description or earlier.description
            return earlier  # a member of a group may be declared too, to give it a label
        where = f"line {earlier.element.line}" + (
            f" of {earlier.element.file}" * (earlier.element.file != element.file)
        )
        why = " A common-cause group gives its members their distribution." if group or earlier.group else ""
        raise ModelError([element.problem(f"is defined twice: it is on {where} too.{why}")])

    def find(self, reference: Element, scope: str, kinds: Collection[str]) -> Definition:
        """A name means the definition in the same container, or else the public one, or else it is a whole path."""
        name, space = composed(reference.attributes["name"]), _space(next(iter(kinds)))
        local, whole = (self._paths.get((space, path)) for path in (composed(_joined(scope, name)), name))
        found = [each for each in (local, self._names.get((space, name)), whole) if each]
        if fitting := [each for each in found if each.kind in kinds]:
            return fitting[0]
        if found:
            reference.fail(f"names a {found[0].kind}, defined on line {found[0].element.line}.")
        if private := [each.name for each in self._names.values() if self._hints and each.name.endswith(f".{name}")]:
            reference.fail(f"is not defined here. There is a private one, whose path is {private[0]!r}.")
        known = [each.name for kind in kinds for each in self.by_kind[kind]] if self._hints else []
        hint = choices(name, known).partition(" Accepted:")[0]
        raise ModelError([reference.problem(f"is not defined.{hint} If another file defines it, give that file too.")])

    @property
    def _hints(self) -> bool:
        return len(self.problems.found) < _MOST_HINTS


def _space(kind: str) -> str:
    return "event" if kind in EVENTS else kind


def _joined(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name


def _described(element: Element) -> tuple[str | None, list[Element]]:
    """The label and the attributes, which mean nothing to a solver, as one text; and the other children."""
    words, body = [], []
    for child in element.children:
        if child.tag == "label":
            child.expect(children=[0])
            words.append(" ".join(child.text.split()))
        elif child.tag == "attributes":
            for each in child.children:
                if each.tag != "attribute":
                    each.refuse(["attribute"])
                each.expect("name", optional=["value", "type"], children=[0])
                words.append(f"({each.attributes['name']}: {each.attributes.get('value', '')})")
        else:
            body.append(child)
    return " ".join(filter(None, words)) or None, body
