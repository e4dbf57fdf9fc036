"""Point estimates of the power-law process, by maximum likelihood and by least squares.

Both follow Guo and others (2009), whom ``process`` cites. Maximum likelihood (section 4.1) maximises the likelihood
that ``process`` gives. Least squares (section 4.2) compares each period's failures for one system, y_i, with their
expected number, which is a factor xi times a function C_i of beta and the past age::

    xi = sum of C_i y_i / sum of C_i^2                    (equation 24)
    Q  = sum of (y_i - xi C_i)^2                          (equation 27)

Either way rho has a closed form, and what is left is a score of beta and the past age, to be maximised.

The paper does that with trust-region methods. The score is a long, curved and nearly flat ridge, on which a local
optimiser stops early. So we search grids that span each parameter's whole range, and narrow them round by round. Both
ranges are infinite, so a grid is even in a *coordinate*, which ``past_age_at`` and ``beta_at`` turn into a value.

The paper has no exact failure times. For those, our least squares fits the mean cumulative count.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.fitting.growth.process import LEAST_BETA, History, Process, batches, log_relative_count

Score = Callable[[Array, Array], Array]
"""Gives the score on a grid, from betas with one row for each past age, and those ages."""

ZERO_AGE, INFINITE_AGE = -5.3, 2.63
"""The coordinates that stand for a past age of 0, and for an infinite one."""
AGE_GRID = np.linspace(ZERO_AGE, INFINITE_AGE, 41)
"""The coordinates of the past ages that a search starts from."""
INFINITE_BETA = 21.0
"""The coordinate that stands for an infinite beta. ``LEAST_BETA`` has the coordinate 0."""

_SHARES = np.linspace(0, 1, 13)  # the points of one round's grid, across its range
_BETA_UNIT = 1e-3  # beta's grid is even below about this, and geometric above
_OLDEST_ESTIMATE = 1000  # times the data's length
_MOST_CUMULATIVE_POINTS = 500


class Criterion(Protocol):
    """What an estimator maximises.

    Attributes:
        history: The data.
        tie: Scores that are closer than this are equal, as far as rounding lets us tell.
    """

    history: History
    tie: float

    def score(self, betas: Array, past_ages: Array) -> Array:
        """Return the score on a grid, with rho at its best."""

    def log_rate(self, betas: Array, past_ages: Array) -> Array:
        """Return the logarithm of the intensity at the end of the data, with rho at its best."""


class MaximumLikelihood:
    """The criterion whose score is the log-likelihood."""

    def __init__(self, history: History) -> None:
        self.history = history
        self.tie = 1e-7 + 1e-14 * history.failures

    def score(self, betas: Array, past_ages: Array) -> Array:
        return self.history.log_likelihood(betas, past_ages)

    def log_rate(self, betas: Array, past_ages: Array) -> Array:
        return np.log(self.history.failures) - self.history.log_relative_total(betas, past_ages)


class LeastSquares:
    """The criterion whose score is minus Q, as a share of the sum of the squared observations."""

    tie = 1e-13

    def __init__(self, history: History) -> None:
        self.history = history
        if history.times is None:
            windows = history.windows
            self._starts, self._ends, self._observed = windows.starts, windows.ends, windows.counts / windows.systems
        else:
            self._starts, self._ends, self._observed = _mean_cumulative_counts(history, history.times)

    def score(self, betas: Array, past_ages: Array) -> Array:
        return self._evaluate(betas, past_ages)[0]

    def log_rate(self, betas: Array, past_ages: Array) -> Array:
        return self._evaluate(betas, past_ages)[1]

    def _evaluate(self, betas: Array, past_ages: Array) -> tuple[Array, Array]:
        """Return ``score`` and ``log_rate``, which share most of their work."""
        observed, end = self._observed, self.history.end
        score, log_rate = np.empty(betas.shape), np.empty(betas.shape)
        for rows in batches(len(past_ages), betas.shape[1] * len(observed)):
            # The axes are the past age, beta and the observation.
            logs = log_relative_count(self._starts, self._ends, end, betas[rows, :, None], past_ages[rows, None, None])
            largest = logs.max(axis=2)
            pattern = np.exp(logs - largest[..., None])  # the paper's C, scaled so that it cannot overflow
            factor = pattern @ observed / (pattern**2).sum(axis=2)  # equation 24
            squares = ((observed - factor[..., None] * pattern) ** 2).sum(axis=2)  # equation 27
            score[rows] = -squares / (observed @ observed)
            log_rate[rows] = np.log(factor + 1e-300) - largest
        return score, log_rate


def _mean_cumulative_counts(history: History, times: Array) -> tuple[Array, Array, Array]:
    """Return the starts and ends of spans from the watch's start to each failure, and one system's failures in each."""
    starts, ends = history.windows.starts, history.windows.ends
    has_gap = (starts[1:] > np.maximum.accumulate(ends)[:-1]).any()
    if has_gap:
        raise DataError(
            f"least squares on exact times needs a system under watch at all times. Use {argument('estimator', 'ml')}."
        )
    distinct, ties = np.unique(times, return_counts=True)
    steps = ties / history.watched(distinct)
    cumulative = np.cumsum(steps) - steps / 2  # halfway up each step, or the curve would lie too high
    used = np.flatnonzero(distinct > starts[0])
    used = used[:: len(used) // _MOST_CUMULATIVE_POINTS + 1]
    return np.full(len(used), starts[0]), distinct[used], cumulative[used]


class AgeProfile(NamedTuple):
    """The coordinate of the best past age, and the best score at each coordinate of ``AGE_GRID``."""

    best: float
    scores: Array


@dataclass(frozen=True, eq=False)
class PointEstimate:
    """The process that a criterion likes best.

    Attributes:
        process: The estimate.
        score: The highest score.
        age_profile: What the search for the past age found, or None if that was given.
        is_capped: Whether the best past age is infinite or too great to compute with. ``process`` then has a smaller.
    """

    process: Process
    score: float
    age_profile: AgeProfile | None = None
    is_capped: bool = False

    @property
    def free_parameters(self) -> int:
        """The number of parameters that were fitted and are not at a limit."""
        count = 1  # rho
        if self.process.beta > LEAST_BETA:
            count += 1
        if self.age_profile is not None and ZERO_AGE < self.age_profile.best < INFINITE_AGE:
            count += 1
        return count


def estimate(criterion: Criterion, past_age: float | None) -> PointEstimate:
    """Return the best process of a given past age. With None, the past age is estimated too."""
    if past_age is not None:
        return _estimate_at(criterion, past_age)
    end = criterion.history.end
    profile = _profile_past_age(criterion)
    best_age = float(past_age_at(np.array(profile.best), end))
    best = _estimate_at(criterion, best_age)

    # A rate that rises exponentially is the limit of ever greater ages. We step back to one that numbers can hold.
    age, process = best_age, best.process
    while age and (age > _OLDEST_ESTIMATE * end or not process.is_representable):
        age = min(age / 1.5, _OLDEST_ESTIMATE * end) if age > end / _OLDEST_ESTIMATE else 0.0
        process = _estimate_at(criterion, age).process
    return PointEstimate(process, best.score, profile, is_capped=age < best_age)


def _estimate_at(criterion: Criterion, past_age: float) -> PointEstimate:
    """Return the best process of one past age."""
    ages, end = np.array([past_age]), criterion.history.end
    coordinate, score = best_betas(criterion.score, ages, end, rounds=8)
    # The score is flat near beta's lower limit. If that limit is as good, it is reported, and no point beside it.
    score_at_limit = criterion.score(np.array([[LEAST_BETA]]), ages)[0]
    coordinate = np.where(score_at_limit >= score - criterion.tie / 100, 0.0, coordinate)
    beta = beta_at(coordinate[:, None], ages, end)
    return PointEstimate(Process(beta.item(), past_age, criterion.log_rate(beta, ages).item(), end), score.item())


def _profile_past_age(criterion: Criterion) -> AgeProfile:
    """Find the best past age. An age of 0 or an infinite one wins if it ties with the best."""
    end = criterion.history.end

    def profile(coordinates: Array) -> Array:
        """Return the score with the best beta, for a single row of coordinates."""
        _, scores = best_betas(criterion.score, past_age_at(coordinates[0], end), end)
        return scores[None]

    scores = profile(AGE_GRID[None])[0]
    highest = int(scores.argmax())
    before, after = max(highest - 1, 0), min(highest + 1, len(AGE_GRID) - 1)
    best = _argmax(profile, AGE_GRID[[before]], AGE_GRID[[after]], rounds=4)
    best_score = profile(best[None]).item()
    for limit in (0, -1):
        if scores[limit] >= best_score - criterion.tie:
            return AgeProfile(float(AGE_GRID[limit]), scores)
    return AgeProfile(float(best[0]), scores)


# The grids. Each search runs for many rows at once, usually one for each past age.


def past_age_at(coordinates: Array, end: float) -> Array:
    """Return the past ages at some coordinates. They are dense near the data's length, and reach 1e9 times that."""
    return np.where(coordinates > ZERO_AGE, end * np.exp(3 * np.sinh(coordinates)), 0.0)


