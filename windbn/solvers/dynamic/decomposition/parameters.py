"""What the evidence says about the uncertain parameters of an event inside a module.

The posterior of the parameters v needs the likelihood of the evidence at each point of their quadrature, and solving
the module at each would take too long. But the likelihood is linear in the event's distribution. With m(v) for the
vector of the event's probabilities in many narrow intervals of time::

    L(v) = m(v) . c        posterior(v) is proportional to prior(v) L(v)

So L is inferred at only a few points, whose vectors m span all the others'. A QR decomposition with pivoting chooses
them. Least squares then gives the coefficients c, and with those L at every point of every level.

A narrow lifetime under a wide prior needs many points. The part of m(v) that the chosen points do not span, times the
size of c, estimates the error of L(v). The points are doubled until that leaves the posterior means accurate.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.errors import LimitError
from windbn.inference.batches import batch_size, batches
from windbn.inference.engine import Query, normalised
from windbn.inference.levels import bounded, typical_size
from windbn.inference.lifetime_ranges import LifetimeRanges
from windbn.model.blends import blend
from windbn.model.distributions import Distribution
from windbn.network.discrete import DiscreteVariable
from windbn.network.laws import Law
from windbn.network.variables import ListedEvent, children, events_in, laws_of, uncertainties_in

LEVEL = 2
"""The level of quadrature from whose points the few are chosen."""
TOLERANCE = 1e-4
"""The relative error that a posterior mean may always have, however small the user's tolerance is."""

PosteriorOf = Callable[[Query, str], tuple[Array, Array]]
"""Gives the posterior of a discrete variable in a query, and the same with the modules on intervals twice as wide."""

_CANDIDATES = 1000  # of each of two kinds, among which the points are chosen
_MOST_CHOSEN = (32, 64, 128, 256)  # in each attempt
_FEWEST_CHOSEN = 8  # where a module is too large for the first attempt
_AIM = TOLERANCE / 10  # for the error that comes from choosing few points
_SPANNED = 1e-7  # a point adds nothing if those before it leave less than this of its vector, relative to the first
_FEWEST_BREAKPOINTS = 40
_BREAKPOINTS_A_POINT = 8
_LEAST_NORM = 1e-150  # the squares of smaller probabilities underflow


@dataclass(frozen=True)
class _Fit:
    """The likelihood as a linear function of the event's probabilities between some breakpoints.

    Attributes:
        breakpoints: The ends of the intervals.
        coefficients: The coefficients c, up to a common factor.
        span_error: The relative error of a posterior mean that comes from choosing few points.
        module_error: The one that comes from solving modules on intervals.
        peak_ratio: The greatest likelihood at a chosen point, over the mean likelihood under the prior.
    """

    breakpoints: Array
    coefficients: Array
    span_error: float
    module_error: float
    peak_ratio: float


