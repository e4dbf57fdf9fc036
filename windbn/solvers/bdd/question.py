"""A query as a formula over independent variables.

Events are independent in each *context*, which is a state of every discrete variable but the uncertainty nodes. A
context has the product of their tables as its chance, and counts where the state nodes' formulas give the values that
it supposes. An event's states lie between the times at which it is looked at. An observation of an event itself only
changes its masses, and stays out of the formula.
"""

import math
from collections.abc import Container
from functools import cache, cached_property, partial

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.errors import LimitError
from windbn.base.limits import DEFAULT_MEMORY, parse_memory
from windbn.inference.engine import MOST_CONTEXTS, Query
from windbn.model.evidence import SeenBand, SeenTime
from windbn.model.lifetimes import Constant
from windbn.network.clocks import find_clocks
from windbn.network.laws import Law
from windbn.network.shapes import Shape, check_network
from windbn.network.variables import (
    EventVariable,
    GateVariable,
    event_laws,
    events_in,
    gates_in,
    tabulated_in,
    watches_in,
)
from windbn.solvers.bdd.formula import Formula, Variable

"""At the default limit of memory, and in proportion to it above that."""

Ranks = tuple[float, ...]
"""Where the *probes*, the times at which the node is asked about, lie among the marks. Mark i has the rank 2i + 1."""


