"""The default engine: variable elimination that uses the structure of a fault tree.

A general engine gives every gate and event all n intervals of the partition as its states, so that a gate's table has
n ** 3 entries. But whether a static gate has failed by t depends only on which of its inputs have failed by t. So for
one time t, two states a variable are enough, with a few more where there is evidence (see ``network.clocks``). The
result is the same, and the work grows only in proportion to the number of times.

The engine works in three steps:

1. Each independent subtree is replaced by one event, whose distribution has a closed form (``subtrees``).
2. The elimination of the other variables is planned, before any number is computed (``planning``). The plan does not
   depend on t, and shows how much memory it will need.
3. The plan is run for many times at once (``program``). Every table has a last axis with a column for each time. This
   module fills the events' tables, in which the uncertainty nodes are already summed out.

There are three plans: one for the curve, one for instants, and one for the observations alone, which gives posteriors.
"""

import math
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, probability_between
from windbn.base.errors import LimitError
from windbn.base.limits import BYTES_PER_NUMBER, check_memory
from windbn.inference.batches import FEWEST_TIMES, batch_size, batches
from windbn.inference.engine import Query, normalised
from windbn.inference.planning import Plan, make_plan
from windbn.inference.subtrees import replace_subtrees
from windbn.network.clocks import Clock
from windbn.network.laws import Law
from windbn.network.shapes import Shape, check_is_tabulable, check_network
from windbn.network.variables import event_laws, events_in, unknowns_in

_REMEDY = "Its size comes from events that several gates share, from cases with many conditions, and from votes."
_NUMBERS_PER_STATE = 8  # allowed for each state of an uncertainty node and each time, while a law is evaluated

# An instant needs a third state for each variable. Its plan is affordable if it is within any of these bounds.
_INSTANTS_GROWTH = 16  # as a multiple of the curve's plan
_INSTANTS_ENTRIES_IN_ALL = 2**21
_INSTANTS_ENTRIES_EACH = 2**12

Probes = tuple[Array, ...]
"""The asked times, with an entry for each column: ``(times,)`` for the curve, and ``(starts, ends)`` for instants."""


class _Segments(NamedTuple):
    """One law's distribution over the segments between a clock's marks, as columns.

    Attributes:
        masses: The probability of each segment.
        at_bounds: The unreliability and reliability before the first segment, at each mark, and after the last segment.
    """

    masses: Array
    at_bounds: CdfSf


