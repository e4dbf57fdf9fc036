"""A second quadrature over uncertain parameters, with which a check can confirm the first.

Every solver that does not sample averages over a prior with the Gauss panels of ``quadrature``, so their agreement says
nothing of those. This is the tanh-sinh rule, which has none of their points, weights or panels. Between two kinks a and
b of the source, it takes even steps in s, where the cumulative probability is::

    u = a + (b - a) / (1 + exp(-π sinh s))

The points crowd towards both ends, so the rule takes a tail or a square root there with no special care.
"""

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.special import expit

from windbn.base.arrays import CdfSf
from windbn.model.uncertainty import Draws
from windbn.network.discrete import DiscreteVariable
from windbn.network.quadrature import Continuous, Grid, Quadrature
from windbn.network.variables import Variables, uncertainties_in

_FIRST_STEPS = 6  # to each side of s = 0 at level 0; each level doubles them
_FIRST_REACH = 3.0  # the last s at level 0, which leaves out a probability of 2e-14
_REACH_A_LEVEL = 0.3  # so that comparing two levels shows whether a tail that was left out matters


@dataclass(frozen=True, eq=False)
class TanhSinhQuadrature(Quadrature):
    """An event's uncertainty, with the tanh-sinh rule along each continuous source."""

    def size(self, level: int) -> int:
        """Return the number of states, without making them."""
        sizes = []
        for source in self.sources:
            if isinstance(source, Draws):
                sizes.append(len(source))
            else:
                sizes.append((len(_edges(source)) - 1) * (2 * _steps(level) + 1))
        return math.prod(sizes)

    def grid(self, level: int) -> Grid:
        """Return the states."""
        with np.errstate(all="ignore"):
            grids = [_grid(source, level) for source in self.sources if not isinstance(source, Draws)]
            return reduce(Grid.crossed, grids + self._draws)


def integrates_over_parameters(network: Variables) -> bool:
    """Return whether any parameter has a continuous uncertainty. A list of draws is only summed."""
    sources = (source for each in uncertainties_in(network).values() for source in each.sources)
    return not all(isinstance(source, Draws) for source in sources)


def with_second_rule(network: Variables) -> Variables:
    """Return the network with the tanh-sinh rule in each of its uncertainty nodes."""
    result = dict(network)
    for name, variable in network.items():
        if isinstance(variable, DiscreteVariable) and variable.quadrature:
            rule = TanhSinhQuadrature(variable.quadrature.sources, variable.quadrature.lifetimes)
            result[name] = replace(variable, distribution=rule)
    return result


def _steps(level: int) -> int:
    return int(_FIRST_STEPS * 2**level)


def _edges(source: Continuous) -> list[float]:
    with np.errstate(all="ignore"):
        kinks = source.kinks()
    return sorted({0.0, 1.0, *(kink for kink in kinks if 0 < kink < 1)})


def _grid(source: Continuous, level: int) -> Grid:
    """Return the rule's points along one source, with weights that sum to 1."""
    reach = _FIRST_REACH + _REACH_A_LEVEL * level
    s = np.linspace(-reach, reach, 2 * _steps(level) + 1)
    below, above = expit(math.pi * np.sinh(s)), expit(-math.pi * np.sinh(s))
    edges = np.array(_edges(source))[:, None]
    starts, ends = edges[:-1], edges[1:]
    widths = ends - starts
    probability = CdfSf((starts + widths * below).ravel().clip(max=1), (1 - ends + widths * above).ravel().clip(max=1))
    weights = (widths * np.cosh(s) * below * above).ravel()
    return Grid(weights / weights.sum(), tuple(source.values(probability)))
