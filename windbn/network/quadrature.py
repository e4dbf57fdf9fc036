"""The states of an uncertainty node: quadrature points over an event's uncertain parameters.

An event's distribution is an average over its parameters K. A quadrature turns that integral into a sum::

    F(t) = ∫ F(t | K = k) p(k) dk  ≈  Σ weight_i F(t | K = k_i)

The points k_i become the states of the uncertainty node, and the weights their probabilities. Su and Fu (2014, section
4.1) discretize this node dynamically, like every other. We use composite Gauss-Legendre quadrature, which needs few
points for a smooth integrand:

- An ``Axis`` cuts the range of one parameter into *panels*, and puts a Gauss rule in each.
- A ``Quadrature`` combines the axes of all of an event's parameters, and any list of draws, into one ``Grid``.
- A *level* is a position in ``LEVELS``, and says how fine the rule is. ``refinement`` raises it until a result settles.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache, cached_property, reduce
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import ndtri

from windbn.base.arrays import Array, CdfSf, gauss_rule
from windbn.model.distributions import Distribution, normal_cdf_sf, normal_density
from windbn.model.families import Exponential, Weibull
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.model.regulation import Regulation
from windbn.model.uncertainty import Draws, Source


class Level(NamedTuple):
    """How fine a quadrature is.

    Attributes:
        points: The Gauss points in each piece of a panel.
        pieces: The even pieces that each panel is cut into.
        farthest_score: How far a prior's tails are followed, as a normal score.
    """

    points: int
    pieces: int
    farthest_score: float


LEVELS = (
    Level(6, 1, 8),
    Level(8, 1, 10),
    Level(12, 1, 14),
    Level(12, 2, 20),
    Level(12, 4, 28),
    *(Level(12, pieces, 37) for pieces in (8, 16, 32, 64)),
)
"""Ever finer rules. They also reach ever farther, so that comparing two shows whether a cut-off tail matters."""
FIRST_LEVEL = 1
"""The coarsest level that gives results. The one before it only checks them."""
LAST_LEVEL_FOR_DIGITS = 5
"""Finer levels are used to meet an absolute error, but not to gain digits of a small probability."""

_MOST_STATES = 300_000  # of one uncertainty node, beyond which it is refined no further
_MOST_STATES_IN_ALL = 10 * _MOST_STATES
_MOST_CACHED_STATES = 256  # a larger grid is made again when needed, to spare memory

_MOST_PANELS = 1000  # of all of an event's axes, multiplied together
_PANELS_PER_SCORE = 0.8  # at first, for each unit of the farthest score; the range reaches that far to both sides
_PANEL_WIDTH = 2.5  # how far a lifetime may move across one panel, in its own standard deviations
_CUTTING_ROUNDS = 3  # of measuring that movement, and cutting the panels in which it is too large
_SMALL_MOVE = 0.84 * _PANEL_WIDTH  # the standard deviation that is measured for a Weibull of shape 1 is 0.85
_MEASURED_QUANTILES = normal_cdf_sf(np.array([-2.0, 0.0, 2.0]))  # the median, and two standard deviations to each side

_FAR_TAIL = 1e-20  # the probability of the largest values, which count as the far tail
_DIVERGING_SHARE = 0.05  # a mean that gets this much from the far tail would grow with any farther one


@dataclass(frozen=True)
class Grid:
    """An uncertainty node's states.

    Attributes:
        weights: The probability of each state.
        values: For each of the event's lifetimes, the value of each uncertain parameter in each state.
    """

    weights: Array
    values: tuple[dict[str, Array], ...]

    def crossed(self, other: "Grid") -> "Grid":
        """Return the grid of every pair of states of two independent grids."""
        values = tuple(
            {name: np.repeat(column, len(other.weights)) for name, column in ours.items()}
            | {name: np.tile(column, len(self.weights)) for name, column in theirs.items()}
            for ours, theirs in zip(self.values, other.values, strict=True)
        )
        return Grid(np.outer(self.weights, other.weights).ravel(), values)

    def parameters(self) -> dict[str, Array]:
        """Return the uncertain parameters of the event's own lifetime, or else of its first case that has any."""
        return next((values for values in self.values if values), {})


def varied(lifetime: Distribution, values: dict[str, Array]) -> Distribution:
    """Return the lifetime with arrays for these parameters, so that its results have one row for each state."""
    if not values:
        return lifetime
    return lifetime.varied({name: column[:, None] for name, column in values.items()})


