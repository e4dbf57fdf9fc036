"""Replacing each module by one basic event, which leaves a query that any static engine can answer.

Given its context c, which is the states of the bands and state nodes that it depends on, a module is independent of the
rest of the tree. So, with W for the evidence inside it::

    P(output <= t, W | c) = P(W | c) P(output <= t | W, c)

The second factor is the lifetime of the event that replaces the output. The first becomes an extra event, which has
that probability and is observed to have failed. So the evidence inside a module still moves the bands' posteriors.

A state node may watch a variable inside a module, which the static query no longer holds. It then becomes a root whose
two states are equally likely, and joins the module's context. The module takes each state as one more piece of
evidence, so that P(W | c) gives the state its true probability. The constant 1/2 cancels.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array, Indices, distinct_rows
from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.inference.engine import MOST_CONTEXTS, Query
from windbn.model.distributions import Distribution
from windbn.model.evidence import SeenTime
from windbn.model.lifetimes import Constant
from windbn.model.ordering import causes_first, reachable
from windbn.model.rules import Wait
from windbn.network.discrete import FAILED, STATE_NAMES, DiscreteVariable, Watch
from windbn.network.shapes import Shape, check_network
from windbn.network.variables import ListedEvent, Variable, Variables, discrete_in, events_in, rules_in, watches_in
from windbn.solvers.dynamic.decomposition.finding import FoundModule, find_modules
from windbn.solvers.dynamic.module import Module, ModuleAnswer, Window

_EQUALLY_LIKELY_STATES = DiscreteVariable.of_table(STATE_NAMES, [0.5, 0.5])
_MOST_MODULE_CONTEXTS = 16 * MOST_CONTEXTS
_FEW_SPARE_TABLES = 4
_TINY = 1e-300  # stands for 0 in what will be a divisor


@dataclass(frozen=True)
class _ModuleInContext:
    """A module, and how it depends on the discrete variables outside it.

    Attributes:
        module: The module.
        context: The number of states of each of those variables.
        situations: The module's situation for each combination of their states, with an axis for each variable.
    """

    module: Module
    context: dict[str, int]
    situations: Indices

    def event(self, lifetimes: Sequence[Distribution]) -> ListedEvent:
        """Return a basic event that has one of these lifetimes in each situation."""
        return ListedEvent(tuple(lifetimes), self.context, table=self.situations)


class Reduction:
    """A query cut into its modules and a static rest, at one level of quadrature.

    Attributes:
        modules: The modules to solve.

    Raises:
        LimitError: The query cannot be cut into modules, or one of them has too many contexts.
    """

    def __init__(self, query: Query, level: int) -> None:
        check_network(
            query.network, "the solver of dynamic modules", takes=[Shape.CONDITIONAL_TABLE, Shape.DYNAMIC_RULE]
        )
        self._query = query
        self._level = level
        self._network, found = find_modules(query)
        self._discrete = discrete_in(self._network)
        # The members that the static query will not hold, and the state nodes that watch one of them.
        self._hidden = {name for module in found for name in module.members if name != module.output}
        self._watches = {name: watch for name, watch in watches_in(self._network).items() if watch.node in self._hidden}
        self._outer_windows = self._windows_above({module.output for module in found})
        self._in_context = [self._with_situations(module) for module in found]
        self.modules = [each.module for each in self._in_context]

    def _windows_above(self, outputs: set[str | None]) -> dict[str | None, set[tuple[float, float]]]:
        """Return the windows of each output, and of the nodes that depend on it."""
        windows: dict[str | None, set[tuple[float, float]]] = defaultdict(set)
        observed = {seen.name for seen in self._query.observations if isinstance(seen, SeenTime)}
        for name in observed - self._hidden:
            for output in outputs & reachable([name], lambda each: self._network[each].parents):
                windows[output].add(self._query.window(name))
        return windows

    def _with_situations(self, found: FoundModule) -> _ModuleInContext:
        """List a module's contexts, and make one situation of all those that it cannot tell apart."""
        members = {name: self._network[name] for name in found.members}
        events = events_in(members)
        watches = {name: watch for name, watch in self._watches.items() if watch.node in members}
        context = {parent: size for event in events.values() for parent, size in event.context.items()}
        context |= dict.fromkeys(watches, len(STATE_NAMES))
        shape = tuple(context.values())
        context_count = math.prod(shape)
        if context_count > _MOST_MODULE_CONTEXTS:
            raise LimitError(f"the dynamic gates at {found.members[-1]!r} depend on too many bands and states.")
        states = dict(zip(context, np.indices(shape).reshape(len(context), context_count), strict=True))

        # All that the module sees of a context is each event's case, and each watching node's state.
        by_context = {name: event.case(states, context_count) for name, event in events.items()}
        by_context |= {name: states[name] for name in watches}
        situations, situation_of_context = distinct_rows(np.column_stack(list(by_context.values())))
        by_situation = dict(zip(by_context, situations.T, strict=True))

        context_weights = np.ones(context_count)
        for name in context:
            context_weights = context_weights * _shares_of_band(self._discrete[name])[states[name]]
        uncertainties = [event.uncertainty for event in events.values() if event.uncertainty]
        module = Module(
            network={name: self._network[name] for name in uncertainties} | members,
            members=found.members,
            output=found.output,
            situation_count=len(situations),
            cases={name: by_situation[name] for name in events},
            windows=self._windows(found.members, watches, by_situation, len(situations)),
            weights=np.bincount(situation_of_context, context_weights).clip(_TINY, 1),
            level=self._level,
            outer_windows=sorted(self._outer_windows.get(found.output, ())),
        )
        if _is_quicker_unobserved(module):
            module = replace(module, outer_windows=())
        return _ModuleInContext(module, context, situation_of_context.reshape(shape))

    def _windows(
        self, members: Sequence[str], watches: Mapping[str, Watch], states: Mapping[str, Indices], situation_count: int
    ) -> dict[str, Window]:
        """Return the window of each member that is observed or watched. Evidence on the output stays outside.

        Args:
            members: The module's members.
            watches: The state nodes that watch one of them.
            states: The state of each of those nodes in each situation.
            situation_count: The number of situations.
        """
        known = {seen.name for seen in self._query.observations} | {watch.node for watch in watches.values()}
        windows = {}
        for member in members:
            if member not in known or member not in self._hidden:
                continue
            after, by = (np.full(situation_count, end) for end in self._query.window(member))
            for name, watch in watches.items():
                if watch.node == member:
                    has_failed = states[name] == FAILED
                    after = np.where(has_failed, after, np.maximum(after, watch.time))
                    by = np.where(has_failed, np.minimum(by, watch.time), by)
            windows[member] = Window(after, by)
        return windows

    def static_query(self, answer_of: Callable[[Module], ModuleAnswer]) -> Query:
        """Return the query in which each module is replaced by its answer.

        Raises:
            LimitError: A module cannot be solved, or depends on its own output.
        """
        removed = {name for module in self.modules for name in module.network if name != module.output}
        network: dict[str, Variable] = {name: each for name, each in self._network.items() if name not in removed}
        network |= dict.fromkeys(self._watches, _EQUALLY_LIKELY_STATES)
        observations = [seen for seen in self._query.observations if seen.name not in removed]
        new_name = UniqueNames(self._network)
        for in_context in self._in_context:
            module = in_context.module
            answer = answer_of(module)
            if module.output:
                network[module.output] = in_context.event(answer.lifetimes)
            if module.windows:
                # Only the ratios matter. An instant's likelihood is tiny, so they are scaled up against underflow.
                probabilities = answer.likelihoods / (answer.likelihoods.max() or 1)
                evidence = new_name("seen")
                network[evidence] = in_context.event([Constant(each) for each in probabilities.tolist()])
                observations.append(SeenTime(evidence, -math.inf, 0.0, "stands for what was seen of dynamic gates"))
        return replace(self._query, network=_parents_first(network), observations=tuple(observations))


