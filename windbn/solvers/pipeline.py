"""Exact inference for any query, by an engine that knows only static gates and fixed bands.

At each level of quadrature the query passes through three steps:

1. Its open factors are rewritten as bands and cases (``inference.factor_quadrature``).
2. Its dynamic modules are solved, and each becomes one basic event (``dynamic.decomposition.static_query``).
3. The engine answers the static query that is left.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.notes import Note
from windbn.inference.conflict import EvidenceTest
from windbn.inference.engine import Engine, EvidenceEngine, Query
from windbn.inference.factor_quadrature import FactorQuadrature, held_bands
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import is_dynamic
from windbn.solvers.dynamic.decomposition.finding import find_modules
from windbn.solvers.dynamic.decomposition.static_query import Modules
from windbn.solvers.dynamic.discretized.elimination import eliminate
from windbn.solvers.dynamic.discretized.network import Infer
from windbn.solvers.dynamic.module import SolvedModule
from windbn.solvers.dynamic.solver import ModuleSolver
from windbn.solvers.options import DEFAULT_TOLERANCE

StaticEngine = TypeVar("StaticEngine", bound=Engine)

MODULES_SHARE = 0.4
"""The share of the tolerance that goes to the dynamic modules, if any of them is solved on intervals."""

_MODULE_MARGIN = 2.5  # a module aims this much below its share, since its stated error is twice what it measures
_MOST_SHARES = 4  # the modules' share is divided among at most so many of them
_MOST_LISTED = 4


def module_solver(
    query: Query, times: Array, tolerance: float | None, ways: Sequence[str], infer: Infer = eliminate
) -> ModuleSolver | None:
    """Return a solver for the query's dynamic modules, or None if it has none.

    Args:
        query: The query.
        times: The asked times, at which the modules must be most accurate.
        tolerance: The tolerance of the whole answer, of which each module gets a share.
        ways: The ways to solve a module, in the order in which to try them.
        infer: What does the inference in a module's network.
    """
    if not is_dynamic(query.network):
        return None
    _, modules = find_modules(query)
    share = MODULES_SHARE / _MODULE_MARGIN / min(len(modules), _MOST_SHARES)
    times = np.union1d(times, query.breakpoints())
    return ModuleSolver(ways, times, share * (tolerance or DEFAULT_TOLERANCE), query.max_memory, infer)


def solve_modules(query: Query, solver: ModuleSolver | None) -> dict[str, SolvedModule]:
    """Return the answer of each dynamic module at the first level of quadrature."""
    if solver is None:
        return {}
    return Modules(FactorQuadrature(query).query_at(FIRST_LEVEL), solver).solved()


class Pipeline(Generic[StaticEngine]):
    """The three steps for one query. It meets ``Engine``, and makes what each level needs once.

    Args:
        query: Any query.
        make_engine: Makes the engine for a static query with no open factor.
        module_solver: Solves the dynamic modules. None for a query that has none.
        rough: Take the modules' answers on intervals twice as wide.
    """

    def __init__(
        self,
        query: Query,
        make_engine: Callable[[Query], StaticEngine],
        module_solver: ModuleSolver | None = None,
        *,
        rough: bool = False,
    ) -> None:
        self.query = query
        self.module_solver = module_solver
        self.factors = FactorQuadrature(query)
        self._make_engine = make_engine
        self._rough = rough
        self._modules: dict[int, Modules] = {}
        self._engines: dict[int, StaticEngine] = {}

    def _modules_at(self, level: int, solver: ModuleSolver) -> Modules:
        level = self.factors.distinct_level(level)
        if level not in self._modules:
            self._modules[level] = Modules(self.factors.query_at(level), solver, rough=self._rough)
        return self._modules[level]

    def static_engine(self, level: int = FIRST_LEVEL) -> StaticEngine:
        """Return the engine of the last step. Levels that give the same static query share one."""
        if self.module_solver is None:
            level = self.factors.distinct_level(level)
        if level not in self._engines:
            if self.module_solver is None:
                static_query = self.factors.query_at(level)
            else:
                static_query = self._modules_at(level, self.module_solver).static_query(level)
            self._engines[level] = self._make_engine(static_query)
        return self._engines[level]

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return self.static_engine(level).cdf_sf(times, level)

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        return self.static_engine(level).instants(starts, ends, level)

    def posteriors(self, level: int) -> dict[str, Array]:
        if not self.query.observations:
            return {}
        found = self.static_engine(level).posteriors(level)
        if self.module_solver:
            found = self._modules_at(level, self.module_solver).posteriors(found, level, self._make_engine)
        return self.factors.in_bands(found, level)

    def parameters_error(self, level: int) -> float:
        """Return the relative error of the means that ``posteriors`` has given for parameters inside modules."""
        if self.module_solver is None:
            return 0.0
        return self._modules_at(level, self.module_solver).parameters_error()

    @cached_property
    def modules(self) -> dict[str, SolvedModule]:
        """The answer of each dynamic module, at the first level of quadrature."""
        if self.module_solver is None:
            return {}
        return self._modules_at(FIRST_LEVEL, self.module_solver).solved()

    @property
    def has_discretized_modules(self) -> bool:
        """Whether some module is solved on intervals, and so only approximately. A Markov chain is exact."""
        return any(module.rougher for module in self.modules.values())

    def rougher(self) -> "Pipeline[StaticEngine] | None":
        """Return the pipeline whose modules have intervals twice as wide, or None if all modules are exact."""
        if not self.has_discretized_modules:
            return None
        return Pipeline(self.query, self._make_engine, self.module_solver, rough=True)

    def module_notes(self) -> tuple[Note, ...]:
        """Return a note on how the dynamic modules were solved, if there are any."""
        ways = [f"{name} by {module.how}" for name, module in self.modules.items()]
        if not ways:
            return ()
        if len(ways) > _MOST_LISTED:
            ways[_MOST_LISTED:] = [f"and {len(ways) - _MOST_LISTED} more"]
        return (Note("modules", f"Dynamic gates are solved as modules: {'; '.join(ways)}."),)


def evidence_test(evidence_engine: Callable[[Query], EvidenceEngine], solver: ModuleSolver | None) -> EvidenceTest:
    """Return a test of whether a query's observations are possible, by the same three steps."""

    def test(query: Query) -> Callable[[int], bool]:
        # A module's answer depends on what is observed inside it, so each query needs a solver that has kept none.
        own_solver = replace(solver) if solver and is_dynamic(query.network) else None
        pipeline = Pipeline(query, evidence_engine, own_solver)
        held = held_bands(query)
        if all(seen.name in held for seen in query.observations):
            return lambda level: True  # a factor is simply held in its band, which leaves nothing to infer
        return lambda level: pipeline.static_engine(level).is_possible(level)

    return test
