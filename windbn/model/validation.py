"""From a user's NetworkX graph to a checked fault tree, or to all of its problems."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import networkx as nx

from windbn.base.checks import Names, Problems, as_name, is_list
from windbn.base.errors import ArgumentError, shown
from windbn.base.limits import check_nodes
from windbn.base.units import HOURS, parse_time
from windbn.model import keys
from windbn.model.common_cause import expand, read_groups
from windbn.model.dynamic.declared import ORDER, Declared, check_dynamics, read_declared
from windbn.model.dynamic.standby import Standby
from windbn.model.dynamic.wiring import wire
from windbn.model.environment import Factor, check_exposure
from windbn.model.events import Event, EventReader
from windbn.model.gates import Gate
from windbn.model.nodes import read_names, read_nodes
from windbn.model.ordering import causal_order, causes
from windbn.model.tree import FaultTree, without_times

SECTIONS = keys.SECTIONS
GRAPH_KEYS = keys.GRAPH.names


def read_tree(graph: nx.DiGraph) -> FaultTree:
    """Check ``graph`` without changing it."""
    if kind := getattr(graph, "kind", None):
        command = getattr(graph, "command", kind)
        raise ArgumentError(f"a fault tree is needed here, and this model is of kind {kind!r}. Use 'windbn {command}'.")
    if not isinstance(graph, nx.DiGraph) or graph.is_multigraph():
        raise ArgumentError(
            f"a model is a networkx.DiGraph, not a {type(graph).__name__}. windbn.load reads one from a file or a name."
        )
    check_nodes(len(graph))
    problems = Problems()
    settings = graph.graph
    problems.keys((), settings, GRAPH_KEYS)
    title = problems.text(("name",), settings.get("name"))
    problems.text(("description",), settings.get("description"))
    check_exposure(("exposure",), settings.get("exposure"), problems)

    time_unit = "h" if settings.get("time_unit") is None else settings["time_unit"]
    if not isinstance(time_unit, str) or time_unit not in HOURS:
        problems.unknown(("time_unit",), "unit", time_unit, HOURS)
        time_unit = "h"
    mission_time = None
    if settings.get("mission_time") is not None:
        with problems.within(("mission_time",)):
            mission_time = parse_time(settings["mission_time"], time_unit)

    names = read_names(graph, problems)
    known = dict.fromkeys(names[key] for key, attributes in graph.nodes(data=True) if attributes)
    factors = _factors(settings.get("environment"), known, problems)
    nodes = read_nodes(graph, names, EventReader(known, factors, time_unit, problems))
    top = _top(settings.get("top"), nodes, problems)
    order = causal_order(nodes, problems)
    timeless = without_times({name: nodes[name] for name in order})
    _check_states(nodes, timeless, problems)
    attributes = {names[key]: given for key, given in graph.nodes(data=True)}
    declared = read_declared(attributes, nodes, problems)
    check_dynamics(nodes, declared, timeless, problems)
    groups = read_groups(settings.get("common_cause"), attributes, nodes, problems)
    notes = _notes(settings.get("notes"), problems)
    environment = {name: factor for name, factor in factors.items() if factor}
    shared = [name for name, each in environment.items() if (each.exposure or settings.get("exposure")) == "time_share"]
    _check_shared(shared, nodes, problems)
    problems.raise_any()
    if shared:
        notes += (
            f"The exposure to {' and '.join(shared)} is by time share: one turbine passes through all the bands.",
        )
    for name, group in groups.items():
        if getattr(nodes[group.members[0]], "uncertainty", ()):
            notes += (
                f"The causes in the group {name!r} have independent uncertain parameters, so a member's lifetime is "
                "less uncertain than it would be outside the group.",
            )
    amounts = {name: node.consequences for name, node in nodes.items() if isinstance(node, Event)}
    if groups:
        nodes = expand(nodes, groups)
        order = causal_order(nodes, problems)
    ordered = {name: nodes[name] for name in order}
    tree = FaultTree(
        title, top, time_unit, mission_time, environment, ordered, groups, frozenset(shared), notes, amounts
    )
    return _with_dynamics(tree, graph, names, declared)


def _with_dynamics(tree: FaultTree, graph: nx.DiGraph, names: Mapping[Hashable, str], declared: Declared) -> FaultTree:
    gates = [key for key in graph if isinstance(node := tree.nodes[names[key]], Gate) and node.is_dynamic]
    if not (gates or declared.triggers or declared.dormancy):
        return tree
    standby = Standby.of(tree.nodes, declared.dormancy, [names[key] for key in gates])
    notes = list(standby.notes(tree.nodes, declared.dormancy, names.values()))
    if loose := [key for key in gates if len(graph.pred[key]) > 1 and not any(graph.pred[key].values())]:
        lists = "; ".join(f"{names[key]} has {', '.join(names[each] for each in graph.pred[key])}" for key in loose[:4])
        notes.append(
            f"Edges with no {ORDER!r} count as they were added, which copying a graph may change: {lists}"
            + ("; ..." if len(loose) > 4 else ".")
        )
    tree = replace(tree, notes=(*tree.notes, *notes), triggers=declared.triggers, dormancy=standby.dormancy)
    if gates or declared.triggers:
        wiring, owners = wire(tree.nodes, declared.triggers, standby, Names([*tree.nodes, *tree.environment]))
        tree = replace(tree, wiring=wiring, owners=owners)
        check_nodes(len(tree.wired), "the model, with its dynamic gates written out,")
    return tree


def _notes(given: object, problems: Problems) -> tuple[str, ...]:
    notes = given if is_list(given) else [] if given is None else [given]
    return tuple(problems.text(("notes", position), note) for position, note in enumerate(notes))


def _check_shared(shared: list[str], nodes: Mapping[str, Gate | Event], problems: Problems) -> None:
    for name, node in nodes.items() if shared else ():
        if isinstance(node, Event) and not all(each.is_lifetime for each in node.lifetimes):
            for factor in set(node.factors()).intersection(shared):
                message = f"time share blends hazards over {factor!r}, and an 'unavailability' has none."
                problems.add(("events", name, "cases"), message)


def _check_states(nodes: Mapping[str, Gate | Event], reasons: Mapping[str, str], problems: Problems) -> None:
    for name, node in nodes.items() if reasons else ():
        for watched in node.watched() if isinstance(node, Event) else ():
            if watched in reasons:
                message = f"a case depends on when {watched!r} fails, which has no time to failure: {reasons[watched]}."
                problems.add(("events", name, "cases"), message)


def _factors(environment: object, nodes: Mapping[str, None], problems: Problems) -> dict[str, Factor | None]:
    factors = {}
    for key, factor in problems.mapping(("environment",), environment, "{wind: a factor}").items():
        place = ("environment", str(key))
        name = problems.name(place, key) or str(key)
        if name in nodes:
            problems.add(place, "a gate or an event has this name too. Rename one of them.")
        if not isinstance(factor, Factor):
            problems.add(place, f"must be a Factor(bands=..., ...), not {shown(factor)}.")
        factors[name] = factor if isinstance(factor, Factor) else None
    return factors


def _top(given: object, nodes: Mapping[str, Gate | Event], problems: Problems) -> str:
    if given is None:
        used = {cause for node in nodes.values() for cause in causes(node)}
        free = [name for name in nodes if name not in used]
        example = f", such as {free[0]!r}" if free else ""
        problems.add((), f"'top' is missing. It names the node whose failure is the system's{example}.")
    elif as_name(given) not in nodes:
        problems.unknown(("top",), "node", given, nodes)
    return str(given)
