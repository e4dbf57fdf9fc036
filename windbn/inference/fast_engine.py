"""The default engine, which uses the gates' structure.

Whether a static gate has failed by t depends only on which of its inputs have. So elimination runs on variables of two
states, with a few more for evidence, and for all breakpoints at once.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from windbn.base.arrays import Array, CdfSf, probability_between
from windbn.base.errors import LimitError
from windbn.base.limits import BYTES_PER_NUMBER, check_memory
from windbn.inference.batches import FEWEST_TIMES, batch_size, batches
from windbn.inference.engine import Query, normalised
from windbn.inference.folding import fold
from windbn.inference.planning import Plan, plan
from windbn.network.clocks import Clock
from windbn.network.laws import Law
from windbn.network.shapes import Shape, check_network
from windbn.network.variables import event_laws, events_in, unknowns_in

_REMEDY = "Its size comes from events that several gates share, from cases with many conditions, and from votes."
_INSTANTS_GROWTH = 16  # an instant's third state may make the tables this many times as large,
_INSTANTS_ENTRIES = 2**21  # or this large for all the instants together

Probe = Callable[[Law, Clock], Array]
"""Gives one case's probability of each state of a clock, with a column for each time."""


class FastEngine:
    """See ``Engine``."""

    def __init__(self, query: Query) -> None:
        check_network(query.network, "the fast engine", takes=[Shape.CONDITIONAL_TABLE])
        network, self._folds = fold(query)
        self.query, self._unfolded = replace(query, network=network), query.network
        self._laws = cache(self._find_laws)
        self._instants_plan = cache(self._plan_instants)
        self._segments: dict[tuple[Law, tuple[float, ...]], tuple[Array, CdfSf]] = {}

    def _find_laws(self, level: int) -> dict[str, list[Law]]:
        laws = event_laws(self._unfolded, level)
        laws |= {name: each.laws(laws) for name, each in self._folds.items()}
        return {name: laws[name] for name in self.query.network if name in laws}

    def _plan(self, probes: int, most_entries: float = math.inf) -> Plan:
        query = self.query
        limit = int(min(query.max_memory, most_entries * FEWEST_TIMES * BYTES_PER_NUMBER))

        def check(entries: int) -> None:
            check_memory(entries * FEWEST_TIMES, limit, _REMEDY)

        network, node = (query.network, query.node) if probes else (query.observed_network(), None)
        result = plan(network, node, probes, query.observations, check)
        check(result.program.peak if probes else result.program.total // FEWEST_TIMES)
        return result

    @cached_property
    def _curve_plan(self) -> Plan:
        return self._plan(probes=1)

    def fits(self, most_entries: float = math.inf) -> bool:
        """Whether one time takes at most so many numbers at once, and the memory suffices. It only plans."""
        try:
            self._curve_plan = self._plan(probes=1, most_entries=most_entries)
        except LimitError:
            return False
        return True

    def _plan_instants(self, count: int) -> Plan:
        affordable = max(self._curve_plan.program.peak * _INSTANTS_GROWTH, _INSTANTS_ENTRIES // max(count, 1), 2**12)
        return self._plan(probes=2, most_entries=affordable)

    @cached_property
    def _evidence_plan(self) -> Plan:
        return self._plan(probes=0)

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return CdfSf(*self._ask(self._curve_plan, level, len(times), lambda part: partial(self._by, times[part])))

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        def probe(part: slice) -> Probe:
            return partial(self._around, starts[part], ends[part])

        return self._ask(self._instants_plan(len(starts)), level, len(starts), probe)[1]

    def posteriors(self, level: int) -> dict[str, Array]:
        if not self.query.observations:
            return {}
        evidence = self._evidence_plan
        unknowns, events = unknowns_in(self.query.network), events_in(self.query.network)
        posteriors = {}
        for name, slope in evidence.program.slopes(partial(self._leaf, evidence, level, None)).items():
            if name in unknowns:
                with_parents = evidence.tables[name] * slope
                posteriors[name] = normalised(with_parents.reshape(len(with_parents), -1).sum(axis=1))
            elif name in events and (uncertainty := events[name].uncertainty):
                laws, marks = self._laws(level)[name], np.array(evidence.clocks[name].marks)
                likelihood = np.zeros(len(laws[0].weights))
                for case, law in enumerate(laws):
                    of_state = slope[:, evidence.selectors[name] == case].reshape(len(slope), -1).sum(axis=1)
                    likelihood += law.masses(marks) @ of_state
                posteriors[uncertainty] = normalised(laws[0].weights * likelihood)
        return posteriors

    def is_possible(self, level: int) -> bool:
        """Whether the observations have a probability above zero."""
        source = partial(self._leaf, self._evidence_plan, level, None)
        return bool(self._evidence_plan.program.run(source, rescale=True).item() > 0)

    def _ask(self, planned: Plan, level: int, count: int, probe: Callable[[slice], Probe]) -> Array:
        """The probability that the node fails before, between and after its probes, for ``count`` sets of them."""
        widest = max(planned.program.peak, 8 * max(len(laws[0].weights) for laws in self._laws(level).values()))
        room = self.query.max_memory // BYTES_PER_NUMBER
        batch = batch_size(widest, fewest=FEWEST_TIMES, room=room)
        phases = planned.clocks[self.query.node].probes + 1
        result = np.empty((phases, count))
        for part in batches(count, batch):
            source = partial(self._leaf, planned, level, probe(part))
            joint = planned.program.run(source, rescale=bool(self.query.observations))
            result[:, part] = normalised(joint.reshape(-1, phases, joint.shape[-1]).sum(axis=0))
        return result

    def _leaf(self, planned: Plan, level: int, probe: Probe | None, name: str) -> Array:
        if name in planned.tables:
            return planned.tables[name]
        clock, laws = planned.clocks[name], self._laws(level)[name]
        cases = [probe(law, clock) if probe and clock.probes else self._marked(law, clock)[0] for law in laws]
        return (
            np.take(np.stack(cases, axis=1), planned.selectors[name], axis=1)
            if planned.selectors[name].ndim
            else cases[0]
        )

    def _marked(self, law: Law, clock: Clock) -> tuple[Array, CdfSf]:
        """The mass between each of the clock's marks and the next, and the distribution at those bounds."""
        if (key := (law, clock.marks)) not in self._segments:
            marks = np.array(clock.marks)
            below, above = map(law.average, law.cdf_sf(marks))
            bounds = CdfSf(np.concatenate([[0], below, [1]])[:, None], np.concatenate([[1], above, [0]])[:, None])
            self._segments[key] = law.average(law.masses(marks))[:, None], bounds
        return self._segments[key]

    def _sides(self, times: Array, law: Law, clock: Clock) -> CdfSf:
        """Each segment's mass up to each time, and after it."""
        cdf_sf = CdfSf(*map(law.average, law.cdf_sf(times)))
        if not clock.marks:
            return cdf_sf.at(None)
        masses, bounds = self._marked(law, clock)
        position = np.searchsorted(clock.marks, times, side="right") - np.arange(len(masses))[:, None]
        starting = times == np.array([-1.0, *clock.marks])[:, None]
        inside = (position == 0) & ~starting
        return CdfSf(
            np.where(inside, probability_between(bounds.at(np.s_[:-1]), cdf_sf), masses * (position > 0)),
            np.where(inside, probability_between(cdf_sf, bounds.at(np.s_[1:])), masses * (position <= 0)),
        )

    def _by(self, times: Array, law: Law, clock: Clock) -> Array:
        return np.stack(self._sides(times, law, clock), axis=1).reshape(clock.states, -1)

    def _around(self, starts: Array, ends: Array, law: Law, clock: Clock) -> Array:
        holds = np.searchsorted(clock.marks, starts, side="right") == np.arange(len(clock.marks) + 1)[:, None]
        during = holds * law.average(law.instants(starts, ends))
        phases = [self._sides(starts, law, clock).cdf, during, self._sides(ends, law, clock).sf]
        return np.stack(phases, axis=1).reshape(clock.states, -1)
