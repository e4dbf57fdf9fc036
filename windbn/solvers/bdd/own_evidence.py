"""An observation of the asked gate itself. In the formula it would square the diagram, and it only cuts the curve."""

import math
from dataclasses import replace

import numpy as np

from windbn.base.arrays import Array, CdfSf, between
from windbn.inference.engine import Query, normalised
from windbn.network.variables import GateVariable
from windbn.solvers.bdd.engine import DiagramEngine


class CutEngine:
    """See ``Engine``. The gate was seen working at a time, or failed by one."""

    def __init__(self, query: Query) -> None:
        self.after, self.by = query.window(query.node)
        others = tuple(seen for seen in query.observations if seen.name != query.node)
        self._uncut = DiagramEngine(replace(query, observations=others))
        self._whole = DiagramEngine(query, built=self._uncut.built)
        self.work, self.posteriors = self._uncut.work, self._whole.posteriors

    def _sides(self, times: Array, level: int) -> Array:
        """The chances of failing within what was seen: by each time, and after it."""
        is_working = math.isinf(self.by)
        cdf_sf = self._uncut.cdf_sf(
            np.append(times.clip(self.after, self.by), self.after if is_working else self.by), level
        )
        inside, edge = cdf_sf.at(np.s_[:-1]), cdf_sf.at(np.s_[-1:])
        if is_working:
            return np.array([between(edge, inside) * (times > self.after), inside.sf])
        return np.array([inside.cdf, between(inside, edge) * (times < self.by)])

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return CdfSf(*normalised(self._sides(times, level)))

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        seen = self._sides(np.zeros(1), level).sum()
        return self._uncut.instants(starts, ends, level) * ((self.after <= starts) & (ends <= self.by)) / seen


def exact_engine(query: Query) -> DiagramEngine | CutEngine:
    """The engine for a query."""
    is_timed_gate = isinstance(query.network[query.node], GateVariable) and query.node not in query.without_times
    is_one_sided = sum(map(math.isfinite, query.window(query.node))) == 1
    return CutEngine(query) if is_timed_gate and is_one_sided else DiagramEngine(query)
