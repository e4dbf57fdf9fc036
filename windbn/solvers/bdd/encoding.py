"""A query as a Boolean formula over independent variables, with the probabilities of their states.

A decision diagram needs variables that are independent and discrete. Failure times are neither, so we take two steps.

**Contexts make events independent.** A *context* is one combination of a band for each factor and a value for each
state node. Given the context c, events are independent, so with the evidence e::

    P(failed, e) = sum over c of  weight(c) P(failed, evidence on gates | c)

The weight is the chance of the context's bands, and of what was seen of bands and of single events. Such evidence stays
out of the formula, and so costs nothing. A context only supposes the values of its state nodes. The formula's evidence
then requires that each watched node really has that value. An uncertain parameter belongs to one event, and is summed
out of that event's probabilities.

**Only a few times matter.** A *mark* is a time at which evidence on a gate, or a state node, looks at the tree. A
*probe* is a time at which the node is asked about. These times cut an event's life into intervals, which are the states
of its variable: the first state is the earliest failure, and the last is survival. Their chances are its *masses*.

The formula depends only on where the probes lie among the marks, which their *ranks* say. So one diagram serves all
times between two marks. With marks at 100 h and 500 h::

    time   before 100   100   between   500   after 500
    rank        0        1       2       3        4

The second of two probes has a half added to its rank if it lies in a gap, so that two in the same gap stay apart.
"""

import math
from collections.abc import Container, Mapping
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Indices
from windbn.base.errors import LimitError
from windbn.base.limits import DEFAULT_MEMORY, parse_memory
from windbn.inference.engine import MOST_CONTEXTS, Query
from windbn.model.evidence import SeenBand, SeenTime
from windbn.model.lifetimes import Constant
from windbn.network.clocks import find_clocks
from windbn.network.laws import Law
from windbn.network.shapes import Shape, check_network
from windbn.network.variables import GateVariable, event_laws, events_in, gates_in, tabulated_in, watches_in
from windbn.solvers.bdd.formula import FALSE, TRUE, Formula, Variable

Ranks = tuple[float, ...]
"""The rank of each probe. There is one probe for a point of the curve, and two for the chance of a short interval."""

Masses = Mapping[str, Array]
"""Each variable's probabilities, with an axis for its states, one for the contexts and one for the times."""

NO_PROBES = np.empty((0, 1))
"""The probes of a question about the evidence alone. Probes have a row for each rank, and a column for each time."""


class EncodedQuery(NamedTuple):
    """A query's formula.

    Attributes:
        formula: The formula.
        failed: The edge that is true if the node has failed by the last probe, and had not by an earlier one.
        evidence: The edge that is true if the observed gates are as seen, and the state nodes as the context supposes.
    """

    formula: Formula
    failed: int
    evidence: int