def beta_at(coordinates: Array, past_ages: Array, end: float) -> Array:
    """Return the betas at some coordinates, with one row for each past age.

    The slope of the log intensity is (beta - 1) / age, so the range is wider for an older process.
    """
    return LEAST_BETA + _BETA_UNIT * (1 + past_ages[:, None] / end) * np.sinh(coordinates)


def best_betas(score: Score, past_ages: Array, end: float, rounds: int = 7) -> tuple[Array, Array]:
    """Return, for each past age, the coordinate of the best beta, and the score there."""

    def score_at(coordinates: Array) -> Array:
        return score(beta_at(coordinates, past_ages, end), past_ages)

    best = _argmax(score_at, np.zeros(len(past_ages)), np.full(len(past_ages), INFINITE_BETA), rounds)
    return best, score_at(best[:, None])[:, 0]


def _argmax(function: Callable[[Array], Array], low: Array, high: Array, rounds: int) -> Array:
    """Return, for each row, the point from ``low`` to ``high`` at which a function is highest."""
    rows, last = np.arange(len(low)), len(_SHARES) - 1
    for _ in range(rounds):
        points = _grid(low, high)
        values = function(points)
        best = values.argmax(axis=1)
        before, after = np.maximum(best - 1, 0), np.minimum(best + 1, last)
        low, high = points[rows, before], points[rows, after]

    # The top of the parabola through the best point and its neighbours gives further digits at no cost.
    fall_before = values[rows, best] - values[rows, before]
    fall_after = values[rows, best] - values[rows, after]
    has_top = (best > 0) & (best < last) & (fall_before + fall_after > 0)
    shift = np.divide(fall_before - fall_after, fall_before + fall_after, out=np.zeros(len(low)), where=has_top)
    return points[rows, best] + shift * (high - low) / 4


def last_crossing(excess: Callable[[Array], Array], inside: Array, outside: Array, rounds: int) -> Array:
    """Return, for each row, the last point on the way from ``inside`` to ``outside`` whose excess is not above 0."""
    rows, last = np.arange(len(inside)), len(_SHARES) - 1
    for _ in range(rounds):
        points = _grid(inside, outside)
        values = excess(points)
        is_inside = values <= 0
        is_inside[:, 0] = True  # whatever rounding says
        last_inside = last - is_inside[:, ::-1].argmax(axis=1)
        first_outside = np.minimum(last_inside + 1, last)
        inside, outside = points[rows, last_inside], points[rows, first_outside]

    # Linear interpolation across the last step.
    near, far = values[rows, last_inside], values[rows, first_outside]
    share = np.divide(-near, far - near, out=np.zeros(len(rows)), where=far > near).clip(0, 1)
    return inside + share * (outside - inside)


def _grid(first: Array, last: Array) -> Array:
    """Return a row of evenly spaced points from each of ``first`` to its one of ``last``."""
    return first[:, None] * (1 - _SHARES) + last[:, None] * _SHARES
