"""From a query with dynamic gates to a static one, and from the static one's posteriors back again."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

from windbn.base.arrays import Array
from windbn.inference.engine import Engine, Query
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import uncertainties_in, unknowns_in
from windbn.solvers.dynamic.decomposition import parameters
from windbn.solvers.dynamic.decomposition.reduction import Reduction
from windbn.solvers.dynamic.module import Module, ModuleAnswer, SolvedModule
from windbn.solvers.dynamic.solver import ModuleSolver


class Modules:
    """The dynamic modules of one query, which has no open factor.

    Args:
        query: The query, with its dynamic gates.
        solver: Solves each module, and keeps the answers.
        rough: Take each module's answer on intervals twice as wide. The change that this makes shows the error.
    """

    def __init__(self, query: Query, solver: ModuleSolver, *, rough: bool = False) -> None:
        self._query = query
        self._solver = solver
        self._rough = rough
        self._reduction = cache(lambda level: Reduction(query, level))
        self._parameter_evidence: dict[str, parameters.ParameterEvidence] = {}

    def solved(self) -> dict[str, SolvedModule]:
        """Return each module's answer, under its name."""
        return {module.name: self._solver(module) for module in self._reduction(FIRST_LEVEL).modules}

    def static_query(self, level: int) -> Query:
        """Return the query in which each module has become one basic event, whose lifetime is the module's answer."""
        return self._reduction(level).static_query(self._answer)

    def _answer(self, module: Module) -> ModuleAnswer:
        solved = self._solver(module)
        return solved.rougher if self._rough and solved.rougher else solved.answer

    def posteriors(
        self, static_posteriors: Mapping[str, Array], level: int, make_engine: Callable[[Query], Engine]
    ) -> dict[str, Array]:
        """Return the posteriors of the query's bands and uncertainty nodes, given those of the static query.

        The static query has lost the uncertainty nodes inside modules, so each of those takes an inference of its own.
        """
        observed = self._query.observed_network()
        found = dict(static_posteriors)
        for name in uncertainties_in(observed):
            if name not in found and not self._rough:
                found[name] = self._evidence_on(name, make_engine).posterior(level)
        return {name: found[name] for name in unknowns_in(observed) if name in found}

    def parameters_error(self) -> float:
        """Return the largest relative error of the posterior means that ``posteriors`` has found inside modules."""
        return max((each.error for each in self._parameter_evidence.values()), default=0.0)

    def _evidence_on(self, name: str, make_engine: Callable[[Query], Engine]) -> parameters.ParameterEvidence:
        """Return what the evidence says about one uncertainty node inside a module."""

        def posterior_of(query: Query, variable: str) -> tuple[Array, Array]:
            tolerance = max(self._solver.tolerance, parameters.TOLERANCE)
            solver = replace(self._solver, times=self._solver.times[:0], tolerance=tolerance)
            static = (Modules(query, solver, rough=rough).static_query(parameters.LEVEL) for rough in (False, True))
            finer, rougher = (make_engine(each).posteriors(parameters.LEVEL)[variable] for each in static)
            return finer, rougher

        if name not in self._parameter_evidence:
            # No time is asked about. With a root as the query's node, no module has to give an output.
            query = replace(self._query, network=self._query.observed_network(), node=name)
            self._parameter_evidence[name] = parameters.ParameterEvidence(query, name, posterior_of)
        return self._parameter_evidence[name]
