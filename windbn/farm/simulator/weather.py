"""Hourly weather for a run: a stretch of a record, or a generated series."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf
from windbn.farm.model.plan import YEAR
from windbn.farm.model.sections import Climate, Weather
from windbn.model.lifetimes import time_to_failure

_SCORES = np.linspace(-7, 7, 1401)


@dataclass(frozen=True, eq=False)
class Hours:
    """Each hour's wind in m/s and significant wave height in m, from a midnight. What is not known is None."""

    wind: Array | None = None
    waves: Array | None = None


@dataclass(frozen=True, eq=False)
class Record:
    """Measured weather without gaps, in whole days. If it has a year or more, in whole years from 1 January."""

    hours: Hours
    name: str
    notes: tuple[str, ...]

    def stretch(self, count: int, run: int) -> Hours:
        """Each run starts a year later than the one before, and the record goes round."""
        series = (self.hours.wind, self.hours.waves)
        length = len(next(each for each in series if each is not None))
        rows = (np.arange(count) + run * int(YEAR) * (length >= YEAR)) % length
        return Hours(*(None if each is None else each[rows] for each in series))


def generate(weather: Weather, count: int, random: np.random.Generator) -> Hours:
    """Two correlated autoregressions and a yearly wave, carried onto the distributions of wind and waves."""
    first, second = random.standard_normal((count, 2)).T
    if weather.wind and weather.waves:
        links = np.full(count, weather.correlation / weather.strongest_correlation())
        links[0] = weather.correlation  # the first hour is a state, not a shock
        second = links * first + np.sqrt(1 - links**2) * second
    year = math.sqrt(2) * np.cos(2 * math.pi * (np.arange(YEAR) - 24 * weather.peak_day) / YEAR)
    pairs = ((weather.wind, first), (weather.waves, second))
    return Hours(*(_series(climate, shocks, year) if climate else None for climate, shocks in pairs))


def _series(climate: Climate, shocks: Array, year: Array) -> Array:
    memory, rest = math.exp(-1 / climate.persistence_h), math.sqrt(1 - climate.season**2)
    scores = shocks * np.r_[1, np.full(len(shocks) - 1, math.sqrt(1 - memory**2))]
    lag = 1
    while lag < len(scores) and memory > 1e-12:  # the recursion, in steps that double
        scores[lag:] += memory * scores[:-lag]
        lag, memory = 2 * lag, memory**2
    scores = rest * scores + climate.season * np.resize(year, len(scores))
    # With the season the scores are not quite normal, so their own distribution is used.
    within = (_SCORES[:, None] - climate.season * year[:: len(year) // 24]) / rest
    chances = CdfSf(*(special.ndtr(sign * within).mean(axis=1).clip(1e-15) for sign in (1, -1)))
    with np.errstate(all="ignore"):
        return np.interp(scores, _SCORES, time_to_failure(climate.distribution).quantile(chances))
