"""An event that has a chance of being failed at each time, and no time to failure."""

import math
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import ModelError, Place, Problem
from windbn.base.units import exact
from windbn.model.distributions import Distribution
from windbn.model.expressions import Expression, evaluate


@dataclass(frozen=True)
class Unavailability(Distribution):
    """The chance is an expression in the time, which may fall as well as rise. Only ``cdf_sf`` has a meaning."""

    expression: Expression
    place: Place
    is_lifetime = False

    def parameters(self) -> dict[str, float]:
        return {}

    def cdf_sf(self, x: Array) -> CdfSf:
        failed = np.array([self._at(time) for time in np.ravel(x).tolist()]).reshape(np.shape(x))
        return CdfSf(failed, 1 - failed)

    def _at(self, time: float) -> float:
        try:
            if not -1e-12 <= (chance := evaluate(self.expression, time)) <= 1 + 1e-12:  # the margin is for rounding
                raise ModelError(f"it is {chance:g}, and must be a probability, from 0 to 1.")
        except ModelError as error:
            raise ModelError([Problem(self.place, f"at the time {exact(time)}, {error}")]) from None
        return min(max(chance, 0.0), 1.0)

    def density(self, x: Array) -> Array:
        return np.full(np.shape(x), math.nan)

    def quantile(self, probability: CdfSf) -> Array:
        return np.full(np.shape(probability.cdf), math.nan)

    def mean_life(self) -> float:
        return math.nan
