"""The method ``bn``: the Bayesian network of Su and Fu (2014), with our own engine or with pgmpy's."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property

from windbn.inference.engine import Query
from windbn.inference.factor_quadrature import resolved
from windbn.inference.fast_engine import FastEngine
from windbn.inference.pgmpy_engine import PgmpyEngine
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import is_dynamic
from windbn.solvers.answer import Answer
from windbn.solvers.by_inference import InferenceSolver
from windbn.solvers.dynamic.discretized.pgmpy_inference import infer_with_pgmpy
from windbn.solvers.dynamic.solver import CHAIN, NETWORK
from windbn.solvers.interface import ChosenBy, Cost
from windbn.solvers.options import DEFAULT_ENGINE, DEFAULT_TOLERANCE
from windbn.solvers.pipeline import Pipeline, StaticEngine, module_solver

_MOST_ENTRIES = {Cost.SMALL: 2**17, Cost.MODERATE: 2**17, Cost.LARGE: 2**19, Cost.VERY_LARGE: 2**21}
"""The most numbers that variable elimination may hold at once for one time, at each cost."""

_SECOND_OPINION_BYTES = 2**29  # for pgmpy's tables of a dynamic module, which this keeps to its coarsest partitions


class _NetworkMethod(InferenceSolver[StaticEngine]):
    """What the two engines of the method share."""

    method = "bn"
    description = "Bayesian network with dynamic discretization"

    def refusal(self) -> str | None:
        reason = self.task.request.why_no_time()
        if reason is None:
            return None
        return f"the Bayesian network holds times to failure, and there is none here: {reason}"

    def evidence_engine(self, query: Query) -> FastEngine:
        return FastEngine(query)

    def solve(self) -> Answer:
        return self.infer(DEFAULT_TOLERANCE)


class NetworkSolver(_NetworkMethod[FastEngine]):
    """Variable elimination that uses the structure of the gates, for all breakpoints at once."""

    name = "bn"
    engine = DEFAULT_ENGINE

    def make_pipeline(self) -> Pipeline[FastEngine]:
        request = self.task.request
        if self.task.chosen_by is ChosenBy.AUTO:
            modules = self.task.shared_modules
        else:  # a module that is too large for a network may still have a Markov chain
            modules = module_solver(request.query, request.times, self.task.options.tolerance, (NETWORK, CHAIN))
        return Pipeline(request.query, FastEngine, modules)

    def costs_at_most(self, cost: Cost) -> bool:
        return cost in _MOST_ENTRIES and self._fits(_MOST_ENTRIES[cost])

    @cached_property
    def _fits(self) -> Callable[[int], bool]:
        """Says whether the plan holds at most so many numbers. Planning is slow, so each size is tried only once."""
        return cache(self.pipeline.static_engine().fits)


class PgmpySolver(_NetworkMethod[PgmpyEngine]):
    """pgmpy's variable elimination on whole conditional probability tables. It is slow, but independent of ours."""

    name = "pgmpy"
    engine = "pgmpy"
    is_automatic = False

    def make_pipeline(self) -> Pipeline[PgmpyEngine]:
        query, times = self.task.request.query, self.task.request.times
        if self.task.chosen_by is ChosenBy.CHECK and is_dynamic(query.network):
            query = replace(query, max_memory=min(query.max_memory, _SECOND_OPINION_BYTES))
        modules = module_solver(query, times, self.task.options.tolerance, (NETWORK,), infer_with_pgmpy)
        return Pipeline(query, PgmpyEngine, modules)

    def costs_at_most(self, cost: Cost) -> bool:
        if cost < Cost.LARGE:  # importing pgmpy alone takes seconds
            return False
        query = self.task.request.query
        return PgmpyEngine.is_quick(query if is_dynamic(query.network) else resolved(query, FIRST_LEVEL))
