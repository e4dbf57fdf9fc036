"""The check of a total's distribution by Monte Carlo simulation.

Each simulated turbine draws its bands, its fixed factors' values, its uncertain parameters and its failures, and adds
up amounts that are not rounded. By the Dvoretzky-Kiefer-Wolfowitz inequality, the exceedance curve of n turbines is
everywhere within::

    sqrt(ln(2 / a) / (2 n))

of the true one, except with probability a. So it must lie that close to our bounds. This cannot judge a far tail.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, assert_never

import numpy as np

from windbn.base.arrays import Array
from windbn.base.cross_check import Check
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.network.discrete import DiscreteVariable, ProbabilityTable
from windbn.network.exposure import open_factors, resolve
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import (
    EventVariable,
    GateVariable,
    RuleVariable,
    Variables,
    discrete_in,
    event_quadratures,
)
from windbn.solvers.sampling.draws import VALUE, factor_values, lifetimes, times_to_failure
from windbn.studies.risk.dependence import causal_order
from windbn.studies.risk.distribution import TotalDistribution
from windbn.studies.risk.outcomes import check_for_risk
from windbn.studies.risk.system import System

_MOST_TURBINES = 200_000
_FEWEST_TURBINES = 5000
_MOST_DRAWS = 30_000_000  # turbines times events, unless that leaves too few turbines
_FALSE_ALARM = 1e-6  # the probability that a right answer fails the check
_ROUNDING = 1e-12  # of a sampled total, which is summed in floating point
_LARGEST_POISSON_MEAN = 1e18  # numpy refuses much more


def check_by_sampling(
    system: System,
    amounts: Mapping[str, float],
    total: TotalDistribution,
    seed: int,
    compiled: Variables,
    bands: Mapping[str, int],
) -> Check:
    """Simulate turbines, and measure how far their exceedance curve falls outside the distribution's bounds.

    ``compiled`` is the network before its factors were resolved, and ``bands`` are the known ones.
    """
    network = system.network
    scaling = [each for each in open_factors(compiled).values() if each.rule]
    shares_time = any(each.shared for each in scaling)  # such a factor has no one value that could be drawn
    if scaling and not shares_time:
        network = _with_values_to_draw(compiled, bands)
    size = min(max(_MOST_DRAWS // len(system.parts), _FEWEST_TURBINES), _MOST_TURBINES)
    sampled = np.zeros(size)
    for name, counts in failure_counts(network, system.period, system.repeat, size, np.random.default_rng(seed)):
        sampled += amounts[name] * counts
    sampled.sort()

    # The curves are step functions, so the largest gaps lie just at a step of the lower bound, or just after one of the
    # upper bound.
    low, high = total.low, total.high
    share_at_least = 1 - np.searchsorted(sampled, low.values * (1 - _ROUNDING)) / size
    share_more_than = 1 - np.searchsorted(sampled, high.values * (1 + _ROUNDING), side="right") / size
    below_low = (low.at_least(low.values) - share_at_least).max()
    above_high = (share_more_than - high.more_than(high.values)).max()

    allowed = math.sqrt(math.log(2 / _FALSE_ALARM) / (2 * size)) + system.error
    note = f"{size:,} simulated turbines, seed {seed}"
    check = Check.of("sampling", max(below_low, above_high, 0), allowed, note, is_independent=not shares_time)
    if check.precision is None:
        return check
    return replace(check, precision=check.precision + total.rounding_error())  # only the bounds were compared


def _with_values_to_draw(compiled: Variables, bands: Mapping[str, int]) -> Variables:
    """Return the network with its scaling factors left for the sampler, each confined to its band if that is known."""
    scaling = {name for name, each in open_factors(compiled).items() if each.rule}
    others = {name: band for name, band in bands.items() if name not in scaling}
    network = dict(resolve(compiled, FIRST_LEVEL, others, keep_values=True))
    for name in scaling & bands.keys():
        factor = discrete_in(compiled)[name]
        certain = np.eye(factor.size())[bands[name]]
        network[name] = replace(factor, distribution=ProbabilityTable(factor.states(), certain))
    return network


def failure_counts(
    network: Variables, period: float, repeat: bool, size: int, random: np.random.Generator
) -> Iterator[tuple[str, Array]]:
    """Yield each event with its number of failures in the period, in each of ``size`` turbines."""
    check_for_risk(network)
    order = causal_order(network)
    quadratures = event_quadratures(network)
    needed_later = {parent for name in order for parent in network[name].parents}
    values: dict[Any, np.ndarray] = {}
    for name in order:
        match variable := network[name]:
            case DiscreteVariable():
                values[name] = variable.draw(values, size, random)
                if variable.exposure and variable.exposure.rule:
                    values[name, VALUE] = factor_values(variable.exposure.factor, values[name], random)
            case EventVariable():
                times, counts = np.empty(size), np.empty(size)
                for _, rows, count, lifetime in lifetimes(variable, quadratures[name].sources, values, size, random):
                    times[rows], counts[rows] = _draw_failures(lifetime, period, repeat, count, random)
                if name in needed_later:
                    values[name] = times
                yield name, counts
            case GateVariable() | RuleVariable():
                values[name] = variable.value(values)
            case _:
                assert_never(variable)


def _draw_failures(
    distribution: Distribution, period: float, repeat: bool, size: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """Draw the time of the first failure, and the number of failures in the period."""
    with np.errstate(all="ignore"):
        times = times_to_failure(distribution, size, random)
        has_failed = times <= period
        if not repeat or isinstance(distribution, Constant):
            return times, has_failed.astype(float)
        # Minimal repair carries the hazard on, so the later failures are Poisson in the hazard that is left.
        cumulative_hazard = time_to_failure(distribution).cumulative_hazard
        hazard_left = cumulative_hazard(np.array([period])) - cumulative_hazard(np.minimum(times, period))
        later_failures = random.poisson(np.nan_to_num(hazard_left).clip(0, _LARGEST_POISSON_MEAN))
    return times, np.where(has_failed, 1.0 + later_failures, 0.0)
