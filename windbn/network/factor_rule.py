"""Quadrature over a factor's value, for the events that it scales."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices
from windbn.model.derived import HazardShare, Paced
from windbn.model.distributions import Distribution
from windbn.model.environment import Factor
from windbn.model.lifetimes import Constant, Lifetime, Truncated, time_to_failure
from windbn.model.scaling import Scaling
from windbn.model.scipy_distributions import as_distribution
from windbn.network.quadrature import FIRST_LEVEL, Axis, expectation

_MOST_PANELS, _PANELS_BESIDE_ANOTHER = 120, 8
_RARE, _IMPOSSIBLE = 1e-12, 1e-290


class Points(NamedTuple):
    """Parts of a factor's range: each one's probability, its band, and if that is known its value."""

    shares: Array
    bands: Indices
    values: Array


def band_points(factor: Factor, band: int | None) -> Points:
    """One for each band, or for the given one."""
    if band is not None:
        return Points(np.ones(1), np.array([band]), np.full(1, np.nan))
    return Points(factor.shares(), np.arange(len(factor.bands)), np.full(len(factor.bands), np.nan))


@dataclass(frozen=True)
class _Source:
    """The factor as a source of uncertainty. Its first lifetime is a stand-in, whose parameter is the value itself."""

    distribution: Lifetime
    scalings: Sequence[Scaling]
    corners: Sequence[float]
    bounded = False

    def kinks(self) -> list[float]:
        return list(self.corners)

    def values(self, probability: CdfSf) -> list[dict[str, Array]]:
        values = np.nan_to_num(self.distribution.quantile(probability)).clip(-1e300, 1e300)
        moved = [
            {"share": np.asarray(weight)} if each.of == "hazard" else {"pace": np.asarray(pace)}
            for each in self.scalings
            for weight, pace in [each.multipliers(values)]
        ]
        return [{"value": values}, *moved]


class FactorRule:
    """Panels break at the bands' edges, and are narrow enough for the ``scaled`` lifetimes."""

    def __init__(self, factor: Factor, scaled: Sequence[tuple[Distribution, Scaling]], *, is_alone: bool) -> None:
        self.factor = factor
        timed = [(lifetime, scaling) for lifetime, scaling in scaled if not isinstance(lifetime, Constant)]
        lifetimes = (HazardShare(each, 1.0) if scaling.of == "hazard" else Paced(each, 1.0) for each, scaling in timed)
        self._lifetimes, self._scalings = (Constant(0), *lifetimes), [scaling for _, scaling in timed]
        self._most_panels = _MOST_PANELS if is_alone else _PANELS_BESIDE_ANOTHER
        self._axis, self.points = cache(self._make_axis), cache(self._points)

    def _make_axis(self, band: int | None) -> Axis:
        whole = as_distribution(self.factor.distribution)
        if band is None:
            source = _Source(whole, self._scalings, [*np.cumsum(self.factor.shares())[:-1], *whole.kinks()])
        else:
            part = Truncated(whole, *np.r_[-np.inf, self.factor.edges, np.inf][band : band + 2])
            start = whole.cdf_sf(np.array([part.low])).cdf
            source = _Source(part, self._scalings, [((kink - start) / part.mass).item() for kink in whole.kinks()])
        return Axis(source, self._lifetimes, self._most_panels)

    def size(self, level: int) -> int:
        return len(self.points(level, None).shares)

    def _points(self, level: int, band: int | None) -> Points:
        """Over all values, or given a band. A band so rare that the first would miss it gets the second."""
        with np.errstate(all="ignore"):
            grid = self._axis(band).grid(level)
        values, shares = grid.values[0]["value"], self.factor.shares()
        if band is not None:
            return Points(grid.weights, np.full(len(values), band), values)
        bands, parts = np.searchsorted(self.factor.edges or (), values), []
        for each in np.flatnonzero(shares > _IMPOSSIBLE).tolist():
            part = Points(grid.weights[bands == each], bands[bands == each], values[bands == each])
            part = part if shares[each] > _RARE and part.shares.any() else self.points(level, each)
            parts.append(part._replace(shares=part.shares * (shares[each] / part.shares.sum())))
        weights, bands, values = map(np.concatenate, zip(*parts, strict=True))
        kept = weights > 0
        return Points(weights[kept] / weights.sum(), bands[kept], values[kept])

    def diverges(self, lifetime: Distribution, scaling: Scaling) -> bool:
        """Whether the scaled hazard has no finite average over the factor's values, even early in the life."""
        points, time = self.points(FIRST_LEVEL + 1, None), time_to_failure(lifetime)
        weight, pace = scaling.multipliers(points.values)
        with np.errstate(all="ignore"):
            early = time.finite_quantile(CdfSf(np.array([1e-6]), np.array([1 - 1e-6]))).clip(max=1e200)
            hazards = weight * time.cumulative_hazard(early * pace)
        return bool(np.isfinite(hazards).all()) and np.isinf(expectation(hazards, points.shares))