class Continuous(Protocol):
    """A continuous source of uncertainty: a regulation factor, a prior or a factor's distribution."""

    @property
    def bounded(self) -> bool:
        """Whether it is a triangle. Any other source may have tails."""

    def kinks(self) -> list[float]:
        """Return the cumulative probabilities at which the values do not change smoothly."""

    def values(self, probability: CdfSf) -> list[dict[str, Array]]:
        """Return, for each lifetime, its parameters' values at these cumulative probabilities."""


class Refinable(Protocol):
    """Something whose cost grows with the level of quadrature."""

    def size(self, level: int) -> int:
        """Return its number of states at a level."""


class Axis:
    """Composite Gauss quadrature along one continuous source of uncertainty.

    A Gauss rule needs a smooth integrand, so it does not run over the cumulative probability u, but over a coordinate
    s in which the parameter is smooth::

        a triangle    u = sin²(s)    which removes the square root at each end of its quantile function
        any other     u = Φ(s)       so that s is a normal score, which reaches far into the tails

    Panels end at the source's kinks, and are so narrow that no lifetime moves far across one.

    Attributes:
        source: The source of uncertainty.
        lifetimes: The lifetimes that it moves.
        most_panels: The number of panels beyond which none is cut.
    """

    def __init__(self, source: Continuous, lifetimes: tuple[Distribution, ...], most_panels: int) -> None:
        self.source = source
        self.lifetimes = lifetimes
        self.most_panels = most_panels
        self._panels = cache(self._find_panels)

    def size(self, level: int) -> int:
        """Return the number of points, without making them."""
        return (len(self._edges(level)) - 1) * LEVELS[level].points * LEVELS[level].pieces

    def grid(self, level: int) -> Grid:
        """Return the points, with weights that sum to 1."""
        edges = self._edges(level)
        if LEVELS[level].pieces > 1:
            edges = _cut(edges, np.full(len(edges) - 1, LEVELS[level].pieces))
        nodes, node_weights = gauss_rule(LEVELS[level].points)
        widths = np.diff(edges)[:, None]
        coordinate = (edges[:-1, None] + widths * nodes).ravel()
        du_ds = np.sin(2 * coordinate) if self.source.bounded else normal_density(coordinate)
        weights = (widths * node_weights).ravel() * du_ds
        return Grid(weights / weights.sum(), tuple(self.source.values(self._probability(coordinate))))

    def _probability(self, coordinate: Array) -> CdfSf:
        """Return u and 1 - u at each s."""
        if self.source.bounded:
            return CdfSf(np.sin(coordinate) ** 2, np.cos(coordinate) ** 2)
        return normal_cdf_sf(coordinate)

    def _edges(self, level: int) -> Array:
        """Return the edges of the panels, in the coordinate s. A triangle has the same ones at every level."""
        return self._panels(None if self.source.bounded else LEVELS[level].farthest_score)

    def _find_panels(self, farthest_score: float | None) -> Array:
        kinks = [kink for kink in self.source.kinks() if 0 < kink < 1]
        if farthest_score is None:
            points = [0, math.pi / 2, *(math.asin(math.sqrt(kink)) for kink in kinks)]
        else:
            panels = math.ceil(_PANELS_PER_SCORE * farthest_score)
            points = [*np.linspace(-farthest_score, farthest_score, panels + 1), *ndtri(kinks)]
        edges = np.array(sorted({round(point, 14) for point in points}))  # edges that differ by rounding are one
        if self._surely_moves_little():
            return edges
        for _ in range(_CUTTING_ROUNDS):
            pieces = np.ceil(self._movement(edges) / _PANEL_WIDTH).clip(1, self.most_panels)
            if pieces.sum() > self.most_panels:
                pieces = np.floor(pieces * self.most_panels / pieces.sum()).clip(1)
            if pieces.max() == 1:
                break
            edges = _cut(edges, pieces)
        return edges

    def _surely_moves_little(self) -> bool:
        """Return whether a formula shows that no lifetime moves by a panel's width. That saves measuring it.

        There is one for the usual source: a regulation factor on the scale of an exponential or a Weibull lifetime.
        """
        if not isinstance(self.source, Regulation):
            return False
        for lifetime, triangle in zip(self.lifetimes, self.source.triangles, strict=False):
            if not triangle:
                continue
            if not isinstance(lifetime, Exponential | Weibull) or triangle.parameter != lifetime.regulated:
                return False
            shape = lifetime.shape if isinstance(lifetime, Weibull) else 1
            if abs(math.log(triangle.longest / triangle.shortest)) * shape > _SMALL_MOVE:
                return False
        return True

    def _movement(self, edges: Array) -> Array:
        """Return how far any lifetime moves across each panel, in standard deviations of its logarithm.

        F(t | k) changes quickly with k if the lifetime is narrow, so a narrow one needs more panels.
        """
        movement = np.zeros(len(edges) - 1)
        values_at_edges = self.source.values(self._probability(edges))
        for lifetime, values in zip(self.lifetimes, values_at_edges, strict=True):
            if not values or isinstance(lifetime, Constant):
                continue
            at_edges = time_to_failure(varied(lifetime, values))
            log_quantiles = np.log(at_edges.finite_quantile(_MEASURED_QUANTILES))  # a row for each edge
            deviation = np.diff(log_quantiles, axis=1).min(axis=1) / 2
            shift = np.abs(np.diff(log_quantiles, axis=0)).max(axis=1)
            moved = shift / np.maximum(deviation[:-1], deviation[1:])
            movement = np.maximum(movement, np.where(np.isfinite(moved), moved, 0))
        return movement


