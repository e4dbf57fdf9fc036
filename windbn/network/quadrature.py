"""The states of an uncertainty node: quadrature points over an event's uncertain parameters."""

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
from windbn.model.uncertainty import Draws, Source


class Level(NamedTuple):
    """Gauss points in a panel, the pieces that each panel is cut into, and how far a prior's tails are followed."""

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
_PANEL_WIDTH = 2.5  # how far a lifetime may move across one panel, in its own standard deviations
_MOST_PANELS, _MOST_KEPT = 1000, 256
_LITTLE = 0.84 * _PANEL_WIDTH  # the standard deviation that is measured for a Weibull of shape 1 is 0.85
_FAR_TAIL = 1e-20
_DIVERGING_SHARE = 0.05  # a mean that gets this much from the far tail would grow with any farther one
_LANDMARKS = normal_cdf_sf(np.array([-2.0, 0.0, 2.0]))


@dataclass(frozen=True)
class Grid:
    """An uncertainty node's states: their probabilities, and each lifetime's parameters in them."""

    weights: Array
    values: tuple[dict[str, Array], ...]

    def crossed(self, other: "Grid") -> "Grid":
        """Every pair of states of two independent grids."""
        values = tuple(
            {name: np.repeat(column, len(other.weights)) for name, column in ours.items()}
            | {name: np.tile(column, len(self.weights)) for name, column in theirs.items()}
            for ours, theirs in zip(self.values, other.values, strict=True)
        )
        return Grid(np.outer(self.weights, other.weights).ravel(), values)

    def parameters(self) -> dict[str, Array]:
        """The uncertain parameters of the event's own lifetime, or else of its first case that has any."""
        return next((values for values in self.values if values), {})


def varied(lifetime: Distribution, values: dict[str, Array]) -> Distribution:
    """The lifetime with one row for each state of its parameters."""
    return lifetime.varied({name: column[:, None] for name, column in values.items()}) if values else lifetime


class Continuous(Protocol):
    """What quadrature needs of a regulation factor, a prior or a factor's distribution."""

    @property
    def bounded(self) -> bool: ...

    def kinks(self) -> list[float]: ...

    def values(self, probability: CdfSf) -> list[dict[str, Array]]: ...


class Refinable(Protocol):
    def size(self, level: int) -> int: ...


