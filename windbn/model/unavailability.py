"""An event that has a chance of being failed at each time, and no time to failure.

The unavailability q(t) is any expression of ``model.expressions``. Unlike a distribution function it may fall as well
as rise, as it does for a part that is tested or repaired (see ``model.repair``).
"""

import math
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import ModelError, Place, Problem, shown
from windbn.base.units import number_text
from windbn.model.distributions import Distribution
from windbn.model.expressions import Expression, evaluate, parse

_ROUNDING = 1e-12  # by which a chance may lie outside 0 to 1


@dataclass(frozen=True)
class Unavailability(Distribution):
    """The law of an event that may work again. Only ``cdf_sf`` has a meaning: it gives q(t) and 1 - q(t).

    Attributes:
        expression: The chance of being failed, as a function of the time.
        place: Where the model has the expression. It may prove wrong only at a time that is asked later.
    """

    expression: Expression
    place: Place
    is_lifetime = False

    def parameters(self) -> dict[str, float]:
        return {}

    def cdf_sf(self, x: Array) -> CdfSf:
        chances = [self._at(time) for time in np.ravel(x).tolist()]
        failed = np.array(chances).reshape(np.shape(x))
        return CdfSf(failed, 1 - failed)

    def _at(self, time: float) -> float:
        """Return q at one time, or raise ``ModelError`` if it cannot be computed or is no probability."""
        try:
            chance = evaluate(self.expression, time)
        except ModelError as error:
            raise self._error(time, cause=str(error)) from None
        if not -_ROUNDING <= chance <= 1 + _ROUNDING:
            raise self._error(time, cause=f"it is {chance:g}, and must be a probability, from 0 to 1.")
        return min(max(chance, 0.0), 1.0)

    def _error(self, time: float, cause: str) -> ModelError:
        return ModelError([Problem(self.place, f"at the time {number_text(time)}, {cause}")])

    def density(self, x: Array) -> Array:
        return np.full(np.shape(x), math.nan)

    def quantile(self, probability: CdfSf) -> Array:
        return np.full(np.shape(probability.cdf), math.nan)

    def mean_life(self) -> float:
        return math.nan


def as_unavailability(given: object, place: Place) -> Unavailability:
    """Return what a user gave at ``place`` as an unavailability, or raise ``ModelError``."""
    if not isinstance(given, str):
        raise ModelError(f"must be an expression in the time t, as in 'glm(0, 1e-6, 0.1, t)', not {shown(given)}.")
    expression = parse(given)
    if isinstance(expression, float):
        raise ModelError(f"does not depend on the time t. Write 'probability: {expression:g}'.")
    return Unavailability(expression, place)
