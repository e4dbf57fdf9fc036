"""The engine in which pgmpy does all inference, on the tables that ``to_pgmpy`` gives."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory
from windbn.inference.batches import COMFORTABLE_ENTRIES, batches
from windbn.inference.engine import NEGLIGIBLE, Query, ZeroEvidence
from windbn.model.evidence import SeenBand
from windbn.network.compiler import split_wide_gates
from windbn.network.partition import Partition
from windbn.network.pgmpy_network import largest_intermediate, variable_elimination
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.shapes import check_network
from windbn.network.tables import TABLE_SHAPES, Table, check_tables, make_tables, state_counts
from windbn.network.variables import Variables, ancestral, discrete_in, is_dynamic, unknowns_in

_REMEDY = "The default engine needs far less."
_BATCHES = (32, 16, 8, 4, 2)
_QUICK_LINKS, _QUICK_BATCH, _QUICK_DYNAMIC = 300, 8, 3


class PgmpyEngine:
    """See ``Engine``.

    The values at a breakpoint do not depend on the other breakpoints. A gate's table grows as the cube of their number,
    so a fine partition goes to pgmpy as several small networks.
    """

    def __init__(self, query: Query) -> None:
        check_network(query.network, "the engine 'pgmpy'", takes=TABLE_SHAPES)
        self.query = query
        self.network = split_wide_gates(query.network)
        self.fixed = query.breakpoints()
        self._batch = cache(self._largest_batch)

    @classmethod
    def is_quick(cls, query: Query) -> bool:
        """Whether pgmpy would take seconds, and not minutes."""
        if sum(1 + len(variable.parents) for variable in query.network.values()) > _QUICK_LINKS:
            return False
        if is_dynamic(query.network):  # a module's tables are large, and so there can be only a few
            return sum(len(variable.parents) > 1 for variable in query.network.values()) <= _QUICK_DYNAMIC
        engine = cls(query)
        if len(engine.network) > _QUICK_LINKS:
            return False
        return engine._batch(FIRST_LEVEL) >= _QUICK_BATCH

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        below, above = np.empty(len(times)), np.empty(len(times))
        for part in batches(len(times), self._batch(level)):
            partition, masses = self._masses(times[part], level)
            position = np.searchsorted(partition.breakpoints, times[part])
            below[part], above[part] = np.cumsum(masses)[position], np.cumsum(masses[::-1])[::-1][position + 1]
        return CdfSf(below.clip(0, 1), above.clip(0, 1))

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        result = np.empty(len(starts))
        for part in batches(len(starts), self._batch(level) // 2):
            partition, masses = self._masses(np.append(starts[part], ends[part]), level)
            result[part] = masses[np.searchsorted(partition.breakpoints, ends[part])]
        return result

    def posteriors(self, level: int) -> dict[str, Array]:
        if not self.query.observations:
            return {}
        network = ancestral(self.network, [seen.name for seen in self.query.observations])
        ask = self._inference(network, Partition(np.array(self.fixed or [0.0])), level)
        return {name: ask(name) for name in unknowns_in(network)}

    def _masses(self, times: Array, level: int) -> tuple[Partition, Array]:
        partition = Partition(np.union1d(self.fixed, times))
        return partition, self._inference(self.network, partition, level)(self.query.node)

    def _inference(self, network: Variables, partition: Partition, level: int) -> Any:
        """A function that gives a variable's posterior.

        Given impossible evidence, pgmpy returns NaN or a plausible answer. So the observations are joined into one
        variable, and pgmpy gives its joint distribution with the asked one, which shows their probability too.
        """
        tables = make_tables(network, partition, level, self.query.max_memory)
        discrete, fresh = discrete_in(network), UniqueNames(network)
        so_far: list[str] = []
        for seen in self.query.observations:
            if isinstance(seen, SeenBand):
                holds = discrete[seen.name].likelihood(seen)
            else:
                holds = partition.within(seen.after, seen.by)
            holds = np.outer(holds, [1, 0]) if so_far else holds
            tables.append(Table(fresh("seen"), ("yes", "no"), (seen.name, *so_far), np.stack([holds, 1 - holds])))
            so_far = [tables[-1].name]
        inference = variable_elimination(tables)

        def ask(name: str) -> Array:
            joint = inference.query([name, *so_far], show_progress=False).values
            weights = joint[:, 0] if so_far else joint
            if not weights.sum() > NEGLIGIBLE:
                raise ZeroEvidence
            return weights / weights.sum()

        return ask

    def _largest_batch(self, level: int) -> int:
        """The most times that one network can take."""
        for batch in _BATCHES[:-1]:
            try:
                if self._entries(batch, level) <= COMFORTABLE_ENTRIES:
                    return batch
            except LimitError:
                continue
        self._entries(_BATCHES[-1], level)
        return _BATCHES[-1]

    def _entries(self, batch: int, level: int) -> int:
        """The largest table in pgmpy's elimination."""
        intervals, max_memory = len(self.fixed) + batch + 1, self.query.max_memory
        stored = check_tables(self.network, intervals, level, max_memory)
        counts: dict[Any, int] = dict(state_counts(self.network, intervals, level))
        scopes: list[Sequence[Any]] = [(name, *variable.parents) for name, variable in self.network.items()]
        result: list[Any] = [self.query.node]
        for position, seen in enumerate(self.query.observations):
            counts[position] = 2
            scopes.append((position, seen.name, *result[1:]))
            result[1:] = [position]
        largest = largest_intermediate(scopes, counts, result)
        check_memory(2 * stored + 3 * largest, max_memory, _REMEDY)
        return largest
