"""Solving a module by its network on ever finer partitions, extrapolated to intervals of no width.

The network's error goes as a power p of the intervals' width h. As a rule p is 2, but it is 1 where related times may
tie. So Richardson extrapolation removes most of the error from the mass m of each interval::

    m = m(h / 2) + (m(h / 2) - m(h)) / (2^p - 1)

Three nested partitions give two such answers. The finer one is the result, and its change from the rougher one is the
measure of its error. The intervals are halved until that change meets the tolerance, or the network grows too large.
Both powers are tried. The power 2 is taken, unless the answers agree four times as well with the power 1.

The network is that of Su and Fu (2014), who do not extrapolate. ``mesh`` says why we refine it differently.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant
from windbn.network.laws import Law
from windbn.network.partition import Partition
from windbn.solvers.dynamic.discretized.mesh import Mesh, closer_mesh, find_mesh
from windbn.solvers.dynamic.discretized.network import Infer, wait_of
from windbn.solvers.dynamic.discretized.tabulated import TabulatedLifetime
from windbn.solvers.dynamic.discretized.ties import check_brief_spares, survives_only_by_ties, with_tie_rule
from windbn.solvers.dynamic.module import Module, ModuleAnswer, SolvedModule

_FIRST_FINENESS = 2  # the least that has two coarser partitions
_FINEST = 6  # about 2,000 intervals
_WORTH_A_CLOSER_MESH = 4  # a network that fits at this fineness can afford the passes
_LEAST_MISS = 2  # times the tolerance; the rest of the tree can make up for less
_POWERS = (2, 1)
_PLAN_PATIENCE = 16  # a finer quadrature may have more situations than the plan was made for

_RELATIVE_TOLERANCE = 5e-5  # of the probabilities at the asked times, however small they are
_MOST_LIKELIHOOD_CHANGE = 0.2  # relative, between the two answers
_LEAST_CORRECTION = -0.9  # relative, so that extrapolation leaves every mass positive
_TINY = 1e-300


@dataclass(frozen=True)
class Plan:
    """The choices that were made for one module.

    They are kept for every level of quadrature, so that the levels' answers differ by the quadrature alone.

    Attributes:
        mesh: Where the breakpoints go.
        fineness: How often the intervals of the finest partition were halved.
        power: The power p, where the error was taken to go as the intervals' width to the p.
        ties_in_order: Whether the inputs of a priority gate count as in order when they share an interval.
    """

    mesh: Mesh
    fineness: int
    power: int
    ties_in_order: bool


@dataclass(frozen=True)
class _Inferred:
    """The output's masses on one partition, as ``Infer`` gives them."""

    partition: Partition
    masses: Array


@dataclass(frozen=True)
class _Extrapolation:
    """The two answers that three nested partitions give, if the error falls as this power of the width."""

    power: int
    finer: ModuleAnswer
    rougher: ModuleAnswer
    interval_count: int

    @classmethod
    def of(cls, module: Module, inferred: Sequence[_Inferred], power: int) -> "_Extrapolation":
        coarse, middle, fine = inferred
        finer = _extrapolated(module, middle, fine, power)
        rougher = _extrapolated(module, coarse, middle, power)
        return cls(power, finer, rougher, len(fine.partition))

    def solved(self) -> SolvedModule:
        return SolvedModule(self.finer, self.rougher, how=f"a network on {self.interval_count:,} intervals")


@dataclass(frozen=True)
class _Attempt:
    """The best extrapolation on one mesh, and the change between its answers as a multiple of the tolerance."""

    mesh: Mesh
    fineness: int
    extrapolation: _Extrapolation
    excess: float


