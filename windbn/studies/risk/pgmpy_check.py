"""The check of a total's distribution by pgmpy.

The model's Bayesian network gets a node for each event's number of failures, and a chain of deterministic nodes that
add them up::

    total_i = min(total_(i-1) + what event i adds, ceiling)

pgmpy's variable elimination then gives the distribution of the last. It knows nothing of the recursion's conditions, so
it checks them. With repeats, both methods take an event's own counts from ``outcomes``, and only sampling checks those.
Without repeats, uncertain parameters are averaged by a second rule, so the first is checked too.

The two distributions may differ by the sum of the two methods' errors. This method's has three parts: the change of its
events' probabilities from the coarser level of quadrature, or with repeats their stated errors; and half a last bit for
each of the additions and multiplications that lead to a total's cumulative probability.
"""

import math
import sys
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import UniqueNames
from windbn.base.cross_check import Check
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory
from windbn.base.units import number_text
from windbn.network.compiler import split_wide_gates
from windbn.network.partition import Partition
from windbn.network.pgmpy_network import largest_intermediate, variable_elimination
from windbn.network.second_rule import with_second_rule
from windbn.network.tables import ConditionalTable, make_tables, settled_level
from windbn.network.variables import (
    EventVariable,
    Variables,
    ancestral,
    event_laws,
    event_quadratures,
    events_in,
    state_times,
)
from windbn.studies.risk import recursion
from windbn.studies.risk.distribution import Solution, TotalDistribution
from windbn.studies.risk.outcomes import CountedEvent, case_chances, check_for_risk
from windbn.studies.risk.scales import Increments, Scale
from windbn.studies.risk.system import System

_MOST_ENTRIES = 30_000_000  # in all the tables of the chain
_MOST_VARIABLES = 1000  # pgmpy's time grows as the square of their number
_QUADRATURE_TOLERANCE = 1e-8
_MOST_WORK_IF_SCALED = 3e7  # after which the prior of an event that a factor scales is refined no further
_TOO_MANY_STATES = "the summing chain would have too many states."
_REMEDY = "A summing chain serves small models."


class ChainSolution(NamedTuple):
    """The probability of each total on the axis and last that of reaching its ceiling, and the error of their sums."""

    probabilities: Array
    error: float


def check_by_pgmpy(system: System, amounts: Mapping[str, float], total: TotalDistribution) -> Check:
    """Compare a distribution with pgmpy's. If the chain would be too large, both methods solve a smaller problem."""
    try:
        return _compare(system, total.main_solution, "a network with a summing chain", is_whole=True)
    except LimitError:
        pass
    try:
        scale, how_smaller = _smaller_scale(system, amounts, total)
        smaller = Solution(scale, recursion.distribution(system.steps, scale.nearest))
        return _compare(system, smaller, f"a summing chain, {how_smaller}", is_whole=False)
    except LimitError as error:
        return Check("pgmpy", difference=None, allowed=None, agree=None, note=f"not made, because {error}")


def _compare(system: System, ours: Solution, note: str, *, is_whole: bool) -> Check:
    """Solve on the same scale with pgmpy, and compare the two cumulative distributions.

    That confirms the result only if the problem ``is_whole``, and the methods share no table and no quadrature.
    """
    theirs = distribution(system.network, system.period, system.repeat, ours.scale.nearest, system.max_memory)
    difference = np.abs(np.cumsum(ours.distribution - theirs.probabilities)).max()
    is_independent = is_whole and ours.scale.bounds is None and not system.repeat and not system.has_scalings
    return Check.of("pgmpy", difference, system.error + theirs.error, note, is_independent=is_independent)


