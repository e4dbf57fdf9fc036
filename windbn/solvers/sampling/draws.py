"""Random draws of an event's time to failure, and of the parameters and factors on which it depends.

Draws are by inverse transform: if U is uniform, then F^-1(U) has the distribution F. U is passed on together with
1 - U, so that a quantile function can work from the nearer tail. A draw within a range (a, b] takes::

    U = F(a) + (a uniform number) * (F(b) - F(a))

Evidence may point far into the tail of a prior, where plain draws seldom go. ``widened`` is importance sampling with a
defensive mixture: a share s of the draws have a normal score z that is uniform from -8 to 8, and each draw counts by::

    φ(z) / ((1 - s) φ(z) + s / 16)

That ratio never passes 1 / (1 - s), so little is lost where the evidence does not point into a tail.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, probability_between
from windbn.model.blends import Term, blend, parts_of
from windbn.model.derived import ChanceShare, HazardShare
from windbn.model.distributions import Distribution, normal_cdf_sf, normal_density
from windbn.model.environment import Factor
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.model.scipy_distributions import as_distribution
from windbn.model.uncertainty import Draws, Source
from windbn.network.variables import EventVariable

VALUE = "value"
"""Drawn values hold a factor's bands under its name, and the numbers within those bands under ``(name, VALUE)``."""

ParameterDraws = list[Mapping[str, Array]]
"""The draws from one source of uncertainty: for each of an event's lifetimes, the values of the parameters it moves."""

_LEAST_UNIFORM = 2**-54  # half the step of numpy's uniform numbers; it stands in for 0, whose quantile may be infinite
_FARTHEST_SCORE = 8.0  # about as far as those uniform numbers reach


class DrawnCase(NamedTuple):
    """The turbines in which one of an event's cases applies.

    Attributes:
        case: The case, or 0 for the event's own lifetime.
        rows: The positions of those turbines.
        size: Their number.
        lifetime: Their lifetime. Where a parameter was drawn, it is an array with a value for each of them.
    """

    case: int
    rows: Indices | slice
    size: int
    lifetime: Distribution


def uniform(size: int, random: np.random.Generator) -> CdfSf:
    """Draw uniform cumulative probabilities, which are never 0 or 1, with their complements."""
    below = random.random(size).clip(_LEAST_UNIFORM)
    return CdfSf(below, 1 - below)


def widened(size: int, share: float, random: np.random.Generator) -> tuple[CdfSf, Array]:
    """Draw cumulative probabilities of which a share reach evenly into both tails. Return their weights with them."""
    is_spread = random.random(size) < share
    spread = random.uniform(-_FARTHEST_SCORE, _FARTHEST_SCORE, size)
    usual = random.standard_normal(size).clip(-_FARTHEST_SCORE, _FARTHEST_SCORE)
    scores = np.where(is_spread, spread, usual)
    density = normal_density(scores)
    return normal_cdf_sf(scores), density / ((1 - share) * density + share / (2 * _FARTHEST_SCORE))


def between(start: CdfSf, end: CdfSf, shares: CdfSf) -> CdfSf:
    """Return the cumulative probabilities that lie these shares of the way from one to another."""
    mass = probability_between(start, end)
    below, above = shares
    return CdfSf(start.cdf + below * mass, end.sf + above * mass)


def factor_values(factor: Factor, bands: Indices, random: np.random.Generator) -> Array:
    """Draw a value of a factor, such as a wind speed, within each of these bands."""
    return factor_quantiles(factor, bands, uniform(len(bands), random))


def factor_quantiles(factor: Factor, bands: Indices, shares: CdfSf) -> Array:
    """Return the value of a factor at a cumulative probability within each of these bands."""
    distribution = as_distribution(factor.distribution)
    edges = distribution.cdf_sf(np.r_[-math.inf, factor.edges, math.inf])
    return distribution.quantile(between(edges.at(bands), edges.at(bands + 1), shares))


def parameters(source: Source, size: int, random: np.random.Generator) -> ParameterDraws:
    """Draw the parameters that one source of uncertainty moves. Given draws are resampled, a whole row at a time."""
    with np.errstate(all="ignore"):
        if not isinstance(source, Draws):
            return list(source.values(uniform(size, random)))
        rows = random.integers(len(source), size=size)
        return [{name: column[rows] for name, column in values.items()} for values in source.values()]


def parameters_of_lifetime(drawn: Sequence[ParameterDraws], position: int, rows: Indices | slice) -> dict[str, Array]:
    """Return some rows of all the drawn parameters of one of an event's lifetimes."""
    return {name: column[rows] for source in drawn for name, column in source[position].items()}


def lifetimes(
    event: EventVariable,
    sources: Sequence[Source],
    context: Mapping[Any, Any],
    size: int,
    random: np.random.Generator,
) -> Iterator[DrawnCase]:
    """Yield an event's lifetime in each of its cases that applies in any turbine.

    Args:
        event: The event.
        sources: The sources of its uncertainty, from which its parameters are drawn here.
        context: What was drawn for its parents. If that includes its uncertainty node, those parameters are used.
        size: The number of turbines.
        random: The random numbers.
    """
    if event.uncertainty in context:
        drawn = context[event.uncertainty]
    else:
        drawn = [parameters(source, size, random) for source in sources]
    case_of_turbine = event.case(context, size) if event.conditions else None
    recipes = event.recipes or [(Term(position),) for position in range(len(event.lifetimes))]

    for case, recipe in enumerate(recipes):
        rows = slice(None) if case_of_turbine is None else np.flatnonzero(case_of_turbine == case)
        count = size if isinstance(rows, slice) else len(rows)
        if not count:
            continue
        for factor, scaling in event.scalings.items():
            weight, pace = scaling.multipliers(context[factor, VALUE][rows])
            recipe = tuple(Term(term.lifetime, term.weight * weight, term.pace * pace) for term in recipe)
        varied = [
            lifetime.varied(parameters_of_lifetime(drawn, position, rows))
            for position, lifetime in enumerate(event.lifetimes)
        ]
        yield DrawnCase(case, rows, count, blend(recipe, varied))


def times_to_failure(lifetime: Distribution, size: int, random: np.random.Generator) -> Array:
    """Draw times to failure.

    A blend is a set of competing risks, and fails with the first of its parts. The quantile of a part with a small
    share is slow to compute. So the largest part goes first, and another's quantile is found only if it comes earlier.
    """
    largest_first = sorted(parts_of(lifetime), key=lambda part: -_largest_share(part))
    first, *others = map(time_to_failure, largest_first)
    times = first.quantile(uniform(size, random))
    for part in others:
        below, above = uniform(size, random)
        is_earlier = below <= part.cdf_sf(times).cdf
        if is_earlier.any():
            where_needed = CdfSf(np.where(is_earlier, below, 0), np.where(is_earlier, above, 1))
            times = np.where(is_earlier, part.quantile(where_needed), times)
    return times


def _largest_share(part: Distribution) -> float:
    """Return the share of its whole lifetime that a part of a blend has, in the turbine where that is largest."""
    if isinstance(part, HazardShare | ChanceShare | Constant):
        return float(np.max(part.share))
    return 1.0