class ParameterEvidence:
    """The likelihood of the evidence, as a function of one event's uncertain parameters.

    Args:
        query: The query, which holds the evidence.
        name: The event's uncertainty node.
        posterior_of: Does the inference.

    Attributes:
        error: The estimated error of the parameters' posterior means, as a share of their size.
    """

    def __init__(self, query: Query, name: str, posterior_of: PosteriorOf) -> None:
        self._query = query
        self._name = name
        self._posterior_of = posterior_of
        (self._event_name,) = children(query.network)[name]  # modules take no shared uncertainty node
        self._event = events_in(query.network)[self._event_name]
        self._quadrature = uncertainties_in(query.network)[name]
        self._fit = self._fit_with_enough_points()
        self.error = self._fit.span_error + self._fit.module_error

    def posterior(self, level: int) -> Array:
        """Return the posterior probability of each point of the quadrature at this level."""
        laws, breakpoints = self._laws(level), self._fit.breakpoints
        priors = laws[0].weights
        likelihoods = np.zeros(len(priors))
        for law, coefficients in zip(laws, self._fit.coefficients.reshape(len(laws), -1), strict=True):
            for intervals in batches(len(coefficients), batch_size(len(priors))):
                likelihoods += _some_masses(law, breakpoints, intervals) @ coefficients[intervals]
        return normalised(priors * likelihoods.clip(0))

    def _fit_with_enough_points(self) -> _Fit:
        """Return the first fit that is accurate, or else the last one that can be afforded."""
        try:
            fit = self._fit_with(_MOST_CHOSEN[0], peak_ratio=math.inf)
        except LimitError:  # a rough posterior, with its error, is better than sampling the whole model
            return self._fit_with(_FEWEST_CHOSEN, peak_ratio=1)
        with suppress(LimitError):
            for most_chosen in _MOST_CHOSEN[1:]:
                if fit.span_error > max(_AIM, fit.module_error):
                    fit = self._fit_with(most_chosen, fit.peak_ratio)
        return fit

    def _fit_with(self, most_chosen: int, peak_ratio: float) -> _Fit:
        """Infer the likelihood at so many points or fewer, and fit the coefficients to it.

        The ``peak_ratio`` is that of an earlier fit. It tells how far out in the prior's tails the posterior may lie.
        """
        breakpoints = self._choose_breakpoints(most_chosen)
        masses, priors = self._masses_and_priors(breakpoints)

        # Likely points count for more. Each interval counts the same, as far out in a tail as the evidence may lie.
        row_scales = np.sqrt(priors)
        vectors = masses * row_scales[:, None]
        column_norms = np.linalg.norm(vectors, axis=0)
        column_norms = column_norms.clip(max(column_norms.mean() / peak_ratio, _LEAST_NORM))
        vectors /= column_norms
        chosen, unspanned = _spanning_points(vectors, priors, most_chosen)

        # Among equally likely points, the posterior is proportional to the likelihood.
        likelihoods = np.ones((2, 1))
        if len(chosen) > 1:
            likelihoods = np.array(self._posterior_of(self._query_at_points(chosen), self._name))
        finer, rougher = np.linalg.lstsq(vectors[chosen], (likelihoods * row_scales[chosen]).T, rcond=None)[0].T

        weights, rougher_weights = (row_scales * (vectors @ each).clip(0) for each in (finer, rougher))
        weight_errors = row_scales * unspanned * np.linalg.norm(finer) / math.sqrt(len(chosen))
        deviations = self._deviations(normalised(weights))
        return _Fit(
            breakpoints,
            coefficients=finer / column_norms,
            span_error=float((np.abs(deviations) @ weight_errors).max() / weights.sum()),
            module_error=2 * float(np.abs(deviations @ normalised(rougher_weights)).max()),
            peak_ratio=float(likelihoods.max() / weights.sum()),
        )

    def _deviations(self, posterior: Array) -> Array:
        """Return how far each point lies from the posterior mean, as a share of its size. A row is one parameter."""
        rows = []
        for values in self._quadrature.grid(LEVEL).parameters().values():
            scaled = bounded(values, typical_size(values, posterior))
            rows.append(scaled - posterior @ scaled)
        return np.array(rows)

    def _choose_breakpoints(self, most_chosen: int) -> Array:
        """Return breakpoints over all of the event's lifetimes.

        Half are even in the logarithm of time. The others are even in probability, and so resolve narrow lifetimes.
        """
        ranges = LifetimeRanges.of({self._name: self._query.network[self._name], self._event_name: self._event})
        first = ranges.starts.min(initial=math.inf)
        last = ranges.ends.max(initial=0)
        if not last:  # a constant probability: the event fails at time 0 or never
            return np.array([0, math.inf])
        case_count = len(self._event.recipes or self._event.lifetimes)
        affordable = batch_size(self._quadrature.size(LEVEL) * case_count)
        count = int(np.clip(affordable, _FEWEST_BREAKPOINTS, _BREAKPOINTS_A_POINT * most_chosen))
        times = np.geomspace(first, last, count)

        failed = np.mean([law.average(law.cdf_sf(times).cdf) for law in self._laws(0)], axis=0)
        shares = failed + np.linspace(0, 1, count)
        log_times = np.interp(np.linspace(shares[0], shares[-1], count), shares, np.log(times))
        return np.union1d(np.exp(log_times), [0, math.inf])

    def _laws(self, level: int) -> Sequence[Law]:
        return laws_of(self._event_name, self._event, self._quadrature, level)

    def _masses_and_priors(self, breakpoints: Array) -> tuple[Array, Array]:
        """Return the vector m of each point as a row, with all cases side by side, and each point's probability."""
        laws = self._laws(LEVEL)
        priors = laws[0].weights
        shape = (len(priors), len(breakpoints) + 1)
        return np.hstack([np.broadcast_to(law.masses(breakpoints), shape) for law in laws]), priors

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


def _spanning_points(vectors: Array, priors: Array, most: int) -> tuple[Indices, Array]:
    """Return the points whose vectors best span the others', and the length of what they leave of each vector."""
    from scipy.linalg import qr

    # Many points may lie far out in a tail, so the candidates are spread both by their number and by their probability.
    shares = np.linspace(0, 1, _CANDIDATES)
    by_number = (shares * (len(priors) - 1)).round().astype(np.intp)
    by_probability = np.searchsorted(priors.cumsum()[:-1], shares)
    candidates = np.union1d(by_number, by_probability)

    directions, triangle, pivots = qr(vectors[candidates].T, mode="economic", pivoting=True)
    remainders = np.abs(triangle.diagonal()[:most])
    count = np.count_nonzero(remainders > _SPANNED * remainders[0])
    basis = directions[:, :count]
    return candidates[pivots[:count]], np.linalg.norm(vectors - (vectors @ basis) @ basis.T, axis=1)


def _some_masses(law: Law, breakpoints: Array, intervals: slice) -> Array:
    """Return some columns of ``law.masses(breakpoints)``, without the memory that all of them would take."""
    skipped = max(intervals.start - 1, 0)
    return law.masses(breakpoints[skipped : intervals.stop])[..., intervals.start - skipped : intervals.stop - skipped]
