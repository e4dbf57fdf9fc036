"""Point estimates of the power-law process, by maximum likelihood and by least squares."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.fitting.growth import search
from windbn.fitting.growth.process import LEAST_BETA, History, Process, chunks, log_mass

_MOST_STEPS = 500
_OLDEST_ESTIMATE = 1000  # times the data's length


class Criterion(Protocol):
    history: History
    tie: float
    """Scores closer than this are equal."""

    def score(self, beta: Array, ages: Array) -> Array: ...

    def log_rate(self, beta: Array, ages: Array) -> Array:
        """The best logarithm of the intensity at the end of the data."""


class Likelihood:
    """Guo and others, section 4.1, with each period's expected count multiplied by its fleet."""

    def __init__(self, history: History) -> None:
        self.history, self.tie = history, 1e-7 + 1e-14 * history.failures

    def score(self, beta: Array, ages: Array) -> Array:
        return self.history.log_likelihood(beta, ages)

    def log_rate(self, beta: Array, ages: Array) -> Array:
        return np.log(self.history.failures) - self.history.log_exposure(beta, ages)


class Squares:
    """Guo and others, section 4.2: each period's failures for one system. Of exact times, the mean cumulative count."""

    tie = 1e-13

    def __init__(self, history: History) -> None:
        self.history = history
        starts, ends, systems, counts = history.windows
        if history.times is None:
            self.starts, self.ends, self.seen = starts, ends, counts / systems
            return
        if (starts[1:] > np.maximum.accumulate(ends)[:-1]).any():
            raise DataError("least squares on exact times needs a system under watch at all times. Use --estimator ml.")
        times, ties = np.unique(history.times, return_counts=True)
        steps = ties / history.watched(times)
        rows = np.flatnonzero(times > starts[0])
        rows = rows[:: len(rows) // _MOST_STEPS + 1]
        self.starts, self.ends = np.full(len(rows), starts[0]), times[rows]
        self.seen = (np.cumsum(steps) - steps / 2)[rows]  # halfway up each step, or the curve would lie too high

    def score(self, beta: Array, ages: Array) -> Array:
        return self._solve(beta, ages)[0]

    def log_rate(self, beta: Array, ages: Array) -> Array:
        return self._solve(beta, ages)[1]

    def _solve(self, beta: Array, ages: Array) -> tuple[Array, Array]:
        score, log_rate = np.empty(beta.shape), np.empty(beta.shape)
        for rows in chunks(len(ages), beta.shape[1] * len(self.seen)):
            masses = log_mass(self.starts, self.ends, self.history.end, beta[rows, :, None], ages[rows, None, None])
            largest = masses.max(axis=2)
            shape = np.exp(masses - largest[..., None])
            factor = shape @ self.seen / (shape**2).sum(axis=2)  # equation 24
            squares = ((self.seen - factor[..., None] * shape) ** 2).sum(axis=2) / (self.seen @ self.seen)
            score[rows], log_rate[rows] = -squares, np.log(factor + 1e-300) - largest
        return score, log_rate


@dataclass(frozen=True, eq=False)
class Estimate:
    """A ``process``, and the highest ``score``. A fitted past age has its ``place``, and the ``profile`` over ages.

    With ``is_capped``, the best past age is too great to write down or infinite, and the process has a smaller one.
    """

    process: Process
    score: float
    place: float | None = None
    profile: Array | None = None
    is_capped: bool = False

    @property
    def free(self) -> int:
        """The number of parameters that were fitted and are not at a limit."""
        has_age = self.place is not None and search.YOUNGEST < self.place < search.OLDEST
        return 1 + (self.process.beta > LEAST_BETA) + has_age


def estimate(criterion: Criterion, past_age: float | None) -> Estimate:
    """At a given past age, or with None at the best."""
    end = criterion.history.end
    if past_age is not None:
        return Estimate(*_at(criterion, past_age))
    place, profile = search.best_age(criterion.score, end, criterion.tie)
    best = age = float(search.age_at(np.array(place), end))
    process, score = _at(criterion, age)
    while age and (age > _OLDEST_ESTIMATE * end or not process.is_writable):
        age = min(age / 1.5, _OLDEST_ESTIMATE * end) if age > end / _OLDEST_ESTIMATE else 0.0
        process, _ = _at(criterion, age)
    return Estimate(process, score, place, profile, age < best)


def _at(criterion: Criterion, age: float) -> tuple[Process, float]:
    ages, end = np.array([age]), criterion.history.end
    place, score = search.ridge(criterion.score, ages, end, rounds=8)
    least = criterion.score(np.array([[LEAST_BETA]]), ages)[0]
    beta = search.beta_at(np.where(least >= score - criterion.tie / 100, 0.0, place)[:, None], ages, end)
    return Process(beta.item(), age, criterion.log_rate(beta, ages).item(), end), score.item()