def _smaller_scale(system: System, amounts: Mapping[str, float], total: TotalDistribution) -> tuple[Scale, str]:
    """Return a scale that is short enough for the chain, and the words that say how it was shortened."""
    summands = system.summands(amounts)
    # Each link's table has (totals after) x (totals before) x (the event's counts) entries.
    counts = sum(most + 1 for most in summands.most_failures.values())
    entries = max(math.isqrt(_MOST_ENTRIES // counts) - 2, 1)

    # Exact sums of the smaller totals are the better check, if those hold most of the probability.
    ceiling = float(total.main_solution.scale.step * entries)
    scale = None
    if ceiling > total.high.quantile(0.9):
        scale = summands.exact_scale(ceiling, entries + 1)
    if scale is not None:
        how_smaller = f"for totals below {number_text(ceiling)}"
    else:
        large_total = total.estimate.quantile(0.99) or max(amounts.values())
        scale = summands.coarse_scale(2 * large_total, entries)
        how_smaller = f"with amounts rounded to {number_text(float(scale.step))}"

    if not any(added[-1] for added in scale.nearest.by_event.values()):
        raise LimitError(_TOO_MANY_STATES)  # every amount was rounded to 0, so agreement would mean nothing
    return scale, how_smaller


def distribution(
    network: Variables, period: float, repeat: bool, increments: Increments, max_memory: int
) -> ChainSolution:
    """Return the distribution of the total by pgmpy, with its error.

    Raises:
        LimitError: The network or its chain would be too large.
    """
    check_for_risk(network)
    network = split_wide_gates(ancestral(network, list(increments.by_event)))
    if not repeat:
        network = with_second_rule(network)
    if len(network) > _MOST_VARIABLES:
        raise LimitError(f"the network has {len(network):,} nodes, and this check takes {_MOST_VARIABLES:,}.")
    partition = Partition(np.union1d(state_times(network), period))
    level = settled_level(network, partition, tolerance=_QUADRATURE_TOLERANCE)
    chain = _Chain(make_tables(network, partition, level, max_memory), UniqueNames(network), increments)

    quadratures = event_quadratures(network)
    error = _quadrature_error(network, partition, level)
    for name, event in events_in(network).items():
        if repeat:
            watch_times, chances = tuple(partition.breakpoints), case_chances(network, event)
            counted = CountedEvent(name, event, quadratures[name], watch_times, period, repeat, chances)
            outcomes = counted.outcomes(math.inf if chances is None else _MOST_WORK_IF_SCALED)
            error += outcomes.error
            chain.add(name, (name, *event.context), _repeats_table(event, outcomes.probabilities))
        else:
            failed = partition.within(-np.inf, period)
            chain.add(name, (name,), np.stack([1 - failed, failed]))
    # Summing a variable out takes one multiplication, and an addition for each of its states.
    operations = sum(len(table.states) + 1 for table in chain.tables) + len(increments.axis)
    return ChainSolution(chain.solve(max_memory), error + operations * sys.float_info.epsilon / 2)


def _quadrature_error(network: Variables, partition: Partition, level: int) -> float:
    """Return the probability that moved between the events' intervals since the coarser level, in their worst cases."""
    finer, coarser = event_laws(network, level), event_laws(network, level - 1)
    error = 0.0
    for name, event in events_in(network).items():
        if event.uncertainty:
            new, old = (
                [law.average(law.masses(partition.breakpoints)) for law in laws[name]] for laws in (finer, coarser)
            )
            error += float(np.abs(np.subtract(new, old)).sum(axis=1).max()) / 2
    return error


class _Chain:
    """A network's tables, to which the links of the chain are added.

    Attributes:
        last: The name of the node that holds the total so far.
        totals: The total that each of its states stands for.
        entries: The size of all the links' tables.
    """

    def __init__(self, tables: list[ConditionalTable], fresh_name: UniqueNames, increments: Increments) -> None:
        self.fresh_name = fresh_name
        self.increments = increments
        self.tables = tables
        self.last = self._add_node("total", (), np.ones(1))
        self.totals = np.zeros(1, dtype=np.int64)
        self.entries = 0

    def add(self, event: str, parents: tuple[str, ...], count_table: Array) -> None:
        """Add a node for an event's number of failures, and a link that adds its amount to the total."""
        count = self._add_node(f"{event}_failures", parents, count_table)
        # This table may follow the repeats further than the recursion did. Its further counts add what the last did.
        added = self.increments.by_event[event].take(range(len(count_table)), mode="clip")
        if len(self.totals) * len(added) > _MOST_ENTRIES:
            raise LimitError(_TOO_MANY_STATES)
        sums = np.minimum(np.add.outer(self.totals, added), self.increments.axis.ceiling)
        self.totals = np.unique(sums)
        self.entries += len(self.totals) * sums.size
        if self.entries > _MOST_ENTRIES:
            raise LimitError(_TOO_MANY_STATES)
        is_sum = np.equal.outer(self.totals, sums).astype(float)
        self.last = self._add_node(f"total_with_{event}", (self.last, count), is_sum)

    def solve(self, max_memory: int) -> Array:
        """Return the distribution of the last link on the axis."""
        scopes = [(table.name, *table.parents) for table in self.tables]
        sizes = {table.name: len(table.states) for table in self.tables}
        # pgmpy copies the tables, and a product holds about three factors at once.
        check_memory(2 * self.entries + 3 * largest_intermediate(scopes, sizes, [self.last]), max_memory, _REMEDY)
        probabilities = variable_elimination(self.tables).query([self.last], show_progress=False).values
        return self.increments.axis.collect(self.totals, probabilities)

    def _add_node(self, wanted_name: str, parents: tuple[str, ...], table: Array) -> str:
        """Add a node with numbered states, and return the name that it got."""
        name = self.fresh_name(wanted_name)
        self.tables.append(ConditionalTable(name, [str(state) for state in range(len(table))], parents, table))
        return name


def _repeats_table(event: EventVariable, joint: Array) -> Array:
    """Return P(number of failures | the interval of the first, the event's context), from the event's outcomes."""
    is_impossible = joint.sum(axis=-1) == 0
    joint[is_impossible, 0] = 1  # an interval that cannot happen still needs a distribution
    conditional = joint / joint.sum(axis=-1, keepdims=True)
    return np.take(conditional.T, event.selector(list(event.context)), axis=2)
