"""Random draws of what an event's time to failure depends on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, probability_between
from windbn.model.blends import Term, blend, parts_of
from windbn.model.distributions import Distribution
from windbn.model.environment import Factor
from windbn.model.lifetimes import time_to_failure
from windbn.model.scipy_distributions import as_distribution
from windbn.model.uncertainty import Draws, Source
from windbn.network.variables import EventVariable

VALUE = "value"
"""A context holds a factor's bands under its name, and its values under its name and this."""


def uniform(size: int, random: np.random.Generator) -> CdfSf:
    """Cumulative probabilities, which are never 0 or 1."""
    below = random.random(size).clip(2**-54)
    return CdfSf(below, 1 - below)


def lifetimes(
    event: EventVariable,
    sources: Sequence[Source],
    context: Mapping[Any, Any],
    size: int,
    random: np.random.Generator,
) -> Iterator[tuple[int, Indices | slice, int, Distribution]]:
    """For each of the event's cases that arises: it, its turbines, their number, and their lifetimes.

    The parameters are drawn here, unless the event shares them, and ``context`` holds them under their node's name.
    """
    if event.uncertainty in context:
        drawn = context[event.uncertainty]
    else:
        drawn = [parameters(source, size, random) for source in sources]
    cases = event.case(context, size) if event.conditions else None
    for case, recipe in enumerate(event.recipes or [(Term(at),) for at in range(len(event.lifetimes))]):
        rows = slice(None) if cases is None else np.flatnonzero(cases == case)
        if not (count := size if isinstance(rows, slice) else len(rows)):
            continue
        moved = [
            {key: column[rows] for each in drawn for key, column in each[at].items()}
            for at in range(len(event.lifetimes))
        ]
        for factor, scaling in event.scalings.items():
            weight, pace = scaling.multipliers(context[factor, VALUE][rows])
            recipe = tuple(Term(each.lifetime, each.weight * weight, each.pace * pace) for each in recipe)
        yield (
            case,
            rows,
            count,
            blend(recipe, [each.varied(values) for each, values in zip(event.lifetimes, moved, strict=True)]),
        )


def times_to_failure(lifetime: Distribution, size: int, random: np.random.Generator) -> Array:
    """A blend fails with the first of its parts. A slight part's quantile is dear, so it is found only if it wins."""
    first, *others = map(
        time_to_failure, sorted(parts_of(lifetime), key=lambda part: -np.max(getattr(part, "share", 1)))
    )
    times = first.quantile(uniform(size, random))
    for part in others:
        below, above = uniform(size, random)
        if (wins := below <= part.cdf_sf(times).cdf).any():
            times = np.where(wins, part.quantile(CdfSf(below * wins, np.where(wins, above, 1))), times)
    return times


def within(start: CdfSf, end: CdfSf, size: int, random: np.random.Generator) -> CdfSf:
    """Cumulative probabilities between these two."""
    mass, (below, above) = probability_between(start, end), uniform(size, random)
    return CdfSf(start.cdf + below * mass, end.sf + above * mass)


def factor_values(factor: Factor, bands: Indices, random: np.random.Generator) -> Array:
    """A value in each of these bands."""
    distribution = as_distribution(factor.distribution)
    edges = distribution.cdf_sf(np.r_[-math.inf, factor.edges, math.inf])
    return distribution.quantile(within(edges.at(bands), edges.at(bands + 1), len(bands), random))


def parameters(source: Source, size: int, random: np.random.Generator) -> list[Mapping[str, Array]]:
    """Draws of each lifetime's parameters."""
    with np.errstate(all="ignore"):
        if not isinstance(source, Draws):
            return list(source.values(uniform(size, random)))
        rows = random.integers(len(source), size=size)
        return [{name: column[rows] for name, column in values.items()} for values in source.values()]
