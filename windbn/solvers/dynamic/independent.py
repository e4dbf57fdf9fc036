"""Gates and orders over independent times, with no table. States run along the first axis of all masses."""

from windbn.base.arrays import Array
from windbn.model.rules import Order
from windbn.network.order_statistics import sides, vote
from windbn.network.partition import Partition, ties
from windbn.network.variables import GateVariable, RuleVariable


def combined(step: GateVariable | RuleVariable, partition: Partition, inputs: list[Array]) -> Array:
    """The masses of a gate or an order. Nothing is subtracted, so an instant keeps its digits."""
    if isinstance(step, GateVariable):
        return vote(inputs, step.votes)
    assert isinstance(step.rule, Order)
    kept, other = inputs[::-1] if step.rule.kept else inputs
    holds, fails = sides(other) if step.rule.kept else reversed(sides(other))
    tie = ties(step, partition).reshape(-1, *[1] * (kept.ndim - 1))
    masses = kept * (holds + tie * other)
    masses[-1] += (kept * (fails + (1 - tie) * other)).sum(axis=0)
    return masses
