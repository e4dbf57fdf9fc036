"""The three ways to answer for a node, and the choice among them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import ArgumentError, LimitError
from windbn.inference.engine import Engine, Query
from windbn.inference.fast_engine import FastEngine
from windbn.inference.pgmpy_engine import PgmpyEngine
from windbn.model.lifetimes import Constant
from windbn.network.variables import EventVariable
from windbn.solvers import by_inference as inferred
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.own_evidence import exact_engine
from windbn.solvers.dynamic.by_network import Infer
from windbn.solvers.dynamic.by_pgmpy import by_pgmpy
from windbn.solvers.dynamic.elimination import eliminate
from windbn.solvers.dynamic.solver import CHAIN, NETWORK, ModuleSolver
from windbn.solvers.engines import Engines, Make, module_solver
from windbn.solvers.options import DEFAULT_TOLERANCE
from windbn.solvers.request import Request
from windbn.solvers.sampling import solver as sampled
from windbn.solvers.sampling.estimates import CONFIDENCE
from windbn.studies.reliability.result import Analysis

METHODS = ("auto", "bn", "exact", "sample")
ENGINES: dict[str, Callable[[Query], Engine]] = {"fast": FastEngine, "pgmpy": PgmpyEngine}

QUICK_NETWORK = 2**17
"""The most numbers that a network may hold for one time, before a decision diagram is the better choice."""
EXACT_TOLERANCE = 1e-7

_ERROR_OF_SAMPLING, _MANY_SHARED = 2e-3, 50
_QUICK_DIAGRAM = 2**17  # a larger one would take minutes for the thousands of times in a curve that is good to 1e-7


@dataclass(frozen=True)
class _Brief:
    inner: Engine

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return self.inner.cdf_sf(times, level)

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        return np.zeros(len(starts))

    def posteriors(self, level: int) -> dict[str, Array]:
        return {}


def _suits_a_diagram(query: Query) -> bool:
    """With no curve to follow and so much sharing, planning a network takes longer than building a diagram."""
    events = (each for each in query.network.values() if isinstance(each, EventVariable))
    if not all(isinstance(lifetime, Constant) for event in events for lifetime in event.lifetimes):
        return False
    readers = Counter(parent for each in query.network.values() for parent in each.parents)
    return sum(count > 1 for count in readers.values()) > _MANY_SHARED


@dataclass(frozen=True)
class Job:
    """A request, with what is wanted of the node and how accurately. None leaves the choice to the method.

    A ``brief`` analysis saves time by leaving out the posteriors and the density. Those fields then mean nothing.
    """

    request: Request
    times: Array
    targets: Array
    tolerance: float | None
    max_iterations: int
    samples: int | None
    seed: int
    brief: bool = False

    def engines(self, make: Make, judge: Make, solver: ModuleSolver | None) -> Engines:
        engines = Engines(self.request, make, judge, solver)
        return replace(engines, wrap=_Brief) if self.brief else engines

    def module_solver(self, *ways: str, infer: Infer = eliminate) -> ModuleSolver | None:
        return module_solver(self.request.query, self.times, self.tolerance, ways, infer)

    def network_engines(self, engine: str) -> Engines:
        """A module that is too large for the default engine's network may still have a Markov chain."""
        solver = self.module_solver(NETWORK, CHAIN) if engine == "fast" else self.module_solver(NETWORK, infer=by_pgmpy)
        return self.engines(ENGINES[engine], FastEngine, solver)

    def by_network(self, engine: str, planned: Engines | None = None) -> Analysis:
        if reason := self.request.why_no_time():
            raise ArgumentError(
                f"the Bayesian network holds times to failure, and there is none here: {reason}. "
                "Use the method 'exact' or 'sample'."
            )
        return replace(self._infer(planned or self.network_engines(engine), DEFAULT_TOLERANCE), engine=engine)

    def by_diagram(self, solver: ModuleSolver | None = None) -> Analysis:
        """With a ``solver`` that puts a module on intervals, the result is not called exact."""
        engines = self.engines(exact_engine, DiagramEngine, solver or self.module_solver(CHAIN))
        is_quick = engines.resolving.at().work() <= _QUICK_DIAGRAM and engines.is_exact
        result = self._infer(engines, EXACT_TOLERANCE if is_quick else DEFAULT_TOLERANCE)
        return replace(result, method="exact") if engines.is_exact else replace(result, engine="diagram")

    def by_sampling(self, confidence: float = CONFIDENCE) -> Analysis:
        return sampled.analysis(
            self.request, self.times, self.targets, self.tolerance, self.samples, self.seed, confidence
        )

    def _infer(self, engines: Engines, usual_tolerance: float) -> Analysis:
        tolerance = self.tolerance or usual_tolerance
        return inferred.analysis(engines, self.times, self.targets, tolerance, self.max_iterations)

    def run(self, method: str, engine: str) -> Analysis:
        if method == "bn" or engine != "fast":
            return self.by_network(engine)
        if method == "auto":
            return self._automatic()
        return self.by_diagram() if method == "exact" else self.by_sampling()

    def _automatic(self) -> Analysis:
        """The network if its plan is small, then a diagram, then a network that is merely slow, and last sampling.

        The diagram comes first where all dynamic modules have Markov chains, or where it is surely the quicker.
        """
        try:
            network = self.engines(FastEngine, FastEngine, solver := self.module_solver(CHAIN, NETWORK))
            has_chains = bool(network.modules) and network.is_exact
        except LimitError:
            return self._sampled("The model has a dynamic module that neither a network nor a Markov chain can hold")

        def by_network(most_entries: int) -> Analysis | None:
            fits = not self.request.why_no_time() and network.resolving.at().fits(most_entries)
            return self.by_network("fast", network) if fits else None

        attempts = [lambda: by_network(QUICK_NETWORK), lambda: self.by_diagram(solver)]
        for attempt in (
            *(reversed(attempts) if has_chains or _suits_a_diagram(self.request.query) else attempts),
            lambda: by_network(16 * QUICK_NETWORK),
        ):
            try:
                result = attempt()
            except LimitError:
                continue
            if result and (network.is_exact or result.converged or result.error <= _ERROR_OF_SAMPLING):
                return result
            if result:
                return self._sampled("The model's dynamic gates leave too large an error in any network that fits")
        return self._sampled("The model is too large for the network and for a decision diagram")

    def _sampled(self, cause: str) -> Analysis:
        result = self.by_sampling()
        return replace(result, notes=(f"{cause}, so it was sampled.", *result.notes))
