"""Where a network's guess at the order of two times in one interval does harm that finer intervals do not undo."""

from dataclasses import replace

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.model.rules import Order, Wait
from windbn.network.variables import rules_in
from windbn.solvers.dynamic.elimination import eliminate
from windbn.solvers.dynamic.mesh import Mesh
from windbn.solvers.dynamic.module import Module

_STUCK, _NEGLIGIBLE = 2 / 3, 1e-7


def check_brief_lives(module: Module, mesh: Mesh, fineness: int, max_memory: int) -> None:
    """Raises ``LimitError`` if an order hangs on a spare that ends in the interval in which it starts.

    Its end then passes for its start. That is harmless if it is half as likely in intervals half as wide, because
    the measured error shows it. A life much shorter than the intervals gives the same wrong answer on all partitions.
    """
    if not (waits := _deciding_waits(module)):
        return
    partition, seen = mesh.partition(0), dict[str, Array]()
    eliminate(module, partition, max_memory, seen=seen)
    starts, ends = partition.starts[:-2], partition.ends[:-2]
    widths = (ends - starts) / 2**fineness
    for wait in waits:
        start, life = wait.inputs
        ages = wait.dormancy * (starts + ends) / 2 + np.outer([0, 0.5, 1], widths)
        below = np.array([[law.average(law.cdf_sf(each).cdf) for each in ages] for law in module.laws[life]])
        shares = seen[start][:-2] / seen[start][:-2].sum(axis=0).clip(1e-300)
        half, whole = ((below[:, 1:] - below[:, :1])[module.cases[life]].T * shares[:, None]).sum(axis=0)
        if module.weights @ np.where(half > _STUCK * whole, half, 0) > _NEGLIGIBLE:
            raise LimitError("its network cannot tell the order around a spare whose life is so short beside its wait.")


def _deciding_waits(module: Module) -> set[Wait]:
    """Those that may put one side of an order just after the other, where a tie would have the opposite outcome."""
    network, found = module.network, set[Wait]()
    rules = rules_in(network)
    waits = {name: each.rule for name, each in rules.items() if isinstance(each.rule, Wait)}
    beneath: dict[str, int] = {}  # a bit for each member that one depends on, and for itself
    bits = {name: 1 << at for at, name in enumerate(module.members)}
    for name in module.members:
        beneath[name] = bits[name]
        for parent in network[name].parents:
            beneath[name] |= beneath.get(parent, 0)
    for each in rules.values():
        if isinstance(each.rule, Order) and not each.apart:
            late, early = (beneath[name] for name in each.parents[:: -1 if each.rule.strict else 1])
            found |= {wait for name, wait in waits.items() if late & bits[name] and early & beneath[wait.inputs[0]]}
    return found


def with_ties_in_order(module: Module) -> Module:
    """The inputs of every priority gate count as in order when they share an interval."""
    changed = {
        name: replace(each, apart=False)
        for name, each in rules_in(module.network).items()
        if isinstance(each.rule, Order) and each.rule.kept
    }
    return replace(module, network={**module.network, **changed})


def lasts_by_ties_alone(module: Module, mesh: Mesh, max_memory: int) -> bool:
    """Whether the output may last for ever only because each priority gate guesses the order within an interval.

    Two gates on the same inputs may then both find them out of order, which would make a finite mean life infinite.
    """
    if not module.output or (in_order := with_ties_in_order(module)).network == module.network:
        return False
    partition = mesh.partition(1)
    is_sure = eliminate(in_order, partition, max_memory)[-1] == 0
    return bool(is_sure.any() and eliminate(module, partition, max_memory)[-1, is_sure].any())
