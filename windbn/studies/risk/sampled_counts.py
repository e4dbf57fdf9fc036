"""How often each event fails in a period, in simulated turbines."""

from collections.abc import Iterator
from typing import Any, assert_never

import numpy as np

from windbn.base.arrays import Array
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.network.discrete import DiscreteVariable
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, Variables, event_quadratures
from windbn.solvers.sampling.draws import lifetimes, times_to_failure
from windbn.studies.risk.dependence import causal_order
from windbn.studies.risk.parts import check_for_risk


def failure_counts(
    network: Variables, period: float, repeat: bool, size: int, random: np.random.Generator
) -> Iterator[tuple[str, Array]]:
    """Each event, with its number of failures in the period in each of ``size`` turbines."""
    check_for_risk(network)
    order, uncertain = causal_order(network), event_quadratures(network)
    needed = {parent for name in order for parent in network[name].parents}
    values: dict[str, Any] = {}
    for name in order:
        match variable := network[name]:
            case DiscreteVariable():
                values[name] = variable.draw(values, size, random)
            case EventVariable():
                times, counts = np.empty(size), np.empty(size)
                for _, rows, count, lifetime in lifetimes(variable, uncertain[name].sources, values, size, random):
                    times[rows], counts[rows] = _failures(lifetime, period, repeat, count, random)
                if name in needed:
                    values[name] = times
                yield name, counts
            case GateVariable() | RuleVariable():
                values[name] = variable.value(values)
            case _:
                assert_never(variable)


def _failures(
    distribution: Distribution, period: float, repeat: bool, size: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """The first failure's time, and the number of failures. After the first, minimal repair carries the hazard on."""
    with np.errstate(all="ignore"):
        lifetime, times = time_to_failure(distribution), times_to_failure(distribution, size, random)
        counts = (times <= period).astype(float)
        if repeat and not isinstance(distribution, Constant):
            remaining = lifetime.cumulative_hazard(np.array([period])) - lifetime.cumulative_hazard(
                np.minimum(times, period)
            )
            counts *= 1 + random.poisson(np.nan_to_num(remaining).clip(0, 1e18))
    return times, counts
