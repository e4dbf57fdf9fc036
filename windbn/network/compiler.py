"""The causal-logic method of Su and Fu (2014, section 3), one function a stage."""

from dataclasses import replace
from functools import reduce
from operator import and_, or_

import networkx as nx

from windbn.base.checks import UniqueNames
from windbn.base.errors import ModelError, Problem
from windbn.base.limits import check_nodes
from windbn.base.units import number_text
from windbn.model.events import Condition, Event
from windbn.model.gates import Gate
from windbn.model.tree import FaultTree
from windbn.network.discrete import FAILED, STATE_NAMES, WORKING, DiscreteVariable, Watch
from windbn.network.factor_rule import FactorRule
from windbn.network.quadrature import Quadrature
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, Variable, Variables, gates_in


def map_gates(tree: FaultTree) -> Variables:
    """Stage 1 (figure 3b): one variable for each gate and event, however often it is used.

    A dynamic gate or a trigger adds intermediate variables.
    """
    result: dict[str, Variable] = {}
    lives: dict[str, int] = {}  # a bit for each event that a variable depends on
    for name, node in tree.expanded_nodes.items():
        kind = "intermediate" if name not in tree.nodes else "gate" if isinstance(tree.nodes[name], Gate) else "event"
        if isinstance(node, Event):
            result[name] = EventVariable(node.lifetimes[:1], house=node.house)
        elif isinstance(node, Gate):
            result[name] = GateVariable(node.inputs, node.votes, node.most, kind)
        else:
            result[name] = RuleVariable(node, not reduce(and_, map(lives.__getitem__, node.inputs)), kind)
        if tree.wiring:
            lives[name] = reduce(or_, map(lives.__getitem__, result[name].parents), 0) or 1 << len(lives)
    return result


def add_environment(network: Variables, tree: FaultTree) -> Variables:
    """Stage 2 (figures 3c and 8c): the bands and states that cases depend on become their event's parents."""
    result: dict[str, Variable] = {
        name: DiscreteVariable.of_factor(factor, shared=name in tree.time_shared, rule=_rule(name, tree))
        for name, factor in tree.environment.items()
    }
    fresh = UniqueNames([*network, *result])
    states: dict[Watch, str] = {}

    def allowed(condition: Condition) -> dict[str, frozenset[int]]:
        parents = {
            factor: frozenset(map(tree.environment[factor].bands.index, bands))
            for factor, bands in condition.bands.items()
        }
        for state in condition.states:
            watch = Watch(state.node, state.time)
            if watch not in states:
                states[watch] = fresh(f"{state.node}_by_{number_text(state.time)}")
                result[states[watch]] = DiscreteVariable.of_state(state.node, state.time)
            parents[states[watch]] = frozenset({FAILED if state.failed else WORKING})
        return parents

    for name, variable in network.items():
        node = tree.expanded_nodes[name]
        if isinstance(node, Event) and (node.conditions or node.scalings):
            conditions = tuple(map(allowed, node.conditions))
            context = {
                parent: len(tree.environment[parent].bands if parent in tree.environment else STATE_NAMES)
                for condition in (*conditions, node.scalings)
                for parent in condition
            }
            variable = EventVariable(node.lifetimes, context, conditions, scalings=node.scalings)
        result[name] = variable
    return result


def _rule(name: str, tree: FaultTree) -> FactorRule | None:
    events = {
        key: node for key, node in tree.expanded_nodes.items() if isinstance(node, Event) and name in node.scalings
    }
    if not events:
        return None
    scaled = [(lifetime, event.scalings[name]) for event in events.values() for lifetime in event.lifetimes]
    rule = FactorRule(tree.environment[name], scaled, is_alone=all(len(each.scalings) == 1 for each in events.values()))
    for key, event in events.items() if name in tree.time_shared else ():
        if all(rule.diverges(lifetime, event.scalings[name]) for lifetime in event.lifetimes):
            message = "its hazard has no finite average over the factor's values, so it would fail at once."
            raise ModelError(
                [Problem(("events", tree.owners.get(key, key), "scaling", name), f"{message} Use a gentler law.")]
            )
    return rule


def add_uncertainty(network: Variables, tree: FaultTree) -> Variables:
    """Stage 3 (figure 3d): each event with uncertain parameters gets a parent that holds them."""
    result: dict[str, Variable] = {}
    fresh = UniqueNames(network)
    for name, variable in network.items():
        node = tree.expanded_nodes.get(name)
        if isinstance(variable, EventVariable) and isinstance(node, Event) and node.uncertainty:
            owner = tree.owners.get(name, name)
            parent = fresh(f"{owner}_uncertainty")
            result[parent] = DiscreteVariable.of_parameters(Quadrature(node.uncertainty, node.lifetimes), owner)
            variable = replace(variable, uncertainty=parent)
        result[name] = variable
    return result


def split_wide_gates(network: Variables) -> Variables:
    """Stage 4 (section 2.2): intermediate variables leave every gate two parents, to keep its table small."""
    gates = gates_in(network)
    check_nodes(len(network) + sum(map(_intermediates, gates.values())), "the network, with its wide gates split,")
    result: dict[str, Variable] = {}
    fresh = UniqueNames(network)
    for name, variable in network.items():
        if name in gates and len(variable.parents) > 2:
            result |= _pairwise(name, gates[name], fresh)
        else:
            result[name] = variable
    return result


def _intermediates(gate: GateVariable) -> int:
    count = len(gate.parents)
    return max(2 * gate.votes * (count - gate.votes + 1) - count - 2, 0)


def _pairwise(name: str, gate: GateVariable, fresh: UniqueNames) -> dict[str, Variable]:
    """An order statistic from minima and maxima of two.

    With one more input x, the j-th smallest becomes min(j-th smallest, max((j - 1)-th smallest, x)).
    """
    steps: dict[str, GateVariable] = {}

    def join(first: str, second: str, votes: int) -> str:
        step = fresh(f"{name}_step_{len(steps) + 1}")
        steps[step] = GateVariable((first, second), votes, kind="intermediate")
        return step

    smallest: dict[int, str] = {}
    for seen, parent in enumerate(gate.parents, start=1):
        remaining = len(gate.parents) - seen
        for rank in range(min(seen, gate.votes), max(gate.votes - remaining, 1) - 1, -1):
            time = join(smallest[rank - 1], parent, votes=2) if rank > 1 else parent
            smallest[rank] = join(smallest[rank], time, votes=1) if rank in smallest else time
    last = steps.popitem()[1]
    return {**steps, name: replace(last, kind=gate.kind)}


def compile_tree(tree: FaultTree, *, uncertainty: bool = True) -> Variables:
    """Stages 1 to 3. The last stage is needed only where gates become tables."""
    stages = [add_environment, add_uncertainty] if uncertainty else [add_environment]
    return reduce(lambda network, stage: stage(network, tree), stages, map_gates(tree))


def to_graph(network: Variables) -> nx.DiGraph:
    """The network's structure, with each variable's ``kind``."""
    graph = nx.DiGraph()
    graph.add_nodes_from((name, {"kind": variable.kind}) for name, variable in network.items())
    graph.add_edges_from((parent, name) for name, variable in network.items() for parent in variable.parents)
    return graph
