"""A model's events over one period, and the choice of a scale on which their total can be afforded.

One pass of the recursion takes (entries of the axis) x (multiplications for each entry). The work that is allowed is
proportional to ``max_memory``, so raising that gives more time as well. The sums are exact if they fit both limits, and
are otherwise rounded.

A distribution that is endless, or too long to list, ends at a total c that is reached with a probability of at most
1e-15. That total comes from Chernoff's bound, which for independent events and any rate t > 0 is::

    P(total >= c) <= exp(-t c) x the product over events of E[exp(t x amount x count)]

Each expectation is taken in the event's worst case, so the bound holds for events that share bands too. The worst
point of a continuous factor is too rare to be a guide to repeats. There, each of n events is given a count that it
passes with a probability of at most 1e-15 / n, and c is the total of those.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array
from windbn.base.limits import BYTES_PER_NUMBER, check_memory
from windbn.network.exposure import FactorCost, open_factors, resolve
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.refinement import refine
from windbn.network.variables import Variables, unknowns_in
from windbn.studies.risk import recursion
from windbn.studies.risk.dependence import TOO_MANY_CONDITIONS, Step, independent_steps, plan_steps
from windbn.studies.risk.outcomes import EventOutcomes, all_outcomes
from windbn.studies.risk.scales import Scale, Summands

_UNLISTED_TAIL = 1e-15  # a distribution that is not listed whole ends where at most this probability is left
_CHERNOFF_RATES = 48  # how many are tried

# The multiplications that one pass may take for each byte of memory. At 2 GiB, an exact answer takes some seconds.
_WORK_FOR_EXACT_SUMS = 5.0
_WORK_FOR_EVERY_TOTAL = 1.0  # less, since the totals that it adds are all but never reached
_WORK_FOR_GRID = 0.4  # less again, since a grid is solved three times, for the estimate and its bounds

_COST_IN_MANY_CONDITIONS = 3  # of a multiplication, since the distributions no longer fit in the processor's cache

_ARRAYS_FOR_RESULT = 16  # distributions that are held at once
_ARRAYS_A_CONDITION = 16
_SHORTEST_AXIS = 16  # memory must hold this many entries
_AFFORDABLE_AXIS = 1000  # this many entries are allowed, however much work they take
_LONGEST_GRID = 200_000

_COMPARED_COUNTS = 200  # the quadrature over factors is judged by P(count <= n) for each n below this
_FACTOR_TOLERANCE = 1e-8
_SHOWN_DIGITS = 1e-7
# With repeats, a level of quadrature is the last if its Poisson probabilities pass these, for each byte of memory.
_WORK_FOR_FACTORS = 0.06  # the next would take over three times as long, which at 2 GiB is several seconds
_WORK_FOR_ROUGH_FACTORS = 0.3  # more, while the error still shows in the printed digits
_WORK_FOR_PRIORS = 0.015  # less, since it is measured at the coarsest level of the factors
_ROUNDING_A_TERM = 2e-16
_REPEATS_ROUNDING = 11  # times as much, since a Poisson probability comes from logarithms


@dataclass(frozen=True)
class System:
    """The events of a network over one period, with all that does not depend on the consequence that is summed.

    Attributes:
        network: The compiled model, in which every factor has a finite number of states.
        period: The length of the period, which starts with all parts new.
        repeat: Whether every failure counts, under minimal repair, and not only each part's first.
        max_memory: The limit on memory, in bytes.
        parts: What each event may do in the period.
        has_scalings: Whether the value of a continuous factor scales any lifetime.
        factor_error: The error of any probability that comes from the quadrature over continuous factors.
    """

    network: Variables
    period: float
    repeat: bool
    max_memory: int
    parts: Mapping[str, EventOutcomes]
    has_scalings: bool = False
    factor_error: float = 0.0

    @classmethod
    def of(cls, network: Variables, bands: Mapping[str, int], period: float, repeat: bool, max_memory: int) -> "System":
        """Hold some factors in known bands, and refine the continuous ones until the count's distribution settles."""
        has_scalings = any(factor.rule for factor in open_factors(network).values())
        parts: Mapping[str, EventOutcomes] = {}

        def at_level(level: int) -> System:
            nonlocal parts
            resolved = resolve(network, level, bands)
            parts = all_outcomes(resolved, period, repeat, _WORK_FOR_PRIORS * max_memory, coarser=parts)
            return cls(resolved, period, repeat, max_memory, parts, has_scalings)

        def compare(finer: System, coarser: System, level: int) -> tuple[System, bool]:
            # The probability of one count is a difference of two exceedances, and so may be off by twice as much.
            change = 2 * finer._distance_from(coarser)
            work = sum(part.work for part in finer.parts.values())
            work_a_byte = _WORK_FOR_FACTORS if change < _SHOWN_DIGITS else _WORK_FOR_ROUGH_FACTORS
            is_last = change < _FACTOR_TOLERANCE or (repeat and work > work_a_byte * max_memory)
            return replace(finer, factor_error=change), is_last

        if not has_scalings:
            return at_level(FIRST_LEVEL)
        return refine([FactorCost(network)], at_level, compare)

    def _distance_from(self, other: "System") -> float:
        """Return the largest difference in P(count <= n), for the total's lower counts and for all of each event's."""
        distances = [np.abs(self._count_cdf - other._count_cdf).max()]
        if self.repeat:
            for name, ours in self.count_distributions.items():
                theirs = other.count_distributions[name]
                shared = min(len(ours), len(theirs)) - 1  # the last count stands for all greater ones too
                distances.append(np.abs(np.cumsum(ours[:shared] - theirs[:shared])).max())
        return float(max(distances))

    @cached_property
    def steps(self) -> list[Step]:
        """The plan of the recursion."""
        return plan_steps(self.network, self.parts, self.max_memory)

    @cached_property
    def steps_if_independent(self) -> list[Step]:
        """The plan for events that each fail as often as ours do, but have no cause in common."""
        return independent_steps(self.count_distributions)

    @property
    def count_distributions(self) -> dict[str, Array]:
        """Each event's own distribution of its number of failures."""
        return self._marginals.distributions

    @property
    def mean_counts(self) -> dict[str, float]:
        """Each event's mean number of failures."""
        return self._marginals.means

    @cached_property
    def dependent(self) -> bool:
        """Whether two events depend on the same discrete variable, or one depends on the state of another."""
        readers = (*self.parts, *unknowns_in(self.network))
        parents = [parent for name in readers for parent in self.network[name].parents]
        shares_a_parent = len(set(parents)) < len(parents)
        return shares_a_parent or any(part.watch_times for part in self.parts.values())

    @cached_property
    def error(self) -> float:
        """The largest error of any probability, from quadrature, uncounted repeats and floating point."""
        growth = _REPEATS_ROUNDING if self.repeat else 1
        of_parts = (part.error + _ROUNDING_A_TERM * (part.most_failures + 1) * growth for part in self.parts.values())
        return self.factor_error + sum(of_parts)

    @property
    def noise_floor(self) -> float:
        """The probability below which a tail may have no digits. The recursion itself keeps them in any tail."""
        if not self.repeat:
            return 0.0
        if self.has_scalings:  # their quadratures are held to an absolute error
            return self.error
        return sum(part.error - part.prior_error for part in self.parts.values())  # where the counts are cut off

    def summands(self, amounts: Mapping[str, float]) -> Summands:
        """Return the events' amounts together with the most times that each can count."""
        return Summands(amounts, {name: part.most_failures for name, part in self.parts.items()})

    def scale_for_distribution(self, amounts: Mapping[str, float]) -> Scale:
        """Return a scale for every total if that is affordable, and otherwise for all but a negligible tail."""
        if not self.repeat:
            scale = self.summands(amounts).exact_scale(None, self._entries_within(_WORK_FOR_EVERY_TOTAL))
            if scale is not None:
                return scale
        elif self.has_scalings:
            return self.scale_up_to(amounts, _union_ceiling(self.count_distributions, amounts))
        return self.scale_up_to(amounts, _chernoff_ceiling(self.parts, amounts))

    def scale_up_to(self, amounts: Mapping[str, float], ceiling: float, *, refines_a_grid: bool = False) -> Scale:
        """Return a scale for the totals below a positive ceiling: an exact one if it fits, and otherwise a grid.

        A scale that only refines part of a grid is worth no more work than that grid was.
        """
        summands = self.summands(amounts)
        entries = self._entries_within(_WORK_FOR_GRID if refines_a_grid else _WORK_FOR_EXACT_SUMS)
        return (
            summands.exact_scale(ceiling, entries)
            or summands.finest_scale(ceiling, entries)
            or summands.coarse_scale(ceiling, self._grid_entries(summands, ceiling))
        )

    def _grid_entries(self, summands: Summands, ceiling: float) -> int:
        """Return the length of the finest grid that can be afforded."""
        # On a grid of n entries, an event that fails very often has only as many terms as the entries that it spans.
        # The work then grows as n squared, whatever the number of repeats, and that may allow a longer grid.
        amounts, most = summands.amounts, summands.most_failures
        spanned_shares = sum(min(amount * most[name] / ceiling, 1) for name, amount in amounts.items())
        work_a_condition = _WORK_FOR_GRID * self.max_memory / self._most_conditions
        with_shared_terms = math.sqrt(work_a_condition / spanned_shares) / len(amounts) ** 0.5
        by_work = max(self._entries_within(_WORK_FOR_GRID), int(with_shared_terms))
        return min(by_work, self._entries_in_memory(), _LONGEST_GRID)

    def _entries_within(self, work_a_byte: float) -> int:
        """Return the longest axis that the limits on memory and on work allow."""
        by_memory = self._entries_in_memory()
        by_work = max(work_a_byte * self.max_memory / self._multiplications, _AFFORDABLE_AXIS)
        return int(min(by_memory, by_work))

    def _entries_in_memory(self) -> int:
        """Return the longest axis that fits in memory, or raise ``LimitError`` if not even a short one does."""
        arrays = _ARRAYS_FOR_RESULT + _ARRAYS_A_CONDITION * self._most_conditions
        check_memory(arrays * _SHORTEST_AXIS, self.max_memory, TOO_MANY_CONDITIONS)
        return self.max_memory // BYTES_PER_NUMBER // arrays

    @cached_property
    def _marginals(self) -> recursion.Marginals:
        return recursion.marginals(self.steps)

    @cached_property
    def _most_conditions(self) -> int:
        return recursion.most_conditions(self.steps)

    @cached_property
    def _multiplications(self) -> int:
        if self.repeat and self.has_scalings:  # most counts then occur in only a few of the many conditions
            return _COST_IN_MANY_CONDITIONS * recursion.multiplications(self.steps, skip_zeros=True)
        return recursion.multiplications(self.steps)

    @cached_property
    def _count_cdf(self) -> Array:
        """P(count <= n) for each n below ``_COMPARED_COUNTS``, whichever of them the axis lists."""
        scale = self.scale_up_to(dict.fromkeys(self.parts, 1.0), _COMPARED_COUNTS)
        cdf = np.cumsum(recursion.distribution(self.steps, scale.nearest))
        listed = scale.values(scale.nearest.axis.totals)
        return cdf[np.searchsorted(listed, range(_COMPARED_COUNTS), side="right") - 1]


