"""Where the breakpoints of a module's network go.

A *mesh* is a density of breakpoints over the logarithm of time. It gives a family of nested partitions, each with the
intervals of the one before cut in two, as Richardson extrapolation needs. Su and Fu (2014, section 4.1) refine a
partition until its entropy error is below a threshold. We do not, because the error of the weighted uniform rule does
not stay in the interval that causes it. Nested partitions let that error be measured, and extrapolated away.

An interval's error goes as its mass times the square of its width. For a given number of breakpoints, the total is
least if each short stretch of time gets a number of them that is proportional to::

    (importance * mass * width^2)^(1/3)

All variables share one partition, so each stretch gets what the most demanding variable needs. At first only the
events' masses are known. The network is then inferred on a few coarse partitions, each fitted to the last result.

Evidence cuts distributions off and moves their mass, so a module with evidence measures widths by its densities, and
gives more weight to its output.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from windbn.base.arrays import Array, CdfSf, Mask, probability_between
from windbn.inference.lifetime_ranges import EARLIEST, LATEST, LifetimeRanges
from windbn.network.partition import Partition
from windbn.solvers.dynamic.discretized.elimination import marginals
from windbn.solvers.dynamic.discretized.network import event_masses, wait_of
from windbn.solvers.dynamic.module import Module, instants_between

_COARSEST = 32  # intervals at fineness 0, or a few more where times are fixed
_FIRST_POINTS = 1000  # at which the events' masses are read, before any inference
_PASSES = 5
_PASS_FINENESS = 1
_CLOSER_FINENESS = 3
_KEPT = 0.3  # of the last pass's mesh, so that a part which one pass misses is not lost

_GRADED = 0.3  # of the breakpoints go around observed failures, where a density may be infinite,
_DISTANCES = np.geomspace(1e-11, 0.3, 100)  # at these distances in the logarithm of time
_NEARLY_LINEAR = 0.98  # a rise with a greater power of time needs none

_EARLY_MARGIN = 1e-6  # the mesh starts at this share of the first asked time, or earlier
_LATE_MARGIN = 2  # and ends at this multiple of the latest likely failure,
_HEAVY_TAIL_MARGIN = 1e3  # or at this one, if a tail may fall as slowly as a power of time

_TAIL_DEMAND = 0.02  # for each unit of normal score, however little mass it holds,
_LAST_TAIL_SCORE = 7.5  # out to this score
_WIDEST_IN_SCORES = 8  # where a distribution starts or ends, its scores jump without bound
_OBSERVED_TAIL_WEIGHT = 10  # evidence draws breakpoints to early times, so the upper tail must ask for so many more
_WIDTH_OF_ALL_MASS = 5  # in normal scores; at a mode the density is flat, and an interval's mass shows its width
_NARROWEST = 1e-12  # an interval that is narrower in the logarithm of time is an instant, and cannot be cut
_TINY = 1e-300


@dataclass(frozen=True)
class Mesh:
    """A density of breakpoints.

    Attributes:
        log_times: The logarithms of some rising times.
        shares: The share of the breakpoints that lies before each of those times. It rises from 0 to 1.
        fixed_times: The times that are breakpoints of every partition. The first is 0.
    """

    log_times: Array
    shares: Array
    fixed_times: Array

    def partition(self, fineness: int) -> Partition:
        """Return the partition whose intervals have been halved ``fineness`` times. Instants are never halved."""
        # The fixed times cut the shares into sections, each of which gets a whole number of equal intervals.
        fixed_shares = np.interp(np.log(self.fixed_times[1:]), self.log_times, self.shares)
        edges = np.concatenate([[0], fixed_shares, [1]])
        counts = np.ceil(np.diff(edges) * _COARSEST).astype(int).clip(1) * 2**fineness
        counts[:-1][instants_between(self.fixed_times)] = 1
        inner = [np.linspace(edges[at], edges[at + 1], count + 1)[1:-1] for at, count in enumerate(counts)]
        times = np.exp(np.interp(np.concatenate([[0, 1], *inner]), self.shares, self.log_times))
        return Partition(np.union1d(times, [*self.fixed_times, math.inf]))


def find_mesh(module: Module, times: Array, max_memory: int, passes: int = _PASSES) -> Mesh:
    """Return a mesh that is fitted to a module's distributions.

    Args:
        module: The module.
        times: The asked times. Small probabilities at these, and at the times of the evidence, get more breakpoints.
        max_memory: The bytes that one inference may use.
        passes: How often to infer the network. With 0, the mesh is fitted to the events alone.

    Raises:
        LimitError: The network is too large even on a coarse partition.
    """
    times = np.union1d(times, module.evidence_times)[1:]  # without time 0
    log_times = np.log(np.geomspace(*_time_range(module, times), _FIRST_POINTS))
    fixed_times = np.union1d(module.evidence_times, module.outer_times)
    mesh = Mesh(log_times, np.linspace(0, 1, _FIRST_POINTS), fixed_times)

    partition = Partition(np.union1d(np.exp(log_times), [*fixed_times, math.inf]))
    events = list(event_masses(module, partition).values())
    no_rare_output = CdfSf(*np.ones((2, len(_finite_breakpoints(partition)), 1)))
    mesh = _refitted(mesh, partition, events, _Interest.of(module, no_rare_output, times))

    return _after_passes(mesh, module, times, max_memory, passes, _PASS_FINENESS)


def closer_mesh(mesh: Mesh, module: Module, times: Array, max_memory: int) -> Mesh:
    """Return the mesh, fitted anew on finer partitions. These find the narrow peaks that evidence can make."""
    return _after_passes(mesh, module, times[times > 0], max_memory, _PASSES, _CLOSER_FINENESS)


def _after_passes(mesh: Mesh, module: Module, times: Array, max_memory: int, passes: int, fineness: int) -> Mesh:
    """Return the mesh after so many passes, each of which infers the network and refits the mesh to the result."""
    for _ in range(passes):
        partition = mesh.partition(fineness)
        inferred = marginals(module, partition, max_memory)
        interest = _Interest.of(module, _finite_cdf_sf(inferred.output), times)
        mesh = _refitted(mesh, partition, [*inferred.variables.values(), inferred.output], interest)
    return _graded_at_instants(mesh, module)


def _graded_at_instants(mesh: Mesh, module: Module) -> Mesh:
    """Return the mesh with ever narrower intervals around each observed failure, if a density may be infinite there.

    The unreliability of a cold spare may rise as (t - w)^k after its start w, with k below 1. That is so for a Weibull
    shape k. It shows just after an observed start, and just before an observed failure of the spare. If the number of
    breakpoints within a distance x grows as x^(k / 4), a cubic follows that rise as well as it does a smooth one.
    """
    moments = mesh.fixed_times[1:][instants_between(mesh.fixed_times)]
    power = _least_power_of_cold_spares(module, moments[0] * _DISTANCES[0]) if len(moments) else 1.0
    if power > _NEARLY_LINEAR:
        return mesh
    offsets = np.concatenate([-_DISTANCES[::-1], _DISTANCES])
    rise = (_DISTANCES / _DISTANCES[-1]) ** (power / 4)
    rise -= rise[0]
    shares_around = (1 + np.concatenate([-rise[::-1], rise]) / rise[-1]) / 2
    knots = np.log(moments)[:, None] + offsets
    log_times = np.union1d(mesh.log_times, knots.clip(mesh.log_times[0], mesh.log_times[-1]))
    graded = np.sum([np.interp(log_times, around, shares_around) for around in knots], axis=0)
    graded = (graded - graded[0]) / (graded[-1] - graded[0])
    shares = (1 - _GRADED) * np.interp(log_times, mesh.log_times, mesh.shares) + _GRADED * graded
    return Mesh(log_times, shares, mesh.fixed_times)


def _least_power_of_cold_spares(module: Module, young: float) -> float:
    """Return the least power of age with which a ``young`` cold spare's unreliability rises, but at most 1."""
    ages = np.array([0, young, 2 * young])
    least = 1.0
    for variable in module.network.values():
        wait = wait_of(variable)
        if wait and not wait.dormancy:
            for law in module.laws[wait.inputs[1]]:
                at_zero, early, later = law.average(law.cdf_sf(ages).cdf)
                if later > early > at_zero:
                    least = min(least, math.log2((later - at_zero) / (early - at_zero)))
    return least