class Axis:
    """Composite Gauss quadrature along one continuous source of uncertainty.

    It runs in a coordinate in which the parameter is smooth. A triangle's quantile function has a square root at each
    end, which u = sin²(s) removes. Any other prior is followed in normal scores, which reach far into its tails.
    """

    def __init__(self, source: Continuous, lifetimes: tuple[Distribution, ...], most_panels: int) -> None:
        self.source, self.lifetimes, self.most_panels = source, lifetimes, most_panels
        self._panels = cache(self._find_panels)

    def _edges(self, level: int) -> Array:
        return self._panels(None if self.source.bounded else LEVELS[level].farthest_score)

    def _find_panels(self, farthest_score: float | None) -> Array:
        kinks = [kink for kink in self.source.kinks() if 0 < kink < 1]
        if farthest_score is None:
            points = [0, math.pi / 2, *(math.asin(math.sqrt(kink)) for kink in kinks)]
        else:
            points = [*np.linspace(-farthest_score, farthest_score, math.ceil(0.8 * farthest_score) + 1), *ndtri(kinks)]
        edges = np.array(sorted({round(point, 14) for point in points}))
        for _ in range(0 if self._moves_little() else 3):
            pieces = np.ceil(self._movement(edges) / _PANEL_WIDTH).clip(1, self.most_panels)
            if pieces.sum() > self.most_panels:
                pieces = np.floor(pieces * self.most_panels / pieces.sum()).clip(1)
            if pieces.max() == 1:
                break
            edges = _cut(edges, pieces)
        return edges

    def _moves_little(self) -> bool:
        """Whether a regulation factor surely moves no lifetime by a panel's width. That saves measuring it."""
        for lifetime, triangle in zip(self.lifetimes, getattr(self.source, "triangles", ()), strict=False):
            if triangle:
                if not isinstance(lifetime, Exponential | Weibull) or triangle.parameter != lifetime.regulated:
                    return False
                if abs(math.log(triangle.longest / triangle.shortest)) * getattr(lifetime, "shape", 1) > _LITTLE:
                    return False
        return hasattr(self.source, "triangles")

    def _probability(self, coordinate: Array) -> CdfSf:
        if self.source.bounded:
            return CdfSf(np.sin(coordinate) ** 2, np.cos(coordinate) ** 2)
        return normal_cdf_sf(coordinate)

    def _movement(self, edges: Array) -> Array:
        """How far the lifetimes move across each panel, so that a narrow one gets as many points as it needs."""
        movement = np.zeros(len(edges) - 1)
        for lifetime, values in zip(self.lifetimes, self.source.values(self._probability(edges)), strict=True):
            if values and not isinstance(lifetime, Constant):
                landmarks = np.log(time_to_failure(varied(lifetime, values)).finite_quantile(_LANDMARKS))
                spread = np.diff(landmarks, axis=1).min(axis=1) / 2
                moved = np.abs(np.diff(landmarks, axis=0)).max(axis=1) / np.maximum(spread[:-1], spread[1:])
                movement = np.maximum(movement, np.where(np.isfinite(moved), moved, 0))
        return movement

    def size(self, level: int) -> int:
        return (len(self._edges(level)) - 1) * LEVELS[level].points * LEVELS[level].pieces

    def grid(self, level: int) -> Grid:
        edges = self._edges(level)
        if LEVELS[level].pieces > 1:
            edges = _cut(edges, np.full(len(edges) - 1, LEVELS[level].pieces))
        nodes, weights = gauss_rule(LEVELS[level].points)
        widths = np.diff(edges)[:, None]
        coordinate = (edges[:-1, None] + widths * nodes).ravel()
        slope = np.sin(2 * coordinate) if self.source.bounded else normal_density(coordinate)
        weights = (widths * weights).ravel() * slope
        return Grid(weights / weights.sum(), tuple(self.source.values(self._probability(coordinate))))


def _cut(edges: Array, pieces: Array) -> Array:
    """Cut each panel into even pieces."""
    total = np.concatenate([[0], np.cumsum(pieces)])
    return np.interp(np.arange(total[-1] + 1), total, edges)


@dataclass(frozen=True, eq=False)
class Quadrature:
    """All of one event's uncertainty, at any level."""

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
        """The number of states."""
        with np.errstate(all="ignore"):
            return math.prod([axis.size(level) for axis in self._axes] + [len(grid.weights) for grid in self._draws])

    def grid(self, level: int) -> Grid:
        """The states. With no uncertainty there is one."""
        if not self.sources:
            return Grid(np.ones(1), ({},) * len(self.lifetimes))
        if level in self._grids:
            return self._grids[level]
        with np.errstate(all="ignore"):
            grid = reduce(Grid.crossed, [axis.grid(level) for axis in self._axes] + self._draws)
        if len(grid.weights) <= _MOST_KEPT:
            self._grids[level] = grid
        return grid


def expectation(values: Array, weights: Array) -> float:
    """The mean of values over an uncertainty node's states. It is infinite if their upper tail is too heavy."""
    if weights.min() >= _FAR_TAIL:
        return float(weights @ values)
    order = np.argsort(-values)
    terms = (weights * values)[order]
    far = np.abs(terms[np.cumsum(weights[order]) < _FAR_TAIL]).sum()
    return float(terms.sum()) if far <= _DIVERGING_SHARE * np.abs(terms).sum() else math.inf


def can_refine(quadratures: Collection[Refinable], level: int) -> bool:
    """Whether the next level adds states to some node, and not too many to any."""
    if level + 1 == len(LEVELS):
        return False
    grown = [size for each in quadratures if (size := each.size(level + 1)) > each.size(level)]
    return bool(grown) and max(grown) <= _MOST_STATES and sum(grown) <= 10 * _MOST_STATES
