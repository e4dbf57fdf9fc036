"""Quadrature over the value v of an environment factor, for the events that it scales.

Whatever depends on the value, such as the reliability at a wind speed, is averaged over the factor's distribution::

    ∫ g(v) p(v) dv  ≈  Σ share_i g(v_i)

The rule is that of ``quadrature.Axis``. Its panels end at the edges of the bands, where an event's case may change, so
each point v_i lies in one band. The shares of a band's points add up to that band's exact probability. This goes
beyond Su and Fu (2014), who cut the wind into two bands and no further.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import HUGE, Array, CdfSf, Indices
from windbn.model.derived import HazardShare, Paced
from windbn.model.distributions import Distribution
from windbn.model.environment import Factor
from windbn.model.lifetimes import Constant, Lifetime, Truncated, time_to_failure
from windbn.model.scaling import Scaling
from windbn.model.scipy_distributions import as_distribution
from windbn.network.quadrature import FIRST_LEVEL, Axis, expectation

_MOST_PANELS = 120
_MOST_PANELS_BESIDE_ANOTHER = 8  # an event that two factors scale gets a case for every pair of their points
_RARE = 1e-12  # a band with no more probability may lie beyond the reach of the rule over all values
_IMPOSSIBLE = 1e-290  # a band with no more probability gets no point
_EARLY = CdfSf(np.array([1e-6]), np.array([1 - 1e-6]))  # the unreliability at which a hazard is tested for divergence
_LATEST_EARLY_TIME = 1e200  # so that a multiplier does not make it overflow


class Points(NamedTuple):
    """The points that stand for a factor's range.

    Attributes:
        shares: The probability of each point.
        bands: The number of the band that it lies in.
        values: The factor's value there. It is NaN for a point that stands for a whole band.
    """

    shares: Array
    bands: Indices
    values: Array


def band_points(factor: Factor, band: int | None) -> Points:
    """Return one point for each band, or one for the given band alone."""
    if band is not None:
        return Points(np.ones(1), np.array([band]), np.full(1, np.nan))
    return Points(factor.shares(), np.arange(len(factor.bands)), np.full(len(factor.bands), np.nan))


@dataclass(frozen=True)
class _FactorSource:
    """A factor as a ``Continuous`` source of uncertainty, whose value moves the multipliers of the scaled lifetimes.

    An ``Axis`` reports only parameters of lifetimes. So the first lifetime is a stand-in, whose parameter "value" is
    the factor's value itself. Each later one belongs to one of the ``scalings``.
    """

    distribution: Lifetime
    scalings: Sequence[Scaling]
    corners: Sequence[float]
    bounded = False

    def kinks(self) -> list[float]:
        return list(self.corners)

    def values(self, probability: CdfSf) -> list[dict[str, Array]]:
        values = np.nan_to_num(self.distribution.quantile(probability)).clip(-HUGE, HUGE)
        parameters = [{"value": values}]
        for scaling in self.scalings:
            weight, pace = scaling.multipliers(values)
            parameters.append({"share": np.asarray(weight)} if scaling.of == "hazard" else {"pace": np.asarray(pace)})
        return parameters


class FactorRule:
    """The quadrature over one factor's value, at any level.

    Args:
        factor: The factor, which must have a distribution.
        scaled: Each lifetime that it scales, with the scaling. The panels are made narrow enough for all of them.
        is_alone: Whether no other factor scales any of those. If one does, this rule has fewer panels.
    """

    def __init__(self, factor: Factor, scaled: Sequence[tuple[Distribution, Scaling]], *, is_alone: bool) -> None:
        self.factor = factor
        self._lifetimes: list[Distribution] = [Constant(0)]  # the stand-in of _FactorSource
        self._scalings: list[Scaling] = []
        for lifetime, scaling in scaled:
            if not isinstance(lifetime, Constant):
                self._lifetimes.append(HazardShare(lifetime, 1.0) if scaling.of == "hazard" else Paced(lifetime, 1.0))
                self._scalings.append(scaling)
        self._most_panels = _MOST_PANELS if is_alone else _MOST_PANELS_BESIDE_ANOTHER
        self._axis = cache(self._make_axis)
        self._points = cache(self._make_points)

    def size(self, level: int) -> int:
        """Return the number of points over all values."""
        return len(self.points(level, None).shares)

    def points(self, level: int, band: int | None) -> Points:
        """Return the points over all values, or those of the distribution given one ``band``."""
        return self._points(level, band)

    def diverges(self, lifetime: Distribution, scaling: Scaling) -> bool:
        """Return whether the scaled hazard has no finite average over the factor's values, even early in the life."""
        points, unscaled = self.points(FIRST_LEVEL + 1, None), time_to_failure(lifetime)
        weight, pace = scaling.multipliers(points.values)
        with np.errstate(all="ignore"):
            early = unscaled.finite_quantile(_EARLY).clip(max=_LATEST_EARLY_TIME)
            hazards = weight * unscaled.cumulative_hazard(early * pace)
        return bool(np.isfinite(hazards).all()) and np.isinf(expectation(hazards, points.shares))

    def _make_axis(self, band: int | None) -> Axis:
        whole = as_distribution(self.factor.distribution)
        if band is None:
            band_edges = np.cumsum(self.factor.shares())[:-1]  # as cumulative probabilities
            source = _FactorSource(whole, self._scalings, [*band_edges, *whole.kinks()])
        else:
            edges = np.r_[-np.inf, self.factor.edges, np.inf]
            in_band = Truncated(whole, edges[band], edges[band + 1])
            below_band = whole.cdf_sf(np.array([in_band.low])).cdf
            kinks = [((kink - below_band) / in_band.mass).item() for kink in whole.kinks()]
            source = _FactorSource(in_band, self._scalings, kinks)
        return Axis(source, tuple(self._lifetimes), self._most_panels)

    def _make_points(self, level: int, band: int | None) -> Points:
        with np.errstate(all="ignore"):
            grid = self._axis(band).grid(level)
        values = grid.values[0]["value"]
        if band is not None:
            return Points(grid.weights, np.full(len(values), band), values)
        bands = np.searchsorted(self.factor.edges or (), values)
        return self._matched_to_bands(Points(grid.weights, bands, values), level)

    def _matched_to_bands(self, points: Points, level: int) -> Points:
        """Return the points with each band's shares scaled to its exact probability.

        A band so rare that the rule over all values may miss it gets the points of a rule of its own.
        """
        band_shares = self.factor.shares()
        parts = []
        for band in np.flatnonzero(band_shares > _IMPOSSIBLE).tolist():
            inside = points.bands == band
            if band_shares[band] > _RARE and points.shares[inside].any():
                part = Points(points.shares[inside], points.bands[inside], points.values[inside])
            else:
                part = self.points(level, band)
            parts.append(part._replace(shares=part.shares * (band_shares[band] / part.shares.sum())))
        shares, bands, values = (np.concatenate(column) for column in zip(*parts, strict=True))
        kept = shares > 0
        return Points(shares[kept] / shares.sum(), bands[kept], values[kept])