def _paces(module: Module) -> list[float]:
    """Return the paces at which the module's parts age: 1 in use, and each dormancy but 0."""
    waits = [wait_of(variable) for variable in module.network.values()]
    return [1.0, *(wait.dormancy for wait in waits if wait and wait.dormancy)]


def _time_range(module: Module, times: Array) -> tuple[float, float]:
    """Return a time before any part is likely to fail, and one well after all have failed, one after another."""
    ranges = LifetimeRanges.of(module.network)
    paces = _paces(module)
    first = min(ranges.starts.min(initial=1), times.min(initial=1) * _EARLY_MARGIN) / max(paces)
    last = max(float(ranges.ends.sum()) / min(paces), float(times.max(initial=1)))
    last *= _HEAVY_TAIL_MARGIN if ranges.may_have_a_heavy_tail else _LATE_MARGIN
    return max(first, EARLIEST), min(last, LATEST)


@dataclass(frozen=True)
class _Interest:
    """Where accuracy is wanted.

    Attributes:
        output: The output's distribution at the breakpoints, which shows where its probabilities are small.
        failed_by: The times by which even a small probability of failure must be accurate.
        working_at: The times at which even a small reliability must be accurate.
        jumps: The times at which evidence may cut a distribution off. None for a module with no evidence.
        situation_weights: How much each situation counts.
    """

    output: CdfSf
    failed_by: Array
    working_at: Array
    jumps: Array | None
    situation_weights: Array

    @classmethod
    def of(cls, module: Module, output: CdfSf, times: Array) -> "_Interest":
        """Take an interest in both tails at the asked times, and in the tail that each observation picks out."""
        if not module.is_observed:
            return cls(output, times, times, None, module.weights)
        asked = np.setdiff1d(times, np.union1d(module.evidence_times, module.outer_times))
        afters, bys = (np.hstack(ends) for ends in zip(*module.windows.values(), *module.outer_windows, strict=True))
        afters = afters[np.isinf(bys)]  # a window with two ends lies within what has failed by the second
        failed_by, working_at = (np.union1d(asked, ends[(ends > 0) & np.isfinite(ends)]) for ends in (bys, afters))
        return cls(output, failed_by, working_at, module.evidence_times, module.weights)


