"""An event's prior, updated by what was seen of its lives, as draws that a model file can hold."""

import math
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.errors import DataError
from windbn.fitting.life.lives import Lives
from windbn.model.distributions import Distribution, normal_split
from windbn.model.events import Event
from windbn.model.lifetimes import time_to_failure
from windbn.network.quadrature import FIRST_LEVEL, Quadrature, can_refine, varied

_DRAWS = 256
_ENTRIES = 2**21  # states times records, at once
_SETTLED = 1e-7
_STATES_FOR_DRAWS = 20 * _DRAWS


@dataclass(frozen=True, eq=False)
class Posterior:
    """Equally likely ``draws``, and each parameter's mean and central interval before and after the data.

    ``error`` is how far the draws may move the event's reliability. ``states`` is the effective number of quadrature
    points behind them, and ``peak`` the highest log-likelihood that the prior allows.
    """

    draws: dict[str, Array]
    prior: dict[str, tuple[float, tuple[float, float]]]
    posterior: dict[str, tuple[float, tuple[float, float]]]
    error: float
    states: float
    peak: float


def update(event: Event, lives: Lives, level: float) -> Posterior | None:
    """Bayes' rule on the states of the event's uncertainty node. None if its own lifetime has nothing uncertain."""
    own, quadrature = event.lifetimes[0], Quadrature(event.uncertainty, event.lifetimes)
    if not quadrature.grid(FIRST_LEVEL).values[0]:
        return None
    with np.errstate(all="ignore"):
        times = time_to_failure(own).landmarks(normal_split(np.linspace(-4, 4, 41)))
        curve, fineness = None, FIRST_LEVEL
        while True:
            grid = quadrature.grid(fineness)
            values, logs = grid.values[0], _log_likelihoods(own, grid.values[0], lives)
            if logs.max() == -math.inf:
                raise DataError("the data are impossible under every value that its prior allows.")
            weights = np.exp((joint := logs + np.log(grid.weights)) - joint.max())
            weights /= weights.sum()
            previous, curve = curve, _curve(own, values, weights, times)
            change = 0.0 if previous is None else float(np.abs(curve - previous).max())
            is_fine = previous is not None and change < _SETTLED and 1 / (weights @ weights) > _STATES_FOR_DRAWS
            if is_fine or not can_refine([quadrature], fineness):
                break
            fineness += 1
        draws = _draws(values, weights)
        count = len(next(iter(draws.values())))
        error = change + float(np.abs(_curve(own, draws, np.full(count, 1 / count), times) - curve).max())
    prior, posterior = (
        {name: _summary(column, each, level) for name, column in values.items()} for each in (grid.weights, weights)
    )
    return Posterior(draws, prior, posterior, error, float(1 / (weights @ weights)), float(logs.max()))


def _log_likelihoods(lifetime: Distribution, values: dict[str, Array], lives: Lives) -> Array:
    states, size = len(next(iter(values.values()))), max(_ENTRIES // len(lives.count), 1)
    parts = ({name: column[at : at + size] for name, column in values.items()} for at in range(0, states, size))
    return np.concatenate([lives.log_likelihood(varied(lifetime, part)).ravel() for part in parts])


def _curve(lifetime: Distribution, values: dict[str, Array], weights: Array, times: Array) -> Array:
    return weights @ time_to_failure(varied(lifetime, values)).cdf_sf(times).sf


def _summary(values: Array, weights: Array, level: float) -> tuple[float, tuple[float, float]]:
    distinct, inverse = np.unique(values, return_inverse=True)
    masses = np.bincount(inverse, weights)
    low, high = np.interp([(1 - level) / 2, (1 + level) / 2], masses.cumsum() - masses / 2, distinct)
    return float(weights @ values), (float(low), float(high))


def _draws(values: dict[str, Array], weights: Array) -> dict[str, Array]:
    """The means of equally likely cells, made by halving along each parameter in turn. So each mean is kept exactly."""
    columns = list(values.values())
    cells: list[tuple[Indices, Array]] = [(np.flatnonzero(weights), weights[weights > 0])]
    for depth in range(round(math.log2(_DRAWS))):
        halves = []
        for states, masses in cells:
            order = np.argsort(columns[depth % len(columns)][states], kind="stable")
            states, masses = states[order], masses[order]
            lower = np.clip(masses.sum() / 2 - (masses.cumsum() - masses), 0, masses)
            halves += [(states[part > 0], part[part > 0]) for part in (lower, masses - lower)]
        cells = halves
    return {
        name: np.array([masses @ column[states] / masses.sum() for states, masses in cells])
        for name, column in values.items()
    }