def _is_quicker_unobserved(module: Module) -> bool:
    """Return whether a module may be solved as if nothing were observed, and would be quicker so.

    It may if the only evidence is that nodes above it still worked, or only that they had failed. That needs just its
    curve at those times, as if they had been asked about. All its spares and their cases then share one table.
    """
    have_worked = all(by == math.inf for _, by in module.outer_windows)
    have_failed = all(after == -math.inf for after, _ in module.outer_windows)
    if module.windows or not (have_worked or have_failed):
        return False
    lives = [variable.parents[1] for variable in rules_in(module.network).values() if isinstance(variable.rule, Wait)]
    return sum(len(np.unique(module.cases[life])) for life in lives) > _FEW_SPARE_TABLES


def _shares_of_band(variable: DiscreteVariable) -> Array:
    """Return each state's share of its band. It is 1, unless the states are the points of a factor's quadrature."""
    if variable.point_bands is None:
        return np.ones(variable.size())
    probabilities = variable.table()
    band_probabilities = np.bincount(variable.point_bands, probabilities)
    return probabilities / band_probabilities[variable.point_bands].clip(_TINY)


def _parents_first(network: Variables) -> Variables:
    order = causes_first({name: variable.parents for name, variable in network.items()})
    if order is None:
        raise LimitError("a case inside dynamic gates depends on the state of a node above them.")
    return {name: network[name] for name in order}
