"""A query with each module replaced by one event, which any static engine can then answer.

What was seen inside a module becomes a second event, seen to have failed, whose probability is that of what was seen. A
state node that looks into a module becomes a fair coin, and the module takes each of its values as one more thing seen.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array, Indices, distinct_rows
from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.inference.engine import MOST_CONTEXTS, Query
from windbn.model.distributions import Distribution
from windbn.model.evidence import SeenTime
from windbn.model.lifetimes import Constant
from windbn.model.ordering import causes_first
from windbn.network.discrete import FAILED, STATE_NAMES, DiscreteVariable
from windbn.network.shapes import Shape, check_network
from windbn.network.variables import ListedEvent, Variable, Variables, discrete_in, events_in, watches_in
from windbn.solvers.dynamic.finding import Found, find_modules
from windbn.solvers.dynamic.module import Answer, Module

_COIN = DiscreteVariable.of_table(STATE_NAMES, [0.5, 0.5])


@dataclass(frozen=True)
class _Placed:
    """A module, and its situation in each context."""

    module: Module
    context: dict[str, int]
    table: Indices

    def event(self, lifetimes: Sequence[Distribution]) -> ListedEvent:
        return ListedEvent(tuple(lifetimes), self.context, table=self.table)


class Reduction:
    """For one level of quadrature."""

    def __init__(self, query: Query, level: int) -> None:
        check_network(
            query.network, "the solver of dynamic modules", takes=[Shape.CONDITIONAL_TABLE, Shape.DYNAMIC_RULE]
        )
        self.query, self.level = query, level
        self.network, found = find_modules(query)
        self.inside = {name for each in found for name in each.members if name != each.output}
        self._discrete = discrete_in(self.network)
        self._coins = {name: each for name, each in watches_in(self.network).items() if each.node in self.inside}
        self._placed = [self._place(each) for each in found]
        self.modules = [each.module for each in self._placed]

    def _place(self, found: Found) -> _Placed:
        members = {name: self.network[name] for name in found.members}
        events = events_in(members)
        coins = {name: each for name, each in self._coins.items() if each.node in members}
        context = {parent: size for each in events.values() for parent, size in each.context.items()}
        context |= dict.fromkeys(coins, 2)
        if (count := math.prod(context.values())) > 16 * MOST_CONTEXTS:
            raise LimitError(f"the dynamic gates at {found.members[-1]!r} depend on too many bands and states.")
        values = dict(zip(context, np.indices(tuple(context.values())).reshape(len(context), count), strict=True))
        columns = {name: each.case(values, count) for name, each in events.items()} | {
            name: values[name] for name in coins
        }
        rows, table = distinct_rows(np.column_stack(list(columns.values())))
        situations = dict(zip(columns, rows.T, strict=True))

        seen = {each.name for each in self.query.observations} | {each.node for each in coins.values()}
        windows: dict[str, tuple[Array, Array]] = {}
        for name in (each for each in members if each in seen and each in self.inside):
            after, by = (np.full(len(rows), end) for end in self.query.window(name))
            for coin, state in coins.items():
                if state.node == name:
                    has_failed = situations[coin] == FAILED
                    after = np.where(has_failed, after, np.maximum(after, state.time))
                    by = np.where(has_failed, np.minimum(by, state.time), by)
            windows[name] = after, by
        priors = {each.uncertainty: self.network[each.uncertainty] for each in events.values() if each.uncertainty}
        shares = np.prod([np.ones(count), *(_in_band(self._discrete[name])[values[name]] for name in context)], axis=0)
        weights = np.bincount(table, shares).clip(1e-300, 1)
        cases = {name: situations[name] for name in events}
        module = Module(priors | members, found.members, found.output, len(rows), cases, windows, weights, self.level)
        return _Placed(module, context, table.reshape(tuple(context.values())))

    def reduced(self, answer: Callable[[Module], Answer]) -> Query:
        """The static query."""
        gone = {name for each in self.modules for name in each.network if name != each.output}
        network: dict[str, Variable] = {name: each for name, each in self.network.items() if name not in gone}
        network |= dict.fromkeys(self._coins, _COIN)
        observations, fresh = (
            [each for each in self.query.observations if each.name not in gone],
            UniqueNames(self.network),
        )
        for placed in self._placed:
            likelihoods, lives = answer(placed.module)
            if placed.module.output:
                network[placed.module.output] = placed.event(lives)
            if placed.module.windows:
                chances = likelihoods / (likelihoods.max() or 1)
                network[name := fresh("seen")] = placed.event([Constant(each) for each in chances.tolist()])
                observations.append(SeenTime(name, -math.inf, 0.0, "what was seen of dynamic gates"))
        return replace(self.query, network=_in_order(network), observations=tuple(observations))


def _in_band(variable: DiscreteVariable) -> Array:
    """Each state's share of its band, if it is a point of a quadrature."""
    if variable.point_bands is None:
        return np.ones(variable.size())
    shares, bands = variable.table(), variable.point_bands
    return shares / np.bincount(bands, shares)[bands].clip(1e-300)


def _in_order(network: Variables) -> Variables:
    if (order := causes_first({name: each.parents for name, each in network.items()})) is None:
        raise LimitError("a case inside dynamic gates depends on the state of a node above them.")
    return {name: network[name] for name in order}