def solve_by_network(
    module: Module, infer: Infer, times: Array, tolerance: float, max_memory: int
) -> tuple[SolvedModule, Plan]:
    """Return a module's answer, and the plan by which to solve it at other levels of quadrature.

    The answer misses the tolerance if finer partitions do not fit. Its rougher answer then shows by how much.

    Args:
        module: The module.
        infer: What does the inference on one partition.
        times: The asked times, at which even small probabilities must be accurate.
        tolerance: The change that is allowed in the output's curve, and relatively in its mean life and likelihood.
        max_memory: The bytes that one inference may use.

    Raises:
        LimitError: The three coarsest partitions do not fit, or the module is one that intervals cannot resolve.
    """
    _check_no_instant_in_a_loop(module)
    mesh = find_mesh(module, times, max_memory)
    ties_in_order = survives_only_by_ties(module, mesh, max_memory)
    prepared = with_tie_rule(module, in_order=ties_in_order)

    best = _halved_until_met(prepared, infer, mesh, times, tolerance, max_memory)
    can_refit = module.is_observed and best.fineness >= _WORTH_A_CLOSER_MESH
    # More digits in a tiny probability at an asked time are not worth a second attempt.
    if can_refit and _change(best.extrapolation, module, times[:0], tolerance) > _LEAST_MISS * tolerance:
        with suppress(LimitError):
            closer = closer_mesh(mesh, module, times, max_memory)
            again = _halved_until_met(prepared, infer, closer, times, tolerance, max_memory)
            if again.excess < best.excess:
                best = again

    _check_likelihood_settles(module, best.extrapolation)
    check_brief_spares(prepared if ties_in_order else module, best.mesh, best.fineness, max_memory)
    return best.extrapolation.solved(), Plan(best.mesh, best.fineness, best.extrapolation.power, ties_in_order)


def _halved_until_met(
    module: Module, infer: Infer, mesh: Mesh, times: Array, tolerance: float, max_memory: int
) -> _Attempt:
    """Halve a mesh's intervals until the tolerance is met, or a finer partition does not fit."""
    fineness = _FIRST_FINENESS
    inferred = _infer_three(module, infer, mesh, fineness, max_memory, patience=1)
    while True:
        best, excess = _best_extrapolation(module, inferred, times, tolerance)
        if excess <= 1 or fineness == _FINEST:
            break
        finer = mesh.partition(fineness + 1)
        try:
            masses = infer(module, finer, max_memory, patience=1)
        except LimitError:
            break
        inferred = [*inferred[1:], _Inferred(finer, masses)]
        fineness += 1
    return _Attempt(mesh, fineness, best, excess)


def solve_by_plan(module: Module, infer: Infer, plan: Plan, max_memory: int) -> SolvedModule:
    """Return a module's answer by the plan that was made at another level of quadrature.

    Raises:
        LimitError: The plan's partitions do not fit, or the module is one that intervals cannot resolve.
    """
    _check_no_instant_in_a_loop(module)
    module = with_tie_rule(module, in_order=plan.ties_in_order)
    inferred = _infer_three(module, infer, plan.mesh, plan.fineness, max_memory, _PLAN_PATIENCE)
    extrapolation = _Extrapolation.of(module, inferred, plan.power)
    _check_likelihood_settles(module, extrapolation)
    return extrapolation.solved()


def _infer_three(
    module: Module, infer: Infer, mesh: Mesh, fineness: int, max_memory: int, patience: float
) -> list[_Inferred]:
    """Return the masses on three nested partitions, from coarse to fine, of which the last has this fineness."""
    inferred = []
    for each in (fineness, fineness - 1, fineness - 2):  # the finest goes first, since it is the one that may not fit
        partition = mesh.partition(each)
        inferred.append(_Inferred(partition, infer(module, partition, max_memory, patience)))
    return inferred[::-1]


def _extrapolated(module: Module, coarse: _Inferred, fine: _Inferred, power: int) -> ModuleAnswer:
    """Return the answer from two partitions: each coarse interval's extrapolated mass, shared among its halves."""
    coarse_interval = np.searchsorted(coarse.partition.ends, fine.partition.ends)
    summed_halves = np.zeros_like(coarse.masses)
    np.add.at(summed_halves, coarse_interval, fine.masses)
    with np.errstate(all="ignore"):
        correction = (1 - coarse.masses / summed_halves) / (2**power - 1)
        correction = np.nan_to_num(correction, neginf=0).clip(_LEAST_CORRECTION)  # an empty interval stays empty
    masses = fine.masses * (1 + correction)[coarse_interval]

    lifetimes: list[Distribution] = []
    for in_situation in masses.T:
        if in_situation.any():
            lifetimes.append(
                TabulatedLifetime(fine.partition, in_situation, module.evidence_times, high_order=module.is_observed)
            )
        else:  # the evidence is impossible here, so any lifetime will do
            lifetimes.append(Constant(0.0))
    return ModuleAnswer(masses.sum(axis=0), lifetimes)


