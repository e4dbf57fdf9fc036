"""From a user's NetworkX graph to a checked fault tree, or to all of its problems."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace

import networkx as nx

from windbn.base.checks import Problems, UniqueNames, as_name, is_list
from windbn.base.errors import ArgumentError, shown
from windbn.base.limits import check_nodes
from windbn.base.units import HOURS, parse_time
from windbn.model.common_cause import expand, read_groups
from windbn.model.dynamic_gates import Standby, wire
from windbn.model.environment import Factor, check_exposure
from windbn.model.events import Event
from windbn.model.gates import ORDER, Gate
from windbn.model.keys import GRAPH
from windbn.model.nodes import Dynamics, EventReader, check_dynamics, read_dynamics, read_names, read_nodes
from windbn.model.ordering import causal_order, causes
from windbn.model.tree import FaultTree, TreeGraph, without_times

_DEFAULT_UNIT = "h"
_MOST_GATES_NAMED = 4  # in a note


def read_tree(graph: nx.DiGraph) -> FaultTree:
    """Check a user's graph, without changing it, and return the fault tree that it means.

    Raises:
        ArgumentError: If it is not a directed graph.
        ModelError: If it is not a valid fault tree. The error holds every problem that was found.
        LimitError: If it has too many nodes, as it stands or with its groups and dynamic gates written out.
    """
    _check_type(graph)
    check_nodes(len(graph))
    problems = Problems()

    # The model as a whole.
    settings = graph.graph
    problems.keys((), settings, GRAPH.names)
    title = problems.text(("name",), settings.get("name"))
    problems.text(("description",), settings.get("description"))
    check_exposure(("exposure",), settings.get("exposure"), problems)
    time_unit = _read_time_unit(settings.get("time_unit"), problems)
    mission_time = _read_mission_time(settings.get("mission_time"), time_unit, problems)

    # Each factor and each node. A node with no attributes was only named by an edge, and so is not defined.
    names = read_names(graph, problems)
    defined = dict.fromkeys(names[key] for key, given in graph.nodes(data=True) if given)
    factors = _read_factors(settings.get("environment"), defined, problems)
    nodes = read_nodes(graph, names, EventReader(defined, factors, time_unit, problems))

    # How they fit together.
    top = _read_top(settings.get("top"), nodes, problems)
    ordered = _causes_first(nodes, problems)
    no_time = without_times(ordered)
    _check_watched_nodes(nodes, no_time, problems)
    attributes = {names[key]: given for key, given in graph.nodes(data=True)}
    dynamics = read_dynamics(attributes, nodes, problems)
    check_dynamics(nodes, dynamics, no_time, problems)
    groups = read_groups(settings.get("common_cause"), attributes, nodes, problems)
    own_notes = _read_notes(settings.get("notes"), problems)
    environment = {name: factor for name, factor in factors.items() if factor}
    time_shared = _time_shared(environment, settings.get("exposure"))
    _check_time_share(time_shared, nodes, problems)
    problems.raise_any()

    # The model is valid, so its common-cause groups and dynamic gates can be written out.
    if groups:
        ordered = _causes_first(expand(nodes, groups), problems)
    uncertain_groups = [name for name, group in groups.items() if _is_uncertain(nodes[group.members[0]])]
    tree = FaultTree(
        name=title,
        top=top,
        time_unit=time_unit,
        mission_time=mission_time,
        environment=environment,
        nodes=ordered,
        common_cause=groups,
        time_shared=frozenset(time_shared),
        notes=(*own_notes, *_remarks(time_shared, uncertain_groups)),
        consequences={name: node.consequences for name, node in nodes.items() if isinstance(node, Event)},
        is_unitless=isinstance(graph, TreeGraph) and graph.is_unitless,
    )
    return _with_dynamics(tree, graph, names, dynamics)


def _check_type(given: object) -> None:
    """Refuse what is no directed graph."""
    # This is a user's unchecked argument. A model of another kind, such as a farm, says what it is and what takes it.
    if kind := getattr(given, "kind", None):
        command = getattr(given, "command", kind)
        raise ArgumentError(f"a fault tree is needed here, and this model is of kind {kind!r}. Use 'windbn {command}'.")
    if not isinstance(given, nx.DiGraph) or given.is_multigraph():
        raise ArgumentError(
            f"a model is a networkx.DiGraph, not a {type(given).__name__}. windbn.load reads one from a file or a name."
        )


def _read_time_unit(given: object, problems: Problems) -> str:
    if isinstance(given, str) and given in HOURS:
        return given
    if given is not None:
        problems.unknown(("time_unit",), "unit", given, HOURS)
    return _DEFAULT_UNIT


def _read_mission_time(given: object, time_unit: str, problems: Problems) -> float | None:
    if given is not None:
        with problems.within(("mission_time",)):
            return parse_time(given, time_unit)
    return None


def _read_notes(given: object, problems: Problems) -> list[str]:
    if given is None:
        return []
    notes = given if is_list(given) else [given]
    return [problems.text(("notes", position), note) for position, note in enumerate(notes)]


def _read_factors(environment: object, nodes: Collection[str], problems: Problems) -> dict[str, Factor | None]:
    """Return the factors by name. One that is wrong is None, so that a case may still name it."""
    factors: dict[str, Factor | None] = {}
    for key, factor in problems.mapping(("environment",), environment, "{wind: a factor}").items():
        place = ("environment", str(key))
        name = problems.name(place, key) or str(key)
        if name in nodes:
            problems.add(place, "a gate or an event has this name too. Rename one of them.")
        if isinstance(factor, Factor):
            factors[name] = factor
        else:
            problems.add(place, f"must be a Factor(bands=..., ...), not {shown(factor)}.")
            factors[name] = None
    return factors


def _read_top(given: object, nodes: Mapping[str, Gate | Event], problems: Problems) -> str:
    if given is None:
        used = {cause for node in nodes.values() for cause in causes(node)}
        unused = [name for name in nodes if name not in used]
        example = f", such as {unused[0]!r}" if unused else ""
        problems.add((), f"'top' is missing. It names the node whose failure is the system's{example}.")
    elif as_name(given) not in nodes:
        problems.unknown(("top",), "node", given, nodes)
    return str(given)


def _causes_first(nodes: Mapping[str, Gate | Event], problems: Problems) -> dict[str, Gate | Event]:
    """Return the nodes with causes before their effects. A cycle is a problem, and then none is returned."""
    return {name: nodes[name] for name in causal_order(nodes, problems)}


def _check_watched_nodes(nodes: Mapping[str, Gate | Event], no_time: Mapping[str, str], problems: Problems) -> None:
    """Refuse a case that depends on the time at which a node fails, if that node has no such time."""
    if not no_time:
        return
    for name, node in nodes.items():
        if not isinstance(node, Event):
            continue
        for watched in node.watched():
            if watched in no_time:
                message = f"a case depends on when {watched!r} fails, which has no time to failure: {no_time[watched]}."
                problems.add(("events", name, "cases"), message)


def _time_shared(environment: Mapping[str, Factor], default_exposure: object) -> list[str]:
    """Return the factors whose exposure is by time share. A factor's own exposure overrides the model's."""
    return [name for name, factor in environment.items() if (factor.exposure or default_exposure) == "time_share"]


def _check_time_share(time_shared: Sequence[str], nodes: Mapping[str, Gate | Event], problems: Problems) -> None:
    """Refuse an unavailability that depends on a factor whose exposure is by time share."""
    if not time_shared:
        return
    for name, node in nodes.items():
        if isinstance(node, Event) and not all(lifetime.is_lifetime for lifetime in node.lifetimes):
            for factor in node.factors():
                if factor in time_shared:
                    message = f"time share blends hazards over {factor!r}, and an 'unavailability' has none."
                    problems.add(("events", name, "cases"), message)


def _is_uncertain(node: Gate | Event) -> bool:
    return isinstance(node, Event) and bool(node.uncertainty)


def _remarks(time_shared: Sequence[str], uncertain_groups: Sequence[str]) -> list[str]:
    """Return what every result should say about a time share, and about groups with uncertain parameters."""
    remarks = []
    if time_shared:
        factors = " and ".join(time_shared)
        remarks.append(f"The exposure to {factors} is by time share: one turbine passes through all the bands.")
    for name in uncertain_groups:
        remarks.append(
            f"The causes in the group {name!r} have independent uncertain parameters, so a member's lifetime is "
            "less uncertain than it would be outside the group."
        )
    return remarks


def _with_dynamics(tree: FaultTree, graph: nx.DiGraph, names: Mapping[Hashable, str], dynamics: Dynamics) -> FaultTree:
    """Return the tree with its dormancies, its triggers and its wiring. A static tree is returned as it is."""
    gates = []  # the graph's keys for the dynamic gates, in the order in which they win a tie for a spare
    for key in graph:
        node = tree.nodes[names[key]]
        if isinstance(node, Gate) and node.is_dynamic:
            gates.append(key)
    if not (gates or dynamics.triggers or dynamics.dormancy):
        return tree

    standby = Standby.of(tree.nodes, dynamics.dormancy, [names[key] for key in gates])
    notes = (
        *tree.notes,
        *standby.notes(tree.nodes, dynamics.dormancy, names.values()),
        *_remarks_on_order(graph, gates, names),
    )
    tree = replace(tree, notes=notes, triggers=dynamics.triggers, dormancy=standby.dormancy)
    if gates or dynamics.triggers:
        wiring, owners = wire(tree.nodes, dynamics.triggers, standby, UniqueNames([*tree.nodes, *tree.environment]))
        tree = replace(tree, wiring=wiring, owners=owners)
        check_nodes(len(tree.expanded_nodes), "the model, with its dynamic gates written out,")
    return tree


def _remarks_on_order(graph: nx.DiGraph, gates: Sequence[Hashable], names: Mapping[Hashable, str]) -> list[str]:
    """Return a remark that names the order that was used, for dynamic gates whose edges do not state one."""
    orders = []
    for key in gates:
        edges = graph.pred[key]
        if len(edges) > 1 and not any(edges.values()):
            inputs = ", ".join(names[cause] for cause in edges)
            orders.append(f"{names[key]} has {inputs}")
    if not orders:
        return []
    listed = "; ".join(orders[:_MOST_GATES_NAMED])
    ending = "; ..." if len(orders) > _MOST_GATES_NAMED else "."
    return [f"Edges with no {ORDER!r} count as they were added, which copying a graph may change: {listed}{ending}"]