def _finite_breakpoints(partition: Partition) -> Array:
    """Return a partition's breakpoints, without 0 and infinity."""
    return partition.ends[1:-2]


def _finite_cdf_sf(masses: Array) -> CdfSf:
    """Return a time's distribution at the finite breakpoints, given that it is neither 0 nor never."""
    with np.errstate(all="ignore"):
        finite = masses[1:-1] / masses[1:-1].sum(axis=0)
    from_the_end = finite[::-1].cumsum(axis=0)[::-1]
    return CdfSf(finite.cumsum(axis=0)[:-1], from_the_end[1:])


def _refitted(mesh: Mesh, partition: Partition, variables: list[Array], interest: _Interest) -> Mesh:
    """Return the mesh, moved most of the way to what these variables' masses on one partition demand."""
    breakpoints = _finite_breakpoints(partition)
    demands = [_demand(_finite_cdf_sf(masses), breakpoints, interest) for masses in variables]
    demand = np.max(demands, axis=0)
    if interest.jumps is not None and demands[-1].any():
        # Only the last variable, the output, has taken in all the evidence. It counts as much as the others together.
        demand = np.maximum(demand, demands[-1] * demand.sum() / demands[-1].sum())
    cumulative = np.append(0, demand.cumsum())
    if not cumulative[-1] > 0:  # every time is 0 or never
        return mesh
    log_times = np.union1d(mesh.log_times, np.log(breakpoints))
    new_shares = np.interp(log_times, np.log(breakpoints), cumulative / cumulative[-1])
    old_shares = np.interp(log_times, mesh.log_times, mesh.shares)
    return Mesh(log_times, _KEPT * old_shares + (1 - _KEPT) * new_shares, mesh.fixed_times)


