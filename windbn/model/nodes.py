"""From the nodes and edges of a user's graph to checked gates and events.

Nothing here raises on a fault. Each is added to a ``Problems`` list, and the node gets a stand-in, so that the rest can
still be checked and the user learns of all faults at once.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from windbn.base.checks import (
    ANY,
    NOT_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    Problems,
    as_name,
    find_name,
    is_list,
    normalized_name,
)
from windbn.base.errors import Place, shown
from windbn.base.units import parse_time
from windbn.model.distributions import Distribution
from windbn.model.environment import Factor
from windbn.model.events import LAW_KEYS, STATE, Case, Condition, Event, State
from windbn.model.families import NEVER_NEGATIVE
from windbn.model.gates import KINDS, ORDER, Gate
from windbn.model.keys import ANY_NODE, EVENT, GATE_ATTRIBUTES
from windbn.model.lifetimes import Constant, as_lifetime
from windbn.model.scaling import read_scalings
from windbn.model.unavailability import as_unavailability
from windbn.model.uncertainty import read_sources

Attributes = Mapping[str, Any]
"""The attributes of a node or an edge, as the user gave them."""

_STAND_IN = Event(())
_DIRECTION = "Edges point from cause to effect, so from an input to its gate"


def read_names(graph: nx.DiGraph, problems: Problems) -> dict[Hashable, str]:
    """Return the name of each of the graph's keys. Two keys that would have the same name are a problem."""
    if all(type(key) is str and key.isascii() and key.strip() for key in graph):  # the usual case, in which none clash
        return dict(zip(graph, graph, strict=True))
    names = {key: problems.name(("nodes", str(key)), key) or str(key) for key in graph}
    for name, count in Counter(map(normalized_name, names.values())).items():
        if count > 1:
            problems.add(("nodes", name), "is there twice: as a number and as text, or with its accents encoded apart.")
    return names


def read_nodes(graph: nx.DiGraph, names: Mapping[Hashable, str], events: "EventReader") -> dict[str, Gate | Event]:
    """Return every gate and event by its name, in the graph's order."""
    nodes: dict[str, Gate | Event] = {}
    edges_into = graph.pred
    for key, attributes in graph.nodes(data=True):
        name = names[key]
        if attributes and not edges_into[key] and "gate" not in attributes and "description" not in attributes:
            # Most nodes are plain events, which need none of the checks in _read_node.
            nodes[name] = events.read(("events", name), attributes)
        else:
            nodes[name] = _read_node(graph, key, attributes, names, events)
    return nodes


def _read_node(
    graph: nx.DiGraph, key: Hashable, attributes: Attributes, names: Mapping[Hashable, str], events: "EventReader"
) -> Gate | Event:
    """Return a node that may be a gate, an event, or a mistake such as a misspelt input."""
    problems, name = events.problems, names[key]
    place = ("gates" if "gate" in attributes else "events", name)
    view = graph.pred[key]
    edges = {cause: view[cause] for cause in view}  # a dictionary is much quicker to walk than NetworkX's view
    inputs = tuple(map(names.__getitem__, _in_order(edges, place, problems)))
    problems.text((*place, "description"), attributes.get("description"))
    for cause, edge in edges.items():
        if edge and edge.keys() != {ORDER}:
            others = [attribute for attribute in edge if attribute != ORDER]
            problems.add(place, f"the edge from {names[cause]!r} has attributes, which mean nothing: {others}.")

    if "gate" in attributes:
        may_be_reversed = not inputs and bool(graph.succ[key])
        return _read_gate(place, attributes, inputs, may_be_reversed, problems)
    if inputs:
        problems.add(
            ("nodes", name),
            f"has an edge from {inputs[0]!r}, but is not a gate. {_DIRECTION}. Reverse the edge, "
            f"or give {name!r} a 'gate'. A case that depends on a node's state needs no edge.",
        )
        return _STAND_IN
    if not attributes and graph.succ[key]:
        # NetworkX made this node when an edge named it, so the fault is in the gates that have it as an input.
        for effect in graph.succ[key]:
            here = ("gates", names[effect], "inputs", name)
            if name in events.factors:
                problems.add(here, f"{name!r} is an environment factor. It acts through an event's 'cases'.")
            else:
                problems.unknown(here, "input", name, events.nodes)
        return _STAND_IN
    return events.read(place, attributes)


