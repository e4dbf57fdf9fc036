"""The compiler from a fault tree to a Bayesian network: the causal-logic method of Su and Fu (2014, section 3).

Each gate and event becomes a continuous variable, its time to failure. Each of four stages returns a new network:

1. ``map_gates`` (section 3, figure 3b) makes one variable for each gate and event. A gate's inputs are its parents.
2. ``add_environment`` (section 3, figure 3c; section 5.2.1, figure 8c) gives an event, as parents, the wind band and
   the states of other nodes that its lifetime depends on.
3. ``add_uncertainty`` (section 3, figure 3d) gives an event a parent for its uncertain parameters.
4. ``split_wide_gates`` (section 2.2, step 2) adds intermediate variables, so that no gate's table is large.

The compiler makes the structure and each variable's local rule. Tables come later, once time is cut into intervals.

We depart from the paper in these ways:

- The paper links the wind to every event. We link a factor only to the events whose lifetime depends on it. A model may
  have any number of factors and of "on?" nodes, which we call state nodes.
- The paper adds intermediate nodes where a node has more than three parents. We add them where a gate has more than
  two, and only for the solvers that need a table for each gate.
- The paper has ``and`` and ``or`` gates. We treat both as votes, k of n, and also compile dynamic gates.

Examples:
    The tree of figure 3a is x4 = (x1 or x2) and x3. Here x1 wears faster in high wind, and x2's mean life is uncertain.

    >>> import networkx as nx
    >>> import windbn as wb
    >>> from windbn.model.validation import read_tree
    >>> graph = nx.DiGraph([("x1", "either"), ("x2", "either"), ("either", "x4"), ("x3", "x4")], top="x4")
    >>> graph.graph["environment"] = {"wind": wb.Factor(bands=["normal", "high"], probabilities=[0.9, 0.1])}
    >>> graph.add_node("x4", gate="and")
    >>> graph.add_node("either", gate="or")
    >>> graph.add_nodes_from(["x1", "x2", "x3"], lifetime=wb.Exponential(mean=1000))
    >>> graph.add_node("x1", cases=[wb.Case({"wind": "high"}, wb.Exponential(mean=100))])
    >>> graph.add_node("x2", regulation=0.2)
    >>> tree = read_tree(graph)

    Stage 1 copies the tree's edges, and leaves the events as roots. Stages 2 and 3 give two of them a parent.

    >>> network = map_gates(tree)
    >>> network["x4"].parents, network["x1"].parents
    (('either', 'x3'), ())
    >>> network = add_environment(network, tree)
    >>> network["x1"].parents
    ('wind',)
    >>> network = add_uncertainty(network, tree)
    >>> network["x2"].parents
    ('x2_uncertainty',)

    Stage 4 changes nothing here, since no gate has more than two inputs. ``split_wide_gates`` has its own example.
"""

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
from windbn.network.discrete import FAILED, WORKING, DiscreteVariable, Watch
from windbn.network.factor_rule import FactorRule
from windbn.network.quadrature import Quadrature
from windbn.network.variables import (
    AllowedStates,
    EventVariable,
    GateVariable,
    RuleVariable,
    Variable,
    Variables,
    gates_in,
)

_MINIMUM, _MAXIMUM = 1, 2  # the votes of a gate with two inputs: `or` fails at the earlier time, `and` at the later


def compile_tree(tree: FaultTree, *, uncertainty: bool = True) -> Variables:
    """Run stages 1 to 3. Stage 4 is left to the callers that turn gates into tables.

    Args:
        tree: The checked model.
        uncertainty: Whether to run stage 3. Without it, every parameter keeps its given value.
    """
    network = add_environment(map_gates(tree), tree)
    return add_uncertainty(network, tree) if uncertainty else network