class Encoding:
    """Turns a static query into formulas, and gives the masses of their variables and the weights of the contexts.

    Wherever a method takes a ``level``, it is that of the quadrature over uncertain parameters.

    Args:
        query: The query.
        probe_all: Whether the probes cut the life of every event, and not only of those beneath the asked node.

    Attributes:
        events: The basic events.
        laws: A function of the level, which gives each event's law in each of its cases.
        marks: All marks, in rising order.
        contexts: For each factor and state node, its state in each context.
        context_count: The number of contexts.

    Raises:
        LimitError: There are too many contexts.
    """

    def __init__(self, query: Query, *, probe_all: bool = False) -> None:
        network = query.network
        check_network(network, "the exact method", takes=[Shape.CONDITIONAL_TABLE])
        self._query = query
        self._probe_all = probe_all
        self.events = events_in(network)
        self.laws = cache(partial(event_laws, network))
        self._gates = gates_in(network)
        self._watches = watches_in(network)
        self._discrete = tabulated_in(network)
        self._constant_events = {
            name for name, event in self.events.items() if all(isinstance(each, Constant) for each in event.lifetimes)
        }

        seen_times = [seen for seen in query.observations if isinstance(seen, SeenTime)]
        self._observed_events = dict.fromkeys(seen.name for seen in seen_times if seen.name in self.events)
        self._gate_observations = [seen for seen in seen_times if seen.name not in self.events]
        self._clocks = find_clocks(network, query.node, 1, self._gate_observations)
        self.marks = np.array(sorted({mark for clock in self._clocks.values() for mark in clock.marks}))
        self._rank_of_mark = {mark: 2 * position + 1.0 for position, mark in enumerate(self.marks.tolist())}

        self.contexts, self._context_chances = self._find_contexts()
        self.context_count = len(self._context_chances)

    # Contexts

    def _find_contexts(self) -> tuple[dict[str, Indices], Array]:
        """Return each discrete variable's state in each context, and each context's chance with the seen bands."""
        likelihoods = {name: np.ones(variable.size()) for name, variable in self._discrete.items()}
        for seen in self._query.observations:
            if isinstance(seen, SeenBand):
                likelihoods[seen.name] *= self._discrete[seen.name].likelihood(seen)

        possible_states = {}
        for name, variable in self._discrete.items():
            best_chances = variable.table().reshape(variable.size(), -1).max(axis=1) * likelihoods[name]
            # If the evidence allows no state, one is kept all the same, and gets the chance 0.
            possible_states[name] = np.flatnonzero(best_chances) if best_chances.any() else np.zeros(1, int)

        count = math.prod(map(len, possible_states.values()))
        limit = MOST_CONTEXTS * max(self._query.max_memory // parse_memory(DEFAULT_MEMORY), 1)
        if count > limit:
            raise LimitError(
                f"the exact method takes each combination of bands and states in turn, and {len(possible_states):,} "
                f"factors and state nodes have more than its limit of {limit:,}. The limit follows "
                f"{argument('max_memory')}."
            )

        # A context's number has one digit for each variable, which picks among its possible states.
        contexts = {}
        chances = np.ones(count)
        other_digits = np.arange(count)
        for name, states in possible_states.items():
            other_digits, digit = np.divmod(other_digits, len(states))
            contexts[name] = states[digit]
            chances *= likelihoods[name][contexts[name]]
            if name not in self._watches:  # a state node's table is part of the formula
                variable = self._discrete[name]
                chances *= variable.table()[tuple(contexts[each] for each in (name, *variable.parents))]
        return contexts, chances

    @cached_property
    def cases(self) -> dict[str, Indices]:
        """For each event, the case that applies in each context. An event with no cases has a single entry."""
        return {
            name: event.case(self.contexts, self.context_count if event.context else 1)
            for name, event in self.events.items()
        }

    def marginals(self, by_context: Array) -> dict[str, Array]:
        """Add up a number for each context by the states of each discrete variable, other than the state nodes."""
        return {
            name: np.bincount(self.contexts[name], by_context, variable.size()).astype(float)
            for name, variable in self._discrete.items()
            if name not in self._watches
        }

    def log_weights(self, level: int, without: Container[str] = ()) -> Array:
        """Return the logarithm of each context's weight. It leaves out what was seen of the events in ``without``."""
        with np.errstate(divide="ignore"):
            logs = np.log(self._context_chances)
            for name in self._observed_events:
                if name not in without:
                    logs = logs + np.log(self.likelihood(name, level))
        return logs

    def weights(self, level: int) -> Array:
        """Return each context's weight, scaled so that the largest is 1. So many observations do not underflow."""
        logs = self.log_weights(level)
        if logs.max() > -math.inf:
            return np.exp(logs - logs.max())
        return np.zeros(len(logs))

    # Ranks and the formula

    def ranks(self, probes: Array) -> Array:
        """Return the rank of each of the probes, which must rise from row to row."""
        ranks = np.searchsorted(self.marks, probes) + np.searchsorted(self.marks, probes, side="right")
        is_in_gap = ranks % 2 == 0
        halves = np.arange(len(probes))[:, None] / 2
        return np.where(is_in_gap, ranks + halves, ranks)

    def _cuts(self, name: str, ranks: Ranks) -> list[float]:
        """Return the ranks of the marks and probes that look at an event or gate, in rising order."""
        clock = self._clocks[name]
        cuts = {self._rank_of_mark[mark] for mark in clock.marks}
        if clock.probes or (self._probe_all and name in self.events):
            cuts.update(ranks)
        return sorted(cuts)

    def failed_states(self, name: str, rank: float) -> int:
        """Return how many of an event's states have failed by a single probe of this rank."""
        if name in self._constant_events:
            return 1
        return self._cuts(name, (rank,)).index(rank) + 1

    def formula(self, ranks: Ranks) -> EncodedQuery:
        """Return the formula for probes of these ranks."""
        formula = Formula()
        failed_by: dict[str, dict[float, int]] = {}  # for each node and rank, the edge for "it has failed by then"
        evidence = []
        for name in self._query.network:
            if name in self.events:
                failed_by[name] = self._event_edges(formula, name, self._cuts(name, ranks))
            elif name in self._gates:
                gate = self._gates[name]
                failed_by[name] = {}
                for rank in self._cuts(name, ranks):
                    inputs = [failed_by[parent][rank] for parent in gate.parents]
                    failed_by[name][rank] = _gate_edge(formula, gate, inputs)
            elif name in self._watches:
                watch = self._watches[name]
                supposed = formula.leaf(Variable(name, 2), 1)
                actual = failed_by[watch.node][self._rank_of_mark[watch.time]]
                evidence.append(formula.any([supposed ^ 1, actual]))  # each implies the other
                evidence.append(formula.any([supposed, actual ^ 1]))

        for seen in self._gate_observations:
            for time in seen.times:
                edge = failed_by[seen.name][self._rank_of_mark[time]]
                evidence.append(edge ^ 1 if time == seen.after else edge)

        asked = []
        for rank in ranks:
            edge = failed_by[self._query.node][rank]
            asked.append(edge if rank == ranks[-1] else edge ^ 1)
        return EncodedQuery(formula, failed=formula.all(asked), evidence=formula.all(evidence))

    def _event_edges(self, formula: Formula, name: str, cuts: list[float]) -> dict[float, int]:
        """Return, for each of these ranks, the edge that is true if the event has failed by then."""
        event = self.events[name]
        if event.house:
            is_failed = event.lifetimes[0].parameters()["probability"] == 1
            return dict.fromkeys(cuts, TRUE if is_failed else FALSE)
        if name in self._constant_events:  # it has failed from the start or never does, so two states serve all times
            return dict.fromkeys(cuts, formula.leaf(Variable(name, 2), 1))
        variable = Variable(name, len(cuts) + 1)
        return {rank: formula.leaf(variable, states) for states, rank in enumerate(cuts, start=1)}

    # Masses

    def masses(self, level: int, ranks: Ranks, probes: Array) -> dict[str, Array]:
        """Return each variable's masses, given what was seen of it. Every column of ``probes`` has these ranks."""
        # A state node is certain to have the value that the context supposes.
        masses = {name: np.eye(2)[:, self.contexts[name], None] for name in self._watches}
        for name in self.events:
            joint = self._joint(name, level, ranks, probes)
            masses[name] = divide_or_keep(joint, joint.sum(axis=0)) if name in self._observed_events else joint
        return masses

    def likelihood(self, name: str, level: int) -> Array:
        """Return the chance of what was seen of an event itself, in each context."""
        return self._joint(name, level, (), NO_PROBES).sum(axis=0)[:, 0]

    def joint_by_parameters(self, name: str, law: Law, ranks: Ranks, probes: Array) -> Array:
        """Return the chance that an event with this law is in a state, and as it was seen.

        The axes are the values of its uncertain parameters, its states, and the columns of ``probes``.
        """
        after, by = self._query.window(name)
        if name in self._constant_events:
            return law.within(np.zeros((1, 1)), after, by)
        cuts = self._cuts(name, ranks)
        is_probed = not set(cuts).isdisjoint(ranks)
        times = np.empty((len(cuts), probes.shape[1] if is_probed else 1))
        for row, rank in enumerate(cuts):
            times[row] = probes[ranks.index(rank)] if rank in ranks else self.marks[int(rank) // 2]
        return law.within(times, after, by)

    def _joint(self, name: str, level: int, ranks: Ranks, probes: Array) -> Array:
        """Return ``joint_by_parameters`` with the parameters summed out, and with the axes of masses."""
        by_case = []
        for law in self.laws(level)[name]:
            table = self.joint_by_parameters(name, law, ranks, probes)
            by_case.append(law.average(table.reshape(len(table), -1)).reshape(table.shape[1:]))
        if len(by_case) == 1:
            return by_case[0][:, None]
        return np.stack(by_case, axis=1)[:, self.cases[name]]


def _gate_edge(formula: Formula, gate: GateVariable, inputs: list[int]) -> int:
    """Return the edge that is true if a gate with these inputs has failed."""
    enough = formula.at_least(gate.votes, inputs)
    if gate.most is None:
        return enough
    too_many = formula.at_least(gate.most + 1, inputs)
    return formula.all([enough, too_many ^ 1])


def divide_or_keep(joint: Array, condition: Array) -> Array:
    """Return a joint probability divided by that of its condition. Where the condition is impossible, it stays 0."""
    return joint / np.where(condition > 0, condition, 1)