def _demand(variable: CdfSf, breakpoints: Array, interest: _Interest) -> Array:
    """Return how many breakpoints one variable needs in each interval between the present ones, up to a factor.

    An interval's width is measured both in the logarithm of time and in the variable's normal scores. The first suits
    a wide distribution, and the second a narrow one. The distribution is NaN in a situation where the time is never
    finite, and that situation then demands nothing.
    """
    with np.errstate(all="ignore"):
        masses = probability_between(variable.at(np.s_[:-1]), variable.at(np.s_[1:]))
        mean_lives = breakpoints[:-1] @ masses
        log_widths = np.diff(np.log(breakpoints))[:, None]
        smaller_tail = np.minimum(variable.cdf, variable.sf).clip(_TINY)
        scores = np.where(variable.cdf < variable.sf, 1, -1) * ndtri(smaller_tail)
        score_widths = np.diff(scores, axis=0).clip(max=_WIDEST_IN_SCORES)
        tail_widths = np.diff(scores.clip(-_LAST_TAIL_SCORE, _LAST_TAIL_SCORE), axis=0)
        if interest.jumps is not None:
            score_widths = _widths_by_density(masses, log_widths, np.isin(breakpoints[1:-1], interest.jumps))
            upper_tail = np.where(breakpoints[1:, None] > interest.jumps[-1], _OBSERVED_TAIL_WEIGHT, 0)
            lower_tail = np.where(variable.cdf[:1] > 0, 1, 0)
            tail_widths *= np.where(scores[1:] > 0, upper_tail, lower_tail)
        errors = masses * _importance(variable, mean_lives, breakpoints, interest) * (log_widths**2 + score_widths**2)

        # A situation with a long life counts for more, since it makes up more of the mean life.
        weights = interest.situation_weights
        weights = weights * np.fmax(1, mean_lives * weights.sum() / np.nansum(weights * mean_lives))
        demand = np.cbrt(np.nansum(errors * weights, axis=1))

        demand += _TAIL_DEMAND * np.nan_to_num(tail_widths * np.cbrt(weights)).max(axis=1)
    return np.where(log_widths[:, 0] > _NARROWEST, np.nan_to_num(demand, posinf=0).clip(0), 0)


def _widths_by_density(masses: Array, log_widths: Array, may_jump: Mask) -> Array:
    """Return each interval's width as the change in the logarithm of the density, and by its mass.

    This stands in for the normal scores where there is evidence. A window cuts a distribution off, so the scores run
    to infinity at its ends. They would draw the breakpoints there, although the density is smooth on both sides.
    """
    steps = np.abs(np.diff(np.log(masses / log_widths), axis=0)).clip(max=_WIDEST_IN_SCORES)
    steps = np.where(may_jump[:, None], 0, np.nan_to_num(steps))
    steps = np.pad(steps, [(1, 1), (0, 0)])  # each interval now has a step before it and one after it
    return np.hypot(np.maximum(steps[:-1], steps[1:]), _WIDTH_OF_ALL_MASS * masses)


def _importance(variable: CdfSf, mean_lives: Array, breakpoints: Array, interest: _Interest) -> Array:
    """Return how much a variable's mass counts in each interval and situation: 1, or more for one of three reasons."""
    output = interest.output
    last = len(breakpoints) - 1
    early, late = (np.searchsorted(breakpoints, times) for times in (interest.failed_by, interest.working_at))

    # Late mass counts for more in the mean life.
    importance = np.maximum(1, breakpoints[1:, None] / mean_lives)
    importance = importance * np.ones(len(interest.situation_weights))  # a column for each situation

    # A tail that is asked about needs its relative accuracy, but only as far as the output has a tail there too.
    lower_tail = np.fmax(variable.cdf, output.cdf).clip(_TINY)
    upper_tail = np.fmax(variable.sf, output.sf).clip(_TINY)
    for end in np.unique(early.clip(1, last)):
        importance[:end] = np.maximum(importance[:end], 1 / lower_tail[end])
    for start in np.unique(late.clip(1, last)) - 1:
        importance[start:] = np.maximum(importance[start:], 1 / upper_tail[start])

    # The tail of a sum comes from its terms' tails, at other times. Those count down to the rarest asked probability.
    for own_tail, output_tail, asked in ((variable.cdf[1:], output.cdf, early), (variable.sf[:-1], output.sf, late)):
        at_asked_times = output_tail[asked.clip(max=last)]
        rarest = np.fmin.reduce(at_asked_times, where=at_asked_times > 0, initial=1)
        importance = np.fmax(importance, np.fmax(own_tail, rarest) ** -0.5)
    return importance