def map_gates(tree: FaultTree) -> Variables:
    """Stage 1 (figure 3b): make one variable for each gate and event, however many gates use it.

    An event has only its own lifetime so far, and no parent. The tree has already rewritten each dynamic gate and
    trigger as static gates and rules (``model.dynamic_gates``). The nodes that this adds are intermediate variables.
    """
    network: dict[str, Variable] = {}
    # A rule must know whether one event lies beneath both of its inputs, since the two may then be the very same time
    # (see ``partition.ties``). Each set of events is an integer with a bit for each, which keeps a large tree cheap.
    events_beneath: dict[str, int] = {}
    for name, node in tree.expanded_nodes.items():
        if isinstance(node, Event):
            network[name] = EventVariable(node.lifetimes[:1], house=node.house)
        elif isinstance(node, Gate):
            network[name] = GateVariable(node.inputs, node.votes, node.most, _kind_in_pictures(name, tree))
        else:
            shared_events = reduce(and_, (events_beneath[each] for each in node.inputs))
            network[name] = RuleVariable(node, apart=not shared_events, kind=_kind_in_pictures(name, tree))
        if tree.wiring:  # only a tree with dynamic gates or triggers has rules
            inherited = reduce(or_, (events_beneath[parent] for parent in network[name].parents), 0)
            new_bit = 1 << len(events_beneath)
            events_beneath[name] = inherited or new_bit  # an event has no parent yet, so it gets a bit of its own
    return network


def _kind_in_pictures(name: str, tree: FaultTree) -> str:
    """Return what the user wrote under this name. An event that waits or is triggered has become a gate or a rule."""
    if name not in tree.nodes:
        return "intermediate"
    return "gate" if isinstance(tree.nodes[name], Gate) else "event"


def add_environment(network: Variables, tree: FaultTree) -> Variables:
    """Stage 2 (figures 3c and 8c): make the bands and states that an event's lifetime depends on its parents.

    Each factor becomes a discrete variable for its band, like the paper's node "v > v0". Each condition of the form
    "this node has failed by that time" becomes a state node, like the paper's "on?". Both are from its case study, in
    section 5.2.1. Events share both kinds.

    Raises:
        ModelError: If a scaled hazard has no finite average over a time-shared factor.
    """
    result: dict[str, Variable] = {}
    for name, factor in tree.environment.items():
        result[name] = DiscreteVariable.of_factor(
            factor, shared=name in tree.time_shared, rule=_factor_rule(name, tree)
        )
    fresh = UniqueNames([*network, *result])
    state_nodes: dict[Watch, str] = {}

    def state_node(watch: Watch) -> str:
        """Return a state node's name. The first event that needs it adds it, so it precedes all its children."""
        if watch not in state_nodes:
            state_nodes[watch] = fresh(f"{watch.node}_by_{number_text(watch.time)}")
            result[state_nodes[watch]] = DiscreteVariable.of_state(watch.node, watch.time)
        return state_nodes[watch]

    def allowed_states(condition: Condition) -> AllowedStates:
        """Translate a case's condition into the states that it allows each parent."""
        allowed = {}
        for factor, bands in condition.bands.items():
            allowed[factor] = frozenset(tree.environment[factor].bands.index(band) for band in bands)
        for state in condition.states:
            allowed[state_node(Watch(state.node, state.time))] = frozenset({FAILED if state.failed else WORKING})
        return allowed

    for name, variable in network.items():
        node = tree.expanded_nodes[name]
        if isinstance(node, Event) and (node.conditions or node.scalings):
            conditions = tuple(allowed_states(condition) for condition in node.conditions)
            parents = [parent for condition in conditions for parent in condition] + list(node.scalings)
            context = {parent: _state_count(result[parent]) for parent in parents}
            variable = EventVariable(node.lifetimes, context, conditions, scalings=node.scalings)
        result[name] = variable
    return result


def _state_count(variable: Variable) -> int:
    assert isinstance(variable, DiscreteVariable)
    return variable.size()


def _factor_rule(factor: str, tree: FaultTree) -> FactorRule | None:
    """Return the quadrature over a factor's value, or None if that value scales no lifetime."""
    events = {
        name: node for name, node in tree.expanded_nodes.items() if isinstance(node, Event) and factor in node.scalings
    }
    if not events:
        return None
    scaled = [(lifetime, event.scalings[factor]) for event in events.values() for lifetime in event.lifetimes]
    is_alone = all(len(event.scalings) == 1 for event in events.values())
    rule = FactorRule(tree.environment[factor], scaled, is_alone=is_alone)
    if factor in tree.time_shared:
        for name, event in events.items():
            if all(rule.diverges(lifetime, event.scalings[factor]) for lifetime in event.lifetimes):
                place = ("events", tree.owners.get(name, name), "scaling", factor)
                message = "its hazard has no finite average over the factor's values, so it would fail at once."
                raise ModelError([Problem(place, f"{message} Use a gentler law.")])
    return rule


