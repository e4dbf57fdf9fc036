"""What a graph says about order, dormancy and triggers, checked."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from windbn.base.checks import ANY, NOT_NEGATIVE, Problems, find_name, is_list
from windbn.base.errors import Place, shown
from windbn.model.events import Event
from windbn.model.gates import KINDS, Gate

ORDER = "order"
"""The edge attribute that puts a gate's inputs in order."""


@dataclass(frozen=True)
class Declared:
    """Each node's own ``dormancy``, and the nodes that each one ``triggers``."""

    dormancy: Mapping[str, float]
    triggers: Mapping[str, tuple[str, ...]]


def place_of(name: str, node: object) -> Place:
    return "events" if isinstance(node, Event) else "gates", name


def in_order(edges: Mapping[Hashable, Mapping[str, Any]], place: Place, problems: Problems) -> list[Hashable]:
    """A gate's inputs by their edges' ``order``, or else as the edges were added."""
    orders = {cause: edge.get(ORDER) for cause, edge in edges.items()}
    if all(order is None for order in orders.values()):
        return list(edges)
    if wrong := [cause for cause, order in orders.items() if order not in ANY]:
        found = shown(orders[wrong[0]])
        problems.add(place, f"the edge from {wrong[0]!r} needs a number as its {ORDER!r} too, not {found}.")
        return list(edges)
    if len(set(orders.values())) < len(orders):
        problems.add(place, f"two of its edges have the same {ORDER!r}.")
    return sorted(edges, key=lambda cause: edges[cause][ORDER])


def read_declared(
    attributes: Mapping[str, Mapping[str, Any]], nodes: Mapping[str, Gate | Event], problems: Problems
) -> Declared:
    dormancy, triggers = {}, {}
    for name, given in attributes.items():
        if given.get("dormancy") is not None:
            place = (*place_of(name, nodes[name]), "dormancy")
            if problems.number(place, given["dormancy"], NOT_NEGATIVE):
                dormancy[name] = float(given["dormancy"])
        if given.get("triggers") is not None and (found := _dependents(name, given["triggers"], nodes, problems)):
            triggers[name] = found
    return Declared(dormancy, triggers)


def _dependents(name: str, given: Any, nodes: Mapping[str, Gate | Event], problems: Problems) -> tuple[str, ...]:
    found: dict[str, None] = {}
    for position, each in enumerate(given if is_list(given) else [given]):
        place = (*place_of(name, nodes[name]), "triggers", position)
        if (dependent := find_name(each, nodes)) is None:
            problems.unknown(place, "node", each, nodes)
        elif dependent == name:
            problems.add(place, "a node cannot trigger itself. List the nodes that fail when this one does.")
        elif dependent in found:
            problems.add(place, f"{dependent!r} is listed twice.")
        else:
            found[dependent] = None
    return tuple(found)


def check_dynamics(
    nodes: Mapping[str, Gate | Event], declared: Declared, timeless: Mapping[str, str], problems: Problems
) -> None:
    """``timeless`` says why a node has no time to failure."""
    ordered = {name: gate for name, gate in nodes.items() if isinstance(gate, Gate) and gate.is_dynamic}
    primaries = {gate.inputs[0]: name for name, gate in ordered.items() if KINDS[gate.kind].has_spares and gate.inputs}
    for name, gate in ordered.items():
        for each in (each for each in gate.inputs if each in timeless):
            message = f"a {gate.kind!r} gate needs times to failure, and {each!r} has none: {timeless[each]}."
            problems.add(("gates", name), message)
        for spare in (each for each in gate.spares if each in primaries):
            message = f"{spare!r} cannot be a spare, because {primaries[spare]!r} uses it from the start."
            problems.add(("gates", name), message)
    for name, dependents in declared.triggers.items():
        for each in (each for each in (name, *dependents) if each in timeless):
            message = f"a trigger needs times to failure, and {each!r} has none: {timeless[each]}."
            problems.add((*place_of(name, nodes[name]), "triggers"), message)
