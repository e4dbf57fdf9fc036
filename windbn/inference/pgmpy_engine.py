"""The engine in which pgmpy does all inference, on the tables that ``to_pgmpy`` gives.

As in Su and Fu (2014, section 4.1), every gate and event has intervals of time as its states, and a standard algorithm
does the rest. It shares no variable elimination with the fast engine, so each checks the other's. Both take the events'
probabilities from ``network.laws``, and both serve the same loop of ``discretization``, so neither checks those.

A gate's table grows as the cube of the number of intervals. But in a static network the values at one breakpoint do
not depend on the other breakpoints. So a fine partition goes to pgmpy as several small networks, each with a *batch*
of the times.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cache

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory
from windbn.inference.batches import COMFORTABLE_ENTRIES, batches
from windbn.inference.engine import Query, normalised
from windbn.model.evidence import SeenBand
from windbn.network.compiler import split_wide_gates
from windbn.network.partition import Partition
from windbn.network.pgmpy_network import largest_intermediate, variable_elimination
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.shapes import check_is_tabulable, check_network
from windbn.network.tables import TABLE_SHAPES, ConditionalTable, check_tables, make_tables, state_counts
from windbn.network.variables import Variables, ancestral, discrete_in, is_dynamic, unknowns_in

_REMEDY = "The default engine needs far less."
_BATCHES = (32, 16, 8, 4, 2)  # the numbers of times in one network that are tried, from the largest

# pgmpy counts as quick if the network has at most so many variables and edges, and can take at least this batch.
_QUICK_SIZE = 300
_QUICK_BATCH = 8
_QUICK_JOINS = 3  # in a dynamic network, the most variables that may have several parents, and so a large table


class PgmpyEngine:
    """An ``Engine`` that makes every conditional probability table, and runs pgmpy's variable elimination on them.

    Attributes:
        query: The node and the observations.
        network: The query's network, with its wide gates split.
        fixed: The breakpoints that every batch needs: the times of the observations and of the state nodes.
    """

    def __init__(self, query: Query) -> None:
        check_network(query.network, "the engine 'pgmpy'", takes=TABLE_SHAPES)
        check_is_tabulable(query.network, "the engine 'pgmpy'")
        self.query = query
        self.network = split_wide_gates(query.network)
        self.fixed = query.breakpoints()
        self._batch = cache(self._largest_batch)

    @classmethod
    def is_quick(cls, query: Query) -> bool:
        """Return whether the query is small enough for pgmpy to count as quick. This judges only by its size."""
        if sum(1 + len(variable.parents) for variable in query.network.values()) > _QUICK_SIZE:
            return False
        if is_dynamic(query.network):
            return sum(len(variable.parents) > 1 for variable in query.network.values()) <= _QUICK_JOINS
        engine = cls(query)
        if len(engine.network) > _QUICK_SIZE:
            return False
        return engine._batch(FIRST_LEVEL) >= _QUICK_BATCH

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        """Return the node's unreliability and reliability at the times."""
        cdf, sf = np.empty(len(times)), np.empty(len(times))
        for part in batches(len(times), self._batch(level)):
            partition, masses = self._masses(times[part], level)
            last_state = np.searchsorted(partition.breakpoints, times[part])  # the one that ends at each time
            # Each tail is summed from its own end, so that a small one keeps its digits.
            cdf[part] = np.cumsum(masses)[last_state]
            sf[part] = np.cumsum(masses[::-1])[::-1][last_state + 1]
        return CdfSf(cdf.clip(0, 1), sf.clip(0, 1))

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        """Return P(start < T <= end) for each instant, which is one state of a partition that has both its ends."""
        result = np.empty(len(starts))
        for part in batches(len(starts), self._batch(level) // 2):
            partition, masses = self._masses(np.append(starts[part], ends[part]), level)
            result[part] = masses[np.searchsorted(partition.breakpoints, ends[part])]
        return result

    def posteriors(self, level: int) -> dict[str, Array]:
        """Return the distribution of each band and uncertainty node that the observations bear on."""
        if not self.query.observations:
            return {}
        network = ancestral(self.network, [seen.name for seen in self.query.observations])
        ask = self._inference(network, Partition(np.array(self.fixed or [0.0])), level)
        return {name: ask(name) for name in unknowns_in(network)}

    def _masses(self, times: Array, level: int) -> tuple[Partition, Array]:
        """Return the partition with these times as breakpoints, and the node's probability of each interval."""
        self.query.check_asks_a_time("the engine 'pgmpy'")
        partition = Partition(np.union1d(self.fixed, times))
        return partition, self._inference(self.network, partition, level)(self.query.node)

    def _inference(self, network: Variables, partition: Partition, level: int) -> Callable[[str], Array]:
        """Return a function that gives a variable's posterior.

        Given impossible evidence, pgmpy returns NaN or a plausible answer. So it is given none. The observations are
        joined into one variable, whose joint distribution with the asked one shows their probability too.
        """
        tables = make_tables(network, partition, level, self.query.max_memory)
        evidence = self._evidence_tables(network, partition)
        inference = variable_elimination([*tables, *evidence])

        def posterior(name: str) -> Array:
            if evidence:
                weights = inference.query([name, evidence[-1].name], show_progress=False).values[:, 0]
            else:
                weights = inference.query([name], show_progress=False).values
            return normalised(weights)

        return posterior

    def _evidence_tables(self, network: Variables, partition: Partition) -> list[ConditionalTable]:
        """Return a chain of variables. Each says "yes" if one observation holds, and the one before it says so too."""
        discrete, fresh = discrete_in(network), UniqueNames(network)
        tables: list[ConditionalTable] = []
        for seen in self.query.observations:
            if isinstance(seen, SeenBand):
                holds = discrete[seen.name].likelihood(seen)
            else:
                holds = partition.within(seen.after, seen.by)
            parents: tuple[str, ...] = (seen.name,)
            if tables:
                parents = (seen.name, tables[-1].name)
                holds = np.outer(holds, [1, 0])
            tables.append(ConditionalTable(fresh("seen"), ("yes", "no"), parents, np.stack([holds, 1 - holds])))
        return tables

    def _largest_batch(self, level: int) -> int:
        """Return the most times that one network can take, or raise ``LimitError`` if not even the fewest fit."""
        for batch in _BATCHES[:-1]:
            try:
                if self._largest_table(batch, level) <= COMFORTABLE_ENTRIES:
                    return batch
            except LimitError:
                continue
        self._largest_table(_BATCHES[-1], level)  # it need not be comfortable, but must fit in memory
        return _BATCHES[-1]

    def _largest_table(self, batch: int, level: int) -> int:
        """Return the size of the largest table in pgmpy's elimination, or raise ``LimitError`` if memory is short."""
        intervals, max_memory = len(self.fixed) + batch + 1, self.query.max_memory
        stored = check_tables(self.network, intervals, level, max_memory)
        counts: dict[Hashable, int] = dict(state_counts(self.network, intervals, level).items())
        scopes: list[Sequence[Hashable]] = [(name, *variable.parents) for name, variable in self.network.items()]
        chain_end: list[int] = []  # the variables of _evidence_tables go by their positions here
        for position, seen in enumerate(self.query.observations):
            counts[position] = 2
            scopes.append((position, seen.name, *chain_end))
            chain_end = [position]
        largest = largest_intermediate(scopes, counts, [self.query.node, *chain_end])
        check_memory(2 * stored + 3 * largest, max_memory, _REMEDY)  # with an allowance for copies
        return largest
