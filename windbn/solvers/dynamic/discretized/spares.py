"""The table of a spare's failure given its start, straight from the distribution of its life.

A spare with the dormancy d that is started at w has the age x(w, t) = d min(w, t) + max(t - w, 0) at the time t. So if
its life has the distribution function F, and its start is spread evenly over the interval from a to b::

    P(failed by t | start in (a, b]) = the mean of F over the ages from x(a, t) to x(b, t)
    density at t                     = the mean of F's density over those ages, times the pace of ageing at t

If the moment of the start was observed, a and b are one time, and the table is exact.

The weighted uniform rule of Su and Fu (2014) also cuts the life into intervals, and takes its density to be flat in
each. That does no harm to a curve, which sums over many pairs of intervals. But evidence picks out single ages: a start
at 2,000 h and a failure at 7,000 h ask for the density at the age of 5,000 h. The rule's error then depends on where in
its interval that age happens to lie, which changes erratically as the intervals are halved. Extrapolation can neither
remove nor measure such an error. So a module that evidence bears on uses this table instead.
"""

from collections import Counter

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, probability_between
from windbn.inference.batches import batches
from windbn.model.rules import Wait
from windbn.network.laws import Law
from windbn.network.partition import Partition
from windbn.solvers.dynamic.discretized.network import wait_of
from windbn.solvers.dynamic.discretized.tabulated import TabulatedLifetime
from windbn.solvers.dynamic.module import Module

_STARTS_AT_ONCE = 48  # so that the arrays stay in the processor's cache
_LIFE_PIECES = 4  # the life is tabulated on intervals that are so many times narrower than the partition's
_NARROW = 1e-5  # over a range of ages that is so narrow, relative to its end, a difference would lose its digits


def spares_from_laws(module: Module) -> dict[str, Wait]:
    """Return the spares whose tables come from ``spare_table``, under the names of their failures.

    Those are the spares of a module that evidence bears on. The exception is a spare in an unrolled loop. All rounds
    of the loop must agree on its life, which therefore has to remain a variable.
    """
    if not module.is_observed:
        return {}
    waits = {name: wait for name, variable in module.network.items() if (wait := wait_of(variable))}
    readers = Counter(wait.inputs[1] for wait in waits.values())
    return {name: wait for name, wait in waits.items() if readers[wait.inputs[1]] == 1}


def spare_table(module: Module, wait: Wait, partition: Partition, cases: Indices, starts: Indices) -> Array:
    """Return P(the spare's failure | its start), with axes for the states of those two times, and for the situation.

    Args:
        module: The module.
        wait: The spare's rule.
        partition: The states of time.
        cases: The case of the spare's life in each situation. If all are the same, the last axis has one entry.
        starts: The states of the start that can arise. The table is 0 for all others.
    """
    _, life = wait.inputs
    used_cases, column_of_situation = np.unique(cases, return_inverse=True)
    is_used = np.isin(np.arange(len(partition)), starts)
    points = np.flatnonzero(is_used & partition.is_point)
    intervals = np.flatnonzero(is_used & ~partition.is_point)

    table = np.zeros((len(partition), len(partition), len(used_cases)))
    for column, case in enumerate(used_cases):
        law = module.laws[life][case]
        for state in points:
            table[:, state, column] = _started_at(law, wait, partition, partition.ends[state])
        if len(intervals):
            table[:, intervals, column] = _started_within(law, wait, partition, intervals)
    return table[..., column_of_situation] if len(used_cases) > 1 else table


def _started_at(law: Law, wait: Wait, partition: Partition, start: float) -> Array:
    """Return the masses of a spare that is started at a known time, which may be never."""
    starts = np.array([start])
    ages, _ = wait.age(starts, partition.ends[:-2, None])
    masses = _masses(_cdf_sf(law, ages), never=_cdf_sf(law, np.array([np.inf])).sf[0])
    if np.isinf(start) and not wait.dormancy:
        masses[-1] += masses[-2]
        masses[-2] = 0
    for state in _instants(partition):
        masses[state] = _in_instant(law, wait, partition, state, starts, starts)
    return masses[:, 0]