class Question:
    """With ``probe_all``, every event has the probes among its times, whether it is under the node or not."""

    def __init__(self, query: Query, *, probe_all: bool = False) -> None:
        self.query, network = query, query.network
        check_network(network, "the exact method", takes=[Shape.CONDITIONAL_TABLE])
        self.events, self.gates, self.watches = events_in(network), gates_in(network), watches_in(network)
        self.discrete = tabulated_in(network)
        self.laws = cache(partial(event_laws, network))
        timed = [seen for seen in query.observations if isinstance(seen, SeenTime)]
        self.observed = dict.fromkeys(seen.name for seen in timed if seen.name in self.events)
        self.seen_gates = [seen for seen in timed if seen.name not in self.events]
        self.clocks = find_clocks(network, query.node, 1, self.seen_gates)
        self.marks = np.array(sorted({mark for clock in self.clocks.values() for mark in clock.marks}))
        self._rank = {mark: 2 * position + 1.0 for position, mark in enumerate(self.marks.tolist())}
        self._probe_all = probe_all
        self._constant = {
            name for name, event in self.events.items() if all(isinstance(each, Constant) for each in event.lifetimes)
        }
        self.contexts, self.shares = self._find_contexts()

    def _find_contexts(self) -> tuple[dict[str, Indices], Array]:
        """Find each discrete variable's state in each context, and the chance of those and of what was seen of them."""
        likelihoods = {name: np.ones(variable.size()) for name, variable in self.discrete.items()}
        for seen in self.query.observations:
            if isinstance(seen, SeenBand):
                likelihoods[seen.name] *= self.discrete[seen.name].likelihood(seen)
        possible = {}
        for name, variable in self.discrete.items():
            best_chances = variable.table().reshape(variable.size(), -1).max(axis=1) * likelihoods[name]
            possible[name] = np.flatnonzero(best_chances) if best_chances.any() else np.zeros(1, int)
        count = math.prod(map(len, possible.values()))
        if count > (most := MOST_CONTEXTS * max(self.query.max_memory // parse_memory(DEFAULT_MEMORY), 1)):
            raise LimitError(
                f"the exact method takes each combination of bands and states in turn, and {len(possible):,} factors "
                f"and state nodes have more than its limit of {most:,}. The limit follows --max-memory."
            )
        contexts, shares, rest = {}, np.ones(count), np.arange(count)
        for name, values in possible.items():
            rest, position = np.divmod(rest, len(values))
            contexts[name] = values[position]
            shares *= likelihoods[name][contexts[name]]
            if name not in self.watches:  # a state node's table is part of the formula
                variable = self.discrete[name]
                shares *= variable.table()[tuple(contexts[each] for each in (name, *variable.parents))]
        return contexts, shares

    def marginals(self, chances: Array) -> dict[str, Array]:
        """Add up a number for each context by the state of each discrete variable, other than the state nodes."""
        return {
            name: np.bincount(self.contexts[name], chances, variable.size()).astype(float)
            for name, variable in self.discrete.items()
            if name not in self.watches
        }

    @cached_property
    def cases(self) -> dict[str, Indices]:
        """The lifetime that each event has in each context. One with no cases has a single entry."""
        count = len(self.shares)
        return {name: event.case(self.contexts, count if event.context else 1) for name, event in self.events.items()}

    def ranks(self, probes: Array) -> Array:
        """The ranks of probes that rise from row to row."""
        ranks = np.searchsorted(self.marks, probes) + np.searchsorted(self.marks, probes, side="right")
        return ranks + (ranks % 2 == 0) * np.arange(len(probes))[:, None] / 2

    def thresholds(self, name: str, ranks: Ranks) -> list[float]:
        """The ranks of the times at which a node is looked at."""
        clock = self.clocks[name]
        is_probed = clock.probes or (self._probe_all and name in self.events)
        return sorted({*map(self._rank.__getitem__, clock.marks), *(ranks if is_probed else ())})

    def failed_states(self, name: str, ranks: Ranks, rank: float) -> int:
        """How many of an event's states have failed by the time of this rank."""
        return 1 if name in self._constant else self.thresholds(name, ranks).index(rank) + 1

    def formula(self, ranks: Ranks) -> tuple[Formula, int, int]:
        """The formula, and its edges: for the node failing by the last probe, after any other; for the evidence."""
        formula = Formula()
        failed: dict[str, dict[float, int]] = {}
        given = []
        for name in self.query.network:
            if name in self.events:
                failed[name] = self._event(formula, name, self.events[name], self.thresholds(name, ranks))
            elif name in self.gates:
                gate = self.gates[name]
                failed[name] = {
                    rank: _gate(formula, gate, [failed[parent][rank] for parent in gate.parents])
                    for rank in self.thresholds(name, ranks)
                }
            elif name in self.watches:
                node, time = self.watches[name]
                supposed, actual = formula.leaf(Variable(name, 2), 1), failed[node][self._rank[time]]
                given += [formula.any([supposed ^ 1, actual]), formula.any([supposed, actual ^ 1])]
        for seen in self.seen_gates:
            given += [failed[seen.name][self._rank[time]] ^ (time == seen.after) for time in seen.times]
        asked = formula.all(failed[self.query.node][rank] ^ (rank != ranks[-1]) for rank in ranks)
        return formula, asked, formula.all(given)

    def _event(self, formula: Formula, name: str, event: EventVariable, thresholds: list[float]) -> dict[float, int]:
        if event.house:
            return dict.fromkeys(thresholds, int(event.lifetimes[0].parameters()["probability"]))
        if name in self._constant:
            return dict.fromkeys(thresholds, formula.leaf(Variable(name, 2), 1))
        variable = Variable(name, len(thresholds) + 1)
        return {rank: formula.leaf(variable, first) for first, rank in enumerate(thresholds, start=1)}

    def by_parameters(self, name: str, law: Law, ranks: Ranks, probes: Array) -> Array:
        """P(an event's state, what was seen of it): for each state of its uncertainty, of its own, and each column."""
        if name in self._constant:
            return law.within(np.zeros((1, 1)), *self.query.window(name))
        thresholds = self.thresholds(name, ranks)
        times = np.empty((len(thresholds), probes.shape[1] if set(thresholds) & set(ranks) else 1))
        for row, rank in enumerate(thresholds):
            times[row] = probes[ranks.index(rank)] if rank in ranks else self.marks[int(rank) // 2]
        return law.within(times, *self.query.window(name))

    def _joint(self, name: str, level: int, ranks: Ranks, probes: Array) -> Array:
        """The same with the uncertainty summed out: for each of the event's states, each context and each column."""
        tables = []
        for law in self.laws(level)[name]:
            table = self.by_parameters(name, law, ranks, probes)
            tables.append(law.average(table.reshape(len(table), -1)).reshape(table.shape[1:]))
        return tables[0][:, None] if len(tables) == 1 else np.stack(tables, axis=1)[:, self.cases[name]]

    def masses(self, level: int, ranks: Ranks, probes: Array) -> dict[str, Array]:
        """Each variable's masses, given what was seen of it, for probes that have these ranks in every column."""
        masses = {name: np.eye(2)[:, self.contexts[name], None] for name in self.watches}
        for name in self.events:
            masses[name] = joint = self._joint(name, level, ranks, probes)
            if name in self.observed:
                total = joint.sum(axis=0)
                masses[name] = joint / np.where(total > 0, total, 1)
        return masses

    def likelihood(self, name: str, level: int) -> Array:
        """The chance of what was seen of an event itself, in each context."""
        return self._joint(name, level, (), np.empty((0, 1))).sum(axis=0)[:, 0]

    def log_weights(self, level: int, without: Container[str] = ()) -> Array:
        """Of the chance of each context's bands, and of what was seen of bands and events, but those ``without``."""
        with np.errstate(divide="ignore"):
            seen = (np.log(self.likelihood(name, level)) for name in self.observed if name not in without)
            return sum(seen, start=np.log(self.shares))

    def weights(self, level: int) -> Array:
        """That chance, up to a factor."""
        logs = self.log_weights(level)
        return np.exp(logs - logs.max()) if logs.max() > -math.inf else np.zeros(len(logs))


def _gate(formula: Formula, gate: GateVariable, inputs: list[int]) -> int:
    enough = formula.at_least(gate.votes, inputs)
    return enough if gate.most is None else formula.all([enough, formula.at_least(gate.most + 1, inputs) ^ 1])
