"""A model's numbers by dotted path, such as ``wind.scale``, and copies of the model with other values."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import networkx as nx

from windbn.base.checks import composed
from windbn.base.errors import ArgumentError, Place, first_few, nearest, shown
from windbn.base.units import parse_time
from windbn.model.distributions import FAMILIES
from windbn.model.editing import changed, numbers_in
from windbn.model.tree import FaultTree
from windbn.model.validation import SECTIONS

_IMPLIED = ("distribution", "lifetime", "probabilities")
_MEASURED = ("scale", "mean", "median", "sd", "low", "mode", "high", "loc")
_MOST_LISTED = 12


@dataclass(frozen=True)
class Number:
    """``place`` starts with the file's section, and then the name of the node, factor or group."""

    place: Place
    value: float
    is_other_way: bool

    @property
    def owner(self) -> str:
        return str(self.place[1])

    def spellings(self) -> list[str]:
        """From the shortest, which leaves out all that is implied, to the whole path in a file. Lists count from 1."""
        section, owner, *keys = self.place
        options = [("", section), (owner,)]
        for at, key in enumerate(keys):
            is_family = key in (*FAMILIES, "scipy") and at == len(keys) - 2 and at > 0
            word = str(key + 1) if isinstance(key, int) else key
            is_implied = is_family or (key in _IMPLIED and at < len(keys) - 1 and keys[at - 1 : at] != ["when"])
            options.append(("", word) if is_implied else (word,))
        return [".".join(str(word) for word in words if word) for words in product(*options)]

    @property
    def name(self) -> str:
        return self.spellings()[0]


class Paths:
    """The numbers of a valid ``graph``. The members of a common-cause group are alike, so they change together."""

    def __init__(self, graph: nx.DiGraph, model: FaultTree) -> None:
        self.graph, self.time_unit = graph, model.time_unit
        self._alike = {member: group.members for group in model.common_cause.values() for member in group.members}
        self._holders: dict[Place, Any] = {
            (section, str(name)): value
            for section in SECTIONS
            for name, value in (graph.graph.get(section) or {}).items()
        }
        for node, given in graph.nodes(data=True):
            self._holders["gates" if "gate" in given else "events", str(node)] = given

    def of(self, holder: Place) -> list[Number]:
        """Those of one node, factor or group. Consequences do not bear on reliability."""
        value = self._holders[holder]
        if holder[0] == "events" and value.get("lifetime") is not None and value.get("regulation") is None:
            value = value | {"regulation": 0.0}
        return [
            Number((*holder, *place), parse_time(value, self.time_unit) if isinstance(value, str) else value, is_other)
            for place, value, is_other in numbers_in(value)
            if place[0] not in ("consequences", "triggers")
        ]

    def all(self) -> list[Number]:
        """Those of a group's first member stand for the others', but for the dormancy, which is each one's own."""
        return [
            number
            for holder in self._holders
            for number in self.of(holder)
            if self._alike.get(str(holder[1]), holder[1:])[0] == holder[1] or number.place[2] == "dormancy"
        ]

    def find(self, path: object) -> Number:
        text = composed(str(path)).strip().replace("[", ".").replace("]", "")
        owners = [each for each in self._holders if f".{_plain(each[1])}." in f".{text}."]
        known: dict[str, list[Number]] = defaultdict(list)
        for number in (number for owner in owners for number in self.of(owner)):
            is_only_edge = number.place[2:] == ("edges", 0) and len(self._holders[number.place[:2]].edges) == 1
            for spelling in number.spellings():
                for each in (spelling, spelling[:-2], spelling[:-3]) if is_only_edge else [spelling]:
                    known[_plain(each)].append(number)
        if len(found := known[text]) > 1:
            raise ArgumentError(
                f"the path {shown(path)} may mean {' or '.join(each.spellings()[-1] for each in found)}."
            )
        if found:
            return found[0]
        names = [number.name for owner in owners for number in self.of(owner)] or [each.name for each in self.all()]
        hint = f" Did you mean {meant!r}?" if (meant := nearest(text, names[:2000])) else ""
        listed = first_few(names, _MOST_LISTED)
        raise ArgumentError(f"unknown path {shown(path)}.{hint} Accepted: {listed}.")

    def unit(self, number: Number) -> str:
        """The model's unit of time, a factor's own unit, the inverse of either, or nothing."""
        keys, is_factor = number.place[2:], number.place[0] == "environment"
        unit = (self.holder(number).unit or "") if is_factor else self.time_unit
        is_measured = keys[0] == "distribution" or "lifetime" in keys
        if keys[0] == "edges" or "when" in keys or (is_measured and keys[-1] in _MEASURED):
            return unit
        return f"1/{unit}" if unit and is_measured and keys[-1] == "rate" else ""

    def is_replaced(self, number: Number) -> bool:
        """Whether a prior takes the place of this parameter, so that its given value has no effect."""
        holder, keys = self._holders[number.place[:2]], number.place[2:]
        priors = holder.get("uncertainty") or {} if isinstance(holder, Mapping) else {}
        if keys[0] not in ("lifetime", "probability") or len(holder.get("cases") or ()):  # cases move in ratio to it
            return False
        sizes = {"rate", "mean", "median", "mu", "scale", *["high"] * ("uniform" in keys)}
        return keys[-1] in priors or (keys[-1] in sizes and not sizes.isdisjoint(priors))

    def holder(self, number: Number) -> Any:
        """The attributes of the node, or the factor or group, that a number is in."""
        return self._holders[number.place[:2]]

    def with_factor(self, name: str, factor: Any) -> nx.DiGraph:
        """A copy of the graph with another factor of this name."""
        copy = self.with_values({})
        copy.graph["environment"] = {str(key): each for key, each in copy.graph["environment"].items()} | {name: factor}
        return copy

    def with_values(self, values: Mapping[Place, float]) -> nx.DiGraph:
        """A copy of the graph. Raises ``ModelError`` for what a distribution, factor or group refuses."""
        by_holder: dict[Place, dict[Place, float]] = defaultdict(dict)
        for place, value in values.items():
            by_holder[place[:2]][place] = value
        edited = {}
        for (section, name), changes in by_holder.items():
            nested = changed({section: {name: self._holders[section, name]}}, changes)[section][name]
            edited[section, name] = nested
            for other in self._alike.get(str(name), ()) if section == "events" else ():
                keys = {place[2] for place in changes} - {"dormancy"}
                edited[section, other] = edited.get((section, other), self._holders[section, other]) | {
                    key: nested[key] for key in keys
                }
        copy = nx.DiGraph()
        copy.graph.update(self.graph.graph)
        for section in filter(copy.graph.get, SECTIONS):
            copy.graph[section] = {
                name: edited.get((section, str(name)), each) for name, each in copy.graph[section].items()
            }
        for node, given in self.graph.nodes(data=True):
            copy.add_node(node, **edited.get(("gates" if "gate" in given else "events", str(node)), given))
        copy.add_edges_from(self.graph.in_edges(data=True))
        return copy


def _plain(text: object) -> str:
    return composed(str(text)).replace("[", ".").replace("]", "")