def _started_within(law: Law, wait: Wait, partition: Partition, states: Indices) -> Array:
    """Return the masses of a spare whose start is spread evenly over a state, with a column for each of these."""
    times = partition.ends[:-2]
    # The state after the last breakpoint has no end. All that counts of a start in it is that it comes after the rest.
    earliest, latest = partition.starts[states], np.minimum(partition.ends[states], times[-1])
    # There is an age for every pair of states, and a law may be slow to compute, so its finite part is tabulated.
    life_partition = _life_partition(partition, wait)
    life_masses = law.average(law.masses(life_partition.breakpoints))
    finite_masses = np.concatenate([[0], life_masses[1:-1], [0]])
    if not finite_masses.any():
        return _started_at(law, wait, partition, 0.0)[:, None]
    life = TabulatedLifetime(life_partition, finite_masses, jumps=np.empty(0), high_order=True)

    waiting, _ = life.with_areas(wait.dormancy * times[:, None])
    cdf, sf = (np.repeat(side, len(states), axis=1) for side in waiting)
    for block in batches(len(states), _STARTS_AT_ONCE):
        started = np.s_[states[block][0] :]  # the breakpoints that the block's first start can precede
        edges, position = np.unique([earliest[block], latest[block]], return_inverse=True)
        ages, _ = wait.age(edges, times[started, None])
        cdf[started, block], sf[started, block] = _mean_cdf_sf(life, ages, *position.reshape(2, -1))

    masses = finite_masses.sum() * _masses(CdfSf(cdf, sf), never=0.0)
    masses[0], masses[-1] = life_masses[0], life_masses[-1]
    for state in _instants(partition):
        masses[state] = _in_instant(law, wait, partition, state, earliest, latest)
    return masses


def _instants(partition: Partition) -> Indices:
    """Return the states that are instants. Time 0 and never are single times too, but have masses of their own."""
    return np.flatnonzero(partition.is_point[1:-1]) + 1


def _cdf_sf(law: Law, ages: Array) -> CdfSf:
    """Return a life's distribution at ages of any shape, with its uncertain parameters summed out."""
    return CdfSf(*(law.average(side).reshape(ages.shape) for side in law.cdf_sf(ages.ravel())))


def _masses(failure: CdfSf, never: float) -> Array:
    """Return the masses of all states, from the failure's distribution with a row for each finite breakpoint."""
    later = failure.sf[-1:]
    between = probability_between(failure.at(np.s_[:-1]), failure.at(np.s_[1:]))
    return np.vstack([failure.cdf[:1], between, (later - never).clip(0), np.full(later.shape, never)])


def _in_instant(law: Law, wait: Wait, partition: Partition, state: int, earliest: Array, latest: Array) -> Array:
    """Return the probability of failing in one instant, for starts that are spread evenly between two times."""
    time = partition.ends[state]
    ages, paces = wait.age(np.array([earliest, latest]), time)
    young, old = ages.min(axis=0), ages.max(axis=0)
    is_wide = old - young > _NARROW * old
    is_ageing = ~is_wide & (old > 0)

    density = np.zeros(len(old))
    if is_wide.any():
        mass = probability_between(_cdf_sf(law, young[is_wide]), _cdf_sf(law, old[is_wide]))
        density[is_wide] = mass / (old - young)[is_wide]
    if is_ageing.any():
        middle = (young + old)[is_ageing] / 2
        just_before = np.nextafter(middle, 0)
        density[is_ageing] = law.average(law.instants(just_before, middle)) / (middle - just_before)
    return density * paces[0] * (time - partition.starts[state])


def _life_partition(partition: Partition, wait: Wait) -> Partition:
    """Return a finer partition for the life. It reaches the greatest age that the spare can have."""
    times = partition.ends[:-2][~partition.is_point[:-2]]
    if wait.dormancy > 1:
        times = np.append(times, wait.dormancy * times[-1])
    pieces = np.geomspace(times[:-1], times[1:], _LIFE_PIECES + 1)
    return Partition(np.union1d(pieces, [0, np.inf]))


def _mean_cdf_sf(life: TabulatedLifetime, ages: Array, first: Indices, second: Indices) -> CdfSf:
    """Return the means of F and of 1 - F over the ranges between the ``first`` columns of ages and the ``second``."""
    values, areas = life.with_areas(ages)
    widths = ages[:, second] - ages[:, first]
    is_wide = np.abs(widths) > _NARROW * ages[:, second]
    with np.errstate(all="ignore"):
        cdf = (areas.cdf[:, second] - areas.cdf[:, first]) / widths
        sf = (areas.sf[:, first] - areas.sf[:, second]) / widths
    return CdfSf(
        np.where(is_wide, cdf, (values.cdf[:, first] + values.cdf[:, second]) / 2),
        np.where(is_wide, sf, (values.sf[:, first] + values.sf[:, second]) / 2),
    )