def _cut(edges: Array, pieces: Array) -> Array:
    """Return the edges after each panel is cut into its number of even pieces."""
    total = np.concatenate([[0], np.cumsum(pieces)])
    return np.interp(np.arange(total[-1] + 1), total, edges)


@dataclass(frozen=True, eq=False)
class Quadrature:
    """All of one event's uncertainty, at any level. Its states are all combinations of its sources' points.

    Attributes:
        sources: The independent sources of uncertainty. A list of draws is its own points, at every level.
        lifetimes: The event's own lifetime, and its cases'.
    """

    sources: tuple[Source, ...]
    lifetimes: tuple[Distribution, ...]
    _grids: dict[int, Grid] = field(init=False, default_factory=dict)

    @cached_property
    def _axes(self) -> list[Axis]:
        continuous = [source for source in self.sources if not isinstance(source, Draws)]
        most_panels = round(_MOST_PANELS ** (1 / max(len(continuous), 1)))
        return [Axis(source, self.lifetimes, most_panels) for source in continuous]

    @cached_property
    def _draws(self) -> list[Grid]:
        with np.errstate(all="ignore"):
            return [
                Grid(np.full(len(source), 1 / len(source)), tuple(source.values()))
                for source in self.sources
                if isinstance(source, Draws)
            ]

    def size(self, level: int) -> int:
        """Return the number of states, without making them."""
        with np.errstate(all="ignore"):
            return math.prod([axis.size(level) for axis in self._axes] + [len(grid.weights) for grid in self._draws])

    def grid(self, level: int) -> Grid:
        """Return the states. With no uncertainty there is one."""
        if not self.sources:
            return Grid(np.ones(1), ({},) * len(self.lifetimes))
        if level in self._grids:
            return self._grids[level]
        with np.errstate(all="ignore"):
            grid = reduce(Grid.crossed, [axis.grid(level) for axis in self._axes] + self._draws)
        if len(grid.weights) <= _MOST_CACHED_STATES:
            self._grids[level] = grid
        return grid


def expectation(values: Array, weights: Array) -> float:
    """Return the mean of values over an uncertainty node's states, or infinity if their upper tail is too heavy.

    A finite sum is always finite. The sign of a mean that diverges is that much of it comes from the rarest states.
    """
    if weights.min() >= _FAR_TAIL:
        return float(weights @ values)
    largest_first = np.argsort(-values)
    terms = (weights * values)[largest_first]
    is_far = np.cumsum(weights[largest_first]) < _FAR_TAIL
    if np.abs(terms[is_far]).sum() <= _DIVERGING_SHARE * np.abs(terms).sum():
        return float(terms.sum())
    return math.inf


def can_refine(quadratures: Collection[Refinable], level: int) -> bool:
    """Return whether the next level adds states to some node, and not too many to any."""
    if level + 1 == len(LEVELS):
        return False
    grown_sizes = []
    for quadrature in quadratures:
        next_size = quadrature.size(level + 1)
        if next_size > quadrature.size(level):
            grown_sizes.append(next_size)
    return bool(grown_sizes) and max(grown_sizes) <= _MOST_STATES and sum(grown_sizes) <= _MOST_STATES_IN_ALL