def _in_order(edges: Mapping[Hashable, Attributes], place: Place, problems: Problems) -> Collection[Hashable]:
    """Return a gate's inputs by their edges' ``order``, or as the edges were added if none has one."""
    if not any(edges.values()):
        return edges
    orders = {cause: edge.get(ORDER) for cause, edge in edges.items()}
    if all(order is None for order in orders.values()):
        return edges
    for cause, order in orders.items():
        if order not in ANY:
            problems.add(place, f"the edge from {cause!r} needs a number as its {ORDER!r} too, not {shown(order)}.")
            return edges
    if len(set(orders.values())) < len(orders):
        problems.add(place, f"two of its edges have the same {ORDER!r}.")
    return sorted(edges, key=lambda cause: edges[cause][ORDER])


def _read_gate(
    place: Place, attributes: Attributes, inputs: tuple[str, ...], may_be_reversed: bool, problems: Problems
) -> Gate:
    """Return a gate. One that has outputs and no inputs ``may_be_reversed``, and its user is told of that."""
    problems.keys(place, attributes, GATE_ATTRIBUTES)
    kind_name, k = attributes["gate"], attributes.get("k")
    if not isinstance(kind_name, str) or kind_name not in KINDS:
        problems.unknown((*place, "gate"), "gate", kind_name, KINDS)
        return Gate("", inputs, 1)
    kind = KINDS[kind_name]
    if not inputs:
        problems.add(place, f"has no inputs. {_DIRECTION}." if may_be_reversed else "has no inputs.")
    elif kind.inputs not in (None, len(inputs)):
        problems.add(place, f"has {len(inputs)} inputs, and {kind_name!r} takes exactly {kind.inputs}.")

    if kind.votes is None:
        return Gate(kind_name, inputs, _read_vote((*place, "k"), k, len(inputs), problems))
    if k is not None:
        problems.add((*place, "k"), f"{kind_name!r} takes no number. Use 'atleast' for a vote.")
    return Gate(kind_name, inputs, kind.votes(len(inputs)), kind.most)


def _read_vote(place: Place, k: Any, inputs: int, problems: Problems) -> int:
    """Return the number of failed inputs that the user gave for a gate with so many ``inputs``."""
    if k not in POSITIVE or k != int(k):
        problems.add(place, f"the vote must be a whole number from 1 up, not {shown(k)}.")
        return 1
    if inputs and k > inputs:
        problems.add(place, f"asks for at least {int(k)} of only {inputs} inputs. The vote can be from 1 to {inputs}.")
    return int(k)