def _union_ceiling(count_distributions: Mapping[str, Array], amounts: Mapping[str, float]) -> float:
    """Return a total that is reached with a probability of at most ``_UNLISTED_TAIL``, whatever the dependence."""
    total = 0.0
    for name, amount in amounts.items():
        at_least = np.cumsum(count_distributions[name][::-1])
        greatest_count = np.count_nonzero(at_least > _UNLISTED_TAIL / len(amounts)) - 1
        total += amount * greatest_count
    return total * (1 + 1e-9) if total else 1.0  # just above the total itself


def _chernoff_ceiling(parts: Mapping[str, EventOutcomes], amounts: Mapping[str, float]) -> float:
    """Return a total that is reached with a probability of at most ``_UNLISTED_TAIL``."""
    greatest = math.fsum(amount * parts[name].most_failures for name, amount in amounts.items())
    if not greatest:
        return 1.0
    rates = np.geomspace(1 / greatest, 100 / max(amounts.values()), _CHERNOFF_RATES)
    log_generating_function = np.zeros(len(rates))
    for name, amount in amounts.items():
        with np.errstate(divide="ignore"):
            log_probabilities = np.log(parts[name].probabilities.sum(axis=1))
        exponents = np.outer(rates * amount, range(log_probabilities.shape[1]))
        by_case = [np.logaddexp.reduce(case + exponents, axis=1) for case in log_probabilities]
        log_generating_function += np.max(by_case, axis=0)
    ceilings = (log_generating_function - math.log(_UNLISTED_TAIL)) / rates
    just_above_greatest = greatest * (1 + 1e-9)
    return min(float(ceilings.min()), just_above_greatest)
