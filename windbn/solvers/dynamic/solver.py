"""The choice of a way to solve each module. Answers are kept, so that one analysis solves each module only once."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.network.variables import events_in
from windbn.solvers.dynamic.discretized.elimination import eliminate
from windbn.solvers.dynamic.discretized.network import Infer
from windbn.solvers.dynamic.discretized.solve import Plan, solve_by_network, solve_by_plan
from windbn.solvers.dynamic.markov.solve import solve_by_chain
from windbn.solvers.dynamic.module import Module, SolvedModule

CHAIN = "chain"
"""The way of the Markov chain. It is exact and usually the quicker, but needs exponential lifetimes."""
NETWORK = "network"
"""The way of the discretized network. It takes any lifetimes, unless the module's gates share too many parts."""

_log = logging.getLogger("windbn")


@dataclass(frozen=True)
class _Unsolved:
    """A module that no way could solve, with the reason that each way gave, as the text of its error."""

    reasons: Sequence[str]


@dataclass(frozen=True, eq=False)
class ModuleSolver:
    """Solves the modules of one query. Call it with a module.

    Attributes:
        ways: ``CHAIN``, ``NETWORK`` or both, in the order in which to try them.
        times: The asked times, at which the answers must be most accurate.
        tolerance: The error that is allowed in one module's curve.
        max_memory: The bytes that one inference in a network may use.
        infer: What does the inference in a network.
    """

    ways: Sequence[str]
    times: Array
    tolerance: float
    max_memory: int
    infer: Infer = eliminate
    _outcomes: dict[tuple[str, int | None], SolvedModule | _Unsolved] = field(init=False, default_factory=dict)
    _plans: dict[str, Plan] = field(init=False, default_factory=dict)

    def __call__(self, module: Module) -> SolvedModule:
        """Return the module's answer by the first way that can give one.

        Raises:
            LimitError: No way can. The message gives the reason of each.
        """
        key = (module.name, module.level if _depends_on_level(module) else None)
        if key not in self._outcomes:
            self._outcomes[key] = self._try_ways(module)
        outcome = self._outcomes[key]
        if isinstance(outcome, _Unsolved):
            reasons = " Also, ".join(outcome.reasons)
            raise LimitError(
                f"the dynamic module at {module.name!r} cannot be solved this way: {reasons} {self._remedy()}"
            )
        return outcome

    def _try_ways(self, module: Module) -> SolvedModule | _Unsolved:
        _log.info("dynamic gates at %s", module.name)
        # Once a network has solved a module, it does so at every level, so that the levels can be compared.
        ways = [NETWORK] if module.name in self._plans else self.ways
        reasons = []
        for way in ways:
            try:
                return solve_by_chain(module, self.times) if way == CHAIN else self._by_network(module)
            except LimitError as error:
                reasons.append(str(error))
        return _Unsolved(reasons)

    def _by_network(self, module: Module) -> SolvedModule:
        if module.name in self._plans:
            return solve_by_plan(module, self.infer, self._plans[module.name], self.max_memory)
        solved, plan = solve_by_network(module, self.infer, self.times, self.tolerance, self.max_memory)
        self._plans[module.name] = plan
        return solved

    def _remedy(self) -> str:
        sample = argument("method", "sample")
        if NETWORK in self.ways:
            return f"Use {sample}, which takes any gate."
        return f"Use {argument('method', 'bn')} or {sample}."


def _depends_on_level(module: Module) -> bool:
    """Return whether a finer quadrature changes the module: through uncertain parameters, or a factor's points."""
    return any(event.uncertainty or event.recipes for event in events_in(module.network).values())