class FastEngine:
    """An ``EvidenceEngine`` for static networks.

    Attributes:
        query: The query, with its independent subtrees replaced by events.
    """

    def __init__(self, query: Query) -> None:
        check_network(query.network, "the fast engine", takes=[Shape.CONDITIONAL_TABLE])
        check_is_tabulable(query.network, "the fast engine")
        network, self._subtrees = replace_subtrees(query)
        self.query = replace(query, network=network)
        self._whole_network = query.network
        self._laws = cache(self._find_laws)
        self._instants_plan = cache(self._plan_instants)
        self._known_segments: dict[tuple[Law, tuple[float, ...]], _Segments] = {}

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        """Return the node's unreliability and reliability at the times."""
        before, after = self._phases(self._curve_plan, level, (times,))
        return CdfSf(before, after)

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        """Return P(start < T <= end) for each instant, or raise ``LimitError`` if that would be too dear."""
        _, during, _ = self._phases(self._instants_plan(len(starts)), level, (starts, ends))
        return during

    def posteriors(self, level: int) -> dict[str, Array]:
        """Return the distribution of each band and uncertainty node that the observations bear on.

        P(observations) is a sum of products, each with one entry from every table. So an entry, times the derivative
        of that sum by it, is the joint probability of the observations and the entry's states.
        """
        if not self.query.observations:
            return {}
        plan = self._evidence_plan
        unknowns, events = unknowns_in(self.query.network), events_in(self.query.network)
        posteriors = {}
        for name, derivative in plan.program.derivatives(partial(self._table, plan, level, ())).items():
            if name in unknowns:
                with_parents = plan.tables[name] * derivative
                posteriors[name] = normalised(with_parents.reshape(len(with_parents), -1).sum(axis=1))
            elif name in events:
                uncertainty = events[name].uncertainty
                if uncertainty:
                    posteriors[uncertainty] = self._posterior_of_parameters(name, derivative, level)
        return posteriors

    def _posterior_of_parameters(self, event: str, derivative: Array, level: int) -> Array:
        """Return the posterior of an event's uncertainty node, from the derivative by the event's table.

        The node was summed out of that table. Each state's likelihood is found by putting its own masses back in.
        """
        plan, laws = self._evidence_plan, self._laws(level)[event]
        marks, prior = np.array(plan.clocks[event].marks), laws[0].weights
        likelihood = np.zeros(len(prior))
        for case, law in enumerate(laws):
            in_this_case = derivative[:, plan.selectors[event] == case]
            by_segment = in_this_case.reshape(len(derivative), -1).sum(axis=1)
            likelihood += law.masses(marks) @ by_segment
        return normalised(prior * likelihood)

    def is_possible(self, level: int) -> bool:
        """Return whether the observations have a probability above zero, however small."""
        plan = self._evidence_plan
        return bool(plan.program.run(partial(self._table, plan, level, ()), rescale=True).item() > 0)

    # The plans.

    def fits(self, most_entries: float = math.inf) -> bool:
        """Return whether the memory suffices, and one time takes at most so many numbers at once. It only plans."""
        try:
            self._curve_plan = self._plan(probes=1, most_entries=most_entries)
        except LimitError:
            return False
        return True

    @cached_property
    def _curve_plan(self) -> Plan:
        return self._plan(probes=1)

    @cached_property
    def _evidence_plan(self) -> Plan:
        return self._plan(probes=0)

    def _plan_instants(self, count: int) -> Plan:
        affordable = max(
            self._curve_plan.program.peak * _INSTANTS_GROWTH,
            _INSTANTS_ENTRIES_IN_ALL // max(count, 1),
            _INSTANTS_ENTRIES_EACH,
        )
        return self._plan(probes=2, most_entries=affordable)

    def _plan(self, probes: int, most_entries: float = math.inf) -> Plan:
        """Plan for the node at so many probes, or with none for the observations alone.

        Raises:
            LimitError: If one column needs more than ``most_entries``, or the smallest batch does not fit in memory.
        """
        query = self.query
        limit = int(min(query.max_memory, most_entries * FEWEST_TIMES * BYTES_PER_NUMBER))

        def check(entries: int) -> None:
            check_memory(entries * FEWEST_TIMES, limit, _REMEDY)

        if probes:
            query.check_asks_a_time("the fast engine")
            plan = make_plan(query.network, query.node, probes, query.observations, check)
            check(plan.program.peak)
        else:
            plan = make_plan(query.observed_network(), None, probes, query.observations, check)
            check(plan.program.total // FEWEST_TIMES)  # it has one column, but derivatives need all its tables kept
        return plan

    # Running a plan.

    def _phases(self, plan: Plan, level: int, probes: Probes) -> Array:
        """Return the probability that the node fails before, between and after the probes, with a row for each."""
        most_states = max(len(laws[0].weights) for laws in self._laws(level).values())
        entries_each = max(plan.program.peak, _NUMBERS_PER_STATE * most_states)
        batch = batch_size(entries_each, fewest=FEWEST_TIMES, room=self.query.max_memory // BYTES_PER_NUMBER)
        phases, columns = len(probes) + 1, len(probes[0])
        result = np.empty((phases, columns))
        for part in batches(columns, batch):
            source = partial(self._table, plan, level, tuple(times[part] for times in probes))
            joint = plan.program.run(source, rescale=bool(self.query.observations))
            by_segment = joint.reshape(-1, phases, joint.shape[-1])
            result[:, part] = normalised(by_segment.sum(axis=0))
        return result

    def _find_laws(self, level: int) -> dict[str, list[Law]]:
        """Return the laws of the events that are left, and of those that stand for subtrees."""
        laws = event_laws(self._whole_network, level)
        laws |= {name: subtree.laws(laws) for name, subtree in self._subtrees.items()}
        return {name: laws[name] for name in self.query.network if name in laws}

    def _table(self, plan: Plan, level: int, probes: Probes, name: str) -> Array:
        """Return the table of a discrete variable or an event. Its axes are for its states, its parents' and times."""
        if name in plan.tables:
            return plan.tables[name]
        clock, selector = plan.clocks[name], plan.selectors[name]
        cases = [self._masses(law, clock, probes) for law in self._laws(level)[name]]
        if not selector.ndim:  # it has no discrete parent
            return cases[0]
        return np.take(np.stack(cases, axis=1), selector, axis=1)

    def _masses(self, law: Law, clock: Clock, probes: Probes) -> Array:
        """Return one law's probability of each state of a clock, with a column for each set of probes."""
        if not clock.probes:
            return self._segments(law, clock).masses
        if clock.probes == 1:
            phases = list(self._split_segments(law, clock, probes[0]))
        else:
            starts, ends = probes
            segments = np.arange(len(clock.marks) + 1)[:, None]
            holds_the_instant = np.searchsorted(clock.marks, starts, side="right") == segments
            during = holds_the_instant * law.average(law.instants(starts, ends))
            before, _ = self._split_segments(law, clock, starts)
            _, after = self._split_segments(law, clock, ends)
            phases = [before, during, after]
        return np.stack(phases, axis=1).reshape(clock.states, -1)

    def _segments(self, law: Law, clock: Clock) -> _Segments:
        """Return a law's distribution over a clock's segments, which is the same for all probes."""
        key = (law, clock.marks)
        if key not in self._known_segments:
            marks = np.array(clock.marks)
            cdf, sf = map(law.average, law.cdf_sf(marks))
            at_bounds = CdfSf(np.concatenate([[0], cdf, [1]])[:, None], np.concatenate([[1], sf, [0]])[:, None])
            self._known_segments[key] = _Segments(law.average(law.masses(marks))[:, None], at_bounds)
        return self._known_segments[key]

    def _split_segments(self, law: Law, clock: Clock, times: Array) -> CdfSf:
        """Return each segment's mass up to each time, and its mass after that time, with a row for each segment."""
        at_times = CdfSf(*map(law.average, law.cdf_sf(times)))
        if not clock.marks:  # there is one segment
            return at_times.at(np.newaxis)
        masses, at_bounds = self._segments(law, clock)
        at_starts, at_ends = at_bounds.at(np.s_[:-1]), at_bounds.at(np.s_[1:])
        segment = np.arange(len(masses))[:, None]
        segment_of_time = np.searchsorted(clock.marks, times, side="right")
        # A time at a segment's very start leaves it whole. The first segment holds time 0, so it starts before that.
        is_at_start = times == np.array([-1.0, *clock.marks])[:, None]
        is_cut = (segment == segment_of_time) & ~is_at_start
        return CdfSf(
            np.where(is_cut, probability_between(at_starts, at_times), masses * (segment < segment_of_time)),
            np.where(is_cut, probability_between(at_times, at_ends), masses * (segment >= segment_of_time)),
        )
