"""The choice of a way to solve each module. Answers are kept, so that one analysis solves each only once."""

import logging
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.network.variables import EventVariable
from windbn.solvers.dynamic.by_chain import by_chain
from windbn.solvers.dynamic.by_network import Infer, Plan, by_network
from windbn.solvers.dynamic.elimination import eliminate
from windbn.solvers.dynamic.module import Module, Solved

CHAIN, NETWORK = "chain", "network"

_log = logging.getLogger("windbn")


@dataclass(frozen=True, eq=False)
class ModuleSolver:
    """It takes the first of ``ways`` that is not too large. ``tolerance`` is for one module's curve."""

    ways: Sequence[str]
    times: Array
    tolerance: float
    max_memory: int
    infer: Infer = eliminate
    _solved: dict[Hashable, Solved | LimitError] = field(init=False, default_factory=dict)
    _plans: dict[Hashable, Plan] = field(init=False, default_factory=dict)

    def __call__(self, module: Module) -> Solved:
        events = [each for each in module.network.values() if isinstance(each, EventVariable)]
        key = module.name, module.level if any(each.uncertainty or each.recipes for each in events) else None
        if key not in self._solved:
            self._solved[key] = self._solve(module)
        if isinstance(found := self._solved[key], LimitError):
            raise found
        return found

    def _solve(self, module: Module) -> Solved | LimitError:
        name, reasons = module.name, []
        _log.info("dynamic gates at %s", name)
        for way in [NETWORK] if name in self._plans else self.ways:
            try:
                if way == CHAIN:
                    return by_chain(module, self.times)
                solved, self._plans[name] = by_network(
                    module, self.infer, self.times, self.tolerance, self.max_memory, self._plans.get(name)
                )
                return solved
            except LimitError as error:
                reasons.append(str(error).removesuffix("."))
        remedy = "The method 'sample' takes any gate." if NETWORK in self.ways else "Use the method 'bn' or 'sample'."
        return LimitError(
            f"the dynamic module at {name!r} cannot be solved this way: {'; and '.join(reasons)}. {remedy}"
        )
