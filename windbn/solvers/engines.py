"""The engines that answer a request: a static one alone, or with dynamic modules solved before it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.inference.engine import Engine, Query
from windbn.inference.factor_quadrature import FactorQuadrature
from windbn.network.variables import is_dynamic
from windbn.solvers.dynamic.by_network import Infer
from windbn.solvers.dynamic.elimination import eliminate
from windbn.solvers.dynamic.engine import ModularEngine
from windbn.solvers.dynamic.finding import find_modules
from windbn.solvers.dynamic.module import Solved
from windbn.solvers.dynamic.solver import CHAIN, NETWORK, ModuleSolver
from windbn.solvers.options import DEFAULT_TOLERANCE
from windbn.solvers.request import Request

MODULES_SHARE = 0.4
"""Of the tolerance, for the modules that are solved on intervals."""

_MOST_SHARES, _MOST_LISTED = 4, 4

Make = Callable[[Query], Any]


def module_solver(
    query: Query,
    times: Array,
    tolerance: float | None = None,
    ways: Sequence[str] = (CHAIN, NETWORK),
    infer: Infer = eliminate,
) -> ModuleSolver | None:
    """None for a static query."""
    if not is_dynamic(query.network):
        return None
    share = MODULES_SHARE / 2.5 / min(len(find_modules(query)[1]), _MOST_SHARES)
    times = np.union1d(times, query.breakpoints())
    return ModuleSolver(ways, times, share * (tolerance or DEFAULT_TOLERANCE), query.max_memory, infer)


@dataclass(frozen=True)
class Engines:
    """``make`` gives a static engine, and ``make_judge`` one with ``is_possible``. ``wrap`` goes round the whole."""

    request: Request
    make: Make
    make_judge: Make
    solver: ModuleSolver | None
    wrap: Callable[[Any], Any] = lambda engine: engine

    @cached_property
    def resolving(self) -> FactorQuadrature[Any]:
        make = partial(ModularEngine, self.make, self.solver) if self.solver else self.make
        return FactorQuadrature(make, self.request.query)

    @cached_property
    def main(self) -> Engine:
        return self.wrap(self.resolving)

    def judge(self, query: Query) -> Engine:
        """For a part of the evidence."""
        if self.solver and is_dynamic(query.network):
            return ModularEngine(self.make_judge, replace(self.solver), query)
        return self.make_judge(query)

    @cached_property
    def modules(self) -> dict[str, Solved]:
        return self.resolving.at().solved() if self.solver else {}

    @property
    def is_exact(self) -> bool:
        """Whether no module is solved on intervals."""
        return not any(each.rougher for each in self.modules.values())

    def rougher(self) -> Engine | None:
        """One whose modules have intervals twice as wide."""
        if not self.solver or self.is_exact:
            return None
        return self.wrap(
            FactorQuadrature(partial(ModularEngine, self.make, self.solver, rough=True), self.request.query)
        )

    def notes(self) -> list[str]:
        """How the modules were solved."""
        ways = [f"{name} by {each.how}" for name, each in self.modules.items()]
        more = f"; and {len(ways) - _MOST_LISTED} more" * (len(ways) > _MOST_LISTED)
        return [f"Dynamic gates are solved as modules: {'; '.join(ways[:_MOST_LISTED])}{more}."] * bool(ways)
