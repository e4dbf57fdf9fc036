"""A model's events over a period, and the scale on which a total of theirs is computed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array
from windbn.base.limits import BYTES_PER_NUMBER, check_memory
from windbn.network.exposure import Resolution, open_factors, resolve
from windbn.network.quadrature import FIRST_LEVEL, can_refine
from windbn.network.variables import Variables, unknowns_in
from windbn.studies.risk import recursion, tail_bounds
from windbn.studies.risk.dependence import REMEDY, Step, find_steps, independent_steps
from windbn.studies.risk.parts import Part, find_parts
from windbn.studies.risk.totals import Quantity, Scale

LISTED_TO = 1e-15
"""A distribution too long to list whole ends where at most this chance is left."""

# Multiplications in one pass, for each byte of memory that is allowed: at 2 GiB, some seconds for an exact answer.
_WORK_FOR_EXACT, _WORK_FOR_WHOLE, _WORK_FOR_GRID = 5.0, 1.0, 0.4
_COUNTED, _SETTLED = 200, 1e-8
_ARRAYS, _ARRAYS_A_SITUATION = 16, 16  # distributions that are held at once: for the result, and while solving
_FINEST_GRID, _COARSEST_GRID = 200_000, 1000


@dataclass(frozen=True)
class System:
    """The events of a network, over ``period``. With ``repeat``, a failed part is minimally repaired at once."""

    network: Variables
    period: float
    repeat: bool
    max_memory: int
    resolution_error: float = 0.0

    @classmethod
    def settled(
        cls, network: Variables, held: Mapping[str, int], period: float, repeat: bool, max_memory: int
    ) -> "System":
        """With the ``held`` bands, and scaling factors so fine that the count's distribution has stopped changing."""

        def at(level: int) -> System:
            return cls(resolve(network, level, held), period, repeat, max_memory)

        level, system = FIRST_LEVEL, at(FIRST_LEVEL)
        if not any(each.rule for each in open_factors(network).values()):
            return system
        coarser = at(level - 1)
        while True:
            change = 2 * float(np.abs(system._count_cdf - coarser._count_cdf).max())
            if change < _SETTLED or not can_refine([Resolution(network)], level):
                return replace(system, resolution_error=change)
            level, coarser, system = level + 1, system, at(level + 1)

    @cached_property
    def parts(self) -> dict[str, Part]:
        return find_parts(self.network, self.period, self.repeat)

    @cached_property
    def steps(self) -> list[Step]:
        return find_steps(self.network, self.parts, self.max_memory)

    @cached_property
    def _marginals(self) -> tuple[dict[str, Array], dict[str, float]]:
        return recursion.count_distributions(self.steps)

    @property
    def mean_counts(self) -> dict[str, float]:
        return self._marginals[1]

    @property
    def counts(self) -> dict[str, Array]:
        """Each event's own distribution of its number of failures."""
        return self._marginals[0]

    @cached_property
    def steps_if_independent(self) -> list[Step]:
        return independent_steps(self.counts)

    @cached_property
    def dependent(self) -> bool:
        """Whether two events depend on one discrete variable, or one on a state."""
        contexts = [
            parent for name in (*self.parts, *unknowns_in(self.network)) for parent in self.network[name].parents
        ]
        return len(set(contexts)) < len(contexts) or any(part.marks for part in self.parts.values())

    @cached_property
    def error(self) -> float:
        """Of any probability: from quadrature, from the repeats that are not counted, and from floating point."""
        return self.resolution_error + sum(
            part.error + 2e-16 * part.outcomes.shape[-1] * (1 + 10 * self.repeat) for part in self.parts.values()
        )

    @cached_property
    def _count_cdf(self) -> Array:
        scale = self.scale_up_to(dict.fromkeys(self.parts, 1.0), _COUNTED)
        chances = np.cumsum(recursion.distribution(self.steps, scale.nearest))
        return chances[np.searchsorted(scale.values(scale.nearest.axis.totals), range(_COUNTED), side="right") - 1]

    def quantity(self, amounts: Mapping[str, float]) -> Quantity:
        return Quantity(amounts, {name: part.most_failures for name, part in self.parts.items()})

    def scale_for_distribution(self, amounts: Mapping[str, float]) -> Scale:
        """Every total if that is affordable, and otherwise those that have any chance to speak of."""
        if not self.repeat and (scale := self.quantity(amounts).exact(None, self._entries(_WORK_FOR_WHOLE))):
            return scale
        return self.scale_up_to(amounts, tail_bounds.ceiling(self.parts, amounts, LISTED_TO))

    def scale_up_to(self, amounts: Mapping[str, float], ceiling: float, *, is_detail: bool = False) -> Scale:
        """The totals below ``ceiling``, which is above 0: exactly if they fit, and otherwise on a grid.

        A closer look at part of a gridded distribution is worth no more work than that grid was.
        """
        quantity, entries = self.quantity(amounts), self._entries(_WORK_FOR_GRID if is_detail else _WORK_FOR_EXACT)
        if scale := quantity.exact(ceiling, entries) or quantity.fine(ceiling, entries):
            return scale
        # On a grid, an event that fails very often has only as many terms as the steps that it spans.
        spans = sum(min(amount * quantity.most[name] / ceiling, 1) for name, amount in amounts.items())
        if_grouped = math.sqrt(_WORK_FOR_GRID * self.max_memory / self._situations / spans) / len(amounts) ** 0.5
        entries = min(max(self._entries(_WORK_FOR_GRID), int(if_grouped)), self._entries(math.inf), _FINEST_GRID)
        return quantity.coarse(ceiling, entries)

    def _entries(self, work_a_byte: float) -> int:
        """The longest axis that the limits on memory and on work allow."""
        check_memory((held := _ARRAYS + _ARRAYS_A_SITUATION * self._situations) * 16, self.max_memory, REMEDY)
        by_work = max(work_a_byte * self.max_memory / self._work, _COARSEST_GRID)
        return int(min(self.max_memory // BYTES_PER_NUMBER // held, by_work))

    @cached_property
    def _situations(self) -> int:
        return recursion.situations(self.steps)

    @cached_property
    def _work(self) -> int:
        return recursion.work(self.steps)
