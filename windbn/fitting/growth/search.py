"""The best beta and past age under a score, which is the likelihood or minus a sum of squares.

The score is a long, curved and nearly flat ridge, on which a local optimiser stops early. So both parameters are found
by grids that span their whole ranges and then narrow, for many ages at once.
"""

from collections.abc import Callable

import numpy as np

from windbn.base.arrays import Array
from windbn.fitting.growth.process import LEAST_BETA

Score = Callable[[Array, Array], Array]
"""From betas, with a row for each age, and the ages."""

YOUNGEST, OLDEST = -5.3, 2.63
"""The places that stand for a past age of 0, and for an infinite one."""
STEEPEST = 21.0
"""The place that stands for an infinite beta. The least beta has the place 0."""
PLACES = np.linspace(YOUNGEST, OLDEST, 41)

_STEPS = np.linspace(0, 1, 13)
_FINEST = 1e-3


def age_at(place: Array, end: float) -> Array:
    """Places are dense where the past age is like the data's length, and reach a billion times that length."""
    return np.where(place > YOUNGEST, end * np.exp(3 * np.sinh(place)), 0.0)


def beta_at(place: Array, ages: Array, end: float) -> Array:
    """The slope of the log intensity is (beta - 1) / age, so an older process needs a wider range."""
    return LEAST_BETA + _FINEST * (1 + ages[:, None] / end) * np.sinh(place)


def argmax(height: Callable[[Array], Array], low: Array, high: Array, rounds: int) -> Array:
    """For each row, the highest place from ``low`` to ``high``."""
    rows, last = np.arange(len(low)), len(_STEPS) - 1
    for _ in range(rounds):
        places = low[:, None] * (1 - _STEPS) + high[:, None] * _STEPS
        heights = height(places)
        best = heights.argmax(axis=1)
        before, after = np.maximum(best - 1, 0), np.minimum(best + 1, last)
        low, high = places[rows, before], places[rows, after]
    left, right = heights[rows, best] - heights[rows, before], heights[rows, best] - heights[rows, after]
    is_inside = (best > 0) & (best < last) & (left + right > 0)
    shift = np.divide(left - right, left + right, out=np.zeros(len(low)), where=is_inside)
    return places[rows, best] + shift * (high - low) / 4  # the top of the parabola through three points


def edge(excess: Callable[[Array], Array], inside: Array, outside: Array, rounds: int) -> Array:
    """For each row, the last place on the way to ``outside`` where ``excess`` is not above 0."""
    rows, last = np.arange(len(inside)), len(_STEPS) - 1
    for _ in range(rounds):
        places = inside[:, None] * (1 - _STEPS) + outside[:, None] * _STEPS
        values = excess(places)
        is_in = values <= 0
        is_in[:, 0] = True
        at = last - is_in[:, ::-1].argmax(axis=1)
        beyond = np.minimum(at + 1, last)
        inside, outside = places[rows, at], places[rows, beyond]
    near, far = values[rows, at], values[rows, beyond]
    share = np.divide(-near, far - near, out=np.zeros(len(rows)), where=far > near).clip(0, 1)
    return inside + share * (outside - inside)


def ridge(score: Score, ages: Array, end: float, rounds: int = 7) -> tuple[Array, Array]:
    """For each age, the place of the best beta, and its score."""

    def height(places: Array) -> Array:
        return score(beta_at(places, ages, end), ages)

    places = argmax(height, np.zeros(len(ages)), np.full(len(ages), STEEPEST), rounds)
    return places, height(places[:, None])[:, 0]


def best_age(score: Score, end: float, tie: float) -> tuple[float, Array]:
    """The place of the best past age, and the scores at ``PLACES``. An end wins if it is within ``tie`` of the best."""

    def height(places: Array) -> Array:
        return ridge(score, age_at(places[0], end), end)[1][None]

    scores = height(PLACES[None])[0]
    best = int(scores.argmax())
    place = argmax(height, PLACES[[max(best - 1, 0)]], PLACES[[min(best + 1, len(PLACES) - 1)]], 4)
    top = height(place[None]).item()
    for index in (0, -1):
        if scores[index] >= top - tie:
            return float(PLACES[index]), scores
    return float(place[0]), scores
