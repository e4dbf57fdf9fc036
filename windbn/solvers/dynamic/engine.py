"""An engine for any query: dynamic modules are solved first, and a static engine answers for the rest."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from windbn.base.arrays import Array, CdfSf
from windbn.inference.engine import Query
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import uncertainties_in, unknowns_in
from windbn.solvers.dynamic import parameters
from windbn.solvers.dynamic.module import Answer, Module, Solved
from windbn.solvers.dynamic.reduction import Reduction
from windbn.solvers.dynamic.solver import ModuleSolver


class ModularEngine:
    """See ``Engine``. The query's factors must be resolved. A ``rough`` one shows the error of the modules' answers."""

    def __init__(
        self, make: Callable[[Query], Any], solver: ModuleSolver, query: Query, *, rough: bool = False
    ) -> None:
        self.make, self.solver, self.query, self.rough = make, solver, query, rough
        self.reduction = cache(lambda level: Reduction(query, level))
        self.inner = cache(lambda level: make(self.reduction(level).reduced(self._answer)))
        self._evidence = cache(self._parameter_evidence)

    def _answer(self, module: Module) -> Answer:
        solved = self.solver(module)
        return solved.rougher if self.rough and solved.rougher else solved.answer

    def solved(self, level: int = FIRST_LEVEL) -> dict[str, Solved]:
        """Each module's answer, under its name."""
        return {each.name: self.solver(each) for each in self.reduction(level).modules}

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return self.inner(level).cdf_sf(times, level)

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        return self.inner(level).instants(starts, ends, level)

    def fits(self, most_entries: float) -> bool:
        return self.inner(FIRST_LEVEL).fits(most_entries)

    def work(self) -> int:
        return self.inner(FIRST_LEVEL).work()

    def is_possible(self, level: int) -> bool:
        return self.inner(level).is_possible(level)

    def posteriors(self, level: int) -> dict[str, Array]:
        if not (observed := self.query.observed_network()):
            return {}
        found = self.inner(level).posteriors(level)
        for name in uncertainties_in(observed):
            if name not in found and not self.rough:
                found[name] = self._evidence(name).posterior(level)
        return {name: found[name] for name in unknowns_in(observed) if name in found}

    def _parameter_evidence(self, name: str) -> parameters.ParameterEvidence:
        def ask(query: Query, factor: str) -> Array:
            solver = replace(self.solver, times=self.solver.times[:0], tolerance=max(self.solver.tolerance, 1e-4))
            return ModularEngine(self.make, solver, query).inner(parameters.LEVEL).posteriors(parameters.LEVEL)[factor]

        # No time is asked about, so the node is a root: then nothing has to be an output.
        observed = self.query.observed_network()
        return parameters.ParameterEvidence(replace(self.query, network=observed, node=name), name, ask)