def _best_extrapolation(
    module: Module, inferred: Sequence[_Inferred], times: Array, tolerance: float
) -> tuple[_Extrapolation, float]:
    """Return the extrapolation with the better power, and its answers' change as a multiple of the tolerance."""
    tried = {power: _Extrapolation.of(module, inferred, power) for power in _POWERS}
    excess = {power: _change(each, module, times, tolerance) / tolerance for power, each in tried.items()}
    # The power 2 is the usual one, so the power 1 must do four times as well, which it seldom does by chance.
    best = min(_POWERS, key=lambda power: excess[power] / power**2)
    return tried[best], excess[best]


def _change(extrapolation: _Extrapolation, module: Module, times: Array, tolerance: float) -> float:
    """Return the change between the two answers: its mean over the situations, or more if one of them stands out."""
    finer, rougher, weights = extrapolation.finer, extrapolation.rougher, module.weights
    changes = np.empty(len(weights))
    for situation, (new, old) in enumerate(zip(finer.lifetimes, rougher.lifetimes, strict=True)):
        change = _relative_change(finer.likelihoods[situation], rougher.likelihoods[situation])
        if isinstance(new, TabulatedLifetime) and isinstance(old, TabulatedLifetime):
            # The asked times have a tolerance of their own, so their change is put on the scale of the others.
            at_asked_times = _relative_change(np.array(new.cdf_sf(times)), np.array(old.cdf_sf(times)))
            change = max(change, at_asked_times * tolerance / _RELATIVE_TOLERANCE, *_curve_changes(new, old))
            change = max(change, _relative_change(*(_outer_masses(module, each) for each in (new, old))))
        changes[situation] = change
    return max(weights @ changes / weights.sum(), (weights * changes).max())


def _outer_masses(module: Module, lifetime: TabulatedLifetime) -> Array:
    """Return the output's masses between the times of the evidence above it, whose likelihood is made of them."""
    return Law(module.name, lifetime, np.ones(1)).masses(module.outer_times)


def _relative_change(new: Array | float, old: Array | float) -> float:
    return float(np.max(np.abs(new - old) / np.maximum(new, _TINY), initial=0))


def _curve_changes(new: TabulatedLifetime, old: TabulatedLifetime) -> tuple[float, float]:
    """Return bounds on the change in the reliability at any time, and on the relative change in the mean life.

    The probability of never failing is set apart, since it would make the mean life infinite.
    """
    new_never, old_never = new.sf[-1], old.sf[-1]
    fails_later = new.sf - new_never
    gaps = np.abs(fails_later - (old.cdf_sf(new.times).sf - old_never))
    mean_life = max(np.trapezoid(fails_later, new.times), _TINY)
    return gaps.max() + abs(new_never - old_never), np.trapezoid(gaps, new.times) / mean_life


def _check_no_instant_in_a_loop(module: Module) -> None:
    """Refuse an observed moment of failure where a loop was unrolled. Each round would spread the same life anew."""
    waits = [wait_of(variable) for variable in module.network.values()]
    lives = [wait.inputs[1] for wait in waits if wait]
    has_loop = len(set(lives)) < len(lives)
    if has_loop and module.observed_failure_times.size:
        raise LimitError("its network cannot take the very moment of a failure in a loop of spares.")


def _check_likelihood_settles(module: Module, extrapolation: _Extrapolation) -> None:
    """Refuse evidence whose probability changes much with the intervals.

    An order that cannot arise still has some probability within an interval, which shrinks but never reaches 0.
    """
    new = module.weights @ extrapolation.finer.likelihoods
    old = module.weights @ extrapolation.rougher.likelihoods
    if abs(new - old) > _MOST_LIKELIHOOD_CHANGE * new:
        raise LimitError("its network cannot tell whether the evidence is possible.")
