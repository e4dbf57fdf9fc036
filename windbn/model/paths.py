"""A model's numbers by dotted path, such as ``wind.scale``, and copies of the model with other values.

``PathFinder`` turns a path that a user typed into one ``Number``, or says why it cannot. ``Paths`` is the finder of a
fault tree. Another kind of model subclasses ``PathFinder`` for its own sections, as the farm does. All of them list and
change their numbers with ``model.editing``.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import networkx as nx

from windbn.base.checks import normalized_name
from windbn.base.errors import ArgumentError, Place, first_few, nearest, shown
from windbn.model.distributions import FAMILIES
from windbn.model.editing import Found, changed, numbers_in
from windbn.model.environment import Factor
from windbn.model.keys import SECTIONS
from windbn.model.tree import FaultTree

_IMPLIED_KEYS = ("distribution", "lifetime", "probabilities")  # which a path may leave out
_IGNORED_KEYS = ("consequences", "triggers")  # under which no number bears on reliability
_MEASURED = ("scale", "mean", "median", "sd", "low", "mode", "high", "loc")  # parameters in their variable's unit
_SIZES = frozenset({"rate", "mean", "median", "mu", "scale"})  # parameters that each set a distribution's size
_MOST_MEANINGS = 8
_MOST_LISTED = 12
_MOST_COMPARED = 2000  # names among which the nearest to an unknown path is sought


def dotted(place: Place) -> str:
    """Return the whole path of a place. Positions in a list count from 1.

    >>> dotted(("environment", "wind", "edges", 0))
    'environment.wind.edges.1'
    """
    return normalized_name(".".join(map(_word, place)))


def _word(key: str | int) -> str:
    return str(key + 1) if isinstance(key, int) else key


def _normalised(path: object) -> str:
    """Return a path or a name in the form in which they are compared: ``edges[1]`` is ``edges.1``."""
    return normalized_name(str(path)).replace("[", ".").replace("]", "")


@dataclass(frozen=True)
class Number(Found):
    """A number of a model, whose ``place`` is the keys that lead to it in a model file.

    In a fault tree, a place starts with the section, and then the name of the node, factor or group. ``owner``,
    ``name`` and ``spellings`` are for such a place.
    """

    @property
    def owner(self) -> str:
        """The name of the node, factor or group that has it."""
        return str(self.place[1])

    @property
    def name(self) -> str:
        """Its shortest path, which results use."""
        return self.spellings()[0]

    def spellings(self) -> list[str]:
        """Return every path that means this number, from the shortest to the whole one."""
        section, owner, *keys = self.place
        choices = [("", str(section)), (str(owner),)]
        for position, key in enumerate(keys):
            choices.append(("", _word(key)) if _is_implied(keys, position) else (_word(key),))
        return [".".join(filter(None, words)) for words in product(*choices)]


def _is_implied(keys: list[str | int], position: int) -> bool:
    """Return whether a path may leave out one of the keys below a node, factor or group."""
    key, last = keys[position], len(keys) - 1
    if position == last:
        return False
    is_family = (key in FAMILIES or key == "scipy") and position == last - 1 and position > 0
    is_users_name = position > 0 and keys[position - 1] == "when"
    return is_family or (key in _IMPLIED_KEYS and not is_users_name)


class PathFinder(ABC):
    """Finds the numbers of one model by their paths."""

    @abstractmethod
    def matches(self, text: str) -> list[Number]:
        """Return every number that a normalised path may mean."""

    @abstractmethod
    def advice(self, text: str) -> str:
        """Return what to tell a user whose normalised path means no number."""

    def find(self, path: object) -> Number:
        """Return the number that a path means.

        Raises:
            ArgumentError: If it means none, or more than one.
        """
        text = _normalised(str(path).strip())
        found = self.matches(text)
        if not found:
            raise ArgumentError(f"unknown path {shown(path)}. {self.advice(text)}")
        if len(found) > 1:
            meanings = " or ".join(dotted(number.place) for number in found[:_MOST_MEANINGS])
            raise ArgumentError(f"the path {shown(path)} may mean {meanings}.")
        return found[0]


class Paths(PathFinder):
    """The numbers of a fault tree.

    A *holder* is a node, a factor or a common-cause group, and its place is its section and its name. The members of a
    group are alike, so their numbers change together. Only the dormancy is each member's own.

    Args:
        graph: A valid fault tree, as its user wrote it.
        model: The same tree, checked.
    """

    def __init__(self, graph: nx.DiGraph, model: FaultTree) -> None:
        self.graph = graph
        self.time_unit = model.time_unit
        self._group_of = {member: group.members for group in model.common_cause.values() for member in group.members}
        self._holders: dict[Place, Any] = {}
        for section in SECTIONS:
            for name, value in (graph.graph.get(section) or {}).items():
                self._holders[section, str(name)] = value
        for node, attributes in graph.nodes(data=True):
            self._holders[_place_of_node(node, attributes)] = attributes

    def of(self, holder: Place) -> list[Number]:
        """Return the numbers of one node, factor or group. An event with a lifetime always has a ``regulation``."""
        value = self._holders[holder]
        if holder[0] == "events" and value.get("lifetime") is not None and value.get("regulation") is None:
            value = value | {"regulation": 0.0}
        return [
            Number((*holder, *found.place), found.value, found.is_other_way)
            for found in numbers_in(value, self.time_unit)
            if found.place[0] not in _IGNORED_KEYS
        ]

    def all(self) -> list[Number]:
        """Return every number that can be changed by itself. Those of a group's first member stand for the others'."""
        numbers = []
        for holder in self._holders:
            name = str(holder[1])
            is_later_member = name in self._group_of and self._group_of[name][0] != name
            numbers += [number for number in self.of(holder) if not is_later_member or number.place[2] == "dormancy"]
        return numbers

    def matches(self, text: str) -> list[Number]:
        found = []
        for number in self._of_holders_named_in(text):
            found += [number for spelling in self._accepted_spellings(number) if _normalised(spelling) == text]
        return found

    def advice(self, text: str) -> str:
        names = [number.name for number in self._of_holders_named_in(text) or self.all()]
        meant = nearest(text, names[:_MOST_COMPARED])
        accepted = f"Accepted: {first_few(names, _MOST_LISTED)}."
        return f"Did you mean {meant!r}? {accepted}" if meant else accepted

    def _of_holders_named_in(self, text: str) -> list[Number]:
        """Return the numbers of each holder whose name is in a path. A name may itself have dots."""
        named = [holder for holder in self._holders if f".{_normalised(holder[1])}." in f".{text}."]
        return [number for holder in named for number in self.of(holder)]

    def _accepted_spellings(self, number: Number) -> list[str]:
        """Return a number's paths. The only edge of a factor may also be called ``edges`` or ``edge``."""
        spellings = number.spellings()
        if number.place[2:] == ("edges", 0) and len(self.holder(number).edges) == 1:
            stems = [spelling.removesuffix("edges.1") for spelling in spellings]
            spellings += [stem + ending for stem in stems for ending in ("edges", "edge")]
        return spellings

    def holder(self, number: Number) -> Any:
        """Return what a number is in: the attributes of a node, a factor or a group."""
        return self._holders[number.place[:2]]

    def unit(self, number: Number) -> str:
        """Return a number's unit: the model's unit of time, a factor's own unit, the inverse of either, or none."""
        keys = number.place[2:]
        unit = self.time_unit
        if number.place[0] == "environment":
            unit = self.holder(number).unit or ""
        is_parameter = keys[0] == "distribution" or "lifetime" in keys
        if keys[0] == "edges" or "when" in keys or (is_parameter and keys[-1] in _MEASURED):
            return unit
        if unit and is_parameter and keys[-1] == "rate":
            return f"1/{unit}"
        return ""

    def is_replaced(self, number: Number) -> bool:
        """Return whether a prior takes the place of this parameter, so that its given value has no effect."""
        attributes, keys = self.holder(number), number.place[2:]
        if keys[0] not in ("lifetime", "probability"):
            return False
        if len(attributes.get("cases") or ()):  # the cases move in ratio to the given value
            return False
        priors = attributes.get("uncertainty") or {}
        sizes = _SIZES | {"high"} if "uniform" in keys else _SIZES
        return keys[-1] in priors or (keys[-1] in sizes and not sizes.isdisjoint(priors))

    def with_factor(self, name: str, factor: Factor) -> nx.DiGraph:
        """Return a copy of the graph with another factor of this name."""
        return self._with_holders({("environment", name): factor})

    def with_values(self, values: Mapping[Place, float]) -> nx.DiGraph:
        """Return a copy of the graph with other numbers at these places.

        Raises:
            ModelError: If a distribution, factor or group refuses a value. ``read_tree`` checks the others.
        """
        changes_by_holder: dict[Place, dict[Place, float]] = defaultdict(dict)
        for place, value in values.items():
            changes_by_holder[place[:2]][place] = value
        edited: dict[Place, Any] = {}
        for holder, changes in changes_by_holder.items():
            section, name = holder
            # It is changed inside its section and name, so that an error has its whole place.
            new = changed({section: {name: self._holders[holder]}}, changes)[section][name]
            edited[holder] = new
            if section == "events":
                shared_keys = {place[2] for place in changes} - {"dormancy"}
                for member in self._group_of.get(str(name), ()):
                    attributes = edited.get((section, member), self._holders[section, member])
                    edited[section, member] = attributes | {key: new[key] for key in shared_keys}
        return self._with_holders(edited)

    def _with_holders(self, edited: Mapping[Place, Any]) -> nx.DiGraph:
        """Return a copy of the graph in which these holders replace the old ones."""
        copy = nx.DiGraph()
        copy.graph.update(self.graph.graph)
        for section in SECTIONS:
            holders = copy.graph.get(section)
            if holders:
                copy.graph[section] = {name: edited.get((section, str(name)), each) for name, each in holders.items()}
        for node, attributes in self.graph.nodes(data=True):
            copy.add_node(node, **edited.get(_place_of_node(node, attributes), attributes))
        copy.add_edges_from(self.graph.in_edges(data=True))  # in-edges, which keep each gate's inputs in order
        return copy


def _place_of_node(node: object, attributes: Mapping[str, object]) -> Place:
    return "gates" if "gate" in attributes else "events", str(node)
