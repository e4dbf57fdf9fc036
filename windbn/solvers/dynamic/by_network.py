"""A module by its discretized network, on ever finer partitions, extrapolated to intervals of no width."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.model.lifetimes import Constant
from windbn.network.partition import Partition
from windbn.solvers.dynamic.mesh import Mesh, find_mesh
from windbn.solvers.dynamic.module import Answer, Module, Solved
from windbn.solvers.dynamic.steps import is_wait
from windbn.solvers.dynamic.tabulated import Tabulated
from windbn.solvers.dynamic.ties import check_brief_lives, lasts_by_ties_alone, with_ties_in_order

Infer = Callable[[Module, Partition, int, float], Array]
"""Gives P(the output's state, the windows) by situation, within a limit of memory and a multiple of the usual work."""

_FINEST = 6
_PATIENCE = 16  # a finer quadrature may have more situations than the plan was made for
_ASKED_DIGITS, _UNSETTLED = 5e-5, 0.2
_ORDERS = (2, 1)  # the error falls as the square of the widths, or as the widths where related times may tie

Inferred = tuple[Partition, Array]


@dataclass(frozen=True)
class Plan:
    """It is kept for every level of quadrature, so that their answers differ by that alone."""

    mesh: Mesh
    fineness: int
    order: int
    ties_in_order: bool


def by_network(
    module: Module, infer: Infer, times: Array, tolerance: float, max_memory: int, plan: Plan | None
) -> tuple[Solved, Plan]:
    """Raises ``LimitError`` if the three coarsest partitions, which the error needs, do not fit."""
    lives = [each.parents[1] for each in module.network.values() if is_wait(each)]
    if module.instants.size and len(set(lives)) < len(lives):  # each round would spread the same life anew
        raise LimitError("its network cannot take the very moment of a failure in a loop of spares.")
    mesh = plan.mesh if plan else find_mesh(module, times, max_memory)

    def inferred(fineness: int) -> Inferred:
        return (partition := mesh.partition(fineness)), infer(module, partition, max_memory, _PATIENCE if plan else 1)

    fineness = plan.fineness if plan else 2
    if ties_in_order := plan.ties_in_order if plan else lasts_by_ties_alone(module, mesh, max_memory):
        module = with_ties_in_order(module)
    found = [inferred(fineness - back) for back in range(3)][::-1]
    while True:
        tried = {
            order: (_answer(module, found[1], found[2], order), _answer(module, found[0], found[1], order))
            for order in ([plan.order] if plan else _ORDERS)
        }
        excess = {order: _excess(*answers, module.weights, times, tolerance) for order, answers in tried.items()}
        order = min(
            excess, key=lambda each: excess[each] / each**2
        )  # the square is the rule, so chance must not decide
        if plan or excess[order] <= 1 or fineness == _FINEST:
            break
        try:
            found, fineness = [*found[1:], inferred(fineness + 1)], fineness + 1
        except LimitError:
            break
    new, old = (module.weights @ each.likelihoods for each in tried[order])
    if abs(new - old) > _UNSETTLED * new:  # an order that cannot arise has some chance within an interval
        raise LimitError("its network cannot tell whether the evidence is possible.")
    if not plan:
        check_brief_lives(module, mesh, fineness, max_memory)
    how = f"a network on {len(found[-1][0]):,} intervals"
    return Solved(*tried[order], how), Plan(mesh, fineness, order, ties_in_order)


def _answer(module: Module, coarse: Inferred, fine: Inferred, order: int) -> Answer:
    """Richardson's extrapolation gives each coarse interval's mass, and the fine ones say how that is shared."""
    (partition, masses), halves = fine, np.searchsorted(coarse[0].ends, fine[0].ends)
    sums = np.zeros_like(coarse[1])
    np.add.at(sums, halves, masses)
    with np.errstate(all="ignore"):
        correction = np.nan_to_num((1 - coarse[1] / sums) / (2**order - 1), neginf=0).clip(-0.9)
    masses = masses * (1 + correction)[halves]
    lives = [Tabulated(partition, each, module.marks) if each.any() else Constant(0.0) for each in masses.T]
    return Answer(masses.sum(axis=0), lives)


def _excess(finer: Answer, rougher: Answer, weights: Array, times: Array, tolerance: float) -> float:
    """The change between two answers, as a multiple of what is allowed."""

    def relative(new: Array | float, old: Array | float) -> float:
        return float(np.max(np.abs(new - old) / np.maximum(new, 1e-300), initial=0))

    changes = np.array(list(map(relative, finer.likelihoods, rougher.likelihoods)))
    for at, (new, old) in enumerate(zip(finer.lives, rougher.lives, strict=True)):
        if isinstance(new, Tabulated) and isinstance(old, Tabulated):
            asked = relative(np.array(new.cdf_sf(times)), np.array(old.cdf_sf(times))) * tolerance / _ASKED_DIGITS
            curve = np.abs(new.sf - new.sf[-1] - (old.cdf_sf(new.times).sf - old.sf[-1]))
            mean = np.trapezoid(curve, new.times) / max(np.trapezoid(new.sf - new.sf[-1], new.times), 1e-300)
            changes[at] = max(changes[at], asked, curve.max() + abs(new.sf[-1] - old.sf[-1]), mean)
    return max(weights @ changes / weights.sum(), (weights * changes).max()) / tolerance