def add_uncertainty(network: Variables, tree: FaultTree) -> Variables:
    """Stage 3 (figure 3d): give each event with uncertain parameters a parent that holds them, the paper's L_i.

    The paper's L_i is continuous, and in its case study holds one parameter. Ours holds all of the event's, and its
    states are the points of a ``quadrature``.
    """
    result: dict[str, Variable] = {}
    fresh = UniqueNames(network)
    for name, variable in network.items():
        node = tree.expanded_nodes.get(name)
        if isinstance(variable, EventVariable) and isinstance(node, Event) and node.uncertainty:
            users_name = tree.owners.get(name, name)  # the life of a spare has another name in the network
            parent = fresh(f"{users_name}_uncertainty")
            result[parent] = DiscreteVariable.of_parameters(Quadrature(node.uncertainty, node.lifetimes), users_name)
            variable = replace(variable, uncertainty=parent)
        result[name] = variable
    return result


def split_wide_gates(network: Variables) -> Variables:
    """Stage 4 (section 2.2, step 2): add intermediate variables, until no gate has more than two parents.

    With n intervals of time, a gate with p parents has a table of n ** (p + 1) entries. After this stage no gate's has
    more than n ** 3. The distribution of every original variable stays the same.

    Raises:
        LimitError: If the network would get too many variables.

    Examples:
        Two of three have failed at min(max(a, b), max(min(a, b), c)). One vote is a minimum, and two are a maximum.

        >>> for name, gate in split_wide_gates({"vote": GateVariable(("a", "b", "c"), votes=2)}).items():
        ...     print(name, gate.parents, gate.votes)
        vote_step_1 ('a', 'b') 2
        vote_step_2 ('a', 'b') 1
        vote_step_3 ('vote_step_2', 'c') 2
        vote ('vote_step_1', 'vote_step_3') 1
    """
    gates = gates_in(network)
    added = sum(_intermediate_count(gate) for gate in gates.values())
    check_nodes(len(network) + added, "the network, with its wide gates split,")
    result: dict[str, Variable] = {}
    fresh = UniqueNames(network)
    for name, variable in network.items():
        if name in gates and len(variable.parents) > 2:
            result |= _as_pairs(name, gates[name], fresh)
        else:
            result[name] = variable
    return result


def _intermediate_count(gate: GateVariable) -> int:
    """Return the number of variables that ``_as_pairs`` would add for a gate, without making them."""
    inputs = len(gate.parents)
    return max(2 * gate.votes * (inputs - gate.votes + 1) - inputs - 2, 0)


def _as_pairs(name: str, gate: GateVariable, fresh: UniqueNames) -> dict[str, Variable]:
    """Return gates of two parents each, of which the last has the given gate's name and time.

    A gate of k votes fails at the k-th smallest of its inputs' times. Take the inputs one at a time, and let s(j) be
    the j-th smallest so far. As in an insertion sort, one more input x gives::

        new s(j) = min(s(j), max(s(j - 1), x))

    For ``or`` that is a chain of minima, and for ``and`` a chain of maxima.
    """
    steps: dict[str, GateVariable] = {}

    def add_step(first: str, second: str, votes: int) -> str:
        step = fresh(f"{name}_step_{len(steps) + 1}")
        steps[step] = GateVariable((first, second), votes, kind="intermediate")
        return step

    smallest: dict[int, str] = {}  # for each rank j, the variable that holds s(j)
    for taken, parent in enumerate(gate.parents, start=1):
        remaining = len(gate.parents) - taken
        highest_rank = min(taken, gate.votes)
        lowest_rank = max(gate.votes - remaining, 1)  # the remaining inputs could not raise a lower one to k
        for rank in range(highest_rank, lowest_rank - 1, -1):  # downwards, so that s(j - 1) is still the old one
            candidate = add_step(smallest[rank - 1], parent, _MAXIMUM) if rank > 1 else parent
            smallest[rank] = add_step(smallest[rank], candidate, _MINIMUM) if rank in smallest else candidate
    _, last_step = steps.popitem()
    return {**steps, name: replace(last_step, kind=gate.kind)}


def to_graph(network: Variables) -> nx.DiGraph:
    """Return the network's structure: an edge from each parent to its child, and each variable's ``kind``."""
    graph = nx.DiGraph()
    graph.add_nodes_from((name, {"kind": variable.kind}) for name, variable in network.items())
    graph.add_edges_from((parent, name) for name, variable in network.items() for parent in variable.parents)
    return graph