@dataclass(frozen=True)
class EventReader:
    """Checks events against the rest of their model.

    Attributes:
        nodes: The names of the model's gates and events.
        factors: The model's factors. One that is itself wrong is None.
        time_unit: The model's unit of time.
        problems: Where faults are added.
    """

    nodes: Collection[str]
    factors: Mapping[str, Factor | None]
    time_unit: str
    problems: Problems

    def read(self, place: Place, attributes: Attributes) -> Event:
        """Return the event with these node attributes. It is incomplete if problems were found."""
        if len(attributes) == 1 and type(attributes.get("lifetime")) in NEVER_NEGATIVE:
            # The usual event of a large tree. Its family checked its parameters when it was made.
            return Event((attributes["lifetime"],))
        problems = self.problems
        problems.keys(place, attributes, EVENT.names)
        if attributes.get("house") is not None:
            return self._house(place, attributes)

        own = self._law(place, attributes)
        conditions, case_laws = self._cases((*place, "cases"), attributes.get("cases"))
        # What follows moves the cases with the event's own law, and cannot be checked against them if that is wrong.
        lifetimes = () if own is None else (own, *case_laws)
        for key in ("regulation", "uncertainty"):
            if attributes.get(key) is not None and not all(lifetime.is_lifetime for lifetime in lifetimes):
                problems.add((*place, key), "an 'unavailability' has no parameters that can be made uncertain.")
                return Event(lifetimes, conditions)
        sources = read_sources(attributes.get("regulation"), attributes.get("uncertainty"), lifetimes, place, problems)
        consequences = self._consequences((*place, "consequences"), attributes.get("consequences"))
        scalings = read_scalings(attributes.get("scaling"), lifetimes, self.factors, (*place, "scaling"), problems)
        return Event(lifetimes, conditions, sources, consequences, scalings=scalings)

    def _house(self, place: Place, attributes: Attributes) -> Event:
        failed = attributes["house"]
        if not isinstance(failed, bool | np.bool_):
            self.problems.add((*place, "house"), f"must be true (failed) or false (working), not {shown(failed)}.")
            failed = False
        for key in EVENT.names:
            if key != "house" and key not in ANY_NODE.names and attributes.get(key) is not None:
                self.problems.add((*place, key), f"a house event is only set to true or false, and has no {key!r}.")
        return Event.switch(bool(failed))

    def _law(self, place: Place, given: Attributes) -> Distribution | None:
        """Return the lifetime, probability or unavailability of an event or a case, or None if that is wrong."""
        keys = [key for key in LAW_KEYS if given.get(key) is not None]
        if not keys:
            self.problems.add(place, "needs a 'lifetime' or a 'probability'.")
            return None
        if len(keys) > 1:
            both = f"{_with_article(keys[0])} and {_with_article(keys[1])}"
            self.problems.add(place, f"has both {both}. Give one, or two events under a gate.")
            return None
        key = keys[0]
        here, value = (*place, key), given[key]
        if key == "probability":
            return Constant(float(value)) if self.problems.number(here, value, PROBABILITY) else None
        with self.problems.within(here):
            return as_lifetime(value) if key == "lifetime" else as_unavailability(value, here)
        return None

    def _cases(self, place: Place, cases: object) -> tuple[tuple[Condition, ...], list[Distribution]]:
        """Return the conditions of an event's cases, and those of their laws that are valid."""
        if cases is None:
            return (), []
        if not is_list(cases):
            self.problems.add(place, f"must be a list of cases, not {shown(cases)}.")
            return (), []
        conditions, laws = [], []
        for position, case in enumerate(cases):
            here = (*place, position)
            if not isinstance(case, Case):
                self.problems.add(here, f"must be a Case(when=..., lifetime=...), not {shown(case)}.")
                continue
            conditions.append(self._condition((*here, "when"), case.when))
            law = self._law(here, vars(case))
            if law is not None:
                laws.append(law)
        return tuple(conditions), laws

    def _condition(self, place: Place, when: object) -> Condition:
        if not isinstance(when, Mapping) or not when:
            self.problems.add(place, "must name at least one condition, as in {wind: high}.")
            return Condition({}, ())
        bands, states = {}, []
        for key, wanted in when.items():
            name, here = as_name(key) or "", (*place, str(key))
            if name in self.factors:
                bands[name] = self._bands(here, self.factors[name], wanted)
            elif name in self.nodes:
                states += self._states(here, name, wanted)
            else:
                self.problems.unknown(here, "factor or node", key, [*self.factors, *self.nodes])
        return Condition(bands, tuple(states))

    def _bands(self, place: Place, factor: Factor | None, wanted: object) -> frozenset[str]:
        """Return the bands that a condition on a factor allows."""
        given = list(wanted) if is_list(wanted) else [wanted]
        if not given:
            self.problems.add(place, "the list of bands is empty.")
        bands = set()
        for band in given:
            name = as_name(band)
            if factor and name not in factor.bands:
                self.problems.unknown(place, "band", band, factor.bands)
            if name:
                bands.add(name)
        return frozenset(bands)

    def _states(self, place: Place, node: str, wanted: object) -> list[State]:
        """Return what a condition on a node asks: that it has failed by a time, that it works at one, or both."""
        if not isinstance(wanted, Mapping) or not wanted:
            self.problems.add(
                place, f"a node's state is {{failed_by: time}} or {{working_at: time}}, not {shown(wanted)}."
            )
            return []
        self.problems.keys(place, wanted, STATE.names)
        times = {}
        for key in STATE.names:
            if key in wanted:
                with self.problems.within((*place, key)):
                    times[key] = parse_time(wanted[key], self.time_unit)
        if "failed_by" in times and "working_at" in times and times["failed_by"] <= times["working_at"]:
            self.problems.add(place, "can never hold: 'working_at' must be earlier than 'failed_by'.")
        return [State(node, time, failed=key == "failed_by") for key, time in times.items()]

    def _consequences(self, place: Place, given: object) -> dict[str, float]:
        amounts = {}
        for key, amount in self.problems.mapping(place, given, "{downtime_h: 120}").items():
            name = self.problems.name(place, key)
            if name and self.problems.number((*place, name), amount, NOT_NEGATIVE):
                amounts[name] = float(amount)
        return amounts


