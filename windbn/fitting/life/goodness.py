"""Whether a fitted lifetime suits the lives: a smooth test of its hazard, under any censoring and truncation.

If the cumulative hazard H is right, then the lives have a constant rate of 1 when H(t) stands in for the age t. These
are Cox and Snell's residuals. Following Neyman's smooth test, we embed that in a richer model, whose hazard is::

    h_richer(t) = h(t) exp(a_0 + a_1 ln H(t) + a_2 u(t) + a_3 u(t)^2 + ...)

Here u(t) is the share of all the expected failures that come before t. The factor is constant within each of 48 cells,
so the data are summed once, and the search does not depend on their number. The first terms do what a new size and a
new shape would do. So with k more terms than the lifetime has fitted parameters, the likelihood-ratio statistic G is
nearly chi-squared with k degrees of freedom. For each of k = 1, 3 and 6, a misfit must be both significant and large::

    G      >  chi2(0.995, k) * (1 + (k + 2) / (2 * failures))
    G - k  >  0.04 * failures

G / failures is about the mean square of the factor's logarithm, so the second line asks that the hazard be off by 20 %.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from windbn.base.arrays import Array, Indices
from windbn.fitting.life.lives import Lives
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import time_to_failure

_FEWEST_FAILURES = {1: 5, 3: 15, 6: 40}  # for each number of added terms
_SIGNIFICANCE = 0.005
_LEAST_MISFIT = 0.2  # the root mean square of the logarithm of the hazard's factor
_CELLS = 48
_SHARES = (1 - np.cos(np.linspace(0, math.pi, 2 * _CELLS + 1))) / 2  # edges and middles in turn, closest in the tails
_LARGEST_HAZARD = 700.0
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class _Cells:
    """Lives, summed in cells of the cumulative hazard that a lifetime gives them.

    Attributes:
        middles: The cumulative hazard in the middle of each cell.
        exposure: The hazard that parts are known to have survived in each cell.
        failures: The number of failures at known ages in each cell.
        spans: For each group of interval-censored failures, a row with the hazard that it spans in each cell.
        span_counts: The number of failures in each such group.
    """

    middles: Array
    exposure: Array
    failures: Array
    spans: Array
    span_counts: Array

    @classmethod
    def of(cls, lives: Lives, lifetime: Distribution) -> Self:
        """Return the cells of these lives under this lifetime."""
        time = time_to_failure(lifetime)
        is_exact = lives.low == lives.high
        is_interval = ~is_exact & np.isfinite(lives.high)
        entry, low, high = (
            np.fmin(time.cumulative_hazard(ages), _LARGEST_HAZARD)
            for ages in (lives.entry, lives.low, lives.high[is_interval])
        )
        expected_exit = low.copy()
        expected_exit[is_interval] += 1 - 1 / special.exprel(high - low[is_interval])
        knots, expected = _hazard_survived(entry, expected_exit, lives.count)
        marks = np.interp(_SHARES * expected[-1], expected, knots)
        edges = np.r_[0, marks[2:-1:2], _LARGEST_HAZARD]

        def cell_of(hazards: Array) -> Indices:
            return np.searchsorted(edges[1:-1], hazards)

        # Intervals that start in one cell and end in another are so alike that their mean stands for them all.
        counts = lives.count[is_interval]
        _, group = np.unique(cell_of(low[is_interval]) * _CELLS + cell_of(high), return_inverse=True)
        span_counts = np.bincount(group, counts).astype(float)
        starts, ends = (np.bincount(group, counts * each) / span_counts for each in (low[is_interval], high))
        return cls(
            middles=marks[1::2],
            exposure=np.diff(np.interp(edges, *_hazard_survived(entry, low, lives.count))),
            failures=np.bincount(cell_of(low[is_exact]), lives.count[is_exact], _CELLS).astype(float),
            spans=np.diff(edges.clip(starts[:, None], ends[:, None])),
            span_counts=span_counts,
        )

    def log_likelihood(self, log_factors: Array) -> tuple[float, Array]:
        """Return the log-likelihood, up to a constant, with a factor on each cell's hazard. Return its gradient too."""
        factors = np.exp(np.minimum(log_factors, 100))
        rises = np.maximum(self.spans @ factors, _TINY)
        value = self.failures @ log_factors - self.exposure @ factors + self.span_counts @ np.log(-np.expm1(-rises))
        gradient = self.failures + factors * ((self.span_counts / np.expm1(rises)) @ self.spans - self.exposure)
        return float(value), gradient

    def likelihood_ratio(self, terms: int, failures: int) -> float:
        """Return G: twice the log-likelihood that is gained by the best factor with so many terms."""
        from scipy.optimize import minimize

        powers = np.polynomial.legendre.legvander(2 * _SHARES[1::2] - 1, terms)
        columns = np.c_[powers[:, 0], np.log(np.maximum(self.middles, _TINY)), powers[:, 1:]][:, :terms]
        # With terms that are orthonormal over the expected failures, the search starts with the right curvature.
        root_shares = np.sqrt(np.diff(_SHARES[::2]))[:, None]
        basis = np.linalg.qr(columns * root_shares)[0] / root_shares
        as_fitted, _ = self.log_likelihood(np.zeros(_CELLS))

        def cost(weights: Array) -> tuple[float, Array]:
            value, gradient = self.log_likelihood(basis @ weights)
            return (as_fitted - value) / failures, -gradient @ basis / failures

        found = minimize(cost, np.zeros(terms), jac=True, method="BFGS", options={"gtol": 1e-3, "maxiter": 60})
        return -2 * failures * float(found.fun)


def _hazard_survived(entries: Array, exits: Array, counts: Array) -> tuple[Array, Array]:
    """Return points of the cumulative hazard, and how much of it all the parts together survived below each."""
    knots, position = np.unique(np.r_[entries, exits], return_inverse=True)
    at_risk = np.bincount(position, np.r_[counts, -counts]).cumsum()[:-1]
    return knots, np.r_[0, np.cumsum(np.maximum(at_risk, 0) * np.diff(knots))]


def is_misfit(lives: Lives, lifetime: Distribution, free_parameters: int) -> bool:
    """Return whether the lives depart from a lifetime fitted to them, beyond chance and by enough to matter."""
    failures = lives.failures
    orders = [added for added, fewest in _FEWEST_FAILURES.items() if failures >= fewest]
    if not orders:
        return False
    with np.errstate(all="ignore"):
        cells = _Cells.of(lives, lifetime)
        for added in orders:
            statistic = cells.likelihood_ratio(free_parameters + added, failures)
            by_chance = special.chdtri(added, _SIGNIFICANCE) * (1 + (added + 2) / (2 * failures))
            if statistic > max(by_chance, added + _LEAST_MISFIT**2 * failures):
                return True
    return False
