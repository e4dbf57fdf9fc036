"""Simulated turbines. Parameters and times are drawn directly, with no quadrature and no discretization."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from windbn.arrays import Array, Split
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.model.uncertainty import Draws, Source
from windbn.network.variables import (
    BandVariable,
    EventVariable,
    GateVariable,
    StateVariable,
    Variables,
    event_quadratures,
)
from windbn.solvers.dependence import causal_order


def failure_counts(
    network: Variables, period: float, repeat: bool, size: int, random: np.random.Generator
) -> Iterator[tuple[str, Array]]:
    """Each event, with its number of failures in the period in each of ``size`` turbines."""
    order, uncertain = causal_order(network), event_quadratures(network)
    needed = {parent for name in order for parent in network[name].parents}
    values: dict[str, Any] = {}
    for name in order:
        match variable := network[name]:
            case BandVariable():
                values[name] = random.choice(len(variable.states), size, p=variable.factor.shares())
            case EventVariable():
                cases, times, counts = variable.case(values, size), np.empty(size), np.empty(size)
                drawn = [_parameters(each, size, random) for each in uncertain[name].sources]
                for case, lifetime in enumerate(variable.lifetimes):
                    if (rows := np.flatnonzero(cases == case)).size:
                        varied = {key: column[rows] for each in drawn for key, column in each[case].items()}
                        times[rows], counts[rows] = _failures(
                            lifetime.varied(varied), period, repeat, len(rows), random
                        )
                if name in needed:
                    values[name] = times
                yield name, counts
            case GateVariable() | StateVariable():
                values[name] = variable.value(values)


def _uniform(size: int, random: np.random.Generator) -> Split:
    below = random.random(size).clip(2**-54)
    return Split(below, 1 - below)


def _parameters(source: Source, size: int, random: np.random.Generator) -> list[Mapping[str, Array]]:
    with np.errstate(all="ignore"):
        if not isinstance(source, Draws):
            return list(source.values(_uniform(size, random)))
        rows = random.integers(len(source), size=size)
        return [{name: column[rows] for name, column in values.items()} for values in source.values()]


def _failures(
    distribution: Distribution, period: float, repeat: bool, size: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """The first failure's time, and the number of failures. After the first, minimal repair carries the hazard on."""
    lifetime, quantile = time_to_failure(distribution), _uniform(size, random)
    with np.errstate(all="ignore"):
        times = lifetime.quantile(quantile)
        counts = (times <= period).astype(float)
        if repeat and not isinstance(distribution, Constant):
            remaining = lifetime.cumulative_hazard(np.array([period])) + np.log(quantile.above)
            counts *= 1 + random.poisson(np.nan_to_num(remaining).clip(0, 1e18))
    return times, counts
