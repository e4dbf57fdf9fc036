"""What each node depends on, and an order with causes before their effects."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import networkx as nx

from windbn.base.checks import Problems
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.rules import Rule

_MOST_NAMES_SHOWN = 12  # of a cycle, in a message


def causes(node: Gate | Event | Rule) -> tuple[str, ...]:
    """Return the nodes that this one depends on: a gate's inputs, or those whose states an event's cases name."""
    return tuple(node.watched()) if isinstance(node, Event) else node.inputs


def reachable(names: Iterable[str], step: Callable[[str], Iterable[str]]) -> set[str]:
    """Return the names and all that repeated steps lead to. If a step gives a node's parents, these are ancestors."""
    found = set(names)
    waiting = list(found)
    while waiting:
        for name in step(waiting.pop()):
            if name not in found:
                found.add(name)
                waiting.append(name)
    return found


def needed(nodes: Mapping[str, Gate | Event | Rule], names: Iterable[str]) -> set[str]:
    """Return the named nodes and all that they depend on."""
    return reachable(names, lambda name: causes(nodes[name]) if name in nodes else ())


def needed_part(nodes: Mapping[str, Gate | Event | Rule], names: Iterable[str]) -> dict[str, Gate | Event | Rule]:
    """Return the named nodes and all that they depend on, in the order of ``nodes``."""
    kept = needed(nodes, names)
    return {name: node for name, node in nodes.items() if name in kept}


def causes_first(causes_of: Mapping[str, Sequence[str]]) -> list[str] | None:
    """Return a topological order, in which each name follows its causes, or None if there is a cycle.

    This is Kahn's algorithm. It gives the same order as ``graphlib``, several times as fast.
    """
    effects: dict[str, list[str]] = {}
    for name, own in causes_of.items():
        effects.setdefault(name, [])
        for cause in own:
            effects.setdefault(cause, []).append(name)
    waiting = {name: len(own) for name, own in causes_of.items() if own}  # the causes that are not yet in the order
    order = [name for name in effects if name not in waiting]
    for name in order:  # which grows as it is read
        for effect in effects[name]:
            waiting[effect] -= 1
            if not waiting[effect]:
                order.append(effect)
    return order if len(order) == len(effects) else None


def causal_order(nodes: Mapping[str, Gate | Event], problems: Problems) -> list[str]:
    """Return the names with causes first. If there are cycles, add each to ``problems`` and return no name."""
    order = causes_first({name: causes(node) for name, node in nodes.items()})
    if order is not None:
        return order
    graph = nx.DiGraph((cause, name) for name, node in nodes.items() for cause in causes(node))
    position = {name: at for at, name in enumerate(graph)}
    for group in nx.strongly_connected_components(graph):
        start = min(group, key=position.__getitem__)
        if len(group) > 1 or graph.has_edge(start, start):
            _report_cycle(nx.find_cycle(graph.subgraph(group), start), nodes, problems)
    return []


def _report_cycle(edges: list[tuple[str, str]], nodes: Mapping[str, Gate | Event], problems: Problems) -> None:
    """Add a cycle as a problem. It is placed at an event's cases if one is in it, and otherwise at its first gate."""
    steps = [repr(edges[0][0]), *(repr(effect) for _, effect in edges)]
    if len(steps) > _MOST_NAMES_SHOWN:
        steps[6:-5] = ["..."]
    message = f"is in a cycle, so it would be its own cause: {' -> '.join(steps)}."
    for cause, effect in edges:
        if isinstance(nodes[effect], Event):
            problems.add(("events", effect, "cases"), f"{message} A case of {effect!r} depends on {cause!r}.")
            return
    problems.add(("gates", edges[0][0]), message)