def _with_article(key: str) -> str:
    article = "an" if key[0] in "aeiou" else "a"
    return f"{article} {key!r}"


@dataclass(frozen=True)
class Dynamics:
    """What a graph's nodes say about standby and triggers.

    Attributes:
        dormancy: The dormancy of each node that has one of its own.
        triggers: For each trigger, the nodes that fail when it does.
    """

    dormancy: Mapping[str, float]
    triggers: Mapping[str, tuple[str, ...]]


def read_dynamics(
    attributes: Mapping[str, Attributes], nodes: Mapping[str, Gate | Event], problems: Problems
) -> Dynamics:
    """Return the valid dormancies and triggers, from the attributes of each node."""
    dormancy, triggers = {}, {}
    for name, given in attributes.items():
        if given.get("dormancy") is not None:
            place = (*_place_of(name, nodes[name]), "dormancy")
            if problems.number(place, given["dormancy"], NOT_NEGATIVE):
                dormancy[name] = float(given["dormancy"])
        if given.get("triggers") is not None:
            dependents = _read_triggers(name, given["triggers"], nodes, problems)
            if dependents:
                triggers[name] = dependents
    return Dynamics(dormancy, triggers)


def _read_triggers(name: str, given: object, nodes: Mapping[str, Gate | Event], problems: Problems) -> tuple[str, ...]:
    """Return the nodes that fail when the named one does."""
    listed = given if is_list(given) else [given]
    dependents: dict[str, None] = {}  # a set that keeps its order
    for position, item in enumerate(listed):
        place = (*_place_of(name, nodes[name]), "triggers", position)
        dependent = find_name(item, nodes)
        if dependent is None:
            problems.unknown(place, "node", item, nodes)
        elif dependent == name:
            problems.add(place, "a node cannot trigger itself. List the nodes that fail when this one does.")
        elif dependent in dependents:
            problems.add(place, f"{dependent!r} is listed twice.")
        else:
            dependents[dependent] = None
    return tuple(dependents)


def check_dynamics(
    nodes: Mapping[str, Gate | Event], dynamics: Dynamics, no_time: Mapping[str, str], problems: Problems
) -> None:
    """Check that dynamic gates and triggers read times to failure, and that no gate's primary is a spare.

    ``no_time`` holds the nodes that have no time to failure, each with the reason in words.
    """
    gates = {name: gate for name, gate in nodes.items() if isinstance(gate, Gate) and gate.is_dynamic}
    primary_of = {gate.inputs[0]: name for name, gate in gates.items() if KINDS[gate.kind].has_spares and gate.inputs}
    for name, gate in gates.items():
        for cause in gate.inputs:
            if cause in no_time:
                message = f"a {gate.kind!r} gate needs times to failure, and {cause!r} has none: {no_time[cause]}."
                problems.add(("gates", name), message)
        for spare in gate.spares:
            if spare in primary_of:
                message = f"{spare!r} cannot be a spare, because {primary_of[spare]!r} uses it from the start."
                problems.add(("gates", name), message)
    for name, dependents in dynamics.triggers.items():
        for node in (name, *dependents):
            if node in no_time:
                message = f"a trigger needs times to failure, and {node!r} has none: {no_time[node]}."
                problems.add((*_place_of(name, nodes[name]), "triggers"), message)


def _place_of(name: str, node: Gate | Event) -> Place:
    section = "events" if isinstance(node, Event) else "gates"
    return section, name
