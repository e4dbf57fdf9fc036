"""Wiring in causal order, with its loops unrolled.

Two gates that take the same spares in opposite orders depend on each other, and so do two parts that trigger each
other. Time breaks the circle. Cut the loop at a few times, and suppose that none of them ever comes. The earliest that
the loop then gives is right, so keep it and go round again. Each round adds one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import networkx as nx

from windbn.base.checks import Names
from windbn.base.errors import ModelError, Problem
from windbn.base.limits import check_nodes
from windbn.model.dynamic.rules import Order, Rule
from windbn.model.dynamic.wiring import Wiring
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.ordering import causes


def unroll(wiring: Wiring, owners: Mapping[str, str], fresh: Names) -> dict[str, Gate | Event | Rule]:
    """The same times, with causes before their effects. ``owners`` names the events in an error."""
    graph = nx.DiGraph()
    graph.add_nodes_from(wiring)
    graph.add_edges_from((cause, name) for name, node in wiring.items() for cause in causes(node))
    groups, position = nx.condensation(graph), {name: at for at, name in enumerate(wiring)}
    result: dict[str, Gate | Event | Rule] = {}
    for group in nx.topological_sort(groups):
        members = sorted(groups.nodes[group]["members"], key=position.__getitem__)
        if len(members) == 1:
            result[members[0]] = wiring[members[0]]
            continue
        loop = {name: node for name in members if not isinstance(node := wiring[name], Event)}
        if event := next((name for name in members if name not in loop), None):
            message = "a case depends on a node's state, which depends on this event through a spare or a trigger."
            raise ModelError([Problem(("events", owners.get(event, event), "cases"), message)])
        order, cut = _cut(loop)
        check_nodes(len(result) + len(cut) * (len(loop) + len(cut)), "the model, with its dynamic loops unrolled,")
        result.update(_rounds({name: loop[name] for name in order}, cut, fresh))
    return result


def _cut(loop: dict[str, Gate | Rule]) -> tuple[list[str], list[str]]:
    """An order of the loop, and the nodes that something before them depends on."""
    graph = nx.DiGraph((name, cause) for name, node in loop.items() for cause in node.inputs if cause in loop)
    position = {name: at for at, name in enumerate(nx.dfs_postorder_nodes(graph))}
    return list(position), list(dict.fromkeys(cause for name, cause in graph.edges if position[cause] > position[name]))


def _rounds(loop: dict[str, Gate | Rule], cut: list[str], fresh: Names) -> Iterator[tuple[str, Gate | Event | Rule]]:
    known = {name: fresh(f"{name}_not_yet") for name in cut}
    yield from ((name, Event.switch(False)) for name in known.values())
    for number in range(1, len(cut) + 2):
        names = dict(known)
        for name, node in loop.items():
            inputs = tuple(names.get(each, each) for each in node.inputs)
            names[name] = fresh(f"{name}_round_{number}") if number <= len(cut) else name
            yield names[name], replace(node, inputs=inputs)
        known = {name: names[name] for name in cut}
        if number < len(cut):
            yield (horizon := fresh(f"{cut[0]}_horizon_{number}")), Gate("atleast", tuple(known.values()), number)
            for name in cut:
                known[name] = fresh(f"{name}_known_{number}")
                yield known[name], Order((names[name], horizon), kept=0)
