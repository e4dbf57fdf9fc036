"""The Bayesian update of an event's uncertain parameters by life data.

The prior is the event's own regulation factor or uncertainty. Quadrature gives it as points theta_k with weights w_k,
which are the states of the event's uncertainty node in the network. Bayes' rule changes only the weights::

    posterior weight of theta_k  =  w_k L(theta_k) / sum over j of w_j L(theta_j)

where L is the likelihood of ``lives``. So a posterior cannot leave the prior's range. The quadrature is refined until
the predictive reliability, which is the weighted sum of R(t | theta_k), no longer changes.

A model file holds equally likely draws, and no weights. So the posterior is cut into 256 cells of equal probability,
and each cell's mean is one draw. That keeps each parameter's mean exactly, and needs no random numbers.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.errors import DataError
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.result import Interval
from windbn.model.distributions import Distribution, normal_cdf_sf
from windbn.model.events import Event
from windbn.model.lifetimes import time_to_failure
from windbn.network.quadrature import FIRST_LEVEL, Quadrature, can_refine, varied

Points = dict[str, Array]
"""Each uncertain parameter's value at each of some points."""

_HALVINGS = 8
_DRAWS = 2**_HALVINGS
_ENOUGH_POINTS = 20 * _DRAWS  # effective ones, so that each draw is the mean of many
_SETTLED = 1e-7  # the change in the predictive reliability at which refinement stops
_MOST_ENTRIES = 2**21  # points times records, in one evaluation of the likelihood
_CHECKED_SCORES = np.linspace(-4, 4, 41)  # the lifetime's quantiles at which reliabilities are compared


class Summary(NamedTuple):
    """Each parameter's mean, and its central credible interval."""

    means: dict[str, float]
    intervals: dict[str, Interval]


@dataclass(frozen=True, eq=False)
class Posterior:
    """An event's uncertain parameters after the data.

    Attributes:
        draws: Equally likely joint values of the parameters.
        before: The prior's summary.
        after: The posterior's summary.
        error: How far the quadrature and the draws may move the event's reliability.
        effective_points: How many equally weighted quadrature points the posterior is worth.
        best_log_likelihood: The highest log-likelihood at any point of the prior.
    """

    draws: Points
    before: Summary
    after: Summary
    error: float
    effective_points: float
    best_log_likelihood: float


def update_prior(event: Event, lives: Lives, level: float) -> Posterior | None:
    """Return the posterior of an event's parameters, or None if its own lifetime has nothing uncertain.

    Args:
        event: The event, whose uncertainty is the prior.
        lives: The data, in the model's time unit. They are taken to follow the event's own lifetime, and no case.
        level: The probability of the credible intervals.

    Raises:
        DataError: The likelihood is 0 at every point of the prior.
    """
    lifetime = event.lifetimes[0]
    quadrature = Quadrature(event.uncertainty, event.lifetimes)
    if not quadrature.grid(FIRST_LEVEL).values[0]:
        return None
    with np.errstate(all="ignore"):
        times = time_to_failure(lifetime).finite_quantile(normal_cdf_sf(_CHECKED_SCORES))
        fineness = FIRST_LEVEL
        coarser: Array | None = None
        while True:
            grid = quadrature.grid(fineness)
            points = grid.values[0]
            log_likelihoods = _log_likelihoods(lifetime, points, lives)
            weights = _bayes_rule(grid.weights, log_likelihoods)
            effective_points = float(1 / (weights @ weights))
            reliability = _predictive_reliability(lifetime, points, weights, times)
            change = 0.0 if coarser is None else float(np.abs(reliability - coarser).max())
            is_settled = coarser is not None and change < _SETTLED and effective_points > _ENOUGH_POINTS
            if is_settled or not can_refine([quadrature], fineness):
                break
            coarser = reliability
            fineness += 1

        draws = _equally_likely_draws(points, weights)
        from_draws = _predictive_reliability(lifetime, draws, np.full(_DRAWS, 1 / _DRAWS), times)
        error = change + float(np.abs(from_draws - reliability).max())
    return Posterior(
        draws=draws,
        before=_summary(points, grid.weights, level),
        after=_summary(points, weights, level),
        error=error,
        effective_points=effective_points,
        best_log_likelihood=float(log_likelihoods.max()),
    )


def _log_likelihoods(lifetime: Distribution, points: Points, lives: Lives) -> Array:
    """Return the log-likelihood at each point. The points are taken in batches, to bound the memory."""
    count = len(next(iter(points.values())))
    batch_size = max(_MOST_ENTRIES // len(lives.count), 1)
    results = []
    for first in range(0, count, batch_size):
        batch = {name: column[first : first + batch_size] for name, column in points.items()}
        results.append(lives.log_likelihood(varied(lifetime, batch)).ravel())
    return np.concatenate(results)


def _bayes_rule(prior_weights: Array, log_likelihoods: Array) -> Array:
    """Return the posterior's weights."""
    if log_likelihoods.max() == -math.inf:
        raise DataError("the data are impossible under every value that its prior allows.")
    log_weights = log_likelihoods + np.log(prior_weights)
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _predictive_reliability(lifetime: Distribution, points: Points, weights: Array, times: Array) -> Array:
    """Return the reliability at these times, averaged over the points."""
    return weights @ time_to_failure(varied(lifetime, points)).cdf_sf(times).sf


def _summary(points: Mapping[str, Array], weights: Array, level: float) -> Summary:
    summary = Summary(means={}, intervals={})
    for name, values in points.items():
        distinct, position = np.unique(values, return_inverse=True)
        masses = np.bincount(position, weights)
        cumulative = masses.cumsum() - masses / 2  # each point stands in the middle of its mass
        low, high = np.interp([(1 - level) / 2, (1 + level) / 2], cumulative, distinct)
        summary.means[name] = float(weights @ values)
        summary.intervals[name] = (float(low), float(high))
    return summary


class _Cell(NamedTuple):
    """A part of the posterior: some of its points, and how much of each one's weight lies in this part."""

    points: Indices
    weights: Array

    def halves(self, values: Array) -> list["_Cell"]:
        """Cut the cell at the median of one parameter. The point at the median is shared between the halves."""
        order = np.argsort(values[self.points], kind="stable")
        points, weights = self.points[order], self.weights[order]
        before = weights.cumsum() - weights
        lower = np.clip(weights.sum() / 2 - before, 0, weights)
        return [_Cell(points[half > 0], half[half > 0]) for half in (lower, weights - lower)]

    def mean(self, values: Array) -> float:
        return float(self.weights @ values[self.points] / self.weights.sum())


def _equally_likely_draws(points: Points, weights: Array) -> Points:
    """Return the means of equally likely cells, which are made by halving along each parameter in turn."""
    columns = list(points.values())
    cells = [_Cell(np.flatnonzero(weights), weights[weights > 0])]
    for depth in range(_HALVINGS):
        values = columns[depth % len(columns)]
        cells = [half for cell in cells for half in cell.halves(values)]
    return {name: np.array([cell.mean(values) for cell in cells]) for name, values in points.items()}
