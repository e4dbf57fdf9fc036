"""The curve of a gate that was itself seen working at a time, or failed by one.

Such an observation only truncates the gate's distribution. With the rest of the evidence e, and T seen in (a, b]::

    P(T <= t | a < T <= b, e) = P(a < T <= t | e) / P(a < T <= b | e)

So the diagram is built without it. Putting it into the formula could square the diagram's size.
"""

import math
from dataclasses import replace

import numpy as np

from windbn.base.arrays import Array, CdfSf, probability_between
from windbn.inference.engine import Query, normalised
from windbn.network.variables import GateVariable
from windbn.solvers.bdd.engine import DiagramEngine


def diagram_engine(query: Query) -> "DiagramEngine | ObservedGateEngine":
    """Return the engine that answers a static query by decision diagrams."""
    is_timed_gate = isinstance(query.network[query.node], GateVariable) and query.node not in query.without_times
    is_one_sided = sum(map(math.isfinite, query.window(query.node))) == 1
    return ObservedGateEngine(query) if is_timed_gate and is_one_sided else DiagramEngine(query)


class ObservedGateEngine:
    """An ``Engine`` for a query whose own gate was observed, with one end of ``(after, by]`` infinite."""

    def __init__(self, query: Query) -> None:
        self._after, self._by = query.window(query.node)
        others = tuple(seen for seen in query.observations if seen.name != query.node)
        self._untruncated = DiagramEngine(replace(query, observations=others))
        self._with_all_evidence = DiagramEngine(query, cache=self._untruncated.cache)

    def _joint(self, times: Array, level: int) -> Array:
        """Return two rows: the chance of failing inside the observed window by each time, and after each time."""
        was_working = math.isinf(self._by)
        finite_end = self._after if was_working else self._by
        inferred = self._untruncated.cdf_sf(np.append(times.clip(self._after, self._by), finite_end), level)
        at_times, at_end = inferred.at(np.s_[:-1]), inferred.at(np.s_[-1:])
        if was_working:
            return np.array([probability_between(at_end, at_times) * (times > self._after), at_times.sf])
        return np.array([at_times.cdf, probability_between(at_times, at_end) * (times < self._by)])

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return CdfSf(*normalised(self._joint(times, level)))

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        chance_of_window = self._joint(np.zeros(1), level).sum()
        is_inside = (self._after <= starts) & (ends <= self._by)
        return self._untruncated.instants(starts, ends, level) * is_inside / chance_of_window

    def posteriors(self, level: int) -> dict[str, Array]:
        return self._with_all_evidence.posteriors(level)

    def work(self) -> int:
        """Return the count of numbers that evaluating the diagrams takes for one time."""
        return self._untruncated.work()
