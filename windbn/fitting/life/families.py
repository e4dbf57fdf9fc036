"""The families that a result may name: those that are compared, and the shifted Weibull, which must be asked for."""

from collections.abc import Mapping

from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, Dimension
from windbn.fitting.life.shifted import SHIFTED_WEIBULL, ShiftedWeibull
from windbn.model.distributions import ClosedForm
from windbn.model.families import Weibull


def dimension_of(distribution: str, parameter: str) -> Dimension:
    """Return how a family's parameter depends on the time unit."""
    if distribution != SHIFTED_WEIBULL:
        return FITTED_FAMILIES[distribution].dimension(parameter)
    return Dimension.TIME if parameter == "shift" else FITTED_FAMILIES[Weibull.key].dimension(parameter)


def lifetime_of(distribution: str, parameters: Mapping[str, float], factor: float = 1.0) -> ClosedForm | ShiftedWeibull:
    """Return a family's lifetime with these parameters, and with every time multiplied by a factor."""
    if distribution != SHIFTED_WEIBULL:
        return FITTED_FAMILIES[distribution].scaled(parameters, factor)
    return ShiftedWeibull(parameters["scale"] * factor, parameters["shape"], parameters["shift"] * factor)
