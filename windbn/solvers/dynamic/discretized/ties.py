"""Ties: two times that fall in one interval, so that the network cannot know which came first.

The network guesses (``network.partition.ties``). Independent times come either way round with probability 1/2, and
related ones count as simultaneous. As a rule, a wrong guess is an error like any other, which shrinks with the
intervals and is measured. This module deals with the two cases in which it does not:

- Two priority gates on the same inputs each guess by themselves, so both may find them out of order. The output then
  seems able to last for ever, and a finite mean life becomes infinite, however small that probability is.
- A spare whose life is much shorter than the intervals seems to fail at the moment when it starts, on every partition.
"""

from dataclasses import replace

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.model.rules import Order, Wait
from windbn.network.partition import Partition
from windbn.network.variables import rules_in
from windbn.solvers.dynamic.discretized.elimination import eliminate, marginals
from windbn.solvers.dynamic.discretized.guesses import is_priority_gate, with_closer_guesses
from windbn.solvers.dynamic.discretized.mesh import Mesh
from windbn.solvers.dynamic.module import Module

_NEVER = -1  # the last state
_FINITE = np.s_[:-2]  # the states up to the last finite breakpoint
_HARDLY_SHRINKS = 2 / 3  # halving an interval should halve a tie's probability; it must at least bring it down to this
_NEGLIGIBLE = 1e-7
_TINY = 1e-300


def with_tie_rule(module: Module, *, in_order: bool) -> Module:
    """Return the module that is to be inferred: with the inputs of priority gates ``in_order`` in a tie, or guessed."""
    if in_order:
        return _with_ties_in_order(module)
    return with_closer_guesses(module) if module.is_observed else module


def _with_ties_in_order(module: Module) -> Module:
    """Return the module in which the inputs of every priority gate count as in order when they share an interval."""
    network = dict(module.network)
    for name, variable in rules_in(module.network).items():
        if is_priority_gate(variable):
            network[name] = replace(variable, apart=False)
    return replace(module, network=network)


def survives_only_by_ties(module: Module, mesh: Mesh, max_memory: int) -> bool:
    """Return whether, in some situation, the output may last for ever only because of the guesses in ties."""
    if not module.output:
        return False
    in_order, guessed = with_tie_rule(module, in_order=True), with_tie_rule(module, in_order=False)
    if in_order.network == guessed.network:
        return False
    partition = mesh.partition(1)
    surely_fails = eliminate(in_order, partition, max_memory)[_NEVER] == 0
    if not surely_fails.any():
        return False
    return bool(eliminate(guessed, partition, max_memory)[_NEVER, surely_fails].any())


def check_brief_spares(module: Module, mesh: Mesh, fineness: int, max_memory: int) -> None:
    """Raise ``LimitError`` if an order hangs on a spare whose life is too short for the intervals at this fineness.

    A spare that fails in the interval in which it starts is harmless if that is half as likely in intervals half as
    wide, because the measured error then shows it.
    """
    waits = _waits_that_decide_an_order(module)
    if not waits:
        return
    coarsest = mesh.partition(0)
    masses = marginals(module, coarsest, max_memory).variables
    for wait in waits:
        start, _ = wait.inputs
        within_half, within_whole = _fails_soon_after_start(module, wait, masses[start], coarsest, fineness)
        unmeasured = np.where(within_half > _HARDLY_SHRINKS * within_whole, within_half, 0)
        if module.weights @ unmeasured > _NEGLIGIBLE:
            raise LimitError("its network cannot tell the order around a spare whose life is so short beside its wait.")


def _fails_soon_after_start(
    module: Module, wait: Wait, start_masses: Array, coarsest: Partition, fineness: int
) -> tuple[Array, Array]:
    """Return the probabilities that a spare fails within half an interval of its start, and within a whole one.

    Each has an entry for each situation. The start is put at the middle of each of the coarsest intervals in turn.
    """
    _, life = wait.inputs
    starts, ends = coarsest.starts[_FINITE], coarsest.ends[_FINITE]
    fine_widths = (ends - starts) / 2**fineness
    age_at_start = wait.dormancy * (starts + ends) / 2
    ages = age_at_start + np.outer([0, 0.5, 1], fine_widths)

    # The axes are the case, the three ages, and the interval of the start.
    cdf = np.array([[law.average(law.cdf_sf(age).cdf) for age in ages] for law in module.laws[life]])
    fails_since_start = cdf[:, 1:] - cdf[:, :1]
    by_situation = fails_since_start[module.cases[life]].T
    start_shares = start_masses[_FINITE] / start_masses[_FINITE].sum(axis=0).clip(_TINY)
    within_half, within_whole = (by_situation * start_shares[:, None]).sum(axis=0)
    return within_half, within_whole


def _waits_that_decide_an_order(module: Module) -> set[Wait]:
    """Return the spares that may put one side of an order just after the other, where a tie would decide wrongly."""
    # Sets of members are held as the bits of an integer, since a large module has many large ones.
    bit = {name: 1 << position for position, name in enumerate(module.members)}
    beneath: dict[str, int] = {}  # each member itself, and all that it depends on
    for name in module.members:
        beneath[name] = bit[name]
        for parent in module.network[name].parents:
            beneath[name] |= beneath.get(parent, 0)

    rules = rules_in(module.network)
    waits = {name: variable.rule for name, variable in rules.items() if isinstance(variable.rule, Wait)}
    deciding = set()
    for variable in rules.values():
        if not isinstance(variable.rule, Order) or variable.apart:
            continue
        # A tie passes a plain order, which is wrong if the first input is the later. It fails a strict one, which is
        # wrong if the second is.
        first, second = variable.parents
        later, earlier = (second, first) if variable.rule.strict else (first, second)
        for name, wait in waits.items():
            start, _ = wait.inputs
            if beneath[later] & bit[name] and beneath[earlier] & beneath[start]:
                deciding.add(wait)
    return deciding
