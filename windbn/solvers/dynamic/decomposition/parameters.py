"""What the evidence says about the uncertain parameters of an event inside a module.

The posterior of the parameters v needs the likelihood of the evidence at each point of their quadrature, and solving
the module at each would take too long. But the likelihood is linear in the event's distribution. With m(v) for the
vector of the event's probabilities in many narrow intervals of time::

    L(v) = m(v) . c        posterior(v) is proportional to prior(v) L(v)

So L is inferred at only a few points, whose vectors m span all the others'. A QR decomposition with pivoting chooses
them. Least squares then gives the coefficients c, and with those L at every point of every level.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.inference.engine import Query, normalised
from windbn.inference.lifetime_ranges import LifetimeRanges
from windbn.model.blends import blend
from windbn.model.distributions import Distribution
from windbn.network.discrete import DiscreteVariable
from windbn.network.variables import ListedEvent, children, events_in, laws_of, uncertainties_in

LEVEL = 2
"""The level of quadrature from whose points the few are chosen."""

_MOST_CANDIDATES = 1000  # points among which to choose
_MOST_CHOSEN = 32
_SPANNED = 1e-7  # a point adds nothing if those before it leave less than this of its vector, relative to the first
_FEWEST_BREAKPOINTS = 40
_MOST_BREAKPOINTS = 300
_COMFORTABLE_ENTRIES = 2**20  # in the vectors of all points together


class ParameterEvidence:
    """The likelihood of the evidence, as a function of one event's uncertain parameters.

    Args:
        query: The query, which holds the evidence.
        name: The event's uncertainty node.
        posterior_of: Gives the posterior of a discrete variable in a query.
    """

    def __init__(self, query: Query, name: str, posterior_of: Callable[[Query, str], Array]) -> None:
        self._query = query
        self._name = name
        (self._event_name,) = children(query.network)[name]  # modules take no shared uncertainty node
        self._event = events_in(query.network)[self._event_name]
        self._quadrature = uncertainties_in(query.network)[name]
        self._breakpoints = self._choose_breakpoints()
        self._coefficients = self._fit_coefficients(posterior_of)

    def posterior(self, level: int) -> Array:
        """Return the posterior probability of each point of the quadrature at this level."""
        masses, priors = self._masses_and_priors(level)
        likelihoods = (masses @ self._coefficients).clip(0)
        return normalised(priors * likelihoods)

    def _choose_breakpoints(self) -> Array:
        """Return breakpoints that are even in the logarithm of time, over all of the event's lifetimes."""
        ranges = LifetimeRanges.of({self._name: self._query.network[self._name], self._event_name: self._event})
        first = ranges.starts.min(initial=math.inf)
        last = ranges.ends.max(initial=0)
        if not last:  # a constant probability: the event fails at time 0 or never
            return np.array([0, math.inf])
        case_count = len(self._event.recipes or self._event.lifetimes)
        affordable = _COMFORTABLE_ENTRIES // self._quadrature.size(LEVEL) // case_count
        count = int(np.clip(affordable, _FEWEST_BREAKPOINTS, _MOST_BREAKPOINTS))
        return np.union1d(np.geomspace(first, last, count), [0, math.inf])

    def _masses_and_priors(self, level: int) -> tuple[Array, Array]:
        """Return the vector m of each point as a row, with all cases side by side, and each point's probability."""
        laws = laws_of(self._event_name, self._event, self._quadrature, level)
        priors = laws[0].weights
        shape = (len(priors), len(self._breakpoints) + 1)
        return np.hstack([np.broadcast_to(law.masses(self._breakpoints), shape) for law in laws]), priors

    def _fit_coefficients(self, posterior_of: Callable[[Query, str], Array]) -> Array:
        """Return the coefficients c, up to a common factor."""
        from scipy.linalg import qr

        masses, priors = self._masses_and_priors(LEVEL)
        candidates = np.unique(np.linspace(0, len(priors) - 1, _MOST_CANDIDATES).round().astype(np.intp))

        # Likely points count for more. Each interval counts the same, since the evidence may lie far out in a tail.
        row_scales = np.sqrt(priors[candidates])
        vectors = masses[candidates] * row_scales[:, None]
        column_norms = np.linalg.norm(vectors, axis=0)
        vectors = vectors / np.where(column_norms > 0, column_norms, 1)

        triangle, pivots = qr(vectors.T, mode="r", pivoting=True)
        remainders = np.abs(triangle.diagonal()[:_MOST_CHOSEN])
        chosen = pivots[: np.count_nonzero(remainders > _SPANNED * remainders[0])]

        # Among equally likely points, the posterior is proportional to the likelihood.
        likelihoods = np.ones(1)
        if len(chosen) > 1:
            likelihoods = posterior_of(self._query_at_points(candidates[chosen]), self._name)
        coefficients = np.linalg.lstsq(vectors[chosen], likelihoods * row_scales[chosen], rcond=None)[0]
        return coefficients / np.where(column_norms > 0, column_norms, math.inf)

    def _query_at_points(self, points: Indices) -> Query:
        """Return the query in which the uncertainty node is a plain variable, equally likely to be at each point."""
        event = self._event
        grid = self._quadrature.grid(LEVEL)
        lifetimes: list[Distribution] = []
        for point in points:
            at_point = []
            for lifetime, parameters in zip(event.lifetimes, grid.values, strict=True):
                at_point.append(lifetime.varied({key: values[point] for key, values in parameters.items()}))
            if event.recipes:
                at_point = [blend(recipe, at_point) for recipe in event.recipes]
            lifetimes += at_point

        case_count = len(lifetimes) // len(points)
        table = np.add.outer(np.arange(len(points)) * case_count, event.selector(list(event.context)))
        listed = ListedEvent(tuple(lifetimes), {self._name: len(points), **event.context}, table=table)
        uniform = DiscreteVariable.of_table([str(point) for point in points], np.full(len(points), 1 / len(points)))
        return replace(self._query, network={**self._query.network, self._name: uniform, self._event_name: listed})
