"""What an engine's posteriors say about the model's bands and parameters."""

import math

import numpy as np

from windbn.base.arrays import Array, frozen
from windbn.model.tree import FaultTree
from windbn.network.quadrature import FIRST_LEVEL, expectation
from windbn.network.variables import Variables, discrete_in
from windbn.solvers.answer import Posterior


def band_posteriors(model: FaultTree, posteriors: dict[str, Array]) -> dict[str, dict[str, float]]:
    """Each factor's bands. One that the evidence does not bear on keeps its prior."""
    return {
        name: dict(zip(factor.bands, posteriors.get(name, factor.shares()).tolist(), strict=True))
        for name, factor in model.environment.items()
    }


def parameter_posteriors(
    network: Variables, posteriors: dict[str, Array], level: int
) -> dict[str, dict[str, Posterior]]:
    """Each event's uncertain parameters."""
    result: dict[str, dict[str, Posterior]] = {}
    for name, variable in discrete_in(network).items():
        if variable.quadrature:
            grid = variable.quadrature.grid(level if name in posteriors else FIRST_LEVEL)
            weights = posteriors.get(name, grid.weights)
            result[variable.reported_as] = {}
            for parameter, values in grid.parameters().items():
                prior = _moments(values, grid.weights)
                moments = _moments(values, weights) if name in posteriors else prior
                result[variable.reported_as][parameter] = Posterior(*moments, *prior, frozen(values), frozen(weights))
    return result


def _moments(values: Array, weights: Array) -> tuple[float, float]:
    """The mean and the standard deviation, which are infinite for a heavy enough tail."""
    if math.isinf(mean := expectation(values, weights)):
        return mean, mean
    return mean, math.sqrt(expectation(np.abs(values - mean).clip(max=1e150) ** 2, weights))
